//! The arrows of a window, and their replay.

use crate::Contest;
use crate::backward::ancestral::rates::FOR_WEAK;
use crate::numeric::simd::Words;
use crate::random::patterns::{Bits, LANES, Patterns};

/// The most registers of a block.
pub(super) const MOST_REGISTERS: usize = 8;
/// The turn of a pattern from one register to the next. The lanes of all of them then read different parts of it.
const TURN: u8 = (LANES / MOST_REGISTERS) as u8;
/// The number of a node has this many bits, which leaves a byte beside it. A short log leaves the cache to the tables.
const NODE_BITS: u32 = 24;
pub(super) const MOST_NODES: usize = 1 << NODE_BITS;
/// The halvings of an arrow's lanes take this many bits of that byte.
const HALVING_BITS: u32 = 4;
/// The next bit is [`FOR_WEAK`], and what an entry completes comes after that.
const ENDS_SHIFT: u32 = NODE_BITS + HALVING_BITS + 1;
const _: () = assert!(FOR_WEAK == 1 << (ENDS_SHIFT - 1));

/// One bit for each run of a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Runs<const R: usize>(pub [Bits; R]);

/// The node that an arrow comes from, and how often its lanes are halved.
#[derive(Clone, Copy)]
pub(super) struct Parent(pub u32);

impl Parent {
    #[inline(always)]
    pub fn new(node: u32, halvings: u8) -> Self {
        Self(node | u32::from(halvings) << NODE_BITS)
    }

    #[inline(always)]
    pub fn node(self) -> usize {
        self.0 as usize % MOST_NODES
    }

    #[inline(always)]
    pub fn halvings(self) -> u32 {
        (self.0 >> NODE_BITS) % (1 << HALVING_BITS)
    }
}

/// What an entry completes. Where pushes add, every entry is an arrow of its own.
#[derive(Clone, Copy)]
pub(super) enum Ends {
    Nothing,
    /// The choice of one parent, which makes the child a mutant if it is one.
    Parent,
    /// Also the child's replacement: it becomes a resident if no parent is a mutant.
    Child,
    /// Only that replacement, in the entry's lanes. Its parent means nothing.
    ChildInLanes,
}

/// An arrow from a parent to a child. An offset picks its lanes in each register.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    ends_and_parent: u32,
    offset_and_child: u32,
}

impl Entry {
    #[inline(always)]
    pub fn new(parent: Parent, child: u32, offset: u8, ends: Ends) -> Self {
        Self {
            ends_and_parent: parent.0 | (ends as u32) << ENDS_SHIFT,
            offset_and_child: child | u32::from(offset) << NODE_BITS,
        }
    }

    /// All lanes if the entry completes `ends`, and otherwise none.
    #[inline(always)]
    fn ends<W: Words>(self, ends: Ends) -> W {
        W::all_if(self.ends_and_parent >> ENDS_SHIFT == ends as u32)
    }
}

/// Applies whole events of the log, from its end to its beginning, to the runs in which each node is a mutant.
#[inline(always)]
pub(super) fn replay<W: Words, const R: usize>(contest: Contest, log: &[Entry], mutants: &mut [Runs<R>]) {
    let patterns = Patterns::get();
    let mut chosen = [W::splat(0); R];
    let mut offspring = [W::splat(0); R];
    for entry in log.iter().rev() {
        let from = Parent(entry.ends_and_parent);
        let child = entry.offset_and_child as usize % MOST_NODES;
        let mut offset = (entry.offset_and_child >> NODE_BITS) as u8;
        let replaces = entry.ends::<W>(Ends::Child);
        let for_residents = W::all_if(from.0 & FOR_WEAK != 0);
        for register in 0..R {
            let lanes: W = patterns.subset(LANES >> from.halvings(), offset);
            let (parent, old): (W, W) = (mutants[from.node()].0[register].get(), mutants[child].0[register].get());
            mutants[child].0[register] = Bits::of(match contest {
                Contest::Add => lanes.and(replaces.or(parent.xor(for_residents))).choose(parent, old),
                Contest::Compete => {
                    chosen[register] = lanes.choose(parent, chosen[register]);
                    let so_far = offspring[register].or(replaces.or(entry.ends(Ends::Parent)).and(chosen[register]));
                    let in_lanes: W = entry.ends(Ends::ChildInLanes);
                    offspring[register] = replaces.or(in_lanes).not_and(so_far);
                    replaces.or(in_lanes.and(lanes)).choose(so_far, old)
                }
            });
            offset = offset.wrapping_add(TURN);
        }
    }
}
