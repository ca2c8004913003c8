//! Random streams, and ways to spend their bits.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use rand::{Rng, SeedableRng};
use rand_distr::{Distribution, Poisson, StandardNormal};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use crate::numeric::simd::Words;

pub(crate) type Stream = Xoshiro256PlusPlus;

/// Above this mean a Poisson count is drawn as a normal one. Its skewness is then below 1e-6, and the arithmetic of the
/// exact sampler is no better.
const NEARLY_NORMAL: f64 = 1e12;

/// The streams of all the runs of one seed.
#[derive(Clone, Copy)]
pub(crate) struct Streams([u64; 5]);

impl Streams {
    pub fn new(seed: u64) -> Self {
        // Not the mix that an index gets, or swapping seed and index would give the same word.
        let mut keys = Stream::seed_from_u64(seed);
        Self(std::array::from_fn(|_| keys.next_u64()))
    }

    /// The state of a run's stream, and one more word that is independent of it.
    ///
    /// Each word mixes the run's index with another key, so no two (seed, run) share a stream.
    #[inline(always)]
    pub fn of_run(&self, index: u64) -> ([u64; 4], u64) {
        let mix = |word| SplitMix64::seed_from_u64(word).next_u64();
        let word = |key: usize| mix(self.0[key] ^ mix(index));
        ([word(0), word(1), word(2), word(3)], word(4))
    }

    pub fn stream(&self, index: u64) -> Stream {
        stream_from(self.of_run(index).0)
    }
}

/// A short stream that costs nothing to begin from any draw. It is Wang Yi's wyrand.
pub(crate) struct Dice(pub u64);

impl Dice {
    #[inline(always)]
    pub fn roll(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x2d35_8dcc_aa6c_78a5);
        let product = u128::from(self.0) * u128::from(self.0 ^ 0x8bb8_4b93_962e_acc9);
        (product >> 64) as u64 ^ product as u64
    }
}

#[inline]
pub(crate) fn stream_from(state: [u64; 4]) -> Stream {
    let mut bytes = [0; 32];
    bytes.as_chunks_mut().0.iter_mut().zip(state).for_each(|(bytes, word)| *bytes = word.to_le_bytes());
    Stream::from_seed(bytes)
}

/// The next draw of four streams at once. `state[i]` holds word i of each.
#[inline(always)]
pub(crate) fn next_of_four<W: Words>(state: &mut [W; 4]) -> W {
    let [a, b, c, d] = *state;
    let sum = a.add(d);
    let c = c.xor(a);
    let d = d.xor(b);
    *state = [a.xor(d), b.xor(c), c.xor(b.shl(W::splat(17))), d.shl(W::splat(45)).or(d.shr(W::splat(19)))];
    sum.shl(W::splat(23)).or(sum.shr(W::splat(41))).add(a)
}

/// Picks one of `choices` and returns what is left of the draw, which is uniform again.
///
/// However often a draw is split, each combined outcome is one interval of the 2^64 draws, so its probability is off
/// by less than 2^-64.
#[inline(always)]
pub(crate) fn split(draw: u64, choices: usize) -> (usize, u64) {
    let product = u128::from(draw) * choices as u128;
    ((product >> 64) as usize, product as u64)
}

/// The bound below which a draw falls with the given probability.
pub(crate) fn threshold(probability: f64) -> u64 {
    (probability * 2f64.powi(64)) as u64
}

/// A draw as a number in [0, 1).
#[inline(always)]
pub(crate) fn unit(draw: u64) -> f64 {
    (draw >> 11) as i64 as f64 * (f64::EPSILON / 2.0)
}

