//! The flip rates of one rule in all 2^N mutant sets, from small tables.
//!
//! A flip changes the parity of the number of mutants. Within a parity, set S has the index S >> 1: node 0 is implied,
//! the next few nodes pick a lane of a block of four registers, and the higher nodes pick the block. The sets that a
//! node's flip leads to are then whole registers of the other parity, and its rate is the sum of three table look-ups
//! on parts of S: the *low*, the *middle* and the *top* nodes.

use crate::numeric::number::Real;
use crate::numeric::simd::{Floats, Packed};
use crate::{Contest, Model};

/// The nodes that vary between the blocks of a chunk, which is one thread's unit of work.
const MIDDLE: usize = 7;
/// The size of the tables on the stack. No memory holds the 2^N sets of a larger graph.
const MOST_NODES: usize = 48;

pub(super) type Block<T> = [<T as Real>::Array; 4];
/// The push of residents and of mutants on one node.
type Push<T> = [T; 2];

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned<T: Real>(Block<T>);

/// What depends on the parity of the low nodes.
struct Low<T: Real> {
    /// Their push on each node.
    pushes: Vec<Push<Aligned<T>>>,
    /// For each of them: its type as 0 or 1, and the push on it of those of the other type.
    own: Vec<[Aligned<T>; 2]>,
    pace: Aligned<T>,
}

pub(super) struct Pushes<T: Real> {
    pub contest: Contest,
    /// The push of each node on each node, `pushes[v][u]`, and the paces of each node.
    pushes: Vec<Vec<Push<f64>>>,
    paces: Vec<[f64; 2]>,
    low: [Low<T>; 2],
    /// For each set of the middle nodes in turn: their push on each node, and their pace.
    middle: Vec<Push<T>>,
    middle_paces: Vec<T>,
    /// No low node pushes on the nodes from this one on, so each has one rate for a whole block.
    first_uniform: usize,
}

/// What the top nodes add within one chunk, and room for what they and the middle nodes add within one block.
pub(super) struct Top<T> {
    pushes: [Push<T>; MOST_NODES],
    pace: T,
    high: [Push<T>; MOST_NODES],
}

/// The set at an index of one parity.
pub(in crate::exact) fn set_at(parity: usize, index: usize) -> usize {
    index << 1 | (parity + index.count_ones() as usize) & 1
}

/// The pushes on this many nodes fill whole registers.
fn padded(n: usize) -> usize {
    n.next_multiple_of(4)
}

/// The total push of some nodes, of which those in `set` are mutants.
fn push(nodes: &[Push<f64>], set: usize) -> Push<f64> {
    let mut residents = 0.0;
    let mut mutants = 0.0;
    for (u, push) in nodes.iter().enumerate() {
        let mutant = (set >> u & 1) as f64;
        residents += push[0] * (1.0 - mutant);
        mutants += push[1] * mutant;
    }
    [residents, mutants]
}

#[inline(always)]
pub(super) fn blocks<T: Real>(vector: &[T]) -> &[Block<T>] {
    T::arrays(vector).as_chunks().0
}

fn pace(nodes: &[[f64; 2]], set: usize) -> f64 {
    push(nodes, set).iter().sum()
}

impl<T: Packed> Pushes<T> {
    /// The lanes of a register, and the nodes that vary within a block.
    const WIDTH: usize = size_of::<T::Array>() / size_of::<T>();
    pub const LOW: usize = 3 + Self::WIDTH.ilog2() as usize;

