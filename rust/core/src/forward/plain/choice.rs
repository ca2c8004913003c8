//! Which kernel is cheapest. It is judged from counted work, never from a clock, so that seeds repeat.

use super::{Kernel, Slice};
use crate::{Contest, Process};

// Relative costs, fitted to the graphs of the benchmarks.
const STEPWISE_DRAW: f64 = 7.0;
const GENERAL_DRAW: f64 = 16.0;
const MASKED_DRAW: f64 = 4.0;
const MINORITY_DRAW: f64 = 60.0;
const BOUNDARY_DRAW: f64 = 40.0;
const BOUNDARY_TOGGLE: f64 = 12.0;

/// A kernel must be this much cheaper to be worth a change.
const MARGIN: f64 = 1.3;
/// The share of two-way edges is estimated from at most this many edges, which is enough for a cost.
const SAMPLED_EDGES: usize = 256;

/// The cost of each kernel, per generation.
pub(super) struct Costs {
    stepwise: f64,
    /// For each node of the rarer type.
    minority: f64,
    /// For each flip.
    boundary: f64,
    /// Flips in a generation at a node whose neighbours are all of the other type.
    lone_flips: f64,
}

impl Costs {
    pub fn new(process: &Process, draws_a_generation: f64) -> Self {
        let graph = &*process.graph;
        let weakness = process.law.weakness();
        let n = graph.n_nodes();
        let mut degrees: Vec<usize> = (0..n).map(|node| graph.neighbours(node).len()).collect();
        graph.targets().iter().for_each(|&node| degrees[node as usize] += 1);
        // A two-way edge makes one link, not two.
        let sample =
            (0..n).step_by(n.div_ceil(SAMPLED_EDGES)).filter_map(|u| Some((u, *graph.neighbours(u).first()? as usize)));
        let two_way = sample.clone().filter(|&(u, v)| graph.find_edge(v, u).is_some()).count() as f64;
        let links_per_end = 1.0 - 0.5 * two_way / sample.count().max(1) as f64;
        // Hot nodes flip most often.
        let temperatures = process.temperatures();
        let ends: f64 = temperatures.iter().zip(degrees).map(|(heat, degree)| heat * degree as f64).sum();
        let links = links_per_end * ends / temperatures.iter().sum::<f64>();
        let candidates = match process.law.contest {
            Contest::Add => 1.0,
            // The rivals veto some of the candidates, and at a large r nearly all.
            Contest::Compete => 0.5 + 0.5 / weakness,
        };
        Self {
            stepwise: draws_a_generation * if process.is_even() { STEPWISE_DRAW } else { GENERAL_DRAW },
            minority: (1.0 + weakness) * MINORITY_DRAW,
            boundary: candidates * BOUNDARY_DRAW + BOUNDARY_TOGGLE * links,
            lone_flips: (1.0 + weakness) / candidates,
        }
    }

    /// The count of the rarer type at or below which stepwise hands over to minority.
    pub fn rare(&self) -> usize {
        (self.stepwise / self.minority / MARGIN) as usize
    }

    /// The count above which minority hands back.
    pub fn common(&self) -> usize {
        (self.stepwise / self.minority * MARGIN) as usize + 1
    }

    /// The kernel for a run that starts with `rarer` nodes of the rarer type.
    pub fn first(&self, rarer: usize) -> Kernel {
        // Mutants cluster, so the boundary kernel soon does better than this worst case.
        self.cheapest(None, rarer, rarer as f64 * self.lone_flips * self.boundary / MARGIN)
    }

    /// Whether a run in a vector lane flips so seldom that the boundary kernel should take it over.
    pub fn is_sluggish(&self, flips: u64, draws: u64) -> bool {
        (flips + 1) as f64 * self.boundary * MARGIN < draws as f64 * MASKED_DRAW
    }

    /// The kernel to go on with, after `current` made `slice`.
    pub fn next(&self, current: Kernel, slice: &Slice, rarer: usize) -> Kernel {
        let boundary = match current {
            Kernel::Boundary => slice.draws as f64 * BOUNDARY_DRAW + slice.toggles as f64 * BOUNDARY_TOGGLE,
            _ => slice.flips as f64 * self.boundary,
        };
        self.cheapest(Some(current), rarer, boundary / slice.generations)
    }

    fn cheapest(&self, current: Option<Kernel>, rarer: usize, boundary: f64) -> Kernel {
        let limit = if current == Some(Kernel::Minority) { self.common() } else { self.rare() };
        let (other, cost) = match rarer <= limit {
            true => (Kernel::Minority, rarer as f64 * self.minority),
            false => (Kernel::Stepwise, self.stepwise),
        };
        let margin = match current {
            None => 1.0,
            Some(Kernel::Boundary) => 1.0 / MARGIN,
            Some(_) => MARGIN,
        };
        if boundary * margin < cost { Kernel::Boundary } else { other }
    }
}
