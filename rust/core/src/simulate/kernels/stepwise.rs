//! The kernel that makes every step.
//!
//! It proposes a replacement as if both types were strong. A share of the proposals are *selective*: only a strong
//! parent can use them. Birth-death then draws a new parent, and death-Birth a new parent for the same vacancy.

use std::ops::RangeInclusive;

use rand::Rng;

use super::proposals::{Neighbours, Sampler};
use crate::sampling::streams::{Stream, threshold, unit};
use crate::simulate::Slice;
use crate::simulate::population::Population;
use crate::{Control, Graph, Process, Result, Rule};

pub(in crate::simulate) struct Table {
    sampler: Sampler,
    /// A draw at or above this makes a proposal selective.
    selective: u64,
    weakness: f64,
    /// Under death-Birth, the edges into each node with their shares of its weight.
    incoming: Option<Graph>,
}

impl Table {
    pub fn new(process: &Process, weakness: f64, control: &Control) -> Result<Self> {
        let graph = &*process.graph;
        control.checkpoint()?;
        let (sampler, incoming) = match process.rule {
            Rule::BirthDeath => (Sampler::new(graph), None),
            Rule::DeathBirth => {
                let sampler = Sampler::new(&graph.reversed());
                control.checkpoint()?;
                (sampler, Some(graph.reversed_with(Some(&process.rule.influence(graph)))))
            }
        };
        Ok(Self { sampler, selective: threshold(weakness), weakness, incoming })
    }

    /// Makes up to `budget` draws, and stops early when the number of strong nodes leaves `window`.
    pub fn advance(
        &self,
        population: &mut Population,
        window: RangeInclusive<usize>,
        budget: u64,
        stream: &mut Stream,
    ) -> Slice {
        match (&self.sampler, &self.incoming) {
            (sampler, None) => sampler.birth_death(self.selective, population, window, budget, stream),
            (Sampler::Unweighted(edges), Some(graph)) => self.death_birth(edges, graph, population, budget, stream),
            (Sampler::Weighted(edges), Some(graph)) => self.death_birth(edges, graph, population, budget, stream),
        }
    }

    /// One Birth-death draw, not applied: `None` if it is no step, and otherwise the node that it changes, if any.
    #[inline(never)]
    pub fn draw(&self, cells: &[u8], stream: &mut Stream) -> Option<Option<usize>> {
        let (parent, child, rest) = match &self.sampler {
            Sampler::Unweighted(edges) => edges.propose(stream),
            Sampler::Weighted(edges) => edges.propose(stream),
        };
        (rest < self.selective || cells[parent] == 1).then(|| (cells[parent] != cells[child]).then_some(child))
    }

    #[inline(never)]
    fn death_birth(
        &self,
        edges: &impl Neighbours,
        incoming: &Graph,
        population: &mut Population,
        budget: u64,
        shared: &mut Stream,
    ) -> Slice {
        let mut stream = shared.clone();
        let cells = &mut population.cells[..];
        let mut strong = population.strong;
        let (mut draws, mut steps) = (0, 0);
        while draws < budget && strong.wrapping_sub(1) < cells.len() - 1 {
            let (vacancy, parent, rest) = edges.propose(&mut stream);
            let mut new = cells[parent];
            if u8::from(rest >= self.selective) > new {
                *shared = stream;
                let (kind, work) = self.contest(edges, incoming, cells, vacancy, shared);
                (new, draws, stream) = (kind, draws + work, shared.clone());
            }
            strong = strong + usize::from(new) - usize::from(cells[vacancy]);
            cells[vacancy] = new;
            draws += 1;
            steps += 1;
        }
        *shared = stream;
        population.strong = strong;
        Slice { draws, steps, ..Slice::default() }
    }

    /// The type that fills a vacancy after a failed proposal, and the work it took.
    ///
    /// Proposals go on until they have cost about as much as a scan of the in-neighbours, so that a moderate r never
    /// scans a hub and an extreme r never loops for long.
    #[inline(never)]
    fn contest(
        &self,
        edges: &impl Neighbours,
        incoming: &Graph,
        cells: &[u8],
        vacancy: usize,
        stream: &mut Stream,
    ) -> (u8, u64) {
        let rivals = incoming.edge_range(vacancy);
        if rivals.len() < 2 {
            return (0, 0);
        }
        let degree = rivals.len() as u64;
        for tries in 1..=1 + degree / 4 {
            let (parent, rest) = edges.pick(vacancy, stream.next_u64(), stream);
            if u8::from(rest >= self.selective) <= cells[parent] {
                return (cells[parent], tries);
            }
        }
        let mut shares = [0.0; 2];
        rivals.for_each(|edge| shares[usize::from(cells[incoming.targets()[edge] as usize])] += incoming.weight(edge));
        (u8::from(unit(stream.next_u64()) * (shares[1] + self.weakness * shares[0]) < shares[1]), degree)
    }
}
