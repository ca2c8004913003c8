//! A fitness that depends on the types of a node's partners.
//!
//! A payoff is a weighted mean over the partners. So it is known from the mutants' share among them, and from its two
//! *ends*: its values if all partners are residents, and if all are mutants.

use crate::{Error, Graph, Result, Wide};

/// A fitness beyond e to plus or minus this power may overflow in the products of a solver that uses `f64`.
const WIDEST_PLAIN_LOG: f64 = 100.0;
/// The logarithm of a fitness must be exact to far better than 1.
const LARGEST_LOG: f64 = 1e6;

/// How a payoff, which includes the intensity, becomes a fitness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// 1 + payoff
    Linear,
    /// exp(payoff)
    Exponential,
}

/// For a resident and then for a mutant on one node, the two ends of its payoff.
pub type Ends = [[f64; 2]; 2];

#[derive(Debug)]
pub struct Game {
    /// Row v lists the partners of v, weighted by their shares. No node is its own partner.
    pub(crate) partners: Graph,
    pub(crate) ends: Vec<Ends>,
    pub(crate) form: Form,
    /// Whether every symmetry of the model's graph that keeps the ends also keeps the partners.
    pub(crate) follows_graph: bool,
}

impl Game {
    /// An edge u→v of `interaction` makes u a partner of v, with that weight.
    pub fn new(interaction: &Graph, ends: Vec<Ends>, form: Form, follows_graph: bool) -> Result<Self> {
        if ends.len() != interaction.n_nodes() || interaction.n_self_loops() > 0 {
            return Err(Error::Argument("a game needs payoffs for each node, and no node as its own partner".into()));
        }
        let least = if form == Form::Linear { -1.0 } else { -LARGEST_LOG };
        let most = if form == Form::Linear { f64::MAX } else { LARGEST_LOG };
        if !ends.as_flattened().as_flattened().iter().all(|&payoff| least < payoff && payoff < most) {
            return Err(Error::Argument(
                "the intensity times a payoff is beyond the range of a fitness; lower the `intensity`".into(),
            ));
        }
        interaction.require_room(32, 16)?;
        let partners = interaction.reversed_with(Some(&super::law::End::Child.shares(interaction)));
        Ok(Self { partners, ends, form, follows_graph })
    }

    /// The game in which each node has these two fitnesses, whatever its neighbours are.
    pub(crate) fn constant(fitness: impl Iterator<Item = [f64; 2]>) -> Result<Self> {
        let ends: Vec<Ends> = fitness.map(|pair| pair.map(|own| [own.ln(); 2])).collect();
        Self::new(&Graph::from_edges(ends.len(), &[])?, ends, Form::Exponential, true)
    }

    #[inline]
    pub(crate) fn fitness_of(&self, payoff: f64) -> Wide {
        match self.form {
            Form::Linear => Wide::from(1.0 + payoff),
            Form::Exponential => Wide::exp(payoff),
        }
    }

    /// The same, for a game that is not extreme.
    #[inline]
    pub(crate) fn plain_fitness_of(&self, payoff: f64) -> f64 {
        match self.form {
            Form::Linear => 1.0 + payoff,
            Form::Exponential => payoff.exp(),
        }
    }

    /// The payoff of a node of this kind, if mutants have this share among its partners.
    #[inline]
    pub(crate) fn payoff(&self, node: usize, kind: usize, share: f64) -> f64 {
        let [among_residents, among_mutants] = self.ends[node][kind];
        let share = share.min(1.0);
        (1.0 - share) * among_residents + share * among_mutants
    }

    pub(crate) fn fitness(&self, node: usize, kind: usize, share: f64) -> Wide {
        self.fitness_of(self.payoff(node, kind, share))
    }

    /// The least and the greatest payoff that a node can have.
    pub(crate) fn range(&self, node: usize) -> [f64; 2] {
        let ends = self.ends[node].as_flattened().iter().copied();
        [ends.clone().fold(f64::MAX, f64::min), ends.fold(f64::MIN, f64::max)]
    }

    /// Whether some fitness is too large or too small to compute with in `f64`.
    pub(crate) fn is_extreme(&self) -> bool {
        self.ends.as_flattened().as_flattened().iter().any(|&end| self.fitness_of(end).ln().abs() > WIDEST_PLAIN_LOG)
    }
}
