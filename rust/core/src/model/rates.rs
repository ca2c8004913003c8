//! How often each edge and each node sees a replacement, in the forms that the engines read.

use super::landscape::Landscape;
use super::law::{Contest, End};
use super::population::Model;
use crate::{Game, Graph, Result, Rule, Wide};

impl Model {
    /// The push along each edge, by strength.
    pub fn pushes(&self) -> impl Iterator<Item = [f64; 2]> {
        let push = |(ends, share): (_, &f64)| self.by_strength(self.strengths(ends)).map(|strength| strength * share);
        self.graph.edges().zip(self.shares()).map(push)
    }

    /// The graph whose row v lists the edges into v, weighted by the rates of their *arrows*.
    ///
    /// Where pushes add, an arrow is a chance for the type that pushes harder along it. Where parents compete, it is a
    /// vacancy with its first parent.
    pub(crate) fn incoming(&self) -> Graph {
        if !self.varies() {
            return self.graph.reversed_with(Some(self.shares()));
        }
        let rate = |[weak, strong]: [f64; 2]| match self.law.contest {
            Contest::Add => weak.max(strong),
            Contest::Compete => weak.min(strong),
        };
        self.graph.reversed_with(Some(&self.pushes().map(rate).collect::<Vec<_>>()))
    }

    /// Where parents compete: for each edge of [`Self::incoming`], the mean number of further parents that it gives a
    /// vacancy. Such a parent counts only if it is of the type that pushes harder.
    pub(crate) fn further_parents(&self) -> Graph {
        let excess = |[weak, strong]: [f64; 2]| (strong - weak).abs();
        self.graph.reversed_with(Some(&self.pushes().map(excess).collect::<Vec<_>>()))
    }

    /// For each node, how often it is replaced in a generation while all are residents. Where parents compete, 1 by
    /// convention.
    pub fn temperatures(&self) -> Vec<f64> {
        let n = self.graph.n_nodes();
        if let Some(game) = self.game() {
            return self.temperatures_in(game);
        }
        let own = match (self.law.contest, self.landscape()) {
            (Contest::Compete, _) => vec![1.0; n],
            (Contest::Add, None) => self.graph.sums_into(self.shares().iter().copied()),
            (Contest::Add, Some(all)) => {
                let rate = |((u, v), share): (_, &f64)| share * self.rule.strength(all.at(u)[0], all.at(v)[0]);
                self.graph.sums_into(self.graph.edges().zip(self.shares()).map(rate))
            }
        };
        let Some((chance, _)) = self.partner else { return own };
        let pace = if self.varies() { (0..n).map(|node| self.paces(node)[0]).sum::<f64>() / n as f64 } else { 1.0 };
        own.into_iter().map(|own| (1.0 - chance) * own / pace + chance).collect()
    }

    /// The same in a game, for every N steps.
    fn temperatures_in(&self, game: &Game) -> Vec<f64> {
        let n = self.graph.n_nodes();
        let fitness: Vec<Wide> = (0..n).map(|node| game.fitness(node, 0, 0.0)).collect();
        let mut temperatures = vec![0.0; n];
        for (chance, part) in self.parts() {
            if part.law.contest == Contest::Compete {
                temperatures.iter_mut().for_each(|own| *own += chance);
                continue;
            }
            let paces = (0..n).map(|node| part.rule.pace(fitness[node]) * part.neutral_pace(node).into());
            let mean_pace = paces.fold(Wide::ZERO, |sum, pace| sum + pace) / Wide::from(n as f64);
            for ((u, v), share) in part.graph.edges().zip(part.shares()) {
                temperatures[v] += chance * share * (part.rule.strength(fitness[u], fitness[v]) / mean_pace).to_f64();
            }
        }
        temperatures
    }

    /// Whether the weak type's pushes are those of neutral drift, up to a factor.
    pub fn weak_type_drifts_plainly(&self) -> bool {
        let weak = |all: &Landscape, node| self.by_strength(all.at(node))[0];
        let child_counts = self.law.first == End::Child && self.law.contest == Contest::Add;
        let is_level = |all: &Landscape| (1..self.graph.n_nodes()).all(|node| weak(all, node) == weak(all, 0));
        self.landscape().is_none_or(|all| !child_counts && is_level(all))
    }

    /// A graph and a rule whose neutral drift is this model with the weak type's pushes for both types.
    pub fn weak_drift(&self) -> Result<(Graph, Rule)> {
        self.graph.require_room(24, 8)?;
        let rule = match self.law.contest {
            Contest::Add => Rule::Link,
            Contest::Compete => Rule::DeathBirth,
        };
        Ok((self.graph.reweighted(self.pushes().map(|push| push[0]).collect()), rule))
    }
}
