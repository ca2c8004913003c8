//! Fixation times and probabilities from 256 runs at once, with one bit for each run at each node.
//!
//! One stream of arrows serves a *block* of runs, and each arrow is applied to a random subset of the lanes. A lane
//! reads its own thinned copy of the stream, so every run has exactly the true distribution. But the runs of a block
//! are correlated, and only different blocks are independent.

mod block;
mod horizon;
mod mutation;
mod proposals;
mod steps;
mod variate;
mod vetoes;

use std::ops::Range;

pub use horizon::SlicedToHorizon;
pub use mutation::MutatingSliced;

use self::steps::Steps;
use self::variate::ControlVariate;
use crate::forward::plain::{Moments, Outcome};
use crate::random::alias::Rows;
use crate::random::arrows::Arrows;
use crate::random::tasks::each;
use crate::{Clock, Control, Error, Process, Result, Start};

/// The tables for making blocks of one process.
pub struct Sliced {
    process: Process,
    steps: Steps,
    /// The control variate, if a probability is found by proposals.
    variate: Option<ControlVariate>,
    /// The variate's mean at the start, given that the start is in the root.
    neutral_start: f64,
    /// For a random start, its distribution within the root: only runs that begin there can fix.
    first_mutant: Option<Rows>,
    /// The root, if the graph has other nodes too.
    root: Vec<u32>,
    counted: Counted,
    unit: f64,
}

/// What a lane counts as its time.
#[derive(Clone, Copy, PartialEq)]
enum Counted {
    /// No time is kept, and a run is fixed once it holds the root.
    Nothing,
    /// The steps that are drawn. Idle steps that are not drawn come in a steady ratio to these, so the mean time is
    /// right.
    Steps,
    Flips,
    /// Every arrow that is drawn, for any lane. They come at a steady rate, so the mean time is right.
    Arrows,
}

/// How long a block goes on.
#[derive(Clone, Copy)]
pub struct Quota {
    /// After this many fixations, or if no time is kept this many runs, no lane begins a new run. Every run that has
    /// begun is finished.
    pub enough: u64,
    pub keep_first_lane: bool,
    /// Whether to fill [`Block::fixations`]. That needs timed runs, and a rule that is not a mixture.
    pub keep_fixations: bool,
}

#[derive(Default)]
pub struct Block {
    /// The runs that began in the root, and the counts of those that fixed.
    pub runs: u64,
    pub fixed: Moments,
    /// The fixations as the control variate counts them, if there is one. Their mean is the same.
    pub corrected: Option<f64>,
    /// In arrows, with everything else priced in them.
    pub work: u64,
    /// The runs of lane 0, which are independent of each other. A run is extinct once the root has no mutant.
    pub first_lane: Vec<(Outcome, f64)>,
    /// For each fixation, its time in [`Sliced::unit`] and the last node to turn mutant.
    pub fixations: Vec<(f64, u32)>,
}

impl Sliced {
    pub fn new(process: Process, timed: bool, control: &Control) -> Result<Self> {
        if !process.can_fix() {
            return Err(Error::Argument("this start cannot fix, so it has no fixation time".into()));
        }
        let components = process.graph.components();
        let first_mutant = process.start_weights().map(|mut weights| {
            weights.iter_mut().enumerate().for_each(|(node, weight)| *weight *= f64::from(components.in_root(node)));
            Rows::single(weights)
        });
        let root = components.root().filter(|_| components.count() > 1).map(|node| node as u32).collect();
        let counts_steps = timed && process.clock == Clock::Steps;
        let steps = Steps::new(&process, counts_steps, || Arrows::new(&process, control), control)?;
        let (counted, unit) = match (process.clock, &steps) {
            _ if !timed => (Counted::Nothing, 1.0),
            (Clock::Changes, _) => (Counted::Flips, 1.0),
            (Clock::Steps, Steps::Proposals(_)) => (Counted::Steps, 1.0),
            (Clock::Steps, Steps::Arrows(steps)) if process.law.always_copies => {
                (Counted::Steps, 1.0 + steps.arrows.left_out / steps.arrows.in_a_lane)
            }
            // The pace of a rule that does not always copy is steady.
            (Clock::Steps, Steps::Arrows(steps)) => {
                (Counted::Steps, process.generation_lengths()[0] / steps.arrows.in_a_lane)
            }
            (Clock::Continuous, _) => (Counted::Arrows, process.generation_lengths()[0] / steps.in_a_generation()),
        };
        let variate = match &steps {
            Steps::Proposals(proposals) if !timed => ControlVariate::new(&process, proposals, control)?,
            _ => None,
        };
        let neutral_start = variate.as_ref().map_or(0.0, |variate| mean_at_start(&process, &variate.values));
        Ok(Self { steps, variate, neutral_start, first_mutant, root, counted, unit, process })
    }

    /// The time on the process's clock that one count stands for.
    pub fn unit(&self) -> f64 {
        self.unit
    }

    /// The blocks of a seed that have these numbers.
    pub fn run(&self, seed: u64, blocks: Range<u64>, quota: Quota, control: &Control) -> Result<Vec<Block>> {
        if quota.keep_fixations {
            self.process.require_one_rule("the distribution of the time from sliced runs")?;
        }
        each(seed, blocks, control, |_, stream, meter| block::run(self, quota, stream, meter))
    }
}

/// The mean sum of the mutants' `values` at a start in the root.
fn mean_at_start(process: &Process, values: &[f64]) -> f64 {
    if let Start::Nodes(nodes) = &process.start {
        return nodes.iter().map(|&node| values[node as usize]).sum();
    }
    let weights = process.start_weights().unwrap_or_default();
    let in_root = process.graph.components().root();
    in_root.clone().map(|node| weights[node] * values[node]).sum::<f64>()
        / in_root.map(|node| weights[node]).sum::<f64>()
}

#[cfg(test)]
mod tests;
