//! Damped Gauss-Seidel sweeps, on several independent runs at once.

use std::array::from_fn;
use std::ops::{Add, Div, Mul};

use super::chain::Moves;
use crate::{Control, Result};

/// A sweep waits on memory, so runs that share a cache line cost little more than one.
pub const RUNS: usize = 4;
/// Undamped sweeps go round for ever on a periodic graph, such as a fan.
const DAMPING: f64 = 0.9;
const STATES_PER_CHECKPOINT: usize = 1 << 13;

/// One number for each run.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Lanes(pub [f64; RUNS]);

impl From<f64> for Lanes {
    #[inline]
    fn from(value: f64) -> Self {
        Self([value; RUNS])
    }
}

macro_rules! lane_by_lane {
    ($($operator:ident $method:ident),*) => {$(
        impl<T: Into<Lanes>> $operator<T> for Lanes {
            type Output = Self;

            #[inline]
            fn $method(self, other: T) -> Self {
                let other = other.into();
                Self(from_fn(|run| self.0[run].$method(other.0[run])))
            }
        }
    )*};
}
lane_by_lane!(Add add, Mul mul, Div div);

/// A rate that all runs share (`f64`), or one for each run (`Lanes`).
pub trait Rate: Copy + Into<Lanes> {}
impl<T: Copy + Into<Lanes>> Rate for T {}

#[derive(Clone, Copy)]
pub enum Direction {
    Up,
    Down,
}

/// The equations x_v·exits[v] = Σ rate·x_origin, over the moves into v.
pub struct Level<R> {
    pub moves: Moves,
    pub rates: Vec<R>,
    pub exits: Vec<R>,
}

impl<R: Rate> Level<R> {
    pub fn sweep(&self, x: &mut [Lanes], direction: Direction, control: &Control) -> Result<()> {
        for step in 0..x.len() {
            if step % STATES_PER_CHECKPOINT == 0 {
                control.checkpoint()?;
            }
            let state = match direction {
                Direction::Up => step,
                Direction::Down => x.len() - 1 - step,
            };
            let moves = self.moves.entering(state);
            let inflow = inflow(&self.moves.origins[moves.clone()], &self.rates[moves], x);
            x[state] = x[state] * (1.0 - DAMPING) + inflow * (Lanes::from(DAMPING) / self.exits[state]);
        }
        Ok(())
    }

    /// Sweeps `times` times each way.
    pub fn relax(&self, x: &mut [Lanes], times: usize, control: &Control) -> Result<()> {
        (0..times).try_for_each(|_| {
            self.sweep(x, Direction::Up, control)?;
            self.sweep(x, Direction::Down, control)
        })
    }
}

#[inline(always)]
fn inflow<R: Rate>(origins: &[u32], rates: &[R], x: &[Lanes]) -> Lanes {
    if origins.len() > 128 {
        return inflow_by_halves(origins, rates, x);
    }
    origins.iter().zip(rates).fold(Lanes::from(0.0), |sum, (&origin, &rate)| sum + x[origin as usize] * rate)
}

/// The rounding of one long sum at a hub would keep the runs from agreeing.
#[inline(never)]
fn inflow_by_halves<R: Rate>(origins: &[u32], rates: &[R], x: &[Lanes]) -> Lanes {
    let half = origins.len() / 2;
    inflow(&origins[..half], &rates[..half], x) + inflow(&origins[half..], &rates[half..], x)
}
