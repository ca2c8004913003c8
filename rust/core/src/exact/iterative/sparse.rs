//! A stored chain as a system for the iterative solver, preconditioned by incomplete elimination.
//!
//! The chain has no triangles, so incomplete elimination changes the diagonal only: M = (D − L)·D⁻¹·(D − U), where L
//! and U hold the moves that lose and gain a mutant.

use super::bicgstab::Operator;
use super::refinement::{Equation, System};
use super::well_mixed;
use crate::error::SAMPLE_INSTEAD;
use crate::exact::chain::Chain;
use crate::numeric::passes::WIDTH;
use crate::numeric::room;
use crate::numeric::vector::Vector;
use crate::{Control, Error, Result};

/// Applying the operator takes about as long as this many multiply-adds of elimination for each move.
const COST_OF_A_MOVE: f64 = 20.0;
/// A pivot is a difference that may round to 0, so it counts as at least this.
const LEAST_PIVOT: f64 = 1e-12;
/// The Gauss–Seidel passes in each direction that improve a first guess.
const SMOOTHING_PASSES: usize = 4;
/// A cycle is given up after this many iterations without a gain. A merged chain may be long, and slow to cross.
const STALL: usize = 1000;

/// The moves in one direction, as probabilities.
struct Moves {
    ends: Vec<usize>,
    targets: Vec<u32>,
    shares: Vec<f64>,
}

impl Moves {
    fn reserved(states: usize, moves: usize) -> Result<Self> {
        let mut ends = room::reserved(states + 1)?;
        ends.push(0);
        Ok(Self { ends, targets: room::reserved(moves)?, shares: room::reserved(moves)? })
    }

    #[inline(always)]
    fn row(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        let range = self.ends[state]..self.ends[state + 1];
        self.targets[range.clone()].iter().map(|&target| target as usize).zip(self.shares[range].iter().copied())
    }

    #[inline(always)]
    fn gather(&self, state: usize, x: &[f64]) -> f64 {
        self.row(state).map(|(target, share)| share * x[target]).sum()
    }
}

pub(in crate::exact) struct Sparse<'a> {
    chain: &'a Chain<f64>,
    r: f64,
    down: Moves,
    up: Moves,
    /// The mean steps until the next flip, and 0 in a state that has none.
    waits: Vec<f64>,
    /// D⁻¹.
    inverse_pivots: Vec<f64>,
    scratch: Vec<f64>,
    /// How many more times the operator may be applied.
    budget: f64,
    control: &'a Control<'a>,
}

impl<'a> Sparse<'a> {
    /// The solver gives up once it has taken as long as `work` multiply-adds of elimination.
    pub fn new(chain: &'a Chain<f64>, r: f64, work: f64, control: &'a Control<'a>) -> Result<Self> {
        let len = chain.len();
        let padded = chain.len().next_multiple_of(WIDTH);
        let losses = |state| chain.targets[chain.row(state)].partition_point(|&target| (target as usize) < state);
        let down: usize = (0..len).map(losses).sum();
        let mut moves = [Moves::reserved(len, down)?, Moves::reserved(len, chain.targets.len() - down)?];
        let mut waits = room::reserved(len)?;
        let mut inverse_pivots = room::reserved::<f64>(len)?;
        for state in 0..chain.len() {
            let total: f64 = chain.rates[chain.row(state)].iter().sum();
            waits.push(if total > 0.0 { chain.clocks[state] / total } else { 0.0 });
            for entry in chain.row(state).filter(|&entry| chain.rates[entry] > 0.0) {
                let moves = &mut moves[usize::from(chain.targets[entry] as usize > state)];
                moves.targets.push(chain.targets[entry]);
                moves.shares.push(chain.rates[entry] / total);
            }
            moves.iter_mut().for_each(|moves| moves.ends.push(moves.targets.len()));
            let back = |from| moves[1].row(from).filter(|&(to, _)| to == state).map(|(_, share)| share).sum::<f64>();
            let returns: f64 = moves[0].row(state).map(|(to, share)| share * inverse_pivots[to] * back(to)).sum();
            inverse_pivots.push(1.0 / (1.0 - returns).max(LEAST_PIVOT));
        }
        let [down, up] = moves;
        let mut scratch = room::reserved(padded)?;
        scratch.resize(padded, 0.0);
        let budget = work / (COST_OF_A_MOVE * chain.targets.len() as f64);
        Ok(Self { chain, r, down, up, waits, inverse_pivots, scratch, budget, control })
    }

