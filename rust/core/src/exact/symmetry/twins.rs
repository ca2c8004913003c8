//! Twins: nodes that can be swapped while every other node stays.

use std::collections::HashMap;

use super::{mix, others, weight_bits};
use crate::Graph;

pub(super) struct Twins {
    /// The first node of each node's class, which stands for the class.
    pub leaders: Vec<u32>,
    /// For a leader: the size of its class, the weight between two members, that of a self-loop, and the colour.
    pub labels: Vec<(u32, u64, u64, u32)>,
}

impl Twins {
    /// `sides` is the graph and its reverse.
    pub fn find(sides: [&Graph; 2], colours: impl Iterator<Item = u32>) -> Self {
        let graph = sides[0];
        let nodes = 0..graph.n_nodes() as u32;
        let mut labels: Vec<_> =
            nodes.clone().zip(colours).map(|(node, colour)| (1, 0, weight_bits(graph, node, node), colour)).collect();
        let term = |side: usize, (node, weight): (u32, u64)| mix(u64::from(node) << 1 | side as u64, weight);
        let hash = |node: u32| {
            let sum =
                |side: usize| others(sides[side], node).fold(0u64, |sum, edge| sum.wrapping_add(term(side, edge)));
            let (_, _, own, colour) = labels[node as usize];
            sum(0).wrapping_add(sum(1)).wrapping_add(mix(own, colour.into()))
        };
        let hashes: Vec<u64> = nodes.clone().map(hash).collect();
        // Twins with edges between them look alike once each is given such an edge to itself.
        let closed = |node: u32, weight| {
            hashes[node as usize].wrapping_add(term(0, (node, weight))).wrapping_add(term(1, (node, weight)))
        };
        let mut leaders = Vec::<u32>::new();
        let mut apart = HashMap::with_capacity(graph.n_nodes());
        for node in nodes {
            let earlier = others(graph, node).take_while(|edge| edge.0 < node);
            let joined = earlier.filter(|&(other, weight)| closed(other, weight) == closed(node, weight));
            let mut candidates = [(*apart.entry(hashes[node as usize]).or_insert(node), 0)].into_iter().chain(joined);
            let is_alike =
                |other: u32| labels[other as usize].3 == labels[node as usize].3 && are_twins(sides, node, other);
            let twin =
                candidates.find(|&(other, _)| other != node && leaders[other as usize] == other && is_alike(other));
            leaders.push(twin.map_or(node, |(leader, _)| leader));
            if let Some((leader, _)) = twin {
                let label = &mut labels[leader as usize];
                label.0 += 1;
                label.1 = weight_bits(graph, leader, node);
            }
        }
        Self { leaders, labels }
    }

    pub fn leads(&self, node: u32) -> bool {
        self.leaders[node as usize] == node
    }

    /// The members of the classes of these leaders.
    pub fn classes(&self, order: &[u32]) -> Vec<Vec<u32>> {
        let mut slots = vec![0; self.leaders.len()];
        order.iter().enumerate().for_each(|(slot, &leader)| slots[leader as usize] = slot);
        let mut classes = vec![Vec::new(); order.len()];
        (0..).zip(&self.leaders).for_each(|(node, &leader)| classes[slots[leader as usize]].push(node));
        classes
    }
}

fn are_twins(sides: [&Graph; 2], u: u32, v: u32) -> bool {
    let weight = |source, target| weight_bits(sides[0], source, target);
    let same_edges = |side: &Graph| others(side, u).filter(|e| e.0 != v).eq(others(side, v).filter(|e| e.0 != u));
    weight(u, u) == weight(v, v) && weight(u, v) == weight(v, u) && sides.into_iter().all(same_edges)
}
