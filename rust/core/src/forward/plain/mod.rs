//! Monte Carlo runs of the process.
//!
//! The kernels speak of the *strong* type, the fitter one, and the *weak* type, so r < 1 needs no code of its own.
//! Time is in *generations*: in one generation a strong node reproduces once on average.

mod batch;
mod budget;
mod choice;
mod elapsed;
mod horizon;
mod kernels;
mod lazy;
mod masks;
mod mutation;
mod population;
mod probes;
mod run;
mod shift;
#[doc(hidden)]
pub mod splitting;
mod tally;
mod trajectory;

use std::str::FromStr;

pub use batch::Keep;
#[doc(hidden)]
pub use horizon::RunsToHorizon;
#[doc(hidden)]
pub use mutation::MutatingRuns;
pub use probes::Probe;
pub use tally::{Moments, Outcome, Tally};
pub use trajectory::Trajectory;

use self::kernels::{Stepper, boundary, minority, standing};
use crate::numeric::room;
use crate::random::{alias, streams};
use crate::traps::Traps;
use crate::{Clock, Control, Error, Graph, Process, Result, Start};

/// A way to advance a run. All give the same distribution of outcomes and step counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kernel {
    /// Makes every step.
    Stepwise,
    /// Draws only among the edges whose ends differ.
    Boundary,
    /// Draws only among the events that touch the rarer type.
    Minority,
}

impl FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "stepwise" => Ok(Self::Stepwise),
            "boundary" => Ok(Self::Boundary),
            "minority" => Ok(Self::Minority),
            _ => Err(Error::Argument(format!("there is no kernel named {name:?}"))),
        }
    }
}

/// How runs are made.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `None` changes kernel within a run, to whichever is cheapest.
    pub kernel: Option<Kernel>,
    /// A run that has not ended after this many steps is unfinished.
    pub max_steps: Option<f64>,
    /// Ends each run as soon as its outcome is known, and reports no step counts.
    pub outcome_only: bool,
    /// With `outcome_only`, a score for each node: a run counts as fixed once its mutants' scores add up to 1.
    pub scores: Option<Vec<f64>>,
}

/// A score of 1, in the integers that keep the running sum free of drift.
const FULL_SCORE: u64 = 1 << 31;

/// The tables for running one process. Those of the skipping kernels are built when a run first needs them.
pub struct Simulator {
    process: Process,
    kernel: Option<Kernel>,
    max_steps: f64,
    outcome_only: bool,
    /// Whether a run is extinct once the root has no mutant. With `outcome_only`, it is fixed once they hold the root.
    forfeits: bool,
    /// Empty without early stopping or splitting.
    scores: Vec<u32>,
    /// Whether the stepwise kernel keeps the score up to date, and not only after a slice.
    scores_each_step: bool,
    /// With `forfeits`, the root of a graph that has other nodes too. Otherwise empty.
    root: Vec<usize>,
    /// The cell value of a mutant: 1 if mutants are the strong type.
    mutant: u8,
    /// The fitness of the weak type. That of the strong type is 1.
    weakness: f64,
    /// The mean continuous time between two beats.
    beat: f64,
    by_temperature: Option<alias::Rows>,
    costs: choice::Costs,
    stepper: Stepper,
    /// Where the nodes fit in a word, unless a kernel is forced.
    masks: Option<masks::Table>,
    boundary: lazy::Lazy<boundary::Table>,
    minority: [lazy::Lazy<minority::Table>; 2],
    traps: lazy::Lazy<Traps>,
}

impl Simulator {
    pub fn new(process: Process, options: Options, control: &Control) -> Result<Self> {
        Self::build(process, options.outcome_only, options, control)
    }

    /// A simulator whose runs count as extinct once the root has no mutant, so that only fixations are timed rightly.
    #[doc(hidden)]
    pub fn for_fixation_times(process: Process, control: &Control) -> Result<Self> {
        Self::build(process, true, Options::default(), control)
    }

