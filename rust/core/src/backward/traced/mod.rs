//! Fixation times and probabilities from the few arrows that matter.
//!
//! Time is cut into *windows*. Lineages that run backward from every node at the end of a window meet just those arrows
//! that can affect the state there. Those are logged, and replayed forward on hundreds of runs, with one bit for each
//! run at each node. A run begins at a random time within a window, so the windows that it outlasts measure its length
//! without bias.
//!
//! The runs of a *block* share their arrows and are correlated. Only different blocks are independent.

mod block;
mod borders;
mod floors;
mod lanes;
mod log;
mod observing;
mod pace;
mod starts;
mod thinning;
mod tracer;
mod window;

use std::ops::Range;

pub use self::borders::Borders;
use self::log::MOST_NODES;
pub use self::observing::{Observed, TYPE_WORDS};
use self::pace::Pace;
use self::starts::Starts;
pub use self::thinning::Thinning;
use self::tracer::Tracer;
use crate::backward::ancestral::rates::Rates;
use crate::numeric::room;
use crate::random::tasks::each;
use crate::{Clock, Control, Error, Process, Result};

/// The memory of the tables, for each node and edge.
const TABLE_BYTES: usize = 96;

/// What it takes to make blocks of one process.
pub struct Traced {
    process: Process,
    pace: Pace,
    tables: Tables,
    /// If `tables` are thinned, tables without thinning. These are cheaper, and will do for the last few runs of a
    /// block.
    plain: Option<Tables>,
}

/// For tracing windows with one thinning.
struct Tables {
    rates: Rates,
    starts: Starts,
    /// Lineages on every node, as each window begins.
    full: Tracer,
}

impl Tables {
    fn new(process: &Process, thinning: Thinning, control: &Control) -> Result<Self> {
        let graph = &process.graph;
        room::require(TABLE_BYTES * (2 * graph.n_nodes() + graph.n_edges() * (1 + usize::from(process.varies()))))?;
        let (rates, vacancies) = thinning::thinned(process, thinning, control)?;
        let starts = Starts::new(process, &rates);
        Ok(Self { full: Tracer::full(&rates, &vacancies, &starts), rates, starts })
    }
}

/// How a block is made.
#[derive(Clone, Copy)]
pub struct Quota {
    /// The length of a window, in generations.
    pub window: f64,
    /// The registers of 256 runs that each window is replayed for: 2, 4 or 8.
    pub registers: usize,
    /// Runs begin in this many windows. Every run that has begun is finished.
    pub windows: u64,
    /// A guess at [`Block::mass`]. One that is too low only finds spare starts, but one too high leaves lanes empty.
    pub mass: f64,
    /// Whether times are kept. If not, a run counts as fixed once it holds the root.
    pub timed: bool,
    /// Whether to fill [`Block::observed`].
    pub observe: bool,
    /// A window with more arrows than this is logged in parts, and all but one of them are drawn twice.
    pub most_logged: usize,
}

#[derive(Default)]
pub struct Block {
    pub fixations: u64,
    /// Over the fixations, the sums of the weight times the time to the powers 0 to 3. Times are in [`Traced::unit`].
    pub sums: [f64; 4],
    /// The weight of all starts, also of those that were not made because no lineage met them. The fixation probability
    /// is `sums[0] / started`.
    pub started: f64,
    /// The mean weight of the runs that shared a window, while runs began.
    pub together: f64,
    /// Over the fixations, the sum of the weight times the generations.
    pub generations: f64,
    /// The time of the longest run, whatever its outcome.
    pub longest: f64,
    /// The windows, and the work in draws with everything else priced in them.
    pub windows: u64,
    pub work: u64,
    /// The same two, up to the last window that was thinned.
    pub thinned_windows: u64,
    pub thinned_work: u64,
    /// About the mean mass of the lineages, which for a uniform start is their number.
    pub mass: f64,
    pub observed: Observed,
}

impl Traced {
    pub fn new(process: Process, thinning: Thinning, control: &Control) -> Result<Self> {
        let n = process.graph.n_nodes();
        let floors = thinning.floors;
        if !process.can_fix() || !process.law.order.mutants_are_strong() || ![0, n].contains(&floors.len()) {
            return Err(Error::Argument(
                "traced runs need a start that can fix, mutants that are neutral or somewhere the fitter type, and \
                 either no floors or one for each node"
                    .into(),
            ));
        }
        if process.clock == Clock::Changes {
            return Err(Error::Argument("traced runs do not see most changes, and cannot count them".into()));
        }
        if n > MOST_NODES {
            return Err(Error::TooLarge(format!("traced runs take at most {MOST_NODES} nodes")));
        }
        let tables = Tables::new(&process, thinning, control)?;
        let is_thinned = !floors.is_empty() || thinning.borders.is_some();
        let plain = is_thinned.then(|| Tables::new(&process, Thinning::default(), control)).transpose()?;
        Ok(Self { pace: Pace::new(&process), process, tables, plain })
    }

    /// The time, on the process's clock, that the blocks count as 1.
    pub fn unit(&self) -> f64 {
        self.pace.unit
    }

    /// The blocks of a seed that have these numbers.
    pub fn run(&self, seed: u64, blocks: Range<u64>, quota: Quota, control: &Control) -> Result<Vec<Block>> {
        let run = match quota.registers {
            2 => block::run::<2>,
            4 => block::run::<4>,
            8 => block::run::<8>,
            _ => return Err(Error::Argument("a block has 2, 4 or 8 registers".into())),
        };
        each(seed, blocks, control, |_, stream, meter| run(self, quota, stream, meter))
    }
}

#[cfg(test)]
mod tests;
