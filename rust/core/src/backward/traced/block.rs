//! One block: window after window is traced and replayed, until every run that has begun has ended.

use super::lanes::Lanes;
use super::log::Runs;
use super::starts::{Finder, Found};
use super::window::{Budget, Windows};
use super::{Block, Observed, Quota, TYPE_WORDS, Tables, Traced};
use crate::numeric::room;
use crate::random::patterns::LANES;
use crate::random::streams::Stream;
use crate::random::tasks::Meter;
use crate::{Result, Start};

/// The fixed work of one register in one window, in draws.
const WINDOW: u64 = 150;
/// Reviewing this many nodes for one register costs as much as a draw.
const NODES_A_DRAW: u64 = 8;
/// Placing this many mutants costs as much as a draw.
const PLACED_A_DRAW: u64 = 32;
/// Replaying this many arrows for one register costs as much as a draw.
const REPLAYED_A_DRAW: u64 = 32;
/// For the progress: about the windows that the last runs take, once no more begin.
const USUAL_DRAIN: f64 = 12.0;
/// Once the last runs hold less than this share of what was at stake when no more began, they are not worth thinning.
const LITTLE_AT_STAKE: f64 = 0.3;
/// The weight of the latest window in the guess at the mass of the next.
const RECENT: f64 = 0.25;
/// The guess stays above this, however many windows in a row find no start.
const LEAST_MASS: f64 = 1e-30;

pub(super) fn run<const R: usize>(traced: &Traced, quota: Quota, stream: Stream, meter: &mut Meter) -> Result<Block> {
    let n = traced.process.graph.n_nodes();
    room::require((size_of::<Runs<R>>() + size_of::<[u64; 1 + TYPE_WORDS]>()) * n)?;
    let block =
        Block { mass: quota.mass, observed: Observed::new(if quota.observe { n } else { 0 }), ..Block::default() };
    let lanes = Lanes::<R>::new(traced, quota);
    let windows = Windows::new(traced, quota)?;
    let mut making = Making { traced, quota, lanes, windows, stream, block };
    let mut budget = Budget::new(meter);
    making.finish(&mut budget)?;
    budget.report()?;
    Ok(Block { work: budget.work, ..making.block })
}

struct Making<'a, const R: usize> {
    traced: &'a Traced,
    quota: Quota,
    lanes: Lanes<'a, R>,
    windows: Windows<'a>,
    stream: Stream,
    block: Block,
}

impl<'a, const R: usize> Making<'a, R> {
    fn finish(&mut self, budget: &mut Budget) -> Result<()> {
        let Traced { tables, plain, .. } = self.traced;
        while self.block.windows < self.quota.windows {
            self.pass_window(tables, true, budget)?;
            self.block.observed.keep_types(&self.lanes.mutants, self.block.windows);
        }
        let little = LITTLE_AT_STAKE * self.lanes.at_stake();
        while !self.lanes.are_empty() && (self.lanes.at_stake() > little || self.windows.are_ready()) {
            self.pass_window(tables, false, budget)?;
        }
        self.block.thinned_windows = self.block.windows;
        self.block.thinned_work = budget.work;
        while !self.lanes.are_empty() {
            self.pass_window(plain.as_ref().unwrap_or(tables), false, budget)?;
        }
        Ok(())
    }

    fn pass_window(&mut self, tables: &'a Tables, begins_runs: bool, budget: &mut Budget) -> Result<()> {
        let wanted = (self.block.mass, if begins_runs { R * LANES } else { 0 });
        let mut window = self.windows.next(tables, wanted, &mut self.stream, budget)?;
        let mut starts = if begins_runs { self.weighed_starts(window.finder()) } else { Vec::new() };
        let placed = if let Start::Nodes(nodes) = &self.traced.process.start { nodes.len() * starts.len() } else { 0 };
        loop {
            self.lanes.replay(window.part(), &mut starts);
            budget.charge((R * window.part().0.len()) as u64 / REPLAYED_A_DRAW)?;
            if !self.windows.recall(&mut window, budget)? {
                break;
            }
        }
        self.windows.spare.push(window.into_memory());
        self.lanes.review(&mut self.block, &mut self.stream);
        self.block.windows += 1;
        budget.work +=
            R as u64 * (WINDOW + tables.full.n_nodes() as u64 / NODES_A_DRAW) + placed as u64 / PLACED_A_DRAW;
        budget.share = self.block.windows as f64 / (self.block.windows.max(self.quota.windows) as f64 + USUAL_DRAIN);
        Ok(())
    }

    /// Gives the free lanes to starts, and returns those in the order of the log.
    ///
    /// The weights of a window are scaled by its free lanes, which the past decides, so that all are about alike.
    fn weighed_starts(&mut self, finder: Finder) -> Vec<(Found, usize)> {
        let free = self.lanes.free();
        self.block.mass += RECENT * (finder.mass().max(LEAST_MASS) - self.block.mass);
        let (found, mass) = finder.at_most(free.len());
        let weight = |start: &Found| self.traced.tables.starts.weights.get(start.node as usize).copied().unwrap_or(1.0);
        let starts: Vec<_> = found.into_iter().filter(|start| weight(start) > 0.0).zip(free.iter().copied()).collect();
        for (start, lane) in &starts {
            self.lanes.reserve(*lane, weight(start) * mass * free.len() as f64);
        }
        self.block.started += self.traced.tables.starts.total * free.len() as f64;
        self.block.together += self.lanes.weight() / self.quota.windows as f64;
        starts
    }
}
