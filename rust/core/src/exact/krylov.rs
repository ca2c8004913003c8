//! BiCGSTAB, scaled and restarted so that every component is accurate relative to its own size.

use rayon::prelude::*;

use crate::Result;
use crate::number::Lanes;
use crate::simd::vectorised;

/// A value this far below all the wanted ones needs no relative accuracy of its own.
pub(super) const NEGLIGIBLE: f64 = 1e-12;
/// Vectors are padded to a multiple of this length.
pub(super) const WIDTH: usize = 8;
/// Sums are made in chunks of a fixed length and added in order, so they do not depend on the threads.
const CHUNK: usize = 1 << 13;
const MOST_CYCLES: usize = 60;
/// How many cycles in a row may fail to halve the best residual.
const PATIENCE: usize = 6;

type Pack = Lanes<WIDTH>;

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
    fn guess(&self) -> Vec<f64>;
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
    correction: Vec<f64>,
    residual: Vec<f64>,
    direction: Vec<f64>,
    /// The operator applied to the direction, and to the residual.
    images: [Vec<f64>; 2],
}

impl Krylov {
    pub fn new(len: usize) -> Self {
        let vector = || vec![0.0; len];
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
            let [_, _, worst] = sweep([], [&self.residual, x], |_, [], [r, x]| measured(r / (x + floor.into())));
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
            sweep([&mut x[..n]], [&self.correction], |_, [x], [step]| {
                *x = (*x + step).at_least(*x * 1e-7.into());
                nothing()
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
        let scale = |x: Pack| x + floor.into();
        let shadow = |at: usize| shadow(at, seed);
        let [mut rho, _, _] = sweep([correction, direction], [residual, x], |at, [step, p], [r, x]| {
            (*step, *p) = (0.0.into(), r);
            [shadow(at) * r / scale(x), 0.0.into(), 0.0.into()]
        });
        let (mut peak, mut best, mut since_best) = (first, first, 0);
        while since_best < system.stall() {
            system.apply(direction, v)?;
            let alpha =
                rho / sweep([], [v, x], |at, [], [v, x]| [shadow(at) * v / scale(x), 0.0.into(), 0.0.into()])[0];
            if !alpha.is_finite() {
                break;
            }
            sweep([residual], [v], |_, [r], [v]| {
                *r = *r - v * alpha.into();
                nothing()
            });
            system.apply(residual, t)?;
            let [along, length, _] = sweep([], [t, residual, x], |_, [], [t, r, x]| {
                let weight = Pack::from(1.0) / scale(x);
                [(t * weight) * (r * weight), (t * weight) * (t * weight), 0.0.into()]
            });
            let omega = if (along / length).is_finite() { along / length } else { 0.0 };
            let [next, _, worst] = sweep([correction, residual], [direction, t, x], |at, [step, r], [p, t, x]| {
                *step = *step + p * alpha.into() + *r * omega.into();
                *r = *r - t * omega.into();
                let now = (x + *step).at_least(x * 1e-3.into());
                [shadow(at) * *r / scale(x), 0.0.into(), measured(*r / scale(now))[2]]
            });
            let beta = next / rho * (alpha / omega);
            (rho, peak) = (next, peak.max(worst));
            (best, since_best) = if worst < best { (worst, 0) } else { (best, since_best + 1) };
            report(best);
            // Below 1e-16 of its peak, the updated residual is no longer the true one.
            if worst <= goal.max(1e-16 * peak) || !beta.is_finite() {
                break;
            }
            sweep([direction], [residual, v], |_, [p], [r, v]| {
                *p = r + (*p - v * omega.into()) * beta.into();
                nothing()
            });
        }
        Ok(())
    }
}

#[inline(always)]
fn nothing() -> [Pack; 3] {
    [0.0.into(); 3]
}

/// Terms whose maximum is the largest magnitude in `values`, with NaN counted as infinite.
#[inline(always)]
fn measured(values: Pack) -> [Pack; 3] {
    [0.0.into(), 0.0.into(), values.zip(f64::INFINITY.into(), |a, inf| if a.abs() < inf { a.abs() } else { inf })]
}

/// BiCGSTAB's fixed second vector: positive, so that it meets the slowest mode, and irregular, so that it meets all.
#[inline(always)]
fn shadow(at: usize, seed: u64) -> Pack {
    let hash = (at as u64 + 1 + (seed << 40)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let level = ((hash ^ hash >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40) as i32;
    Lanes([0.83, 0.19, 0.55, 1.0, 0.31, 0.71, 0.11, 0.43]) * (f64::from(level) * 0.5f64.powi(24)).into()
}

/// One parallel pass over vectors. `body` gives three terms for each pack: two to add up, and one to maximise.
fn sweep<const W: usize, const R: usize>(
    written: [&mut [f64]; W],
    read: [&[f64]; R],
    body: impl Fn(usize, &mut [Pack; W], [Pack; R]) -> [Pack; 3] + Sync,
) -> [f64; 3] {
    let len = read[0].len();
    let mut rest = written.map(|vector| vector.chunks_mut(CHUNK));
    let chunks: Vec<[&mut [f64]; W]> =
        (0..len.div_ceil(CHUNK)).map(|_| rest.each_mut().map(|chunks| chunks.next().unwrap_or_default())).collect();
    let parts = chunks.into_par_iter().enumerate().map(|(chunk, written)| {
        let range = chunk * CHUNK..len.min((chunk + 1) * CHUNK);
        let packs = range.len() / WIDTH;
        let read = read.map(|vector| vector[range.clone()].as_chunks::<WIDTH>().0);
        let written = written.map(|vector| vector.as_chunks_mut::<WIDTH>().0);
        vectorised(
            #[inline(always)]
            || {
                let mut totals = nothing();
                for pack in 0..packs {
                    let (mut outputs, mut inputs) = ([Pack::from(0.0); W], [Pack::from(0.0); R]);
                    (0..W).for_each(|vector| outputs[vector] = Lanes(written[vector][pack]));
                    (0..R).for_each(|vector| inputs[vector] = Lanes(read[vector][pack]));
                    let terms = body(range.start / WIDTH + pack, &mut outputs, inputs);
                    (0..W).for_each(|vector| written[vector][pack] = outputs[vector].0);
                    totals = [totals[0] + terms[0], totals[1] + terms[1], totals[2].at_least(terms[2])];
                }
                totals
            },
        )
    });
    let mut totals = [0.0f64; 3];
    for [first, second, most] in parts.collect::<Vec<_>>() {
        totals[0] += first.0.iter().sum::<f64>();
        totals[1] += second.0.iter().sum::<f64>();
        totals[2] = most.0.into_iter().fold(totals[2], f64::max);
    }
    totals
}
