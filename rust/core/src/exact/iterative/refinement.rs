//! Iterative refinement, until every component is accurate relative to its own size.
//!
//! Residuals are always computed in `f64`. The corrections are found in `f32` for as long as that works, because the
//! iteration is bound by memory traffic.

use super::bicgstab::{Bicgstab, Operator};
use crate::Result;
use crate::numeric::passes::{Pack, Sums, largest, pass};
use crate::numeric::vector::Vector;

/// A value this far below all the wanted ones needs no relative accuracy of its own.
pub(in crate::exact) const NEGLIGIBLE: f64 = 1e-12;
/// Refinement ends after this many cycles, with whatever residual it has reached.
const MOST_CYCLES: usize = 60;
/// How many cycles in a row may fail to halve the best residual.
const PATIENCE: usize = 6;
/// What one cycle in `f32` is asked to gain, and the smallest scale that it can hold.
const SINGLE_GAIN: f64 = 1e-3;
const SINGLE_FLOOR: f64 = 1e-30;
/// What a correction in `f64` is trusted to gain.
const DOUBLE_GAIN: f64 = 1e-7;
/// Above this relative residual, the values may be wrong by orders of magnitude.
const FAR_OFF: f64 = 1e-3;
/// Below this relative residual, only rounding is left.
const AT_ROUNDING: f64 = 2e-15;
/// A cycle aims at this share of the tolerance, so that one more is seldom needed.
const AIM: f64 = 0.7;
/// A cycle leaves at most this share of the residual, so that it is worth its set-up.
const LEAST_GAIN: f64 = 0.125;
/// An iteration goes on where it stopped if the true residual is within this factor of the one that it promised.
const AS_PROMISED: f64 = 30.0;
/// A cycle has failed if it misses its gain by this factor.
const MISSED: f64 = 10.0;
/// The least scale of a value, which keeps relative residuals clear of underflow.
const LEAST_FLOOR: f64 = 1e-280;
/// The relative residual for [`Refiner::magnification`], which is only a factor in a bound on the error.
const MAGNIFICATION_TOLERANCE: f64 = 1e-9;

/// The equations x = P·x + wait·reward, where P is the chain of flips and `wait` the mean steps until the next.
#[derive(Clone, Copy)]
pub(in crate::exact) enum Equation<'a> {
    /// No reward, and x = 1 at fixation (0) or at extinction (1).
    Probability(usize),
    /// No reward, and x = 0 at both ends. Only the values at anchors, where a system has them, are positive.
    Anchored,
    /// This reward for each step.
    Steps(&'a [f64]),
    /// This reward for each flip, so wait = 1.
    Flips(&'a [f64]),
}

impl<'a> Equation<'a> {
    /// The reward, and whether it is for each step.
    pub fn reward(self) -> Option<(&'a [f64], bool)> {
        match self {
            Self::Probability(_) | Self::Anchored => None,
            Self::Steps(reward) => Some((reward, true)),
            Self::Flips(reward) => Some((reward, false)),
        }
    }
}

/// What only a hard chain needs memory for.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::exact) enum Extra {
    /// Corrections in `f64`.
    Double,
    /// The vector of [`Refiner::magnification`].
    Magnification,
}

impl Extra {
    pub const ALL: [Self; 2] = [Self::Double, Self::Magnification];
}

pub(in crate::exact) trait System: Operator<f64> + Send {
    /// The relative rounding error of a residual.
    const ROUNDING: f64;

    /// This many entries at the front of a vector over the states determine the others.
    fn n_unknowns(&self) -> usize;
    /// A rough fixation probability for each state.
    fn guess(&self) -> Result<Vector>;
    /// Sets `x` to 0 in the states from which the outcome is impossible. Iteration keeps those zeros exact.
    fn restrict(&self, outcome: usize, x: &mut [f64]);
    /// A few Gauss–Seidel passes.
    fn smooth(&mut self, equation: Equation, x: &mut [f64]) -> Result<()>;
    /// Completes `x` from its unknowns, and gives their residuals.
    fn residual(&mut self, equation: Equation, x: &mut [f64], residual: &mut [f64]) -> Result<()>;
    /// Fails if the memory does not reach, unless the system has counted on every extra from the start.
    fn afford(&mut self, _extra: Extra) -> Result<()> {
        Ok(())
    }
    /// The operator in `f32`, if the system has one.
    fn single(&mut self) -> Option<&mut dyn Operator<f32>> {
        None
    }
}

/// The relative residual to reach, and the states whose values are wanted.
#[derive(Clone, Copy)]
pub(in crate::exact) struct Goal<'a> {
    pub tolerance: f64,
    pub wanted: &'a [usize],
}

impl Goal<'_> {
    /// What is added to each value of `x` when it serves as a scale.
    pub fn floor(self, x: &[f64]) -> f64 {
        (NEGLIGIBLE * self.wanted.iter().map(|&state| x[state]).fold(1.0, f64::min)).max(LEAST_FLOOR)
    }
}

