//! Walker's alias method, for many small distributions stored end to end.

use super::streams::{split, threshold};

/// A range of a flat table.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub first: u32,
    pub len: u32,
}

impl Span {
    /// A uniform position in the range, and what is left of the draw.
    #[inline(always)]
    pub fn pick(self, draw: u64) -> (usize, u64) {
        let (offset, rest) = split(draw, self.len as usize);
        (self.first as usize + offset, rest)
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.first as usize..self.first as usize + self.len as usize
    }
}

/// The threshold has 64 bits because an edge of weight 1e-12 may be the only way out of a part of the graph.
#[derive(Clone, Copy)]
pub(crate) struct Column {
    pub threshold: u64,
    pub outcomes: [u32; 2],
}

impl Column {
    #[inline(always)]
    pub fn outcome(&self, draw: u64) -> usize {
        self.outcomes[usize::from(draw >= self.threshold)] as usize
    }
}

#[derive(Clone, Default)]
pub(crate) struct Rows {
    pub columns: Vec<Column>,
    /// Scratch space for `push`.
    masses: Vec<f64>,
    light: Vec<usize>,
    heavy: Vec<usize>,
}

impl Rows {
    pub fn with_capacity(columns: usize) -> Self {
        Self { columns: Vec::with_capacity(columns), ..Self::default() }
    }

    /// A table of one distribution over 0, 1, 2, ...
    pub fn single(weights: Vec<f64>) -> Self {
        let mut rows = Self::default();
        rows.push((0..).zip(weights));
        Self { columns: rows.columns, ..Self::default() }
    }

    /// Appends a distribution, given as (outcome, weight) with at least one positive weight.
    pub fn push(&mut self, weighted: impl Iterator<Item = (u32, f64)>) -> Span {
        self.push_padded(weighted, |columns| columns)
    }

    /// The same, in `length(outcomes)` columns.
    pub fn push_padded(&mut self, weighted: impl Iterator<Item = (u32, f64)>, length: impl Fn(usize) -> usize) -> Span {
        let Self { columns, masses, light, heavy } = self;
        let first = columns.len();
        masses.clear();
        for (outcome, weight) in weighted.filter(|&(_, weight)| weight > 0.0) {
            columns.push(Column { threshold: u64::MAX, outcomes: [outcome; 2] });
            masses.push(weight);
        }
        for _ in masses.len()..length(masses.len()) {
            columns.push(columns[first]);
            masses.push(0.0);
        }
        let row = &mut columns[first..];
        let total: f64 = masses.iter().sum();
        light.clear();
        heavy.clear();
        for (column, mass) in masses.iter_mut().enumerate() {
            *mass = *mass / total * row.len() as f64;
            if *mass < 1.0 { &mut *light } else { &mut *heavy }.push(column);
        }
        while let (Some(&donor), Some(column)) = (heavy.last(), light.pop()) {
            row[column].threshold = threshold(masses[column]);
            row[column].outcomes[1] = row[donor].outcomes[0];
            masses[donor] -= 1.0 - masses[column];
            if masses[donor] < 1.0 {
                light.extend(heavy.pop());
            }
        }
        Span { first: first as u32, len: row.len() as u32 }
    }

    #[inline(always)]
    pub fn sample(&self, row: Span, draw: u64) -> usize {
        let (column, rest) = row.pick(draw);
        self.columns[column].outcome(rest)
    }

    /// Samples a table that holds one distribution.
    pub fn sample_only_row(&self, draw: u64) -> usize {
        self.sample(Span { first: 0, len: self.columns.len() as u32 }, draw)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_weight_keeps_its_share_over_twelve_decades() {
        let weights = [3.0, 1e-12, 0.0, 0.5, 2e-7, 11.0, 1.0];
        let mut rows = Rows::default();
        let row = rows.push((0..).zip(weights));
        let mut shares = [0.0; 7];
        for column in &rows.columns {
            shares[column.outcomes[0] as usize] += column.threshold as f64 / 2f64.powi(64) / f64::from(row.len);
            shares[column.outcomes[1] as usize] += !column.threshold as f64 / 2f64.powi(64) / f64::from(row.len);
        }
        let total: f64 = weights.iter().sum();
        for (share, weight) in shares.iter().zip(weights) {
            assert!((share - weight / total).abs() <= 1e-19 + 1e-15 * share);
        }
    }
}
