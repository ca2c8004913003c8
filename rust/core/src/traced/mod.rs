//! Fixation times from the few arrows that matter.
//!
//! Time is cut into *windows*. Lineages that run backward from every node at the end of a window meet just those arrows
//! that can affect the state there. Those are logged, and replayed forward on *teams* of 512 runs, with one bit for
//! each run at each node. A run begins at a random time within a window, so the windows that it outlasts measure its length
//! without bias.
//!
//! The runs of a *block* share their arrows and are correlated. Only different blocks are independent.

mod block;
mod log;
mod pace;
mod starts;
mod thinning;
mod tracer;
mod window;

use self::pace::Pace;
use self::starts::Starts;
use self::tracer::Tracer;
use crate::ancestral::rates::Rates;
use crate::numeric::room;
use crate::sampling::streams::Streams;
use crate::sampling::tasks::each;
use crate::{Clock, Control, Error, Process, Result};

/// The memory of the tables, for each node and edge.
const TABLE_BYTES: usize = 96;

/// The tables for making blocks of one process.
pub struct Traced {
    process: Process,
    rates: Rates,
    starts: Starts,
    pace: Pace,
    /// Lineages on every node, as each window begins.
    full: Tracer,
}

/// How a block is made.
#[derive(Clone, Copy)]
pub struct Quota {
    /// The length of a window, in generations.
    pub window: f64,
    /// The teams that each window is replayed for.
    pub teams: usize,
    /// Runs begin in this many windows. Every run that has begun is finished.
    pub windows: u64,
    /// A block that needs more work is given up.
    pub most_work: u64,
    /// A window with more arrows than this is logged in parts, and all but one of them are drawn twice.
    pub most_logged: usize,
    /// Whether to fill [`Block::waits`].
    pub count_waits: bool,
}

#[derive(Default)]
pub struct Block {
    pub fixations: u64,
    /// Over the fixations, the sums of the weight times the time to the powers 0 to 3.
    pub sums: [f64; 4],
    /// Over the fixations, the sum of the weight times the generations.
    pub generations: f64,
    /// The time of the longest run, whatever its outcome.
    pub longest: f64,
    /// The windows, and the work in draws with everything else priced in them.
    pub windows: u64,
    pub work: u64,
    /// How long runs waited for each node: every run shares out each window that it outlasts among its residents.
    pub waits: Vec<f64>,
}

impl Traced {
    /// `floors` has a rate for each node, or is empty. Rare edges into a node are thinned up to its floor.
    pub fn new(process: Process, floors: &[f64], control: &Control) -> Result<Self> {
        let n = process.graph.n_nodes();
        if !process.can_fix() || !process.law.order.mutants_are_strong() || ![0, n].contains(&floors.len()) {
            return Err(Error::Argument("traced runs need r ≥ 1, a start that can fix, and a floor a node".into()));
        }
        if process.clock == Clock::Changes {
            return Err(Error::Argument("traced runs do not see most changes, and cannot count them".into()));
        }
        room::require(TABLE_BYTES * (2 * n + process.graph.n_edges() * (1 + usize::from(process.varies()))))?;
        let (rates, lanes) = thinning::thinned(&process, floors, control)?;
        let starts = Starts::new(&process, &rates);
        Ok(Self { full: Tracer::full(&rates, &lanes, &starts), pace: Pace::new(&process), process, rates, starts })
    }

    /// The blocks `first..first + count` of a seed. One that was given up is `None`.
    pub fn run(
        &self,
        seed: u64,
        (first, count): (u64, usize),
        quota: Quota,
        control: &Control,
    ) -> Result<Vec<Option<Block>>> {
        let streams = Streams::new(seed);
        each(count, control, |index, meter| block::run(self, quota, streams.stream(first + index as u64), meter))
    }
}
