//! Random subsets of the 256 lanes, each read from a table with one load.

use std::sync::LazyLock;

use rand::seq::SliceRandom;

use super::streams::{Streams, threshold};
use crate::numeric::bits::members;
use crate::numeric::simd::Words;

pub(crate) const LANES: usize = 256;
/// A pattern is a ring of 256 bytes, with its beginning repeated so that any 32 in a row can be read at once.
const LENGTH: usize = LANES + 32;
type Ring = [u8; LENGTH];

/// One bit for each lane.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(crate) struct Bits(pub [u64; 4]);

impl Bits {
    #[inline(always)]
    pub fn get<W: Words>(&self) -> W {
        W::load(self.0)
    }

    #[inline(always)]
    pub fn of(lanes: impl Words) -> Self {
        Self(lanes.to_array())
    }

    #[inline(always)]
    pub fn toggle(&mut self, lane: usize) {
        self.0[lane / 64 % 4] ^= 1 << (lane % 64);
    }

    #[inline(always)]
    pub fn has(&self, lane: usize) -> bool {
        self.0[lane / 64 % 4] >> (lane % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn count(&self) -> u64 {
        self.0.iter().map(|word| u64::from(word.count_ones())).sum()
    }
}

/// The numbers of the lanes of a set.
#[inline(always)]
pub(crate) fn lanes(set: impl Words) -> impl Iterator<Item = usize> {
    set.to_array().into_iter().enumerate().flat_map(|(word, bits)| members(bits).map(move |bit| 64 * word + bit))
}

/// For each count from 0 to 256, a ring in which each of the eight bit positions is set in that many bytes. At a
/// uniform offset, every lane is therefore in the subset with probability count/256 exactly.
///
/// It is aligned so that no ring of a power of two, which most arrows read, lies across two pages.
#[derive(Clone)]
#[repr(align(4096))]
pub(crate) struct Patterns([Ring; LANES + 2]);

impl Patterns {
    pub fn get() -> &'static Self {
        static TABLE: LazyLock<Box<Patterns>> = LazyLock::new(|| {
            let mut table = Box::new(Patterns([[0; LENGTH]; LANES + 2]));
            let mut stream = Streams::new(0).stream(0);
            for bit in 0..8 {
                let mut ranks: Vec<usize> = (0..LANES).collect();
                ranks.shuffle(&mut stream);
                for (count, ring) in table.0.iter_mut().enumerate() {
                    ring.iter_mut()
                        .zip(ranks.iter().cycle())
                        .for_each(|(byte, &rank)| *byte |= u8::from(rank < count) << bit);
                }
            }
            table
        });
        &TABLE
    }

    /// Each lane with probability `count`/256, given a uniform `offset`.
    #[inline(always)]
    pub fn subset<W: Words>(&self, count: usize, offset: u8) -> W {
        read(&self.0[count], offset)
    }

    /// The rings of the two counts that a probability lies between.
    #[inline(always)]
    pub fn chance(&self, probability: f64) -> Chance<'_> {
        let lanes = probability * LANES as f64;
        let rings = self.0[lanes as usize..].first_chunk().expect("a spare ring follows that of all the lanes");
        Chance { rings, one_more: threshold(lanes.fract()) }
    }

    /// The same for the probability that a draw is below a `threshold`.
    #[inline(always)]
    pub fn below(&self, threshold: u64) -> Chance<'_> {
        let rings = self.0[usize::from((threshold >> 56) as u8)..].first_chunk().expect("there are 256 more rings");
        Chance { rings, one_more: threshold << 8 }
    }
}

#[inline(always)]
fn read<W: Words>(ring: &Ring, offset: u8) -> W {
    let (words, _) = ring[usize::from(offset)..][..32].as_chunks();
    let word = |index: usize| u64::from_le_bytes(words[index]);
    W::load([word(0), word(1), word(2), word(3)])
}

/// A probability as a count of lanes that is rounded up or down at random.
#[derive(Clone, Copy)]
pub(crate) struct Chance<'a> {
    rings: &'a [Ring; 2],
    one_more: u64,
}

impl Chance<'_> {
    /// Each lane with this chance. The lowest byte of the draw is left for the caller.
    #[inline(always)]
    pub fn subset<W: Words>(self, draw: u64) -> W {
        read(&self.rings[usize::from(draw < self.one_more)], (draw >> 8) as u8)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_lane_is_in_the_same_number_of_subsets() {
        for count in [0, 1, 2, 77, 128, 256] {
            let subsets: Vec<[u64; 4]> = (0..=255).map(|offset| Patterns::get().subset(count, offset)).collect();
            for lane in 0..LANES {
                assert_eq!(subsets.iter().filter(|words| words[lane / 64] >> (lane % 64) & 1 == 1).count(), count);
            }
        }
    }
}
