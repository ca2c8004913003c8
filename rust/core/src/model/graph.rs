//! The directed, weighted graph that every engine reads.

use std::ops::Range;
use std::sync::OnceLock;

use super::rooted::not_rooted;
use crate::numeric::room;
use crate::{Components, Error, Result};

/// Beyond this ratio of weights, an edge's share of its node underflows.
const WIDEST_WEIGHT_RATIO: f64 = 1e295;

/// A directed graph in compressed rows: edges are numbered by source, then by target.
///
/// It has at least two nodes, no repeated edge, and positive finite weights.
#[derive(Clone, Debug)]
pub struct Graph {
    offsets: Vec<u32>,
    targets: Vec<u32>,
    /// `None` when every weight is 1.
    weights: Option<Vec<f64>>,
    components: OnceLock<Components>,
}

impl Graph {
    /// Builds a graph on the nodes `0..n_nodes`. A repeated edge counts once without weights and adds up with them.
    pub fn new(n_nodes: usize, sources: &[u32], targets: &[u32], weights: Option<&[f64]>) -> Result<Self> {
        validate(n_nodes, sources, targets, weights)?;
        room::require(sources.len() * if weights.is_some() { 12 } else { 4 } + 8 * n_nodes)?;
        let edges = sources.iter().copied().zip(targets.iter().copied());
        let graph = Self::bucketed(n_nodes, edges, weights).merged()?;
        if graph.weights.iter().flatten().any(|weight| weight.is_infinite()) {
            return Err(Error::Graph("the weights of a repeated edge add up to infinity; scale them down".into()));
        }
        Ok(graph)
    }

    /// Builds an unweighted graph from (source, target) pairs.
    pub fn from_edges(n_nodes: usize, edges: &[(u32, u32)]) -> Result<Self> {
        let (sources, targets): (Vec<u32>, Vec<u32>) = edges.iter().copied().unzip();
        Self::new(n_nodes, &sources, &targets, None)
    }

    /// A stable counting sort of the edges by source.
    fn bucketed(n_nodes: usize, edges: impl Iterator<Item = (u32, u32)> + Clone, weights: Option<&[f64]>) -> Self {
        let mut offsets = vec![0u32; n_nodes + 1];
        edges.clone().for_each(|(source, _)| offsets[source as usize + 1] += 1);
        for node in 0..n_nodes {
            offsets[node + 1] += offsets[node];
        }
        let mut next = offsets.clone();
        let mut targets = vec![0; offsets[n_nodes] as usize];
        let mut sorted = weights.map(|weights| vec![0.0; weights.len()]);
        edges.enumerate().for_each(|(edge, (source, target))| {
            let slot = next[source as usize] as usize;
            next[source as usize] += 1;
            targets[slot] = target;
            if let (Some(sorted), Some(weights)) = (&mut sorted, weights) {
                sorted[slot] = weights[edge];
            }
        });
        Self { offsets, targets, weights: sorted, components: OnceLock::new() }
    }

    /// Sorts each row by target and merges repeats, in place.
    fn merged(mut self) -> Result<Self> {
        let mut row = room::reserved((0..self.n_nodes()).map(|node| self.edge_range(node).len()).max().unwrap_or(0))?;
        let mut kept = 0;
        for node in 0..self.n_nodes() {
            row.clear();
            row.extend(self.edge_range(node).map(|edge| (self.targets[edge], self.weight(edge))));
            // Adding repeats in order of weight makes the sum independent of the order of the input.
            row.sort_unstable_by_key(|&(target, weight)| (target, weight.to_bits()));
            self.offsets[node] = kept as u32;
            for repeats in row.chunk_by(|a, b| a.0 == b.0) {
                self.targets[kept] = repeats[0].0;
                if let Some(weights) = &mut self.weights {
                    weights[kept] = repeats.iter().map(|edge| edge.1).sum();
                }
                kept += 1;
            }
        }
        let n_nodes = self.n_nodes();
        self.offsets[n_nodes] = kept as u32;
        self.targets.truncate(kept);
        self.weights.iter_mut().for_each(|weights| weights.truncate(kept));
        self.weights.take_if(|weights| weights.iter().all(|&weight| weight == 1.0));
        Ok(self)
    }

