//! Plain runs that stop at a given age.

use std::ops::Range;

use rand::Rng;

use super::budget::Budget;
use super::kernels::games::Pacing;
use super::kernels::{Limits, Stepper};
use super::population::{NODES_PER_DRAW, Population};
use super::run::Runner;
use super::{Kernel, Options, Simulator};
use crate::horizon::{Horizon, Observer, Sighting, Tally};
use crate::numeric::room;
use crate::random::streams::{Stream, poisson};
use crate::random::tasks::each;
use crate::{Control, Process, Result, Start};

/// The most draws between two checkpoints.
const LONGEST_SLICE: f64 = 262_144.0;
/// The fixed work of beginning a run, in draws.
const NEW_RUN: usize = 16;

pub struct RunsToHorizon {
    simulator: Simulator,
    horizon: Horizon,
}

impl RunsToHorizon {
    pub fn new(process: Process, horizon: Horizon, control: &Control) -> Result<Self> {
        // Only the stepwise kernel can stop at a given time. That stop takes the place of a limit on the steps.
        let options = Options { kernel: Some(Kernel::Stepwise), max_steps: Some(f64::MAX), ..Options::default() };
        Ok(Self { simulator: Simulator::new(process, options, control)?, horizon })
    }

    /// The blocks of a seed that have these numbers, each with the given number of `runs`. Work is counted in draws.
    pub fn run(&self, seed: u64, blocks: Range<u64>, runs: u64, control: &Control) -> Result<Vec<Tally>> {
        each(seed, blocks, control, |_, mut stream, meter| {
            room::require(self.simulator.runner_bytes())?;
            let mut runner = Runner::new(&self.simulator);
            let mut observer = Observer::new(&self.horizon)?;
            let mut budget = Budget::new(meter);
            for run in 0..runs {
                budget.share = run as f64 / runs as f64;
                self.make_run(&mut runner, &mut observer, &mut stream, &mut budget)?;
            }
            budget.report()?;
            Ok(observer.end())
        })
    }

    fn make_run(
        &self,
        runner: &mut Runner,
        observer: &mut Observer,
        stream: &mut Stream,
        budget: &mut Budget,
    ) -> Result<()> {
        let simulator = &self.simulator;
        let n = simulator.n_nodes();
        let draw = stream.next_u64();
        let origin = (!matches!(simulator.process.start, Start::Nodes(_))).then(|| simulator.first_mutant(draw));
        runner.place(draw);
        observer.begin_run(origin);
        budget.charge((NEW_RUN + n / NODES_PER_DRAW) as u64)?;
        let population = &mut runner.population;
        for (time, &wait) in self.horizon.waits.iter().enumerate() {
            self.pass(wait, population, stream, budget)?;
            if population.is_decided() {
                if population.count(simulator.mutant) > 0 {
                    observer.see_fixation(time, origin);
                }
                break;
            }
            let mut sighting = Sighting::default();
            if observer.needs_nodes() {
                let mutants = (0..n).filter(|&node| population.cells[node] == simulator.mutant);
                mutants.for_each(|node| observer.see_mutant(time, node, &mut sighting));
            }
            observer.see_survivor(time, origin, sighting);
        }
        Ok(())
    }

    /// Lets some continuous time pass, or less if one type takes over.
    fn pass(&self, time: f64, population: &mut Population, stream: &mut Stream, budget: &mut Budget) -> Result<()> {
        let simulator = &self.simulator;
        let limits = |draws: f64| Limits {
            draws: draws.min(LONGEST_SLICE) as u64,
            low: 1,
            width: simulator.n_nodes().saturating_sub(2),
            scores: &[],
        };
        if let Stepper::Game(table) = &simulator.stepper {
            let mut left = time;
            while left > 0.0 && !population.is_decided() {
                let slice = table.advance(
                    population,
                    limits(LONGEST_SLICE),
                    Pacing { generations: left, skips: true, is_timed: true },
                    stream,
                );
                left -= slice.waited;
                budget.charge(slice.draws + slice.extra_work)?;
            }
            return Ok(());
        }
        let mut beats = poisson(time / simulator.beat, stream);
        while beats > 0.0 && !population.is_decided() {
            let slice = simulator.stepper.advance(population, limits(beats), stream);
            beats -= slice.beats as f64;
            budget.charge(slice.draws + slice.extra_work)?;
        }
        Ok(())
    }
}
