//! The runs of one call, and the share of them that one thread makes.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::batch::Keep;
use super::run::Pace;
use super::{Outcome, Tally};
use crate::random::streams::Streams;
use crate::{Control, Error, Result};

/// Work is counted in stepwise draws. This much takes a fraction of a millisecond, about as long as starting threads.
pub(super) const QUANTUM: u64 = 100_000;
/// After a claim that took less work than this, a thread claims twice as many runs. Otherwise it claims half as many.
const SMALL_CLAIM: u64 = QUANTUM / 4;
/// The runs that are left are split into at least this many claims, so that the threads finish together.
const FEWEST_CLAIMS: u64 = 64;

/// The outcome and the time of a run, and its last node.
pub(super) type KeptRun = ((Outcome, f64), u32);

pub(super) struct Batch<'a> {
    pub streams: Streams,
    pub runs: Range<u64>,
    /// The first run that no thread has taken.
    pub next: AtomicU64,
    pub kept: Option<Mutex<Vec<KeptRun>>>,
    pub keep: Keep,
    pub control: &'a Control<'a>,
}

/// A run to make: its index, the state of its stream, and the draw that places its mutant.
pub(super) struct Ticket {
    pub index: u64,
    pub state: [u64; 4],
    pub draw: u64,
}

/// One thread's share of a batch.
pub(super) struct Shift<'a> {
    batch: &'a Batch<'a>,
    trial: bool,
    /// Runs that this thread has claimed and not begun.
    taken: Range<u64>,
    /// The runs' own work since the last checkpoint. Unlike `work`, it does not depend on which runs shared a register.
    spent: u64,
    work: u64,
    /// The work at the last checkpoint.
    checked: u64,
    /// The size of the last claim, and the work when it was made.
    size: u64,
    since: u64,
    /// The runs that have ended and are not handed in, each with its index and its last node.
    made: Vec<(u64, (Outcome, f64), u32)>,
    tally: Tally,
}

impl<'a> Shift<'a> {
    /// A `trial` is the calling thread's attempt to finish a small job without threads, and stops after one quantum.
    pub fn new(batch: &'a Batch<'a>, trial: bool) -> Self {
        let (made, tally) = Default::default();
        Self { batch, trial, taken: 0..0, spent: 0, work: 0, checked: 0, size: 1, since: 0, made, tally }
    }

    pub fn end(mut self) -> Result<Tally> {
        self.hand_in();
        self.batch.control.spend(self.spent)?;
        Ok(self.tally)
    }

    #[inline(always)]
    pub fn take(&mut self) -> Option<Ticket> {
        let index = self.taken.next().or_else(|| self.claim())?;
        let (state, draw) = self.batch.streams.of_run(index);
        Some(Ticket { index, state, draw })
    }

    /// Claims about a quantum's worth of runs, and fewer near the end, so that a few long runs cannot idle a thread.
    fn claim(&mut self) -> Option<u64> {
        self.hand_in();
        let Batch { runs, next, .. } = self.batch;
        let size = if self.work - self.since < SMALL_CLAIM { 2 * self.size } else { self.size.div_ceil(2) };
        self.size = size.min(1 + runs.end.saturating_sub(next.load(Relaxed)) / FEWEST_CLAIMS);
        self.since = self.work;
        let first = next.fetch_add(self.size, Relaxed);
        self.taken = first..runs.end.min(first + self.size);
        self.taken.next()
    }

    /// Counts a run's own work.
    #[inline(always)]
    pub fn charge(&mut self, work: u64) {
        self.spent += work;
    }

    /// Counts work, and fails if it should stop.
    #[inline(always)]
    pub fn pace(&mut self, work: u64) -> Result<()> {
        self.work += work;
        if self.work - self.checked < QUANTUM {
            return Ok(());
        }
        self.checked = self.work;
        if self.trial {
            return Err(Error::Stopped);
        }
        self.batch.control.spend(std::mem::take(&mut self.spent))?;
        self.batch.control.checkpoint()
    }

    #[inline(always)]
    pub fn finish(&mut self, index: u64, run: (Outcome, f64), last: u32) {
        self.made.push((index, run, last));
    }

    fn hand_in(&mut self) {
        self.made.iter().for_each(|&(_, run, _)| self.tally.add(run));
        if self.batch.keep == Keep::Fixations {
            let fixed = self.made.iter().filter(|(_, run, _)| run.0 == Outcome::Fixed);
            self.tally.fixations.extend(fixed.map(|&(_, run, last)| (run.1, last)));
        }
        if let Some(Ok(mut kept)) = self.batch.kept.as_ref().map(Mutex::lock) {
            self.made
                .iter()
                .for_each(|&(index, run, last)| kept[(index - self.batch.runs.start) as usize] = (run, last));
        }
        self.batch.control.advance(self.made.len() as u64);
        self.made.clear();
    }
}

impl Pace for Shift<'_> {
    fn control(&self) -> &Control<'_> {
        self.batch.control
    }

    #[inline(always)]
    fn spend(&mut self, work: u64) -> Result<()> {
        self.charge(work);
        self.pace(work)
    }
}
