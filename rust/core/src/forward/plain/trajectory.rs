//! The number of mutants over the course of one run.

use super::kernels::Limits;
use super::run::Runner;
use super::{Outcome, Simulator};
use crate::random::streams::{Streams, stream_from};
use crate::{Control, Result};

/// The most draws between two checkpoints.
const LONGEST_SLICE: u64 = 1 << 18;

/// Samples of one run at evenly spaced steps, and at its last step.
#[derive(Clone, Debug, PartialEq)]
pub struct Trajectory {
    /// The step, and the number of mutants after it.
    pub points: Vec<(u64, usize)>,
    pub outcome: Outcome,
}

impl Simulator {
    /// Makes every step of run `index`. The spacing doubles whenever there would be more than `max_points` samples.
    pub fn trajectory(&self, seed: u64, index: u64, max_points: usize, control: &Control) -> Result<Trajectory> {
        let (state, draw) = Streams::new(seed).of_run(index);
        let mut stream = stream_from(state);
        let mut runner = Runner::new(self);
        runner.place(draw);
        let population = &mut runner.population;
        let mut points = vec![(0, population.count(self.mutant))];
        let mut steps = 0;
        let mut spacing = 1;
        let limit = self.max_steps as u64;
        while !population.is_decided() && steps < limit {
            if points.len() >= max_points.max(2) {
                spacing *= 2;
                points.retain(|point| point.0 % spacing == 0);
            }
            let mark = limit.min((steps / spacing + 1) * spacing);
            while !population.is_decided() && steps < mark {
                let limits =
                    Limits { draws: (mark - steps).min(LONGEST_SLICE), low: 1, width: self.n_nodes() - 2, scores: &[] };
                steps += self.stepper.advance(population, limits, &mut stream).steps;
                control.checkpoint()?;
            }
            points.push((steps, population.count(self.mutant)));
        }
        let outcome = match population.count(self.mutant) {
            0 => Outcome::Extinct,
            mutants if mutants == self.n_nodes() => Outcome::Fixed,
            _ => Outcome::Unfinished,
        };
        Ok(Trajectory { points, outcome })
    }
}
