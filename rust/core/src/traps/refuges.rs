//! Refuges: the groups of nodes that keep their type longest under neutral drift.
//!
//! Let x be the neutral probabilities, and Φ(S) the flow into a group S of the root. Its *holding time* is
//! min(x(S), 1 − x(S))/Φ(S). Outside the root x is 0. A node or a strongly connected component there is weighted by its
//! own neutral probabilities, and its holding time is 1/Φ(S).

use std::collections::BTreeMap;
use std::ops::Range;

use super::groups::{Flow, Groups};
use super::sums::Sums;
use crate::neutral::{Method, log_probabilities};
use crate::{Control, Error, Graph, Model, Result, Rule, Wide};

/// The entrances that are named carry this share of the flow, unless that takes more than `MOST_ENTRANCES`.
const NAMED_FLOW: f64 = 0.9;
const MOST_ENTRANCES: usize = 5;

pub struct Refuge {
    /// In increasing order.
    pub nodes: Vec<u32>,
    /// The logarithm of the holding time in generations. It is infinite for each of several source components.
    pub log_generations: f64,
    /// The parent, the child and the share of the flow of the heaviest edges that enter it.
    pub entrances: Vec<(u32, u32, f64)>,
}

/// Some nodes, as places in [`Search::order`].
struct Candidate {
    places: [Range<usize>; 2],
    log_generations: f64,
}

/// Up to `limit` refuges that do not overlap, longest first.
///
/// The `model` must be neutral. `log_neutral` holds its neutral probabilities, or is empty if the graph has several
/// source components.
pub fn find(model: &Model, log_neutral: &[f64], limit: usize, control: &Control) -> Result<Vec<Refuge>> {
    let graph = &*model.graph;
    graph.require_room(24, 200)?;
    let is_rooted = graph.try_components()?.n_sources() == 1;
    if log_neutral.len() != if is_rooted { graph.n_nodes() } else { 0 } {
        return Err(Error::Argument("a rooted graph needs a neutral probability for each node".into()));
    }
    let mut search = Search {
        incoming: graph.reversed_with(Some(model.shares())),
        weights: vec![Wide::ONE; graph.n_nodes()],
        order: Vec::new(),
        candidates: Vec::new(),
    };
    let mut components = vec![Vec::new(); graph.components().count()];
    (0..).zip(graph.components().labels()).for_each(|(node, &label)| components[label as usize].push(node));
    for members in components {
        control.checkpoint()?;
        if is_rooted && graph.components().in_root(members[0] as usize) {
            search.add_root(&members, log_neutral, control)?;
        } else {
            search.add_component(&members, control)?;
        }
    }
    Ok(search.longest(limit))
}

struct Search {
    /// Row v lists the edges into v, weighted by their neutral rates.
    incoming: Graph,
    /// Each node's neutral probability within its own component.
    weights: Vec<Wide>,
    /// The nodes that have been added, such that those of each candidate stand in one or two ranges.
    order: Vec<u32>,
    candidates: Vec<Candidate>,
}

impl Search {
    /// The parent, the child and the rate of each edge into these nodes.
    fn edges_into(&self, nodes: &[u32]) -> impl Iterator<Item = (u32, u32, f64)> {
        nodes.iter().flat_map(move |&child| {
            let edges = self.incoming.edge_range(child as usize);
            edges.map(move |edge| (self.incoming.targets()[edge], child, self.incoming.weight(edge)))
        })
    }

    /// The flows that enter some nodes, which are in increasing order.
    fn entering(&self, nodes: &[u32]) -> impl Iterator<Item = Flow<Wide>> {
        let from_outside = self.edges_into(nodes).filter(|(parent, ..)| nodes.binary_search(parent).is_err());
        from_outside.map(|(parent, child, rate)| Flow {
            parent,
            child,
            amount: self.weights[child as usize] * rate.into(),
        })
    }

    fn inflow(&self, nodes: &[u32]) -> Wide {
        self.entering(nodes).fold(Wide::ZERO, |sum, flow| sum + flow.amount)
    }

    /// Its single nodes, and the groups that form within it.
    fn add_root(&mut self, members: &[u32], log_neutral: &[f64], control: &Control) -> Result<()> {
        let n = members.len();
        let mut numbers = vec![0; self.weights.len()];
        for (number, &node) in (0..).zip(members) {
            numbers[node as usize] = number;
            self.weights[node as usize] = Wide::exp(log_neutral[node as usize]);
        }
        let flows = self.edges_into(members).map(|(parent, child, rate)| Flow {
            parent: numbers[parent as usize],
            child: numbers[child as usize],
            amount: self.weights[child as usize] * rate.into(),
        });
        let groups = Groups::new(n, flows, self.incoming.n_edges(), control)?;
        let shares = Sums::new(&groups.order, |number| self.weights[members[number] as usize]);
        let first = self.order.len();
        self.order.extend(groups.order.iter().map(|&number| members[number as usize]));
        for group in groups.all.iter().filter(|group| group.places.len() < n) {
            let log_share = shares.over(group.places.clone()).ln().min(shares.over_both(group.others(n)).ln());
            let places = group.smaller_side(n).map(|places| first + places.start..first + places.end);
            self.candidates.push(Candidate { places, log_generations: log_share - group.inflow.ln() });
        }
        Ok(())
    }

