//! Events on a graph that is too large for the cache.

use rand::Rng;

use super::{BEYOND_CACHE, Chain, Ledger, SLICE};
use crate::Contest;
use crate::sampling::alias::Span;
use crate::sampling::streams::split;

/// The draws that are looked up together.
const BATCH: usize = 128;

impl<L: Ledger> Chain<'_, L> {
    /// For each class, its slots with room for a batch to grow into, and the running sum of their caps.
    fn frozen(&self) -> Vec<(Span, u64)> {
        let slots = (0..self.rates.caps.len()).map(|class| self.ledger.slots().with_room(class, BATCH as u32));
        let with_sum = |sum: &mut u64, (slots, cap): (Span, &u64)| {
            *sum += u64::from(slots.len) * cap;
            Some((slots, *sum))
        };
        slots.zip(&self.rates.caps).scan(0, with_sum).collect()
    }

    pub(super) fn is_worth_batching(&self) -> bool {
        let filled =
            self.rates.caps.iter().enumerate().map(|(class, cap)| u64::from(self.ledger.slots().size(class)) * cap);
        self.rates.rows.len() >= BEYOND_CACHE
            && self.frozen().last().is_some_and(|all| all.1 / 3 < filled.sum::<u64>() / 2)
    }

    /// Each event waits for memory several times, and the next cannot be drawn until it is done. So slots are drawn
    /// from frozen classes and looked up together. An empty slot is an idle draw, so the law is unchanged.
    #[inline(always)]
    pub(super) fn batches(&mut self) -> bool {
        let (rates, end) = (self.rates, self.draws + SLICE);
        let (mut draws, mut rows, mut parents) = ([(0, 0, 0, 0); BATCH], [Span::default(); BATCH], [0; BATCH]);
        while self.draws < end {
            let classes = self.frozen();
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
            self.ledger.fetch(draws.iter().map(|draw| draw.2).chain(parents));
            for (&(class, slot, expected, rest), &parent) in draws.iter().zip(&parents) {
                if !self.wait(total) {
                    return false;
                }
                if slot >= (classes[class].0.first + self.ledger.slots().size(class)) as usize {
                    continue;
                }
                let node = self.ledger.slots().at(slot);
                let parent = if node == expected { parent } else { rates.parents.sample(rates.rows[node], rest) };
                match self.odds.contest {
                    Contest::Add => drop(self.branch(class, (slot, node), parent)),
                    Contest::Compete => {
                        self.scatter((slot, node), parent);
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
