//! Sliced runs with recurrent mutation.
//!
//! The two copies of a block meet the same proposals and mutations. So they tend to become equal, which shows without
//! noise that the start is forgotten. From then on only one is run.

use std::ops::Range;

use rand::Rng;

use super::proposals::{Drawn, Nothing, Proposals};
use super::steps::Entry;
use super::variate::{ControlVariate, Correction};
use crate::forward::long_run::{Averages, Schedule, mutation_of};
use crate::numeric::room;
use crate::numeric::simd::{Isa, VectorJob, with_vectors};
use crate::random::draws::{Draws, GROUP, seeds};
use crate::random::patterns::{Bits, LANES};
use crate::random::streams::Stream;
use crate::random::tasks::{ArrowBudget, each};
use crate::{Control, Model, Mutation, Result};

pub struct MutatingSliced {
    proposals: Proposals,
    variate: Option<ControlVariate>,
    mutation: Mutation,
    n_nodes: usize,
}

impl MutatingSliced {
    pub fn new(model: &Model, control: &Control) -> Result<Self> {
        let mutation = mutation_of(model)?;
        let proposals = Proposals::new(model, control)?;
        let variate = ControlVariate::new(model, &proposals, control)?;
        Ok(Self { proposals, variate, mutation, n_nodes: model.graph.n_nodes() })
    }

    /// The blocks of a seed that have these numbers. Work is counted in arrows.
    pub fn run(&self, seed: u64, blocks: Range<u64>, schedule: Schedule, control: &Control) -> Result<Vec<Averages>> {
        each(seed, blocks, control, |_, stream, meter| {
            with_vectors(Block { tables: self, schedule, stream, budget: ArrowBudget::new(meter) })
        })
    }
}

struct Block<'a, 'b, 'c> {
    tables: &'a MutatingSliced,
    schedule: Schedule,
    stream: Stream,
    budget: ArrowBudget<'b, 'c>,
}

impl VectorJob for Block<'_, '_, '_> {
    type Output = Result<Averages>;

    #[inline(always)]
    fn run<I: Isa>(self) -> Result<Averages> {
        let Self { tables, schedule, mut stream, mut budget } = self;
        let MutatingSliced { proposals, variate, mutation, n_nodes } = tables;
        // Time goes by rounds of whole groups of proposals, each of at least one generation.
        let groups = (proposals.in_n_steps / GROUP as f64).ceil();
        let rounds =
            |generations: u64| (generations as f64 * proposals.in_n_steps / (groups * GROUP as f64)).ceil() as u64;
        let burn_in = rounds(schedule.burn_in);
        let samples = rounds(schedule.samples).max(1);
        room::require(2 * n_nodes * (size_of::<Bits>() + 16))?;
        let mut copies = vec![vec![Bits::default(); *n_nodes], vec![Bits([u64::MAX; 4]); *n_nodes]];
        let mut counts = [vec![0u64; *n_nodes], vec![0u64; *n_nodes]];
        let mut draws = Draws::<I::Words>::new(seeds(&mut stream));
        let mut further_draws = Draws::<I::Words>::new(seeds(&mut stream));
        let mut correction = variate.as_ref().map(|variate| Correction::new(proposals, variate, stream.next_u64()));
        let mut virtual_steps = 0;
        let mut log = [Entry::default(); GROUP];
        let [chance, bias] = [mutation.chance, mutation.bias].map(|chance| proposals.vetoes.patterns.chance(chance));
        for round in 0..burn_in + samples {
            budget.share = round as f64 / (burn_in + samples) as f64;
            for _ in 0..groups as u64 {
                let group = draws.next();
                let mutations = Drawn { chance, bias, draws: further_draws.next() };
                for cells in &mut copies {
                    let work = match correction.as_mut().filter(|_| round >= burn_in) {
                        Some(correction) => {
                            virtual_steps += GROUP / variate.as_ref().map_or(1, |own| own.spacing);
                            proposals.apply::<I::Words>(group, &mutations, cells, &mut log, correction)
                        }
                        None => proposals.apply::<I::Words>(group, &mutations, cells, &mut log, &mut Nothing),
                    };
                    budget.charge(work + GROUP as u64)?;
                }
            }
            copies.dedup_by(|one, other| one.iter().zip(other).all(|(one, other)| one.0 == other.0));
            if round >= burn_in {
                for (counts, cells) in counts.iter_mut().zip(copies.iter().cycle()) {
                    for (count, cell) in counts.iter_mut().zip(cells) {
                        *count += cell.count();
                    }
                }
            }
        }
        budget.report()?;
        let mean = |sum: f64, count: f64| sum / count / LANES as f64;
        let drift =
            variate.as_ref().zip(correction).map(|(own, found)| own.weight * mean(found.sum, virtual_steps as f64));
        Ok(Averages {
            by_node: counts.map(|counts| counts.into_iter().map(|count| mean(count as f64, samples as f64)).collect()),
            corrected: drift.map(|drift| mutation.bias + drift),
        })
    }
}
