//! Many runs, shared out among threads.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::run::Runner;
use super::shift::{Batch, Shift, Ticket};
use super::{Outcome, Simulator, Tally, masks};
use crate::sampling::streams::{Streams, stream_from};
use crate::{Control, Error, Result};

impl Simulator {
    /// Makes the runs with the given indices. Run i depends only on `seed` and i, whatever the threads.
    pub fn run(&self, seed: u64, runs: Range<u64>, keep_runs: bool, control: &Control) -> Result<Tally> {
        let count = runs.end.saturating_sub(runs.start);
        control.set_total(count);
        let kept = keep_runs.then(|| Mutex::new(vec![(Outcome::Unfinished, 0.0); count as usize]));
        let next = AtomicU64::new(runs.start);
        let batch = Batch { streams: Streams::new(seed), runs, next, kept, control };
        let trial = !control.is_serial() && count > 1;
        let mut tally = match self.work(&batch, trial) {
            Err(Error::Stopped) if trial && control.checkpoint().is_ok() => {
                batch.next.store(batch.runs.start, Relaxed);
                control.set_total(count);
                let parts: Vec<Tally> =
                    control.parallel(|| rayon::broadcast(|_| self.work(&batch, false)).into_iter().collect())?;
                let mut tally = Tally::default();
                parts.iter().for_each(|part| tally.merge(part));
                tally
            }
            tally => tally?,
        };
        tally.runs = batch.kept.and_then(|kept| kept.into_inner().ok()).unwrap_or_default();
        Ok(tally)
    }

    /// Makes runs until none is left.
    fn work(&self, batch: &Batch, trial: bool) -> Result<Tally> {
        let (mut runner, mut shift) = (Runner::new(self), Shift::new(batch, trial));
        if let Some(table) = &self.masks {
            masks::run(self, table, &mut runner, &mut shift)?;
        }
        while let Some(Ticket { index, state, draw }) = shift.take() {
            runner.place(draw);
            let run = runner.run(self.kernel, 0.0, &mut stream_from(state), &mut shift)?;
            shift.finish(index, run);
        }
        Ok(shift.end())
    }
}
