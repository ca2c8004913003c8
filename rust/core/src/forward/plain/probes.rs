//! Probes: runs that begin in the traps of the graph, to see how long a run can last.

use std::ops::Range;

use super::budget::Budget;
use super::elapsed::Elapsed;
use super::run::Runner;
use super::{Outcome, Simulator};
use crate::numeric::room;
use crate::random::tasks::each;
use crate::traps::Traps;
use crate::{Control, Result};

#[doc(hidden)]
pub struct Probe {
    /// The number of its start.
    pub start: usize,
    pub outcome: Outcome,
    /// On the process's clock.
    pub time: f64,
    /// Whether it began on nodes that are far slower to be invaded than most.
    pub began_in_refuge: bool,
}

#[doc(hidden)]
impl Simulator {
    /// The number of starts for probes. The first call searches for them.
    pub fn count_probe_starts(&self, control: &Control) -> Result<usize> {
        Ok(self.traps(control)?.len())
    }

    /// The probes of a seed that have these numbers. Without a `start`, they take all starts in turn.
    pub fn probe(&self, seed: u64, numbers: Range<u64>, start: Option<usize>, control: &Control) -> Result<Vec<Probe>> {
        let traps = self.traps(control)?;
        each(seed, numbers, control, |number, mut stream, meter| {
            room::require(self.runner_bytes())?;
            let start = start.unwrap_or(number as usize) % traps.len();
            let mut runner = Runner::new(self);
            let mut budget = Budget::new(meter);
            runner.place_on(traps.mutants(start));
            let (outcome, counts) = runner.run(self.kernel, Elapsed::default(), &mut stream, &mut budget)?;
            budget.report()?;
            Ok(Probe { start, outcome, time: self.unit() * counts, began_in_refuge: traps.is_refuge(start) })
        })
    }

    fn traps(&self, control: &Control) -> Result<&Traps> {
        self.traps.get(|| Traps::find(&self.process, control))
    }
}
