//! The rare outcomes of many small distributions, set apart so that the others stay in the cache.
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

#[derive(Clone, Default)]
pub(crate) struct Rare {
    table: Rows,
    rows: Vec<Span>,
    /// Scratch space for `push`.
    given: Vec<(u32, f64)>,
}

impl Rare {
    /// Like [`Rows::push`] on `common`, where one outcome may stand for all the rare ones.
    pub fn push(&mut self, common: &mut Rows, weighted: impl Iterator<Item = (u32, f64)>) -> Span {
        self.given.clear();
        self.given.extend(weighted.filter(|own| own.1 > 0.0));
        let all = self.given.iter().copied();
        let least = all.clone().map(|own| own.1).sum::<f64>() / all.len() as f64 / RARITY;
        let rare = all.clone().filter(|own| own.1 < least);
        if rare.clone().count() < FEWEST_RARE.max(all.len() / 2) {
            return common.push(all);
        }
        let together = ((RARE | self.rows.len()) as u32, rare.clone().map(|own| own.1).sum());
        self.rows.push(self.table.push(rare));
        common.push(all.filter(|own| own.1 >= least).chain([together]))
    }

    /// An outcome of the common rows, or one of the rare ones that it stands for.
    #[inline(always)]
    pub fn resolve(&self, outcome: usize, stream: &mut Stream) -> usize {
        if outcome & RARE == 0 { outcome } else { self.table.sample(self.rows[outcome & !RARE], stream.next_u64()) }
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
        let (mut rare, mut common) = (Rare::default(), Rows::default());
        let (mut stream, draws) = (Streams::new(1).stream(0), 2_000_000);
        rare.push(&mut common, (100..).zip(weights.iter().copied()));
        let row = rare.push(&mut common, (0..).zip(weights.iter().copied()));
        assert_eq!(row.len, 5);
        let mut counts = [0.0; 40];
        (0..draws).for_each(|_| counts[rare.resolve(common.sample(row, stream.next_u64()), &mut stream)] += 1.0);
        for (count, weight) in counts.iter().zip(&weights) {
            let expected = weight / weights.iter().sum::<f64>() * f64::from(draws);
            assert!((count - expected).abs() < 4.5 * expected.sqrt());
        }
    }
}
