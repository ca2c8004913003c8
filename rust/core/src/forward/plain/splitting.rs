//! Fixations that are too rare to sample, for r < 1.
//!
//! A population of weighted runs climbs through levels of a score. At each new level the survivors are resampled, and
//! the weight that this gives them stays that level's *standard*. A run that falls back to where it is far too light
//! plays roulette, and one that climbs to where it is too heavy is split. Each of these keeps the expected weight, so
//! the weight that fixes is an unbiased estimate whatever the score. A poor score only makes it scatter.

use std::ops::Range;

use rand::Rng;

use super::budget::Budget;
use super::elapsed::Elapsed;
use super::population::{Corridor, NODES_PER_DRAW};
use super::run::{Pace, Runner};
use super::{FULL_SCORE, Options, Simulator};
use crate::numeric::room;
use crate::random::streams::{Stream, unit};
use crate::random::tasks::each;
use crate::{Control, Error, Process, Result};

/// The rise in the logarithm of the chance of fixing from one level to the next, if the score is right.
const SPACING: f64 = 1.0;
/// A run plays roulette once its log weight is this far below the standard.
const TOO_LIGHT: f64 = 2.2;
/// A run that wins at roulette goes on with a log weight this far below the standard.
const AFTER_ROULETTE: f64 = 0.7;
/// A run is split once its log weight is this far above the standard.
const TOO_HEAVY: f64 = 0.7;
/// The work of taking up a run, in stepwise draws.
const RESTART: u64 = 24;
/// A run is split into at most this many copies at once, which bounds the memory.
const MOST_COPIES: f64 = 64.0;

pub struct Splitting {
    simulator: Simulator,
    /// The least score of each level. Level 0 is any mutant in the root, and the last is the whole root.
    levels: Vec<u64>,
}

/// One independent estimate.
pub struct Repeat {
    pub log_probability: f64,
    /// The weighted means of the fixed runs' times, in [`Splitting::unit`], to the powers 1 to 3. They are NaN if none
    /// fixed, and mean nothing unless the runs were timed.
    pub steps: [f64; 3],
    /// In stepwise draws.
    pub work: u64,
}

impl Splitting {
    /// The sum of `scores` over a set of mutants should be the logarithm of its fixation probability, plus a constant.
    pub fn new(process: Process, scores: &[f64], timed: bool, control: &Control) -> Result<Self> {
        let n = process.graph.n_nodes();
        let graph = process.graph.clone();
        process.require_one_rule("splitting")?;
        let total: f64 = scores.iter().sum();
        let usable = scores.len() == n && scores.iter().all(|&score| score >= 0.0) && total.is_normal();
        if process.law.order.mutants_are_strong() || !usable {
            return Err(Error::Argument("splitting needs an r below 1, and a finite score for each node".into()));
        }
        let mut simulator =
            Simulator::build(process, false, Options { outcome_only: !timed, ..Options::default() }, control)?;
        let scale = (FULL_SCORE / 2) as f64 / total;
        let whole = |node| if graph.components().in_root(node) { (scores[node] * scale) as u32 + 1 } else { 0 };
        simulator.scores = (0..n).map(whole).collect();
        simulator.scores_each_step = true;
        let top: u64 = simulator.scores.iter().map(|&score| u64::from(score)).sum();
        // The chance of fixing goes as exp(score) − 1, which near 0 is the score itself.
        let lowest = (total / n as f64).min(1.0).ln();
        let soft = |rung: u32| lowest + SPACING * (f64::from(rung) + 0.5);
        let rungs = (0..).map(soft).map(|log| ((log.max(0.0) + (-log.abs()).exp().ln_1p()) * scale) as u64 + 1);
        let mut levels: Vec<u64> = [1].into_iter().chain(rungs.take_while(|&score| score < top)).chain([top]).collect();
        levels.dedup();
        Ok(Self { simulator, levels })
    }

    /// The time, on the process's clock, that the repeats count as 1.
    pub fn unit(&self) -> f64 {
        self.simulator.unit()
    }

    /// The repeats of a seed that have these numbers, each with `population` runs at every level.
    pub fn run(&self, seed: u64, repeats: Range<u64>, population: usize, control: &Control) -> Result<Vec<Repeat>> {
        each(seed, repeats, control, |_, stream, meter| {
            // Two levels' runs, in vectors that grow by doubling.
            room::require(4 * population * (size_of::<Run>() + self.simulator.n_nodes() / 8 + 1))?;
            let mut climb = Climb {
                splitting: self,
                runner: Runner::new(&self.simulator),
                stream,
                standards: Vec::new(),
                twins: Runs::default(),
                budget: Budget::new(meter),
            };
            let repeat = climb.repeat(population)?;
            climb.budget.report()?;
            Ok(repeat)
        })
    }

    /// The number of levels that a score has reached.
    fn reached(&self, score: u64) -> usize {
        self.levels.partition_point(|&level| level <= score)
    }
}

#[derive(Clone, Copy)]
struct Run {
    log_weight: f64,
    steps: f64,
    score: u64,
    strong: usize,
}

/// Runs that wait, with their packed cells end to end.
#[derive(Default)]
struct Runs {
    runs: Vec<Run>,
    cells: Vec<u8>,
}

impl Runs {
    fn push(&mut self, runner: &Runner, log_weight: f64, steps: f64) {
        let population = &runner.population;
        self.runs.push(Run { log_weight, steps, score: population.score, strong: population.strong });
        population.pack(&mut self.cells);
    }

    fn load(&self, index: usize, runner: &mut Runner) -> Run {
        let run = self.runs[index];
        let width = runner.population.cells.len() / 8 + 1;
        runner.population.unpack(&self.cells[index * width..][..width], run.strong, run.score);
        run
    }

