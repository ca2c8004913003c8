use std::str::FromStr;
use std::sync::Arc;

use crate::numeric::number::Number;
use crate::{Error, Graph, Result};

/// Who reproduces and who dies in one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// A parent is picked by fitness, and its offspring replaces an out-neighbour picked by weight.
    BirthDeath,
    /// A node picked uniformly dies, and an in-neighbour picked by fitness times weight replaces it.
    DeathBirth,
}

impl FromStr for Rule {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "Bd" => Ok(Self::BirthDeath),
            "dB" => Ok(Self::DeathBirth),
            _ => Err(Error::Argument(format!("the rule must be 'Bd' or 'dB', not {name:?}"))),
        }
    }
}

impl Rule {
    pub(crate) fn check(self, fitness: Fitness) -> Result<()> {
        if self == Self::DeathBirth && fitness.r().is_infinite() {
            return Err(Error::Argument(
                "r = inf is not defined under death-Birth (rule 'dB'); give a finite r or use rule 'Bd'".into(),
            ));
        }
        Ok(())
    }

    /// For each edge u→v, how often u replaces v under neutral drift, per N steps.
    ///
    /// That is the edge's share of the weight out of u under Birth-death, and of the weight into v under death-Birth.
    pub fn influence(self, graph: &Graph) -> Vec<f64> {
        let owner = |(u, v)| if self == Self::BirthDeath { u } else { v };
        // A power of two keeps the sums finite and rounds nothing.
        let heavy = (0..graph.n_edges()).any(|edge| graph.weight(edge) > 1e290);
        let weight = |edge| graph.weight(edge) * if heavy { 0.5f64.powi(64) } else { 1.0 };
        let mut sums = vec![0.0; graph.n_nodes()];
        graph.edges().enumerate().for_each(|(edge, ends)| sums[owner(ends)] += weight(edge));
        let mut shares = Vec::with_capacity(graph.n_edges());
        graph.edges().enumerate().for_each(|(edge, ends)| shares.push(weight(edge) / sums[owner(ends)]));
        shares
    }

    /// How often a node changes type in a sweep, given the push of the other type on it and the push of both.
    ///
    /// A push is the sum of scaled fitness times influence over in-neighbours. A sweep is [`Self::clock`] steps.
    #[inline(always)]
    pub(crate) fn flip_rate<T: Number>(self, rivals: T, all: T) -> T {
        match self {
            Self::BirthDeath => rivals,
            Self::DeathBirth => rivals.share_of(all),
        }
    }

    /// The steps in a sweep, with `k` mutants among `n` nodes.
    pub(crate) fn clock(self, fitness: Fitness, n: usize, k: usize) -> f64 {
        let [resident, mutant] = if self == Self::BirthDeath { fitness.scaled() } else { [1.0; 2] };
        resident * (n - k) as f64 + mutant * k as f64
    }

    /// For each node, how often it is replaced under neutral drift, per N steps. Under death-Birth, 1 by convention.
    pub fn temperatures(self, graph: &Graph) -> Vec<f64> {
        if self == Self::DeathBirth {
            return vec![1.0; graph.n_nodes()];
        }
        let mut temperatures = vec![0.0; graph.n_nodes()];
        for (&target, share) in graph.targets().iter().zip(self.influence(graph)) {
            temperatures[target as usize] += share;
        }
        temperatures
    }
}

/// The mutant's fitness r, checked to be positive. Infinity is allowed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fitness(f64);

impl Fitness {
    pub fn new(r: f64) -> Result<Self> {
        if r > 0.0 { Ok(Self(r)) } else { Err(Error::Argument(format!("r must be greater than 0, not {r}"))) }
    }

    pub fn r(self) -> f64 {
        self.0
    }

    /// The fitness of a resident and of a mutant, scaled so that the larger is 1.
    pub fn scaled(self) -> [f64; 2] {
        if self.0 > 1.0 { [1.0 / self.0, 1.0] } else { [1.0, self.0] }
    }
}

/// Where the mutants are before the first step.
#[derive(Clone, Debug, PartialEq)]
pub enum Start {
    /// One mutant, on a node picked uniformly.
    Uniform,
    /// One mutant, on a node picked in proportion to its temperature.
    Temperature,
    /// A mutant on each of these distinct nodes.
    Nodes(Vec<u32>),
}

/// A graph, a rule, a fitness and a start that have been checked to go together.
#[derive(Clone, Debug)]
pub struct Process {
    pub(crate) graph: Arc<Graph>,
    pub(crate) rule: Rule,
    pub(crate) fitness: Fitness,
    pub(crate) start: Start,
}

impl Process {
    pub fn new(graph: Arc<Graph>, rule: Rule, fitness: Fitness, mut start: Start) -> Result<Self> {
        graph.check()?;
        rule.check(fitness)?;
        if let Start::Nodes(nodes) = &mut start {
            nodes.sort_unstable();
            nodes.dedup();
            match nodes.last() {
                None => return Err(Error::Argument("the start is empty; give at least one node".into())),
                Some(&node) if node as usize >= graph.n_nodes() => {
                    return Err(Error::Argument(format!("the start names node {node}, which is not in the graph")));
                }
                Some(_) => {}
            }
        }
        Ok(Self { graph, rule, fitness, start })
    }

    /// Whether the start can put a mutant in the root. If not, the fixation probability is 0.
    pub fn can_fix(&self) -> bool {
        let in_root = |node| self.graph.components().in_root(node);
        match &self.start {
            Start::Nodes(nodes) => nodes.iter().any(|&node| in_root(node as usize)),
            // A root node has temperature 0 only if no edge enters it.
            Start::Temperature if self.rule == Rule::BirthDeath => {
                self.graph.targets().iter().any(|&node| in_root(node as usize))
            }
            _ => true,
        }
    }

    /// For a random start, the weight of each node.
    pub(crate) fn start_weights(&self) -> Option<Vec<f64>> {
        match self.start {
            Start::Uniform => Some(vec![1.0; self.graph.n_nodes()]),
            Start::Temperature => Some(self.rule.temperatures(&self.graph)),
            Start::Nodes(_) => None,
        }
    }
}
