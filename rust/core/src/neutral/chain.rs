//! Continuous-time Markov chains, stored by the moves into each state.

use std::ops::Range;

use crate::numeric::room;
use crate::{Graph, Result, Rule, Wide};

/// Which moves there are. None leads from a state to itself, and none is repeated.
pub struct Moves {
    offsets: Vec<usize>,
    pub origins: Vec<u32>,
}

impl Moves {
    pub fn with_capacity(moves: usize) -> Self {
        Self { offsets: vec![0], origins: Vec::with_capacity(moves) }
    }

    /// Adds a state, entered by the moves pushed to `origins` since the last one.
    pub fn end_state(&mut self) {
        self.offsets.push(self.origins.len());
    }

    pub fn n_states(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The numbers of the moves into `state`.
    #[inline]
    pub fn entering(&self, state: usize) -> Range<usize> {
        self.offsets[state]..self.offsets[state + 1]
    }

    /// The (number, origin, destination) of every move.
    pub fn iter(&self) -> impl Iterator<Item = (usize, usize, usize)> + '_ {
        (0..self.n_states()).flat_map(move |to| self.entering(to).map(move |i| (i, self.origins[i] as usize, to)))
    }
}

pub struct Chain<R> {
    pub moves: Moves,
    pub rates: Vec<R>,
}

impl<R> Chain<R> {
    pub fn with_capacity(moves: usize) -> Self {
        Self { moves: Moves::with_capacity(moves), rates: Vec::with_capacity(moves) }
    }

    /// Adds a state, given the origin and rate of each move into it.
    pub fn push_state(&mut self, entering: impl Iterator<Item = (u32, R)>) {
        for (origin, rate) in entering {
            self.moves.origins.push(origin);
            self.rates.push(rate);
        }
        self.moves.end_state();
    }

    pub fn len(&self) -> usize {
        self.moves.n_states()
    }

    /// Fails unless the system would grant the given further bytes for each move and for each state.
    pub fn require_room(&self, per_move: usize, per_state: usize) -> Result<()> {
        room::require(self.rates.len() * per_move + self.len() * per_state)
    }

    /// The origin and rate of every move.
    pub fn departures(&self) -> impl Iterator<Item = (usize, &R)> {
        self.moves.origins.iter().map(|&origin| origin as usize).zip(&self.rates)
    }
}

impl Chain<f64> {
    /// The ancestral line on the root, whose nodes are numbered in order. It walks each edge backwards.
    pub fn of_root(graph: &Graph, rule: Rule) -> Self {
        let influence = rule.influence(graph);
        let whole = graph.components().count() == 1;
        let mut states = vec![None; if whole { 0 } else { graph.n_nodes() }];
        if !whole {
            graph.components().root().enumerate().for_each(|(state, node)| states[node] = Some(state as u32));
        }
        let state = |node: u32| if whole { Some(node) } else { states[node as usize] };
        let mut chain = Self::with_capacity(graph.n_edges());
        for node in graph.components().root() {
            let edges = graph.neighbours(node).iter().zip(&influence[graph.edge_range(node)]);
            let others = edges.filter(|edge| *edge.0 as usize != node);
            chain.push_state(others.filter_map(|(&target, &rate)| Some((state(target)?, rate))));
        }
        chain
    }
}

impl Chain<Wide> {
    /// The chain with each state's rates scaled to add up to 1, which brings them into range, and the divisors.
    pub fn jumps(self) -> (Chain<f64>, Vec<Wide>) {
        let mut exits = vec![Wide::ZERO; self.len()];
        self.departures().for_each(|(origin, &rate)| exits[origin] = exits[origin] + rate);
        let rates = self.departures().map(|(origin, &rate)| (rate / exits[origin]).to_f64()).collect();
        (Chain { moves: self.moves, rates }, exits)
    }
}
