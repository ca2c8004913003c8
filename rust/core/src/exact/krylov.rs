//! BiCGSTAB, scaled and restarted so that every component is accurate relative to its own size.

use super::passes::{Pack, Sums, pass};
use super::vector::Vector;
use crate::Result;
use crate::number::Lanes;

/// A value this far below all the wanted ones needs no relative accuracy of its own.
pub(super) const NEGLIGIBLE: f64 = 1e-12;
const MOST_CYCLES: usize = 60;
/// How many cycles in a row may fail to halve the best residual.
const PATIENCE: usize = 6;

/// The equations x = P·x + wait·reward, where P is the chain of flips and `wait` the mean steps until the next.
#[derive(Clone, Copy)]
pub(super) enum Equation<'a> {
    /// No reward, and x = 1 at fixation (0) or at extinction (1).
    Probability(usize),
    /// This reward for each step.
    Steps(&'a [f64]),
    /// This reward for each flip, so wait = 1.
    Flips(&'a [f64]),
}

pub(super) trait System: Send {
    /// The relative rounding error of a residual.
    const ROUNDING: f64;

    /// This many entries at the front of a vector over the states determine the others.
    fn n_unknowns(&self) -> usize;
    /// Iterations after which a cycle that has stopped improving is restarted.
    fn stall(&self) -> usize;
    /// A rough fixation probability for each state.
    fn guess(&self) -> Vector;
    /// Sets `x` to 0 in the states from which the outcome is impossible. Iteration keeps those zeros exact.
    fn restrict(&self, outcome: usize, x: &mut [f64]);
    /// A few Gauss–Seidel sweeps.
    fn smooth(&mut self, equation: Equation, x: &mut [f64]) -> Result<()>;
    /// Completes `x` from its unknowns, and gives their residuals.
    fn residual(&mut self, equation: Equation, x: &mut [f64], residual: &mut [f64]) -> Result<()>;
    /// The change of residual, negated, that the correction `precondition(step)` would cause.
    fn apply(&mut self, step: &[f64], out: &mut [f64]) -> Result<()>;
    /// Turns a step into the correction that it stands for. `spare` may be overwritten.
    fn precondition(&mut self, _step: &mut [f64], _spare: &mut [f64]) -> Result<()> {
        Ok(())
    }
}

/// The relative residual to reach, and the states whose values are wanted.
#[derive(Clone, Copy)]
pub(super) struct Goal<'a> {
    pub tolerance: f64,
    pub wanted: &'a [usize],
}

impl Goal<'_> {
    /// What is added to each value of `x` when it serves as a scale.
    pub fn floor(self, x: &[f64]) -> f64 {
        (NEGLIGIBLE * self.wanted.iter().map(|&state| x[state]).fold(1.0, f64::min)).max(1e-280)
    }
}

/// The vectors of the iteration, allocated once for all the equations.
pub(super) struct Krylov {
    correction: Vector,
    residual: Vector,
    direction: Vector,
    /// The operator applied to the direction, and to the residual.
    images: [Vector; 2],
}

impl Krylov {
    pub fn new(len: usize) -> Self {
        let vector = || Vector::zeros(len);
        Self { correction: vector(), residual: vector(), direction: vector(), images: [vector(), vector()] }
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
        let (mut best, mut idle, n) = (f64::INFINITY, 0, system.n_unknowns());
        let tolerance = goal.tolerance;
        for cycle in 0.. {
            system.residual(equation, x, &mut self.residual)?;
            let floor = goal.floor(x);
            let measure =
                move |_, _: &mut _, [r, x]: [Pack; 2], sums: &mut Sums<0>| sums.measure(r / (x + floor.into()));
            let (_, worst) = pass([], [&self.residual, x], measure);
            // While values shrink towards the truth by decades, their relative residuals stay large.
            idle = if worst < best / 2.0 || worst > 1e-3 { 0 } else { idle + 1 };
            best = best.min(worst);
            let at_rounding = worst < 2e-15 && idle > 0;
            if worst <= tolerance || !worst.is_finite() || at_rounding || idle >= PATIENCE || cycle == MOST_CYCLES {
                return Ok(worst + S::ROUNDING);
            }
            let aim = (0.7 * tolerance).min(worst / 8.0);
            self.cycle(system, (&x[..n], floor), cycle as u64, worst, aim, report)?;
            system.precondition(&mut self.correction, &mut self.direction)?;
            // A value that falls this far is smaller than the cycle could resolve. As a scale, too large is harmless.
            pass([&mut x[..n]], [&self.correction], move |_, [x], [step], _: &mut Sums<0>| {
                *x = (*x + step).at_least(*x * 1e-7.into());
            });
            if worst > 1e-3 && cycle > 0 {
                system.smooth(equation, x)?;
            }
        }
        unreachable!("the last cycle returns")
    }

