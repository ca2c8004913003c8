use crate::Graph;

const UNSEEN: u32 = u32::MAX;

/// The strongly connected components of a graph, numbered so that no edge leads to a higher number.
#[derive(Clone, Debug)]
pub struct Components {
    labels: Vec<u32>,
    count: usize,
    n_sources: usize,
}

impl Components {
    /// Tarjan's algorithm, with an explicit stack so that long paths cannot overflow the real one.
    pub(crate) fn of(graph: &Graph) -> Self {
        let n = graph.n_nodes();
        let mut labels = vec![UNSEEN; n];
        // The earliest visit reachable from a node; past every visit once the node has its label.
        let mut low = vec![UNSEEN; n];
        let (mut open, mut path) = (Vec::new(), Vec::new());
        let (mut visits, mut count) = (0, 0);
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
                        (labels[member as usize], low[member as usize]) = (count, UNSEEN - 1);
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
        (0..self.labels.len()).filter(|&node| self.in_root(node)).map(|node| 1 << node).sum()
    }

    /// Whether `node` is in the root of a rooted graph.
    pub fn in_root(&self, node: usize) -> bool {
        self.labels[node] as usize == self.count - 1
    }
}
