//! Events on a graph that is too large for the cache.

use rand::Rng;
use rand_distr::{Distribution, Exp1};

use super::{BEYOND_CACHE, Chain, Ledger, SLICE};
use crate::Contest;
use crate::ancestral::rates::{Rates, SELECTIVE};
use crate::ancestral::slots::Slots;
use crate::sampling::alias::Span;
use crate::sampling::streams::split;

/// The draws that are looked up together.
const BATCH: usize = 128;

/// For each class, its slots with room for a batch to grow into, and the running sum of their caps.
fn frozen(rates: &Rates, slots: &Slots) -> Vec<(Span, u64)> {
    let with_sum = |sum: &mut u64, (slots, cap): (Span, &u64)| {
        *sum += u64::from(slots.len) * cap;
        Some((slots, *sum))
    };
    (0..rates.caps.len()).map(|class| slots.with_room(class, BATCH as u32)).zip(&rates.caps).scan(0, with_sum).collect()
}

/// Whether under a third of the draws would find an empty slot. Hubs are seldom occupied, and can make it far more.
pub(super) fn is_worthwhile(rates: &Rates, slots: &Slots) -> bool {
    let filled = rates.caps.iter().enumerate().map(|(class, cap)| u64::from(slots.size(class)) * cap);
    rates.rows.len() >= BEYOND_CACHE
        && frozen(rates, slots).last().is_some_and(|all| all.1 / 3 < filled.sum::<u64>() / 2)
}

impl<L: Ledger> Chain<'_, L> {
    /// Waits for the next draw at a rate of so many ticks, and says whether it falls within the stretch.
    #[inline(always)]
    fn wait(&mut self, ticks: u64) -> bool {
        let length: f64 = Exp1.sample(&mut self.stream);
        self.draws += 1;
        let share = length * self.odds.pace / ticks as i64 as f64;
        self.ledger.stay(share.min(self.clock.left()));
        self.clock.wait(share)
    }

    /// Each event waits for memory several times, and the next cannot be drawn until it is done. So slots are drawn
    /// from frozen classes and looked up together. An empty slot is an idle draw, so the law is unchanged.
    #[inline(always)]
    pub(super) fn batches(&mut self) -> bool {
        let rates = self.rates;
        let (mut draws, mut rows, mut parents) = ([(0, 0, 0, 0); BATCH], [Span::default(); BATCH], [0; BATCH]);
        while self.draws < SLICE {
            let classes = frozen(rates, self.ledger.slots());
            let total = classes.last().map_or(0, |all| all.1);
            for draw in &mut draws {
                let point = split(self.stream.next_u64(), total as usize).0 as u64;
                let class = classes.iter().map(|class| usize::from(class.1 <= point)).sum::<usize>();
                let (slot, rest) = classes[class].0.pick(self.stream.next_u64());
                *draw = (class, slot, self.ledger.slots().at(slot), rest);
            }
            rows.iter_mut().zip(&draws).for_each(|(row, draw)| *row = rates.rows[draw.2]);
            for ((parent, &row), draw) in parents.iter_mut().zip(&rows).zip(&draws) {
                *parent = rates.parents.sample(row, draw.3);
            }
            self.ledger.fetch(draws.iter().map(|draw| draw.2).chain(parents.map(|parent| parent & !SELECTIVE)));
            for (&(class, slot, expected, rest), &parent) in draws.iter().zip(&parents) {
                if !self.wait(total) {
                    return false;
                }
                if slot >= (classes[class].0.first + self.ledger.slots().size(class)) as usize {
                    continue;
                }
                let node = self.ledger.slots().at(slot);
                let parent = if node == expected { parent } else { rates.parents.sample(rates.rows[node], rest) };
                let kind = self.stream.next_u64();
                match self.odds.contest {
                    Contest::Add => drop(self.branch(class, (slot, node), parent, kind)),
                    Contest::Compete => {
                        self.scatter((slot, node), parent, kind);
                        if self.ledger.slots().size(0) > classes[0].0.len {
                            break;
                        }
                    }
                }
            }
        }
        true
    }
}
