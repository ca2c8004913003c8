//! When to believe an iteration.
//!
//! Small updates prove nothing, since mass crosses a weak bridge too slowly to see. But an error that the iteration
//! cannot remove is one that remembers the start. So runs from independent random starts are compared, and the
//! answer is accepted only when they agree in every state and have stopped changing.

use std::array::from_fn;
use std::mem::replace;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::aggregation::Hierarchy;
use super::blocks::Blocks;
use super::chain::Chain;
use super::level::{Direction, EachRun, Level};
use super::report;
use crate::numeric::number;
use crate::{Control, Graph, Result, Wide};

/// The relative difference within which the runs must agree.
const TOLERANCE: f64 = 1e-11;
/// An estimate this good shows which flows are strong.
const ROUGH: f64 = 1e-2;
/// Plain passes are judged in batches of this many, and given up when `PLAIN_PATIENCE` batches fail to halve the gap.
const BATCH: usize = 3;
const PLAIN_PATIENCE: usize = 4;
/// Light, for speed. It is too light for a periodic graph, which is then left to the other methods.
const PLAIN_DAMPING: f64 = 0.98;
/// From this many states the passes go by blocks, and the two runs get a thread each.
const LARGE: usize = 1 << 15;
/// The cycles in which a choice of groups must halve the gap.
const CYCLE_PATIENCE: usize = 25;
/// How many choices of groups are tried.
const ATTEMPTS: usize = 5;
/// Flows this far above underflow have all their digits, and dwarf those that have not.
const SAFE_FLOW: f64 = 1e-280;
/// The double passes that give the estimate from which the first groups are chosen.
const FIRST_PASSES: usize = 4;
/// The double passes that smooth the runs after each has been given a new random start.
const RESTART_PASSES: usize = 2;

type Pair = [Vec<f64>; 2];

pub struct Iteration<'a> {
    control: &'a Control<'a>,
    level: &'a Level<f64>,
    random: Xoshiro256PlusPlus,
}

impl<'a> Iteration<'a> {
    pub fn new(level: &'a Level<f64>, control: &'a Control<'a>) -> Self {
        Self { control, level, random: Xoshiro256PlusPlus::seed_from_u64(0) }
    }

    /// The stationary distribution up to a factor, if passes alone find it quickly.
    pub fn plain(&mut self) -> Result<Option<Vec<Wide>>> {
        self.level.chain.require_room(0, 48)?;
        // What is drawn is the flow through each state, so that no state's start counts for nothing.
        let level = self.level;
        let mut runs = from_fn(|_| level.exits.iter().map(|exit| self.random_factor() / exit).collect());
        let agreed = if level.chain.len() < LARGE { self.side_by_side(&mut runs) } else { self.by_blocks(&mut runs) };
        if agreed? { self.answer(&runs[0]) } else { Ok(None) }
    }

    /// Whether passes bring two runs to agree. Each sum waits for its last term, so the second run comes free.
    fn side_by_side(&self, [first, second]: &mut Pair) -> Result<bool> {
        let mut x: Vec<_> = first.iter().zip(second).map(|(a, b)| number::Lanes([*a, *b])).collect();
        self.converge(TOLERANCE, PLAIN_PATIENCE, || {
            (0..BATCH).try_for_each(|_| self.level.pass(&mut x, Direction::Down, PLAIN_DAMPING, self.control))?;
            Ok(gap(x.iter().zip(&mut *first).map(|(&number::Lanes([a, b]), kept)| (a, [b, replace(kept, a)]))))
        })
    }

    /// The same on a large chain, with a thread for each run.
    fn by_blocks(&self, runs: &mut Pair) -> Result<bool> {
        let control = self.control;
        control.parallel(|| {
            // The blocks, the mail of two runs, and the values before a batch.
            self.level.chain.require_room(28, 32)?;
            let blocks = Blocks::new(self.level, control)?;
            let mut mail: Vec<_> = runs.par_iter().map(|x| blocks.mail(x)).collect();
            let mut before = Vec::new();
            self.converge(TOLERANCE, PLAIN_PATIENCE, || {
                before.clone_from(&runs[0]);
                runs.par_iter_mut().zip(&mut mail).try_for_each(|(x, mail)| {
                    (0..BATCH).try_for_each(|_| blocks.pass(x, mail, PLAIN_DAMPING, control))
                })?;
                Ok(gap(runs[0].iter().zip(&runs[1]).zip(&before).map(|((&a, &b), &before)| (a, [b, before]))))
            })
        })
    }

