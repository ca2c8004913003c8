//! Banded elimination without subtraction (Grassmann, Taksar and Heyman).
//!
//! Removing a state reroutes the moves into it along the moves out of it. Its pivot is the sum of the rates that are
//! left, so every number is a sum of products of non-negative ones, and a probability of 1e-30 keeps its digits.

use std::ops::Range;

use super::chain::{Chain, Moves};
use super::solution::States;
use crate::numeric::number::Number;
use crate::numeric::room;
use crate::numeric::simd::vectorised;
use crate::{Control, Result};

/// Rows that are reduced together, so that each pivot row is read from the cache.
const PANEL: usize = 8;
/// The multiply-adds between two checkpoints.
const WORK_PER_CHECKPOINT: u64 = 1 << 20;

/// The columns that each row can come to occupy.
pub(crate) struct Profile {
    columns: Vec<Range<usize>>,
    /// Where each row is stored.
    offsets: Vec<usize>,
}

impl Profile {
    pub fn new<T: Number>(chain: &Moves<T>) -> Result<Self> {
        let mut columns = room::reserved(chain.len())?;
        let mut offsets = room::reserved(chain.len() + 1)?;
        let mut end = 0;
        offsets.push(0);
        for state in 0..chain.len() {
            let targets = &chain.targets[chain.row(state)];
            let first = targets.first().map_or(state, |&target| state.min(target as usize));
            end = targets.last().map_or(0, |&target| target as usize).max(state).max(end);
            columns.push(first..end + 1);
            offsets.push(offsets[state] + end + 1 - first);
        }
        Ok(Self { columns, offsets })
    }

    /// The number of multiply-adds, roughly.
    pub fn work(&self) -> f64 {
        (0..self.columns.len()).map(|state| self.row_work(state) as f64).sum()
    }

    fn row_work(&self, state: usize) -> u64 {
        (state + 1 - self.columns[state].start) as u64 * (self.columns[state].end - state) as u64
    }

    pub fn memory<T>(&self) -> f64 {
        self.offsets[self.columns.len()] as f64 * size_of::<T>() as f64
    }
}

/// The unknowns at every state; and with `higher`, the higher moments.
pub(crate) fn solve<T: Number>(
    chain: &Chain<T>,
    profile: &Profile,
    higher: bool,
    control: &Control,
) -> Result<States<T>> {
    vectorised(
        #[inline(always)]
        || {
            let factors = Factors::new(chain, profile, control)?;
            let zero = T::from(0.0);
            let one = T::from(1.0);
            let mut solved = vec![vec![[zero; 2]; chain.len()]];
            solved[0][0] = [zero, one];
            solved[0][chain.len() - 1] = [one, zero];
            // Each solution is the reward of the next.
            for order in 0..if higher { 4 } else { 2 } {
                if order > 0 {
                    let reward = |(pair, &clock): (&[T; 2], &T)| pair.map(|value| value * clock);
                    solved.push(solved[order - 1].iter().zip(&chain.clocks).map(reward).collect());
                }
                factors.solve(&mut solved[order]);
                control.checkpoint()?;
            }
            let unknowns = solved[0].iter().zip(&solved[1]).map(|(p, t)| [p[0], p[1], t[0], t[1]]).collect();
            let states = (0..chain.len()).filter(|_| higher);
            Ok((unknowns, states.map(|state| [solved[2][state][0], solved[3][state][0]]).collect()))
        },
    )
}

/// What a run from each state gathers until it has no move left, if it gathers at the given rate in each state.
pub(crate) fn gathered(moves: &Moves<f64>, profile: &Profile, rates: &[f64], control: &Control) -> Result<Vec<f64>> {
    vectorised(
        #[inline(always)]
        || {
            let mut values: Vec<[f64; 2]> = rates.iter().map(|&rate| [rate, 0.0]).collect();
            Factors::new(moves, profile, control)?.solve(&mut values);
            Ok(values.iter().map(|value| value[0]).collect())
        },
    )
}