    /// `bits` gives each node of the graph its number here.
    pub fn new(model: &Model, bits: &[u32]) -> Self {
        let graph = &*model.graph;
        let n = model.graph.n_nodes();
        let lows = Self::LOW;
        let mut pushes = vec![vec![[0.0; 2]; n]; n];
        let mut paces = vec![[0.0; 2]; n];
        for ((u, v), share) in graph.edges().zip(model.shares()) {
            pushes[bits[v] as usize][bits[u] as usize] = model.strengths((u, v)).map(|strength| strength * share);
        }
        (0..n).for_each(|node| paces[bits[node] as usize] = model.paces(node));
        let low = [0, 1].map(|parity| {
            let by_lane = |value: &dyn Fn(usize) -> f64| {
                let mut block = Block::<T>::default();
                let lanes = block.iter_mut().flat_map(AsMut::as_mut).enumerate();
                lanes.for_each(|(lane, entry)| *entry = T::rounded(value(set_at(parity, lane))));
                Aligned(block)
            };
            let own = |v: usize| {
                [by_lane(&|set| (set >> v & 1) as f64), by_lane(&|set| push(&pushes[v][..lows], set)[!set >> v & 1])]
            };
            Low {
                pushes: pushes.iter().map(|v| [0, 1].map(|kind| by_lane(&|set| push(&v[..lows], set)[kind]))).collect(),
                own: (0..lows).map(own).collect(),
                pace: by_lane(&|set| pace(&paces[..lows], set)),
            }
        });
        let end = n.min(lows + MIDDLE);
        let on = |v: usize, set| pushes.get(v).map_or([0.0; 2], |v| push(&v[lows..end], set)).map(T::rounded);
        let on_each = |set| (0..padded(n)).map(move |v| on(v, set));
        let middle = (0..1 << (end - lows)).flat_map(on_each).collect();
        let first_uniform =
            (lows..n).rfind(|&v| pushes[v][..lows].iter().any(|push| *push != [0.0; 2])).map_or(lows, |v| v + 1);
        let middle_paces = (0..1 << (end - lows)).map(|set| T::rounded(pace(&paces[lows..end], set))).collect();
        Self { contest: model.law.contest, pushes, paces, low, middle, middle_paces, first_uniform }
    }

    /// The sets in a chunk.
    pub fn chunk_len(&self) -> usize {
        4 * Self::WIDTH * self.middle_paces.len()
    }

    /// The flip rate of each node in one set, and the pace there.
    pub fn at(&self, set: usize) -> (Vec<f64>, f64) {
        let rate = |(v, pushes): (usize, &Vec<Push<f64>>)| {
            let push = push(pushes, set);
            self.contest.flip_rate(push[!set >> v & 1], push[0] + push[1])
        };
        (self.pushes.iter().enumerate().map(rate).collect(), pace(&self.paces, set))
    }

    #[inline(always)]
    pub fn top(&self, chunk: usize) -> Top<T> {
        let first = self.paces.len().min(Self::LOW + MIDDLE);
        let mut pushes = [[T::default(); 2]; MOST_NODES];
        pushes.iter_mut().zip(&self.pushes).for_each(|(top, v)| *top = push(&v[first..], chunk).map(T::rounded));
        Top { pushes, pace: T::rounded(pace(&self.paces[first..], chunk)), high: pushes }
    }

    #[inline(always)]
    fn low(&self, parity: usize, block: usize) -> &Low<T> {
        &self.low[(parity + block.count_ones() as usize) & 1]
    }

    /// Σ rate·source over the flips out of each set of a block, and Σ rate. `contest` is this rule's, as a constant.
    #[inline(always)]
    pub fn sums<F: Floats<T>>(
        &self,
        contest: Contest,
        top: &mut Top<T>,
        (parity, block): (usize, usize),
        source: &[T],
    ) -> ([F; 4], [F; 4]) {
        let n = self.paces.len();
        let middle = &self.middle[block % (1 << MIDDLE) * padded(n)..][..padded(n)];
        let parts = T::arrays(middle.as_flattened()).iter().zip(T::arrays(top.pushes.as_flattened()));
        for (high, (middle, top)) in T::arrays_mut(top.high.as_flattened_mut()).iter_mut().zip(parts) {
            *high = (F::load(middle) + F::load(top)).to_array();
        }
        expect::<T, F>(
            contest,
            self.low(parity, block),
            top.high[..n].split_at(self.first_uniform),
            blocks(source),
            block,
        )
    }

