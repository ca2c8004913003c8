//! The elimination of `elimination.rs` on a full matrix of plain floats, for a small chain that is well joined.

use super::chain::Chain;
use crate::numeric::room;
use crate::numeric::simd::vectorised;
use crate::{Control, Result, Wide};

/// Up to this many states it is quicker than aggregation.
const MOST_STATES: usize = 512;
/// While no product is below this, nothing underflows, and every result has all its digits.
const LEAST_RATE: f64 = 1e-290;

/// The stationary distribution up to a factor, unless the chain is too large or its rates too far apart. The rates out
/// of each state must add up to at most 1.
pub fn solve(chain: &Chain<f64>, control: &Control) -> Result<Option<Vec<Wide>>> {
    let n = chain.len();
    if n > MOST_STATES || chain.rates.iter().any(|&rate| rate < LEAST_RATE) {
        return Ok(None);
    }
    let mut rates = room::reserved(n * n)?;
    let mut exits = vec![1.0; n];
    rates.resize(n * n, 0.0);
    chain.moves.iter().for_each(|(number, from, to)| rates[from * n + to] = chain.rates[number]);
    for state in (1..n).rev() {
        control.checkpoint()?;
        let (kept, removed) = rates.split_at_mut(state * n);
        let leaving = &mut removed[..state];
        exits[state] = leaving.iter().sum();
        leaving.iter_mut().for_each(|rate| *rate /= exits[state]);
        if least(leaving.iter()) * least(kept[state..].iter().step_by(n)) < LEAST_RATE {
            return Ok(None);
        }
        vectorised(
            #[inline(always)]
            || {
                for row in kept.chunks_exact_mut(n).filter(|row| row[state] > 0.0) {
                    let entering = row[state];
                    row.iter_mut().zip(&*leaving).for_each(|(rate, share)| *rate += entering * share);
                }
            },
        );
    }
    let mut masses = vec![Wide::ONE];
    for state in 1..n {
        let terms = masses.iter().zip(rates[state..].iter().step_by(n));
        masses.push(terms.fold(Wide::ZERO, |sum, (&mass, &rate)| sum + mass * rate.into()) / exits[state].into());
    }
    Ok(Some(masses))
}

fn least<'a>(rates: impl Iterator<Item = &'a f64>) -> f64 {
    rates.fold(1.0, |least, &rate| if rate > 0.0 && rate < least { rate } else { least })
}

#[cfg(test)]
mod tests {
    use super::super::elimination::Elimination;
    use super::*;

    /// A ring with chords, whose rates lie between `lightest` and 1/3.
    fn ring(n: usize, lightest: f64) -> Chain<f64> {
        let mut chain = Chain::with_capacity(3 * n);
        for state in 0..n {
            let rate = |step: usize| lightest.powf((state * step % 7) as f64 / 6.0) / 3.0;
            chain.push_state([1, 5, n - 2].into_iter().map(|step| (((state + step) % n) as u32, rate(step))));
        }
        chain
    }

    #[test]
    fn it_agrees_with_sparse_elimination_or_declines() {
        let control = Control::default();
        for (n, lightest, solved) in [(9, 0.1, true), (200, 0.01, true), (30, 1e-20, true), (200, 1e-200, false)] {
            let chain = ring(n, lightest);
            let sparse =
                Elimination::new(&chain, Wide::from, &control).unwrap().finish(u64::MAX, false).unwrap().unwrap();
            let dense = solve(&chain, &control).unwrap();
            assert_eq!(dense.is_some(), solved, "{n} {lightest}");
            for (&found, &expected) in dense.iter().flatten().zip(&sparse) {
                assert!((found * sparse[0] / expected).ln().abs() < 1e-13);
            }
        }
    }
}
