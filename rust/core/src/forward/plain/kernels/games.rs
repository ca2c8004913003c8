//! Steps of a game, under any rule or mixture. Each node's fitness is kept up to date as its partners change.

use std::sync::Arc;

use rand::Rng;
use rand_distr::{Distribution, Exp1};

use super::Limits;
use crate::forward::plain::Slice;
use crate::forward::plain::population::Population;
use crate::model::law::{End, Stage};
use crate::random::alias::{Rows, Span};
use crate::random::streams::{Stream, split, threshold, unit};
use crate::{Control, Game, Graph, Model, Result, Rule, Wide};

/// The shares of a node's partners are whole parts of about this, so that their running sums cannot drift.
const WHOLE: f64 = (1u64 << 62) as f64;
/// The work of a step and of one new fitness, in the draws of the general kernel. An edge of a scan costs a half.
const STEP: u64 = 2;
const UPDATE: u64 = 2;

pub(in crate::forward::plain) struct Table {
    game: Arc<Game>,
    first: OneRule,
    /// In a mixture, the draw below which a step is the second rule's, and that rule.
    second: Option<(u64, OneRule)>,
    /// Row u lists the nodes that have u as a partner, and `parts` has u's share for each of its edges.
    dependents: Graph,
    parts: Vec<u64>,
    /// The rule and each node's neutral pace, if fitness sets the pace. Otherwise that is N.
    paces: Option<(Rule, Vec<f64>)>,
    pub draws_a_generation: f64,
}

struct OneRule {
    stage: Stage,
    /// Row v lists the neighbours that a step can pick once it has picked v, weighted by their neutral rates.
    neighbours: Graph,
    choices: Rows,
    rows: Vec<Span>,
}

/// The types and fitnesses of one thread's population. They depend on the types alone, and not on how those came about.
pub(in crate::forward::plain) struct Standing {
    pub cells: Vec<u8>,
    /// For each node, the mutants' parts among its partners.
    mutant_parts: Vec<u64>,
    fitness: Vec<Wide>,
    /// If fitness sets the pace, a binary tree of sums whose leaves, in its second half, are the paces of the nodes.
    paces: Vec<Wide>,
    pub work: u64,
}

impl OneRule {
    fn new(model: &Model, control: &Control) -> Result<Self> {
        let neighbours = match model.law.first {
            End::Parent => model.graph.reweighted(model.shares().to_vec()),
            End::Child => model.graph.reversed_with(Some(model.shares())),
        };
        let mut choices = Rows::with_capacity(neighbours.n_edges());
        let rows = control.tabulate(neighbours.n_nodes(), |node| {
            choices.push(neighbours.edge_range(node).map(|edge| (neighbours.targets()[edge], neighbours.weight(edge))))
        })?;
        Ok(Self { stage: model.rule.stage(), neighbours, choices, rows })
    }

    #[inline(always)]
    fn neighbour(&self, node: usize, stream: &mut Stream) -> Option<usize> {
        (self.rows[node].len > 0).then(|| self.choices.sample(self.rows[node], stream.next_u64()))
    }

    #[inline(always)]
    fn step(&self, standing: &mut Standing, stream: &mut Stream) -> Option<(usize, u8)> {
        let node = match self.stage.sets_pace() {
            true => standing.pick_by_pace(stream),
            false => split(stream.next_u64(), standing.cells.len()).0,
        };
        let Standing { cells, fitness, work, .. } = standing;
        match self.stage {
            Stage::Birth => Some((self.neighbour(node, stream)?, cells[node])),
            Stage::Death => Some((node, cells[self.neighbour(node, stream).unwrap_or(node)])),
            Stage::Comparison => {
                let parent = self.neighbour(node, stream).unwrap_or(node);
                Some((node, cells[if wins(fitness[parent], fitness[node], stream) { parent } else { node }]))
            }
            Stage::Vacancy => {
                let parents = self.neighbours.neighbours(node);
                let first = cells[parents.first().map_or(node, |&parent| parent as usize)];
                *work += parents.len() as u64 / 2;
                if parents.iter().all(|&parent| cells[parent as usize] == first) {
                    return Some((node, first));
                }
                let mut pushes = [Wide::ZERO; 2];
                for (&parent, edge) in parents.iter().zip(self.neighbours.edge_range(node)) {
                    let sum = &mut pushes[usize::from(cells[parent as usize] & 1)];
                    *sum = *sum + fitness[parent as usize] * self.neighbours.weight(edge).into();
                }
                Some((node, u8::from(wins(pushes[1], pushes[0], stream))))
            }
        }
    }
}

/// True with the chance of the first's share of the two.
#[inline(always)]
fn wins(own: Wide, other: Wide, stream: &mut Stream) -> bool {
    Wide::from(unit(stream.next_u64())) * (own + other) < own
}

