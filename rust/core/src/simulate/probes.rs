//! Runs from starts of the caller's choice, to see how long one can last.

use super::Simulator;
use super::budget::Budget;
use super::elapsed::Elapsed;
use super::run::Runner;
use crate::numeric::room;
use crate::sampling::streams::Streams;
use crate::sampling::tasks::each;
use crate::{Control, Error, Result};

impl Simulator {
    /// For each set of distinct mutants, the time of one run and its work, or `None` if it needs more than `most_work`.
    /// Set i has the stream `first + i` of `seed`.
    #[doc(hidden)]
    pub fn probe(
        &self,
        seed: u64,
        (first, starts): (u64, &[Vec<u32>]),
        most_work: u64,
        control: &Control,
    ) -> Result<Vec<Option<(f64, u64)>>> {
        if starts.iter().any(|nodes| nodes.is_empty() || nodes.iter().any(|&node| node as usize >= self.n_nodes())) {
            return Err(Error::Argument("a probe needs some nodes of the graph".into()));
        }
        let (streams, unit) = (Streams::new(seed), self.unit());
        each(starts.len(), control, |index, meter| {
            room::require(self.runner_bytes())?;
            let (mut runner, mut budget) = (Runner::new(self), Budget::new(meter, most_work));
            runner.place_on(starts[index].iter().copied());
            let run =
                runner.run(self.kernel, Elapsed::default(), &mut streams.stream(first + index as u64), &mut budget);
            budget.unless_overrun(run.map(|(_, time)| (unit * time, budget.work)))
        })
    }
}
