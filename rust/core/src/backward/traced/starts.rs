//! Where and when runs begin.
//!
//! A mutant that no lineage meets dies within its window, so runs begin only under lineages. The *mass* of the lineages
//! is about the chance that a start meets one. Starts are spaced evenly in mass times time, and weighted to make up for
//! both.

use rand::Rng;

use super::log::MOST_REGISTERS;
use crate::backward::ancestral::rates::Rates;
use crate::backward::ancestral::slots::Slots;
use crate::random::patterns::LANES;
use crate::random::streams::{Stream, split, unit};
use crate::{Process, Start};

/// When this many starts have been found in a window, every other one is dropped. It is a power of two.
const MOST_FOUND: usize = 2 * MOST_REGISTERS * LANES;
/// Each moment with a start interrupts the tracing and the replay. So several runs start at the same moment: one for
/// each group of this many lineages.
const LINEAGES_A_START: usize = 4;
/// The most runs that start at the same moment.
const MOST_TOGETHER: usize = 16;
/// The mass of a lineage on the likeliest node. Masses are whole numbers, so that they add up without drift.
const FULL_MASS: u32 = 1 << 23;

pub(super) struct Starts {
    /// What a lineage on each node adds to the mass.
    pub masses: Vec<u32>,
    /// For a random start, the mass of a node of each class. It is empty for a given set, whose mass is at most full.
    pub of_class: Vec<u32>,
    /// For a random start, each node's weight over its mass. Only runs that begin in the root can fix.
    pub weights: Vec<f64>,
    /// What the weights of a window's starts would add up to, if every start were made.
    pub total: f64,
}

impl Starts {
    pub fn new(process: &Process, rates: &Rates) -> Self {
        let n = process.graph.n_nodes();
        let class = |node: usize| usize::from(rates.class_of[node]);
        let Some(mut weights) = process.start_weights() else {
            let mut masses = vec![0; n];
            if let Start::Nodes(nodes) = &process.start {
                nodes.iter().for_each(|&node| masses[node as usize] = FULL_MASS);
            }
            return Self { masses, of_class: Vec::new(), weights: Vec::new(), total: FULL_MASS.into() };
        };
        let total: f64 = weights.iter().sum();
        (0..n).for_each(|node| weights[node] *= f64::from(process.graph.components().in_root(node)));
        let top = weights.iter().copied().fold(0.0, f64::max);
        let mut of_class = vec![0u32; rates.caps.len()];
        for (node, weight) in weights.iter().enumerate().filter(|&(_, &weight)| weight > 0.0) {
            of_class[class(node)] =
                of_class[class(node)].max((weight / top * f64::from(FULL_MASS)).ceil().max(1.0) as u32);
        }
        let masses: Vec<u32> = (0..n).map(|node| of_class[class(node)]).collect();
        weights.iter_mut().zip(&masses).filter(|pair| *pair.0 > 0.0).for_each(|(w, &mass)| *w /= top * f64::from(mass));
        Self { masses, of_class, weights, total: total / top }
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
    found: Vec<Found>,
    /// In mass times shares of the window: what each start stands for, and the distance to the next that are due.
    spacing: f64,
    pub due: f64,
    /// The starts that are found at one moment, under different lineages.
    together: usize,
    of_class: Vec<u32>,
    stream: Stream,
}

impl Finder {
    /// For about `count` starts in a window whose `mass`, in full lineages, is about as given.
    pub fn new(starts: &Starts, mass: f64, count: usize, mut stream: Stream) -> Self {
        let together = 1 << (mass as usize / LINEAGES_A_START).clamp(1, MOST_TOGETHER).ilog2();
        let spacing = mass * f64::from(FULL_MASS) / count as f64;
        let due = together as f64 * spacing * (1.0 - unit(stream.next_u64()));
        Self { found: Vec::new(), spacing, due, together, of_class: starts.of_class.clone(), stream }
    }

    /// Finds the starts that have fallen due, while the lineages are in `slots` and have this `mass`.
    #[cold]
    #[inline(never)]
    pub fn catch_up(&mut self, slots: &Slots, mass: u64, place: u64) {
        while self.due < 0.0 {
            self.find(slots, mass, place);
            let step = self.together as f64 * self.spacing;
            self.due += step;
            if self.found.len() == MOST_FOUND {
                let keep_even = self.stream.next_u64().is_multiple_of(2);
                let kept = self.found.chunks(self.together).skip(usize::from(!keep_even)).step_by(2);
                self.found = kept.flatten().copied().collect();
                self.due += if keep_even { 0.0 } else { step };
                self.spacing *= 2.0;
            }
        }
    }

    /// The mean mass of the window, in full lineages.
    pub fn mass(&self) -> f64 {
        self.spacing * self.found.len() as f64 / f64::from(FULL_MASS)
    }

    pub fn spare_byte(&mut self) -> u8 {
        self.stream.next_u64() as u8
    }

    /// Picks lineages at even distances along the `mass` of all.
    fn find(&mut self, slots: &Slots, mass: u64, place: u64) {
        if self.of_class.is_empty() {
            return self.found.push(Found { place, node: 0 });
        }
        // Points are in units of 1/`together`, so that each share of the mass is a whole number.
        let mut point = split(self.stream.next_u64(), mass as usize).0 as u64;
        let mut class = 0;
        for _ in 0..self.together {
            let each = loop {
                let each = u64::from(self.of_class[class]) * self.together as u64;
                match point.checked_sub(each * u64::from(slots.size(class))) {
                    Some(beyond) => (point, class) = (beyond, class + 1),
                    None => break each,
                }
            };
            self.found.push(Found { place, node: slots.member(class, (point / each) as usize) as u32 });
            point += mass;
        }
    }

    /// At most `count` of the starts, evenly spread, and the mass that each stands for.
    pub fn at_most(mut self, count: usize) -> (Vec<Found>, f64) {
        let stride = (self.found.len() as f64 / count.max(1) as f64).max(1.0);
        let first = unit(self.stream.next_u64()) * stride;
        let places = (0..count).map(|index| (first + index as f64 * stride) as usize);
        (places.map_while(|place| self.found.get(place).copied()).collect(), self.spacing * stride)
    }
}
