//! The time of a run, on each clock.
//!
//! Draws of the stepwise kernel come as a Poisson process of *beats*, so their continuous time is drawn once, when the
//! run ends. It is counted in whole *ticks*, so that sums over runs are exact.

use rand_distr::{Distribution, Gamma};

use super::{Outcome, Simulator, Slice};
use crate::Clock;
use crate::random::streams::{Stream, poisson};

/// Rounding a time to a whole tick then changes it by far less than one beat.
const TICKS_A_BEAT: f64 = 65536.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Elapsed {
    /// What the clock read when all the rest was 0.
    pub earlier: f64,
    pub steps: f64,
    /// The mean of the skipped steps whose number has not been drawn yet.
    pub owed: f64,
    pub flips: u64,
    pub beats: u64,
    /// The generations that the skipping kernels waited.
    pub waited: f64,
}

impl Elapsed {
    #[inline]
    pub fn add(&mut self, slice: &Slice, settle: bool, stream: &mut Stream) {
        self.steps += slice.steps as f64;
        self.owed += slice.skipped;
        self.flips += slice.flips;
        self.beats += slice.beats;
        self.waited += slice.waited;
        if settle && self.owed > 0.0 {
            self.steps += poisson(std::mem::take(&mut self.owed), stream);
        }
    }

    /// The outcome, and the time in the simulator's [`Simulator::unit`].
    #[inline]
    pub fn end(&self, outcome: Outcome, simulator: &Simulator, stream: &mut Stream) -> (Outcome, f64) {
        let time = match simulator.process.clock {
            Clock::Steps if outcome == Outcome::Unfinished => simulator.max_steps,
            Clock::Steps => self.steps,
            Clock::Changes => self.flips as f64,
            Clock::Continuous => self.ticks(simulator, outcome == Outcome::Fixed || !simulator.forfeits, stream),
        };
        (outcome, self.earlier + time)
    }

    /// Unless it is to be `exact`, each beat counts for its mean.
    fn ticks(&self, simulator: &Simulator, exact: bool, stream: &mut Stream) -> f64 {
        let distribution = exact.then(|| Gamma::new(self.beats as f64, 1.0).ok()).flatten();
        let beats = distribution.map_or(self.beats as f64, |gamma| gamma.sample(stream));
        (TICKS_A_BEAT * (beats + self.waited * simulator.stepper.draws_a_generation())).round()
    }
}

impl Simulator {
    /// The time on the process's clock that one count of a run stands for.
    pub fn unit(&self) -> f64 {
        match self.process.clock {
            Clock::Steps | Clock::Changes => 1.0,
            Clock::Continuous => self.beat / TICKS_A_BEAT,
        }
    }
}
