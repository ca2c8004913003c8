//! What runs under way show about where later ones should be thinned. No answer depends on it.

use super::log::Runs;
use crate::numeric::simd::Words;
use crate::random::counters::Counters;
use crate::random::patterns::{Bits, LANES};

/// The words of [`Observed::types`] for each node. Each is from another window, since the runs of one are alike.
pub const TYPE_WORDS: usize = 8;

#[derive(Default)]
pub struct Observed {
    /// How long runs waited for each node: every run shares out each window that it outlasts among its residents.
    pub waits: Vec<f64>,
    /// For each node in turn, its types in some runs. A bit that no run had is 0 at every node.
    pub types: Vec<u64>,
}

impl Observed {
    pub(super) fn new(n_nodes: usize) -> Self {
        Self { waits: vec![0.0; n_nodes], types: vec![0; TYPE_WORDS * n_nodes] }
    }

    /// Keeps the types in 64 lanes at the end of a window, in place of those of an earlier one.
    pub(super) fn keep_types<const R: usize>(&mut self, mutants: &[Runs<R>], window: u64) {
        let word = window as usize % TYPE_WORDS;
        for (types, runs) in self.types.chunks_mut(TYPE_WORDS).zip(mutants) {
            types[word] = runs.0[0].0[word % 4];
        }
    }

    /// For the runs that are `going` in a register. Those with about as many residents are taken together.
    #[inline(always)]
    pub(super) fn count_waits<W: Words, const R: usize>(&mut self, mutants: &[Runs<R>], register: usize, going: Bits) {
        let mut counters = Counters::new();
        let mut octaves = [Bits::default(); u32::BITS as usize];
        for nodes in mutants.chunks(Counters::GROUP) {
            counters.add(
                #[inline(always)]
                |index| nodes.get(index).map_or_else(Bits::default, |runs| runs.0[register]).get::<W>(),
            );
        }
        for lane in (0..LANES).filter(|&lane| going.has(lane)) {
            octaves[(mutants.len() as u64 - counters.read(lane)).ilog2() as usize].toggle(lane);
        }
        for (octave, lanes) in (0..).zip(octaves).filter(|(_, lanes)| lanes.count() > 0) {
            for (wait, mutant) in self.waits.iter_mut().zip(mutants) {
                *wait += Bits::of(mutant.0[register].0.not_and(lanes.0)).count() as f64 * 0.5f64.powi(octave);
            }
        }
    }
}
