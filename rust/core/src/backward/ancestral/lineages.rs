//! The occupied nodes of a chain, and how long each has been occupied.

use super::events::Ledger;
use super::rates::{MOST_CLASSES, Rates};
use super::slots::{Picked, Slots};
use crate::numeric::number::Lanes;
use crate::numeric::simd::Words;

/// A membership has one bit for the upper set and one for the lower, which lies inside it.
pub(super) const UPPER: u8 = 1;
pub(super) const BOTH: u8 = 3;
/// A cell is a membership, a bit for the nodes of the start, and above those the node's class.
const MEMBERSHIP: u16 = BOTH as u16;
const WATCHED: u16 = 4;
const CLASS_SHIFT: u32 = 3;
/// Adding and subtracting this rounds a share of the segment to a multiple of 2^-50, the spacing of `f64` near 6.
const ROUNDER: f64 = 6.0;

/// A time as a share of the segment, in a coarse and a fine part, once for each set.
///
/// The coarse part is a multiple of 2^-50, so its sums are exact. A stay at a hot node then keeps its digits even if
/// the segment is long enough for nodes that are 1e18 times colder.
type Time = Lanes<4>;
const SETS: [Time; 4] = [Lanes([0.0; 4]), Lanes([1.0, 1.0, 0.0, 0.0]), Lanes([0.0, 0.0, 1.0, 1.0]), Lanes([1.0; 4])];

#[derive(Clone, Copy, Default)]
pub(crate) struct Clock {
    coarse: f64,
    fine: f64,
}

const END: Clock = Clock { coarse: 1.0, fine: 0.0 };

impl Clock {
    /// Lets time pass, and says whether the segment goes on. An endless wait ends it.
    #[inline(always)]
    pub fn wait(&mut self, share: f64) -> bool {
        let fine = self.fine + share;
        let within = self.coarse + fine < 1.0;
        let carry = (fine + ROUNDER) - ROUNDER;
        self.coarse += carry;
        self.fine = fine - carry;
        within
    }

    /// The share of the segment that is still to pass.
    pub fn left(self) -> f64 {
        (1.0 - self.coarse - self.fine).max(0.0)
    }

    pub fn share(self) -> f64 {
        self.coarse
    }

    #[inline(always)]
    fn time(self, membership: u16) -> Time {
        Lanes([self.coarse, self.fine, self.coarse, self.fine]) * SETS[usize::from(membership & MEMBERSHIP)]
    }
}

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Stay(Time);

pub(super) struct Lineages {
    cells: Vec<u16>,
    slots: Slots,
    /// The times of leaving less the times of arriving: for each node, and then for the start.
    stays: Vec<Stay>,
    /// The nodes of the start that each set is on.
    watched: [u32; 2],
    /// If every node is watched: for each set the XOR of its nodes, and the stays during which it was one node alone.
    sums: [usize; 2],
    alone: Vec<Stay>,
}

impl Lineages {
    pub fn new(rates: &Rates, state: &[u8], watched: &[u32]) -> Self {
        let mut cells: Vec<u16> = rates.class_of.iter().map(|&class| u16::from(class) << CLASS_SHIFT).collect();
        watched.iter().for_each(|&node| cells[node as usize] |= WATCHED);
        let stays = vec![Stay(SETS[0]); cells.len() + 1];
        let alone = if watched.len() == cells.len() { stays.clone() } else { Vec::new() };
        let mut lineages = Self { cells, slots: Slots::new(rates), stays, watched: [0; 2], sums: [0; 2], alone };
        for (node, &membership) in state.iter().enumerate().filter(|&(_, membership)| membership & UPPER != 0) {
            lineages.put(node, u16::from(membership & BOTH), Clock::default());
        }
        lineages
    }

    /// The state, and the shares of [`super::Segment`].
    /// If every node is watched, a node's share is that in which some other node was occupied.
    pub fn end(mut self) -> (Vec<u8>, Vec<[f64; 2]>) {
        let state: Vec<u8> = self.cells.iter().map(|cell| (cell & MEMBERSHIP) as u8).collect();
        if !self.alone.is_empty() {
            self.book_alone(END, 1.0);
            let others = |Stay(Lanes(parts)): &Stay| [1.0 - parts[0] - parts[1], 1.0 - parts[2] - parts[3]];
            return (state, self.alone.iter().map(others).collect());
        }
        let last = state.iter().map(|&membership| u16::from(membership)).chain([self.start_membership()]);
        let share = |(stay, membership): (&Stay, u16)| {
            let Lanes(parts) = stay.0 + END.time(membership);
            [parts[0] + parts[1], parts[2] + parts[3]]
        };
        let shares = self.stays.iter().zip(last).map(share).collect();
        (state, shares)
    }

