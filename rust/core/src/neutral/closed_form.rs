//! Graphs whose neutral probabilities follow from their degrees.
//!
//! Every test here is exact: a formula that nearly solves the equations can be far from their solution.

use super::root;
use crate::{Graph, Rule, Wide, classes};

/// The probabilities on the root, up to a factor, if a formula gives them.
pub fn solve(graph: &Graph, rule: Rule) -> Option<Vec<Wide>> {
    if root(graph).nth(1).is_none() {
        return Some(vec![Wide::ONE]);
    }
    let (strengths, birth_death) = (symmetric_root(graph).then(|| strengths(graph, rule)), rule == Rule::BirthDeath);
    let sizes = strengths.or_else(|| {
        let plain = graph.components().count() == 1 && (1..graph.n_edges()).all(|e| graph.weight(e) == graph.weight(0));
        let fits = || if birth_death { classes::unbalanced_node(graph).is_none() } else { classes::is_eulerian(graph) };
        (plain && fits()).then(|| classes::indegrees(graph).into_iter().map(|d| f64::from(d).into()).collect())
    })?;
    Some(root(graph).map(|node| if birth_death { Wide::ONE / sizes[node] } else { sizes[node] }).collect())
}

/// Whether A[u,v] = A[v,u] within the root. Then the flows balance edge by edge.
fn symmetric_root(graph: &Graph) -> bool {
    let components = graph.components();
    graph.edges().enumerate().all(|(edge, (u, v))| {
        !components.in_root(v) || graph.find_edge(v, u).is_some_and(|back| graph.weight(back) == graph.weight(edge))
    })
}

/// The weight that each node shares out: of its out-edges under Birth-death, and its in-edges under death-Birth.
fn strengths(graph: &Graph, rule: Rule) -> Vec<Wide> {
    let mut sums = vec![Wide::ZERO; graph.n_nodes()];
    for (edge, (u, v)) in graph.edges().enumerate() {
        let owner = if rule == Rule::BirthDeath { u } else { v };
        sums[owner] = sums[owner] + graph.weight(edge).into();
    }
    sums
}
