//! The budget of a task as the pace of its runs.

use super::run::Pace;
use crate::random::tasks;
use crate::{Control, Result};

/// The work between two checkpoints is so many stepwise draws.
pub(super) type Budget<'a, 'b> = tasks::Budget<'a, 'b, 100_000>;

impl Pace for Budget<'_, '_> {
    fn control(&self) -> &Control<'_> {
        self.meter.control()
    }

    #[inline(always)]
    fn spend(&mut self, work: u64) -> Result<()> {
        self.charge(work)
    }
}
