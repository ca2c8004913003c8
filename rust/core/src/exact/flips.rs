//! One pass of the chain on all 2^N mutant sets, without storing it.
//!
//! A flip changes the parity of the number of mutants. Within a parity, set S has the index S >> 1: node 0 is implied,
//! nodes 1 to 4 pick a lane of a block, and the higher nodes pick the block. The sets that a node's flip leads to are
//! then whole vectors of the other parity, and its rate is the sum of three table look-ups on parts of S.

use rayon::prelude::*;

use super::krylov::Equation;
use crate::simd::{Quad, VectorJob, Words, with_vectors};
use crate::{Control, Process, Result, Rule};

const LANES: usize = 16;
/// The nodes that vary within a block.
pub(super) const LOW: usize = 5;
/// The nodes that vary between the blocks of a chunk, which is one thread's unit of work.
const MIDDLE: usize = 7;
const MOST_NODES: usize = 48;

type Block = [[f64; 4]; LANES / 4];
/// The push of residents and of mutants on one node: their fitness times their influence.
type Push<T> = [T; 2];

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned(Block);

/// What depends on the parity of the low nodes.
struct Low {
    /// Their push on each node.
    pushes: Vec<Push<Aligned>>,
    /// For each of them: its type as 0 or 1, and the push on it of those of the other type.
    is_mutant: [Aligned; LOW],
    rivals: [Aligned; LOW],
    /// By the number of mutants among the other nodes.
    clocks: Vec<Aligned>,
}

pub(super) struct Flips {
    pub n: usize,
    rule: Rule,
    /// The push of each node on each node, `pushes[v][u]`.
    pushes: Vec<Vec<Push<f64>>>,
    low: [Low; 2],
    /// The push of the middle nodes on each node, for each set of them in turn.
    middle: Vec<Push<f64>>,
}

/// What a pass writes for each set, given the mean m of the source after one flip, with the equation's reward.
#[derive(Clone, Copy)]
pub(super) enum Output<'a> {
    Mean,
    MeanLess(&'a [f64]),
    LessMean(&'a [f64]),
}

/// The set at an index of one parity.
pub(super) fn set_at(parity: usize, index: usize) -> usize {
    index << 1 | (parity + index.count_ones() as usize) & 1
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

fn blocks(vector: &[f64]) -> &[Block] {
    vector.as_chunks().0.as_chunks().0
}

impl Flips {
    pub fn new(process: &Process) -> Self {
        let (graph, rule, n) = (&*process.graph, process.rule, process.graph.n_nodes());
        let mut pushes = vec![vec![[0.0; 2]; n]; n];
        for ((u, v), share) in graph.edges().zip(rule.influence(graph)) {
            pushes[v][u] = process.fitness.scaled().map(|fitness| fitness * share);
        }
        let clock = |k: usize| if k == 0 || k == n { 0.0 } else { rule.clock(process.fitness, n, k) };
        let low = [0, 1].map(|parity| {
            let by_lane = |value: &dyn Fn(usize) -> f64| {
                Aligned(std::array::from_fn(|quad| std::array::from_fn(|lane| value(set_at(parity, 4 * quad + lane)))))
            };
            Low {
                pushes: pushes.iter().map(|v| [0, 1].map(|kind| by_lane(&|set| push(&v[..LOW], set)[kind]))).collect(),
                is_mutant: std::array::from_fn(|v| by_lane(&|set| (set >> v & 1) as f64)),
                rivals: std::array::from_fn(|v| by_lane(&|set| push(&pushes[v][..LOW], set)[!set >> v & 1])),
                clocks: (0..=n - LOW).map(|high| by_lane(&|set| clock(high + set.count_ones() as usize))).collect(),
            }
        });
        let end = n.min(LOW + MIDDLE);
        let middle =
            (0..1 << (end - LOW)).flat_map(|set| pushes.iter().map(move |v| push(&v[LOW..end], set))).collect();
        Self { n, rule, pushes, low, middle }
    }

    /// Fills `out`, the sets of one parity, from `source`, those of the other.
    pub fn pass(
        &self,
        parity: usize,
        (source, equation): (&[f64], Option<Equation>),
        (out, output): (&mut [f64], Output),
        control: &Control,
    ) -> Result<()> {
        let chunks = out.par_chunks_mut(LANES * self.middle.len() / self.n).enumerate();
        chunks.try_for_each(|(number, out)| {
            with_vectors(Chunk { flips: self, parity, number, source, equation, out, output });
            if number % 16 == 0 { control.checkpoint() } else { Ok(()) }
        })
    }
}

struct Chunk<'a> {
    flips: &'a Flips,
    parity: usize,
    number: usize,
    source: &'a [f64],
    equation: Option<Equation<'a>>,
    out: &'a mut [f64],
    output: Output<'a>,
}

impl VectorJob for Chunk<'_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad, W: Words>(self) {
        match self.flips.rule {
            Rule::BirthDeath => self.fill::<Q>(Rule::BirthDeath),
            Rule::DeathBirth => self.fill::<Q>(Rule::DeathBirth),
        }
    }
}

