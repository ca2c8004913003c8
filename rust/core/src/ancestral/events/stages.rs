//! The event loops of the two kinds of contest, for a few chains abreast.
//!
//! An event is a row of loads, each of which waits for the one before. So every stage is done for all the chains before
//! the next, and their waits overlap. No chain's draws depend on its company.

use std::array::{from_mut, from_ref};
use std::hint::select_unpredictable;

use rand::Rng;

use super::dice::{Dice, EVENTS};
use super::{BEYOND_CACHE, Chain, Ledger, SLICE};
use crate::ancestral::rates::SELECTIVE;
use crate::numeric::simd::Words;
use crate::sampling::alias::Span;
use crate::sampling::patterns::Bits;
use crate::sampling::streams::split;

/// A loop over up to four chains, written out so that each keeps its own registers.
macro_rules! each {
    ($chain:ident in $count:ident => $stage:expr) => {
        each!($chain, $count, $stage, 0 1 2 3)
    };
    ($chain:ident, $count:ident, $stage:expr, $($place:literal)*) => {$(
        if $count > $place {
            let $chain = usize::min($place, $count - 1);
            $stage;
        }
    )*};
}

#[inline(always)]
pub(super) fn competing<L: Ledger, const K: usize>(chains: &mut [Chain<L>; K]) {
    let cap = chains[0].rates.caps[0];
    while chains[0].draws < SLICE {
        each!(c in K => chains[c].going = chains[c].wait(u64::from(chains[c].ledger.slots().size(0)) * cap));
        if !all_going(chains) {
            each!(c in K => if chains[c].going { deaths(from_mut(&mut chains[c])) });
            return;
        }
        deaths(chains);
    }
}

#[inline(always)]
fn deaths<L: Ledger, const K: usize>(chains: &mut [Chain<L>; K]) {
    let mut draws = [0; K];
    each!(c in K => draws[c] = chains[c].stream.next_u64());
    let (picked, parents) = picks(chains, [0; K], draws);
    each!(c in K => chains[c].scatter(picked[c], parents[c]));
}

/// The running sums of the caps of a chain's lineages, class by class in `R` registers, and their total.
#[derive(Clone, Copy)]
struct Sums<W, const R: usize>([W; R], u64);

impl<W: Words, const R: usize> Sums<W, R> {
    #[inline(always)]
    fn of(chain: &Chain<impl Ledger>) -> Self {
        let (mut plain, mut total) = ([[0; 4]; R], 0);
        for (class, sum) in plain.as_flattened_mut().iter_mut().enumerate() {
            total += u64::from(chain.ledger.slots().size(class)) * chain.rates.caps.get(class).copied().unwrap_or(0);
            *sum = total;
        }
        let mut sums = [W::splat(0); R];
        for register in 0..R {
            sums[register] = W::load(plain[register]);
        }
        Self(sums, total)
    }

    /// A class, in proportion to its part of the total.
    #[inline(always)]
    fn class(&self, draw: u64) -> usize {
        let (point, mut above) = (W::splat(split(draw, self.1 as usize).0 as u64), 0);
        for (register, sum) in self.0.iter().enumerate() {
            above |= u64::from(sum.exceeds(point).signs()) << (4 * register);
        }
        above.trailing_zeros() as usize
    }

    #[inline(always)]
    fn change(&mut self, gain: &[Bits; R], loss: &[Bits; R]) {
        for (register, sum) in self.0.iter_mut().enumerate() {
            *sum = sum.sub(loss[register].get()).add(gain[register].get());
        }
        self.1 = self.1 - loss[R - 1].0[3] + gain[R - 1].0[3];
    }
}

#[inline(always)]
pub(super) fn adding<W: Words, L: Ledger, const R: usize, const K: usize>(chains: &mut [Chain<L>; K]) {
    let mut sums = [Sums::<W, R>([W::splat(0); R], 0); K];
    each!(c in K => sums[c] = Sums::of(&chains[c]));
    let steps = chains[0].rates.steps.as_chunks().0;
    let mut dice = [Dice::BLANK; K];
    for _ in 0..SLICE as usize / EVENTS {
        for (dice, chain) in dice.iter_mut().zip(chains.iter_mut()) {
            dice.throw::<W>(&mut chain.stream, chain.odds.pace);
        }
        let together = births(chains, &mut sums, &dice, 0, steps);
        if together == EVENTS {
            continue;
        }
        // One of them has ended. The others use up their dice, as they would have in any other company.
        for ((chain, sums), dice) in chains.iter_mut().zip(&mut sums).zip(&dice) {
            chain.going = births(from_mut(chain), from_mut(sums), from_ref(dice), together, steps) == EVENTS;
            if !chain.going {
                chain.ledger.stay(chain.clock.left());
                chain.draws += 1;
            }
        }
        return;
    }
}

/// Makes the events of the dice from the `first`, until one falls beyond a chain's stretch. Returns that event.
#[inline(always)]
fn births<W: Words, L: Ledger, const R: usize, const K: usize>(
    chains: &mut [Chain<L>; K],
    sums: &mut [Sums<W, R>; K],
    dice: &[Dice; K],
    first: usize,
    steps: &[[Bits; R]],
) -> usize {
    let (mut event, none) = (first, steps.len() - 1);
    while event < EVENTS {
        let (mut classes, mut draws, mut waits, mut within) = ([0; K], [0; K], [0.0; K], true);
        each!(c in K => waits[c] = dice[c].waits[event] / sums[c].1 as i64 as f64);
        each!(c in K => within &= { chains[c].clock }.wait(waits[c]));
        if !within {
            break;
        }
        each!(c in K => (classes[c], draws[c]) = (sums[c].class(dice[c].classes[event]), dice[c].arrows[event]));
        let (picked, parents) = picks(chains, classes, draws);
        each!(c in K => {
            chains[c].ledger.stay(waits[c]);
            chains[c].clock.wait(waits[c]);
            let ((joined, was_empty), left) = chains[c].branch(classes[c], picked[c], parents[c], dice[c].kinds[event]);
            let gain = &steps[select_unpredictable(was_empty, joined, none)];
            sums[c].change(gain, &steps[select_unpredictable(left, classes[c], none)]);
        });
        event += 1;
    }
    each!(c in K => chains[c].draws += (event - first) as u64);
    event
}

/// For each chain, the slot and the node of a lineage in its class, and a parent of that node.
#[inline(always)]
fn picks<L: Ledger, const K: usize>(
    chains: &mut [Chain<L>; K],
    classes: [usize; K],
    draws: [u64; K],
) -> ([(usize, usize); K], [usize; K]) {
    let (rates, mut picked, mut rests) = (chains[0].rates, [(0, 0); K], [0; K]);
    let (mut rows, mut parents) = ([Span::default(); K], [0; K]);
    each!(c in K => (picked[c], rests[c]) = chains[c].ledger.slots().pick(classes[c], draws[c]));
    each!(c in K => rows[c] = rates.rows[picked[c].1]);
    each!(c in K => parents[c] = rates.parents.sample(rows[c], rests[c], &mut chains[c].stream));
    if K > 1 && rates.rows.len() >= BEYOND_CACHE {
        each!(c in K => chains[c].ledger.fetch([picked[c].1, parents[c] & !SELECTIVE].into_iter()));
    }
    (picked, parents)
}

#[inline(always)]
fn all_going<L: Ledger, const K: usize>(chains: &[Chain<L>; K]) -> bool {
    let mut all = true;
    each!(c in K => all &= chains[c].going);
    all
}
