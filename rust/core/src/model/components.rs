//! Strongly connected components.

use crate::Graph;

const UNSEEN: u32 = u32::MAX;
/// From this many nodes a depth-first search waits for memory at every edge, and passes in order are tried first.
const BEYOND_CACHE: usize = 1 << 15;
/// A graph that these passes do not settle has long paths, and is left to the search.
const MOST_PASSES: usize = 24;

/// The strongly connected components of a graph, numbered so that no edge leads to a higher number.
#[derive(Clone, Debug)]
pub struct Components {
    labels: Vec<u32>,
    count: usize,
    n_sources: usize,
}

impl Components {
    pub(crate) fn of(graph: &Graph) -> Self {
        if graph.n_nodes() >= BEYOND_CACHE && is_quickly_shown_connected(graph) {
            return Self { labels: vec![0; graph.n_nodes()], count: 1, n_sources: 1 };
        }
        Self::by_search(graph)
    }

    /// Tarjan's algorithm, with an explicit stack so that long paths cannot overflow the real one.
    fn by_search(graph: &Graph) -> Self {
        let n = graph.n_nodes();
        let mut labels = vec![UNSEEN; n];
        // The earliest visit reachable from a node; past every visit once the node has its label.
        let mut low = vec![UNSEEN; n];
        let mut open = Vec::new();
        let mut path = Vec::new();
        let mut visits = 0;
        let mut count = 0;
        for origin in 0..n {
            let mut entering = (low[origin] == UNSEEN).then_some(origin);
            loop {
                if let Some(node) = entering.take() {
                    low[node] = visits;
                    open.push(node as u32);
                    path.push((node as u32, visits, graph.edge_range(node).start as u32));
                    visits += 1;
                }
                let Some((node, visit, edge)) = path.last_mut() else { break };
                let node = *node as usize;
                if (*edge as usize) < graph.edge_range(node).end {
                    let next = graph.targets()[*edge as usize] as usize;
                    if low[next] == UNSEEN {
                        entering = Some(next);
                    } else {
                        low[node] = low[node].min(low[next]);
                        *edge += 1;
                    }
                    continue;
                }
                if low[node] == *visit {
                    while let Some(member) = open.pop() {
                        labels[member as usize] = count;
                        low[member as usize] = UNSEEN - 1;
                        if member as usize == node {
                            break;
                        }
                    }
                    count += 1;
                }
                path.pop();
            }
        }
        let mut entered = vec![false; count as usize];
        if count > 1 {
            graph
                .edges()
                .filter(|&(u, v)| labels[u] != labels[v])
                .for_each(|(_, v)| entered[labels[v] as usize] = true);
        }
        Self { labels, count: count as usize, n_sources: entered.iter().filter(|&&entered| !entered).count() }
    }

    /// The component of each node.
    pub fn labels(&self) -> &[u32] {
        &self.labels
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// How many components no edge enters. A graph with exactly one is *rooted*.
    pub fn n_sources(&self) -> usize {
        self.n_sources
    }

    /// The root of a rooted graph of at most 64 nodes, as a bit mask.
    pub(crate) fn root_mask(&self) -> u64 {
        self.root().map(|node| 1 << node).sum()
    }

    /// The nodes of the root of a rooted graph, in increasing order.
    pub(crate) fn root(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        (0..self.labels.len()).filter(|&node| self.in_root(node))
    }

    /// Whether `node` is in the root of a rooted graph.
    pub fn in_root(&self, node: usize) -> bool {
        self.labels[node] as usize == self.count - 1
    }
}

/// Whether a few passes over the nodes show that node 0 reaches all and that all reach it. `false` proves nothing.
fn is_quickly_shown_connected(graph: &Graph) -> bool {
    let spreads = |node: usize, marked: &mut [bool]| {
        marked[node] && {
            graph.neighbours(node).iter().for_each(|&next| marked[next as usize] = true);
            true
        }
    };
    let joins = |node: usize, marked: &mut [bool]| {
        marked[node] |= graph.neighbours(node).iter().any(|&next| marked[next as usize]);
        marked[node]
    };
    settles_all(graph.n_nodes(), spreads) && settles_all(graph.n_nodes(), joins)
}

/// Marks node 0, and offers the nodes to `settle` in passes until it has taken them all.
fn settles_all(n: usize, settle: impl Fn(usize, &mut [bool]) -> bool) -> bool {
    let mut marked = vec![false; n];
    let mut waiting = (0..n as u32).collect::<Vec<_>>();
    marked[0] = true;
    for _ in 0..MOST_PASSES {
        let before = waiting.len();
        waiting.retain(|&node| !settle(node as usize, &mut marked));
        if waiting.len() == before {
            break;
        }
        waiting.reverse();
    }
    waiting.is_empty()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn passes_agree_with_the_search_on_graphs_too_small_to_exhaust_them() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut connected = 0;
        for _ in 0..2000 {
            let n = random.random_range(2..12);
            let edges: Vec<_> = (0..3 * n).map(|_| (random.random_range(0..n), random.random_range(0..n))).collect();
            let graph = Graph::from_edges(n as usize, &edges).unwrap();
            let expected = Components::by_search(&graph).count() == 1;
            assert_eq!(is_quickly_shown_connected(&graph), expected, "{edges:?}");
            connected += usize::from(expected);
        }
        assert!((500..1500).contains(&connected));
    }
}
