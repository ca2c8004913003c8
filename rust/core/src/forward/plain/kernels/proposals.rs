//! Proposed replacements, and the Birth-death loop over them, which is the hottest code of the engine.
//!
//! The invariant behind the `unsafe` here: `Sampler::new` gives every node a non-empty row that holds only nodes of
//! the graph, and nothing changes a sampler afterwards. With bounds checks, `stepwise` takes 3 to 6% longer on the
//! first five graphs of the `kernels` benchmark.

#![allow(unsafe_code)]

use std::hint::select_unpredictable;

use rand::Rng;

use super::Limits;
use crate::Graph;
use crate::forward::plain::Slice;
use crate::forward::plain::population::{Population, weak_score};
use crate::model::law::End;
use crate::numeric::simd::vectorised;
use crate::random::alias::{Rows, Span};
use crate::random::streams::{Stream, split};

/// Picks a neighbour of a node by weight. A node with no neighbour picks itself, which is an idle step.
pub(super) trait Neighbours {
    fn n_nodes(&self) -> usize;

    /// A uniform node, and what [`Self::pick`] gives for it. Both nodes are below `n_nodes`.
    #[inline(always)]
    fn propose(&self, stream: &mut Stream) -> (usize, usize, u64) {
        let (node, rest) = split(stream.next_u64(), self.n_nodes());
        let (neighbour, rest) = self.pick(node, rest, stream);
        (node, neighbour, rest)
    }

    /// The neighbour, and a uniform draw that is independent of it.
    fn pick(&self, node: usize, draw: u64, stream: &mut Stream) -> (usize, u64);
}

pub(super) struct Unweighted {
    rows: Vec<Span>,
    targets: Vec<u32>,
}

impl Neighbours for Unweighted {
    #[inline(always)]
    fn n_nodes(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    fn pick(&self, node: usize, draw: u64, _: &mut Stream) -> (usize, u64) {
        let (edge, rest) = self.rows[node].pick(draw);
        // SAFETY: each row is a non-empty range of `targets`.
        (unsafe { *self.targets.get_unchecked(edge) } as usize, rest)
    }
}

pub(super) struct Weighted {
    rows: Vec<Span>,
    aliases: Rows,
}

impl Neighbours for Weighted {
    #[inline(always)]
    fn n_nodes(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    fn pick(&self, node: usize, draw: u64, stream: &mut Stream) -> (usize, u64) {
        (self.aliases.sample(self.rows[node], draw), stream.next_u64())
    }
}

pub(super) enum Sampler {
    Unweighted(Unweighted),
    Weighted(Weighted),
}

impl Sampler {
    pub fn new(graph: &Graph) -> Self {
        let nodes = 0..graph.n_nodes();
        let lonely = |node: usize| graph.neighbours(node).is_empty().then_some(node as u32);
        if graph.is_weighted() {
            let shares = End::Parent.shares(graph);
            let mut aliases = Rows::with_capacity(graph.n_edges());
            let rows = nodes.map(|node| {
                let edges = graph.edge_range(node).map(|edge| (graph.targets()[edge], shares[edge]));
                aliases.push(edges.chain(lonely(node).map(|node| (node, 1.0))))
            });
            return Self::Weighted(Weighted { rows: rows.collect(), aliases });
        }
        let mut targets = Vec::with_capacity(graph.n_edges());
        let rows = nodes.map(|node| {
            let first = targets.len() as u32;
            targets.extend(graph.neighbours(node).iter().copied().chain(lonely(node)));
            Span { first, len: targets.len() as u32 - first }
        });
        Self::Unweighted(Unweighted { rows: rows.collect(), targets })
    }
}

impl Sampler {
    /// Makes draws until one of the `limits` is reached. A proposal whose last draw is at least `selective` needs a
    /// strong parent.
    #[inline]
    pub fn birth_death(
        &self,
        selective: u64,
        population: &mut Population,
        limits: Limits,
        stream: &mut Stream,
    ) -> Slice {
        macro_rules! specialised {
            ($edges:ident, $scored:literal) => {
                vectorised(
                    #[inline(always)]
                    move || birth_death::<$scored>($edges, selective, population, limits, stream),
                )
            };
        }
        match (self, limits.scores.is_empty()) {
            (Self::Unweighted(edges), true) => specialised!(edges, false),
            (Self::Unweighted(edges), false) => specialised!(edges, true),
            (Self::Weighted(edges), true) => specialised!(edges, false),
            (Self::Weighted(edges), false) => specialised!(edges, true),
        }
    }
}

#[inline(always)]
fn birth_death<const SCORED: bool>(
    edges: &impl Neighbours,
    threshold: u64,
    population: &mut Population,
    Limits { draws: budget, low, width, scores }: Limits,
    shared: &mut Stream,
) -> Slice {
    let mut stream = shared.clone();
    let cells = &mut population.cells[..edges.n_nodes()];
    let mut height = population.strong.wrapping_sub(low);
    let mut score = population.score;
    let corridor = population.corridor;
    // The wasted draws are in the low half of `counts` and the flips in the high half, to save a register.
    let mut left = budget.min(u32::MAX.into());
    let mut counts = 0u64;
    let budget = left;
    let mut last = 0;
    while left > 0 && height <= width && (!SCORED || corridor.holds(score)) {
        let (parent, child, rest) = edges.propose(&mut stream);
        let selective = rest >= threshold;
        // Selecting the address, not the value, keeps a hub's next type from waiting for its last one.
        let kept = select_unpredictable(selective, child, parent);
        // SAFETY: both nodes of a proposal are below `n_nodes`, which is the length of `cells`.
        let (offspring, kept, cell) =
            unsafe { (*cells.get_unchecked(parent), *cells.get_unchecked(kept), cells.get_unchecked_mut(child)) };
        let old = u64::from(*cell);
        let new = u64::from(offspring | kept);
        *cell = new as u8;
        height = height.wrapping_add(new.wrapping_sub(old) as usize);
        counts += (new ^ old) << 32 | u64::from(selective) & !u64::from(offspring);
        left -= 1;
        last = child;
        if SCORED {
            score = weak_score(score, scores[child], old, new);
        }
    }
    *shared = stream;
    population.strong = height.wrapping_add(low);
    population.score = score;
    population.lose_track(last);
    let draws = budget - left;
    let wasted = counts & u64::from(u32::MAX);
    Slice { draws, flips: counts >> 32, steps: draws - wasted, ..Slice::default() }
}
