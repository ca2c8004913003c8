//! The kernel that makes every step, for an even process.
//!
//! It proposes a replacement as if both types were strong. A share of the proposals are *selective*: only a strong
//! parent can use them. Birth-death then draws a new parent, and death-Birth a new parent for the same vacancy.

use rand::Rng;

use super::proposals::{Neighbours, Sampler};
use super::{Limits, SCANNED_PER_PROPOSAL};
use crate::forward::plain::Slice;
use crate::forward::plain::population::{Population, weak_score};
use crate::model::law::End;
use crate::numeric::simd::vectorised;
use crate::random::streams::{Stream, threshold, unit};
use crate::{Contest, Control, Graph, Process, Result};

pub(in crate::forward::plain) struct Table {
    sampler: Sampler,
    /// A draw at or above this makes a proposal selective.
    selective: u64,
    weakness: f64,
    /// Where parents compete, the edges into each node with their shares of its weight.
    incoming: Option<Graph>,
    pub draws_a_generation: f64,
}

impl Table {
    pub fn new(process: &Process, control: &Control) -> Result<Self> {
        let graph = &*process.graph;
        let weakness = process.law.weakness();
        control.checkpoint()?;
        let (sampler, incoming) = match (process.law.first, process.law.contest) {
            (End::Parent, Contest::Add) => (Sampler::new(graph), None),
            (End::Child, Contest::Compete) => {
                let sampler = Sampler::new(&graph.reversed());
                control.checkpoint()?;
                (sampler, Some(process.incoming()))
            }
            (End::Parent, Contest::Compete) | (End::Child, Contest::Add) => {
                unreachable!("no even process makes such steps")
            }
        };
        let draws_a_generation = graph.n_nodes() as f64 * if incoming.is_some() { weakness } else { 1.0 };
        Ok(Self { sampler, selective: threshold(weakness), weakness, incoming, draws_a_generation })
    }

    /// Makes draws until one of the `limits` is reached.
    #[inline]
    pub fn advance(&self, population: &mut Population, limits: Limits, stream: &mut Stream) -> Slice {
        let slice = match (&self.sampler, &self.incoming) {
            (sampler, None) => sampler.birth_death(self.selective, population, limits, stream),
            (Sampler::Unweighted(edges), Some(graph)) => self.death_birth(edges, graph, population, limits, stream),
            (Sampler::Weighted(edges), Some(graph)) => self.death_birth(edges, graph, population, limits, stream),
        };
        let beats = if self.incoming.is_some() { slice.steps } else { slice.draws };
        Slice { beats, generations: slice.draws as f64 / self.draws_a_generation, ..slice }
    }

    /// One draw, not applied: `None` if it is no step, and otherwise the node that it changes, if any.
    #[inline(never)]
    pub fn draw(&self, cells: &[u8], stream: &mut Stream) -> Option<Option<usize>> {
        let (node, neighbour, rest) = match &self.sampler {
            Sampler::Unweighted(edges) => edges.propose(stream),
            Sampler::Weighted(edges) => edges.propose(stream),
        };
        if self.incoming.is_none() {
            return (rest < self.selective || cells[node] == 1)
                .then(|| (cells[node] != cells[neighbour]).then_some(neighbour));
        }
        let new = if u8::from(rest >= self.selective) > cells[neighbour] {
            self.winner(node, cells, stream)
        } else {
            cells[neighbour]
        };
        Some((new != cells[node]).then_some(node))
    }

    /// Where parents compete, true with probability 1 − 1/(1 + (r − 1)·m), where m is the strong share of a node's
    /// parents.
    #[inline(always)]
    pub fn veto(&self, node: usize, cells: &[u8], stream: &mut Stream) -> bool {
        stream.next_u64() >= self.selective && {
            let mut spilled = stream.clone();
            let winner = self.winner(node, cells, &mut spilled);
            *stream = spilled;
            winner == 1
        }
    }

    /// The type that fills a vacancy for which parents compete.
    #[inline(never)]
    fn winner(&self, vacancy: usize, cells: &[u8], stream: &mut Stream) -> u8 {
        let incoming = self.incoming.as_ref().expect("parents compete");
        match &self.sampler {
            Sampler::Unweighted(edges) => self.contest(edges, incoming, cells, vacancy, stream).0,
            Sampler::Weighted(edges) => self.contest(edges, incoming, cells, vacancy, stream).0,
        }
    }

    fn death_birth(
        &self,
        edges: &impl Neighbours,
        incoming: &Graph,
        population: &mut Population,
        limits: Limits,
        stream: &mut Stream,
    ) -> Slice {
        macro_rules! specialised {
            ($scored:literal) => {
                vectorised(
                    #[inline(always)]
                    move || self.deaths::<$scored>(edges, incoming, population, limits, stream),
                )
            };
        }
        if limits.scores.is_empty() { specialised!(false) } else { specialised!(true) }
    }

    #[inline(always)]
    fn deaths<const SCORED: bool>(
        &self,
        edges: &impl Neighbours,
        incoming: &Graph,
        population: &mut Population,
        Limits { draws: budget, low, width, scores }: Limits,
        shared: &mut Stream,
    ) -> Slice {
        let mut stream = shared.clone();
        let cells = &mut population.cells[..];
        let selective = self.selective;
        let mut height = population.strong.wrapping_sub(low);
        let mut score = population.score;
        let corridor = population.corridor;
        // The steps are in the low half of `counts` and the flips in the high half, to save a register.
        let mut draws = 0;
        let mut counts = 0u64;
        let budget = budget.min(u32::MAX.into());
        let mut last = 0;
        while draws < budget && height <= width && (!SCORED || corridor.holds(score)) {
            let (vacancy, parent, rest) = edges.propose(&mut stream);
            let mut new = cells[parent];
            last = vacancy;
            if u8::from(rest >= selective) > new && incoming.edge_range(vacancy).len() > 1 {
                *shared = stream;
                let (kind, work) = self.contest(edges, incoming, cells, vacancy, shared);
                new = kind;
                draws += work;
                stream = shared.clone();
            }
            let old = u64::from(std::mem::replace(&mut cells[vacancy], new));
            let new = u64::from(new);
            height = height.wrapping_add(new.wrapping_sub(old) as usize);
            draws += 1;
            counts += (new ^ old) << 32 | 1;
            if SCORED {
                score = weak_score(score, scores[vacancy], old, new);
            }
        }
        *shared = stream;
        population.strong = height.wrapping_add(low);
        population.score = score;
        population.lose_track(last);
        Slice { draws, steps: counts & u64::from(u32::MAX), flips: counts >> 32, ..Slice::default() }
    }

    /// The type that fills a vacancy, and the work it took.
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
            return (cells[incoming.neighbours(vacancy).first().map_or(vacancy, |&only| only as usize)], 0);
        }
        let degree = rivals.len() as u64;
        for tries in 1..=1 + degree / SCANNED_PER_PROPOSAL as u64 {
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
