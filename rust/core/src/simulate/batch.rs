//! Many runs, shared out among threads.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::random::{Streams, stream_from};
use super::run::Runner;
use super::{Outcome, Simulator, Tally, masks};
use crate::{Control, Error, Result};

/// Work is counted in stepwise draws. This much takes a fraction of a millisecond, about as long as starting threads.
const QUANTUM: u64 = 100_000;

/// The runs of one call.
struct Batch<'a> {
    simulator: &'a Simulator,
    streams: Streams,
    runs: Range<u64>,
    /// The first run that no thread has taken.
    next: AtomicU64,
    kept: Option<Mutex<Vec<(Outcome, f64)>>>,
    control: &'a Control<'a>,
}

impl Simulator {
    /// Makes the runs with the given indices. Run i depends only on `seed` and i, whatever the threads.
    pub fn run(&self, seed: u64, runs: Range<u64>, keep_runs: bool, control: &Control) -> Result<Tally> {
        let count = runs.end.saturating_sub(runs.start);
        control.set_total(count);
        let kept = keep_runs.then(|| Mutex::new(vec![(Outcome::Unfinished, 0.0); count as usize]));
        let next = AtomicU64::new(runs.start);
        let batch = Batch { simulator: self, streams: Streams::new(seed), runs, next, kept, control };
        let trial = !control.is_serial() && count > 1;
        let mut tally = match batch.work(trial) {
            Err(Error::Stopped) if trial && control.checkpoint().is_ok() => {
                batch.next.store(batch.runs.start, Relaxed);
                control.set_total(count);
                let parts: Vec<Tally> =
                    control.parallel(|| rayon::broadcast(|_| batch.work(false)).into_iter().collect())?;
                let mut tally = Tally::default();
                parts.iter().for_each(|part| tally.merge(part));
                tally
            }
            tally => tally?,
        };
        tally.runs = batch.kept.and_then(|kept| kept.into_inner().ok()).unwrap_or_default();
        Ok(tally)
    }
}

impl Batch<'_> {
    /// Makes runs until none is left. A `trial` is the calling thread's attempt to finish a small job without threads,
    /// and stops after one quantum of work.
    fn work(&self, trial: bool) -> Result<Tally> {
        let (simulator, mut runner) = (self.simulator, Runner::new(self.simulator));
        let mut shift = Shift {
            batch: self,
            trial,
            taken: 0..0,
            work: 0,
            checked: 0,
            size: 1,
            since: 0,
            made: Vec::new(),
            tally: Tally::default(),
        };
        if let Some(table) = &simulator.masks {
            masks::run(simulator, table, &mut runner, &mut shift)?;
        }
        while let Some(Ticket { index, state, draw }) = shift.take() {
            runner.place(draw);
            let run = runner.run(simulator.kernel, 0.0, &mut stream_from(state), &mut shift)?;
            shift.finish(index, run);
        }
        shift.hand_in();
        Ok(shift.tally)
    }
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
    work: u64,
    /// The work at the last checkpoint.
    checked: u64,
    /// The size of the last claim, and the work when it was made.
    size: u64,
    since: u64,
    made: Vec<(u64, (Outcome, f64))>,
    tally: Tally,
}

impl Shift<'_> {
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
        let size = if self.work - self.since < QUANTUM / 4 { 2 * self.size } else { self.size.div_ceil(2) };
        (self.size, self.since) = (size.min(1 + runs.end.saturating_sub(next.load(Relaxed)) / 64), self.work);
        let first = next.fetch_add(self.size, Relaxed);
        self.taken = first..runs.end.min(first + self.size);
        self.taken.next()
    }

    pub fn control(&self) -> &Control<'_> {
        self.batch.control
    }

    /// Counts work, and fails if it should stop.
    #[inline(always)]
    pub fn pace(&mut self, work: u64) -> Result<()> {
        self.work += work;
        if self.work - self.checked < QUANTUM {
            return Ok(());
        }
        self.checked = self.work;
        if self.trial { Err(Error::Stopped) } else { self.batch.control.checkpoint() }
    }

    #[inline(always)]
    pub fn finish(&mut self, index: u64, run: (Outcome, f64)) {
        self.made.push((index, run));
    }

    fn hand_in(&mut self) {
        self.made.iter().for_each(|&(_, run)| self.tally.add(run));
        if let Some(Ok(mut kept)) = self.batch.kept.as_ref().map(Mutex::lock) {
            self.made.iter().for_each(|&(index, run)| kept[(index - self.batch.runs.start) as usize] = run);
        }
        self.batch.control.advance(self.made.len() as u64);
        self.made.clear();
    }
}
