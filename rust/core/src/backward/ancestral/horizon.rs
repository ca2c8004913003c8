//! Survival and spread at finite times, from every start at once.
//!
//! A node is a mutant at time t just if the lineages that began on it meet the start after that time. So survival is
//! the chance that lineages from all nodes meet the start, and spread the chance that those from one node do, if that
//! node is drawn by its size.

use std::ops::Range;

use rand::Rng;

use super::following::follow;
use crate::horizon::{Horizon, Observed, Tally};
use crate::numeric::room;
use crate::numeric::simd::{Isa, VectorJob, Words, with_vectors};
use crate::random::alias::Rows;
use crate::random::arrows::Arrows;
use crate::random::draws::{Draws, GROUP, seeds};
use crate::random::patterns::{Bits, LANES};
use crate::random::streams::{Stream, poisson};
use crate::random::tasks::{ArrowBudget, each};
use crate::{Control, Error, Order, Process, Result, Start};

/// Chains that begin on single nodes seldom meet, so that many can share the arrows of one lane at little loss.
const SPREAD_SETS: usize = 4;
/// An arrow costs one more unit of work for each group of this many sets.
const SETS_AN_ARROW: u64 = 3;

pub struct LineagesToHorizon {
    process: Process,
    horizon: Horizon,
    arrows: Arrows,
    /// For spread, the distribution of the node on which a chain begins.
    first_lineage: Option<Rows>,
    /// For a random start, the chance of each node.
    start_chances: Vec<f64>,
}

impl LineagesToHorizon {
    pub fn new(process: Process, horizon: Horizon, control: &Control) -> Result<Self> {
        let first_lineage = match (&horizon.observed, process.law.order) {
            (Observed::Survival, Order::MutantsAhead | Order::Equal) => None,
            (Observed::Spread(sizes), Order::MutantsAhead | Order::Equal) => Some(Rows::single(sizes.clone())),
            _ => {
                return Err(Error::Argument(
                    "the ancestral method gives only survival and spread, and only if mutants are nowhere less fit"
                        .into(),
                ));
            }
        };
        let weights = process.start_weights().unwrap_or_default();
        let total: f64 = weights.iter().sum();
        let start_chances = weights.iter().map(|weight| weight / total).collect();
        let arrows = Arrows::for_a_time(&process, horizon.last_time(), control)?;
        Ok(Self { arrows, first_lineage, start_chances, process, horizon })
    }

    /// The chains of one bundle.
    pub fn chains(&self) -> u64 {
        (LANES * if self.first_lineage.is_some() { SPREAD_SETS } else { 1 }) as u64
    }

    /// The least work of one bundle, in arrows.
    pub fn least_work(&self) -> f64 {
        let arrows = self.rate() * self.horizon.last_time();
        (arrows + (self.horizon.waits.len() * self.horizon.n_nodes + GROUP) as f64) * self.price() as f64
    }

    /// The arrows in a unit of continuous time.
    fn rate(&self) -> f64 {
        self.arrows.in_a_generation / self.process.law.generation
    }

    fn price(&self) -> u64 {
        1 + self.chains() / LANES as u64 / SETS_AN_ARROW
    }

    /// The blocks of a seed that have these numbers. Each has at least the given number of `chains`, in whole
    /// bundles.
    pub fn run(&self, seed: u64, blocks: Range<u64>, chains: u64, control: &Control) -> Result<Vec<Tally>> {
        let bundles = chains.div_ceil(self.chains());
        each(seed, blocks, control, |_, stream, meter| {
            let budget = ArrowBudget::new(meter);
            match self.first_lineage {
                None => with_vectors(Block::<1> { tables: self, bundles, stream, budget }),
                Some(_) => with_vectors(Block::<SPREAD_SETS> { tables: self, bundles, stream, budget }),
            }
        })
    }

    /// The sum over a bundle's chains of the chance that each meets the start.
    #[inline(always)]
    fn on_start<W: Words, const SETS: usize>(&self, cells: &[[Bits; SETS]]) -> f64 {
        let mut sum = 0.0;
        if let Start::Nodes(nodes) = &self.process.start {
            let mut met = [Bits::default(); SETS];
            for &node in nodes {
                for (met, lanes) in met.iter_mut().zip(&cells[node as usize]) {
                    *met = Bits::of(met.get::<W>().or(lanes.get()));
                }
            }
            sum = count(&met);
        }
        for (cell, chance) in cells.iter().zip(&self.start_chances) {
            sum += chance * count(cell);
        }
        sum
    }
}

struct Block<'a, 'b, 'c, const SETS: usize> {
    tables: &'a LineagesToHorizon,
    bundles: u64,
    stream: Stream,
    budget: ArrowBudget<'b, 'c>,
}

impl<const SETS: usize> VectorJob for Block<'_, '_, '_, SETS> {
    type Output = Result<Tally>;

    #[inline(always)]
    fn run<I: Isa>(self) -> Result<Tally> {
        let Self { tables, bundles, mut stream, mut budget } = self;
        let n = tables.horizon.n_nodes;
        let price = tables.price();
        let whole_time = tables.horizon.last_time() * bundles as f64;
        room::require(n * size_of::<[Bits; SETS]>())?;
        let mut cells = vec![[Bits::default(); SETS]; n];
        let mut draws = Draws::<I::Words>::new(seeds(&mut stream));
        let mut tally = Tally::new(&tables.horizon)?;
        for _ in 0..bundles {
            begin(&mut cells, tables.first_lineage.as_ref(), &mut stream);
            for (score, &wait) in tally.scores.iter_mut().zip(&tables.horizon.waits) {
                let mut due = poisson(tables.rate() * wait, &mut stream);
                let share_of_an_arrow = wait / whole_time / due;
                while due > 0.0 {
                    let group = &draws.next()[..due.min(GROUP as f64) as usize];
                    due -= group.len() as f64;
                    budget.share += share_of_an_arrow * group.len() as f64;
                    budget.charge(
                        price * follow::<I::Words, SETS, false>(&tables.arrows, group, &mut cells, &mut stream),
                    )?;
                }
                *score += tables.on_start::<I::Words, SETS>(&cells);
                budget.charge(price * n as u64)?;
            }
            for (score, cell) in tally.scores_by_node.iter_mut().zip(&cells) {
                *score += count(cell);
            }
            budget.charge(price * GROUP as u64)?;
        }
        budget.report()?;
        tally.runs = (bundles * tables.chains()) as f64;
        tally.runs_by_node.fill(tally.runs);
        Ok(tally)
    }
}

/// Puts each chain on one node of this distribution, or without one on every node.
#[inline(always)]
fn begin<const SETS: usize>(cells: &mut [[Bits; SETS]], first_lineage: Option<&Rows>, stream: &mut Stream) {
    let Some(nodes) = first_lineage else { return cells.fill([Bits([u64::MAX; 4]); SETS]) };
    cells.fill([Bits::default(); SETS]);
    for chain in 0..SETS * LANES {
        cells[nodes.sample_only_row(stream.next_u64())][chain / LANES].toggle(chain % LANES);
    }
}

#[inline(always)]
fn count<const SETS: usize>(cell: &[Bits; SETS]) -> f64 {
    let mut chains = 0;
    for lanes in cell {
        chains += lanes.count();
    }
    chains as f64
}
