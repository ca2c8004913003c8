//! Many runs, shared out among threads.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::random::Streams;
use super::run::Runner;
use super::{Outcome, Simulator, Tally};
use crate::{Control, Error, Result};

/// Work is counted in stepwise draws. This much takes a fraction of a millisecond, about as long as starting threads.
const QUANTUM: u64 = 200_000;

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
        let mut tally = batch.work(!control.is_serial() && count > 1)?;
        if batch.next.load(Relaxed) < batch.runs.end {
            let parts: Vec<Tally> =
                control.parallel(|| rayon::broadcast(|_| batch.work(false)).into_iter().collect())?;
            parts.iter().for_each(|part| tally.merge(part));
        }
        tally.runs = batch.kept.and_then(|kept| kept.into_inner().ok()).unwrap_or_default();
        Ok(tally)
    }
}

impl Batch<'_> {
    /// Takes chunks of runs until none is left.
    ///
    /// A `trial` is the calling thread's attempt to finish a small job without threads. After one quantum of work it
    /// hands back what it has not finished.
    fn work(&self, trial: bool) -> Result<Tally> {
        let mut runner = Runner::new(self.simulator);
        let (mut tally, mut made) = (Tally::default(), Vec::new());
        let (mut chunk, mut work, mut checked) = (1, 0, 0);
        loop {
            let first = self.next.fetch_add(chunk, Relaxed);
            if first >= self.runs.end {
                return Ok(tally);
            }
            let before = work;
            let mut pace = |more| {
                work += more;
                if work - checked < QUANTUM {
                    return Ok(());
                }
                checked = work;
                if trial { Err(Error::Stopped) } else { self.control.checkpoint() }
            };
            made.clear();
            let finished = (first..self.runs.end.min(first + chunk)).try_for_each(|index| {
                made.push(runner.run(&mut self.streams.of_run(index), &mut pace)?);
                Ok(())
            });
            self.record(first, &made, &mut tally);
            if trial && finished.is_err() {
                self.next.store(first + made.len() as u64, Relaxed);
                return Ok(tally);
            }
            finished?;
            chunk = if work - before < QUANTUM / 4 { 2 * chunk } else { chunk.div_ceil(2) };
            // Small chunks near the end keep every thread busy, also when a few runs are far longer than the rest.
            chunk = chunk.min(1 + (self.runs.end - first) / 64);
        }
    }

    fn record(&self, first: u64, made: &[(Outcome, f64)], tally: &mut Tally) {
        made.iter().for_each(|&run| tally.add(run));
        if let Some(Ok(mut kept)) = self.kept.as_ref().map(Mutex::lock) {
            kept[(first - self.runs.start) as usize..][..made.len()].copy_from_slice(made);
        }
        self.control.advance(made.len() as u64);
    }
}
