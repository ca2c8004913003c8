//! BiCGSTAB for the correction to a solution, in an inner product that divides each component by the solution's.

use rayon::prelude::*;

use crate::Result;
use crate::numeric::number::{Lanes, Real};
use crate::numeric::passes::{CHUNK, Pack, Sums, pass};
use crate::numeric::vector::Vector;

pub(in crate::exact) trait Operator<T> {
    /// The change of residual, negated, that a step causes.
    fn apply(&mut self, step: &[T], out: &mut [T]) -> Result<()>;

    /// Turns a step into the correction that it stands for. `spare` may be overwritten.
    fn precondition(&mut self, _step: &mut [T], _spare: &mut [T]) -> Result<()> {
        Ok(())
    }

    /// Iterations after which a cycle that has stopped improving is given up.
    fn stall(&self) -> usize;
}

/// The state of the iteration.
#[derive(Default)]
pub(in crate::exact) struct Bicgstab<T> {
    /// The size of each component of the solution when the iteration began.
    scale: Vector<T>,
    seed: u64,
    /// The iterations of the first cycle since the restart, or 0 before it.
    pace: usize,
    correction: Vector<T>,
    residual: Vector<T>,
    direction: Vector<T>,
    /// The operator applied to the direction, and to the residual.
    images: [Vector<T>; 2],
}

/// Everything is stored times this, which keeps small residuals of small values within the range of `f32`.
const UNIT: f64 = (1u64 << 40) as f64;
/// A residual is measured against the corrected value, but against no less than this share of the value at the start.
const LEAST_SCALE: f64 = 1e-3;
/// A cycle that keeps its direction may take this many more iterations than the first cycle did.
const SPARE_ITERATIONS: usize = 2;

impl<T: Real> Bicgstab<T> {
    pub fn new(len: usize) -> Result<Self> {
        let vector = || Vector::zeros(len);
        Ok(Self {
            scale: vector()?,
            seed: 0,
            pace: 0,
            correction: vector()?,
            residual: vector()?,
            direction: vector()?,
            images: [vector()?, vector()?],
        })
    }

    /// Begins afresh, for a solution near `x`.
    pub fn restart(&mut self, x: &[f64], floor: f64, residual: &[f64]) {
        self.seed += 1;
        self.pace = 0;
        store(&mut self.scale, x, floor);
        store(&mut self.direction, residual, 0.0);
    }

    /// Iterates from the true `residual` until it has shrunk by the factor `goal`, and returns the factor reached.
    ///
    /// Without a restart it keeps its direction, so correcting the residual's drift costs none of its momentum.
    /// Rounding can spoil that direction, so such a cycle gets no longer than the first one took.
    pub fn cycle(
        &mut self,
        operator: &mut (impl Operator<T> + ?Sized),
        true_residual: &[f64],
        goal: f64,
        report: &mut impl FnMut(f64),
    ) -> Result<f64> {
        let Self { scale, seed, pace, correction, residual, direction, images: [v, t] } = self;
        let seed = *seed;
        store(residual, true_residual, 0.0);
        let ([mut rho], first) = pass([correction], [residual, scale], move |at, [step], [r, x], sums| {
            *step = 0.0.into();
            sums.add([shadow(at, seed) * (r / x)]);
            sums.measure(r / x);
        });
        let mut left = 1.0;
        let mut peak = 1.0f64;
        let mut best = 1.0;
        let mut since_best = 0;
        let mut iterations = 0;
        let most = if *pace == 0 { usize::MAX } else { *pace + SPARE_ITERATIONS };
        // Below the rounding of its peak, the updated residual is no longer the true one.
        while left > goal.max(T::EPSILON / 2.0 * peak) && since_best < operator.stall() && iterations < most {
            iterations += 1;
            operator.apply(direction, v)?;
            let ([seen], _) = pass([], [v, scale], move |at, [], [v, x], sums| sums.add([shadow(at, seed) * (v / x)]));
            let alpha = rho / seen;
            if !alpha.is_finite() {
                break;
            }
            pass([residual], [v], move |_, [r], [v], _: &mut Sums<T, 0>| *r = *r - v * alpha.into());
            operator.apply(residual, t)?;
            let ([along, length, seen_r, seen_t], _) = pass(
                [],
                [t, residual, scale],
                #[inline(always)]
                move |at, [], [t, r, x], sums| {
                    // Squares of the residuals as they are could underflow.
                    let weight = Pack::from(1.0) / x;
                    let t = t * weight * (1.0 / first).into();
                    let r = r * weight * (1.0 / first).into();
                    sums.add([t * r, t * t, shadow(at, seed) * r, shadow(at, seed) * t]);
                },
            );
            let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
            let omega = finite(along / length);
            let next = (seen_r - omega * seen_t) * first;
            let beta = finite(next / rho * (alpha / omega));
            let ([], worst) = pass(
                [correction, residual, direction],
                [t, v, scale],
                #[inline(always)]
                move |_, [step, r, p], [t, v, x], sums| {
                    *step = *step + *p * alpha.into() + *r * omega.into();
                    *r = *r - t * omega.into();
                    *p = *r + (*p - v * omega.into()) * beta.into();
                    let size = (x + *step).zip(x, |now, _| now.abs()).at_least(x * LEAST_SCALE.into());
                    sums.measure(*r / size);
                },
            );
            rho = next;
            left = worst / first;
            (best, since_best) = if left < best { (left, 0) } else { (best, since_best + 1) };
            peak = peak.max(left);
            report(best);
            if beta == 0.0 {
                break;
            }
        }
        if *pace == 0 {
            *pace = iterations;
        }
        operator.precondition(correction, t)?;
        Ok(left)
    }

    /// Adds the correction to `x`. A value that would fall below `least` of itself is smaller than the cycle could
    /// resolve, and is left there: as a scale, too large is harmless.
    pub fn correct(&self, x: &mut [f64], least: f64) {
        let pairs = x.par_iter_mut().zip(&*self.correction).with_min_len(CHUNK);
        pairs.for_each(|(x, &step)| *x = (*x + step.into() / UNIT).max(*x * least));
    }
}

fn store<T: Real>(vector: &mut [T], values: &[f64], offset: f64) {
    let pairs = vector.par_iter_mut().zip(values).with_min_len(CHUNK);
    pairs.for_each(|(entry, value)| *entry = T::rounded((value + offset) * UNIT));
}

/// BiCGSTAB's fixed second vector: positive, so that it meets the slowest mode, and irregular, so that it meets all.
#[inline(always)]
fn shadow<T: Real>(at: usize, seed: u64) -> Pack<T> {
    let hash = (at as u64 + 1 + (seed << 40)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let level = ((hash ^ hash >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40) as i32;
    let pattern = [0.83, 0.19, 0.55, 1.0, 0.37, 0.71, 0.11, 0.62].map(|lane| T::rounded(lane * 0.5f64.powi(24)));
    Lanes(pattern) * f64::from(level).into()
}
