//! The pair equations by iteration, with a bound on the error.
//!
//! The inverse of the matrix has no negative entry. So if the residual and what rounding may hide in it, together the
//! *slack*, are at most τ·b in every pair, each θ is right to a relative τ. Where that is too coarse, the error that the
//! slack can cause is itself solved for.

use rayon::prelude::*;

use super::krylov::Krylov;
use super::product::Product;
use super::{Judge, Source, WORST_ERROR};
use crate::numeric::passes::largest;
use crate::numeric::vector::Vector;
use crate::{Control, Graph, Result};

/// The relative error that is aimed at.
const GOAL: f64 = 1e-9;
const MOST_CYCLES: usize = 12;
const PROGRESS_UNITS: u64 = 1000;

/// θ and the relative error of what is wanted of it, unless the iteration failed.
pub(super) fn solve(
    parents: &Graph,
    source: &Source,
    judge: Judge,
    control: &Control,
) -> Result<Option<(Vec<f64>, f64)>> {
    control.set_total(PROGRESS_UNITS);
    let product = Product::new(parents, control)?;
    let shape = product.shape;
    let mut solver = Solver { krylov: Krylov::new(shape.len())?, product, control };
    let least = least_of(source);
    let mut found = solver.begin(shape.filled(|u, v| source.at(u, v))?)?;
    solver.refine(&mut found, GOAL * least.unwrap_or(1e-3))?;
    if least.is_some() {
        let error = shape.pairs().fold(0.0f64, |worst, (u, v, at)| worst.max(found.slack(at) / source.at(u, v)));
        if error <= WORST_ERROR {
            return Ok(Some((found.into_values(), error + 16.0 * f64::EPSILON)));
        }
    }
    // The coalescence times, roughly, bound the error that any slack of at most 1 can cause.
    let mut times = solver.begin(shape.filled(|_, _| 1.0)?)?;
    solver.refine(&mut times, 0.01)?;
    if times.largest_slack() > 0.5 {
        return Ok(None);
    }
    let mut ones = times.into_values();
    ones.par_iter_mut().for_each(|time| *time *= 2.0);
    let goal = GOAL / judge(&found.values, &ones)?;
    solver.refine(&mut found, goal)?;
    let slack = Vector::from_fn(shape.len(), |at| found.slack(at))?;
    let (values, mut errors) = (found.into_values(), solver.begin(slack)?);
    solver.refine(&mut errors, goal)?;
    let left = errors.largest_slack();
    errors.values.par_iter_mut().zip(&*ones).for_each(|(error, time)| *error = error.abs() + left * time);
    let error = judge(&values, &errors.values)? + 16.0 * f64::EPSILON;
    Ok(values.iter().all(|value| value.is_finite()).then_some((values, error)))
}

/// The least entry of b, if none is 0.
fn least_of(source: &Source) -> Option<f64> {
    let Source::Sum(entries) = source else { return None };
    let mut sorted = entries.clone();
    sorted.sort_by(f64::total_cmp);
    Some(sorted[0] + sorted[1]).filter(|&least| least > 0.0)
}

/// A sum of corrections. Its residual is kept up to date from each, and so escapes the rounding of the sum.
struct Solution {
    values: Vector,
    residual: Vector,
    /// A bound on the rounding error of the residual.
    rounding: Vector,
}

impl Solution {
    fn slack(&self, at: usize) -> f64 {
        self.residual[at].abs() + self.rounding[at]
    }

    fn largest_slack(&self) -> f64 {
        largest(&self.residual, &self.rounding, |residual, rounding| residual.abs() + rounding)
    }

    fn into_values(self) -> Vec<f64> {
        self.values.into_vec()
    }
}

struct Solver<'a> {
    product: Product<'a>,
    krylov: Krylov,
    control: &'a Control<'a>,
}

impl Solver<'_> {
    fn begin(&self, source: Vector) -> Result<Solution> {
        Ok(Solution { values: Vector::zeros(source.len())?, rounding: Vector::zeros(source.len())?, residual: source })
    }

    /// Corrects the solution until no residual exceeds `goal`, or until that stops helping.
    fn refine(&mut self, solution: &mut Solution, goal: f64) -> Result<()> {
        let Self { product, krylov, control } = self;
        let (shape, size) = (product.shape, |residual: &[f64]| largest(residual, residual, |entry, _| entry.abs()));
        let first = size(&solution.residual);
        let (mut left, mut setbacks) = (first, 0);
        for _ in 0..MOST_CYCLES {
            if left <= goal || setbacks == 2 {
                break;
            }
            let rate = |u: usize, v: usize| product.leaving[u] + product.leaving[v];
            let scaled = shape.filled(|u, v| solution.residual[shape.at(u, v)] / rate(u, v) / left)?;
            krylov.cycle(product, scaled, 0.5 * goal / left, |now| {
                let share = (first / (now * left)).ln() / (first / goal).ln();
                let units = ((share * 0.95 * PROGRESS_UNITS as f64) as u64).min(PROGRESS_UNITS - 1);
                control.advance(units.saturating_sub(control.progress().0));
            })?;
            let Krylov { correction, images: [change, sizes], .. } = krylov;
            if !correction.par_iter().all(|entry| entry.is_finite()) {
                break;
            }
            correction.par_iter_mut().for_each(|entry| *entry *= left);
            product.differences(correction, change)?;
            product.sizes(correction, sizes)?;
            let Solution { values, residual, rounding } = solution;
            let bound = shape.filled(|u, v| {
                let (at, roundings) = (shape.at(u, v), product.terms(u).max(product.terms(v)) + 6);
                rounding[at] + f64::EPSILON * (roundings as f64 * sizes[at] + residual[at].abs())
            })?;
            *rounding = bound;
            values.par_iter_mut().zip(&**correction).for_each(|(value, step)| *value += step);
            residual.par_iter_mut().zip(&**change).for_each(|(entry, step)| *entry -= step);
            let now = size(residual);
            (left, setbacks) = (now, setbacks + usize::from(now > left / 2.0));
        }
        Ok(())
    }
}
