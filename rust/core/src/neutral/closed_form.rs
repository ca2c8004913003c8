//! Graphs whose neutral probabilities follow from their degrees.
//!
//! Every test here is exact: a formula that nearly solves the equations can be far from their solution.

use crate::model::law::End;
use crate::{Graph, Rule, Wide, classes};

/// The probabilities on the root, up to a factor, if a formula gives them.
pub fn solve(graph: &Graph, rule: Rule) -> Option<Vec<Wide>> {
    if graph.components().root().nth(1).is_none() {
        return Some(vec![Wide::ONE]);
    }
    // Where the root is symmetric, the flows balance edge by edge.
    let first = rule.first();
    let symmetric = graph.is_symmetric(|node| graph.components().in_root(node));
    let sizes = symmetric.then(|| strengths(graph, first)).or_else(|| {
        let plain = graph.components().count() == 1 && (1..graph.n_edges()).all(|e| graph.weight(e) == graph.weight(0));
        let fits = || match first {
            End::Parent if !rule.picks_by_weight() => classes::unbalanced_node(graph).is_none(),
            End::Parent | End::Child => classes::is_eulerian(graph),
        };
        (plain && fits()).then(|| classes::indegrees(graph).into_iter().map(|d| f64::from(d).into()).collect())
    })?;
    let mass = |node: usize| match first {
        _ if rule.picks_by_weight() => Wide::ONE,
        End::Parent => Wide::ONE / sizes[node],
        End::Child => sizes[node],
    };
    Some(graph.components().root().map(mass).collect())
}

/// The weight that each node shares out: that of the edges which have it at the end `first`.
fn strengths(graph: &Graph, first: End) -> Vec<Wide> {
    let mut sums = vec![Wide::ZERO; graph.n_nodes()];
    for (edge, ends) in graph.edges().enumerate() {
        let owner = first.of(ends);
        sums[owner] = sums[owner] + graph.weight(edge).into();
    }
    sums
}
