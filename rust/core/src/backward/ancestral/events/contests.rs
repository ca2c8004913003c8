//! What the event loop does differently in the two kinds of contest.

use std::hint::select_unpredictable;

use super::{Chain, Ledger};
use crate::backward::ancestral::slots::Picked;
use crate::numeric::simd::Words;
use crate::random::patterns::Bits;
use crate::random::streams::split;

/// What is kept in registers about the lineages of one chain.
pub(super) trait Contestants<'a>: Copy {
    fn of(chain: &Chain<'a, impl Ledger>) -> Self;

    /// The rate of events.
    fn ticks(&self, chain: &Chain<impl Ledger>) -> u64;

    /// A class, in proportion to its part of that rate.
    fn class(&self, draw: u64) -> usize;

    /// Makes the event of a lineage with its first parent. The `draw` decides what kind it is.
    fn follow(&mut self, chain: &mut Chain<impl Ledger>, class: usize, picked: Picked, parent: usize, draw: u64);
}

/// Every lineage is in one class, with this cap.
#[derive(Clone, Copy)]
pub(super) struct Competing(u64);

impl Contestants<'_> for Competing {
    #[inline(always)]
    fn of(chain: &Chain<impl Ledger>) -> Self {
        Self(chain.rates.caps[0])
    }

    #[inline(always)]
    fn ticks(&self, chain: &Chain<impl Ledger>) -> u64 {
        u64::from(chain.ledger.slots().size(0)) * self.0
    }

    #[inline(always)]
    fn class(&self, _: u64) -> usize {
        0
    }

    #[inline(always)]
    fn follow(&mut self, chain: &mut Chain<impl Ledger>, _: usize, picked: Picked, parent: usize, draw: u64) {
        chain.scatter(picked, parent, draw);
    }
}

/// The running sums of the caps of the lineages, class by class in `R` registers, and their total.
#[derive(Clone, Copy)]
pub(super) struct Adding<'a, W, const R: usize> {
    sums: [W; R],
    total: u64,
    steps: &'a [[Bits; R]],
}

impl<'a, W: Words, const R: usize> Contestants<'a> for Adding<'a, W, R> {
    #[inline(always)]
    fn of(chain: &Chain<'a, impl Ledger>) -> Self {
        let mut plain = [[0; 4]; R];
        let mut total = 0;
        for (class, sum) in plain.as_flattened_mut().iter_mut().enumerate() {
            total += u64::from(chain.ledger.slots().size(class)) * chain.rates.caps.get(class).copied().unwrap_or(0);
            *sum = total;
        }
        let mut sums = [W::splat(0); R];
        for register in 0..R {
            sums[register] = W::load(plain[register]);
        }
        Self { sums, total, steps: chain.rates.steps.as_chunks().0 }
    }

    #[inline(always)]
    fn ticks(&self, _: &Chain<impl Ledger>) -> u64 {
        self.total
    }

    #[inline(always)]
    fn class(&self, draw: u64) -> usize {
        let point = W::splat(split(draw, self.total as usize).0 as u64);
        let mut above = 0;
        for (register, sum) in self.sums.iter().enumerate() {
            above |= u64::from(sum.exceeds(point).signs()) << (4 * register);
        }
        above.trailing_zeros() as usize
    }

    #[inline(always)]
    fn follow(&mut self, chain: &mut Chain<impl Ledger>, class: usize, picked: Picked, parent: usize, draw: u64) {
        let ((joined, was_empty), left) = chain.branch(class, picked, parent, draw);
        let none = self.steps.len() - 1;
        let gain = &self.steps[select_unpredictable(was_empty, joined, none)];
        let loss = &self.steps[select_unpredictable(left, class, none)];
        for (register, sum) in self.sums.iter_mut().enumerate() {
            *sum = sum.sub(loss[register].get()).add(gain[register].get());
        }
        self.total = self.total - loss[R - 1].0[3] + gain[R - 1].0[3];
    }
}
