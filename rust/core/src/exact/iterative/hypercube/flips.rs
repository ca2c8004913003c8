//! One pass of the chain on all 2^N mutant sets, without storing it.
//!
//! A flip changes the parity of the number of mutants. Within a parity, set S has the index S >> 1: node 0 is implied,
//! the next few nodes pick a lane of a block of four registers, and the higher nodes pick the block. The sets that a
//! node's flip leads to are then whole registers of the other parity, and its rate is the sum of three table look-ups
//! on parts of S.

use std::ops::Sub;

use rayon::prelude::*;

use crate::model::law::Law;
use crate::numeric::number::Real;
use crate::numeric::simd::{Floats, Isa, Packed, VectorJob, with_vectors};
use crate::{Contest, Control, Process, Result};

/// The nodes that vary between the blocks of a chunk, which is one thread's unit of work.
const MIDDLE: usize = 7;
const MOST_NODES: usize = 48;

type Block<T> = [<T as Real>::Array; 4];
/// The push of residents and of mutants on one node: their fitness times their influence.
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
    /// By the number of mutants among the other nodes.
    clocks: Vec<Aligned<T>>,
}

pub(in crate::exact) struct Flips<T: Real> {
    law: Law,
    /// The push of each node on each node, `pushes[v][u]`.
    pushes: Vec<Vec<Push<f64>>>,
    low: [Low<T>; 2],
    /// The push of the middle nodes on each node, for each set of them in turn.
    middle: Vec<Push<T>>,
    /// No low node pushes on the nodes from this one on, so each has one rate for a whole block.
    first_uniform: usize,
}

/// What a pass writes for each set, given the mean of the source after one flip, with the reward.
#[derive(Clone, Copy)]
pub(in crate::exact) enum Output<'a, T> {
    Mean,
    MeanLess(&'a [T]),
    LessMean(&'a [T]),
}

/// The reward in every set, and whether it is for each step rather than for each flip.
type Reward<'a, T> = Option<(&'a [T], bool)>;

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
    let (mut residents, mut mutants) = (0.0, 0.0);
    for (u, push) in nodes.iter().enumerate() {
        let mutant = (set >> u & 1) as f64;
        (residents, mutants) = (residents + push[0] * (1.0 - mutant), mutants + push[1] * mutant);
    }
    [residents, mutants]
}

#[inline(always)]
fn blocks<T: Real>(vector: &[T]) -> &[Block<T>] {
    T::arrays(vector).as_chunks().0
}

impl<T: Packed> Flips<T> {
    /// The lanes of a register, and the nodes that vary within a block.
    const WIDTH: usize = size_of::<T::Array>() / size_of::<T>();
    pub const LOW: usize = 3 + Self::WIDTH.ilog2() as usize;

    /// `bits` gives each node of the graph its number here.
    pub fn new(process: &Process, bits: &[u32]) -> Self {
        let (graph, law, n, lows) = (&*process.graph, process.law, process.graph.n_nodes(), Self::LOW);
        let mut pushes = vec![vec![[0.0; 2]; n]; n];
        for ((u, v), share) in graph.edges().zip(process.shares()) {
            pushes[bits[v] as usize][bits[u] as usize] = law.strengths.map(|strength| strength * share);
        }
        let clock = |k: usize| if k == 0 || k == n { 0.0 } else { law.steps_a_sweep(n, k) };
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
                clocks: (0..=n - lows).map(|high| by_lane(&|set| clock(high + set.count_ones() as usize))).collect(),
            }
        });
        let end = n.min(lows + MIDDLE);
        let on = |v: usize, set| pushes.get(v).map_or([0.0; 2], |v| push(&v[lows..end], set)).map(T::rounded);
        let on_each = |set| (0..padded(n)).map(move |v| on(v, set));
        let middle = (0..1 << (end - lows)).flat_map(on_each).collect();
        let first_uniform =
            (lows..n).rfind(|&v| pushes[v][..lows].iter().any(|push| *push != [0.0; 2])).map_or(lows, |v| v + 1);
        Self { law, pushes, low, middle, first_uniform }
    }

    /// Each set that one flip can lead to from `set`, with its probability, and the mean steps until that flip.
    pub fn moves(&self, set: usize) -> (Vec<(usize, f64)>, f64) {
        let rate = |(v, pushes): (usize, &Vec<Push<f64>>)| {
            let push = push(pushes, set);
            (set ^ 1 << v, self.law.contest.flip_rate(push[!set >> v & 1], push[0] + push[1]))
        };
        let mut moves: Vec<_> = self.pushes.iter().enumerate().map(rate).filter(|&(_, rate)| rate > 0.0).collect();
        let total: f64 = moves.iter().map(|(_, rate)| rate).sum();
        moves.iter_mut().for_each(|(_, rate)| *rate /= total);
        (moves, self.law.steps_a_sweep(self.pushes.len(), set.count_ones() as usize) / total)
    }

    /// Fills `out`, the sets of one parity, from `source`, those of the other.
    pub fn pass(
        &self,
        parity: usize,
        (source, reward): (&[T], Reward<T>),
        (out, output): (&mut [T], Output<T>),
        control: &Control,
    ) -> Result<()> {
        let reward = reward.map(|(reward, each_step)| (&reward[parity * source.len()..], each_step));
        let chunks = out.par_chunks_mut(4 * Self::WIDTH * self.middle.len() / padded(self.pushes.len())).enumerate();
        chunks.try_for_each(|(number, out)| {
            with_vectors(Chunk { flips: self, parity, number, source, reward, out, output });
            if number % 16 == 0 { control.checkpoint() } else { Ok(()) }
        })
    }
}

