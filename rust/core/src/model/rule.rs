//! The update rules. This is the only file that knows them by name: the engines read a [`Law`].

use std::str::FromStr;

use super::law::{Contest, End, Law, Order, Stage};
use crate::numeric::number::Number;
use crate::{Error, Fitness, Graph, Result};

/// Who reproduces and who dies in one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// A parent is picked by fitness, and its offspring replaces an out-neighbour picked by weight.
    BirthDeath,
    /// A node picked uniformly dies, and an in-neighbour picked by fitness times weight replaces it.
    DeathBirth,
    /// A node picked by the inverse of its fitness dies, and an in-neighbour picked by weight replaces it.
    Death,
    /// An edge is picked by its weight times its source's fitness, and the source replaces the target.
    Link,
    /// A node picked uniformly looks at an in-neighbour picked by weight, and copies it with that one's share of
    /// their two fitnesses.
    Pairwise,
    /// Like death-Birth, but the node competes for its own place, with the mean weight of the edges into it.
    Imitation,
}

impl FromStr for Rule {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "Bd" => Ok(Self::BirthDeath),
            "dB" => Ok(Self::DeathBirth),
            "death" => Ok(Self::Death),
            "link" => Ok(Self::Link),
            "pairwise" => Ok(Self::Pairwise),
            "imitation" => Ok(Self::Imitation),
            _ => Err(Error::Argument(format!("there is no rule named {name:?}"))),
        }
    }
}

impl Rule {
    /// The end of an edge that a step picks first.
    pub(crate) fn first(self) -> End {
        match self {
            Self::BirthDeath | Self::Link => End::Parent,
            Self::DeathBirth | Self::Death | Self::Pairwise | Self::Imitation => End::Child,
        }
    }

    /// Whether a node's chance to be picked first grows with the weight of its edges.
    pub(crate) fn picks_by_weight(self) -> bool {
        self == Self::Link
    }

    /// The graph that the rule runs on, if that is not the given one.
    pub(crate) fn own_graph(self, graph: &Graph) -> Result<Option<Graph>> {
        (self == Self::Imitation).then(|| graph.with_mean_loops()).transpose()
    }

    /// The rule that does the same on that graph, and needs none of its own.
    pub(crate) fn without_own_graph(self) -> Self {
        if self == Self::Imitation { Self::DeathBirth } else { self }
    }

    /// What this rule makes of one fitness for all mutants.
    pub(crate) fn law(self, fitness: Fitness) -> Result<Law> {
        let r = fitness.r();
        let strengths @ [resident, mutant] = fitness.scaled();
        let mean = (resident + mutant) / 2.0;
        let (contest, pace, generation) = match self {
            Self::BirthDeath | Self::Link => (Contest::Add, strengths, resident),
            Self::Death => (Contest::Add, [mutant, resident], mutant),
            Self::Pairwise => (Contest::Add, [mean; 2], mean),
            Self::DeathBirth | Self::Imitation if r.is_infinite() => {
                return Err(Error::Argument(
                    r#"r = inf is not defined under death-Birth or imitation; give a finite r or use `rule="Bd"`"#
                        .into(),
                ));
            }
            Self::DeathBirth | Self::Imitation => (Contest::Compete, [1.0; 2], 1.0),
        };
        let first = self.first();
        let always_copies = self != Self::Pairwise;
        Ok(Law { first, contest, always_copies, order: Order::of(r), ratio: r, strengths, pace, generation })
    }

    /// The strength of a parent against a child of the other type, given their fitnesses.
    #[inline]
    pub(crate) fn strength<T: Number>(self, parent: T, child: T) -> T {
        match self {
            Self::BirthDeath | Self::Link | Self::DeathBirth | Self::Imitation => parent,
            Self::Death => T::from(1.0) / child,
            Self::Pairwise => T::from(2.0) * parent / (parent + child),
        }
    }

    /// What a node of this fitness adds to the steps in a unit of continuous time.
    #[inline]
    pub(crate) fn pace<T: Number>(self, fitness: T) -> T {
        match self {
            Self::BirthDeath | Self::Link => fitness,
            Self::Death => T::from(1.0) / fitness,
            Self::DeathBirth | Self::Pairwise | Self::Imitation => T::from(1.0),
        }
    }

    pub(crate) fn stage(self) -> Stage {
        match self {
            Self::BirthDeath | Self::Link => Stage::Birth,
            Self::Death => Stage::Death,
            Self::DeathBirth | Self::Imitation => Stage::Vacancy,
            Self::Pairwise => Stage::Comparison,
        }
    }

    /// For each edge u→v, how often u replaces v under neutral drift, per N steps. Imitation is taken to have its
    /// self-loops in `graph` already.
    pub(crate) fn influence(self, graph: &Graph) -> Vec<f64> {
        match self {
            Self::BirthDeath | Self::DeathBirth | Self::Death | Self::Imitation => self.first().shares(graph),
            Self::Pairwise => self.first().shares(graph).into_iter().map(|share| share / 2.0).collect(),
            Self::Link => {
                let weights = (0..graph.n_edges()).map(|edge| graph.weight(edge));
                let heaviest = weights.clone().fold(0.0, f64::max);
                let mean = weights.clone().map(|weight| weight / heaviest).sum::<f64>() / graph.n_nodes() as f64;
                weights.map(|weight| weight / heaviest / mean).collect()
            }
        }
    }

    /// For each node, its pace under neutral drift, given the [`Self::influence`]. It is empty if that is 1 for all.
    pub(crate) fn neutral_paces(self, graph: &Graph, influence: &[f64]) -> Vec<f64> {
        let nodes = (0..graph.n_nodes()).filter(|_| self.picks_by_weight());
        nodes.map(|node| influence[graph.edge_range(node)].iter().sum()).collect()
    }
}
