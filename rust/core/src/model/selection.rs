//! What makes one node fitter than another.

use std::sync::Arc;

use super::landscape::Landscape;
use crate::{Error, Game, Result};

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
    pub(crate) fn scaled(self) -> [f64; 2] {
        if self.0 > 1.0 { [1.0 / self.0, 1.0] } else { [1.0, self.0] }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Selection {
    /// All mutants have one fitness and all residents another. The law holds their ratio.
    Constant,
    /// Each type has a fitness on each node.
    ByNode(Arc<Landscape>),
    /// A node's fitness depends on the types of its partners. The law is then that of neutral drift.
    Game(Arc<Game>),
}
