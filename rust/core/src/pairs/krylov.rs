//! BiCGSTAB on the pair equations. Its inner products come with the matrix products, which saves passes over memory.

use super::product::Product;
use crate::Result;
use crate::numeric::passes::{Sums, pass};
use crate::numeric::vector::Vector;

/// Below this share of its peak, the updated residual is no longer the true one.
const DEEPEST: f64 = 1e-14;

pub(super) struct Krylov {
    pub correction: Vector,
    direction: Vector,
    /// The matrix applied to the direction and to the residual. Between cycles they are free for other use.
    pub images: [Vector; 2],
}

impl Krylov {
    pub fn new(len: usize) -> Result<Self> {
        let vector = || Vector::zeros(len);
        Ok(Self { correction: vector()?, direction: vector()?, images: [vector()?, vector()?] })
    }

    /// Finds a correction that leaves a residual of at most `goal` in every pair, or gets as near as it can. `residual`
    /// is given divided by each pair's rate. `report` hears of the largest one that is left.
    pub fn cycle(
        &mut self,
        product: &mut Product,
        mut residual: Vector,
        goal: f64,
        mut report: impl FnMut(f64),
    ) -> Result<()> {
        let Self { correction, direction, images: [v, t] } = self;
        pass([correction, direction], [&residual], |_, [x, p], [r], _: &mut Sums<f64, 0>| (*x, *p) = (0.0.into(), r));
        let (mut rho, mut peak, mut best, mut since_best) = (None, 0.0f64, f64::INFINITY, 0);
        // News may have to cross the graph before the largest residual falls.
        while since_best < 200 + 2 * product.shape.n {
            let first = product.scaled(direction, v)?;
            let now = rho.unwrap_or(first.shadow_x);
            let alpha = now / first.shadow_y;
            if !alpha.is_finite() {
                break;
            }
            pass([&mut residual], [v], move |_, [r], [v], _: &mut Sums<f64, 0>| *r = *r - v * alpha.into());
            let second = product.scaled(&residual, t)?;
            peak = peak.max(second.largest);
            let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
            let done = second.largest <= goal.max(DEEPEST * peak);
            let omega = if done { 0.0 } else { finite(second.xy / second.yy) };
            let next = second.shadow_x - omega * second.shadow_y;
            let beta = finite(next / now * (alpha / omega));
            pass(
                [correction, &mut residual, direction],
                [t, v],
                #[inline(always)]
                move |_, [x, r, p], [t, v], _: &mut Sums<f64, 0>| {
                    *x = *x + *p * alpha.into() + *r * omega.into();
                    *r = *r - t * omega.into();
                    *p = *r + (*p - v * omega.into()) * beta.into();
                },
            );
            (best, since_best) = if second.largest < best { (second.largest, 0) } else { (best, since_best + 1) };
            report(best);
            if beta == 0.0 {
                break;
            }
            rho = Some(next);
        }
        Ok(())
    }
}
