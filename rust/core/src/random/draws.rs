//! Pairs of draws, made a group at a time in vectors.

use std::array::from_fn;

use rand::Rng;

use super::streams::{Stream, next_of_four};
use crate::numeric::simd::Words;

/// The pairs of draws that are made together.
pub(crate) const GROUP: usize = 256;

/// Each step of four streams waits for the one before, so two sets of four take turns.
#[repr(align(32))]
pub(crate) struct Draws<W> {
    streams: [W; 8],
    group: [[[u64; 4]; 2]; GROUP / 4],
}

/// The state of the streams behind [`Draws`], in a form that any thread can go on from.
pub(crate) type Seeds = [[u64; 4]; 8];

pub(crate) fn seeds(stream: &mut Stream) -> Seeds {
    from_fn(|_| from_fn(|_| stream.next_u64()))
}

impl<W: Words> Draws<W> {
    #[inline(always)]
    pub fn new(seeds: Seeds) -> Self {
        let mut streams = [W::splat(0); 8];
        for (words, seed) in streams.iter_mut().zip(seeds) {
            *words = W::load(seed);
        }
        Self { streams, group: [[[0; 4]; 2]; GROUP / 4] }
    }

    #[inline(always)]
    pub fn seeds(&self) -> Seeds {
        let mut seeds = Seeds::default();
        for (seed, words) in seeds.iter_mut().zip(self.streams) {
            *seed = words.to_array();
        }
        seeds
    }

    #[inline(always)]
    pub fn next(&mut self) -> &[[u64; 2]] {
        let [a, b, c, d, e, f, g, h] = self.streams;
        let mut first = [a, b, c, d];
        let mut second = [e, f, g, h];
        for eight in &mut self.group {
            *eight = [next_of_four(&mut first).to_array(), next_of_four(&mut second).to_array()];
        }
        let [a, b, c, d] = first;
        let [e, f, g, h] = second;
        self.streams = [a, b, c, d, e, f, g, h];
        self.latest()
    }

    #[inline(always)]
    pub fn latest(&self) -> &[[u64; 2]] {
        self.group.as_flattened().as_flattened().as_chunks().0
    }
}
