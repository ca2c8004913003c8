//! The loop that the boundary and minority kernels share.
//!
//! Steps happen at the rate F, the total fitness. A skipping kernel draws *candidates*, which include every step that
//! changes a node, at a rate R. Each candidate counts as a step, and the idle steps between two candidates are Poisson
//! with mean Exp(1)·(F − R)/R. Those means add up, so one Poisson draw settles a whole slice.

use rand_distr::{Distribution, Exp1};

use super::population::Population;
use super::random::Stream;
use super::urn::{Classes, Open, Urn};
use super::{Simulator, Slice};

/// The candidate events of a kernel, as items of an urn.
pub(super) trait Candidates {
    fn classes(&self) -> &Classes;

    /// The node that a drawn item changes, or `None` for an idle step.
    fn resolve(&self, item: usize, draw: u64, cells: &[u8]) -> Option<usize>;

    /// Updates the urn after `node` became `kind`, and returns the number of items toggled.
    fn flipped<const SINGLE: bool>(&self, node: usize, kind: u8, cells: &[u8], urn: &mut Open<SINGLE>) -> usize;

    /// Fills an empty urn, given the nodes of the type `kind`.
    fn fill(&self, kind: u8, nodes: &[u32], cells: &[u8], urn: &mut Open<false>);
}

/// What ends a slice before the run is decided.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub draws: u64,
    /// The lowest number of strong nodes, and how far above it that number may go.
    pub low: usize,
    pub width: usize,
}

pub(super) fn advance(
    simulator: &Simulator,
    table: &impl Candidates,
    urn: &mut Urn,
    population: &mut Population,
    limits: Limits,
    stream: &mut Stream,
) -> Slice {
    match (table.classes().is_single(), simulator.counts_steps()) {
        (true, true) => specialised::<true, true>(simulator, table, urn, population, limits, stream),
        (true, false) => specialised::<true, false>(simulator, table, urn, population, limits, stream),
        (false, true) => specialised::<false, true>(simulator, table, urn, population, limits, stream),
        (false, false) => specialised::<false, false>(simulator, table, urn, population, limits, stream),
    }
}

#[inline(never)]
fn specialised<const SINGLE: bool, const TIMED: bool>(
    simulator: &Simulator,
    table: &impl Candidates,
    urn: &mut Urn,
    population: &mut Population,
    limits: Limits,
    shared: &mut Stream,
) -> Slice {
    let mut urn = urn.open::<SINGLE>(table.classes());
    let mut stream = shared.clone();
    let mut slice = Slice::default();
    let mut wasted = 0;
    let n = population.cells.len() as f64;
    let (base, advantage) = (n * simulator.weakness, 1.0 - simulator.weakness);
    while slice.draws + slice.toggles / 8 < limits.draws {
        slice.draws += 1;
        let rate = urn.total();
        let fitness = base + advantage * population.strong as i64 as f64;
        let changed = if (TIMED && rate > fitness) || rate == 0.0 {
            // Candidates would outnumber the steps, so make a plain step.
            *shared = stream;
            let step = simulator.stepwise.draw(&population.cells, shared);
            stream = shared.clone();
            slice.sweeps += 1.0 / n;
            wasted += u64::from(step.is_none());
            step.flatten()
        } else {
            let (item, rest) = urn.pick(rate, &mut stream);
            let wait = 1.0 / rate;
            slice.sweeps += wait;
            if TIMED {
                let length: f64 = Exp1.sample(&mut stream);
                slice.skipped += length * (fitness - rate) * wait;
            }
            table.resolve(item, rest, &population.cells)
        };
        if let Some(node) = changed {
            let kind = population.flip(node, &simulator.scores);
            slice.toggles += table.flipped(node, kind, &population.cells, &mut urn) as u64;
            slice.flips += 1;
            if population.is_decided() | (population.strong.wrapping_sub(limits.low) > limits.width) {
                break;
            }
        }
    }
    *shared = stream;
    Slice { steps: slice.draws - wasted, ..slice }
}
