//! Events on a graph that is too large for the cache.
//!
//! Each event waits for memory several times, and the next cannot be drawn until it is done. So the slots of each class
//! are frozen, with some empty ones to grow into, and a batch of them is drawn and looked up together. An empty slot is
//! an idle draw, and a batch ends where a class outgrows its slots, so the distribution is unchanged.

use super::dice::{Dice, Die, EVENTS};
use super::{Chain, Ledger, SLICE};
use crate::Contest;
use crate::backward::ancestral::rates::{MOST_CLASSES, Rates, SELECTIVE};
use crate::backward::ancestral::slots::Slots;
use crate::numeric::simd::Words;
use crate::random::alias::Span;
use crate::random::streams::split;

/// There are at least this many draws for each that falls on an empty slot of one class. A class of hubs gets no empty
/// slots, as it is seldom entered.
const DRAWS_AN_IDLE_ONE: u64 = 128;
/// Batches pay while there are at most this many lookups for each that is used.
const LOOKUPS_A_HIT: u64 = 2;

/// For each class its frozen slots, and the running sum of their caps.
struct Frozen {
    slots: [Span; MOST_CLASSES],
    sums: [u64; MOST_CLASSES],
    total: u64,
}

impl Frozen {
    #[inline(always)]
    fn of(rates: &Rates, slots: &Slots) -> Self {
        let caps = rates.caps.iter().copied().enumerate();
        let spare =
            caps.clone().map(|(class, cap)| u64::from(slots.size(class)) * cap).sum::<u64>() / DRAWS_AN_IDLE_ONE;
        let mut frozen = Self { slots: [Span::default(); MOST_CLASSES], sums: [0; MOST_CLASSES], total: 0 };
        for (class, cap) in caps {
            frozen.slots[class] = slots.with_room(class, (spare / cap.max(1)).min(EVENTS as u64) as u32);
            frozen.total += u64::from(frozen.slots[class].len) * cap;
            frozen.sums[class] = frozen.total;
        }
        frozen
    }
}

/// A draw, and what was found for it before the batch began.
#[derive(Clone, Copy, Default)]
struct Lookup {
    class: usize,
    slot: usize,
    node: usize,
    /// What is left of the draw, for the parent.
    rest: u64,
    parent: usize,
}

impl<L: Ledger> Chain<'_, L> {
    /// Makes a slice of draws, and returns whether batches paid.
    #[inline(always)]
    pub(super) fn batches<W: Words>(&mut self) -> bool {
        let mut dice = Dice::<W>::new(*self.seeds);
        let mut lookups = [Lookup::default(); EVENTS];
        let mut made = 0;
        let mut hits = 0;
        while self.going && made < SLICE {
            dice.throw(self.odds.pace);
            let frozen = Frozen::of(self.rates, self.ledger.slots());
            self.look_up(&frozen, &dice, &mut lookups);
            (made, hits) = (made + EVENTS as u64, hits + self.follow_all(&frozen, &dice, &lookups));
        }
        *self.seeds = dice.seeds();
        LOOKUPS_A_HIT * hits >= made
    }

    /// Each pass asks for what the next will read.
    #[inline(always)]
    fn look_up<W: Words>(&self, frozen: &Frozen, dice: &Dice<W>, lookups: &mut [Lookup; EVENTS]) {
        let rates = self.rates;
        let sums = &frozen.sums[..self.rates.caps.len() - 1];
        for (event, own) in lookups.iter_mut().enumerate() {
            let point = split(dice.get(Die::Class, event), frozen.total as usize).0 as u64;
            own.class = sums.partition_point(|&sum| sum <= point);
            (own.slot, own.rest) = frozen.slots[own.class].pick(dice.get(Die::Arrow, event));
        }
        for own in lookups.iter_mut() {
            own.node = self.ledger.slots().at(own.slot);
            W::prefetch(&rates.rows[own.node]);
        }
        for own in lookups.iter() {
            W::prefetch(&rates.parents.columns[rates.rows[own.node].pick(own.rest).0]);
            self.ledger.prefetch::<W>(own.node);
        }
        for own in lookups {
            own.parent = rates.parents.sample(rates.rows[own.node], own.rest);
            self.ledger.prefetch::<W>(own.parent & !SELECTIVE);
        }
    }

    /// Makes the events of a batch, and returns how many of them found their lineage where it was looked up.
    #[inline(always)]
    fn follow_all<W: Words>(&mut self, frozen: &Frozen, dice: &Dice<W>, lookups: &[Lookup; EVENTS]) -> u64 {
        let rates = self.rates;
        let tick = 1.0 / frozen.total as i64 as f64;
        let mut hits = 0;
        for (event, &Lookup { class, slot, node: expected, rest, parent }) in lookups.iter().enumerate() {
            let wait = dice.waits[event] * tick;
            let left = self.clock.left();
            self.ledger.stay(wait.min(left));
            self.going = self.clock.wait(wait);
            self.draws += 1;
            if !self.going {
                break;
            }
            if slot >= (frozen.slots[class].first + self.ledger.slots().size(class)) as usize {
                continue;
            }
            let node = self.ledger.slots().at(slot);
            let kind = dice.get(Die::Kind, event);
            let parent = if node == expected { parent } else { rates.parents.sample(rates.rows[node], rest) };
            hits += u64::from(node == expected);
            let joined = match self.odds.contest {
                Contest::Add => self.branch(class, (slot, node), parent, kind).0.0,
                Contest::Compete => {
                    self.scatter((slot, node), parent, kind);
                    class
                }
            };
            if self.ledger.slots().size(joined) > frozen.slots[joined].len {
                break;
            }
        }
        hits
    }
}
