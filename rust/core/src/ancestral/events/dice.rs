//! The random numbers of many events, made together. In vectors they cost a fraction of what they do one by one.

use crate::numeric::simd::Words;
use crate::sampling::draws::{Draws, GROUP, seeds};
use crate::sampling::streams::{Stream, exponential};

/// The events that one throw serves. Each takes two pairs of draws.
pub(super) const EVENTS: usize = GROUP / 2;

/// For each event: its wait, and the draws for its class, for its lineage and first parent, and for its kind.
pub(super) struct Dice {
    pub waits: [f64; EVENTS],
    pub classes: [u64; EVENTS],
    pub arrows: [u64; EVENTS],
    pub kinds: [u64; EVENTS],
}

impl Dice {
    pub const BLANK: Self =
        Self { waits: [0.0; EVENTS], classes: [0; EVENTS], arrows: [0; EVENTS], kinds: [0; EVENTS] };

    /// The waits are exponential, with this `mean`.
    #[inline(always)]
    pub fn throw<W: Words>(&mut self, stream: &mut Stream, mean: f64) {
        let mut draws = Draws::<W>::new(seeds(stream));
        let [waits, classes, arrows, kinds] = draws.next().as_flattened().as_chunks().0 else { unreachable!() };
        (self.classes, self.arrows, self.kinds) = (*classes, *arrows, *kinds);
        for (wait, &draw) in self.waits.iter_mut().zip(waits) {
            *wait = mean * exponential(draw);
        }
    }
}