    #[inline]
    pub fn n_nodes(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline]
    pub fn n_edges(&self) -> usize {
        self.targets.len()
    }

    /// The numbers of the edges that leave `node`.
    #[inline]
    pub(crate) fn edge_range(&self, node: usize) -> Range<usize> {
        self.offsets[node] as usize..self.offsets[node + 1] as usize
    }

    /// The out-neighbours of `node`, in increasing order.
    #[inline]
    pub fn neighbours(&self, node: usize) -> &[u32] {
        &self.targets[self.edge_range(node)]
    }

    /// The target of every edge.
    #[inline]
    pub fn targets(&self) -> &[u32] {
        &self.targets
    }

    /// The (source, target) of every edge.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> + Clone + '_ {
        (0..self.n_nodes()).flat_map(|u| self.neighbours(u).iter().map(move |&v| (u, v as usize)))
    }

    /// The number of the edge from `source` to `target`, if there is one.
    pub(crate) fn find_edge(&self, source: usize, target: usize) -> Option<usize> {
        let position = self.neighbours(source).binary_search(&(target as u32)).ok()?;
        Some(self.offsets[source] as usize + position)
    }

    #[inline]
    pub fn weight(&self, edge: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[edge])
    }

    /// Whether any weight differs from 1.
    #[inline]
    pub fn is_weighted(&self) -> bool {
        self.weights.is_some()
    }

    pub fn n_self_loops(&self) -> usize {
        (0..self.n_nodes()).filter(|&node| self.find_edge(node, node).is_some()).count()
    }

    /// The graph with every edge turned round: its row `v` lists the edges into `v`.
    pub(crate) fn reversed(&self) -> Self {
        self.reversed_with(self.weights.as_deref())
    }

    /// Like [`Self::reversed`], carrying one given value per edge as the weights.
    pub(crate) fn reversed_with(&self, values: Option<&[f64]>) -> Self {
        Self::bucketed(self.n_nodes(), self.edges().map(|(u, v)| (v as u32, u as u32)), values)
    }

    /// The same edges, with these weights.
    pub(crate) fn reweighted(&self, weights: Vec<f64>) -> Self {
        let Self { offsets, targets, components, .. } = self;
        Self {
            offsets: offsets.clone(),
            targets: targets.clone(),
            weights: Some(weights),
            components: components.clone(),
        }
    }

    /// The graph with a further self-loop on each node that an edge enters, of the mean weight of those edges.
    pub(crate) fn with_mean_loops(&self) -> Result<Self> {
        self.require_room(48, 64)?;
        let weights = (0..self.n_edges()).map(|edge| self.weight(edge));
        // Weights as shares of the heaviest have finite sums.
        let heaviest = weights.clone().fold(0.0, f64::max);
        let weights = weights.map(|weight| weight / heaviest);
        let sums = self.sums_into(weights.clone());
        let counts = self.sums_into(std::iter::repeat(1.0));
        let loops = (0..self.n_nodes()).filter(|&node| counts[node] > 0.0);
        let ends = self.edges().chain(loops.clone().map(|node| (node, node)));
        let weights: Vec<f64> = weights.chain(loops.map(|node| sums[node] / counts[node])).collect();
        Self::bucketed(self.n_nodes(), ends.map(|(u, v)| (u as u32, v as u32)), Some(&weights)).merged()
    }

    /// For each node, the sum of the `values` of the edges into it.
    pub(crate) fn sums_into(&self, values: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut sums = vec![0.0; self.n_nodes()];
        self.targets.iter().zip(values).for_each(|(&child, value)| sums[child as usize] += value);
        sums
    }

    /// Whether each edge into a node that `counts` has a reverse of the same weight.
    pub fn is_symmetric(&self, counts: impl Fn(usize) -> bool) -> bool {
        self.edges().enumerate().all(|(edge, (u, v))| {
            !counts(v) || self.find_edge(v, u).is_some_and(|back| self.weight(back) == self.weight(edge))
        })
    }

    /// The rows of `nodes`, numbered afresh. They must be in increasing order, and hold all their own targets.
    pub(crate) fn restricted_to(&self, nodes: &[usize]) -> Self {
        let edges = nodes.iter().enumerate().flat_map(|(new, &old)| self.edge_range(old).map(move |edge| (new, edge)));
        let weights: Vec<f64> = edges.clone().map(|(_, edge)| self.weight(edge)).collect();
        let renumbered = |edge: usize| nodes.partition_point(|&node| node < self.targets[edge] as usize) as u32;
        Self::bucketed(nodes.len(), edges.map(|(new, edge)| (new as u32, renumbered(edge))), Some(&weights))
    }

    /// The strongly connected components, computed once.
    pub fn components(&self) -> &Components {
        self.components.get_or_init(|| Components::of(self))
    }

    /// Like [`Self::components`], but an error if there is no memory to find them.
    pub fn try_components(&self) -> Result<&Components> {
        if self.components.get().is_none() {
            self.require_room(0, 48)?;
        }
        Ok(self.components())
    }

    /// Fails unless the system would grant the given further bytes for each edge and for each node.
    pub fn require_room(&self, per_edge: usize, per_node: usize) -> Result<()> {
        room::require(self.n_edges().saturating_mul(per_edge).saturating_add(self.n_nodes().saturating_mul(per_node)))
    }

    /// Checks what every computation needs: one source component, and weights that double precision can compare.
    pub fn check(&self) -> Result<()> {
        if self.try_components()?.n_sources() > 1 {
            return Err(not_rooted(self));
        }
        self.check_weights()
    }

    /// Fails if the weights span too wide a range to compute with.
    pub(crate) fn check_weights(&self) -> Result<()> {
        let (least, most) =
            self.weights.iter().flatten().fold((f64::INFINITY, 0.0f64), |(lo, hi), &w| (lo.min(w), hi.max(w)));
        if most / least > WIDEST_WEIGHT_RATIO {
            return Err(Error::Graph(format!(
                "the weights run from {least:e} to {most:e}, a wider range than double precision can compare; drop \
                 the edges lighter than {:e}",
                most / WIDEST_WEIGHT_RATIO
            )));
        }
        Ok(())
    }
}

