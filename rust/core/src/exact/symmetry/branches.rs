//! Branches: parts of the graph of twin classes that can be swapped whole.
//!
//! Colour refinement sorts the nodes into cells that look alike. Where all edges from one cell to another are present
//! with one weight, they hold nothing in place, so they are dropped. What is left falls into pieces, each is arranged
//! in the same way, and equal pieces become copies. A piece that will not fall apart has one node pinned.

use std::collections::HashMap;

use super::twins::Twins;
use super::{MOST_ORBITS, Shape, mix, others, weight_bits};
use crate::Graph;
use crate::numeric::forest::Forest;

#[derive(Default)]
struct Piece {
    nodes: Vec<u32>,
    colours: Vec<u64>,
    /// Source and target as positions in `nodes`, and the weight as bits.
    edges: Vec<(u32, u32, u64)>,
}

struct Arranged {
    shape: Shape,
    /// The leader in each slot.
    order: Vec<u32>,
    /// Equal for pieces that may be copies.
    signature: u64,
}

struct Search<'a> {
    sides: [&'a Graph; 2],
    twins: &'a Twins,
    /// The identity, except while a swap is checked.
    image: Vec<u32>,
}

/// The shape of the graph and the leader in each of its slots. `sides` is the graph and its reverse.
pub(super) fn arrange(sides: [&Graph; 2], twins: &Twins) -> Option<(Shape, Vec<u32>)> {
    let all = 0..sides[0].n_nodes() as u32;
    let nodes: Vec<u32> = all.clone().filter(|&node| twins.leads(node)).collect();
    let mut positions = vec![0; all.len()];
    (0..).zip(&nodes).for_each(|(position, &node)| positions[node as usize] = position);
    let mut piece = Piece::default();
    for (source, &node) in (0..).zip(&nodes) {
        let (size, between, own, colour) = twins.labels[node as usize];
        piece.colours.push(mix(mix(u64::from(colour) << 32 | u64::from(size), between), own));
        let edges = others(sides[0], node).filter(|edge| twins.leads(edge.0));
        piece.edges.extend(edges.map(|(target, weight)| (source, positions[target as usize], weight)));
    }
    let arranged = Search { sides, twins, image: all.collect() }.arrange(Piece { nodes, ..piece })?;
    Some((arranged.shape, arranged.order))
}

impl Search<'_> {
    fn arrange(&mut self, mut piece: Piece) -> Option<Arranged> {
        if let [node] = piece.nodes[..] {
            let shape = Shape::Twins(self.twins.labels[node as usize].0);
            return Some(Arranged { shape, order: piece.nodes, signature: piece.colours[0] });
        }
        let pieces = piece.break_up()?.into_iter().map(|piece| self.arrange(piece));
        let mut pieces = pieces.collect::<Option<Vec<Arranged>>>()?;
        pieces.sort_by_key(|piece| piece.signature);
        let mut groups: Vec<Vec<Arranged>> = Vec::new();
        for piece in pieces {
            let alike = |first: &Arranged| first.signature == piece.signature && first.shape == piece.shape;
            match groups.iter().position(|group| alike(&group[0]) && self.can_swap(&group[0].order, &piece.order)) {
                Some(group) => groups[group].push(piece),
                None if groups.len() < MOST_ORBITS => groups.push(vec![piece]),
                None => return None,
            }
        }
        let shape = |group: &Vec<Arranged>| match group.len() {
            1 => group[0].shape.clone(),
            copies => Shape::Copies(Box::new(group[0].shape.clone()), copies),
        };
        Some(Arranged {
            shape: Shape::Parts(groups.iter().map(shape).collect()),
            order: groups.iter().flatten().flat_map(|piece| &piece.order).copied().collect(),
            signature: groups.iter().flatten().fold(0, |signature, piece| mix(signature, piece.signature)),
        })
    }

    /// Whether swapping two lists of classes, slot for slot, is an automorphism.
    fn can_swap(&mut self, first: &[u32], second: &[u32]) -> bool {
        let swap = |image: &mut [u32]| first.iter().zip(second).for_each(|(&u, &v)| image.swap(u as usize, v as usize));
        swap(&mut self.image);
        let image = |node: u32| self.image[node as usize];
        let keeps_edges = |side: &Graph, node: u32| {
            let mut edges = others(side, node).filter(|edge| self.twins.leads(edge.0));
            edges.all(|(other, weight)| weight_bits(side, image(node), image(other)) == weight)
        };
        let labels = &self.twins.labels;
        let holds = first.iter().chain(second).all(|&node| {
            labels[node as usize] == labels[image(node) as usize]
                && self.sides.iter().all(|side| keeps_edges(side, node))
        });
        swap(&mut self.image);
        holds
    }
}

