//! What one thread's run of a game keeps up to date as nodes change.
//!
//! All of it depends on the types alone, and not on how those came about. So a thread's earlier runs leave no trace.

use std::sync::Arc;

use crate::forward::plain::population::NODES_PER_DRAW;
use crate::model::law::Stage;
use crate::{Game, Graph, Model, Result, Rule, Wide};

/// The shares of a node's partners are whole parts of about this, so that their running sums cannot drift.
const WHOLE: f64 = (1u64 << 62) as f64;
/// The memory of a [`Standing`], for each node.
pub(in crate::forward::plain) const STANDING_BYTES: usize = 64;
const NOWHERE: u32 = u32::MAX;

pub(in crate::forward::plain) struct Standing {
    pub cells: Vec<u8>,
    /// For each node, the mutants' parts among its partners.
    mutant_parts: Vec<u64>,
    /// Where parents compete, each node's fitness, unless that may be beyond the range of `f64`.
    pub(super) fitness: Vec<f64>,
    /// If fitness sets the pace, a binary tree of sums whose leaves, in its second half, are the paces of the nodes.
    pub(super) paces: Vec<Wide>,
    /// Otherwise: for each node, its parents of the other type; the *contested* nodes, which have any; and each node's
    /// place among those.
    rivals: Vec<u32>,
    pub(super) contested: Vec<u32>,
    places: Vec<u32>,
    /// The work done, in the draws of the general kernel. The caller reads and resets it.
    pub work: u64,
}

/// The tables for keeping a [`Standing`].
pub(in crate::forward::plain) struct Bookkeeping {
    game: Arc<Game>,
    graph: Arc<Graph>,
    /// Row u lists the nodes that have u as a partner, and `parts` has u's share for each of its edges.
    dependents: Graph,
    parts: Vec<u64>,
    /// The rule and each node's neutral pace, if fitness sets the pace.
    paces: Option<(Rule, Vec<f64>)>,
    /// Otherwise, each node's number of parents, not counting itself.
    n_parents: Vec<u32>,
    keeps_fitness: bool,
}

impl Bookkeeping {
    pub fn new(model: &Model) -> Result<Self> {
        let game = model.as_game()?;
        let n = model.graph.n_nodes();
        let dependents = game.partners.reversed();
        let parts = (0..dependents.n_edges()).map(|edge| (dependents.weight(edge) * WHOLE) as u64).collect();
        let paces =
            model.rule.stage().sets_pace().then(|| (model.rule, (0..n).map(|node| model.neutral_pace(node)).collect()));
        let mut n_parents = vec![0; n];
        model.graph.edges().for_each(|(parent, child)| n_parents[child] += u32::from(parent != child));
        let keeps_fitness = !game.is_extreme() && model.parts().any(|(_, part)| part.rule.stage() == Stage::Vacancy);
        Ok(Self { game, graph: model.graph.clone(), dependents, parts, paces, n_parents, keeps_fitness })
    }

    /// Whether it lists the contested nodes. The child of a step is then uniform, and only those can change.
    pub fn lists_contested(&self) -> bool {
        self.paces.is_none()
    }

    /// The standing of a population in which all nodes are of one kind.
    pub fn standing(&self, kind: u8) -> Standing {
        let n = self.graph.n_nodes();
        let mut mutant_parts = vec![0; n];
        for (&dependent, part) in self.dependents.targets().iter().zip(&self.parts) {
            mutant_parts[dependent as usize] += part * u64::from(kind);
        }
        let length = |is_kept: bool| if is_kept { n } else { 0 };
        let mut standing = Standing {
            cells: vec![kind; n],
            mutant_parts,
            fitness: vec![1.0; length(self.keeps_fitness)],
            paces: vec![Wide::ZERO; 2 * length(self.paces.is_some())],
            rivals: vec![0; length(self.lists_contested())],
            contested: Vec::new(),
            places: vec![NOWHERE; length(self.lists_contested())],
            work: 0,
        };
        (0..n).for_each(|node| self.update(&mut standing, node));
        standing
    }

    /// Makes the types these `cells`.
    pub fn catch_up(&self, standing: &mut Standing, cells: &[u8]) {
        if standing.cells != cells {
            for (node, &cell) in cells.iter().enumerate() {
                if standing.cells[node] != cell {
                    self.flip(standing, node);
                }
            }
        }
        standing.contested.sort_unstable();
        (0..).zip(&standing.contested).for_each(|(place, &node)| standing.places[node as usize] = place);
        // How much of that was needed depends on the thread's last run, so it is counted as a fixed amount.
        standing.work = (cells.len() / NODES_PER_DRAW + standing.contested.len()) as u64;
    }

    #[inline(always)]
    pub fn fitness(&self, standing: &Standing, node: usize) -> Wide {
        self.game.fitness_of(self.payoff(standing, node))
    }

    #[inline(always)]
    fn payoff(&self, standing: &Standing, node: usize) -> f64 {
        let share = standing.mutant_parts[node] as i64 as f64 * (1.0 / WHOLE);
        self.game.payoff(node, usize::from(standing.cells[node] & 1), share)
    }

    pub fn flip(&self, standing: &mut Standing, node: usize) {
        standing.cells[node] ^= 1;
        let kind = standing.cells[node];
        self.update(standing, node);
        let edges = self.dependents.edge_range(node);
        let sign = if kind == 1 { 1 } else { u64::MAX };
        for (&dependent, part) in self.dependents.neighbours(node).iter().zip(&self.parts[edges]) {
            let parts = &mut standing.mutant_parts[dependent as usize];
            *parts = parts.wrapping_add(part.wrapping_mul(sign));
            self.update(standing, dependent as usize);
        }
        if self.lists_contested() {
            standing.set_rivals(node, self.n_parents[node] - standing.rivals[node]);
            for child in self.graph.neighbours(node).iter().map(|&child| child as usize).filter(|&child| child != node)
            {
                standing.set_rivals(child, standing.rivals[child] + 2 * u32::from(standing.cells[child] != kind) - 1);
            }
            standing.work += self.graph.neighbours(node).len() as u64;
        }
    }

    #[inline(always)]
    fn update(&self, standing: &mut Standing, node: usize) {
        standing.work += 1;
        if self.keeps_fitness {
            standing.fitness[node] = self.game.plain_fitness_of(self.payoff(standing, node));
        }
        let Some((rule, neutral_paces)) = &self.paces else { return };
        let mut index = standing.cells.len() + node;
        standing.paces[index] = rule.pace(self.fitness(standing, node)) * neutral_paces[node].into();
        while index > 1 {
            index /= 2;
            standing.paces[index] = standing.paces[2 * index] + standing.paces[2 * index + 1];
            standing.work += 1;
        }
    }
}

impl Standing {
    #[inline(always)]
    fn set_rivals(&mut self, node: usize, count: u32) {
        let before = std::mem::replace(&mut self.rivals[node], count);
        if (before == 0) == (count == 0) {
            return;
        }
        if before == 0 {
            self.places[node] = self.contested.len() as u32;
            self.contested.push(node as u32);
        } else {
            let place = self.places[node];
            self.places[self.contested[self.contested.len() - 1] as usize] = place;
            self.contested.swap_remove(place as usize);
        }
    }
}
