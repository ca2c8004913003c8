//! A fitness for each node and type.

use super::law::{Contest, Order};
use crate::{Error, Graph, Result, Rule};

/// Within this ratio of fitnesses, no product or quotient of two overflows.
const WIDEST_RATIO: f64 = 1e100;
/// No push may be lighter than this, or it would lose its digits.
const LIGHTEST_PUSH: f64 = 1e-300;

#[derive(Debug)]
pub(super) struct Landscape {
    rule: Rule,
    /// For each node, the fitness of a resident and of a mutant, in units of `level`.
    fitness: Vec<[f64; 2]>,
    /// The geometric mean of all fitnesses.
    pub level: f64,
    /// Where parents compete, the total push on each node if every parent is of its weaker type. Otherwise empty.
    least_pushes: Vec<f64>,
}

impl Landscape {
    /// `fitness` has a pair for each node, and `shares` are the rule's.
    pub fn new(rule: Rule, contest: Contest, graph: &Graph, shares: &[f64], fitness: &[[f64; 2]]) -> Result<Self> {
        let all = fitness.as_flattened().iter().copied();
        let ratio = all.clone().fold(0.0, f64::max) / all.clone().fold(f64::MAX, f64::min);
        if ratio > WIDEST_RATIO || shares.iter().any(|share| share / ratio < LIGHTEST_PUSH) {
            return Err(Error::Argument(format!(
                "the largest fitness is {ratio:.0e} times the least, which with the weights of this graph is a wider \
                 range than double precision can compare"
            )));
        }
        let level = (all.map(f64::ln).sum::<f64>() / (2 * fitness.len()) as f64).exp();
        let fitness: Vec<_> = fitness.iter().map(|pair| pair.map(|own| own / level)).collect();
        let least = |((u, _), share): ((usize, usize), &f64)| share * fitness[u][0].min(fitness[u][1]);
        let least_pushes = match contest {
            Contest::Add => Vec::new(),
            Contest::Compete => graph.sums_into(graph.edges().zip(shares).map(least)),
        };
        Ok(Self { rule, fitness, level, least_pushes })
    }

    pub fn order(&self) -> Order {
        let leads = |kind: usize| self.fitness.iter().any(|pair| pair[kind] > pair[1 - kind]);
        match (leads(0), leads(1)) {
            (false, false) => Order::Equal,
            (false, true) => Order::MutantsAhead,
            (true, false) => Order::ResidentsAhead,
            (true, true) => Order::Neither,
        }
    }

    /// The geometric mean of a mutant's fitness over a resident's.
    pub fn typical_ratio(&self) -> f64 {
        (self.fitness.iter().map(|pair| (pair[1] / pair[0]).ln()).sum::<f64>() / self.fitness.len() as f64).exp()
    }

    pub fn at(&self, node: usize) -> [f64; 2] {
        self.fitness[node]
    }

    /// The strengths of a resident and of a mutant parent. Where parents compete, the weaker pushes on a node add up
    /// to 1.
    pub fn strengths(&self, (parent, child): (usize, usize)) -> [f64; 2] {
        let unit = self.least_pushes.get(child).copied().unwrap_or(1.0);
        [0, 1].map(|kind| self.rule.strength(self.fitness[parent][kind], self.fitness[child][1 - kind]) / unit)
    }
}
