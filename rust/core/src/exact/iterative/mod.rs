//! The four equations by iteration, with a bound on the error.
//!
//! (I − P)⁻¹ has no negative entry, so residuals of at most τ·x leave an error of at most τ·(I − P)⁻¹x. For a
//! probability and for its time, (I − P)⁻¹x is at most x times the longest conditional time, since a flip takes at
//! least one step. Where most steps are idle that is too coarse, and (I − P)⁻¹x is itself solved for.

mod bicgstab;
pub(super) mod hypercube;
mod refinement;
pub(super) mod sparse;

use rayon::prelude::*;

pub(super) use self::refinement::Extra;
use self::refinement::{Equation, Goal, NEGLIGIBLE, Refiner, System};
use crate::error::SAMPLE_INSTEAD;
use crate::exact::solution::{Higher, Probes, Solved};
use crate::numeric::passes::largest;
use crate::numeric::vector::Vector;
use crate::{Control, Error, Result, Wide};

/// The error to work towards, and the largest that is still returned.
const AIM: f64 = 1e-9;
const WORST_ERROR: f64 = 1e-8;
/// The relative residual of the first attempt, which is enough unless runs are long.
const FIRST_TOLERANCE: f64 = 1e-13;
/// The least relative residual that is asked for, which is about the rounding of `f64`.
const LAST_TOLERANCE: f64 = 3e-16;
/// Units of progress for each of the four equations.
const SHARE: u64 = 250;
/// Above this error, the bound from the longest time is too coarse, and a tighter one is solved for.
const COARSE_ERROR: f64 = WORST_ERROR / 4.0;
/// The conditional time that the iteration begins from. Any positive guess will do.
const GUESSED_TIME: f64 = 100.0;
/// If |ln r| is below this, the first guess is that of neutral drift, since Moran's formula nears 0/0.
const NEARLY_NEUTRAL: f64 = 1e-9;

/// A probability, and that probability times its conditional time.
pub(super) struct Pair {
    pub probability: Vector,
    pub time: Vector,
    /// The longest conditional time.
    pub longest: f64,
    pub error: f64,
}

/// What is kept of a pair.
pub(super) struct Outcome {
    probed: Vec<[Wide; 2]>,
    time: Vector,
    longest: f64,
    error: f64,
}

impl Pair {
    /// What is kept, and the probabilities, whose memory may be used again.
    pub fn probed(self, probes: &Probes) -> (Outcome, Vector) {
        let Self { probability, time, longest, error } = self;
        let probed = probes.0.iter().map(|probe| [probability[probe.index].into(), time[probe.index].into()]).collect();
        (Outcome { probed, time, longest, error }, probability)
    }
}

pub(super) fn combine(fixation: Outcome, extinction: Outcome) -> Solved {
    Solved {
        probed: fixation.probed.iter().zip(extinction.probed).map(|(a, b)| [a[0], b[0], a[1], b[1]]).collect(),
        higher: Vec::new(),
        worst_fixation_time: fixation.longest,
        worst_absorption_time: largest(&fixation.time, &extinction.time, |fixing, dying| fixing + dying),
        error: fixation.error.max(extinction.error),
    }
}

struct Solver<'a, S> {
    system: &'a mut S,
    refiner: Refiner,
    probes: &'a Probes,
    control: &'a Control<'a>,
}

pub(super) fn solve<S: System>(system: &mut S, probes: &Probes, higher: bool, control: &Control) -> Result<Solved> {
    control.set_total(4 * SHARE);
    let mut solver = Solver { refiner: Refiner::new(system)?, system, probes, control };
    let guess = solver.system.guess()?;
    let mut fixation = solver.pair(0, guess)?;
    let higher = if higher { solver.higher(&mut fixation)? } else { Vec::new() };
    let (fixation, mut guess) = fixation.probed(probes);
    // 1 − fp is a start for the extinction probability, but has no digits where that is tiny.
    guess.par_iter_mut().for_each(|p| *p = (1.0 - *p).max(NEGLIGIBLE));
    let mut solved = Solved { higher, ..combine(fixation, solver.pair(1, guess)?.probed(probes).0) };
    // The states with negligible values can add this much.
    solved.error *= 1.0 + NEGLIGIBLE * solved.worst_absorption_time;
    vouch(solved.error)?;
    Ok(solved)
}