    /// The pace in each set of a block.
    #[inline(always)]
    pub fn paces<F: Floats<T>>(&self, top: &Top<T>, (parity, block): (usize, usize)) -> [F; 4] {
        let low = &self.low(parity, block).pace.0;
        let high = F::splat(self.middle_paces[block % (1 << MIDDLE)] + top.pace);
        each(|i| F::load(&low[i]) + high)
    }
}

/// A value for each register of a block. Unlike `array::from_fn`, it is sure to be inlined.
#[inline(always)]
pub(super) fn each<V>(value: impl Fn(usize) -> V) -> [V; 4] {
    [value(0), value(1), value(2), value(3)]
}

#[inline(always)]
pub(super) fn load<T: Real, F: Floats<T>>(block: &Block<T>) -> [F; 4] {
    each(|i| F::load(&block[i]))
}

/// Σ rate·source over the flips out of each set of a block, and Σ rate. `high` and `uniform` hold the push of all but
/// the low nodes, on the nodes before the first uniform one and on the rest.
#[inline(always)]
fn expect<T: Packed, F: Floats<T>>(
    contest: Contest,
    low: &Low<T>,
    (high, uniform): (&[Push<T>], &[Push<T>]),
    source: &[Block<T>],
    block: usize,
) -> ([F; 4], [F; 4]) {
    let lows = Pushes::<T>::LOW;
    let width = Pushes::<T>::WIDTH;
    let mut sums = [F::from(0.0); 4];
    let mut totals = [F::from(0.0); 4];
    let pushes = &low.pushes[..high.len()];
    let own = &low.own[..lows];
    let here = &source[block];
    // Unrolled, so that each shuffle is a constant.
    macro_rules! low_nodes {
        ($($v:literal)*) => {$(
            if $v < lows {
                let residents = F::splat(high[$v][0]);
                let mutants = F::splat(high[$v][1]);
                let bit = 1 << $v >> 1;
                let mutant = F::load(&own[$v][0].0[0]);
                let resident = F::from(1.0) - mutant;
                let by_lane =
                    [mutant.mul_add(residents, resident * mutants), resident.mul_add(residents, mutant * mutants)];
                for i in 0..4usize {
                    // The node's type follows the parity of the whole index, or the lane, or the register.
                    let from_high = match bit {
                        0 => by_lane[i.count_ones() as usize % 2],
                        _ if bit < width => by_lane[0],
                        _ if i & (bit / width) == 0 => mutants,
                        _ => residents,
                    };
                    let rivals = from_high + F::load(&own[$v][1].0[i]);
                    let all = F::load(&pushes[$v][0].0[i]) + F::load(&pushes[$v][1].0[i]) + (residents + mutants);
                    let rate = contest.flip_rate(rivals, all);
                    sums[i] = rate.mul_add(F::load(&here[i ^ (bit / width)]).swapped(bit % width), sums[i]);
                    totals[i] = totals[i] + rate;
                }
            }
        )*};
    }
    low_nodes!(0 1 2 3 4 5);
    let mut bit = 1;
    for (low, high) in pushes[lows..].iter().zip(&high[lows..]) {
        let rival = usize::from(block & bit == 0);
        let rivals = F::splat(high[rival]);
        let friends = F::splat(high[rival ^ 1]);
        let there = &source[block ^ bit];
        for i in 0..4 {
            let rivals = F::load(&low[rival].0[i]) + rivals;
            let rate = contest.flip_rate(rivals, rivals + (F::load(&low[rival ^ 1].0[i]) + friends));
            sums[i] = rate.mul_add(F::load(&there[i]), sums[i]);
            totals[i] = totals[i] + rate;
        }
        bit *= 2;
    }
    let mut shared = F::from(0.0);
    for high in uniform {
        let rival = usize::from(block & bit == 0);
        let rivals = F::splat(high[rival]);
        let there = &source[block ^ bit];
        let rate = contest.flip_rate(rivals, rivals + F::splat(high[rival ^ 1]));
        (0..4).for_each(|i| sums[i] = rate.mul_add(F::load(&there[i]), sums[i]));
        shared = shared + rate;
        bit *= 2;
    }
    (sums, each(|i| totals[i] + shared))
}
