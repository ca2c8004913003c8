//! Lets a run charge its work to the budget of a task.

use super::run::Pace;
use super::shift::QUANTUM;
use crate::random::tasks;
use crate::{Control, Result};

/// The budget of a task whose work is counted in stepwise draws.
pub(super) type Budget<'a, 'b> = tasks::Budget<'a, 'b, QUANTUM>;

impl Pace for Budget<'_, '_> {
    fn control(&self) -> &Control<'_> {
        self.meter.control()
    }

    #[inline(always)]
    fn spend(&mut self, work: u64) -> Result<()> {
        self.charge(work)
    }
}