    fn pop(&mut self, runner: &mut Runner) -> Option<Run> {
        let run = self.load(self.runs.len().checked_sub(1)?, runner);
        self.runs.pop();
        self.cells.truncate(self.cells.len() - runner.population.cells.len() / 8 - 1);
        Some(run)
    }

    /// The logarithm of the total weight, and each run's share of it.
    fn shares(&self) -> (f64, Vec<f64>) {
        let top = self.runs.iter().fold(f64::NEG_INFINITY, |top, run| top.max(run.log_weight));
        let mut shares: Vec<f64> = self.runs.iter().map(|run| (run.log_weight - top).exp()).collect();
        let total: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|share| *share /= total);
        (top + total.ln(), shares)
    }
}

/// One repeat in the making.
struct Climb<'a, 'b> {
    splitting: &'a Splitting,
    runner: Runner<'a>,
    stream: Stream,
    /// The logarithm of the standard weight of each level so far. The next level is the goal.
    standards: Vec<f64>,
    /// The copies of a split run that have yet to go on.
    twins: Runs,
    budget: Budget<'a, 'b>,
}

impl Climb<'_, '_> {
    fn repeat(&mut self, population: usize) -> Result<Repeat> {
        let splitting = self.splitting;
        let log_population = (population as f64).ln();
        let mut arrived = Runs::default();
        self.standards.push(-log_population);
        for _ in 0..population {
            self.runner.place(self.stream.next_u64());
            self.ascend(-log_population, 0.0, &mut arrived)?;
        }
        loop {
            let (log_total, shares) = arrived.shares();
            let reached = arrived.runs.iter().map(|run| splitting.reached(run.score)).min();
            let Some(reached) = reached.filter(|&reached| reached < splitting.levels.len()) else {
                let steps = self.finish(&arrived, &shares)?;
                return Ok(Repeat { log_probability: log_total, steps, work: self.budget.work });
            };
            self.standards.resize(reached, log_total - log_population);
            self.budget.share = reached as f64 / splitting.levels.len() as f64;
            // Systematic resampling: a run gets a copy for each whole number that its share of the population passes.
            let survivors = std::mem::take(&mut arrived);
            let mut due = unit(self.stream.next_u64());
            for (index, share) in shares.into_iter().enumerate() {
                due += share * population as f64;
                while due >= 1.0 {
                    due -= 1.0;
                    let run = survivors.load(index, &mut self.runner);
                    self.ascend(log_total - log_population, run.steps, &mut arrived)?;
                }
            }
        }
    }

    /// Takes the run in the runner, and all that split from it, to the goal or to their end.
    fn ascend(&mut self, mut log_weight: f64, mut steps: f64, arrived: &mut Runs) -> Result<()> {
        let levels = &self.splitting.levels[..];
        let goal = self.standards.len();
        let goal_score = levels[goal.min(levels.len() - 1)];
        loop {
            self.budget.spend(RESTART + self.runner.population.cells.len() as u64 / NODES_PER_DRAW as u64)?;
            let score = self.runner.population.score;
            if score >= goal_score {
                arrived.push(&self.runner, log_weight, steps);
            } else if score > 0 {
                // Most runs are close to the goal, so the search begins there.
                let level = levels[..goal].iter().rposition(|&level| level <= score).unwrap_or(0);
                if let Some(weight) = self.reweighed(log_weight, steps, self.standards[level]) {
                    log_weight = weight;
                    let below = self.standards[..level].iter().rposition(|standard| standard - weight > TOO_LIGHT);
                    let above = (level + 1..goal).find(|&level| weight - self.standards[level] > TOO_HEAVY);
                    let low = levels[below.map_or(0, |level| level + 1)];
                    let high = levels[above.unwrap_or(goal)];
                    steps = self.walk(Corridor { low, width: high - low }, steps)?;
                    continue;
                }
            }
            let Some(twin) = self.twins.pop(&mut self.runner) else { return Ok(()) };
            log_weight = twin.log_weight;
            steps = twin.steps;
        }
    }

    /// The run's weight after any roulette or split, or `None` if it has lost.
    fn reweighed(&mut self, log_weight: f64, steps: f64, standard: f64) -> Option<f64> {
        if standard - log_weight > TOO_LIGHT {
            let raised = standard - AFTER_ROULETTE;
            return (unit(self.stream.next_u64()) < (log_weight - raised).exp()).then_some(raised);
        }
        if log_weight - standard <= TOO_HEAVY {
            return Some(log_weight);
        }
        let copies = (log_weight - standard).exp().round().min(MOST_COPIES);
        (1..copies as u32).for_each(|_| self.twins.push(&self.runner, log_weight - copies.ln(), steps));
        Some(log_weight - copies.ln())
    }

    fn walk(&mut self, corridor: Corridor, steps: f64) -> Result<f64> {
        self.runner.population.corridor = corridor;
        let elapsed = Elapsed { earlier: steps, ..Elapsed::default() };
        Ok(self.runner.resume(None, false, elapsed, &mut self.stream, &mut self.budget)?.1)
    }

    /// The moments of the steps of runs that hold the root, once they have taken what lies downstream of it too.
    fn finish(&mut self, arrived: &Runs, shares: &[f64]) -> Result<[f64; 3]> {
        let mut means = [if shares.is_empty() { f64::NAN } else { 0.0 }; 3];
        for (index, (run, share)) in arrived.runs.iter().zip(shares).enumerate() {
            let mut steps = run.steps;
            if run.strong > 0 && !self.splitting.simulator.outcome_only {
                arrived.load(index, &mut self.runner);
                steps = self.walk(Corridor { low: 0, width: u64::MAX }, steps)?;
            }
            means.iter_mut().zip(1..).for_each(|(mean, power)| *mean += share * steps.powi(power));
        }
        Ok(means)
    }
}
