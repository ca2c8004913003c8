//! The chain on all 2^N mutant sets as a system for the iterative solver.
//!
//! Every flip joins an even set to an odd one, so the even sets are the unknowns and the odd ones follow in one pass.

pub(in crate::exact) mod anchored;
mod anchors;
mod flips;
mod pushes;

use rayon::prelude::*;

use self::flips::{Flips, Output};
use self::pushes::{Pushes, set_at};
use crate::exact::allowance::Allowance;
use crate::exact::iterative::bicgstab::Operator;
use crate::exact::iterative::refinement::{Equation, Extra, System};
use crate::exact::iterative::well_mixed;
use crate::numeric::bits::members;
use crate::numeric::number::Real;
use crate::numeric::simd::Packed;
use crate::numeric::vector::Vector;
use crate::{Control, Graph, Process, Result};

pub(in crate::exact) const FEWEST_NODES: usize = Pushes::<f32>::LOW;

/// A push that is lighter than this share of the heaviest is not left to `f32`.
const LIGHTEST_IN_SINGLE: f64 = 1e-12;
/// A cycle is given up after this many iterations without a gain. Each is a pass over all 2^N sets.
const STALL: usize = 100;

/// The bytes that the iterative solver needs.
///
/// It begins with three vectors over all sets, the residual over the even ones, and seven such halves in `f32`.
/// Corrections in `f64` double six of those and add one.
pub(in crate::exact) fn memory(n_nodes: usize, extras: &[Extra]) -> f64 {
    let bytes = |extra: &Extra| match extra {
        Extra::Double => 6 * 2 + 4,
        Extra::Magnification => 8,
    };
    f64::from(3 * 8 + 4 + 7 * 2 + extras.iter().map(bytes).sum::<u32>()) * 2f64.powi(n_nodes.min(2000) as i32)
}

/// The bit that stands for each node. A pass is quickest for the nodes on which no low node pushes, so the low bits go
/// to nodes that reach few others, and the next bits to those others.
fn assign_bits(graph: &Graph) -> Vec<u32> {
    let nodes = 0..graph.n_nodes();
    let reach: Vec<u64> =
        nodes.clone().map(|u| graph.neighbours(u).iter().fold(1 << u, |set, v| set | 1 << v)).collect();
    let grown_from = |first: usize| {
        (1..FEWEST_NODES).fold((1u64 << first, reach[first]), |(low, reached), _| {
            let others = nodes.clone().filter(|u| low >> u & 1 == 0);
            let next = others.min_by_key(|&u| (reached | reach[u]).count_ones()).unwrap_or(first);
            (low | 1 << next, reached | reach[next])
        })
    };
    let (low, reached) = nodes.clone().map(grown_from).min_by_key(|sets| sets.1.count_ones()).unwrap_or_default();
    let (mut order, mut bits): (Vec<usize>, _) = (nodes.collect(), vec![0; reach.len()]);
    order.sort_by_key(|u| (!low >> u & 1, !reached >> u & 1));
    (0..).zip(order).for_each(|(bit, node)| bits[node] = bit);
    bits
}

pub(in crate::exact) struct Hypercube<'a> {
    allowance: Allowance,
    /// What has been needed so far.
    extras: Vec<Extra>,
    n: usize,
    r: f64,
    /// The bit of each node in a set.
    bits: Vec<u32>,
    /// The set of the root's nodes.
    root: usize,
    double: Reduced<'a, f64>,
    /// Unless the rates span too wide a range.
    single: Option<Reduced<'a, f32>>,
}

impl<'a> Hypercube<'a> {
    pub fn new(process: &Process, allowance: Allowance, control: &'a Control<'a>) -> Self {
        let graph = &*process.graph;
        let r = process.law.ratio;
        let pushes = process.parts().flat_map(|(chance, part)| part.pushes().flatten().map(move |push| chance * push));
        let (lightest, heaviest) = pushes.fold((1.0f64, 1.0f64), |(low, high), push| (low.min(push), high.max(push)));
        let bits = assign_bits(graph);
        Self {
            allowance,
            extras: Vec::new(),
            n: graph.n_nodes(),
            r,
            root: members(graph.components().root_mask()).map(|node| 1 << bits[node]).sum(),
            double: Reduced::new(process, &bits, control),
            single: (lightest > LIGHTEST_IN_SINGLE * heaviest).then(|| Reduced::new(process, &bits, control)),
            bits,
        }
    }

    pub fn n_nodes(&self) -> usize {
        self.n
    }

    pub fn flips(&self) -> &Flips<f64> {
        &self.double.flips
    }

    /// Where a set is in a vector: the even sets come first.
    pub fn place(&self, set: usize) -> usize {
        set.count_ones() as usize % 2 * self.n_unknowns() + (set >> 1)
    }

