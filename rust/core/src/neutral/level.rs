//! Damped Gauss-Seidel passes, on one run or on several at once.

use std::array::from_fn;
use std::ops::{Add, Div, Mul};

use super::chain::Chain;
use crate::numeric::number;
use crate::{Control, Result};

/// The independent runs that aggregation carries side by side.
pub const RUNS: usize = 4;
/// Undamped passes go round for ever on a periodic graph, such as a fan.
const DAMPING: f64 = 0.9;
/// The rounding of a longer sum, as at a hub, would keep the runs from agreeing. It is added up by halves.
pub const LONG_SUM: usize = 128;
const STATES_PER_CHECKPOINT: usize = 1 << 13;

/// One number for each run. Unlike [`number::Lanes`] it never lies across two lines of the cache.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct EachRun(pub [f64; RUNS]);

impl From<f64> for EachRun {
    #[inline]
    fn from(value: f64) -> Self {
        Self([value; RUNS])
    }
}

macro_rules! run_by_run {
    ($($operator:ident $method:ident),*) => {$(
        impl<T: Into<EachRun>> $operator<T> for EachRun {
            type Output = Self;

            #[inline]
            fn $method(self, other: T) -> Self {
                let other = other.into();
                Self(from_fn(|run| self.0[run].$method(other.0[run])))
            }
        }
    )*};
}
run_by_run!(Add add, Mul mul, Div div);

/// A rate that all runs share (`f64`), or one for each run (`EachRun`).
pub trait Rate: Copy + From<f64> + Into<EachRun> {}
impl Rate for f64 {}
impl Rate for EachRun {}

/// The unknown of one run, or of several.
pub trait Unknown<R>: Copy + From<f64> + Add<Output = Self> + Mul<R, Output = Self> + Div<R, Output = Self> {}
impl<R: Rate> Unknown<R> for EachRun {}
impl Unknown<f64> for f64 {}
impl Unknown<f64> for number::Lanes<2> {}

#[derive(Clone, Copy)]
pub enum Direction {
    Up,
    Down,
}

/// The equations x_v·exits_v = Σ rate·x_origin, over the moves into v.
pub struct Level<R> {
    pub chain: Chain<R>,
    pub exits: Vec<R>,
}

impl Level<f64> {
    pub fn new(chain: Chain<f64>) -> Self {
        // Rounding in the exit rate of a hub would act as a leak, so this is Kahan's summation.
        let mut sums = vec![(0.0, 0.0); chain.len()];
        for (origin, rate) in chain.departures() {
            let (sum, excess) = sums[origin];
            let term = rate - excess;
            sums[origin] = (sum + term, ((sum + term) - sum) - term);
        }
        Self { chain, exits: sums.into_iter().map(|sum| sum.0).collect() }
    }
}

impl<R: Rate> Level<R> {
    /// Moves each unknown the fraction `damping` of the way to solving its equation.
    pub fn pass<X: Unknown<R>>(
        &self,
        x: &mut [X],
        direction: Direction,
        damping: f64,
        control: &Control,
    ) -> Result<()> {
        for step in 0..x.len() {
            if step % STATES_PER_CHECKPOINT == 0 {
                control.checkpoint()?;
            }
            let state = match direction {
                Direction::Up => step,
                Direction::Down => x.len() - 1 - step,
            };
            x[state] = x[state] * R::from(1.0 - damping) + self.inflow(state, x) * R::from(damping) / self.exits[state];
        }
        Ok(())
    }

    /// The right side of a state's equation.
    #[inline(always)]
    pub fn inflow<X: Unknown<R>>(&self, state: usize, x: &[X]) -> X {
        let moves = self.chain.moves.entering(state);
        inflow(&self.chain.moves.origins[moves.clone()], &self.chain.rates[moves], x)
    }

    /// Passes `times` times each way.
    pub fn relax(&self, x: &mut [EachRun], times: usize, control: &Control) -> Result<()> {
        (0..times).try_for_each(|_| {
            self.pass(x, Direction::Up, DAMPING, control)?;
            self.pass(x, Direction::Down, DAMPING, control)
        })
    }
}

#[inline(always)]
fn inflow<R: Rate, X: Unknown<R>>(origins: &[u32], rates: &[R], x: &[X]) -> X {
    if origins.len() > LONG_SUM {
        return inflow_by_halves(origins, rates, x);
    }
    origins.iter().zip(rates).fold(X::from(0.0), |sum, (&origin, &rate)| sum + x[origin as usize] * rate)
}

#[inline(never)]
fn inflow_by_halves<R: Rate, X: Unknown<R>>(origins: &[u32], rates: &[R], x: &[X]) -> X {
    let half = origins.len() / 2;
    inflow(&origins[..half], &rates[..half], x) + inflow(&origins[half..], &rates[half..], x)
}
