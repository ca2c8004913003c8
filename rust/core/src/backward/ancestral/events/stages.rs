//! The event loop, for a few chains abreast.
//!
//! An event is a row of loads, each of which waits for the one before. So every stage is done for all the chains before
//! the next, and their waits overlap. No chain's draws depend on its company.
//!
//! The table of parents is the slowest to read. So each node keeps the parent for its next event, and an event draws
//! the one after that, which has time to arrive.

use std::array::{from_fn, from_mut, from_ref};

use super::contests::Contestants;
use super::dice::{Dice, Die, EVENTS};
use super::{BEYOND_CACHE, Chain, Ledger, SLICE};
use crate::backward::ancestral::rates::SELECTIVE;
use crate::numeric::simd::Words;
use crate::random::alias::Column;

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
    let (mut contestants, mut dice) =
        ([C::of(&chains[0]); K], from_fn::<Dice<W>, K, _>(|c| Dice::new(*chains[c].seeds)));
    each!(c in K => contestants[c] = C::of(&chains[c]));
    let mut together = EVENTS;
    while chains[0].draws < SLICE && together == EVENTS {
        for dice in &mut dice {
            dice.throw(chains[0].odds.pace);
        }
        together = events(chains, &mut contestants, &dice, 0);
    }
    // If one of them has ended, the others use up their dice, as they would have in any other company.
    for ((chain, contestants), dice) in chains.iter_mut().zip(&mut contestants).zip(&dice) {
        *chain.seeds = dice.seeds();
        chain.going = events(from_mut(chain), from_mut(contestants), from_ref(dice), together) == EVENTS;
        if !chain.going {
            chain.ledger.stay(chain.clock.left());
            chain.draws += 1;
        }
    }
}

/// A node's next parent, on its way from memory.
#[derive(Clone, Copy)]
struct Ordered<'a> {
    node: usize,
    column: &'a Column,
    draw: u64,
}

impl<'a, L> Chain<'a, L> {
    #[inline(always)]
    fn order<W: Words>(&self, node: usize, draw: u64) -> Ordered<'a> {
        let (column, draw) = self.rates.rows[node].pick(draw);
        let column = &self.rates.parents.columns[column];
        W::prefetch(column);
        Ordered { node, column, draw }
    }

    #[inline(always)]
    fn receive(&mut self, Ordered { node, column, draw }: Ordered) {
        self.next_parents[node] = column.outcome(draw) as u32;
    }
}

/// Makes the events of the dice from the `first`, until one falls beyond a chain's segment. Returns that event.
#[inline(always)]
fn events<'a, W: Words, L: Ledger, C: Contestants<'a>, const K: usize>(
    chains: &mut [Chain<'a, L>; K],
    contestants: &mut [C; K],
    dice: &[Dice<W>; K],
    first: usize,
) -> usize {
    let rates = chains[0].rates;
    let mut event = first;
    let mut ordered = [Ordered { node: rates.rows.len(), column: &rates.parents.columns[0], draw: 0 }; K];
    let mut clocks = from_fn::<_, K, _>(|c| chains[c].clock);
    while event < EVENTS {
        let mut waits = [0.0; K];
        let mut later = clocks;
        let mut within = true;
        each!(c in K => waits[c] = dice[c].waits[event] / contestants[c].ticks(&chains[c]) as i64 as f64);
        each!(c in K => within &= later[c].wait(waits[c]));
        if !within {
            break;
        }
        clocks = later;
        let mut classes = [0; K];
        let mut picked = [(0, 0); K];
        let mut rests = [0; K];
        let mut parents = [0; K];
        each!(c in K => classes[c] = contestants[c].class(dice[c].get(Die::Class, event)));
        each!(c in K => (picked[c], rests[c]) = chains[c].ledger.slots().pick(classes[c], dice[c].get(Die::Arrow, event)));
        each!(c in K => chains[c].receive(ordered[c]));
        each!(c in K => parents[c] = chains[c].next_parents[picked[c].1] as usize);
        each!(c in K => ordered[c] = chains[c].order::<W>(picked[c].1, rests[c]));
        if K > 1 && rates.rows.len() >= BEYOND_CACHE {
            each!(c in K => chains[c].ledger.prefetch::<W>(picked[c].1));
            each!(c in K => chains[c].ledger.prefetch::<W>(parents[c] & !SELECTIVE));
        }
        each!(c in K => {
            chains[c].ledger.stay(waits[c]);
            chains[c].clock = clocks[c];
            contestants[c].follow(&mut chains[c], classes[c], picked[c], parents[c], dice[c].get(Die::Kind, event));
        });
        event += 1;
    }
    each!(c in K => chains[c].receive(ordered[c]));
    each!(c in K => chains[c].draws += (event - first) as u64);
    event
}
