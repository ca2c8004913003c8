//! The lineages of one window, which log the arrows that they meet.

use std::hint::select_unpredictable;

use super::log::{Ends, Entry, Parent};
use super::starts::{Finder, Starts};
use crate::backward::ancestral::events::Ledger;
use crate::backward::ancestral::lineages::Clock;
use crate::backward::ancestral::rates::Rates;
use crate::backward::ancestral::slots::{Picked, Slots};
use crate::numeric::simd::Words;
use crate::random::streams::Streams;

#[derive(Clone, Copy)]
struct Cell {
    occupied: bool,
    class: u8,
    /// The halvings of a vacancy's lanes.
    vacancy: u8,
    mass: u32,
}

#[derive(Clone)]
pub(super) struct Tracer {
    cells: Vec<Cell>,
    slots: Slots,
    /// The mass of the lineages, and the most that it counts for.
    mass: u64,
    most_mass: u64,
    /// Where parents compete: what the next entry completes, once the log is replayed.
    ends: Ends,
    pub finder: Finder,
    /// The latest part of the log, and the length of the parts before it.
    pub log: Vec<Entry>,
    pub logged: u64,
}

impl Tracer {
    /// A lineage on every node, and a finder that finds nothing.
    pub fn full(rates: &Rates, vacancies: &[u8], starts: &Starts) -> Self {
        let cell = |((&class, &vacancy), &mass)| Cell { occupied: false, class, vacancy, mass };
        let mut tracer = Self {
            cells: rates.class_of.iter().zip(vacancies).zip(&starts.masses).map(cell).collect(),
            slots: Slots::new(rates),
            mass: 0,
            most_mass: starts.most_mass(),
            ends: Ends::Nothing,
            finder: Finder::new(starts, 1.0, 0, Streams::new(0).stream(0)),
            log: Vec::new(),
            logged: 0,
        };
        (0..vacancies.len()).for_each(|node| _ = tracer.put(node));
        tracer
    }

    pub fn n_nodes(&self) -> usize {
        self.cells.len()
    }

    /// Returns the node's class, and whether the node was empty.
    #[inline(always)]
    fn put(&mut self, node: usize) -> (usize, bool) {
        let cell = &mut self.cells[node];
        let was_empty = !std::mem::replace(&mut cell.occupied, true);
        self.mass += u64::from(select_unpredictable(was_empty, cell.mass, 0));
        self.slots.add(was_empty, cell.class.into(), node);
        (cell.class.into(), was_empty)
    }

    #[inline(always)]
    fn take(&mut self, leaves: bool, class: usize, picked: Picked) {
        let cell = &mut self.cells[picked.1];
        cell.occupied = !leaves;
        self.mass -= u64::from(select_unpredictable(leaves, cell.mass, 0));
        self.slots.remove(leaves, class, picked);
    }
}

impl Ledger for Tracer {
    /// The node that was vacated.
    type Membership = u32;

    const TIMED: bool = false;

    #[inline(always)]
    fn slots(&self) -> &Slots {
        &self.slots
    }

    #[inline(always)]
    fn prefetch<W: Words>(&self, node: usize) {
        W::prefetch(&self.cells[Parent(node as u32).node()]);
    }

    #[inline(always)]
    fn stay(&mut self, share: f64) {
        self.finder.due -= share * self.mass.min(self.most_mass) as i64 as f64;
        if self.finder.due < 0.0 {
            self.finder.catch_up(&self.slots, self.mass, self.logged + self.log.len() as u64);
        }
    }

    #[inline(always)]
    fn branch(
        &mut self,
        class: usize,
        picked: Picked,
        parent: usize,
        (neutral, spare): (bool, u8),
        _: Clock,
    ) -> ((usize, bool), bool) {
        let parent = Parent(parent as u32);
        let child = picked.1;
        let ends = select_unpredictable(neutral, Ends::Child, Ends::Parent);
        let is_idle = parent.node() == child;
        self.log.push(Entry::new(parent, child as u32, spare, ends));
        self.log.truncate(self.log.len() - usize::from(is_idle));
        let gained = self.put(parent.node());
        let leaves = neutral & (parent.halvings() == 0) & !is_idle;
        self.take(leaves, class, picked);
        (gained, leaves)
    }

    #[inline(always)]
    fn vacate(&mut self, picked: Picked, _: Clock) -> u32 {
        let child = picked.1 as u32;
        let halvings = self.cells[picked.1].vacancy;
        if halvings == 0 {
            self.take(true, 0, picked);
            self.ends = Ends::Child;
        } else {
            let offset = self.finder.spare_byte();
            self.log.push(Entry::new(Parent::new(child, halvings), child, offset, Ends::ChildInLanes));
            self.ends = Ends::Parent;
        }
        child
    }

    #[inline(always)]
    fn settle(&mut self, parent: usize, child: u32, _: Clock) -> bool {
        let parent = Parent(parent as u32);
        let thinned = parent.halvings() > 0;
        let offset = if thinned { self.finder.spare_byte() } else { 0 };
        let ends = std::mem::replace(&mut self.ends, if thinned { Ends::Nothing } else { Ends::Parent });
        self.log.push(Entry::new(parent, child, offset, ends));
        self.put(parent.node());
        !thinned
    }
}
