//! The ways to advance one run.

pub(super) mod boundary;
pub(super) mod minority;
mod proposals;
pub(super) mod skipping;
pub(super) mod stepwise;
