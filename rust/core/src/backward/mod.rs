//! Engines that follow lineages backward in time.
//!
//! They need one type to be at least as fit as the other on every node. The exception is traced runs under a rule whose
//! pushes add, which take any fitness by node.

pub mod ancestral;
pub mod traced;
