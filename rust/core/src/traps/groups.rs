//! The groups of nodes that form when edges are added in order of falling flow, as in Kruskal's algorithm.
//!
//! The *flow* on an edge is the rate at which its parent replaces its child, times the child's neutral probability. A
//! group whose nodes are tied closely to each other and loosely to the rest forms before it is joined to the rest.

use std::ops::Range;

use crate::{Control, Graph, Result};

/// A difference that is below this share of its terms has lost too many digits, and is added up afresh.
const CANCELLATION: f64 = 1e-5;
const NEVER: u32 = u32::MAX;

pub(super) struct Group {
    /// Its nodes, as places in [`Groups::order`].
    pub places: Range<usize>,
    /// The flow on the edges that enter it.
    pub inflow: f64,
}

pub(super) struct Groups {
    /// All nodes, such that those of each group stand together.
    pub order: Vec<u32>,
    /// Each single node, and then each group as it forms.
    pub all: Vec<Group>,
}

/// Two groups that became one, and the flow on all edges between them.
struct Merge {
    parts: [usize; 2],
    flow_between: f64,
}

impl Groups {
    /// Row v of `flows` lists the edges into v, weighted by their flows.
    pub fn new(flows: &Graph, control: &Control) -> Result<Self> {
        flows.require_room(16, 200)?;
        let n = flows.n_nodes();
        let merges = merges(flows, control)?;
        let places = places(n, &merges);
        let mut order = vec![0; n];
        (0..n).for_each(|node| order[places[node].start] = node as u32);
        let flow_into = |group: usize| -> f64 {
            let members = &order[places[group].clone()];
            let edges = members.iter().flat_map(|&node| flows.edge_range(node as usize));
            let enters = |&edge: &usize| !places[group].contains(&places[flows.targets()[edge] as usize].start);
            edges.filter(enters).map(|edge| flows.weight(edge)).sum()
        };
        let mut inflows = control.tabulate(n, flow_into)?;
        // For each group, the sum of the terms that its inflow was found from.
        let mut terms = inflows.clone();
        for (group, Merge { parts: [one, other], flow_between }) in (n..).zip(merges) {
            inflows.push(inflows[one] + inflows[other] - flow_between);
            terms.push(terms[one] + terms[other]);
            if inflows[group] < CANCELLATION * terms[group] {
                control.checkpoint()?;
                inflows[group] = flow_into(group);
                terms[group] = inflows[group];
            }
        }
        let all = places.into_iter().zip(inflows).map(|(places, inflow)| Group { places, inflow }).collect();
        Ok(Self { order, all })
    }
}

/// Merge k makes the group N + k. The groups below N are the single nodes.
fn merges(flows: &Graph, control: &Control) -> Result<Vec<Merge>> {
    let n = flows.n_nodes();
    let between = flows.edges().enumerate().filter(|(_, (child, parent))| child != parent);
    let mut edges: Vec<_> = between.map(|(edge, (v, u))| (flows.weight(edge), [v as u32, u as u32])).collect();
    edges.sort_unstable_by(|one, other| other.0.total_cmp(&one.0));
    control.checkpoint()?;
    // A union-find forest without path compression, so that it also tells when two nodes were joined.
    let mut leader: Vec<usize> = (0..n).collect();
    let mut joined_at = vec![NEVER; n];
    let mut size = vec![1; n];
    let mut group_of: Vec<usize> = (0..n).collect();
    let mut merges = Vec::with_capacity(n);
    for (flow, ends) in edges {
        let mut ends = ends.map(|end| end as usize);
        let mut latest = 0;
        while ends[0] != ends[1] {
            let side = usize::from(joined_at[ends[1]] < joined_at[ends[0]]);
            if joined_at[ends[side]] == NEVER {
                ends.sort_by_key(|&end| size[end]);
                let [small, large] = ends;
                joined_at[small] = merges.len() as u32;
                merges.push(Merge { parts: [group_of[large], group_of[small]], flow_between: 0.0 });
                leader[small] = large;
                size[large] += size[small];
                group_of[large] = n + merges.len() - 1;
            } else {
                latest = joined_at[ends[side]] as usize;
                ends[side] = leader[ends[side]];
            }
        }
        merges[latest].flow_between += flow;
    }
    Ok(merges)
}

/// For each group, its places in an order of the nodes in which the two parts of every merge stand side by side.
fn places(n: usize, merges: &[Merge]) -> Vec<Range<usize>> {
    let mut sizes = vec![1; n];
    merges.iter().for_each(|merge| sizes.push(sizes[merge.parts[0]] + sizes[merge.parts[1]]));
    let mut places = vec![0..0; sizes.len()];
    let mut free = 0;
    for group in (0..sizes.len()).rev() {
        if places[group].is_empty() {
            places[group] = free..free + sizes[group];
            free += sizes[group];
        }
        if let Some(Merge { parts: [one, other], .. }) = group.checked_sub(n).map(|merge| &merges[merge]) {
            let middle = places[group].start + sizes[*one];
            places[*one] = places[group].start..middle;
            places[*other] = middle..places[group].end;
        }
    }
    places
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inflows_keep_their_digits_beside_flows_that_are_far_larger() {
        // Two triangles, with one light edge each way between them.
        let children = [0, 1, 2, 3, 4, 5, 0, 3];
        let parents = [1, 2, 0, 4, 5, 3, 3, 0];
        let flows = [1.0, 0.9, 0.8, 0.7, 0.6, 0.5, 1e-30, 3e-30];
        let groups =
            Groups::new(&Graph::new(6, &children, &parents, Some(&flows)).unwrap(), &Control::default()).unwrap();
        assert_eq!(groups.all.len(), 11);
        for group in &groups.all {
            let members = &groups.order[group.places.clone()];
            let enters = |&edge: &usize| members.contains(&children[edge]) && !members.contains(&parents[edge]);
            let expected: f64 = (0..flows.len()).filter(enters).map(|edge| flows[edge]).sum();
            assert!((group.inflow - expected).abs() <= 1e-10 * expected, "{members:?}");
        }
        assert_eq!(groups.all.iter().filter(|group| group.places.len() == 3 && group.inflow < 1e-29).count(), 2);
    }
}
