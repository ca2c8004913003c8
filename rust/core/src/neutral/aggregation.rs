//! Multilevel aggregation, for the errors that passes remove slowly.
//!
//! Passes soon get the proportions right within a well-joined part, but move mass between parts slowly or never. So
//! states are merged into groups, the flows between groups define a smaller chain, and its solution rescales each
//! group. The smaller chain is treated in the same way, down to one that is cheap to eliminate.

use std::ops::Range;

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::chain::{Chain, Moves};
use super::elimination::Elimination;
use super::level::{EachRun, Level, RUNS, Rate};
use super::pairwise_sum;
use crate::numeric::room;
use crate::{Control, Result, Wide};

/// A state is merged only along a move with at least this share of its largest flow.
const STRONG: f64 = 0.2;
/// The double passes after which the noise that is left shows which states move together.
const PROBING_PASSES: usize = 8;
/// A level is solved twice per visit when it is this many times smaller than the last level that is.
const REVISIT_SHRINKAGE: f64 = 2.5;
/// The work that eliminating the last level may always take, which covers any chain of a dozen states.
const LEAST_WORK: u64 = 2000;
const NONE: u32 = u32::MAX;
/// The random factors by which the probing noise multiplies each state.
const NOISE: Range<f64> = 0.5..1.5;

/// A chain of groups. Its unknowns are the factors by which the groups are rescaled.
struct Coarse {
    /// The group of each state of the level above.
    groups: Vec<u32>,
    /// For each move of the level above, the move that it is part of here, or `NONE` within a group.
    slots: Vec<u32>,
    level: Level<EachRun>,
    visits: usize,
}

pub struct Hierarchy(Vec<Coarse>);

impl Hierarchy {
    /// Chooses the groups from `estimate`, the best solution so far.
    pub fn new(
        top: &Level<f64>,
        estimate: &[EachRun],
        random: &mut Xoshiro256PlusPlus,
        control: &Control,
    ) -> Result<Self> {
        let mut levels = vec![Coarse::below(top, estimate, random, control)?];
        let mut work = top.chain.rates.len() as u64 / RUNS as u64;
        let mut revisited = top.chain.rates.len() as f64;
        while let Some(last) = levels.last_mut() {
            let size = last.level.chain.rates.len() as u64;
            let allowed = work.max(LEAST_WORK);
            if size <= allowed && eliminate(&last.level, 0, allowed, control)?.is_some() {
                break;
            }
            if size as f64 * REVISIT_SHRINKAGE <= revisited {
                last.visits = 2;
                work /= 2;
                revisited = size as f64;
            }
            last.level.chain.require_room(0, size_of::<EachRun>())?;
            let mut factors = vec![EachRun::from(1.0); last.level.exits.len()];
            last.level.relax(&mut factors, 1, control)?;
            let next = Coarse::below(&last.level, &factors, random, control)?;
            levels.push(next);
        }
        Ok(Self(levels))
    }

    /// Improves `x` on every scale.
    pub fn cycle(&mut self, top: &Level<f64>, x: &mut [EachRun], control: &Control) -> Result<()> {
        cycle(top, &mut self.0, x, control)
    }
}

fn cycle<R: Rate>(level: &Level<R>, below: &mut [Coarse], x: &mut [EachRun], control: &Control) -> Result<()> {
    let Some((coarse, rest)) = below.split_first_mut() else {
        for run in 0..RUNS {
            let factors = eliminate(level, run, u64::MAX, control)?.unwrap_or_default();
            let mean = pairwise_sum(&factors) / Wide::from(x.len() as f64);
            x.iter_mut().zip(factors).for_each(|(x, factor)| x.0[run] = (factor / mean).to_f64());
        }
        return Ok(());
    };
    coarse.gather(level, x);
    let mut factors = vec![EachRun::from(1.0); coarse.level.exits.len()];
    for _ in 0..coarse.visits {
        cycle(&coarse.level, rest, &mut factors, control)?;
    }
    x.iter_mut().zip(&coarse.groups).for_each(|(x, &group)| *x = *x * factors[group as usize]);
    level.relax(x, 1, control)
}

fn eliminate<R: Rate>(level: &Level<R>, run: usize, work: u64, control: &Control) -> Result<Option<Vec<Wide>>> {
    Elimination::new(&level.chain, |rate| rate.into().0[run].into(), control)?.finish(work, false)
}