struct Factors<'a, T> {
    profile: &'a Profile,
    /// Left of the diagonal, multipliers; on it, pivots; right of it, the rates that are left.
    entries: Vec<T>,
}

impl<'a, T: Number> Factors<'a, T> {
    #[inline(always)]
    fn new(chain: &Moves<T>, profile: &'a Profile, control: &Control) -> Result<Self> {
        let Profile { columns, offsets } = profile;
        let n = chain.len();
        control.set_total(profile.work() as u64);
        let mut entries = room::reserved(offsets[n])?;
        // The escapes, and later the right-hand sides and the solution.
        room::require(15 * n * size_of::<T>())?;
        // The rate at which each state leaves the chain. One that has no move leaves at once, with its own value.
        let mut escapes = vec![T::from(0.0); n];
        let mut unreported = 0;
        for panel in (0..n).step_by(PANEL).map(|first| first..n.min(first + PANEL)) {
            entries.resize(offsets[panel.end], T::from(0.0));
            for state in panel.clone() {
                for entry in chain.row(state) {
                    let slot = &mut entries[offsets[state] + chain.targets[entry] as usize - columns[state].start];
                    *slot = *slot + chain.rates[entry];
                }
                if chain.rates[chain.row(state)].iter().all(|rate| rate.is_zero()) {
                    escapes[state] = 1.0.into();
                }
                unreported += profile.row_work(state);
            }
            for pivot in panel.clone().map(|state| columns[state].start).min().unwrap_or(0)..panel.end {
                let (above, below) = entries.split_at_mut(offsets[pivot + 1]);
                let (diagonal, right) = above[offsets[pivot] + pivot - columns[pivot].start..].split_at_mut(1);
                if pivot >= panel.start {
                    diagonal[0] = right.iter().fold(escapes[pivot], |sum, &rate| sum + rate);
                }
                for state in (panel.start.max(pivot + 1)..panel.end).filter(|&state| columns[state].start <= pivot) {
                    let row = &mut below[offsets[state] + pivot - columns[state].start - offsets[pivot + 1]..];
                    if row[0].is_zero() {
                        continue;
                    }
                    let multiplier = row[0] / diagonal[0];
                    row[0] = multiplier;
                    escapes[state] = escapes[state] + multiplier * escapes[pivot];
                    for (entry, &rate) in row[1..].iter_mut().zip(&*right) {
                        *entry = *entry + multiplier * rate;
                    }
                }
            }
            if unreported > WORK_PER_CHECKPOINT {
                control.advance(std::mem::take(&mut unreported));
                control.checkpoint()?;
            }
        }
        Ok(Self { profile, entries })
    }

    /// Turns two right-hand sides into their solutions.
    #[inline(always)]
    fn solve(&self, values: &mut [[T; 2]]) {
        let Profile { columns, offsets } = self.profile;
        let split =
            |state: usize| self.entries[offsets[state]..offsets[state + 1]].split_at(state - columns[state].start);
        for state in 0..values.len() {
            values[state] = gather(values[state], split(state).0, &values[columns[state].start..]);
        }
        for state in (0..values.len()).rev() {
            let (pivot, right) = split(state).1.split_at(1);
            let [a, b] = gather(values[state], right, &values[state + 1..]);
            values[state] = [a / pivot[0], b / pivot[0]];
        }
    }
}

#[inline(always)]
fn gather<T: Number>(mut sums: [T; 2], factors: &[T], values: &[[T; 2]]) -> [T; 2] {
    for (&factor, value) in factors.iter().zip(values) {
        sums = [sums[0] + factor * value[0], sums[1] + factor * value[1]];
    }
    sums
}

/// The relative error of a solution. Nothing is subtracted, so each state adds a few roundings and none is magnified.
pub(crate) fn rounding(states: usize) -> f64 {
    4.0 * f64::EPSILON * (states + 16) as f64
}
