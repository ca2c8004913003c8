//! The ways to advance one run.

pub(super) mod boundary;
pub(super) mod minority;
mod proposals;
pub(super) mod skipping;
pub(super) mod stepwise;

/// What ends a slice before the run is decided.
#[derive(Clone, Copy)]
pub(super) struct Limits<'a> {
    pub draws: u64,
    /// The lowest number of strong nodes, and how far above it that number may go.
    pub low: usize,
    pub width: usize,
    /// The scores of weak mutants, if the stepwise kernel too must stop as soon as their sum leaves its corridor.
    pub scores: &'a [u32],
}
