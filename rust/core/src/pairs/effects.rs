//! From the pair times to G[l,k]: the slope of the fixation probability in what a mutant on l adds to the fitness of k.
//!
//! With φ[u,v] the neutral rate of an edge times the neutral probability of v, fitness can act in three ways:
//!
//! - on k as a parent whose pushes add, ½·Σ_v φ[k,v]·(θ_lv − θ_lk);
//! - on k as a child, ½·Σ_u φ[u,k]·(θ_lu − θ_lk);
//! - on k as a parent that competes, as the first, with θ_lv replaced by the mean of θ_lu over the parents u of v.

use rayon::prelude::*;

use super::triangle::Shape;
use crate::model::law::End;
use crate::numeric::room;
use crate::{Contest, Control, Graph, Process, Result};

/// With fewer nodes than this, threads cost more than they save.
const WORTH_THREADS: usize = 200;

pub(super) struct Effects<'a> {
    /// The nodes that have pair times. All else here is numbered by position among them.
    nodes: &'a [usize],
    n_all: usize,
    parents: &'a Graph,
    children: Graph,
    neutral: Vec<f64>,
    contest: Contest,
    /// The share of the effect that acts on a node as a parent.
    as_parent: f64,
    shape: Shape,
    times: &'a [f64],
}

/// For one l at a time, each node's mean of θ_lu over its parents, with the l that it is for.
type Means = Vec<(usize, f64)>;

impl<'a> Effects<'a> {
    pub fn new(
        process: &Process,
        nodes: &'a [usize],
        parents: &'a Graph,
        log_neutral: &[f64],
        times: &'a [f64],
    ) -> Self {
        let law = process.law;
        let as_parent = match (law.contest, law.first) {
            (Contest::Compete, _) | (Contest::Add, End::Parent) => 1.0,
            (Contest::Add, End::Child) if law.always_copies => 0.0,
            (Contest::Add, End::Child) => 0.5,
        };
        let (neutral, shape) = (nodes.iter().map(|&node| log_neutral[node].exp()).collect(), Shape::new(nodes.len()));
        let (n_all, children) = (process.graph.n_nodes(), parents.reversed());
        Self { nodes, n_all, parents, children, neutral, contest: law.contest, as_parent, shape, times }
    }

    /// G[v,v] for each node of the graph.
    pub fn own(&self, control: &Control) -> Result<Vec<f64>> {
        let (mut own, mut means) = (vec![0.0; self.n_all], self.no_means());
        for (l, &node) in self.nodes.iter().enumerate() {
            control.checkpoint()?;
            own[node] = self.terms(l, l, &mut means)[0];
        }
        Ok(own)
    }

    /// That, and the two terms of G for each edge of a graph on the same nodes.
    pub fn along(&self, interaction: &Graph, control: &Control) -> Result<(Vec<f64>, Vec<[f64; 2]>)> {
        room::require(48 * (interaction.n_edges() + self.n_all))?;
        let position = |node: usize| self.nodes.binary_search(&node).ok();
        let row = |means: &mut Means, node: usize| {
            control.checkpoint()?;
            let mut terms =
                |other: usize| position(node).zip(position(other)).map_or([0.0; 2], |(l, k)| self.terms(l, k, means));
            Ok((terms(node)[0], interaction.neighbours(node).iter().map(|&other| terms(other as usize)).collect()))
        };
        let rows: Vec<(f64, Vec<[f64; 2]>)> = if self.n_all < WORTH_THREADS {
            let mut means = self.no_means();
            (0..self.n_all).map(|node| row(&mut means, node)).collect::<Result<_>>()
        } else {
            control.parallel(|| (0..self.n_all).into_par_iter().map_init(|| self.no_means(), row).collect())
        }?;
        Ok((rows.iter().map(|row| row.0).collect(), rows.into_iter().flat_map(|row| row.1).collect()))
    }

    fn no_means(&self) -> Means {
        vec![(usize::MAX, 0.0); self.nodes.len()]
    }

    fn time(&self, u: usize, v: usize) -> f64 {
        if u == v { 0.0 } else { self.times[self.shape.at(u, v)] }
    }

    /// Σ_u rate[u,v]·θ_lu.
    fn over_parents(&self, l: usize, v: usize) -> f64 {
        let edges = self.parents.edge_range(v);
        edges.map(|edge| self.parents.weight(edge) * self.time(l, self.parents.targets()[edge] as usize)).sum()
    }

    /// What G[l,k] adds and what it subtracts.
    fn terms(&self, l: usize, k: usize, means: &mut Means) -> [f64; 2] {
        let (mut added, mut flow) = (0.0, 0.0);
        for edge in self.children.edge_range(k).filter(|_| self.as_parent > 0.0) {
            let v = self.children.targets()[edge] as usize;
            if self.contest == Contest::Compete && means[v].0 != l {
                means[v] = (l, self.over_parents(l, v));
            }
            let time = if self.contest == Contest::Compete { means[v].1 } else { self.time(l, v) };
            let own = self.as_parent * self.children.weight(edge) * self.neutral[v];
            (added, flow) = (added + own * time, flow + own);
        }
        if self.as_parent < 1.0 {
            let own = (1.0 - self.as_parent) * self.neutral[k];
            added += own * self.over_parents(l, k);
            flow += own * self.parents.edge_range(k).map(|edge| self.parents.weight(edge)).sum::<f64>();
        }
        [0.5 * added, 0.5 * flow * self.time(l, k)]
    }
}