impl Standing {
    #[inline(always)]
    fn pick_by_pace(&mut self, stream: &mut Stream) -> usize {
        let n = self.cells.len();
        let mut index = 1;
        while index < n {
            index = 2 * index + usize::from(wins(self.paces[2 * index + 1], self.paces[2 * index], stream));
            self.work += 1;
        }
        index - n
    }
}

impl Table {
    /// Any selection will do, but only a game needs this kernel unless there is mutation.
    pub fn new(model: &Model, control: &Control) -> Result<Self> {
        let game = model.as_game()?;
        let dependents = game.partners.reversed();
        let parts = (0..dependents.n_edges()).map(|edge| (dependents.weight(edge) * WHOLE) as u64).collect();
        let second = model
            .parts()
            .nth(1)
            .map(|(chance, part)| OneRule::new(part, control).map(|rule| (threshold(chance), rule)));
        let neutral_paces = || (0..model.graph.n_nodes()).map(|node| model.neutral_pace(node)).collect();
        Ok(Self {
            first: OneRule::new(model, control)?,
            second: second.transpose()?,
            paces: model.rule.stage().sets_pace().then(|| (model.rule, neutral_paces())),
            draws_a_generation: model.highest_pace().min(f64::MAX),
            game,
            dependents,
            parts,
        })
    }

    /// The memory of a [`Standing`], for each node.
    pub const STANDING_BYTES: usize = 64;

    /// That of a population in which all nodes are of one kind.
    pub fn standing(&self, kind: u8) -> Standing {
        let n = self.game.ends.len();
        let mut mutant_parts = vec![0; n];
        for (&dependent, part) in self.dependents.targets().iter().zip(&self.parts) {
            mutant_parts[dependent as usize] += part * u64::from(kind);
        }
        let paces = vec![Wide::ZERO; if self.paces.is_some() { 2 * n } else { 0 }];
        let mut standing = Standing { cells: vec![kind; n], mutant_parts, fitness: vec![Wide::ONE; n], paces, work: 0 };
        (0..n).for_each(|node| self.update(&mut standing, node));
        standing
    }

    /// One step, not applied: its child and the type that the rule gives that. It is `None` if the step has no child.
    #[inline(always)]
    pub fn step(&self, standing: &mut Standing, stream: &mut Stream) -> Option<(usize, u8)> {
        standing.work += STEP;
        match &self.second {
            Some((chance, second)) if stream.next_u64() < *chance => second.step(standing, stream),
            _ => self.first.step(standing, stream),
        }
    }

    pub fn flip(&self, standing: &mut Standing, node: usize) {
        standing.cells[node] ^= 1;
        self.update(standing, node);
        for edge in self.dependents.edge_range(node) {
            let dependent = self.dependents.targets()[edge] as usize;
            match standing.cells[node] {
                0 => standing.mutant_parts[dependent] -= self.parts[edge],
                _ => standing.mutant_parts[dependent] += self.parts[edge],
            }
            self.update(standing, dependent);
        }
    }

    #[inline(always)]
    fn update(&self, standing: &mut Standing, node: usize) {
        let share = standing.mutant_parts[node] as f64 / WHOLE;
        standing.fitness[node] = self.game.fitness(node, usize::from(standing.cells[node] & 1), share);
        standing.work += UPDATE;
        let Some((rule, neutral_paces)) = &self.paces else { return };
        let mut index = standing.cells.len() + node;
        standing.paces[index] = rule.pace(standing.fitness[node]) * neutral_paces[node].into();
        while index > 1 {
            index /= 2;
            standing.paces[index] = standing.paces[2 * index] + standing.paces[2 * index + 1];
            standing.work += 1;
        }
    }

    /// Makes steps until one of the `limits` is reached, or the next would come after so many `generations`.
    #[inline(never)]
    pub fn advance(&self, population: &mut Population, limits: Limits, generations: f64, stream: &mut Stream) -> Slice {
        let n = population.cells.len();
        let mut standing = population.standing.take().unwrap_or_else(|| Box::new(self.standing(0)));
        if standing.cells != population.cells {
            for node in 0..n {
                if standing.cells[node] != population.cells[node] {
                    self.flip(&mut standing, node);
                }
            }
        }
        // How much of that was needed depends on the thread's last run, so it is counted as a fixed amount.
        standing.work = n as u64 / 8;
        let mut slice = Slice::default();
        while slice.draws < limits.draws && (slice.draws == 0 || standing.work < STEP * limits.draws) {
            let length: f64 = Exp1.sample(stream);
            slice.waited += length / standing.paces.get(1).map_or(n as f64, |pace| pace.to_f64());
            if slice.waited > generations {
                break;
            }
            slice.draws += 1;
            if let Some((child, kind)) = self.step(&mut standing, stream)
                && kind != standing.cells[child]
            {
                self.flip(&mut standing, child);
                population.flip(child, limits.scores);
                slice.flips += 1;
                if population.is_decided() {
                    break;
                }
            }
        }
        let extra_work = standing.work;
        population.standing = Some(standing);
        Slice { steps: slice.draws, extra_work, ..slice }
    }
}
