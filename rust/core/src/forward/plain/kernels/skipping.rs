//! The loop that the boundary and minority kernels share.
//!
//! Steps happen at the rate F, the pace. A skipping kernel draws *candidates*, which include every step that
//! changes a node, at a rate R. Each candidate counts as a step, and the idle steps between two candidates are Poisson
//! with mean Exp(1)·(F − R)/R. Those means add up, so one Poisson draw settles a whole slice.
//!
//! Where parents compete, an edge's candidates come at the rate that it would have if its parent had no strong rival,
//! and the rivals then have a veto. Steps happen at the constant rate that N weak nodes would have.
//!
//! On a large graph each event waits for memory, and the next cannot be drawn until it is done. So a well-filled urn is
//! *frozen*: each class is given a few empty slots to grow into, and a batch of slots is drawn and looked up at once.
//! An empty slot is an idle candidate, and the batch is dropped if a class outgrows its slots, so the distribution is
//! unchanged.

use rand::Rng;
use rand_distr::{Distribution, Exp1};

use super::idle::{Even, Steps};
use super::{Limits, Stepper};
use crate::Contest;
use crate::forward::plain::population::Population;
use crate::forward::plain::{Simulator, Slice};
use crate::numeric::simd::vectorised;
use crate::random::streams::Stream;
use crate::random::urn::{Classes, MOST_FROZEN_GROWTH, Open, Urn};

/// The slots drawn at once from a frozen urn.
const BATCH: usize = 64;
/// Adding or removing this many items of the urn counts as one draw towards the length of a slice.
const TOGGLES_PER_DRAW: u64 = 8;

/// The candidate events of a kernel, as items of an urn.
pub(in crate::forward::plain) trait Candidates {
    fn classes(&self) -> &Classes;

    /// What a draw makes of an item. It does not depend on the population, so it can be looked up ahead.
    fn event(&self, item: usize, draw: u64) -> u32;

    /// The node that an item's event changes, or `None` for an idle step.
    fn resolve(&self, item: usize, event: u32, cells: &[u8]) -> Option<usize>;

    /// Updates the urn after `node` became `kind`, and returns the number of items toggled.
    fn flipped<const SINGLE: bool>(&self, node: usize, kind: u8, cells: &[u8], urn: &mut Open<SINGLE>) -> usize;

    /// Fills an empty urn, given the nodes of the type `kind`.
    fn fill(&self, kind: u8, nodes: &[u32], cells: &[u8], urn: &mut Open<false>);
}

#[inline(always)]
pub(in crate::forward::plain) fn advance(
    simulator: &Simulator,
    table: &impl Candidates,
    urn: &mut Urn,
    population: &mut Population,
    limits: Limits,
    stream: &mut Stream,
) -> Slice {
    macro_rules! specialised {
        ($single:literal, $timed:literal, $steps:expr) => {
            vectorised(
                #[inline(always)]
                move || specialised::<$single, $timed>(simulator, table, urn, population, limits, stream, $steps),
            )
        };
        ($single:literal, $timed:literal; $table:ident) => {
            match simulator.process.law.contest {
                Contest::Add => specialised!($single, $timed, Even::<false>::new(simulator, $table)),
                Contest::Compete => specialised!($single, $timed, Even::<true>::new(simulator, $table)),
            }
        };
    }
    match (&simulator.stepper, table.classes().is_single(), simulator.keeps_time()) {
        (Stepper::Even(even), true, true) => specialised!(true, true; even),
        (Stepper::Even(even), true, false) => specialised!(true, false; even),
        (Stepper::Even(even), false, true) => specialised!(false, true; even),
        (Stepper::Even(even), false, false) => specialised!(false, false; even),
        (Stepper::General(general), ..) => specialised!(false, true, &**general),
        (Stepper::Game(_), ..) => unreachable!("a game makes every step"),
    }
}

