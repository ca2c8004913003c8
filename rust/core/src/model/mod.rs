//! Graphs, their classes, and the process that runs on one.

pub mod classes;
pub(crate) mod clock;
pub(crate) mod components;
pub(crate) mod game;
pub(crate) mod graph;
mod landscape;
pub(crate) mod law;
pub(crate) mod population;
pub(crate) mod process;
mod rates;
mod rooted;
pub(crate) mod rule;
pub(crate) mod selection;
