//! The arrows of a window, and their replay.

use crate::Contest;
use crate::numeric::simd::Words;
use crate::sampling::patterns::{Bits, LANES, Patterns};

/// The registers of a team. Replaying an arrow costs far less than drawing it, and two fill a line of the cache.
pub(super) const REGISTERS: usize = 2;
pub(super) const RUNS: usize = REGISTERS * LANES;
/// The turn of a pattern from one register to the next. The lanes of up to eight then read different parts of it.
const TURN: u8 = size_of::<Bits>() as u8;

/// One bit for each run of a team.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Runs(pub [Bits; REGISTERS]);

/// What an entry completes. Where pushes add, every entry is an arrow of its own.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ends {
    Nothing,
    /// The choice of one parent, which makes the child a mutant if it is one.
    Parent,
    /// Also the child's replacement: it becomes a resident if no parent is a mutant.
    Child,
    /// Only that replacement, in the entry's lanes. Its parent means nothing.
    ChildInLanes,
}

/// An arrow from `parent` to `child`, in so many `lanes` of each register, which `offset` picks.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub parent: u32,
    pub child: u32,
    pub lanes: u16,
    pub offset: u8,
    pub ends: Ends,
}

/// Applies whole events of the log, from its end to its beginning, to the runs of a team in which each node is a
/// mutant.
#[inline(always)]
pub(super) fn replay<W: Words>(contest: Contest, log: &[Entry], team: usize, mutants: &mut [Runs]) {
    let (patterns, turn) = (Patterns::get(), TURN.wrapping_mul((team * REGISTERS) as u8));
    let (mut chosen, mut offspring) = ([W::splat(0); REGISTERS], [W::splat(0); REGISTERS]);
    for entry in log.iter().rev() {
        let (parent, replaces) = (mutants[entry.parent as usize], W::all_if(entry.ends == Ends::Child));
        let (child, mut offset) = (&mut mutants[entry.child as usize], entry.offset.wrapping_add(turn));
        for register in 0..REGISTERS {
            let lanes: W = patterns.subset(entry.lanes.into(), offset);
            let (parent, old) = (parent.0[register].get(), child.0[register].get());
            child.0[register] = Bits::of(match contest {
                Contest::Add => lanes.and(replaces).not_and(old).or(lanes.and(parent)),
                Contest::Compete => {
                    chosen[register] = put(lanes, parent, chosen[register]);
                    let chooses = W::all_if(matches!(entry.ends, Ends::Parent | Ends::Child));
                    let so_far = offspring[register].or(chooses.and(chosen[register]));
                    let in_lanes = W::all_if(entry.ends == Ends::ChildInLanes);
                    offspring[register] = replaces.or(in_lanes).not_and(so_far);
                    put(replaces.or(in_lanes.and(lanes)), so_far, old)
                }
            });
            offset = offset.wrapping_add(TURN);
        }
    }
}

#[inline(always)]
fn put<W: Words>(lanes: W, new: W, old: W) -> W {
    lanes.not_and(old).or(lanes.and(new))
}