impl<S: System> Solver<'_, S> {
    fn wanted(&self, outcome: usize) -> Vec<usize> {
        self.probes.0.iter().filter(|probe| probe.possible[outcome]).map(|probe| probe.index).collect()
    }

    /// The higher moments at the probes. Their errors are added to that of `fixation`.
    ///
    /// The longest conditional time bounds (I − P)⁻¹x / x for these too, as a positive operator keeps such a bound.
    fn higher(&mut self, fixation: &mut Pair) -> Result<Vec<Higher<Wide>>> {
        let wanted = self.wanted(0);
        let longest = fixation.longest.max(1.0);
        let goal = Goal { tolerance: (AIM / longest).clamp(LAST_TOLERANCE, FIRST_TOLERANCE), wanted: &wanted };
        let mut probed = vec![[Wide::ZERO; 2]; self.probes.0.len()];
        let mut before = None::<Vector>;
        for order in 0..2 {
            let reward = before.as_ref().unwrap_or(&fixation.time);
            let mut moment = Vector::from_fn(reward.len(), |state| longest * reward[state])?;
            self.system.smooth(Equation::Steps(reward), &mut moment)?;
            let residual = self.refine(Equation::Steps(reward), &mut moment, goal, 1)?;
            fixation.error += residual
                * match residual * longest > COARSE_ERROR {
                    true => self.refiner.magnification(self.system, &moment, &wanted)?,
                    false => longest,
                };
            probed.iter_mut().zip(&self.probes.0).for_each(|(own, probe)| own[order] = moment[probe.index].into());
            before = Some(moment);
        }
        Ok(probed)
    }

    fn pair(&mut self, outcome: usize, mut probability: Vector) -> Result<Pair> {
        let wanted = self.wanted(outcome);
        if wanted.is_empty() {
            probability.fill(0.0);
            return Ok(Pair { time: Vector::zeros(probability.len())?, probability, longest: 0.0, error: 0.0 });
        }
        let mut time = Vector::default();
        let mut goal = Goal { tolerance: FIRST_TOLERANCE, wanted: &wanted };
        self.system.restrict(outcome, &mut probability);
        self.system.smooth(Equation::Probability(outcome), &mut probability)?;
        loop {
            let first = self.refine(Equation::Probability(outcome), &mut probability, goal, 2 * outcome)?;
            if time.is_empty() {
                time = Vector::from_fn(probability.len(), |state| GUESSED_TIME * probability[state])?;
                self.system.smooth(Equation::Steps(&probability), &mut time)?;
            }
            let second = self.refine(Equation::Steps(&probability), &mut time, goal, 2 * outcome + 1)?;
            let floor = goal.floor(&probability);
            let longest = largest(&time, &probability, |time, probability| time / probability.max(floor));
            // The error of the probability enters its time once, and the conditional time once more.
            let mut error = (2.0 * first + second) * longest.max(1.0);
            if error > AIM && goal.tolerance == FIRST_TOLERANCE {
                goal.tolerance = (AIM / 4.0 / longest).clamp(LAST_TOLERANCE, FIRST_TOLERANCE / 2.0);
                continue;
            }
            if error > COARSE_ERROR {
                let magnified = 2.0 * first * self.refiner.magnification(self.system, &probability, &wanted)?;
                error = error.min(magnified + second * self.refiner.magnification(self.system, &time, &wanted)?);
            }
            vouch(error)?;
            return Ok(Pair { probability, time, longest, error });
        }
    }

    fn refine(&mut self, equation: Equation, x: &mut [f64], goal: Goal, stage: usize) -> Result<f64> {
        let control = self.control;
        let mut report = |residual: f64| {
            let share = (residual.ln() / goal.tolerance.ln()).clamp(0.0, 1.0);
            let done = stage as u64 * SHARE + (SHARE as f64 * share) as u64;
            control.advance_to(done);
        };
        let residual = self.refiner.refine(self.system, equation, x, goal, &mut report)?;
        vouch(residual).map(|()| residual)
    }
}

/// Fails unless the relative `error` is small enough for the answer to be returned.
pub(super) fn vouch(error: f64) -> Result<()> {
    if error <= WORST_ERROR {
        return Ok(());
    }
    Err(Error::Convergence(format!(
        "the iterative solver cannot bound its relative error below {error:.1e}, and {WORST_ERROR:.0e} is required. \
         This happens when runs last very long, for example because of very light edges. Use \
         `method=\"elimination\"` on up to about 15 nodes, or {SAMPLE_INSTEAD}"
    )))
}

/// Moran's fixation probability for `k` mutants among `n`, as a first guess.
pub(super) fn well_mixed(r: f64, n: usize, k: usize) -> f64 {
    let n = n as f64;
    let k = k as f64;
    let log = r.ln();
    match log.abs() {
        _ if k == 0.0 || k == n => k / n,
        size if size < NEARLY_NEUTRAL => k / n,
        size => (-size * k).exp_m1() / (-size * n).exp_m1() * (log.min(0.0) * (n - k)).exp(),
    }
}
