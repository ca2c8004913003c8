//! The chain on all 2^N mutant sets, applied without storing it.
//!
//! A flip changes the parity of the number of mutants. So the even sets are the unknowns, and the odd ones follow from
//! them in one pass. Within a parity, set S has the index S >> 1: node 0 is implied, nodes 1 to 4 pick a lane of a
//! block, and the higher nodes pick the block. A node's neighbour set in the other parity is then one vector load.

use rayon::prelude::*;

use super::iterative::well_mixed;
use super::krylov::{Equation, System};
use crate::number::{Lanes, Number};
use crate::simd::vectorised;
use crate::{Control, Process, Result, Rule};

const LANES: usize = 16;
/// The nodes that vary within a block.
const LOW: usize = 5;
/// The nodes that vary between the blocks of a chunk, which is one thread's unit of work.
const MIDDLE: usize = 6;
pub(super) const FEWEST_NODES: usize = LOW;

type Block = Lanes<LANES>;
/// The push of residents and of mutants on one node: their fitness times their influence.
type Push<T> = [T; 2];

/// The bytes that the iterative solver needs: six vectors over the even sets, and four over all.
pub(super) fn memory(n_nodes: usize) -> f64 {
    7.0 * 8.0 * 2f64.powi(n_nodes.min(2000) as i32)
}

struct Tables {
    n: usize,
    rule: Rule,
    /// The push of each node on each node, `pushes[v][u]`.
    pushes: Vec<Vec<Push<f64>>>,
    /// By the parity of the low nodes: their push on each node, and each one's own type as 0 or 1.
    low: [Vec<Push<Block>>; 2],
    is_mutant: [[Block; LOW]; 2],
    /// By the types of the middle nodes: their push on each node.
    middle: Vec<Vec<Push<f64>>>,
    /// By the parity of the low nodes and the number of mutants among the others.
    clocks: [Vec<Block>; 2],
}

pub(super) struct Hypercube<'a> {
    tables: Tables,
    r: f64,
    /// The set of the root's nodes.
    root: usize,
    odd: Vec<f64>,
    control: &'a Control<'a>,
}

/// The types of the low nodes in a lane.
fn low_set(parity: usize, lane: usize) -> usize {
    lane << 1 | (parity + lane.count_ones() as usize) & 1
}

impl Tables {
    fn new(process: &Process) -> Self {
        let (graph, rule, n) = (&*process.graph, process.rule, process.graph.n_nodes());
        let mut pushes = vec![vec![[0.0; 2]; n]; n];
        for ((u, v), share) in graph.edges().zip(rule.influence(graph)) {
            pushes[v][u] = process.fitness.scaled().map(|fitness| fitness * share);
        }
        let by_lane =
            |parity, value: &dyn Fn(usize) -> f64| Lanes(std::array::from_fn(|lane| value(low_set(parity, lane))));
        let low = [0, 1].map(|parity| {
            let on = |v: &Vec<Push<f64>>| [0, 1].map(|kind| by_lane(parity, &|set| push(&v[..LOW], set)[kind]));
            pushes.iter().map(on).collect()
        });
        let middle_nodes = LOW..n.min(LOW + MIDDLE);
        let middle = (0..1 << middle_nodes.len())
            .map(|set| pushes.iter().map(|v| push(&v[middle_nodes.clone()], set)).collect())
            .collect();
        let clock = |k: usize| if k == 0 || k == n { 0.0 } else { rule.clock(process.fitness, n, k) };
        let clocks = [0, 1].map(|parity| {
            (0..=n - LOW).map(|high| by_lane(parity, &|set| clock(high + set.count_ones() as usize))).collect()
        });
        let is_mutant = [0, 1].map(|parity| std::array::from_fn(|v| by_lane(parity, &|set| (set >> v & 1) as f64)));
        Self { n, rule, pushes, low, is_mutant, middle, clocks }
    }

