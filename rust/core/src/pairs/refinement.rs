//! The pair equations by iteration, with a bound on the error.
//!
//! The inverse of the matrix has no negative entry. So if the residual and what rounding may hide in it, together the
//! *slack*, are at most τ·b in every pair, each θ is right to a relative τ. Where that is too coarse, the error that
//! the slack can cause is itself solved for.

use rayon::prelude::*;

use super::krylov::{Corrector, Krylov};
use super::product::Product;
use super::{Judge, Source, WORST_ERROR};
use crate::numeric::passes::{Sums, pass};
use crate::numeric::vector::Vector;
use crate::{Control, Graph, Result};

/// The relative error that is aimed at.
const GOAL: f64 = 2e-9;
/// Refinement ends after this many cycles, with whatever residual it has reached.
const MOST_CYCLES: usize = 40;
/// The iteration is given up after this many cycles that brought no gain.
const MOST_SETBACKS: usize = 3;
/// A cycle aims at this share of the goal, so that one more is seldom needed.
const AIM: f64 = 0.4;
/// A residual within this factor of what the iteration expects is no setback.
const AS_EXPECTED: f64 = 4.0;
const PROGRESS_UNITS: u64 = 1000;
/// Progress is shown up to this share, since the error must still be bounded afterwards.
const SHOWN_PROGRESS: f64 = 0.95;
/// The first goal for the residual where some entry of b is 0, so that no relative goal can be set.
const ABSOLUTE_GOAL: f64 = 1e-13;
/// The goal for the residual of the coalescence times that serve only to bound the error.
const ROUGH_GOAL: f64 = 0.01;
/// The relative error that is allowed for the rounding of the inputs and of the sum of the corrections.
const ROUNDING: f64 = 32.0 * f64::EPSILON;
/// The roundings in one pair's equation beside those of its moves.
const FURTHER_TERMS: usize = 6;

/// θ and the relative error of what is wanted of it, unless the iteration failed.
pub(super) fn solve(
    parents: &Graph,
    source: &Source,
    judge: Judge,
    control: &Control,
) -> Result<Option<(Vec<f64>, f64)>> {
    control.set_total(PROGRESS_UNITS);
    let mut solver = Solver::new(parents, control)?;
    let shape = solver.product.shape;
    let least = least_of(source);
    let mut found = solver.begin(shape.filled(|u, v| source.at(u, v))?)?;
    solver.refine(&mut found, least.map_or(ABSOLUTE_GOAL, |least| GOAL * least))?;
    if let Some(error) = least.map(|least| found.largest_slack() / least).filter(|&error| error <= WORST_ERROR) {
        return Ok(Some((found.into_values(), error + ROUNDING)));
    }
    // The coalescence times, roughly, bound the error that any slack of at most 1 can cause.
    let mut times = solver.begin(shape.filled(|_, _| 1.0)?)?;
    solver.refine(&mut times, ROUGH_GOAL)?;
    // With a slack of at most 1/2, the true times are at most twice those found.
    if times.largest_slack() > 0.5 {
        return Ok(None);
    }
    let mut ones = times.into_values();
    ones.par_iter_mut().for_each(|time| *time *= 2.0);
    let goal = GOAL / judge(&found.values, &ones)?;
    solver.refine(&mut found, goal)?;
    let slack = Vector::from_fn(shape.len(), |at| found.slack(at))?;
    let values = found.into_values();
    let mut errors = solver.begin(slack)?;
    solver.refine(&mut errors, goal)?;
    let left = errors.largest_slack();
    errors.values.par_iter_mut().zip(&*ones).for_each(|(error, time)| *error = error.abs() + left * time);
    let error = judge(&values, &errors.values)? + ROUNDING;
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
    /// Bounds on the rounding error of the residual: one for all pairs, and where that is too coarse one for each.
    rounding: f64,
    roundings: Option<Vector>,
}

impl Solution {
    fn slack(&self, at: usize) -> f64 {
        self.residual[at].abs() + self.rounding + self.roundings.as_ref().map_or(0.0, |each| each[at])
    }

    fn largest_slack(&self) -> f64 {
        self.rounding + size(&self.residual) + self.roundings.as_deref().map_or(0.0, size)
    }

    fn into_values(self) -> Vec<f64> {
        self.values.into_vec()
    }
}

