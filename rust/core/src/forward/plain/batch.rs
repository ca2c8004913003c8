//! Many runs, shared out among threads.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::elapsed::Elapsed;
use super::run::Runner;
use super::shift::{Batch, Shift, Ticket};
use super::{Outcome, Simulator, Tally, masks};
use crate::numeric::room;
use crate::random::streams::{Streams, stream_from};
use crate::{Control, Error, Result, Start};

/// What a [`Tally`] holds beside its sums.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    Sums,
    /// [`Tally::runs`]
    Runs,
    /// [`Tally::fixations`]
    Fixations,
}

impl Simulator {
    /// Makes the runs with the given indices. Run i depends only on `seed` and i, whatever the threads.
    ///
    /// Their work is counted in stepwise draws.
    pub fn run(&self, seed: u64, runs: Range<u64>, keep: Keep, control: &Control) -> Result<Tally> {
        let count = runs.end.saturating_sub(runs.start);
        control.set_total(count);
        if keep == Keep::Fixations {
            // Every run may fix, and the list is made in parts, joined and copied.
            room::require(4 * size_of::<(f64, u32)>() * count as usize)?;
        }
        let mut kept = (keep == Keep::Runs).then(|| room::reserved(count as usize)).transpose()?;
        kept.iter_mut().for_each(|kept| kept.resize(count as usize, ((Outcome::Unfinished, 0.0), 0)));
        let kept = kept.map(Mutex::new);
        let next = AtomicU64::new(runs.start);
        let batch = Batch { streams: Streams::new(seed), runs, next, kept, keep, control };
        let trial = !control.is_serial() && count > 1;
        let parts = match self.work(&batch, trial) {
            Err(Error::Stopped) if trial && control.checkpoint().is_ok() => {
                batch.next.store(batch.runs.start, Relaxed);
                control.set_total(count);
                control.on_each_thread(count as usize, || self.work(&batch, false))?
            }
            part => vec![part?],
        };
        let mut tally = Tally::default();
        parts.iter().for_each(|part| tally.merge(part));
        if let Some(kept) = batch.kept.and_then(|kept| kept.into_inner().ok()) {
            room::require(size_of_val(&kept[..]))?;
            (tally.runs, tally.last_nodes) = kept.into_iter().unzip();
            if !matches!(self.process.start, Start::Nodes(_)) {
                tally.first_nodes = batch.runs.map(|index| self.first_mutant(batch.streams.of_run(index).1)).collect();
            }
        }
        Ok(tally)
    }

    /// Makes runs until none is left.
    fn work(&self, batch: &Batch, trial: bool) -> Result<Tally> {
        room::require(self.runner_bytes())?;
        let mut shift = Shift::new(batch, trial);
        self.make_runs(&mut Runner::new(self), &mut shift)?;
        shift.end()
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