    /// The place of the set of these nodes of the graph.
    pub fn index(&self, nodes: &[u32]) -> usize {
        self.place(nodes.iter().fold(0, |set, &node| set | 1 << self.bits[node as usize]))
    }

    /// Stops every run at the states in these places. Each then keeps the value that a vector gives it.
    pub fn stop_at(&mut self, anchors: Vec<usize>) {
        self.double.anchors = anchors;
        self.single = None;
    }

    pub fn anchors(&self) -> &[usize] {
        &self.double.anchors
    }

    fn set(&self, index: usize) -> usize {
        let bits = self.n - 1;
        set_at(index >> bits, index & ((1 << bits) - 1))
    }

    /// The places of extinction and fixation in a vector, with their values.
    pub fn ends(&self, equation: Equation) -> [(usize, f64); 2] {
        let value = |outcome| f64::from(matches!(equation, Equation::Probability(wanted) if wanted == outcome));
        [(0, value(1)), ((self.n % 2 + 1) * self.n_unknowns() - 1, value(0))]
    }

    /// Recomputes one parity of `x` from the other.
    fn update(&self, parity: usize, equation: Equation, x: &mut [f64]) -> Result<()> {
        let anchored: Vec<_> = self.double.anchors.iter().map(|&index| (index, x[index])).collect();
        let (even, odd) = x.split_at_mut(self.n_unknowns());
        let (out, source) = if parity == 0 { (even, odd) } else { (odd, even) };
        self.double.flips.pass(parity, (source, equation.reward()), (out, Output::Mean), self.double.control)?;
        self.ends(equation).into_iter().chain(anchored).for_each(|(index, value)| x[index] = value);
        Ok(())
    }
}

impl System for Hypercube<'_> {
    const ROUNDING: f64 = 4.0 * f64::EPSILON;

    fn n_unknowns(&self) -> usize {
        1 << (self.n - 1)
    }

    fn guess(&self) -> Result<Vector> {
        let n = self.n;
        let by_count: Vec<f64> = (0..=n).map(|k| well_mixed(self.r, n, k)).collect();
        Vector::from_fn(1 << n, |index| by_count[self.set(index).count_ones() as usize])
    }

    fn restrict(&self, outcome: usize, x: &mut [f64]) {
        if self.root.count_ones() as usize != self.n {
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
        let (even, odd) = x.split_at(self.n_unknowns());
        self.double.flips.pass(0, (odd, equation.reward()), (residual, Output::MeanLess(even)), self.double.control)?;
        clear(residual, 0, &self.ends(equation).map(|(index, _)| index));
        clear(residual, 0, &self.double.anchors);
        Ok(())
    }

    fn afford(&mut self, extra: Extra) -> Result<()> {
        if !self.extras.contains(&extra) {
            self.extras.push(extra);
        }
        self.allowance.require(memory(self.n, &self.extras), "exactly, with runs as long as these,")
    }

    fn single(&mut self) -> Option<&mut dyn Operator<f32>> {
        self.single.as_mut().map(|single| single as _)
    }
}

impl Operator<f64> for Hypercube<'_> {
    fn apply(&mut self, step: &[f64], out: &mut [f64]) -> Result<()> {
        self.double.apply(step, out)
    }

    fn stall(&self) -> usize {
        self.double.stall()
    }
}

/// Sets to 0 those of the `places` that are in `half`, the part of a vector with one parity.
fn clear<T: Real>(half: &mut [T], parity: usize, places: &[usize]) {
    let len = half.len();
    places.iter().filter(|&place| place / len == parity).for_each(|place| half[place % len] = T::default());
}

/// I − P² on the even sets.
struct Reduced<'a, T: Real> {
    flips: Flips<T>,
    /// Empty until the operator is first applied, which in `f64` it seldom is.
    odd: Vector<T>,
    anchors: Vec<usize>,
    control: &'a Control<'a>,
}

impl<'a, T: Packed> Reduced<'a, T> {
    fn new(process: &Process, bits: &[u32], control: &'a Control<'a>) -> Self {
        Self { flips: Flips::new(process, bits), odd: Vector::default(), anchors: Vec::new(), control }
    }
}

impl<T: Packed> Operator<T> for Reduced<'_, T> {
    fn apply(&mut self, step: &[T], out: &mut [T]) -> Result<()> {
        if self.odd.is_empty() {
            self.odd = Vector::zeros(step.len())?;
        }
        self.flips.pass(1, (step, None), (&mut self.odd, Output::Mean), self.control)?;
        clear(&mut self.odd, 1, &self.anchors);
        self.flips.pass(0, (&self.odd, None), (out, Output::LessMean(step)), self.control)?;
        clear(out, 0, &self.anchors);
        Ok(())
    }

    fn stall(&self) -> usize {
        STALL
    }
}