/// The largest magnitude of an entry, with NaN counted as infinite.
fn size(vector: &[f64]) -> f64 {
    pass([], [vector], |_, [], [entry], sums: &mut Sums<f64, 0>| sums.measure(entry)).1
}

struct Solver<'a> {
    parents: &'a Graph,
    product: Product<'a, f64>,
    /// Corrections are found in `f32` for as long as that works, because the iteration is bound by memory traffic.
    corrector: Option<Box<dyn Corrector + 'a>>,
    precise: bool,
    correction: Vector,
    change: Vector,
    control: &'a Control<'a>,
}

impl<'a> Solver<'a> {
    fn new(parents: &'a Graph, control: &'a Control<'a>) -> Result<Self> {
        let product = Product::new(parents, control)?;
        let correction = Vector::zeros(product.shape.len())?;
        let change = Vector::zeros(product.shape.len())?;
        Ok(Self { parents, product, corrector: None, precise: false, correction, change, control })
    }

    fn begin(&self, source: Vector) -> Result<Solution> {
        Ok(Solution { values: Vector::zeros(source.len())?, residual: source, rounding: 0.0, roundings: None })
    }

    /// Corrects the solution until no residual exceeds `goal`, or until that stops helping.
    fn refine(&mut self, solution: &mut Solution, goal: f64) -> Result<()> {
        let first = size(&solution.residual);
        let control = self.control;
        let report = |now: f64| {
            let share = (first / now).ln() / (first / goal).ln();
            let units = ((share * SHOWN_PROGRESS * PROGRESS_UNITS as f64) as u64).min(PROGRESS_UNITS - 1);
            control.advance_to(units);
        };
        let mut left = first;
        let mut setbacks = 0;
        self.corrector.iter_mut().for_each(|corrector| corrector.restart());
        for _ in 0..MOST_CYCLES {
            if left <= goal || setbacks == MOST_SETBACKS {
                break;
            }
            let mut corrector: Box<dyn Corrector> = match self.corrector.take() {
                Some(corrector) => corrector,
                None if self.precise => Box::new(Krylov::<f64>::new(self.parents, control)?),
                None => Box::new(Krylov::<f32>::new(self.parents, control)?),
            };
            let expected = corrector.cycle(&solution.residual, left, AIM * goal, &mut self.correction, &report)?;
            self.product.differences(&self.correction, &mut self.change)?;
            let vectors = [&solution.residual[..], &self.change[..]];
            let ([squares], now) = pass([], vectors, move |_, [], [old, change], sums| {
                let scaled = (old - change) * (1.0 / left);
                sums.add([scaled * scaled]);
                sums.measure(old - change);
            });
            // The residual may rise on its way down, which is no setback while it is what the iteration expects.
            let setback = !(now <= (left / 2.0).max(goal) || squares.sqrt() <= AS_EXPECTED * expected);
            // In `f64`, a correction that leaves only the noise of its own size has still found the slow modes.
            if !setback || (self.precise && now.is_finite()) {
                self.accept(solution, left, goal)?;
                left = now;
            }
            if setback && !self.precise {
                self.precise = true;
                continue;
            }
            if setback {
                setbacks += 1;
                corrector.restart();
            }
            self.corrector = Some(corrector);
        }
        Ok(())
    }

    /// Adds the correction to a solution whose largest residual is `left`.
    fn accept(&mut self, solution: &mut Solution, left: f64, goal: f64) -> Result<()> {
        let Self { product, correction, change, .. } = self;
        let Solution { values, residual, rounding, roundings } = solution;
        pass([values, residual], [correction, change], |_, [x, r], [step, change], _: &mut Sums<f64, 0>| {
            *x = *x + step;
            *r = *r - change;
        });
        let shape = product.shape;
        let terms = |product: &Product<f64>, node: usize| (product.terms(node) + FURTHER_TERMS) as f64;
        let most_terms = (0..shape.n).map(|node| terms(product, node)).fold(0.0, f64::max);
        let coarse = f64::EPSILON * (left + most_terms * product.fastest() * 2.0 * size(correction));
        if coarse <= goal {
            *rounding += coarse;
            return Ok(());
        }
        product.sizes(correction, change)?;
        *roundings = Some(shape.filled(|u, v| {
            let at = shape.at(u, v);
            let terms = terms(product, u).max(terms(product, v));
            roundings.as_ref().map_or(0.0, |each| each[at]) + f64::EPSILON * (terms * change[at] + residual[at].abs())
        })?);
        Ok(())
    }
}
