//! The Moran process on directed graphs: simulation, exact solvers, neutral drift and a census of small graphs.
//!
//! This is the engine of the Python package `morangraph`, and has no Python in it.
//!
//! ```
//! use std::sync::Arc;
//!
//! use morangraph_core::forward::plain::{Keep, Options, Simulator};
//! use morangraph_core::{Control, Fitness, Graph, Process, Rule, Start, exact};
//!
//! // A fan with two blades, and one mutant of fitness 1.5 on a random node.
//! let graph = Graph::from_edges(5, &[(0, 1), (1, 2), (2, 0), (0, 3), (3, 4), (4, 0)])?;
//! let process = Process::new(Arc::new(graph), Rule::BirthDeath, Fitness::new(1.5)?, Start::Uniform)?;
//! let control = Control::default();
//!
//! let method = None;
//! let memory = 1e9;
//! let truth = exact::solve(&process, method, memory, &control)?.start.fixation_probability;
//!
//! let seed = 1;
//! let tally = Simulator::new(process, Options::default(), &control)?.run(seed, 0..100_000, Keep::Sums, &control)?;
//! assert!((tally.fixed.count() as f64 / 1e5 - truth).abs() < 0.01);
//! # Ok::<(), morangraph_core::Error>(())
//! ```

// The hidden modules make single rounds of work for the Python package, and may change with any release.
#[doc(hidden)]
pub mod backward;
pub mod census;
mod control;
mod error;
pub mod exact;
pub mod forward;
#[doc(hidden)]
pub mod horizon;
mod model;
pub mod neutral;
mod numeric;
#[doc(hidden)]
pub mod pairs;
mod random;
#[cfg(test)]
mod testing;
#[doc(hidden)]
pub mod text;
mod traps;

pub use control::Control;
pub use error::{Error, Result};
pub use model::classes;
pub use model::clock::Clock;
pub use model::components::Components;
pub use model::game::{Form, Game};
pub use model::graph::Graph;
pub use model::law::{Contest, Order};
pub use model::population::{Model, Mutation};
pub use model::process::{Process, Start};
pub use model::rule::Rule;
pub use model::selection::Fitness;
use numeric::wide::Wide;
#[doc(hidden)]
pub use traps::refuges;
