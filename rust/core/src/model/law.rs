//! A rule and a fitness, in the terms that the engines read.
//!
//! Each edge u→v has a *share*, and u *pushes* on v with that share times the strength of u's type. Rates are per
//! *generation*, a span of continuous time that takes about N steps.

use crate::Graph;
use crate::numeric::number::Number;

/// Sums of weights above this could overflow, so the weights are first scaled down.
const HEAVY_WEIGHT: f64 = 1e290;

/// How the pushes on one node combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contest {
    /// Each push is the rate at which its parent takes the node.
    Add,
    /// The node is vacated once a generation, and goes to a parent in proportion to the pushes.
    Compete,
}

impl Contest {
    /// How often a node changes type in a generation, given the push of the other type on it and the push of both.
    #[inline(always)]
    pub(crate) fn flip_rate<T: Number>(self, rivals: T, all: T) -> T {
        match self {
            Self::Add => rivals,
            Self::Compete => rivals.share_of(all),
        }
    }
}

/// Where in a step fitness acts. An engine for games needs this, since no push is known beforehand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    /// The parent is picked among all nodes by its fitness.
    Birth,
    /// The child is picked among all nodes by the inverse of its fitness.
    Death,
    /// The parents of a uniform child compete by their fitness.
    Vacancy,
    /// A uniform child competes by fitness with one parent.
    Comparison,
}

impl Stage {
    /// Whether the number of steps in a generation depends on the fitnesses.
    pub fn sets_pace(self) -> bool {
        match self {
            Self::Birth | Self::Death => true,
            Self::Vacancy | Self::Comparison => false,
        }
    }
}

/// Which type pushes harder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    MutantsAhead,
    Equal,
    ResidentsAhead,
    /// Each is ahead at some node or in some state, or mutation rules out the methods that need an order.
    Neither,
}

impl Order {
    pub(super) fn of(ratio: f64) -> Self {
        match ratio.total_cmp(&1.0) {
            std::cmp::Ordering::Greater => Self::MutantsAhead,
            std::cmp::Ordering::Equal => Self::Equal,
            std::cmp::Ordering::Less => Self::ResidentsAhead,
        }
    }

    /// Whether the engines call the mutants *strong*, and the residents *weak*.
    pub(crate) fn mutants_are_strong(self) -> bool {
        match self {
            Self::MutantsAhead | Self::Equal | Self::Neither => true,
            Self::ResidentsAhead => false,
        }
    }
}

/// One end of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Parent,
    Child,
}

impl End {
    pub fn of(self, (parent, child): (usize, usize)) -> usize {
        match self {
            Self::Parent => parent,
            Self::Child => child,
        }
    }

    /// Each edge's share of the weight of all edges that have the same node at this end.
    pub fn shares(self, graph: &Graph) -> Vec<f64> {
        // A power of two keeps the sums finite and rounds nothing.
        let heavy = (0..graph.n_edges()).any(|edge| graph.weight(edge) > HEAVY_WEIGHT);
        let weight = |edge| graph.weight(edge) * if heavy { 0.5f64.powi(64) } else { 1.0 };
        let mut sums = vec![0.0; graph.n_nodes()];
        graph.edges().enumerate().for_each(|(edge, ends)| sums[self.of(ends)] += weight(edge));
        let mut shares = Vec::with_capacity(graph.n_edges());
        graph.edges().enumerate().for_each(|(edge, ends)| shares.push(weight(edge) / sums[self.of(ends)]));
        shares
    }

    /// The nodes that are at this end of no edge. A step that picks one of them is idle.
    pub fn lonely(self, graph: &Graph) -> Vec<usize> {
        let mut used = vec![false; graph.n_nodes()];
        graph.edges().for_each(|ends| used[self.of(ends)] = true);
        (0..graph.n_nodes()).filter(|&node| !used[node]).collect()
    }
}

/// What the engines know of the rule and the fitness. Pairs are for a resident and then for a mutant.
///
/// If fitness varies by node, `ratio`, `strengths` and `pace` are those of a typical node, and the process has the
/// rest.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Law {
    /// The end that a step picks first, by its pace. The other end is then picked by weight.
    pub first: End,
    pub contest: Contest,
    /// If not, a step may end with the child as it was.
    pub always_copies: bool,
    pub order: Order,
    /// A mutant's push along an edge over a resident's.
    pub ratio: f64,
    /// The strength of each type. The larger is 1.
    pub strengths: [f64; 2],
    /// What a node of each type adds to the steps in a generation.
    pub pace: [f64; 2],
    /// The continuous time that a generation lasts.
    pub generation: f64,
}

impl Law {
    /// The strength of the weaker type.
    pub fn weakness(&self) -> f64 {
        self.strengths[0].min(self.strengths[1])
    }

    /// The strength of the stronger type over that of the weaker.
    pub fn advantage(&self) -> f64 {
        self.ratio.max(1.0 / self.ratio)
    }
}
