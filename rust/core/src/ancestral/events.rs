//! The event loops of the two rules.

use std::hint::select_unpredictable;

use rand::Rng;
use rand_distr::{Distribution, Exp1};

use super::lineages::{Clock, Lineages};
use super::rates::Rates;
use crate::numeric::simd::{Isa, VectorJob, Words, with_vectors};
use crate::sampling::streams::{Stream, split, threshold, unit};
use crate::sampling::tasks::Meter;
use crate::{Process, Result, Rule};

/// The draws between two checkpoints.
const SLICE: u64 = 1 << 15;

/// Runs a chain for `sweeps`, and returns its number of draws.
pub(super) fn run(
    process: &Process,
    rates: &Rates,
    lineages: &mut Lineages,
    sweeps: f64,
    stream: Stream,
    meter: &mut Meter,
) -> Result<u64> {
    with_vectors(Chain { rule: process.rule, r: process.fitness.r(), rates, lineages, sweeps, stream, meter })
}

struct Chain<'a, 'b> {
    rule: Rule,
    r: f64,
    rates: &'a Rates,
    lineages: &'a mut Lineages,
    sweeps: f64,
    stream: Stream,
    meter: &'a mut Meter<'b>,
}

impl VectorJob for Chain<'_, '_> {
    type Output = Result<u64>;

    #[inline(always)]
    fn run<I: Isa>(self) -> Result<u64> {
        match (self.rule, self.rates.caps.len().div_ceil(4)) {
            (Rule::DeathBirth, _) => self.death_birth(),
            (_, ..=1) => self.birth_death::<I::Words, 1>(),
            (_, 2) => self.birth_death::<I::Words, 2>(),
            (_, 3..=4) => self.birth_death::<I::Words, 4>(),
            (_, 5..=7) => self.birth_death::<I::Words, 7>(),
            _ => self.birth_death::<I::Words, 16>(),
        }
    }
}

impl Chain<'_, '_> {
    /// A lineage puts one on a parent, and with probability 1/r leaves its node. The running sums of the classes' caps
    /// are kept in `R` registers.
    #[inline(always)]
    fn birth_death<W: Words, const R: usize>(self) -> Result<u64> {
        let Self { r, rates, lineages, sweeps, mut stream, meter, .. } = self;
        // What a lineage of each class adds to the sums and to the total. The last entry adds nothing.
        let none = rates.caps.len();
        let step = |class: usize| {
            let cap = rates.caps.get(class).copied().unwrap_or(0);
            let lanes = |register: usize| std::array::from_fn(|lane| cap * u64::from(4 * register + lane >= class));
            (std::array::from_fn::<[u64; 4], R, _>(lanes), cap)
        };
        let steps: Vec<_> = (0..=none).map(step).collect();
        let (mut first_sums, mut total) = ([[0; 4]; R], 0);
        for (class, sum) in first_sums.as_flattened_mut().iter_mut().enumerate() {
            total += u64::from(lineages.size(class)) * steps[class.min(none)].1;
            *sum = total;
        }
        let mut sums = [W::splat(0); R];
        for register in 0..R {
            sums[register] = W::load(first_sums[register]);
        }
        let (neutral, pace) = (threshold(1.0 / r), 1.0 / (sweeps * rates.tick));
        let (mut clock, mut draws) = (Clock::default(), 0);
        loop {
            let wait: f64 = Exp1.sample(&mut stream);
            if !clock.wait(wait * pace / total as i64 as f64) {
                return Ok(draws);
            }
            let point = W::splat(split(stream.next_u64(), total as usize).0 as u64);
            let mut above = 0;
            for (register, sum) in sums.iter().enumerate() {
                above |= u64::from(sum.exceeds(point).signs()) << (4 * register);
            }
            let class = above.trailing_zeros() as usize;
            let (slot, node, rest) = lineages.pick(class, stream.next_u64());
            let parent = rates.parents.sample(rates.rows[node], rest);
            let leaves = (stream.next_u64() < neutral) & (parent != node);
            let (joined, was_empty) = lineages.put(parent, lineages.mark(node), clock);
            lineages.take(leaves, class, (slot, node), clock);
            let gain = &steps[select_unpredictable(was_empty, joined, none)];
            let loss = &steps[select_unpredictable(leaves, class, none)];
            for (register, sum) in sums.iter_mut().enumerate() {
                *sum = sum.sub(W::load(loss.0[register])).add(W::load(gain.0[register]));
            }
            total = total - loss.1 + gain.1;
            draws += 1;
            if draws % SLICE == 0 {
                meter.reach(clock.share())?;
            }
        }
    }

    /// A lineage leaves its node, and puts one on each of a geometric number of parents, r on average.
    #[inline(always)]
    fn death_birth(self) -> Result<u64> {
        let Self { r, rates, lineages, sweeps, mut stream, meter, .. } = self;
        let (neutral, pace, incoming) = (threshold(1.0 / r), 1.0 / sweeps, &rates.incoming);
        let (mut clock, mut draws, mut due) = (Clock::default(), 0, SLICE);
        loop {
            let wait: f64 = Exp1.sample(&mut stream);
            if !clock.wait(wait * pace / f64::from(lineages.size(0))) {
                return Ok(draws);
            }
            let (slot, node, rest) = lineages.pick(0, stream.next_u64());
            let (mark, row) = (lineages.mark(node), rates.rows[node]);
            lineages.take(true, 0, (slot, node), clock);
            lineages.put(rates.parents.sample(row, rest), mark, clock);
            draws += 1;
            if r < 2.0 * f64::from(row.len) + 1.0 {
                while stream.next_u64() >= neutral {
                    lineages.put(rates.parents.sample(row, stream.next_u64()), mark, clock);
                    draws += 1;
                }
            } else {
                // A geometric number is a Poisson number with an exponential mean, given which edges are independent.
                let length: f64 = Exp1.sample(&mut stream);
                for edge in incoming.edge_range(node) {
                    if unit(stream.next_u64()) < -(-(r - 1.0) * length * incoming.weight(edge)).exp_m1() {
                        lineages.put(incoming.targets()[edge] as usize, mark, clock);
                    }
                }
                draws += u64::from(row.len);
            }
            if draws >= due {
                due = draws + SLICE;
                meter.reach(clock.share())?;
            }
        }
    }
}
