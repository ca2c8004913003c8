//! The Moran process on graphs.

pub mod census;
pub mod classes;
mod components;
mod control;
mod error;
pub mod exact;
mod graph;
pub mod neutral;
mod number;
mod process;
mod simd;
pub mod simulate;
mod wide;

pub use components::Components;
pub use control::Control;
pub use error::{Error, Result};
pub use graph::Graph;
pub use process::{Fitness, Process, Rule, Start};
pub use wide::Wide;