    fn build(process: Process, forfeits: bool, options: Options, control: &Control) -> Result<Self> {
        if options.kernel.is_some_and(|kernel| kernel != Kernel::Stepwise) {
            process.require_one_rule("a kernel that skips steps")?;
            if process.game().is_some() {
                return Err(Error::Argument("a kernel that skips steps cannot serve a game".into()));
            }
        }
        let n = process.graph.n_nodes();
        let makes_every_step = process.partner.is_some() || process.game().is_some();
        let kernel = options.kernel.or(makes_every_step.then_some(Kernel::Stepwise));
        room::require(table_bytes(&process.graph) * if process.is_even() { 1 } else { 3 })?;
        let scores = options.scores.unwrap_or_default();
        if !scores.is_empty() && (scores.len() != n || !options.outcome_only) {
            return Err(Error::Argument("early stopping needs a score for each node, and gives no step counts".into()));
        }
        let by_temperature = (process.start == Start::Temperature).then(|| process.start_weights()).flatten();
        let components = process.graph.components();
        let watched = forfeits && components.count() > 1;
        let root = if watched { components.root().collect() } else { Vec::new() };
        let stepper = Stepper::new(&process, control)?;
        let simulator = Self {
            kernel,
            max_steps: options.max_steps.unwrap_or(f64::INFINITY),
            outcome_only: options.outcome_only,
            forfeits,
            // Rounding down can only delay the stop.
            scores: scores.iter().map(|score| (score.min(1.0) * FULL_SCORE as f64) as u32).collect(),
            scores_each_step: false,
            root,
            mutant: u8::from(process.law.order.mutants_are_strong()),
            weakness: process.law.weakness(),
            beat: 1.0 / process.fastest_pace(),
            by_temperature: by_temperature.map(alias::Rows::single),
            costs: choice::Costs::new(&process, stepper.draws_a_generation()),
            stepper,
            masks: kernel.is_none().then(|| masks::Table::new(&process)).flatten(),
            boundary: Default::default(),
            minority: Default::default(),
            traps: Default::default(),
            process,
        };
        simulator.check_that_runs_end()?;
        Ok(simulator)
    }

    /// At r = ∞ residents never reproduce, so mutants that start outside the root neither fix nor die out.
    fn check_that_runs_end(&self) -> Result<()> {
        let can_miss_root = match &self.process.start {
            Start::Nodes(_) => !self.process.can_fix(),
            _ => self.process.graph.components().count() > 1,
        };
        if self.weakness == 0.0 && can_miss_root && !self.forfeits && self.max_steps.is_infinite() {
            return Err(Error::Argument(
                "at r = inf residents never reproduce, so a mutant that starts outside the root of this graph \
                 neither fixes nor dies out; start inside the root, take the largest component, set `max_steps`, or \
                 ask for no times"
                    .into(),
            ));
        }
        Ok(())
    }

    /// The node of a random start.
    #[inline]
    fn first_mutant(&self, draw: u64) -> u32 {
        match &self.by_temperature {
            Some(temperatures) => temperatures.sample_only_row(draw) as u32,
            None => streams::split(draw, self.n_nodes()).0 as u32,
        }
    }

    fn n_nodes(&self) -> usize {
        self.process.graph.n_nodes()
    }

    /// The memory of one thread's cells and lists of nodes.
    fn runner_bytes(&self) -> usize {
        self.n_nodes() * (8 + self.process.game().map_or(0, |_| standing::STANDING_BYTES))
    }

    /// Whether the waits between candidates matter.
    fn keeps_time(&self) -> bool {
        (!self.outcome_only && self.process.clock != Clock::Changes) || self.max_steps.is_finite()
    }
}

/// The memory that building the table of one kernel takes, at most. The boundary kernel's takes twice as much.
fn table_bytes(graph: &Graph) -> usize {
    64 * (graph.n_nodes() + graph.n_edges())
}

/// What a kernel did in one call.
#[derive(Clone, Copy, Debug, Default)]
struct Slice {
    /// Events drawn, whether or not they changed anything.
    draws: u64,
    /// Draws that changed a node.
    flips: u64,
    /// Draws that count as steps of the process.
    steps: u64,
    /// The mean of the Poisson number of idle steps that were skipped.
    skipped: f64,
    /// The expected time that passed.
    generations: f64,
    /// Continuous time: the draws that came at the stepwise kernel's steady rate, and the generations between the
    /// others.
    beats: u64,
    waited: f64,
    /// Entries of the boundary kernel's list that were added or removed.
    toggles: u64,
    /// The proposals and scanned edges that the general kernel needed beyond one for each draw.
    extra_work: u64,
}