    /// BiCGSTAB on the correction to `x`, in the inner product that divides each component by that of `x`.
    fn cycle(
        &mut self,
        system: &mut impl System,
        (x, floor): (&[f64], f64),
        seed: u64,
        first: f64,
        goal: f64,
        report: &mut impl FnMut(f64),
    ) -> Result<()> {
        let Self { correction, residual, direction, images: [v, t] } = self;
        let floor = Pack::from(floor);
        let ([mut rho], _) = pass([correction, direction], [residual, x], move |at, [step, p], [r, x], sums| {
            (*step, *p) = (0.0.into(), r);
            sums.add([shadow(at, seed) * r * weight(x + floor)]);
        });
        let (mut peak, mut best, mut since_best) = (first, first, 0);
        while since_best < system.stall() {
            system.apply(direction, v)?;
            let ([seen], _) =
                pass([], [v, x], move |at, [], [v, x], sums| sums.add([shadow(at, seed) * v * weight(x + floor)]));
            let alpha = rho / seen;
            if !alpha.is_finite() {
                break;
            }
            pass([residual], [v], move |_, [r], [v], _: &mut Sums<0>| *r = *r - v * alpha.into());
            system.apply(residual, t)?;
            let ([along, length, seen_r, seen_t], _) = pass(
                [],
                [t, residual, x],
                #[inline(always)]
                move |at, [], [t, r, x], sums| {
                    let (t, r) = (t * weight(x + floor), r * weight(x + floor));
                    sums.add([t * r, t * t, shadow(at, seed) * r, shadow(at, seed) * t]);
                },
            );
            let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
            let omega = finite(along / length);
            let next = seen_r - omega * seen_t;
            let beta = finite(next / rho * (alpha / omega));
            let ([], worst) = pass(
                [correction, residual, direction],
                [t, v, x],
                #[inline(always)]
                move |_, [step, r, p], [t, v, x], sums| {
                    *step = *step + *p * alpha.into() + *r * omega.into();
                    *r = *r - t * omega.into();
                    *p = *r + (*p - v * omega.into()) * beta.into();
                    sums.measure(*r * weight((x + *step).at_least(x * 1e-3.into()) + floor));
                },
            );
            (rho, peak) = (next, peak.max(worst));
            (best, since_best) = if worst < best { (worst, 0) } else { (best, since_best + 1) };
            report(best);
            // Below 1e-16 of its peak, the updated residual is no longer the true one.
            if worst <= goal.max(1e-16 * peak) || beta == 0.0 {
                break;
            }
        }
        Ok(())
    }
}

/// Between 1/x and 1.125/x, by negating the exponent. A weight need only be fixed and of the right size.
#[inline(always)]
fn weight(x: Pack) -> Pack {
    x.zip(x, |x, _| f64::from_bits((2046u64 << 52).wrapping_sub(x.to_bits())))
}

/// BiCGSTAB's fixed second vector: positive, so that it meets the slowest mode, and irregular, so that it meets all.
#[inline(always)]
fn shadow(at: usize, seed: u64) -> Pack {
    let hash = (at as u64 + 1 + (seed << 40)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let level = ((hash ^ hash >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40) as i32;
    Lanes([0.83, 0.19, 0.55, 1.0]) * (f64::from(level) * 0.5f64.powi(24)).into()
}
