//! How fast the clock of each lane runs, from a sample of the nodes.

use rand::Rng;

use super::log::Runs;
use crate::numeric::simd::Words;
use crate::random::alias::Rows;
use crate::random::counters::Counters;
use crate::random::streams::Stream;
use crate::{Clock, Process};

/// The time in a generation is the `least`, and the part of the `excess` that belongs to nodes of their faster type.
pub(super) struct Pace {
    /// The time that is counted as 1. A time of 1e-120 could not be cubed.
    pub unit: f64,
    least: f64,
    excess: f64,
    /// The nodes by their excess, as twice the node, and one more if it is a resident that is faster there.
    nodes: Rows,
}

impl Pace {
    pub fn new(process: &Process) -> Self {
        if process.clock == Clock::Continuous {
            return Self { unit: process.law.generation, least: 1.0, excess: 0.0, nodes: Rows::default() };
        }
        let paces = (0..process.graph.n_nodes()).map(|node| process.paces(node));
        let excesses = paces.clone().map(|[resident, mutant]| (mutant - resident).abs());
        let mut nodes = Rows::default();
        nodes.push(
            paces.clone().zip(0..).map(|(own, node)| 2 * node + u32::from(own[0] > own[1])).zip(excesses.clone()),
        );
        Self { unit: 1.0, least: paces.map(|own| own[0].min(own[1])).sum(), excess: excesses.sum(), nodes }
    }

    /// For each lane of a register, an estimate without bias of the time in a generation.
    #[inline(always)]
    pub fn of_lanes<W: Words, const R: usize>(
        &self,
        mutants: &[Runs<R>],
        register: usize,
        stream: &mut Stream,
    ) -> impl Fn(usize) -> f64 + use<W, R> {
        let mut faster = Counters::new();
        let least = self.least;
        let each = self.excess / Counters::GROUP as f64;
        if self.excess > 0.0 {
            let sample: [usize; Counters::GROUP] =
                std::array::from_fn(|_| self.nodes.sample_only_row(stream.next_u64()));
            faster.add(
                #[inline(always)]
                |index| {
                    W::splat((sample[index] as u64 % 2).wrapping_neg())
                        .xor(mutants[sample[index] / 2].0[register].get())
                },
            );
        }
        move |lane| least + each * faster.read(lane) as f64
    }
}