impl PartialEq for Graph {
    fn eq(&self, other: &Self) -> bool {
        self.offsets == other.offsets && self.targets == other.targets && self.weights == other.weights
    }
}

fn validate(n_nodes: usize, sources: &[u32], targets: &[u32], weights: Option<&[f64]>) -> Result<()> {
    let refuse = |message: String| Err(Error::Graph(message));
    if n_nodes < 2 {
        return refuse(format!("a graph needs at least two nodes, and this one has {n_nodes}"));
    }
    if n_nodes.max(sources.len()) > i32::MAX as usize {
        return Err(Error::TooLarge(format!("a graph can have at most {} nodes and as many edges", i32::MAX)));
    }
    if targets.len() != sources.len() || weights.is_some_and(|weights| weights.len() != sources.len()) {
        return refuse("sources, targets and weights differ in length".into());
    }
    if let Some(node) = sources.iter().chain(targets).find(|&&node| node as usize >= n_nodes) {
        return refuse(format!("an edge names node {node}, but the graph has only {n_nodes} nodes"));
    }
    if let Some(weight) = weights.into_iter().flatten().find(|weight| !(weight.is_finite() && **weight > 0.0)) {
        return refuse(format!("a weight must be positive and finite, not {weight}"));
    }
    Ok(())
}
