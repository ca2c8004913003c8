//! Many small distributions, with their rare outcomes set apart so that the others stay in the cache.
//!
//! The alias method reads every column of a row equally often. In a dense weighted graph most are for light edges.

use rand::Rng;

use super::alias::{Rows, Span};
use super::streams::Stream;

/// The bit that marks the number of a row of rare outcomes. No outcome may have it.
pub(crate) const RARE: usize = 1 << 29;
/// An outcome is rare if it is this many times less likely than the mean of its row. All of those together then take
/// less than one draw in so many.
const RARITY: f64 = 8.0;
/// Fewer rare outcomes than this, or than half of their row, are not worth a second draw.
const FEWEST_RARE: usize = 16;

#[derive(Clone)]
pub(crate) struct Tiers {
    common: Rows,
    rare: Rows,
    rare_rows: Vec<Span>,
    /// Scratch space for `push`.
    given: Vec<(u32, f64)>,
}

impl Tiers {
    pub fn with_capacity(columns: usize) -> Self {
        Self { common: Rows::with_capacity(columns), rare: Rows::default(), rare_rows: Vec::new(), given: Vec::new() }
    }

    /// Appends a distribution, given as (outcome, weight) with at least one positive weight.
    pub fn push(&mut self, weighted: impl Iterator<Item = (u32, f64)>) -> Span {
        self.given.clear();
        self.given.extend(weighted.filter(|own| own.1 > 0.0));
        let all = self.given.iter().copied();
        let least = all.clone().map(|own| own.1).sum::<f64>() / all.len() as f64 / RARITY;
        let rare = all.clone().filter(|own| own.1 < least);
        if rare.clone().count() < FEWEST_RARE.max(all.len() / 2) {
            return self.common.push(all);
        }
        let together = ((RARE | self.rare_rows.len()) as u32, rare.clone().map(|own| own.1).sum());
        self.rare_rows.push(self.rare.push(rare));
        self.common.push(all.filter(|own| own.1 >= least).chain([together]))
    }

    /// The outcome of a `draw`. A rare one takes another from the stream.
    #[inline(always)]
    pub fn sample(&self, row: Span, draw: u64, stream: &mut Stream) -> usize {
        match self.common.sample(row, draw) {
            common if common & RARE == 0 => common,
            rare => self.rare.sample(self.rare_rows[rare & !RARE], stream.next_u64()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampling::streams::Streams;

    #[test]
    fn rare_outcomes_keep_their_shares() {
        let weights: Vec<f64> =
            (0..40).map(|outcome| if outcome % 10 == 0 { 300.0 } else { 0.1 * f64::from(outcome) }).collect();
        let (mut tiers, mut stream, draws) = (Tiers::with_capacity(0), Streams::new(1).stream(0), 2_000_000);
        tiers.push((100..).zip(weights.iter().copied()));
        let row = tiers.push((0..).zip(weights.iter().copied()));
        assert_eq!(row.len, 5);
        let mut counts = [0.0; 40];
        (0..draws).for_each(|_| counts[tiers.sample(row, stream.next_u64(), &mut stream)] += 1.0);
        for (count, weight) in counts.iter().zip(&weights) {
            let expected = weight / weights.iter().sum::<f64>() * f64::from(draws);
            assert!((count - expected).abs() < 4.5 * expected.sqrt());
        }
    }
}
