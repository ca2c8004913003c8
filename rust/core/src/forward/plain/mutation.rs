//! Plain runs with recurrent mutation. The two copies of a block are independent.

use std::ops::Range;

use rand::Rng;

use super::budget::Budget;
use super::kernels::games::Table;
use super::kernels::standing::STANDING_BYTES;
use crate::forward::long_run::{Averages, Schedule, mutation_of};
use crate::numeric::room;
use crate::random::streams::{Stream, unit};
use crate::random::tasks::each;
use crate::{Control, Model, Mutation, Result};

pub struct MutatingRuns {
    table: Table,
    mutation: Mutation,
    n_nodes: usize,
}

impl MutatingRuns {
    pub fn new(model: &Model, control: &Control) -> Result<Self> {
        model.graph.require_room(96, 128)?;
        Ok(Self { mutation: mutation_of(model)?, table: Table::new(model, control)?, n_nodes: model.graph.n_nodes() })
    }

    /// The blocks of a seed that have these numbers. Work is counted in draws.
    pub fn run(&self, seed: u64, blocks: Range<u64>, schedule: Schedule, control: &Control) -> Result<Vec<Averages>> {
        each(seed, blocks, control, |_, mut stream, meter| {
            room::require(self.n_nodes * (STANDING_BYTES + 16))?;
            let mut budget = Budget::new(meter);
            let from_residents = self.averages(0, schedule, &mut stream, &mut budget)?;
            let from_mutants = self.averages(1, schedule, &mut stream, &mut budget)?;
            budget.report()?;
            Ok(Averages { by_node: [from_residents, from_mutants], corrected: None })
        })
    }

    /// Each node's share of the time as a mutant, in the copy that begins with only this kind.
    fn averages(&self, kind: u8, schedule: Schedule, stream: &mut Stream, budget: &mut Budget) -> Result<Vec<f64>> {
        let Mutation { chance, bias } = self.mutation;
        let generations = schedule.burn_in + schedule.samples;
        let mut standing = self.table.books.standing(kind);
        let mut counts = vec![0u64; self.n_nodes];
        for generation in 0..generations {
            budget.share = (f64::from(kind) + generation as f64 / generations as f64) / 2.0;
            for _ in 0..self.n_nodes {
                if let Some((child, copied)) = self.table.step(&mut standing, stream) {
                    let mutates = unit(stream.next_u64()) < chance;
                    let new = if mutates { u8::from(unit(stream.next_u64()) < bias) } else { copied };
                    if new != standing.cells[child] {
                        self.table.books.flip(&mut standing, child);
                    }
                }
                budget.charge(std::mem::take(&mut standing.work))?;
            }
            if generation >= schedule.burn_in {
                counts.iter_mut().zip(&standing.cells).for_each(|(count, &cell)| *count += u64::from(cell));
            }
        }
        Ok(counts.into_iter().map(|count| count as f64 / schedule.samples as f64).collect())
    }
}