/// A draw as an exponential number with mean 1, which is never 0. Unlike `ln`, it is compiled into vector instructions,
/// and gives the same bits everywhere.
#[inline(always)]
pub(crate) fn exponential(draw: u64) -> f64 {
    const DIGITS: u32 = f64::MANTISSA_DIGITS - 1;
    const WHOLE: f64 = (1u64 << DIGITS) as f64;
    let one = 1f64.to_bits();
    let root = FRAC_1_SQRT_2.to_bits();
    let uniform = f64::from_bits(one | draw >> (64 - DIGITS)) - (1.0 - f64::EPSILON / 2.0);
    // Write `uniform` as `rest` / 2^`halvings`, with `rest` between the square roots of 1/2 and 2.
    let halvings = (root + (1 << DIGITS) - 1 - uniform.to_bits()) >> DIGITS;
    let rest = f64::from_bits(uniform.to_bits() + (halvings << DIGITS));
    // Its logarithm is twice the inverse hyperbolic tangent of this, whose series is exact after ten terms.
    let small = (rest - 1.0) / (rest + 1.0);
    let series = (0..10).rev().fold(0.0, |sum, term| sum * (small * small) + 2.0 / f64::from(2 * term + 1));
    (f64::from_bits(WHOLE.to_bits() | halvings) - WHOLE) * LN_2 - small * series
}

/// A Poisson count, as a float because it can pass 2^64.
pub(crate) fn poisson(mean: f64, stream: &mut Stream) -> f64 {
    if mean > NEARLY_NORMAL {
        let normal: f64 = StandardNormal.sample(stream);
        return (mean.min(f64::MAX) + mean.min(f64::MAX).sqrt() * normal).round();
    }
    Poisson::new(mean).map_or(0.0, |poisson| poisson.sample(stream))
}

/// A position, in proportion to its weight.
pub(crate) fn pick(weights: impl Iterator<Item = f64> + Clone, stream: &mut Stream) -> usize {
    let mut left = unit(stream.next_u64()) * weights.clone().sum::<f64>();
    let mut reached = 0;
    for (position, weight) in weights.enumerate().filter(|&(_, weight)| weight > 0.0) {
        if left >= 0.0 {
            reached = position;
        }
        left -= weight;
    }
    reached
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbouring_seeds_share_no_stream() {
        let firsts = (0..100).flat_map(|seed| (0..100).map(move |run| Streams::new(seed).of_run(run).0[0]));
        assert_eq!(firsts.collect::<std::collections::HashSet<_>>().len(), 10_000);
    }

    #[test]
    fn four_streams_at_once_are_the_librarys_generator() {
        let states = [0, 1, 2, 3].map(|run| Streams::new(1).of_run(run).0);
        let mut apart = states.map(stream_from);
        let mut together = [0, 1, 2, 3].map(|word| states.map(|state| state[word]));
        for _ in 0..100 {
            assert_eq!(next_of_four::<[u64; 4]>(&mut together), apart.each_mut().map(|stream| stream.next_u64()));
        }
    }

    #[test]
    fn an_exponential_is_the_logarithm_of_its_draw() {
        let mut stream = Streams::new(1).stream(0);
        let spread = (0..64_000).map(|index| stream.next_u64() >> (index % 64));
        for draw in spread.flat_map(|draw| [draw, !draw]) {
            let truth = -(((draw >> 12) as f64 + 0.5) * f64::EPSILON).ln();
            assert!((exponential(draw) / truth - 1.0).abs() < 1e-15, "{draw}");
        }
    }

    #[test]
    fn poisson_counts_have_the_right_mean_and_variance() {
        let mut stream = stream_from(Streams::new(1).of_run(0).0);
        let n = 100_000.0;
        for mean in [0.5, 11.0, 13.0, 1e4, 1e9, 0.9e12, 1e14, 1e25] {
            let scores: Vec<f64> = (0..n as u32).map(|_| (poisson(mean, &mut stream) - mean) / mean.sqrt()).collect();
            let (first, second) = scores.iter().fold((0.0, 0.0), |sums, z| (sums.0 + z / n, sums.1 + z * z / n));
            assert!(first.abs() < 4.0 / n.sqrt() && (second - 1.0).abs() < 8.0 / n.sqrt(), "{mean}: {first} {second}");
        }
    }
}
