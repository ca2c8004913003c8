//! The arrows of a window, and their replay.

use crate::Contest;
use crate::numeric::simd::Words;
use crate::sampling::patterns::{Bits, LANES, Patterns};

/// The registers of runs. Replaying an arrow costs far less than drawing it, and two fill a line of the cache.
const REGISTERS: usize = 2;
pub(super) const RUNS: usize = REGISTERS * LANES;
/// The turn of a pattern from one register to the next, so that their lanes take different arrows.
const TURN: u8 = 101;

/// One bit for each run.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Runs(pub [Bits; REGISTERS]);

/// An arrow from `parent` to `child`, in so many `lanes` of each register, which `offset` picks.
///
/// Where pushes add, the child becomes a mutant if the parent is one. If the arrow `replaces`, it also becomes a
/// resident if the parent is one. Where parents compete, the last of them `replaces` the child, by a mutant if any is one.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub parent: u32,
    pub child: u32,
    pub lanes: u16,
    pub offset: u8,
    pub replaces: bool,
}

/// Applies whole events of the log, from its end to its beginning, to the runs in which each node is a mutant.
#[inline(always)]
pub(super) fn replay<W: Words>(contest: Contest, log: &[Entry], mutants: &mut [Runs]) {
    let all_if = |condition: bool| W::splat(u64::from(condition).wrapping_neg());
    match contest {
        Contest::Add => {
            let patterns = Patterns::get();
            for entry in log.iter().rev() {
                let parent = mutants[entry.parent as usize];
                let (child, mut offset) = (&mut mutants[entry.child as usize], entry.offset);
                for (child, parent) in child.0.iter_mut().zip(parent.0) {
                    let lanes: W = patterns.subset(entry.lanes.into(), offset);
                    *child =
                        Bits::of(lanes.and(all_if(entry.replaces)).not_and(child.get()).or(lanes.and(parent.get())));
                    offset = offset.wrapping_add(TURN);
                }
            }
        }
        Contest::Compete => {
            let mut offspring = [W::splat(0); REGISTERS];
            for entry in log.iter().rev() {
                let (last, parent) = (all_if(entry.replaces), mutants[entry.parent as usize]);
                let child = &mut mutants[entry.child as usize];
                for ((child, parent), offspring) in child.0.iter_mut().zip(parent.0).zip(&mut offspring) {
                    *offspring = offspring.or(parent.get());
                    *child = Bits::of(last.not_and(child.get()).or(last.and(*offspring)));
                    *offspring = last.not_and(*offspring);
                }
            }
        }
    }
}
