//! Finding the traps of a chain: sets of mutants around which a run stays for very many flips.
//!
//! The search is by random runs, but no answer rests on its luck: a trap that it misses makes the error bound too
//! large, and the solver refuses.

use std::collections::BTreeMap;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::flips::Flips;
use crate::{Control, Result};

/// The runs of the search, each from a random set of mutants.
const RUNS: usize = 2000;
/// A run that makes this many flips without meeting an end or an anchor is in a trap.
const TRAPPED: usize = 20_000;
/// Each anchor costs a solve, and adds to the error.
const MOST_ANCHORS: usize = 32;

/// The most visited set of each trap. There are none if the traps are too many.
pub(in crate::exact) fn find(flips: &Flips<f64>, n: usize, control: &Control) -> Result<Vec<usize>> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut anchors = Vec::new();
    for _ in 0..RUNS {
        control.checkpoint()?;
        let density = random.random::<f64>();
        let mut set = (0..n).map(|node| usize::from(random.random_bool(density)) << node).sum();
        let mut path = Vec::new();
        while path.len() < TRAPPED && !anchors.contains(&set) {
            let (moves, _) = flips.moves(set);
            let Ok(&(next, _)) = moves.choose_weighted(&mut random, |&(_, share)| share) else { break };
            path.push(next);
            set = next;
        }
        if path.len() == TRAPPED {
            let mut visits = BTreeMap::new();
            path[TRAPPED / 2..].iter().for_each(|&set| *visits.entry(set).or_insert(0) += 1);
            anchors.extend(visits.into_iter().max_by_key(|&(_, count)| count).map(|(set, _)| set));
        }
        if anchors.len() > MOST_ANCHORS {
            return Ok(Vec::new());
        }
    }
    Ok(anchors)
}