    /// What the equation adds at a state, which for one with no move is its whole value.
    fn reward(&self, equation: Equation, state: usize) -> f64 {
        match equation {
            Equation::Probability(outcome) => f64::from(state == [self.chain.len() - 1, 0][outcome]),
            Equation::Anchored => 0.0,
            Equation::Steps(reward) => self.waits[state] * reward[state],
            Equation::Flips(reward) => f64::from(self.waits[state] > 0.0) * reward[state],
        }
    }
}

impl System for Sparse<'_> {
    const ROUNDING: f64 = f64::EPSILON;

    fn n_unknowns(&self) -> usize {
        self.chain.len().next_multiple_of(WIDTH)
    }

    fn guess(&self) -> Result<Vector> {
        let n = self.chain.mutants[self.chain.len() - 1] as usize;
        let value = |state| self.chain.mutants.get(state).map_or(0.0, |&k| well_mixed(self.r, n, k as usize));
        Vector::from_fn(self.n_unknowns(), value)
    }

    fn restrict(&self, outcome: usize, x: &mut [f64]) {
        self.chain.hopeless[outcome].iter().for_each(|&state| x[state] = 0.0);
    }

    fn smooth(&mut self, equation: Equation, x: &mut [f64]) -> Result<()> {
        let states = 0..self.chain.len();
        x[states.end..].fill(0.0);
        for _ in 0..SMOOTHING_PASSES {
            for state in states.clone().chain(states.clone().rev()) {
                x[state] = self.reward(equation, state) + self.down.gather(state, x) + self.up.gather(state, x);
            }
            self.control.checkpoint()?;
        }
        Ok(())
    }

    /// Differences of neighbouring values are nearly exact, so this has far less rounding than P·x − x.
    fn residual(&mut self, equation: Equation, x: &mut [f64], residual: &mut [f64]) -> Result<()> {
        for (state, residual) in residual[..self.chain.len()].iter_mut().enumerate() {
            let moves = self.down.row(state).chain(self.up.row(state));
            let change: f64 = moves.map(|(target, share)| share * (x[target] - x[state])).sum();
            *residual = self.reward(equation, state) + if self.waits[state] > 0.0 { change } else { -x[state] };
        }
        self.control.checkpoint()
    }
}

impl Operator<f64> for Sparse<'_> {
    fn stall(&self) -> usize {
        STALL
    }

    /// With z = M⁻¹·step, U·z is known from the backward pass, so (I − P)·z takes one more pass over L only.
    fn apply(&mut self, step: &[f64], out: &mut [f64]) -> Result<()> {
        self.budget -= 1.0;
        if self.budget < 0.0 {
            return Err(Error::Convergence(format!(
                "the iterative solver did not converge on this graph; {SAMPLE_INSTEAD}"
            )));
        }
        let states = 0..self.chain.len();
        let z = &mut self.scratch[..];
        for state in states.clone() {
            z[state] = (step[state] + self.down.gather(state, z)) * self.inverse_pivots[state];
        }
        for state in states.clone().rev() {
            let above = self.up.gather(state, z);
            z[state] += above * self.inverse_pivots[state];
            out[state] = z[state] - above;
        }
        states.for_each(|state| out[state] -= self.down.gather(state, z));
        self.control.checkpoint()
    }

    fn precondition(&mut self, step: &mut [f64], spare: &mut [f64]) -> Result<()> {
        self.apply(step, spare)?;
        step.copy_from_slice(&self.scratch);
        Ok(())
    }
}
