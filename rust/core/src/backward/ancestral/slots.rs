//! A set of nodes, kept class by class so that a member of a class can be drawn at once.

use std::hint::select_unpredictable;
use std::iter::repeat;

use super::rates::{MOST_CLASSES, Rates};
use crate::random::alias::Span;

/// A member of the set, and the slot that it is in.
pub(crate) type Picked = (usize, usize);

#[derive(Clone)]
pub(crate) struct Slots {
    /// Each class has one slot more than it has nodes.
    slots: Vec<u32>,
    /// A further, empty class marks where the last one ends.
    classes: [Span; MOST_CLASSES + 1],
}

impl Slots {
    pub fn new(rates: &Rates) -> Self {
        let mut classes = [Span::default(); MOST_CLASSES + 1];
        let mut first = 0;
        for (class, size) in classes.iter_mut().zip(rates.sizes.iter().chain(repeat(&0))) {
            class.first = first;
            first = first + size + 1;
        }
        Self { slots: vec![0; first as usize], classes }
    }

    #[inline(always)]
    pub fn size(&self, class: usize) -> u32 {
        self.classes[class % MOST_CLASSES].len
    }

    /// A class's filled slots, and up to `room` of its empty ones.
    pub fn with_room(&self, class: usize, room: u32) -> Span {
        let Span { first, len } = self.classes[class];
        Span { first, len: (len + room).min(self.classes[class + 1].first - first - 1) }
    }

    /// An empty slot holds some node that means nothing.
    #[inline(always)]
    pub fn at(&self, slot: usize) -> usize {
        self.slots[slot] as usize
    }

    /// The member of a class with this rank among them.
    pub fn member(&self, class: usize, rank: usize) -> usize {
        self.at(self.classes[class].first as usize + rank)
    }

    /// A uniform member of a class that is not empty, and what is left of the draw.
    #[inline(always)]
    pub fn pick(&self, class: usize, draw: u64) -> (Picked, u64) {
        let (slot, rest) = self.classes[class % MOST_CLASSES].pick(draw);
        ((slot, self.slots[slot] as usize), rest)
    }

    /// Adds a node, if it `is_new`.
    #[inline(always)]
    pub fn add(&mut self, is_new: bool, class: usize, node: usize) {
        let class = &mut self.classes[class % MOST_CLASSES];
        self.slots[(class.first + class.len) as usize] = node as u32;
        class.len += u32::from(is_new);
    }

    /// Removes the member that was just picked, if it `leaves`.
    #[inline(always)]
    pub fn remove(&mut self, leaves: bool, class: usize, (slot, node): Picked) {
        let class = &mut self.classes[class % MOST_CLASSES];
        let last = self.slots[(class.first + class.len - 1) as usize];
        self.slots[slot] = select_unpredictable(leaves, last, node as u32);
        class.len -= u32::from(leaves);
    }
}
