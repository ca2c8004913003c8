//! The random numbers of many events, made together. In vectors they cost a fraction of what they do one by one.

use crate::numeric::simd::Words;
use crate::random::draws::{Draws, GROUP, Seeds};
use crate::random::streams::exponential;

/// The events that one throw serves. Each takes two pairs of draws.
pub(super) const EVENTS: usize = GROUP / 2;

/// What each event has a draw for.
#[derive(Clone, Copy)]
pub(super) enum Die {
    Wait,
    Class,
    /// The lineage, and a parent.
    Arrow,
    Kind,
}

pub(super) struct Dice<W> {
    draws: Draws<W>,
    pub waits: [f64; EVENTS],
}

impl<W: Words> Dice<W> {
    #[inline(always)]
    pub fn new(seeds: Seeds) -> Self {
        Self { draws: Draws::new(seeds), waits: [0.0; EVENTS] }
    }

    #[inline(always)]
    pub fn seeds(&self) -> Seeds {
        self.draws.seeds()
    }

    /// The waits are exponential, with this `mean`.
    #[inline(always)]
    pub fn throw(&mut self, mean: f64) {
        self.draws.next();
        for event in 0..EVENTS {
            self.waits[event] = mean * exponential(self.get(Die::Wait, event));
        }
    }

    #[inline(always)]
    pub fn get(&self, die: Die, event: usize) -> u64 {
        self.draws.latest().as_flattened()[die as usize * EVENTS + event]
    }
}
