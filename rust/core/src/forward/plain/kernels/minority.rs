//! The kernel whose candidates are the events along the edges at the nodes of one type, the rarer one.

use std::hint::select_unpredictable;

use super::skipping::Candidates;
use crate::random::alias::{Rows, Span};
use crate::random::urn::{Classes, Open};
use crate::{Control, Process, Result};

/// The items are nodes. Each has a distribution over its edges, whose outcomes are `2 * neighbour + incoming`.
pub(in crate::forward::plain) struct Table {
    kind: u8,
    rows: Vec<Span>,
    events: Rows,
    classes: Classes,
}

impl Table {
    pub fn new(process: &Process, kind: u8, control: &Control) -> Result<Self> {
        let graph = &*process.graph;
        let shares = process.shares();
        let incoming = &graph.reversed_with(Some(shares));
        let strength = |ends, kind: u8| process.by_strength(process.strengths(ends))[usize::from(kind)];
        let events_at = |node: usize| {
            let outward = graph.edge_range(node).map(move |edge| {
                let child = graph.targets()[edge];
                (2 * child, strength((node, child as usize), kind) * shares[edge])
            });
            let inward = move |edge: usize| {
                let parent = incoming.targets()[edge];
                (2 * parent + 1, strength((parent as usize, node), kind ^ 1) * incoming.weight(edge))
            };
            outward.chain(incoming.edge_range(node).map(inward)).filter(move |event| event.0 as usize / 2 != node)
        };
        let rates = control.tabulate(graph.n_nodes(), |node| events_at(node).fold(0.0, |sum, event| sum + event.1))?;
        let classes = Classes::new(&rates);
        let mut events = Rows::with_capacity(2 * graph.n_edges() + graph.n_nodes());
        // The node's excess under its cap becomes a self-loop, which is idle.
        let row = |node| events.push(events_at(node).chain([(2 * node as u32, classes.cap(node) - rates[node])]));
        let rows = control.tabulate(graph.n_nodes(), row)?;
        // A node of rate 0 has no columns, but an empty slot can still name it, and then reads the next one.
        events.push([(0, 1.0)].into_iter());
        Ok(Self { kind, rows, events, classes })
    }
}

impl Candidates for Table {
    fn classes(&self) -> &Classes {
        &self.classes
    }

    #[inline(always)]
    fn event(&self, node: usize, draw: u64) -> u32 {
        self.events.sample(self.rows[node], draw) as u32
    }

    #[inline(always)]
    fn resolve(&self, node: usize, event: u32, cells: &[u8]) -> Option<usize> {
        let neighbour = event as usize / 2;
        (cells[neighbour] != self.kind).then(|| select_unpredictable(event % 2 == 1, node, neighbour))
    }

    #[inline(always)]
    fn flipped<const SINGLE: bool>(&self, node: usize, kind: u8, _: &[u8], urn: &mut Open<SINGLE>) -> usize {
        urn.toggle(node, kind != self.kind);
        0
    }

    fn fill(&self, _: u8, nodes: &[u32], _: &[u8], urn: &mut Open<false>) {
        nodes.iter().for_each(|&node| urn.toggle(node as usize, false));
    }
}
