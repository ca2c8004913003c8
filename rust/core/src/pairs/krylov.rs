//! BiCGSTAB on the pair equations. Its inner products come with the matrix products, which saves passes over memory.

use rayon::prelude::*;

use super::product::Product;
use crate::numeric::passes::CHUNK;
use crate::numeric::simd::Packed;
use crate::numeric::vector::Vector;
use crate::{Control, Graph, Result};

/// The updated residual is trusted down to this many roundings of its peak.
const ROUNDINGS: f64 = 2000.0;
/// The steps without a new best residual after which a cycle ends, beside two for each node.
const PATIENCE: usize = 200;

pub(super) struct Krylov<'a, T> {
    product: Product<'a, T>,
    correction: Vector<T>,
    residual: Vector<T>,
    direction: Vector<T>,
    /// The matrix applied to the direction and to the residual.
    images: [Vector<T>; 2],
    /// What the vectors are in units of, if the direction is worth keeping.
    unit: Option<f64>,
}

/// The iteration in either precision.
pub(super) trait Corrector: Send {
    /// Finds a `correction` that takes the `residual`, whose largest entry is `size`, toward `goal`. It goes on for as
    /// long as its precision can be trusted, and `report` hears of the largest entry that is left. Returns the
    /// residual's length, in units of `size`, if the iteration was still going well, and otherwise 0.
    ///
    /// Unless it is restarted, the next cycle keeps the direction, so that correcting the residual costs no momentum.
    fn cycle(
        &mut self,
        residual: &[f64],
        size: f64,
        goal: f64,
        correction: &mut [f64],
        report: &dyn Fn(f64),
    ) -> Result<f64>;

    fn restart(&mut self);
}

impl<'a, T: Packed> Krylov<'a, T> {
    pub fn new(parents: &Graph, control: &'a Control<'a>) -> Result<Self> {
        let product = Product::new(parents, control)?;
        let vector = || Vector::zeros(product.shape.len());
        let correction = vector()?;
        let residual = vector()?;
        let direction = vector()?;
        let images = [vector()?, vector()?];
        Ok(Self { product, correction, residual, direction, images, unit: None })
    }
}

impl<T: Packed> Corrector for Krylov<'_, T> {
    fn restart(&mut self) {
        self.unit = None;
    }

    fn cycle(&mut self, truth: &[f64], size: f64, goal: f64, found: &mut [f64], report: &dyn Fn(f64)) -> Result<f64> {
        let Self { product, correction, residual, direction, images: [v, t], unit } = self;
        let shape = product.shape;
        let (mut rho, first) = product.load(truth, 1.0 / size, t);
        let kept = unit.take().map(|unit| unit / size);
        shape.update([correction, residual, direction], [t], move |[x, r, p], [true_r]| {
            *p = kept.map_or(true_r, |factor| true_r + (*p - *r) * factor.into());
            *x = 0.0.into();
            *r = true_r;
        });
        // Far below its peak, the updated residual is no longer the true one.
        let deepest = (ROUNDINGS * T::EPSILON).min(T::EPSILON.sqrt());
        let mut peak = 1.0f64;
        let mut best = f64::INFINITY;
        let mut since_best = 0;
        let mut expected = 0.0;
        // News may have to cross the graph before the largest residual falls.
        while since_best < PATIENCE + 2 * shape.n {
            let alpha = rho / product.scaled(direction, v)?.shadow_y;
            if !alpha.is_finite() {
                break;
            }
            shape.update([residual], [v], move |[r], [v]| *r = *r - v * alpha.into());
            let dots = product.scaled(residual, t)?;
            // The largest entry is taken to shrink as the length does. The caller checks.
            let left = dots.length / first;
            let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
            let omega = finite(dots.xy / dots.yy);
            let next = dots.shadow_x - omega * dots.shadow_y;
            let beta = finite(next / rho * (alpha / omega));
            shape.update(
                [correction, residual, direction],
                [t, v],
                #[inline(always)]
                move |[x, r, p], [t, v]| {
                    *x = *x + *p * alpha.into() + *r * omega.into();
                    *r = *r - t * omega.into();
                    *p = *r + (*p - v * omega.into()) * beta.into();
                },
            );
            rho = next;
            peak = peak.max(left);
            (best, since_best) = if left < best { (left, 0) } else { (best, since_best + 1) };
            report(best * size);
            if beta == 0.0 || left <= (deepest * peak).max(goal / size) {
                if beta != 0.0 {
                    *unit = Some(size);
                    expected = dots.length;
                }
                break;
            }
        }
        found.par_iter_mut().zip(&**correction).with_min_len(CHUNK).for_each(|(step, &own)| *step = own.into() * size);
        Ok(expected)
    }
}
