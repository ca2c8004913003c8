//! The groups of nodes that form when edges are added in order of falling flow, as in Kruskal's algorithm.
//!
//! The *flow* on an edge is the rate at which its parent replaces its child, times the child's neutral probability. A
//! group whose nodes are tied closely to each other and loosely to the rest forms before it is joined to the rest.

use std::cmp::Ordering;
use std::ops::Range;

use super::sums::Sums;
use crate::numeric::number::Number;
use crate::numeric::room;
use crate::{Control, Result};

const NEVER: u32 = u32::MAX;
/// The edges that are added between two checkpoints.
const SLICE: usize = 1 << 16;

#[derive(Clone, Copy)]
pub(super) struct Flow<T> {
    pub parent: u32,
    pub child: u32,
    pub amount: T,
}

pub(super) struct Group<T> {
    /// Its nodes, as places in [`Groups::order`].
    pub places: Range<usize>,
    /// The flow on the edges that enter it.
    pub inflow: T,
}

pub(super) struct Groups<T> {
    /// All nodes, such that those of each group stand together.
    pub order: Vec<u32>,
    /// Each single node, and then each group as it forms.
    pub all: Vec<Group<T>>,
}

impl<T: Number + PartialOrd> Groups<T> {
    pub fn new(
        n_nodes: usize,
        flows: impl Iterator<Item = Flow<T>>,
        n_edges: usize,
        control: &Control,
    ) -> Result<Self> {
        room::require(n_edges * (size_of::<Flow<T>>() + 16) + 200 * n_nodes)?;
        let mut flows: Vec<_> = flows.filter(|flow| flow.parent != flow.child).collect();
        flows.sort_unstable_by(|one, other| other.amount.partial_cmp(&one.amount).unwrap_or(Ordering::Equal));
        control.checkpoint()?;
        let Merges { parts, joining } = Merges::new(n_nodes, &flows);
        let places = places(n_nodes, &parts);
        let mut order = vec![0; n_nodes];
        (0..n_nodes).for_each(|node| order[places[node].start] = node as u32);

        // An edge into a node of a group comes from outside just if its ends are joined by a later merge. So going back
        // through the merges finds every inflow as a sum. Differences could lose all their digits.
        let mut latest_first: Vec<(u32, u32)> = joining.into_iter().zip(0..).collect();
        latest_first.sort_unstable_by(|one, other| other.cmp(one));
        let mut edges = latest_first.into_iter().enumerate().peekable();
        let mut arriving = Sums::new(&order, |_| T::from(0.0));
        let mut inflows = vec![T::from(0.0); places.len()];
        for group in (0..places.len()).rev() {
            while let Some((count, (_, edge))) = edges.next_if(|(_, (merge, _))| n_nodes + *merge as usize > group) {
                let Flow { child, amount, .. } = flows[edge as usize];
                arriving.add(places[child as usize].start, amount);
                if count % SLICE == 0 {
                    control.checkpoint()?;
                }
            }
            inflows[group] = arriving.over(places[group].clone());
        }
        let all = places.into_iter().zip(inflows).map(|(places, inflow)| Group { places, inflow }).collect();
        Ok(Self { order, all })
    }
}

impl<T> Group<T> {
    /// The places of its nodes, or of all the others if those are fewer. A range may be empty.
    pub fn smaller_side(&self, n_nodes: usize) -> [Range<usize>; 2] {
        match self.is_smaller_side(n_nodes) {
            true => [self.places.clone(), 0..0],
            false => self.others(n_nodes),
        }
    }

    pub fn is_smaller_side(&self, n_nodes: usize) -> bool {
        2 * self.places.len() <= n_nodes
    }

    /// The places of the nodes that are not in it.
    pub fn others(&self, n_nodes: usize) -> [Range<usize>; 2] {
        [0..self.places.start, self.places.end..n_nodes]
    }
}

/// Merge k makes the group N + k. The groups below N are the single nodes.
struct Merges {
    /// The two groups that each merge made one.
    parts: Vec<[usize; 2]>,
    /// For each edge, the merge that joined its ends.
    joining: Vec<u32>,
}

impl Merges {
    fn new<T>(n_nodes: usize, flows: &[Flow<T>]) -> Self {
        // A union-find forest without path compression, so that it also tells when two nodes were joined.
        let mut leader: Vec<usize> = (0..n_nodes).collect();
        let mut joined_at = vec![NEVER; n_nodes];
        let mut size = vec![1; n_nodes];
        let mut group_of: Vec<usize> = (0..n_nodes).collect();
        let mut parts = Vec::with_capacity(n_nodes);
        let mut joining = Vec::with_capacity(flows.len());
        for flow in flows {
            let mut ends = [flow.child as usize, flow.parent as usize];
            let mut latest = 0;
            while ends[0] != ends[1] {
                let side = usize::from(joined_at[ends[1]] < joined_at[ends[0]]);
                if joined_at[ends[side]] == NEVER {
                    ends.sort_by_key(|&end| size[end]);
                    let [small, large] = ends;
                    joined_at[small] = parts.len() as u32;
                    parts.push([group_of[large], group_of[small]]);
                    leader[small] = large;
                    size[large] += size[small];
                    group_of[large] = n_nodes + parts.len() - 1;
                } else {
                    latest = joined_at[ends[side]];
                    ends[side] = leader[ends[side]];
                }
            }
            joining.push(latest);
        }
        Self { parts, joining }
    }
}

/// For each group, its places in an order of the nodes in which the two parts of every merge stand side by side.
fn places(n_nodes: usize, parts: &[[usize; 2]]) -> Vec<Range<usize>> {
    let mut sizes = vec![1; n_nodes];
    parts.iter().for_each(|&[one, other]| sizes.push(sizes[one] + sizes[other]));
    let mut places = vec![0..0; sizes.len()];
    let mut free = 0;
    for group in (0..sizes.len()).rev() {
        if places[group].is_empty() {
            places[group] = free..free + sizes[group];
            free += sizes[group];
        }
        if let Some([one, other]) = group.checked_sub(n_nodes).map(|merge| parts[merge]) {
            let middle = places[group].start + sizes[one];
            places[one] = places[group].start..middle;
            places[other] = middle..places[group].end;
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
        let amounts = [1.0, 0.9, 0.8, 0.7, 0.6, 0.5, 1e-30, 3e-30];
        let flows = (0..8).map(|edge| Flow { parent: parents[edge], child: children[edge], amount: amounts[edge] });
        let groups: Groups<f64> = Groups::new(6, flows, 8, &Control::default()).unwrap();
        assert_eq!(groups.all.len(), 11);
        for group in &groups.all {
            let members = &groups.order[group.places.clone()];
            let enters = |&edge: &usize| members.contains(&children[edge]) && !members.contains(&parents[edge]);
            let expected: f64 = (0..8).filter(enters).map(|edge| amounts[edge]).sum();
            assert!((group.inflow - expected).abs() <= 1e-10 * expected, "{members:?}");
        }
        assert_eq!(groups.all.iter().filter(|group| group.places.len() == 3 && group.inflow < 1e-29).count(), 2);
    }
}
