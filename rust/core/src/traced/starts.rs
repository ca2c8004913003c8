//! Where and when runs begin.
//!
//! A mutant that no lineage meets dies within its window, so runs begin only under lineages. The *mass* of the lineages
//! is about the chance that a start meets one. Starts are spaced evenly in mass times time, and weighted to make up for
//! both.

use rand::Rng;

use super::log::RUNS;
use crate::ancestral::rates::Rates;
use crate::ancestral::slots::Slots;
use crate::sampling::streams::{Stream, split, unit};
use crate::{Process, Start};

/// When this many starts have been found in a window, every other one is dropped. It is even.
const MOST_FOUND: usize = 8 * RUNS;
/// The mass of a lineage on the likeliest node. Masses are whole numbers, so that they add up without drift.
pub(super) const FULL_MASS: u32 = 1 << 23;

pub(super) struct Starts {
    /// What a lineage on each node adds to the mass.
    pub masses: Vec<u32>,
    /// For a random start, the mass of a node of each class. It is empty for a given set, whose mass is at most full.
    pub of_class: Vec<u32>,
    /// For a random start, each node's weight over its mass. Only runs that begin in the root can fix.
    pub weights: Vec<f64>,
}

impl Starts {
    pub fn new(process: &Process, rates: &Rates) -> Self {
        let (n, class) = (process.graph.n_nodes(), |node: usize| usize::from(rates.class_of[node]));
        let Some(mut weights) = process.start_weights() else {
            let mut masses = vec![0; n];
            if let Start::Nodes(nodes) = &process.start {
                nodes.iter().for_each(|&node| masses[node as usize] = FULL_MASS);
            }
            return Self { masses, of_class: Vec::new(), weights: Vec::new() };
        };
        (0..n).for_each(|node| weights[node] *= f64::from(process.graph.components().in_root(node)));
        let (top, mut of_class) = (weights.iter().copied().fold(0.0, f64::max), vec![0u32; rates.caps.len()]);
        for (node, weight) in weights.iter().enumerate().filter(|&(_, &weight)| weight > 0.0) {
            of_class[class(node)] =
                of_class[class(node)].max((weight / top * f64::from(FULL_MASS)).ceil().max(1.0) as u32);
        }
        let masses: Vec<u32> = (0..n).map(|node| of_class[class(node)]).collect();
        weights.iter_mut().zip(&masses).filter(|pair| *pair.0 > 0.0).for_each(|(w, &mass)| *w /= top * f64::from(mass));
        Self { masses, of_class, weights }
    }

    /// The most that the mass counts for.
    pub fn most_mass(&self) -> u64 {
        if self.of_class.is_empty() { FULL_MASS.into() } else { u64::MAX }
    }
}

/// A run begins just before the arrow that is logged at `place`, which is after that arrow in forward time.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub place: u64,
    /// It means nothing for a given set.
    pub node: u32,
}

/// The starts of one window, as they are found backward.
#[derive(Clone)]
pub(super) struct Finder {
    pub found: Vec<Found>,
    /// In mass times shares of the window: the distance between two starts, and that to the next.
    pub spacing: f64,
    pub due: f64,
    of_class: Vec<u32>,
    stream: Stream,
}

impl Finder {
    pub fn new(starts: &Starts, spacing: f64, mut stream: Stream) -> Self {
        let due = spacing * (1.0 - unit(stream.next_u64()));
        Self { found: Vec::new(), spacing, due, of_class: starts.of_class.clone(), stream }
    }

    /// Finds the starts that have fallen due, while the lineages are in `slots` and have this `mass`.
    #[cold]
    #[inline(never)]
    pub fn catch_up(&mut self, slots: &Slots, mass: u64, place: u64) {
        while self.due < 0.0 {
            let node = self.node(slots, mass) as u32;
            self.found.push(Found { place, node });
            self.due += self.spacing;
            if self.found.len() == MOST_FOUND {
                let keep_even = self.stream.next_u64().is_multiple_of(2);
                self.found = self.found.iter().copied().skip(usize::from(!keep_even)).step_by(2).collect();
                self.due += if keep_even { 0.0 } else { self.spacing };
                self.spacing *= 2.0;
            }
        }
    }

    pub fn spare_byte(&mut self) -> u8 {
        self.stream.next_u64() as u8
    }

    /// A lineage, by its part of the `mass` of all.
    fn node(&mut self, slots: &Slots, mass: u64) -> usize {
        let (point, mut sum) = (split(self.stream.next_u64(), mass as usize).0 as u64, 0);
        let class = self.of_class.iter().enumerate().position(|(class, &own)| {
            sum += u64::from(own) * u64::from(slots.size(class));
            sum > point
        });
        class.map_or(0, |class| slots.pick(class, self.stream.next_u64()).0.1)
    }

    /// At most `count` of the starts, evenly spread, and the mass that each stands for.
    pub fn at_most(mut self, count: usize) -> (Vec<Found>, f64) {
        let stride = (self.found.len() as f64 / count.max(1) as f64).max(1.0);
        let first = unit(self.stream.next_u64()) * stride;
        let places = (0..count).map(|index| (first + index as f64 * stride) as usize);
        (places.map_while(|place| self.found.get(place).copied()).collect(), self.spacing * stride)
    }
}