    /// The whole of a component that is not the root, and each of its nodes.
    fn add_component(&mut self, members: &[u32], control: &Control) -> Result<()> {
        let first = self.order.len();
        self.order.extend(members);
        for (place, &node) in (first..).zip(members) {
            let log_generations = -self.inflow(&[node]).ln();
            self.candidates.push(Candidate { places: [place..place + 1, 0..0], log_generations });
        }
        if members.len() == 1 {
            return Ok(());
        }
        if !self.inflow(members).is_zero() {
            for (&node, log) in members.iter().zip(self.own_neutral(members, control)?) {
                self.weights[node as usize] = Wide::exp(log);
            }
        }
        let log_generations = -self.inflow(members).ln();
        self.candidates.push(Candidate { places: [first..self.order.len(), 0..0], log_generations });
        Ok(())
    }

    /// The logarithms of the neutral probabilities if no edge entered the component.
    fn own_neutral(&self, members: &[u32], control: &Control) -> Result<Vec<f64>> {
        let number = |node: u32| members.binary_search(&node).ok().map(|number| number as u32);
        let inner =
            self.edges_into(members).filter_map(|(parent, child, rate)| Some((number(parent)?, number(child)?, rate)));
        let (parents, children, rates): (Vec<_>, Vec<_>, Vec<_>) = inner.collect();
        let component = Graph::new(members.len(), &parents, &children, Some(&rates))?;
        log_probabilities(&component, Rule::Link, Method::Auto, control)
    }

    fn longest(mut self, limit: usize) -> Vec<Refuge> {
        let size = |candidate: &Candidate| candidate.places[0].len() + candidate.places[1].len();
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.sort_by(|one, other| {
            other.log_generations.total_cmp(&one.log_generations).then(size(other).cmp(&size(one)))
        });
        // The end of each range of places that is taken, by its start.
        let mut taken = BTreeMap::new();
        let is_apart = |candidate: &Candidate| {
            let ranges = candidate.places.iter().filter(|places| !places.is_empty());
            let is_free = |places: &Range<usize>| {
                taken.range(..places.end).next_back().is_none_or(|(_, &end): (_, &usize)| end <= places.start)
            };
            let is_apart = ranges.clone().all(is_free);
            if is_apart {
                taken.extend(ranges.map(|places| (places.start, places.end)));
            }
            is_apart
        };
        candidates.into_iter().filter(is_apart).take(limit).map(|candidate| self.described(candidate)).collect()
    }

    fn described(&self, Candidate { places, log_generations }: Candidate) -> Refuge {
        let mut nodes: Vec<u32> = places.into_iter().flatten().map(|place| self.order[place]).collect();
        nodes.sort_unstable();
        let inflow = self.inflow(&nodes);
        let shares = self.entering(&nodes).map(|flow| (flow.parent, flow.child, (flow.amount / inflow).to_f64()));
        let mut entrances: Vec<_> = shares.collect();
        entrances.sort_by(|one, other| other.2.total_cmp(&one.2));
        entrances.truncate(MOST_ENTRANCES);
        let mut named = 0.0;
        entrances.retain(|entrance| {
            let is_needed = named < NAMED_FLOW;
            named += entrance.2;
            is_needed
        });
        Refuge { nodes, log_generations, entrances }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::Fitness;

    #[test]
    fn sources_hold_for_ever_and_a_node_below_them_until_it_is_replaced() {
        let graph = Graph::from_edges(4, &[(0, 1), (1, 0), (1, 3), (2, 3)]).unwrap();
        let model = Model::new(Arc::new(graph), Rule::BirthDeath, Fitness::new(1.0).unwrap()).unwrap();
        let found = find(&model, &[], 9, &Control::default()).unwrap();
        assert_eq!(found.iter().map(|refuge| &refuge.nodes[..]).collect::<Vec<_>>(), [&[0, 1][..], &[2], &[3]]);
        assert_eq!(found[1].log_generations, f64::INFINITY);
        assert!((found[2].log_generations + 1.5f64.ln()).abs() < 1e-15);
        assert_eq!(found[2].entrances, [(2, 3, 1.0 / 1.5), (1, 3, 0.5 / 1.5)]);
    }
}