enum Corrector {
    Single(Bicgstab<f32>),
    Double(Bicgstab<f64>),
}

impl Corrector {
    fn double(system: &mut impl System) -> Result<Self> {
        system.afford(Extra::Double)?;
        Ok(Self::Double(Bicgstab::new(system.n_unknowns())?))
    }
}

/// The vectors of the iteration, allocated once for all the equations.
pub(in crate::exact) struct Refiner {
    residual: Vector,
    corrector: Corrector,
    /// Whether a cycle in `f32` may keep the last one's direction. On a slow chain that fails, and is not tried again.
    may_continue: bool,
}

impl Refiner {
    pub fn new(system: &mut impl System) -> Result<Self> {
        let len = system.n_unknowns();
        let corrector = match system.single() {
            Some(_) => Corrector::Single(Bicgstab::new(len)?),
            None => Corrector::double(system)?,
        };
        Ok(Self { residual: Vector::zeros(len)?, corrector, may_continue: true })
    }

    /// Improves `x` until each residual is below the tolerance times its own value, or until that stops working.
    /// Returns the largest such ratio, and tells `report` of it on the way.
    pub fn refine<S: System>(
        &mut self,
        system: &mut S,
        equation: Equation,
        x: &mut [f64],
        goal: Goal,
        report: &mut impl FnMut(f64),
    ) -> Result<f64> {
        let mut best = f64::INFINITY;
        let mut idle = 0;
        let mut promised = 0.0;
        let n = system.n_unknowns();
        let mut faltered = false;
        let mut continued = false;
        for cycle in 0.. {
            system.residual(equation, x, &mut self.residual)?;
            let floor = goal.floor(x);
            let measure =
                move |_, _: &mut _, [r, x]: [Pack<f64>; 2], sums: &mut Sums<f64, 0>| sums.measure(r / (x + floor));
            let (_, worst) = pass([], [&self.residual, x], measure);
            // While values shrink towards the truth by decades, their relative residuals stay large.
            idle = if worst < best / 2.0 || worst > FAR_OFF { 0 } else { idle + 1 };
            let at_rounding = worst < AT_ROUNDING && idle > 0;
            if worst <= goal.tolerance || !worst.is_finite() || at_rounding || idle >= PATIENCE || cycle == MOST_CYCLES
            {
                return Ok(worst + S::ROUNDING);
            }
            // On a stiff chain, rounding in `f32` spoils even a cycle that starts afresh.
            faltered |= floor < SINGLE_FLOOR || cycle > 1 && worst > best / 2.0 && !continued;
            if faltered && matches!(self.corrector, Corrector::Single(_)) {
                // The old vectors go before the new ones come.
                self.corrector = Corrector::Double(Bicgstab::default());
                self.corrector = Corrector::double(system)?;
            }
            best = best.min(worst);
            let gain = (AIM * goal.tolerance / worst).min(LEAST_GAIN);
            let report = &mut |left| report(left * worst);
            match (&mut self.corrector, system.single()) {
                (Corrector::Single(iteration), Some(operator)) => {
                    continued = self.may_continue && worst <= AS_PROMISED * promised;
                    if !continued {
                        iteration.restart(&x[..n], floor, &self.residual);
                    }
                    let gain = gain.max(SINGLE_GAIN);
                    let left = iteration.cycle(operator, &self.residual, gain, report)?;
                    let failed = left > MISSED * gain;
                    promised = left * worst;
                    faltered = failed && !continued;
                    self.may_continue &= !(failed && continued);
                    if left < 1.0 {
                        iteration.correct(&mut x[..n], SINGLE_GAIN);
                    }
                }
                (Corrector::Double(iteration), _) => {
                    iteration.restart(&x[..n], floor, &self.residual);
                    iteration.cycle(system, &self.residual, gain, report)?;
                    iteration.correct(&mut x[..n], DOUBLE_GAIN);
                    if worst > FAR_OFF && cycle > 0 {
                        system.smooth(equation, x)?;
                    }
                }
                (Corrector::Single(_), None) => unreachable!("the system had an operator in f32"),
            }
        }
        unreachable!("the last cycle returns")
    }

    /// A bound on (I − P)⁻¹x / x over the states.
    pub fn magnification(&mut self, system: &mut impl System, x: &[f64], wanted: &[usize]) -> Result<f64> {
        system.afford(Extra::Magnification)?;
        let mut total = Vector::from_fn(x.len(), |state| x[state])?;
        let goal = Goal { tolerance: MAGNIFICATION_TOLERANCE, wanted };
        let residual = self.refine(system, Equation::Flips(x), &mut total, goal, &mut |_| ())?;
        let floor = goal.floor(x);
        let ratio = largest(&total, x, |total, x| total / x.max(floor));
        // The residual is at most this share of x, so the true solution is at most 1/(1 − share) times the found one.
        let share = residual * ratio;
        Ok(if share < 0.5 { ratio / (1.0 - share) } else { f64::INFINITY })
    }
}