    /// For each set of one parity, `finish(block, expected)`, where `expected` is the mean of `source` after one flip
    /// plus the reward.
    fn pass(
        &self,
        parity: usize,
        source: &[f64],
        equation: Option<Equation>,
        out: &mut [f64],
        control: &Control,
        finish: impl Fn(usize, Block) -> Block + Sync,
    ) -> Result<()> {
        let half = source.len();
        let source = source.as_chunks::<LANES>().0;
        let chunks = out.as_chunks_mut::<LANES>().0.par_chunks_mut(self.middle.len());
        chunks.enumerate().try_for_each(|(chunk, out)| {
            let top: Vec<Push<f64>> = self.pushes.iter().map(|v| push(&v[self.n.min(LOW + MIDDLE)..], chunk)).collect();
            vectorised(
                #[inline(always)]
                || {
                    for (offset, out) in out.iter_mut().enumerate() {
                        let block = chunk * self.middle.len() + offset;
                        let low_parity = (parity + block.count_ones() as usize) & 1;
                        let (mut sum, total) = match self.rule {
                            Rule::BirthDeath => self.flips(Rule::BirthDeath, low_parity, block, &top, source),
                            Rule::DeathBirth => self.flips(Rule::DeathBirth, low_parity, block, &top, source),
                        };
                        if let Some(Equation::Steps(reward)) = equation {
                            let clock = self.clocks[low_parity][block.count_ones() as usize];
                            sum = sum + clock * load(&reward[parity * half..], block);
                        } else if let Some(Equation::Flips(reward)) = equation {
                            sum = sum + total * load(&reward[parity * half..], block);
                        }
                        *out = finish(block, sum.share_of(total)).0;
                    }
                },
            );
            if chunk % 16 == 0 { control.checkpoint() } else { Ok(()) }
        })
    }

    /// Σ rate·source over the flips out of each set of a block, and Σ rate.
    #[inline(always)]
    fn flips(
        &self,
        rule: Rule,
        parity: usize,
        block: usize,
        top: &[Push<f64>],
        source: &[[f64; LANES]],
    ) -> (Block, Block) {
        let n = top.len();
        let (low, middle) = (&self.low[parity][..n], &self.middle[block & (self.middle.len() - 1)][..n]);
        let (mut sum, mut total) = (Block::from(0.0), Block::from(0.0));
        for v in LOW..n {
            let rival = !block >> (v - LOW) & 1;
            let of = |kind: usize| low[v][kind] + (middle[v][kind] + top[v][kind]).into();
            let rate = rule.flip_rate(of(rival), of(rival) + of(rival ^ 1));
            sum = sum + rate * Lanes(source[block ^ 1 << (v - LOW)]);
            total = total + rate;
        }
        let here = &source[block];
        macro_rules! low_nodes {
            ($($v:literal)*) => {$(
                let of = |kind: usize| low[$v][kind] + (middle[$v][kind] + top[$v][kind]).into();
                let mutant = self.is_mutant[parity][$v];
                let rate = rule.flip_rate(mutant * of(0) + (Block::from(1.0) - mutant) * of(1), of(0) + of(1));
                sum = sum + rate * Lanes(std::array::from_fn(|lane| here[lane ^ (1 << $v >> 1)]));
                total = total + rate;
            )*};
        }
        low_nodes!(0 1 2 3 4);
        (sum, total)
    }
}

/// The total push of some nodes, of which those in `set` are mutants.
fn push(nodes: &[Push<f64>], set: usize) -> Push<f64> {
    let mut sums = [0.0; 2];
    nodes.iter().enumerate().for_each(|(u, push)| sums[set >> u & 1] += push[set >> u & 1]);
    sums
}

#[inline(always)]
fn load(vector: &[f64], block: usize) -> Block {
    Lanes(vector.as_chunks::<LANES>().0[block])
}

