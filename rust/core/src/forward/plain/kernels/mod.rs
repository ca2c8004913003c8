//! The ways to advance one run.

pub(super) mod boundary;
pub(super) mod games;
pub(super) mod general;
mod idle;
pub(super) mod minority;
mod proposals;
pub(super) mod skipping;
pub(super) mod standing;
pub(super) mod stepwise;

use super::Slice;
use super::population::Population;
use crate::random::streams::Stream;
use crate::{Control, Process, Result};

/// Scanning this many parents of a vacancy costs about as much as proposing one.
const SCANNED_PER_PROPOSAL: u32 = 4;

/// The tables for making every step: the fast ones where the process is even.
#[expect(clippy::large_enum_variant, reason = "there is one for each job, and the hot loop reads the large one")]
pub(super) enum Stepper {
    Even(stepwise::Table),
    General(Box<general::Table>),
    Game(Box<games::Table>),
}

impl Stepper {
    pub fn new(process: &Process, control: &Control) -> Result<Self> {
        match process.is_even() {
            _ if process.game().is_some() => games::Table::new(process, control).map(Box::new).map(Self::Game),
            true => stepwise::Table::new(process, control).map(Self::Even),
            false => general::Table::new(process, control).map(Box::new).map(Self::General),
        }
    }

    /// Draws come at this steady rate, in the generations of the skipping kernels.
    #[inline]
    pub fn draws_a_generation(&self) -> f64 {
        match self {
            Self::Even(table) => table.draws_a_generation,
            Self::General(table) => table.draws_a_generation,
            Self::Game(table) => table.draws_a_generation,
        }
    }

    /// The same as [`Self::advance`], but a game may skip idle steps.
    #[inline]
    pub fn advance_or_skip(
        &self,
        population: &mut Population,
        limits: Limits,
        is_timed: bool,
        stream: &mut Stream,
    ) -> Slice {
        match self {
            Self::Game(table) => table.advance(
                population,
                limits,
                games::Pacing { generations: f64::INFINITY, skips: true, is_timed },
                stream,
            ),
            Self::Even(_) | Self::General(_) => self.advance(population, limits, stream),
        }
    }

    /// Makes draws until one of the `limits` is reached.
    #[inline]
    pub fn advance(&self, population: &mut Population, limits: Limits, stream: &mut Stream) -> Slice {
        match self {
            Self::Even(table) => table.advance(population, limits, stream),
            Self::General(table) => table.advance(population, limits, stream),
            Self::Game(table) => table.advance(
                population,
                limits,
                games::Pacing { generations: f64::INFINITY, skips: false, is_timed: false },
                stream,
            ),
        }
    }
}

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
