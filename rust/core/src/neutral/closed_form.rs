//! Graphs whose neutral probabilities follow from their degrees.
//!
//! Every test here is exact: a formula that nearly solves the equations can be far from their solution.

use super::root;
use crate::model::law::End;
use crate::{Graph, Wide, classes};

/// The probabilities on the root, up to a factor, if a formula gives them. Steps pick the end `first`.
pub fn solve(graph: &Graph, first: End) -> Option<Vec<Wide>> {
    if root(graph).nth(1).is_none() {
        return Some(vec![Wide::ONE]);
    }
    let sizes = symmetric_root(graph).then(|| strengths(graph, first)).or_else(|| {
        let plain = graph.components().count() == 1 && (1..graph.n_edges()).all(|e| graph.weight(e) == graph.weight(0));
        let fits = || match first {
            End::Parent => classes::unbalanced_node(graph).is_none(),
            End::Child => classes::is_eulerian(graph),
        };
        (plain && fits()).then(|| classes::indegrees(graph).into_iter().map(|d| f64::from(d).into()).collect())
    })?;
    let mass = |node: usize| match first {
        End::Parent => Wide::ONE / sizes[node],
        End::Child => sizes[node],
    };
    Some(root(graph).map(mass).collect())
}

/// Whether A[u,v] = A[v,u] within the root. Then the flows balance edge by edge.
fn symmetric_root(graph: &Graph) -> bool {
    let components = graph.components();
    graph.edges().enumerate().all(|(edge, (u, v))| {
        !components.in_root(v) || graph.find_edge(v, u).is_some_and(|back| graph.weight(back) == graph.weight(edge))
    })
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