impl Chunk<'_> {
    #[inline(always)]
    fn fill<Q: Quad>(self, rule: Rule) {
        let Self { flips, parity, number, source, equation, out, output } = self;
        let n = flips.n;
        let (mut top, mut high) = ([[0.0; 2]; MOST_NODES], [[0.0; 2]; MOST_NODES]);
        for (top, v) in top.iter_mut().zip(&flips.pushes) {
            *top = push(&v[n.min(LOW + MIDDLE)..], number);
        }
        let out: &mut [Block] = out.as_chunks_mut().0.as_chunks_mut().0;
        for ((block, middle), out) in (number * out.len()..).zip(flips.middle.chunks_exact(n)).zip(out) {
            for ((high, middle), top) in high.iter_mut().zip(middle).zip(&top) {
                *high = [middle[0] + top[0], middle[1] + top[1]];
            }
            let low = &flips.low[(parity + block.count_ones() as usize) & 1];
            let (sums, totals) = expect::<Q>(rule, low, &high[..n], blocks(source), block);
            for quad in 0..LANES / 4 {
                let own = |vector: &[f64]| blocks(vector)[block][quad];
                let sum = match equation {
                    Some(Equation::Steps(reward)) => Q::load(&low.clocks[block.count_ones() as usize].0[quad])
                        .mul_add(Q::load(&own(&reward[parity * source.len()..])), sums[quad]),
                    Some(Equation::Flips(reward)) => {
                        totals[quad].mul_add(Q::load(&own(&reward[parity * source.len()..])), sums[quad])
                    }
                    _ => sums[quad],
                };
                let mean = sum.share_of(totals[quad]);
                out[quad] = match output {
                    Output::Mean => mean,
                    Output::MeanLess(vector) => mean - Q::load(&own(vector)),
                    Output::LessMean(vector) => Q::load(&own(vector)) - mean,
                }
                .to_array();
            }
        }
    }
}

/// Σ rate·source over the flips out of each set of a block, and Σ rate. `high` is the push of all but the low nodes.
#[inline(always)]
fn expect<Q: Quad>(rule: Rule, low: &Low, high: &[Push<f64>], source: &[Block], block: usize) -> ([Q; 4], [Q; 4]) {
    let (mut sums, mut totals) = ([Q::from(0.0); 4], [Q::from(0.0); 4]);
    let (low_pushes, here) = (&low.pushes[..high.len()], &source[block]);
    macro_rules! low_nodes {
        ($($v:literal)*) => {$(
            let (residents, mutants, lane_bit) = (Q::from(high[$v][0]), Q::from(high[$v][1]), 1 << $v >> 1);
            for quad in 0..4 {
                let mutant = Q::load(&low.is_mutant[$v].0[quad]);
                let rivals = mutant.mul_add(residents, Q::load(&low.rivals[$v].0[quad]));
                let rivals = (Q::from(1.0) - mutant).mul_add(mutants, rivals);
                let all = Q::load(&low_pushes[$v][0].0[quad]) + Q::load(&low_pushes[$v][1].0[quad]) + (residents + mutants);
                let rate = rule.flip_rate(rivals, all);
                sums[quad] = rate.mul_add(Q::load(&here[quad ^ lane_bit >> 2]).swapped(lane_bit & 3), sums[quad]);
                totals[quad] = totals[quad] + rate;
            }
        )*};
    }
    low_nodes!(0 1 2 3 4);
    let mut bit = 1;
    for (low, high) in low_pushes[LOW..].iter().zip(&high[LOW..]) {
        let rival = usize::from(block & bit == 0);
        let (rivals, friends, there) = (Q::from(high[rival]), Q::from(high[rival ^ 1]), &source[block ^ bit]);
        for quad in 0..4 {
            let rivals = Q::load(&low[rival].0[quad]) + rivals;
            let rate = rule.flip_rate(rivals, rivals + (Q::load(&low[rival ^ 1].0[quad]) + friends));
            sums[quad] = rate.mul_add(Q::load(&there[quad]), sums[quad]);
            totals[quad] = totals[quad] + rate;
        }
        bit *= 2;
    }
    (sums, totals)
}
