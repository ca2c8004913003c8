//! The chain on all 2^N mutant sets as a system for the iterative solver.
//!
//! Every flip joins an even set to an odd one, so the even sets are the unknowns and the odd ones follow in one pass.

use rayon::prelude::*;

use super::flips::{Flips, Output, set_at};
use super::iterative::well_mixed;
use super::krylov::{Equation, System};
use super::vector::Vector;
use crate::{Control, Process, Result};

pub(super) const FEWEST_NODES: usize = super::flips::LOW;

/// The bytes that the iterative solver needs at most: six vectors over the even sets, and four over all.
pub(super) fn memory(n_nodes: usize) -> f64 {
    7.0 * 8.0 * 2f64.powi(n_nodes.min(2000) as i32)
}

pub(super) struct Hypercube<'a> {
    flips: Flips,
    r: f64,
    /// The set of the root's nodes.
    root: usize,
    odd: Vector,
    control: &'a Control<'a>,
}

impl<'a> Hypercube<'a> {
    pub fn new(process: &Process, control: &'a Control<'a>) -> Self {
        let n = process.graph.n_nodes();
        let root = (0..n).filter(|&node| process.graph.components().in_root(node)).map(|node| 1 << node).sum();
        Self { flips: Flips::new(process), r: process.fitness.r(), root, odd: Vector::zeros(1 << (n - 1)), control }
    }

    /// Where the set of these nodes is in a vector: the even sets come first.
    pub fn index(&self, nodes: &[u32]) -> usize {
        nodes.len() % 2 * self.odd.len() + (nodes.iter().fold(0, |set, node| set | 1 << node) >> 1)
    }

    fn set(&self, index: usize) -> usize {
        let bits = self.flips.n - 1;
        set_at(index >> bits, index & ((1 << bits) - 1))
    }

    /// The places of extinction and fixation in a vector, with their values.
    fn ends(&self, equation: Equation) -> [(usize, f64); 2] {
        let value = |outcome| f64::from(matches!(equation, Equation::Probability(wanted) if wanted == outcome));
        [(0, value(1)), ((self.flips.n % 2 + 1) * self.odd.len() - 1, value(0))]
    }

    /// Recomputes one parity of `x` from the other.
    fn update(&self, parity: usize, equation: Equation, x: &mut [f64]) -> Result<()> {
        let (even, odd) = x.split_at_mut(self.odd.len());
        let (out, source) = if parity == 0 { (even, odd) } else { (odd, even) };
        self.flips.pass(parity, (source, Some(equation)), (out, Output::Mean), self.control)?;
        self.ends(equation).into_iter().for_each(|(index, value)| x[index] = value);
        Ok(())
    }
}

impl System for Hypercube<'_> {
    const ROUNDING: f64 = 4.0 * f64::EPSILON;

    fn n_unknowns(&self) -> usize {
        self.odd.len()
    }

    fn stall(&self) -> usize {
        100
    }

    fn guess(&self) -> Vector {
        let n = self.flips.n;
        let by_count: Vec<f64> = (0..=n).map(|k| well_mixed(self.r, n, k)).collect();
        Vector::from_fn(1 << n, |index| by_count[self.set(index).count_ones() as usize])
    }

    fn restrict(&self, outcome: usize, x: &mut [f64]) {
        if self.root.count_ones() as usize != self.flips.n {
            let hopeless = |index| self.set(index) & self.root == [0, self.root][outcome];
            x.par_iter_mut().enumerate().filter(|&(index, _)| hopeless(index)).for_each(|(_, x)| *x = 0.0);
        }
    }

    fn smooth(&mut self, equation: Equation, x: &mut [f64]) -> Result<()> {
        self.ends(equation).into_iter().for_each(|(index, value)| x[index] = value);
        self.update(1, equation, x)?;
        self.update(0, equation, x)
    }

    fn residual(&mut self, equation: Equation, x: &mut [f64], residual: &mut [f64]) -> Result<()> {
        self.update(1, equation, x)?;
        let (even, odd) = x.split_at(self.odd.len());
        self.flips.pass(0, (odd, Some(equation)), (residual, Output::MeanLess(even)), self.control)?;
        for (index, _) in self.ends(equation).into_iter().filter(|&(index, _)| index < even.len()) {
            residual[index] = 0.0;
        }
        Ok(())
    }

    fn apply(&mut self, step: &[f64], out: &mut [f64]) -> Result<()> {
        self.flips.pass(1, (step, None), (&mut self.odd, Output::Mean), self.control)?;
        self.flips.pass(0, (&self.odd, None), (out, Output::LessMean(step)), self.control)
    }
}
