//! Many runs, shared out among threads.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use super::elapsed::Elapsed;
use super::run::Runner;
use super::shift::{Batch, Shift, Ticket};
use super::{Outcome, Simulator, Tally, masks};
use crate::numeric::room;
use crate::sampling::streams::{Streams, stream_from};
use crate::{Control, Error, Result};

/// The time limits of runs whose fixations are recorded.
#[derive(Clone, Copy, Default)]
pub struct Recording {
    /// No further runs are taken up after this moment.
    pub last_start: Option<Instant>,
    /// The runs that are still under way at this moment are unfinished.
    pub cut_off: Option<Instant>,
}

impl Simulator {
    /// Makes the runs with the given indices. Run i depends only on `seed` and i, whatever the threads.
    pub fn run(&self, seed: u64, runs: Range<u64>, keep_runs: bool, control: &Control) -> Result<Tally> {
        let made = self.run_within(seed, runs, keep_runs, u64::MAX, control)?;
        Ok(made.expect("no run can have more work than that").0)
    }

    /// The same runs and their work, in stepwise draws, or `None` if one of them needs more than `most_work`.
    #[doc(hidden)]
    pub fn run_within(
        &self,
        seed: u64,
        runs: Range<u64>,
        keep_runs: bool,
        most_work: u64,
        control: &Control,
    ) -> Result<Option<(Tally, u64)>> {
        self.make(seed, runs, (keep_runs, None), most_work, control)
    }

    /// The same runs, with [`Tally::fixations`]. Those that were not begun in time are in no count.
    #[doc(hidden)]
    pub fn record(&self, seed: u64, runs: Range<u64>, recording: Recording, control: &Control) -> Result<Tally> {
        // Every run may fix, and the list is made in parts, joined and copied.
        room::require(4 * size_of::<(f64, u32)>() * runs.end.saturating_sub(runs.start) as usize)?;
        let made = self.make(seed, runs, (false, Some(recording)), u64::MAX, control)?;
        Ok(made.expect("no run can have more work than that").0)
    }

    fn make(
        &self,
        seed: u64,
        runs: Range<u64>,
        (keep_runs, recording): (bool, Option<Recording>),
        most_work: u64,
        control: &Control,
    ) -> Result<Option<(Tally, u64)>> {
        let count = runs.end.saturating_sub(runs.start);
        control.set_total(count);
        let mut kept = keep_runs.then(|| room::reserved(count as usize)).transpose()?;
        kept.iter_mut().for_each(|kept| kept.resize(count as usize, (Outcome::Unfinished, 0.0)));
        let kept = kept.map(Mutex::new);
        let (next, overrun) = (AtomicU64::new(runs.start), Default::default());
        let batch = Batch { streams: Streams::new(seed), runs, next, kept, recording, control, most_work, overrun };
        let trial = !control.is_serial() && count > 1;
        let parts: Result<Vec<_>> = match self.work(&batch, trial) {
            Err(Error::Stopped) if trial && control.checkpoint().is_ok() => {
                batch.next.store(batch.runs.start, Relaxed);
                control.set_total(count);
                control.on_each_thread(count as usize, || self.work(&batch, false))
            }
            part => part.map(|part| vec![part]),
        };
        if batch.overrun.load(Relaxed) {
            return Ok(None);
        }
        let (mut tally, mut work) = (Tally::default(), 0);
        for (part, spent) in parts? {
            tally.merge(&part);
            work += spent;
        }
        tally.runs = batch.kept.and_then(|kept| kept.into_inner().ok()).unwrap_or_default();
        Ok(Some((tally, work)))
    }

    /// Makes runs until none is left.
    fn work(&self, batch: &Batch, trial: bool) -> Result<(Tally, u64)> {
        room::require(self.runner_bytes())?;
        let (mut runner, mut shift) = (Runner::new(self), Shift::new(batch, trial));
        match self.make_runs(&mut runner, &mut shift) {
            Err(Error::Stopped) if batch.is_out_of_time() => {}
            made => made?,
        }
        Ok(shift.end())
    }

    fn make_runs(&self, runner: &mut Runner, shift: &mut Shift) -> Result<()> {
        if let Some(table) = &self.masks {
            masks::run(self, table, runner, shift)?;
        }
        while let Some(Ticket { index, state, draw }) = shift.take() {
            runner.place(draw);
            let run = runner.run(self.kernel, Elapsed::default(), &mut stream_from(state), shift)?;
            shift.finish(index, run, runner.population.last_changed());
        }
        Ok(())
    }
}