impl<'a> Hypercube<'a> {
    pub fn new(process: &Process, control: &'a Control<'a>) -> Self {
        let tables = Tables::new(process);
        let root = (0..tables.n).filter(|&node| process.graph.components().in_root(node)).map(|node| 1 << node).sum();
        Self { root, odd: vec![0.0; 1 << (tables.n - 1)], tables, r: process.fitness.r(), control }
    }

    /// Where the set of these nodes is in a vector: the even sets come first.
    pub fn index(&self, nodes: &[u32]) -> usize {
        nodes.len() % 2 * self.odd.len() + (nodes.iter().fold(0, |set, node| set | 1 << node) >> 1)
    }

    /// The places of extinction and fixation in a vector, with their values.
    fn ends(&self, equation: Equation) -> [(usize, f64); 2] {
        let value = |outcome| f64::from(matches!(equation, Equation::Probability(wanted) if wanted == outcome));
        [(0, value(1)), ((self.tables.n % 2 + 1) * self.odd.len() - 1, value(0))]
    }

    /// Recomputes one parity of `x` from the other.
    fn update(&self, parity: usize, equation: Equation, x: &mut [f64]) -> Result<()> {
        let (even, odd) = x.split_at_mut(self.odd.len());
        let (out, source) = if parity == 0 { (even, odd) } else { (odd, even) };
        self.tables.pass(parity, source, Some(equation), out, self.control, |_, expected| expected)?;
        self.ends(equation).into_iter().for_each(|(index, value)| x[index] = value);
        Ok(())
    }
}

impl System for Hypercube<'_> {
    const ROUNDING: f64 = 4.0 * f64::EPSILON;

    fn n_unknowns(&self) -> usize {
        self.odd.len()
    }

    fn stall(&self) -> usize {
        100
    }

    fn guess(&self) -> Vec<f64> {
        let (n, half) = (self.tables.n, self.odd.len());
        let by_count: Vec<f64> = (0..=n).map(|k| well_mixed(self.r, n, k)).collect();
        let count = |parity: usize, known: usize| known + (parity + known) % 2;
        let value = |index: usize| by_count[count(index >> (n - 1), (index & (half - 1)).count_ones() as usize)];
        (0..2 * half).into_par_iter().map(value).collect()
    }

    fn restrict(&self, outcome: usize, x: &mut [f64]) {
        let (n, half, decided) = (self.tables.n, self.odd.len(), [0, self.root][outcome]);
        let set = |index: usize| {
            (index & (half - 1)) << 1 | ((index >> (n - 1)) + (index & (half - 1)).count_ones() as usize) & 1
        };
        if self.root.count_ones() as usize != n {
            x.par_iter_mut()
                .enumerate()
                .filter(|&(index, _)| set(index) & self.root == decided)
                .for_each(|(_, x)| *x = 0.0);
        }
    }

    fn smooth(&mut self, equation: Equation, x: &mut [f64]) -> Result<()> {
        self.ends(equation).into_iter().for_each(|(index, value)| x[index] = value);
        self.update(1, equation, x)?;
        self.update(0, equation, x)
    }

    fn residual(&mut self, equation: Equation, x: &mut [f64], residual: &mut [f64]) -> Result<()> {
        self.update(1, equation, x)?;
        let (even, odd) = x.split_at(self.odd.len());
        self.tables
            .pass(0, odd, Some(equation), residual, self.control, |block, expected| expected - load(even, block))?;
        for (index, _) in self.ends(equation).into_iter().filter(|&(index, _)| index < even.len()) {
            residual[index] = 0.0;
        }
        Ok(())
    }

    fn apply(&mut self, step: &[f64], out: &mut [f64]) -> Result<()> {
        self.tables.pass(1, step, None, &mut self.odd, self.control, |_, expected| expected)?;
        self.tables.pass(0, &self.odd, None, out, self.control, |block, expected| load(step, block) - expected)
    }
}