impl Coarse {
    fn below<R: Rate>(
        above: &Level<R>,
        x: &[EachRun],
        random: &mut Xoshiro256PlusPlus,
        control: &Control,
    ) -> Result<Self> {
        above.chain.require_room(12, 96)?;
        let (groups, count) = group(&partners(above, x, random, control)?);
        let mut members: Vec<u32> = (0..x.len() as u32).collect();
        members.sort_by_key(|&state| groups[state as usize]);
        let mut moves = Moves::with_capacity(0);
        let mut slots = vec![NONE; above.chain.rates.len()];
        // The last move made from each group, and the group that it leads to.
        let mut latest = vec![(NONE, NONE); count];
        for (members, to) in members.chunk_by(|&a, &b| groups[a as usize] == groups[b as usize]).zip(0..) {
            for number in members.iter().flat_map(|&state| above.chain.moves.entering(state as usize)) {
                let from = groups[above.chain.moves.origins[number] as usize];
                if from != to {
                    if latest[from as usize].1 != to {
                        latest[from as usize] = (moves.origins.len() as u32, to);
                        moves.origins.push(from);
                    }
                    slots[number] = latest[from as usize].0;
                }
            }
            moves.end_state();
        }
        room::require((moves.origins.len() + count) * size_of::<EachRun>())?;
        let zeros = |length| vec![EachRun::from(0.0); length];
        let level = Level { chain: Chain { rates: zeros(moves.origins.len()), moves }, exits: zeros(count) };
        let mut coarse = Self { groups, slots, level, visits: 1 };
        coarse.gather(above, x);
        Ok(coarse)
    }

    /// Sets the rates to the flows between groups under `x`.
    fn gather<R: Rate>(&mut self, above: &Level<R>, x: &[EachRun]) {
        let Level { chain, exits } = &mut self.level;
        let rates = &mut chain.rates;
        rates.fill(EachRun::from(0.0));
        exits.fill(EachRun::from(0.0));
        for (&slot, (origin, &rate)) in self.slots.iter().zip(above.chain.departures()) {
            if slot != NONE {
                rates[slot as usize] = rates[slot as usize] + x[origin] * rate;
            }
        }
        chain.departures().for_each(|(origin, &rate)| exits[origin] = exits[origin] + rate);
    }
}

/// For each state, the neighbour that it is most closely tied to.
///
/// Flow alone misses a bridge that is as heavy as any other edge. But noise added to `x` evens out within a part and
/// not across a bridge, so the difference in what is left of it counts against a move.
fn partners<R: Rate>(
    level: &Level<R>,
    x: &[EachRun],
    random: &mut Xoshiro256PlusPlus,
    control: &Control,
) -> Result<Vec<u32>> {
    let mut noisy = |x: &EachRun| EachRun(std::array::from_fn(|_| x.0[0] * random.random_range(NOISE)));
    let mut noise: Vec<EachRun> = x.iter().map(&mut noisy).collect();
    level.relax(&mut noise, PROBING_PASSES, control)?;
    noise.iter_mut().for_each(|noise| *noise = *noise / noise.0.iter().sum::<f64>());

    let flows =
        || level.chain.moves.iter().map(|(number, from, to)| (from, to, (x[from] * level.chain.rates[number]).0[0]));
    let mut largest = vec![0.0f64; x.len()];
    flows()
        .for_each(|(from, to, flow)| (largest[from], largest[to]) = (largest[from].max(flow), largest[to].max(flow)));
    control.checkpoint()?;
    let mut best = vec![(NONE, 0.0); x.len()];
    flows().for_each(|(from, to, flow)| {
        let distance: f64 = (0..RUNS).map(|run| (noise[from].0[run] - noise[to].0[run]).abs()).sum();
        for (state, neighbour) in [(from, to), (to, from)] {
            let share = flow / largest[state];
            let tie = if share >= STRONG { share / (distance + f64::EPSILON) } else { 0.0 };
            if best[state].0 == NONE || tie > best[state].1 {
                best[state] = (neighbour as u32, tie);
            }
        }
    });
    Ok(best.into_iter().map(|(partner, _)| partner).collect())
}

/// Pairs states with their partners where both are free, and lets the others join their partner's pair.
///
/// Returns each state's group, and the number of groups.
fn group(partners: &[u32]) -> (Vec<u32>, usize) {
    let mut pairs = vec![NONE; partners.len()];
    let mut count = 0;
    for (state, &partner) in partners.iter().enumerate() {
        if pairs[state] == NONE && pairs[partner as usize] == NONE {
            pairs[state] = count;
            pairs[partner as usize] = count;
            count += 1;
        }
    }
    let joined = |(&pair, &partner): (&u32, &u32)| if pair == NONE { pairs[partner as usize] } else { pair };
    (pairs.iter().zip(partners).map(joined).collect(), count as usize)
}
