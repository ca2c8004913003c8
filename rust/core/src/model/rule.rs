//! The update rules. This is the only file that knows them by name: the engines read a [`Law`].

use std::str::FromStr;

use super::law::{Contest, End, Law, Order};
use crate::{Error, Fitness, Graph, Result};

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
    /// The end of an edge that a step picks first.
    pub(crate) fn first(self) -> End {
        match self {
            Self::BirthDeath => End::Parent,
            Self::DeathBirth => End::Child,
        }
    }

    /// What this rule makes of a fitness.
    pub(crate) fn law(self, fitness: Fitness) -> Result<Law> {
        let (r, strengths) = (fitness.r(), fitness.scaled());
        let (contest, pace) = match self {
            Self::BirthDeath => (Contest::Add, strengths),
            Self::DeathBirth if r.is_infinite() => {
                return Err(Error::Argument(
                    r#"r = inf is not defined under death-Birth; give a finite r or use `rule="Bd"`"#.into(),
                ));
            }
            Self::DeathBirth => (Contest::Compete, [1.0; 2]),
        };
        Ok(Law { first: self.first(), contest, order: Order::of(r), ratio: r, strengths, pace })
    }

    /// For each edge u→v, how often u replaces v under neutral drift, per N steps.
    pub fn influence(self, graph: &Graph) -> Vec<f64> {
        self.first().shares(graph)
    }

    /// For each node, how often it is replaced under neutral drift, per N steps. Under death-Birth, 1 by convention.
    pub fn temperatures(self, graph: &Graph) -> Vec<f64> {
        self.first().temperatures(graph, &self.influence(graph))
    }
}
