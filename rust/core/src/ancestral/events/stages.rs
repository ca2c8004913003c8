//! The event loop, for a few chains abreast.
//!
//! An event is a row of loads, each of which waits for the one before. So every stage is done for all the chains before
//! the next, and their waits overlap. No chain's draws depend on its company.

use std::array::{from_mut, from_ref};

use super::contests::Contestants;
use super::dice::{Dice, EVENTS};
use super::{BEYOND_CACHE, Chain, Ledger, SLICE};
use crate::ancestral::rates::MARKS;
use crate::numeric::simd::Words;
use crate::sampling::alias::Span;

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

/// Makes a slice of draws. It ends early when one of the chains does.
#[inline(always)]
pub(super) fn slice<'a, W: Words, L: Ledger, C: Contestants<'a>, const K: usize>(chains: &mut [Chain<'a, L>; K]) {
    let (mut contestants, mut dice) = ([C::of(&chains[0]); K], [Dice::BLANK; K]);
    each!(c in K => contestants[c] = C::of(&chains[c]));
    while chains[0].draws < SLICE {
        for (dice, chain) in dice.iter_mut().zip(chains.iter_mut()) {
            dice.throw::<W>(&mut chain.stream, chain.odds.pace);
        }
        let together = events(chains, &mut contestants, &dice, 0);
        if together == EVENTS {
            continue;
        }
        // One of them has ended. The others use up their dice, as they would have in any other company.
        for ((chain, contestants), dice) in chains.iter_mut().zip(&mut contestants).zip(&dice) {
            chain.going = events(from_mut(chain), from_mut(contestants), from_ref(dice), together) == EVENTS;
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
fn events<'a, L: Ledger, C: Contestants<'a>, const K: usize>(
    chains: &mut [Chain<'a, L>; K],
    contestants: &mut [C; K],
    dice: &[Dice; K],
    first: usize,
) -> usize {
    let (rates, mut event) = (chains[0].rates, first);
    while event < EVENTS {
        let (mut waits, mut within) = ([0.0; K], true);
        each!(c in K => waits[c] = dice[c].waits[event] / contestants[c].ticks(&chains[c]) as i64 as f64);
        each!(c in K => within &= { chains[c].clock }.wait(waits[c]));
        if !within {
            break;
        }
        let (mut classes, mut picked, mut rests) = ([0; K], [(0, 0); K], [0; K]);
        let (mut rows, mut parents) = ([Span::default(); K], [0; K]);
        each!(c in K => classes[c] = contestants[c].class(dice[c].classes[event]));
        each!(c in K => (picked[c], rests[c]) = chains[c].ledger.slots().pick(classes[c], dice[c].arrows[event]));
        each!(c in K => rows[c] = rates.rows[picked[c].1]);
        each!(c in K => parents[c] = rates.parents.sample(rows[c], rests[c]));
        if K > 1 && rates.rows.len() >= BEYOND_CACHE {
            each!(c in K => chains[c].ledger.fetch([picked[c].1, parents[c] & !MARKS].into_iter()));
        }
        each!(c in K => {
            chains[c].ledger.stay(waits[c]);
            chains[c].clock.wait(waits[c]);
            contestants[c].follow(&mut chains[c], classes[c], picked[c], parents[c], dice[c].kinds[event]);
        });
        event += 1;
    }
    each!(c in K => chains[c].draws += (event - first) as u64);
    event
}
