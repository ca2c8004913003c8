//! Engines that follow lineages backward in time. They need one type to be at least as fit as the other on every node.

pub mod ancestral;
pub mod traced;