    /// Like [`Self::plain`], but turns to aggregation where passes are slow.
    pub fn with_aggregation(&mut self) -> Result<Option<Vec<Wide>>> {
        if let Some(masses) = self.plain()? {
            return Ok(Some(masses));
        }
        self.level.chain.require_room(0, 32)?;
        let first_run = |x: &[EachRun]| x.iter().map(|mass| mass.0[0]).collect::<Vec<_>>();
        let mut x = self.level.exits.iter().map(|exit| EachRun::from(1.0 / exit)).collect::<Vec<_>>();
        self.level.relax(&mut x, FIRST_PASSES, self.control)?;
        for attempt in 0..ATTEMPTS {
            if !x.iter().all(|mass| mass.0[0].is_normal()) {
                break;
            }
            let mut hierarchy = Hierarchy::new(self.level, &x, &mut self.random, self.control)?;
            // The first groups come from a poor estimate, and serve only to find a better one.
            let trial = attempt == 0;
            if !trial {
                x.iter_mut().for_each(|mass| *mass = EachRun(from_fn(|_| mass.0[0] * self.random_factor())));
                self.level.relax(&mut x, RESTART_PASSES, self.control)?;
            }
            let agreed = self.converge(if trial { ROUGH } else { TOLERANCE }, CYCLE_PATIENCE, || {
                self.level.chain.require_room(0, 64)?;
                let before = first_run(&x);
                hierarchy.cycle(self.level, &mut x, self.control)?;
                let total =
                    x.iter().zip(&self.level.exits).fold(EachRun::from(0.0), |sum, (&mass, &exit)| sum + mass * exit);
                x.iter_mut().for_each(|mass| *mass = *mass / total);
                Ok(gap(x.iter().zip(before).map(|(&EachRun([first, a, b, c]), before)| (first, [before, a, b, c]))))
            })?;
            if agreed && !trial {
                return self.answer(&first_run(&x));
            }
        }
        Ok(None)
    }

    /// Its tail is heavy, or the factors would average out over a large part of the graph.
    fn random_factor(&mut self) -> f64 {
        1.0 / (1.0 - self.random.random::<f64>())
    }

    /// Repeats `improve` until the gap it returns is within `goal`, or `patience` rounds have failed to halve it.
    fn converge(&self, goal: f64, patience: usize, mut improve: impl FnMut() -> Result<f64>) -> Result<bool> {
        let mut record = f64::INFINITY;
        let mut waited = 0;
        while waited < patience {
            let gap = improve()?;
            if gap <= goal || gap.is_nan() {
                return Ok(gap <= goal);
            }
            report(self.control, gap.ln() / TOLERANCE.ln());
            (record, waited) = if gap < record / 2.0 { (gap, 0) } else { (record, waited + 1) };
        }
        Ok(false)
    }

    /// The masses `x`, unless some part hangs on flows that underflow has blurred.
    fn answer(&self, x: &[f64]) -> Result<Option<Vec<Wide>>> {
        let Chain { moves, rates } = &self.level.chain;
        let least = |values: &[f64]| values.iter().copied().fold(f64::INFINITY, f64::min);
        if least(x) * least(rates) < SAFE_FLOW {
            self.level.chain.require_room(36, 8)?;
            let kept = moves.iter().filter(|&(number, from, _)| x[from] * rates[number] >= SAFE_FLOW);
            let edges: Vec<_> = kept.map(|(_, from, to)| (from as u32, to as u32)).collect();
            if Graph::from_edges(x.len(), &edges)?.try_components()?.count() > 1 {
                return Ok(None);
            }
        }
        self.level.chain.require_room(0, size_of::<Wide>())?;
        Ok(Some(x.iter().map(|&mass| mass.into()).collect()))
    }
}

/// How far some vectors are from being multiples of a first one: the worst ln(largest ratio / smallest ratio).
///
/// Each item holds one state's entries. The result is NaN if an entry has left the range of `f64`.
fn gap<const N: usize>(entries: impl Iterator<Item = (f64, [f64; N])>) -> f64 {
    let mut least = [f64::INFINITY; N];
    let mut most = [0.0f64; N];
    for (first, others) in entries {
        for (i, other) in others.into_iter().enumerate() {
            if !(first.is_normal() && other.is_normal()) {
                return f64::NAN;
            }
            least[i] = least[i].min(other / first);
            most[i] = most[i].max(other / first);
        }
    }
    (0..N).map(|i| (most[i] / least[i]).ln()).fold(0.0, f64::max)
}
