//! The symmetry of a graph: twins first, and then identical branches.
//!
//! Hashes only propose. Every swap that merges states is checked, edge by edge, to be an automorphism.

mod branches;
mod ranking;
mod twins;

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

pub(crate) use ranking::Ranking;

use crate::classes::indegrees;
use crate::{Control, Graph, Result};

/// An *orbit* is a set of nodes that the symmetries mix. Each at least doubles the number of states, so the search
/// gives up beyond this many.
const MOST_ORBITS: usize = 64;

/// How the states of a part of a graph are made up. Its classes of twins fill consecutive *slots*.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    /// This many twins. A state is the number of mutants.
    Twins(u32),
    /// A state of each part.
    Parts(Vec<Shape>),
    /// This many interchangeable copies. A state is a multiset of theirs.
    Copies(Box<Shape>, usize),
}

impl Shape {
    pub fn states(&self) -> f64 {
        match self {
            Self::Twins(size) => f64::from(*size) + 1.0,
            Self::Parts(parts) => parts.iter().map(Self::states).product(),
            Self::Copies(shape, copies) => {
                let others = shape.states() - 1.0;
                (1..=*copies).fold(1.0, |count, i| count * (others + i as f64) / i as f64).round()
            }
        }
    }

    /// The most distinct moves out of one state.
    pub fn most_moves(&self) -> f64 {
        match self {
            Self::Twins(size) => f64::from(*size).min(2.0),
            Self::Parts(parts) => parts.iter().map(Self::most_moves).sum(),
            Self::Copies(shape, copies) => shape.states().min(*copies as f64) * shape.most_moves(),
        }
    }
}

pub(crate) struct Symmetry {
    pub shape: Shape,
    /// The nodes in each slot.
    pub classes: Vec<Vec<u32>>,
}

impl Symmetry {
    /// Every node on its own.
    pub fn none(n_nodes: usize) -> Self {
        Self {
            shape: Shape::Parts(vec![Shape::Twins(1); n_nodes]),
            classes: (0..n_nodes as u32).map(|node| vec![node]).collect(),
        }
    }

    /// `None` if over 2^64 states would be left. Only nodes of one colour are swapped. `colours` has one for each
    /// node, or is empty.
    pub fn find(graph: &Graph, colours: &[impl Hash + Eq], control: &Control) -> Result<Option<Self>> {
        graph.require_room(12, 256)?;
        if has_too_many_orbits(graph) {
            return Ok(None);
        }
        let reversed = graph.reversed();
        control.checkpoint()?;
        let twins = {
            let mut numbers = HashMap::new();
            let number = |node| {
                let next = numbers.len() as u32;
                colours.get(node).map_or(0, |colour| *numbers.entry(colour).or_insert(next))
            };
            twins::Twins::find([graph, &reversed], (0..graph.n_nodes()).map(number))
        };
        control.checkpoint()?;
        let arranged = branches::arrange([graph, &reversed], &twins);
        Ok(arranged.map(|(shape, order)| Self { shape, classes: twins.classes(&order) }))
    }

    /// The slot of each node.
    pub fn slots(&self) -> Vec<u32> {
        let mut slots = vec![0; self.classes.iter().map(Vec::len).sum()];
        for (slot, members) in (0..).zip(&self.classes) {
            members.iter().for_each(|&node| slots[node as usize] = slot);
        }
        slots
    }

    /// The rank of the state in which only one node, in this slot, is a resident.
    pub fn rank_of_last(&self, ranking: &Ranking, slot: usize) -> usize {
        let mut counts: Vec<u32> = self.classes.iter().map(|members| members.len() as u32).collect();
        counts[slot] -= 1;
        ranking.rank(&counts)
    }

    /// A function from a set of mutants to `then(its rank)`.
    pub fn ranker(&self, then: impl Fn(usize) -> usize) -> impl FnMut(&[u32]) -> usize {
        let ranking = Ranking::new(&self.shape);
        let slots = self.slots();
        let mut counts = vec![0; self.classes.len()];
        move |nodes| {
            counts.fill(0);
            nodes.iter().for_each(|&node| counts[slots[node as usize] as usize] += 1);
            then(ranking.rank(&counts))
        }
    }
}

/// Whether the degrees alone show that there are over [`MOST_ORBITS`] orbits. No symmetry swaps nodes of unequal
/// degree.
fn has_too_many_orbits(graph: &Graph) -> bool {
    let in_degrees = indegrees(graph);
    let mut kinds = HashSet::new();
    (0..graph.n_nodes())
        .any(|node| kinds.insert((graph.neighbours(node).len(), in_degrees[node])) && kinds.len() > MOST_ORBITS)
}

/// A 64-bit hash of two words.
fn mix(a: u64, b: u64) -> u64 {
    let fold = |x: u64, y: u64| {
        let product = u128::from(x) * u128::from(y);
        (product >> 64) as u64 ^ product as u64
    };
    fold(fold(a ^ 0x2d35_8dcc_aa6c_78a5, 0x9e37_79b9_7f4a_7c15) ^ b, 0xbf58_476d_1ce4_e5b9)
}

/// The weight of an edge as bits, or 0 if there is none.
fn weight_bits(graph: &Graph, source: u32, target: u32) -> u64 {
    graph.find_edge(source as usize, target as usize).map_or(0, |edge| graph.weight(edge).to_bits())
}

/// The (neighbour, weight as bits) of each edge out of a node, except a self-loop.
fn others(graph: &Graph, node: u32) -> impl Iterator<Item = (u32, u64)> {
    let edges = graph.edge_range(node as usize).map(|edge| (graph.targets()[edge], graph.weight(edge).to_bits()));
    edges.filter(move |edge| edge.0 != node)
}