impl Piece {
    /// Two or more pieces.
    fn break_up(&mut self) -> Option<Vec<Self>> {
        for _ in 0..MOST_ORBITS {
            let cells = self.refine()?;
            self.drop_uniform_edges(&cells);
            let pieces = self.components();
            if pieces.len() > 1 {
                return Some(pieces);
            }
            let pinned = self.colours.iter_mut().min_by_key(|colour| (cells[colour], **colour))?;
            *pinned = mix(*pinned, 1);
        }
        None
    }

    /// Recolours by the colours of neighbours until no cell splits, and returns the size of each cell.
    fn refine(&mut self) -> Option<HashMap<u64, u64>> {
        let mut cells = HashMap::new();
        loop {
            let mut next: Vec<u64> = self.colours.iter().map(|&colour| mix(colour, 0)).collect();
            for &(u, v, weight) in &self.edges {
                let u = u as usize;
                let v = v as usize;
                next[u] = next[u].wrapping_add(mix(self.colours[v], weight));
                next[v] = next[v].wrapping_add(mix(self.colours[u], !weight));
            }
            self.colours = next;
            let before = cells.len();
            cells.clear();
            for &colour in &self.colours {
                *cells.entry(colour).or_insert(0) += 1;
                if cells.len() > MOST_ORBITS {
                    return None;
                }
            }
            if cells.len() <= before || cells.len() == self.nodes.len() {
                return Some(cells);
            }
        }
    }

    fn drop_uniform_edges(&mut self, cells: &HashMap<u64, u64>) {
        if cells.len() == self.nodes.len() {
            return self.edges.clear();
        }
        let kind = |&(u, v, weight): &(u32, u32, u64)| (self.colours[u as usize], self.colours[v as usize], weight);
        let mut counts = HashMap::new();
        self.edges.iter().for_each(|edge| *counts.entry(kind(edge)).or_insert(0) += 1);
        counts.retain(|(from, to, _), count| *count == cells[from] * (cells[to] - u64::from(from == to)));
        self.edges.retain(|edge| !counts.contains_key(&kind(edge)));
    }

    fn components(&self) -> Vec<Self> {
        let mut forest = Forest::new(self.nodes.len());
        self.edges.iter().for_each(|&(u, v, _)| forest.join(u as usize, v as usize));
        // The piece of each node, and its position there. The node that stands for a piece comes before the rest.
        let mut pieces = Vec::<Self>::new();
        let mut places = Vec::<(usize, u32)>::new();
        for node in 0..self.nodes.len() {
            let number = places.get(forest.find(node)).map_or(pieces.len(), |place| place.0);
            pieces.resize_with(pieces.len().max(number + 1), Self::default);
            places.push((number, pieces[number].nodes.len() as u32));
            pieces[number].nodes.push(self.nodes[node]);
            pieces[number].colours.push(self.colours[node]);
        }
        for &(u, v, weight) in &self.edges {
            let (number, u) = places[u as usize];
            let (_, v) = places[v as usize];
            pieces[number].edges.push((u, v, weight));
        }
        pieces
    }
}
