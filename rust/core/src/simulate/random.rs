//! Random streams, and ways to spend their bits.

use rand::{Rng, SeedableRng};
use rand_distr::{Distribution, Poisson, StandardNormal};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

pub(super) type Stream = Xoshiro256PlusPlus;

/// The streams of all the runs of one seed.
#[derive(Clone, Copy)]
pub(super) struct Streams([u64; 4]);

impl Streams {
    pub fn new(seed: u64) -> Self {
        let mut keys = SplitMix64::seed_from_u64(seed);
        Self(std::array::from_fn(|_| keys.next_u64()))
    }

    /// Each word of the state mixes the run's index with another key, so no two (seed, run) share a stream.
    #[inline]
    pub fn of_run(&self, index: u64) -> Stream {
        let mix = |word| SplitMix64::seed_from_u64(word).next_u64();
        let mut state = [0; 32];
        for (bytes, key) in state.chunks_exact_mut(8).zip(self.0) {
            bytes.copy_from_slice(&mix(key ^ mix(index)).to_le_bytes());
        }
        Stream::from_seed(state)
    }
}

/// Picks one of `choices` and returns what is left of the draw, which is uniform again.
///
/// However often a draw is split, each combined outcome is one interval of the 2^64 draws, so its probability is off
/// by less than 2^-64.
#[inline(always)]
pub(super) fn split(draw: u64, choices: usize) -> (usize, u64) {
    let product = u128::from(draw) * choices as u128;
    ((product >> 64) as usize, product as u64)
}

/// The bound below which a draw falls with the given probability.
pub(super) fn threshold(probability: f64) -> u64 {
    (probability * 2f64.powi(64)) as u64
}

/// A draw as a number in [0, 1).
#[inline(always)]
pub(super) fn unit(draw: u64) -> f64 {
    (draw >> 11) as i64 as f64 * (f64::EPSILON / 2.0)
}

/// A Poisson count, as a float because it can pass 2^64.
pub(super) fn poisson(mean: f64, stream: &mut Stream) -> f64 {
    if mean > 1e12 {
        // The skewness is below 1e-6 here, and the exact sampler's own arithmetic is no better.
        let normal: f64 = StandardNormal.sample(stream);
        return (mean.min(f64::MAX) + mean.min(f64::MAX).sqrt() * normal).round();
    }
    Poisson::new(mean).map_or(0.0, |poisson| poisson.sample(stream))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbouring_seeds_share_no_stream() {
        let firsts = (0..100).flat_map(|seed| (0..100).map(move |run| Streams::new(seed).of_run(run).next_u64()));
        assert_eq!(firsts.collect::<std::collections::HashSet<_>>().len(), 10_000);
    }

    #[test]
    fn poisson_counts_have_the_right_mean_and_variance() {
        let mut stream = Streams::new(1).of_run(0);
        let n = 100_000.0;
        for mean in [0.5, 11.0, 13.0, 1e4, 1e9, 0.9e12, 1e14, 1e25] {
            let scores: Vec<f64> = (0..n as u32).map(|_| (poisson(mean, &mut stream) - mean) / mean.sqrt()).collect();
            let (first, second) = scores.iter().fold((0.0, 0.0), |sums, z| (sums.0 + z / n, sums.1 + z * z / n));
            assert!(first.abs() < 4.0 / n.sqrt() && (second - 1.0).abs() < 8.0 / n.sqrt(), "{mean}: {first} {second}");
        }
    }
}