struct Chunk<'a, T: Real> {
    flips: &'a Flips<T>,
    parity: usize,
    number: usize,
    source: &'a [T],
    reward: Reward<'a, T>,
    out: &'a mut [T],
    output: Output<'a, T>,
}

impl<T: Packed> VectorJob for Chunk<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self) {
        match self.flips.law.contest {
            Contest::Add => self.fill::<T::Register<I>>(Contest::Add),
            Contest::Compete => self.fill::<T::Register<I>>(Contest::Compete),
        }
    }
}

impl<T: Packed> Chunk<'_, T> {
    #[inline(always)]
    fn fill<F: Floats<T>>(self, contest: Contest) {
        let Self { flips, parity, number, source, reward, out, output } = self;
        let n = flips.pushes.len();
        let [mut top, mut high] = [[[T::default(); 2]; MOST_NODES]; 2];
        for (top, v) in top.iter_mut().zip(&flips.pushes) {
            *top = push(&v[n.min(Flips::<T>::LOW + MIDDLE)..], number).map(T::rounded);
        }
        let out: &mut [Block<T>] = T::arrays_mut(out).as_chunks_mut().0;
        for ((block, middle), out) in (number * out.len()..).zip(flips.middle.chunks_exact(padded(n))).zip(out) {
            let parts = T::arrays(middle.as_flattened()).iter().zip(T::arrays(top.as_flattened()));
            for (high, (middle, top)) in T::arrays_mut(high.as_flattened_mut()).iter_mut().zip(parts) {
                *high = (F::load(middle) + F::load(top)).to_array();
            }
            let low = &flips.low[(parity + block.count_ones() as usize) & 1];
            let (mut sums, totals) =
                expect::<T, F>(contest, low, high[..n].split_at(flips.first_uniform), blocks(source), block);
            if let Some((reward, each_step)) = reward {
                let clocks = if each_step { load(&low.clocks[block.count_ones() as usize].0) } else { totals };
                let reward: [F; 4] = load(&blocks(reward)[block]);
                sums = each(|i| clocks[i].mul_add(reward[i], sums[i]));
            }
            let means = each(|i| sums[i].share_of(totals[i]));
            let values = match output {
                Output::Mean => means,
                Output::MeanLess(own) => less(means, load(&blocks(own)[block])),
                Output::LessMean(own) => less(load(&blocks(own)[block]), means),
            };
            *out = each(|i| values[i].to_array());
        }
    }
}

/// A value for each register of a block. Unlike `array::from_fn`, it is sure to be inlined.
#[inline(always)]
fn each<V>(value: impl Fn(usize) -> V) -> [V; 4] {
    [value(0), value(1), value(2), value(3)]
}

#[inline(always)]
fn load<T: Real, F: Floats<T>>(block: &Block<T>) -> [F; 4] {
    each(|i| F::load(&block[i]))
}

#[inline(always)]
fn less<F: Copy + Sub<Output = F>>(first: [F; 4], second: [F; 4]) -> [F; 4] {
    each(|i| first[i] - second[i])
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
    let (lows, width) = (Flips::<T>::LOW, Flips::<T>::WIDTH);
    let (mut sums, mut totals) = ([F::from(0.0); 4], [F::from(0.0); 4]);
    let (pushes, own, here) = (&low.pushes[..high.len()], &low.own[..lows], &source[block]);
    // Unrolled, so that each shuffle is a constant.
    macro_rules! low_nodes {
        ($($v:literal)*) => {$(
            if $v < lows {
                let (residents, mutants, bit) = (F::splat(high[$v][0]), F::splat(high[$v][1]), 1 << $v >> 1);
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
        let (rivals, friends, there) = (F::splat(high[rival]), F::splat(high[rival ^ 1]), &source[block ^ bit]);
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
        let (rivals, there) = (F::splat(high[rival]), &source[block ^ bit]);
        let rate = contest.flip_rate(rivals, rivals + F::splat(high[rival ^ 1]));
        (0..4).for_each(|i| sums[i] = rate.mul_add(F::load(&there[i]), sums[i]));
        shared = shared + rate;
        bit *= 2;
    }
    (sums, each(|i| totals[i] + shared))
}
