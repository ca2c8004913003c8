//! Events where parents compete, for a ledger that does not need the time of each.
//!
//! Every lineage has the same rate. So for a *spell* of time the slots are frozen, with some empty ones to grow into,
//! and the number of draws is Poisson. An empty slot is an idle draw, so the distribution is unchanged.

use rand::{Rng, RngExt};
use rand_distr::{Beta, Distribution};

use super::{Chain, Ledger, SLICE};
use crate::backward::ancestral::slots::Slots;
use crate::random::streams::{poisson, split};

/// The draws of a spell on average. Longer ones run out of room, or leave more slots empty.
const SPELL: f64 = 96.0;
/// The longest spell as a share of the segment, since the ledger sees only one moment of each.
const LONGEST: f64 = 1.0 / 32.0;
/// The empty slots that every spell has.
const ROOM: u32 = 3;
/// A spell has one more empty slot for each group of this many lineages.
const LINEAGES_A_SLOT: u32 = 32;
/// The draws that are looked up together. With more, a lineage would often have moved by its turn.
const TOGETHER: usize = 12;

impl<L: Ledger> Chain<'_, L> {
    /// Returns whether the segment goes on.
    #[inline(always)]
    pub(super) fn spells(&mut self) -> bool {
        let rates = self.rates;
        while self.draws < SLICE {
            let size = self.ledger.slots().size(0);
            let frozen = self.ledger.slots().with_room(0, ROOM + size / LINEAGES_A_SLOT).len as usize;
            let choices = frozen + rates.copies.len();
            let rate = choices as f64 * rates.caps[0] as f64 / self.odds.pace;
            let left = self.clock.left();
            let longest = (SPELL / rate).min(LONGEST);
            let length = left.min(longest);
            let count = poisson(rate * length, &mut self.stream) as u64;
            // The state at a uniform moment stands for the whole spell.
            let seen = self.stream.random_range(0..=count);
            let mut made = 0;
            let mut is_outgrown = false;
            for (until, stands_for) in [(seen, length), (count, 0.0)] {
                while made < until && !is_outgrown {
                    made += self.draw_together(frozen, (until - made) as usize);
                    is_outgrown = self.ledger.slots().size(0) as usize > frozen;
                }
                if !is_outgrown {
                    self.ledger.stay(stands_for);
                }
            }
            self.draws += made + 1;
            if is_outgrown {
                // The spell ends at that draw, which is one of `count` at uniform times.
                let share = Beta::new(made as f64, (count - made + 1) as f64).expect("both are 1 or more");
                self.clock.wait(length * share.sample(&mut self.stream));
            } else if left <= longest {
                return false;
            } else {
                self.clock.wait(length);
            }
        }
        true
    }

    /// Makes up to `most` draws, whose waits for memory overlap, and stops if the lineages outgrow the `frozen` slots.
    /// Returns their number.
    #[inline(always)]
    fn draw_together(&mut self, frozen: usize, most: usize) -> u64 {
        let rates = self.rates;
        let mut all = [(0, 0, 0, 0); TOGETHER];
        let draws = &mut all[..most.min(TOGETHER)];
        let node_in = |slots: &Slots, slot: usize| match slot.checked_sub(frozen) {
            Some(copy) => rates.copies[copy] as usize,
            None => slots.at(slot),
        };
        for draw in draws.iter_mut() {
            let (slot, rest) = split(self.stream.next_u64(), frozen + rates.copies.len());
            let node = node_in(self.ledger.slots(), slot);
            *draw = (slot, node, rest, rates.parents.sample(rates.rows[node], rest));
        }
        for (&(slot, expected, rest, parent), made) in draws.iter().zip(1..) {
            if (self.ledger.slots().size(0) as usize..frozen).contains(&slot) {
                continue;
            }
            let node = node_in(self.ledger.slots(), slot);
            let parent = if node == expected { parent } else { rates.parents.sample(rates.rows[node], rest) };
            let kind = self.stream.next_u64();
            self.scatter((slot, node), parent, kind);
            if self.ledger.slots().size(0) as usize > frozen {
                return made;
            }
        }
        draws.len() as u64
    }
}
