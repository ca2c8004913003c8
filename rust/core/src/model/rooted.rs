//! What to tell the user of a graph that is not rooted.

use crate::numeric::forest::Forest;
use crate::{Error, Graph};

/// The error for a graph with several source components. Each way out is given with the nodes that it leaves.
pub(super) fn not_rooted(graph: &Graph) -> Error {
    let n = graph.n_nodes();
    let components = graph.components();
    let largest = most_frequent(components.labels().iter().map(|&label| label as usize), n);
    let joined = most_frequent(weak_components(graph), n);
    let has_two_way_pair = graph.edges().any(|(u, v)| u != v && graph.find_edge(v, u).is_some());
    let sources = components.n_sources();
    let mut message = if graph.n_edges() > 0 && graph.is_symmetric(|_| true) {
        format!("the graph is not connected: it has {sources} separate parts")
    } else {
        format!("the graph has {sources} source components (strongly connected parts that no edge enters)")
    };
    message += ", so a run need never end";
    let may_be_undirected = !has_two_way_pair && joined > largest;
    if may_be_undirected {
        let then = if joined < n { " and take `largest_component()`" } else { "" };
        let lacks = if largest == 1 { "no cycle" } else { "no two-way edge" };
        message += &format!(
            "; it has {lacks}, so if its edges are meant to run both ways, pass `directed=False`{then}, which leaves \
             {joined} of the {n} nodes"
        );
    }
    if largest > 1 {
        let otherwise = if may_be_undirected { "otherwise " } else { "" };
        message += &format!("; {otherwise}`largest_component()` leaves {largest} of the {n} nodes");
    }
    message += ". On the whole graph, `survival()` and `spread()` answer for a finite time";
    Error::Graph(message)
}

/// For each node, one node that stands for all that it would reach if every edge ran both ways.
fn weak_components(graph: &Graph) -> impl Iterator<Item = usize> {
    let mut forest = Forest::new(graph.n_nodes());
    graph.edges().for_each(|(u, v)| forest.join(u, v));
    (0..graph.n_nodes()).map(move |node| forest.find(node))
}

/// How often the commonest of some labels below `n` occurs.
fn most_frequent(labels: impl Iterator<Item = usize>, n: usize) -> usize {
    let mut counts = vec![0; n];
    labels.for_each(|label| counts[label] += 1);
    counts.into_iter().max().unwrap_or(0)
}
