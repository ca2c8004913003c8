//! The long run under recurrent mutation.
//!
//! A block has two *copies* of the population, one that begins with only residents and one with only mutants. If their
//! averages differ after the burn-in, the process has not forgotten its start. A generation here is N steps.

use crate::{Error, Model, Mutation, Result};

/// How long a block goes on, in generations.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub burn_in: u64,
    /// The population is looked at once in each of these.
    pub samples: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Averages {
    /// For each of the two copies and each node, the share of the samples in which that was a mutant.
    pub by_node: [Vec<f64>; 2],
    /// The mean share of the mutants by the control variate, if there is one.
    pub corrected: Option<f64>,
}

pub(super) fn mutation_of(model: &Model) -> Result<Mutation> {
    model.mutation.filter(|own| own.chance > 0.0).ok_or_else(|| Error::Argument("the long run needs mutation".into()))
}
