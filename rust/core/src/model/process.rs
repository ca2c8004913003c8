use std::sync::{Arc, OnceLock};

use super::law::{Contest, End, Law, Order};
use crate::{Error, Graph, Result, Rule};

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

/// A graph, a rule, a fitness and a start that have been checked to go together, and what follows from them.
#[derive(Clone, Debug)]
pub struct Process {
    pub(crate) graph: Arc<Graph>,
    pub(crate) law: Law,
    pub(crate) start: Start,
    shares: Arc<OnceLock<Vec<f64>>>,
}

impl Process {
    pub fn new(graph: Arc<Graph>, rule: Rule, fitness: Fitness, mut start: Start) -> Result<Self> {
        graph.check()?;
        let law = rule.law(fitness)?;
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
        Ok(Self { graph, law, start, shares: Arc::default() })
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn contest(&self) -> Contest {
        self.law.contest
    }

    pub fn order(&self) -> Order {
        self.law.order
    }

    /// For each edge u→v, how often u replaces v in a sweep of neutral drift. It is computed once.
    pub fn shares(&self) -> &[f64] {
        self.shares.get_or_init(|| self.law.first.shares(&self.graph))
    }

    /// The graph whose row v lists the edges into v, with their shares as the weights.
    pub(crate) fn incoming(&self) -> Graph {
        self.graph.reversed_with(Some(self.shares()))
    }

    /// For each node, how often it is the child of a step in a sweep of neutral drift.
    pub fn temperatures(&self) -> Vec<f64> {
        self.law.first.temperatures(&self.graph, self.shares())
    }

    /// Whether the start can put a mutant in the root. If not, the fixation probability is 0.
    pub fn can_fix(&self) -> bool {
        let in_root = |node| self.graph.components().in_root(node);
        match (&self.start, self.law.first) {
            (Start::Nodes(nodes), _) => nodes.iter().any(|&node| in_root(node as usize)),
            // A root node has temperature 0 only if no edge enters it.
            (Start::Temperature, End::Parent) => self.graph.targets().iter().any(|&node| in_root(node as usize)),
            (Start::Temperature, End::Child) | (Start::Uniform, _) => true,
        }
    }

    /// For a random start, the weight of each node.
    pub(crate) fn start_weights(&self) -> Option<Vec<f64>> {
        match self.start {
            Start::Uniform => Some(vec![1.0; self.graph.n_nodes()]),
            Start::Temperature => Some(self.temperatures()),
            Start::Nodes(_) => None,
        }
    }
}
