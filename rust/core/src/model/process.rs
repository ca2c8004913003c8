//! A model that runs from a start: until one type has taken over, or for a given time.

use std::ops::Deref;
use std::sync::Arc;

use crate::{Clock, Error, Fitness, Graph, Model, Result, Rule};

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

impl Start {
    /// The nodes of a given set. It is empty for a random start.
    pub(crate) fn given_nodes(&self) -> &[u32] {
        match self {
            Self::Nodes(nodes) => nodes,
            Self::Uniform | Self::Temperature => &[],
        }
    }
}

/// A model, a start and a clock that have been checked to go together.
#[derive(Clone, Debug)]
pub struct Process {
    model: Model,
    pub(crate) start: Start,
    pub(crate) clock: Clock,
}

impl Deref for Process {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.model
    }
}

impl Process {
    /// The process with one fitness for all mutants, timed in steps.
    pub fn new(graph: Arc<Graph>, rule: Rule, fitness: Fitness, start: Start) -> Result<Self> {
        Self::until_absorption(Model::new(graph, rule, fitness)?, start)
    }

    /// Fails unless the graph is rooted, since otherwise both types could last for ever.
    pub fn until_absorption(model: Model, start: Start) -> Result<Self> {
        model.graph.check()?;
        Self::for_a_time(model, start)
    }

    /// A process on any graph, for an engine that stops its runs by itself.
    pub fn for_a_time(model: Model, mut start: Start) -> Result<Self> {
        model.graph.try_components()?;
        model.graph.check_weights()?;
        if let Start::Nodes(nodes) = &mut start {
            nodes.sort_unstable();
            nodes.dedup();
            match nodes.last() {
                None => return Err(Error::Argument("the start is empty; give at least one node".into())),
                Some(&node) if node as usize >= model.graph.n_nodes() => {
                    return Err(Error::Argument(format!("the start names node {node}, which is not in the graph")));
                }
                Some(_) => {}
            }
        }
        Ok(Self { model, start, clock: Clock::Steps })
    }

    /// The same process, with its times counted on another clock.
    pub fn on_clock(self, clock: Clock) -> Result<Self> {
        let refuse =
            |reason: &str| Err(Error::Argument(format!(r#"{reason}; use `clock="steps"` or `clock="changes"`"#)));
        match clock {
            Clock::Continuous if self.partner.is_some() => refuse("a mixture of rules has no continuous time"),
            Clock::Continuous if !self.law.generation.is_normal() => {
                refuse("at this fitness steps come infinitely fast under this rule, so no continuous time passes")
            }
            Clock::Continuous if self.game().is_some_and(|game| game.is_extreme()) && self.rule.stage().sets_pace() => {
                refuse("in this game the rate of the steps spans too wide a range to count continuous time")
            }
            _ => Ok(Self { clock, ..self }),
        }
    }

    /// The steps or the continuous time in a generation, if all nodes are weak and if all are strong.
    pub fn generation_lengths(&self) -> [f64; 2] {
        let all = |kind: usize| (0..self.graph.n_nodes()).map(|node| self.paces(node)[kind]).sum();
        if self.clock == Clock::Continuous { [self.law.generation; 2] } else { self.by_strength([all(0), all(1)]) }
    }

    /// The most steps in a unit of continuous time.
    pub fn fastest_pace(&self) -> f64 {
        self.highest_pace() / self.law.generation
    }

    /// Whether the start can put a mutant in the root. If not, the fixation probability is 0.
    pub fn can_fix(&self) -> bool {
        let in_root = |node| self.graph.components().in_root(node);
        match &self.start {
            Start::Nodes(nodes) => nodes.iter().any(|&node| in_root(node as usize)),
            Start::Temperature => self.temperatures().iter().enumerate().any(|(node, &own)| own > 0.0 && in_root(node)),
            Start::Uniform => true,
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
