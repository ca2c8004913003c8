//! The work of one task that makes runs, and its limit.

use super::run::Pace;
use crate::sampling::tasks::Meter;
use crate::{Control, Error, Result};

/// The work between two checkpoints, in stepwise draws.
const SLICE: u64 = 100_000;

pub(super) struct Budget<'a, 'b> {
    meter: &'a mut Meter<'b>,
    pub work: u64,
    due: u64,
    most_work: u64,
    /// The share of the task that is done.
    pub share: f64,
}

impl<'a, 'b> Budget<'a, 'b> {
    pub fn new(meter: &'a mut Meter<'b>, most_work: u64) -> Self {
        Self { meter, work: 0, due: SLICE, most_work, share: 0.0 }
    }

    /// The task's result, or `None` if it was stopped for needing too much.
    pub fn unless_overrun<T>(&self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(Error::Stopped) if self.work > self.most_work => Ok(None),
            result => result.map(Some),
        }
    }
}

impl Pace for Budget<'_, '_> {
    fn control(&self) -> &Control<'_> {
        self.meter.control()
    }

    #[inline(always)]
    fn spend(&mut self, work: u64, _: u64) -> Result<()> {
        self.work += work;
        if self.work < self.due {
            return Ok(());
        }
        self.due = self.work + SLICE;
        if self.work > self.most_work { Err(Error::Stopped) } else { self.meter.reach(self.share) }
    }
}