#[inline(always)]
fn specialised<const SINGLE: bool, const TIMED: bool>(
    simulator: &Simulator,
    table: &impl Candidates,
    urn: &mut Urn,
    population: &mut Population,
    limits: Limits,
    shared: &mut Stream,
    steps: impl Steps,
) -> Slice {
    let mut walk = Walk::<_, _, SINGLE, TIMED> {
        urn: urn.open(table.classes()),
        stream: shared.clone(),
        slice: Slice::default(),
        steps,
        scores: &simulator.scores,
        table,
        population,
        limits,
    };
    let worth_freezing = table.classes().worth_freezing();
    let mut wasted = 0;
    while walk.slice.draws + walk.slice.toggles / TOGGLES_PER_DRAW < limits.draws {
        let rate = walk.urn.total();
        // Each draw of a batch makes one flip at most.
        if rate > worth_freezing
            && (!walk.minds_pace()
                || MOST_FROZEN_GROWTH * rate + BATCH as f64 * walk.steps.largest_change() < walk.pace())
        {
            if walk.batch() {
                continue;
            }
            break;
        }
        walk.slice.draws += 1;
        let changed = if (walk.minds_pace() && rate > walk.pace()) || rate < f64::MIN_POSITIVE {
            // Candidates would outnumber the steps, so make a plain step.
            *shared = walk.stream;
            let step = walk.steps.draw(&walk.population.cells, shared);
            walk.stream = shared.clone();
            walk.slice.generations += 1.0 / simulator.stepper.draws_a_generation();
            walk.slice.beats += 1;
            wasted += u64::from(step.is_none());
            step.flatten()
        } else {
            let class = walk.urn.pick_class(rate, &mut walk.stream);
            let (slot, rest) = walk.urn.filled(class).pick(walk.stream.next_u64());
            let item = walk.urn.item(slot);
            walk.wait(rate, 1.0 / rate);
            walk.resolve(item, table.event(item, rest))
        };
        if let Some(node) = changed
            && !walk.flip(node)
        {
            break;
        }
    }
    *shared = walk.stream;
    Slice { steps: walk.slice.draws - wasted, ..walk.slice }
}

/// The state of the loop, which inlining keeps in registers.
struct Walk<'a, Table, S, const SINGLE: bool, const TIMED: bool> {
    table: &'a Table,
    urn: Open<'a, SINGLE>,
    population: &'a mut Population,
    scores: &'a [u32],
    steps: S,
    limits: Limits<'a>,
    stream: Stream,
    slice: Slice,
}

impl<Table: Candidates, S: Steps, const SINGLE: bool, const TIMED: bool> Walk<'_, Table, S, SINGLE, TIMED> {
    #[inline(always)]
    fn pace(&self) -> f64 {
        self.steps.pace(self.population)
    }

    #[inline(always)]
    fn minds_pace(&self) -> bool {
        TIMED || S::CONTESTED
    }

    /// Accounts for the time until the next candidate, whose mean is `gap`, the inverse of `rate`.
    #[inline(always)]
    fn wait(&mut self, rate: f64, gap: f64) {
        self.slice.generations += gap;
        if TIMED {
            let length: f64 = Exp1.sample(&mut self.stream);
            self.slice.waited += length * gap;
            self.slice.skipped += length * gap * (self.pace() - rate);
        }
    }

    /// The node that a candidate changes, if any.
    #[inline(always)]
    fn resolve(&mut self, item: usize, event: u32) -> Option<usize> {
        let node = self.table.resolve(item, event, &self.population.cells)?;
        (!self.steps.veto(node, &self.population.cells, &mut self.stream)).then_some(node)
    }

    /// Changes a node, and says whether the slice goes on.
    #[inline(always)]
    fn flip(&mut self, node: usize) -> bool {
        let kind = self.population.flip(node, self.scores);
        self.steps.flipped(self.population, node, kind);
        self.slice.toggles += self.table.flipped(node, kind, &self.population.cells, &mut self.urn) as u64;
        self.slice.flips += 1;
        !self.population.is_decided() & (self.population.strong.wrapping_sub(self.limits.low) <= self.limits.width)
    }

    /// Makes one batch from the frozen urn, and says whether the slice goes on.
    #[inline(always)]
    fn batch(&mut self) -> bool {
        let rate = self.urn.freeze();
        let mut draws = [(0u32, 0u32, 0u32, 0u64); BATCH];
        for draw in &mut draws {
            let class = self.urn.pick_class(rate, &mut self.stream);
            let (slot, rest) = self.urn.frozen(class).pick(self.stream.next_u64());
            *draw = (class as u32, slot as u32, self.urn.item(slot) as u32, rest);
        }
        let mut events = [0; BATCH];
        for (event, &(_, _, item, rest)) in events.iter_mut().zip(&draws) {
            *event = self.table.event(item as usize, rest);
        }
        for (&(class, slot, expected, rest), &event) in draws.iter().zip(&events) {
            self.slice.draws += 1;
            self.wait(rate, 1.0 / rate);
            if !self.urn.filled(class as usize).range().contains(&(slot as usize)) {
                continue;
            }
            let item = self.urn.item(slot as usize);
            let event = if item == expected as usize { event } else { self.table.event(item, rest) };
            if let Some(node) = self.resolve(item, event) {
                if !self.flip(node) {
                    return false;
                }
                if self.urn.has_outgrown() {
                    break;
                }
            }
        }
        true
    }
}