    #[inline(always)]
    fn membership(&self, node: usize) -> u16 {
        self.cells[node] & MEMBERSHIP
    }

    /// Puts a lineage on a node. Returns the node's class, and whether the node was empty.
    #[inline(always)]
    fn put(&mut self, node: usize, membership: u16, clock: Clock) -> (usize, bool) {
        let cell = self.cells[node];
        let gained = membership & !cell;
        let number = usize::from(cell >> CLASS_SHIFT) % MOST_CLASSES;
        self.cells[node] = cell | membership;
        self.slots.add(gained & 1 == 1, number, node);
        self.stays[node].0 = self.stays[node].0 - clock.time(gained);
        if cell & WATCHED != 0 {
            self.watch(node, gained, 1, clock);
        }
        (number, gained & 1 == 1)
    }

    /// Removes the lineage that was just picked, if it `leaves`.
    #[inline(always)]
    fn take(&mut self, leaves: bool, class: usize, (slot, node): Picked, clock: Clock) {
        let cell = self.cells[node];
        let lost = cell & MEMBERSHIP & u16::from(leaves).wrapping_neg();
        self.cells[node] = cell ^ lost;
        self.slots.remove(leaves, class, (slot, node));
        self.stays[node].0 = self.stays[node].0 + clock.time(lost);
        if cell & WATCHED != 0 {
            self.watch(node, lost, -1, clock);
        }
    }

    fn start_membership(&self) -> u16 {
        u16::from(self.watched[0] > 0) | u16::from(self.watched[1] > 0) << 1
    }

    #[inline(always)]
    fn watch(&mut self, node: usize, membership: u16, change: i32, clock: Clock) {
        if !self.alone.is_empty() {
            self.book_alone(clock, 1.0);
            (0..2).for_each(|set| self.sums[set] ^= node * usize::from(membership >> set & 1));
        }
        let before = self.start_membership();
        for (set, count) in self.watched.iter_mut().enumerate() {
            *count = count.wrapping_add_signed(change * i32::from(membership >> set & 1));
        }
        let after = self.start_membership();
        let last = self.cells.len();
        self.stays[last].0 = self.stays[last].0 + (clock.time(before) - clock.time(after));
        if !self.alone.is_empty() {
            self.book_alone(clock, -1.0);
        }
    }

    /// Ends, or with the sign −1 begins, the stay of each set that is one node.
    #[inline(always)]
    fn book_alone(&mut self, clock: Clock, sign: f64) {
        for set in (0..2).filter(|&set| self.watched[set] == 1) {
            let stay = &mut self.alone[self.sums[set]].0;
            *stay = *stay + clock.time(1 << set) * sign;
        }
    }
}

impl Ledger for Lineages {
    type Membership = u16;

    #[inline(always)]
    fn slots(&self) -> &Slots {
        &self.slots
    }

    #[inline(always)]
    fn prefetch<W: Words>(&self, node: usize) {
        W::prefetch(&self.cells[node]);
        W::prefetch(&self.stays[node]);
    }

    #[inline(always)]
    fn branch(
        &mut self,
        class: usize,
        picked: Picked,
        parent: usize,
        (neutral, _): (bool, u8),
        clock: Clock,
    ) -> ((usize, bool), bool) {
        let leaves = neutral & (parent != picked.1);
        let gained = self.put(parent, self.membership(picked.1), clock);
        self.take(leaves, class, picked, clock);
        (gained, leaves)
    }

    #[inline(always)]
    fn vacate(&mut self, picked: Picked, clock: Clock) -> u16 {
        let membership = self.membership(picked.1);
        self.take(true, 0, picked, clock);
        membership
    }

    #[inline(always)]
    fn settle(&mut self, parent: usize, membership: u16, clock: Clock) -> bool {
        self.put(parent, membership, clock);
        true
    }
}
