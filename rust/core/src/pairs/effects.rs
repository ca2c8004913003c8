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
    /// The edges into each node by their neutral rates, and those out of it by φ; each with their sums.
    parents: &'a Graph,
    children: Graph,
    totals: Vec<[f64; 2]>,
    neutral: Vec<f64>,
    contest: Contest,
    /// The share of the effect that acts on a node as a parent.
    as_parent: f64,
    times: &'a [f64],
}

/// For one l and each v: θ_lv, and where parents compete its mean over the parents of v.
#[derive(Default)]
struct Row {
    times: Vec<f64>,
    means: Vec<f64>,
}

/// The sum over a node's edges of their weights times the values at their other ends.
fn weighed(graph: &Graph, node: usize, values: &[f64]) -> f64 {
    let edges = graph.neighbours(node).iter().zip(graph.edge_range(node));
    // Two sums, so that an addition need not wait for the one before it.
    let sums =
        edges.fold([0.0; 2], |[one, other], (&end, edge)| [other, one + graph.weight(edge) * values[end as usize]]);
    sums[0] + sums[1]
}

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
        let neutral: Vec<f64> = nodes.iter().map(|&node| log_neutral[node].exp()).collect();
        let flows: Vec<f64> =
            parents.edges().enumerate().map(|(edge, (v, _))| parents.weight(edge) * neutral[v]).collect();
        let children = parents.reversed_with(Some(&flows));
        let ones = vec![1.0; nodes.len()];
        let totals = (0..nodes.len()).map(|v| [weighed(parents, v, &ones), weighed(&children, v, &ones)]).collect();
        let n_all = process.graph.n_nodes();
        Self { nodes, n_all, parents, children, totals, neutral, contest: law.contest, as_parent, times }
    }

    /// G[v,v] for each node of the graph.
    pub fn own(&self, control: &Control) -> Result<Vec<f64>> {
        let mut own = vec![0.0; self.n_all];
        let mut row = Row::default();
        for (l, &node) in self.nodes.iter().enumerate() {
            control.checkpoint()?;
            self.load(l, self.children.neighbours(l).iter().map(|&v| v as usize), &mut row);
            own[node] = self.terms(l, &row)[0];
        }
        Ok(own)
    }

    /// That, and the two terms of G for each edge of a graph on the same nodes.
    pub fn along(&self, interaction: &Graph, control: &Control) -> Result<(Vec<f64>, Vec<[f64; 2]>)> {
        room::require(48 * (interaction.n_edges() + self.n_all))?;
        let mut positions = vec![None; self.n_all];
        self.nodes.iter().enumerate().for_each(|(position, &node)| positions[node] = Some(position));
        let of_node = |row: &mut Row, node: usize| {
            control.checkpoint()?;
            if let Some(l) = positions[node] {
                self.load(l, 0..self.nodes.len(), row);
            }
            let terms = |other: usize| positions[node].and(positions[other]).map_or([0.0; 2], |k| self.terms(k, row));
            Ok((terms(node)[0], interaction.neighbours(node).iter().map(|&other| terms(other as usize)).collect()))
        };
        let rows: Vec<(f64, Vec<[f64; 2]>)> = if self.n_all < WORTH_THREADS {
            (0..self.n_all).map(|node| of_node(&mut Row::default(), node)).collect::<Result<_>>()
        } else {
            control.parallel(|| (0..self.n_all).into_par_iter().map_init(Row::default, of_node).collect())
        }?;
        Ok((rows.iter().map(|row| row.0).collect(), rows.into_iter().flat_map(|row| row.1).collect()))
    }

    /// Fills a row for l, with the means of the `wanted` nodes.
    fn load(&self, l: usize, wanted: impl Iterator<Item = usize>, Row { times, means }: &mut Row) {
        let shape = Shape::new(self.nodes.len());
        times.clear();
        times.extend((0..shape.n).map(|v| if v == l { 0.0 } else { self.times[shape.at(l, v)] }));
        if self.contest == Contest::Compete {
            means.resize(shape.n, 0.0);
            wanted.for_each(|v| means[v] = weighed(self.parents, v, times));
        }
    }

    /// What G[l,k] adds and what it subtracts, given the row of l.
    fn terms(&self, k: usize, row: &Row) -> [f64; 2] {
        let as_child = (1.0 - self.as_parent) * self.neutral[k];
        let [into, out] = self.totals[k];
        let rivals = if self.contest == Contest::Compete { &row.means } else { &row.times };
        let part = |share: f64, graph, values| if share > 0.0 { share * weighed(graph, k, values) } else { 0.0 };
        let added = part(self.as_parent, &self.children, rivals) + part(as_child, self.parents, &row.times);
        [0.5 * added, 0.5 * (self.as_parent * out + as_child * into) * row.times[k]]
    }
}
