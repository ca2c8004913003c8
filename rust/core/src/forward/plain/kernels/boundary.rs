//! The kernel whose candidates are the pairs of neighbours of different type.

use std::hint::select_unpredictable;

use super::skipping::Candidates;
use crate::random::alias::Span;
use crate::random::streams::threshold;
use crate::random::urn::{Classes, Open};
use crate::{Control, Graph, Process, Result};

/// An event is the node that changes, or this.
const IDLE: u32 = u32::MAX;

/// One end of a pair of neighbours. As an item it stands for the pair while this end is strong and the other weak.
#[derive(Clone, Copy)]
struct Link {
    neighbour: u32,
    /// The link at the other end.
    twin: u32,
}

/// What a draw does to a pair: below `spread` the strong end wins, and from there to `any` the weak one.
#[derive(Clone, Copy)]
struct Duel {
    spread: u64,
    any: u64,
    /// The weak end and the strong end.
    ends: [u32; 2],
}

pub(in crate::forward::plain) struct Table {
    rows: Vec<Span>,
    links: Vec<Link>,
    duels: Vec<Duel>,
    classes: Classes,
}

impl Table {
    pub fn new(process: &Process, control: &Control) -> Result<Self> {
        let graph = &*process.graph;
        let shares = process.shares();
        let along = |edge: usize, ends| process.by_strength(process.strengths(ends)).map(|own| own * shares[edge]);
        let pushes = |(u, v)| graph.find_edge(u, v).map_or([0.0; 2], |edge| along(edge, (u, v)));
        let (rows, links) = pairs(graph, control)?;
        let twin = |item: usize| links[item].twin as usize;
        let ends = |item: usize| (links[twin(item)].neighbour as usize, links[item].neighbour as usize);
        let outward = control.tabulate(links.len(), |item| pushes(ends(item)))?;
        let rates = control.tabulate(links.len(), |item| outward[item][1] + outward[twin(item)][0])?;
        let classes = Classes::new(&rates);
        let duels = control.tabulate(links.len(), |item| {
            let cap = classes.cap(item);
            let (strong, weak) = ends(item);
            let spread = threshold(outward[item][1] / cap);
            let any = threshold(rates[item] / cap);
            Duel { spread, any, ends: [weak as u32, strong as u32] }
        })?;
        Ok(Self { rows, links, duels, classes })
    }
}

/// Each node's links: one for every other node that an edge joins it to, in either direction.
fn pairs(graph: &Graph, control: &Control) -> Result<(Vec<Span>, Vec<Link>)> {
    let reversed = graph.reversed_with(None);
    let mut links = Vec::<Link>::new();
    let mut row = Vec::new();
    // Nodes come in order, so each meets the first link of an earlier neighbour that has no twin yet.
    let mut unmatched = Vec::new();
    let rows = control.tabulate(graph.n_nodes(), |node| {
        row.clear();
        row.extend(graph.neighbours(node).iter().chain(reversed.neighbours(node)).filter(|&&v| v as usize != node));
        row.sort_unstable();
        row.dedup();
        let first = links.len() as u32;
        unmatched.push(first + row.partition_point(|&v| (v as usize) < node) as u32);
        for &neighbour in &row {
            let mut twin = 0;
            if (neighbour as usize) < node {
                twin = unmatched[neighbour as usize];
                unmatched[neighbour as usize] += 1;
                links[twin as usize].twin = links.len() as u32;
            }
            links.push(Link { neighbour, twin });
        }
        Span { first, len: row.len() as u32 }
    })?;
    Ok((rows, links))
}

impl Candidates for Table {
    fn classes(&self) -> &Classes {
        &self.classes
    }

    #[inline(always)]
    fn event(&self, item: usize, draw: u64) -> u32 {
        let duel = &self.duels[item];
        select_unpredictable(draw < duel.any, duel.ends[usize::from(draw >= duel.spread)], IDLE)
    }

    #[inline(always)]
    fn resolve(&self, _: usize, event: u32, _: &[u8]) -> Option<usize> {
        (event != IDLE).then_some(event as usize)
    }

    #[inline(always)]
    fn flipped<const SINGLE: bool>(&self, node: usize, kind: u8, cells: &[u8], urn: &mut Open<SINGLE>) -> usize {
        let row = self.rows[node].range();
        for (own, link) in row.clone().zip(&self.links[row.clone()]) {
            let other = cells[link.neighbour as usize];
            urn.toggle(select_unpredictable(other == 1, link.twin as usize, own), other == kind);
        }
        row.len()
    }

    fn fill(&self, kind: u8, nodes: &[u32], cells: &[u8], urn: &mut Open<false>) {
        for own in nodes.iter().flat_map(|&node| self.rows[node as usize].range()) {
            let link = self.links[own];
            if cells[link.neighbour as usize] != kind {
                urn.toggle(if kind == 1 { own } else { link.twin as usize }, false);
            }
        }
    }
}
