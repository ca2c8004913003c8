//! Sliced runs that stop at a given age.
//!
//! Most runs die early, so their lanes are filled again. The runs that begin together are a *cohort*, and have one age.
//! Arrows come as a Poisson process, so the time between two observations is a Poisson number of them.

use std::ops::Range;

use rand::Rng;

use super::steps::{Entry, Steps, outcomes};
use crate::horizon::{Horizon, Observer, Sighting, Tally};
use crate::numeric::room;
use crate::numeric::simd::{Isa, VectorJob, Words, with_vectors};
use crate::random::alias::Rows;
use crate::random::arrows::Arrows;
use crate::random::draws::{Draws, GROUP, seeds};
use crate::random::patterns::{Bits, LANES, lanes};
use crate::random::streams::{Stream, poisson};
use crate::random::tasks::{ArrowBudget, each};
use crate::{Control, Process, Result, Start};

/// A cohort waits for this many free lanes, since each observation of one takes a pass over the nodes.
const SMALLEST_COHORT: u64 = 12;
/// A cohort begins one run for each group of this many free lanes. Runs that are observed at one moment share the last
/// arrows before it, which makes them much alike.
const FREE_LANES_A_RUN: u64 = 3;
/// Looking for ended runs takes such a pass too, so it is done after this many arrows for each node.
const ARROWS_BETWEEN_LOOKS: usize = 2;
/// A pass over this many nodes costs as much as one arrow. So does beginning or recording a run.
const NODES_AN_ARROW: usize = 4;

pub struct SlicedToHorizon {
    process: Process,
    horizon: Horizon,
    steps: Steps,
    /// For a random start, its distribution.
    first_mutant: Option<Rows>,
}

impl SlicedToHorizon {
    /// The runs that are under way at one time.
    pub const AT_ONCE: u64 = LANES as u64;

    pub fn new(process: Process, horizon: Horizon, control: &Control) -> Result<Self> {
        let steps =
            Steps::new(&process, false, || Arrows::for_a_time(&process, horizon.last_time(), control), control)?;
        Ok(Self { steps, first_mutant: process.start_weights().map(Rows::single), process, horizon })
    }

    /// The blocks of a seed that have these numbers, each with the given number of `runs`. Work is counted in arrows.
    pub fn run(&self, seed: u64, blocks: Range<u64>, runs: u64, control: &Control) -> Result<Vec<Tally>> {
        each(seed, blocks, control, |_, stream, meter| {
            let n = self.process.graph.n_nodes();
            room::require(n * size_of::<Bits>())?;
            let resident = Bits([if self.process.law.order.mutants_are_strong() { 0 } else { u64::MAX }; 4]);
            with_vectors(Block {
                tables: self,
                runs,
                begun: 0,
                resident,
                strong: vec![resident; n],
                cohorts: Vec::new(),
                origins: [None; LANES],
                observer: Observer::new(&self.horizon)?,
                stream,
                budget: ArrowBudget::new(meter),
            })
        })
    }
}

struct Cohort {
    /// Those of its runs that have not ended.
    lanes: Bits,
    /// The number of its next observation, and the time until then.
    next: usize,
    wait: f64,
}

struct Block<'a, 'b, 'c> {
    tables: &'a SlicedToHorizon,
    runs: u64,
    begun: u64,
    /// The value of a node that is a resident in every lane.
    resident: Bits,
    strong: Vec<Bits>,
    cohorts: Vec<Cohort>,
    origins: [Option<u32>; LANES],
    observer: Observer<'a>,
    stream: Stream,
    budget: ArrowBudget<'b, 'c>,
}

impl VectorJob for Block<'_, '_, '_> {
    type Output = Result<Tally>;

    #[inline(always)]
    fn run<I: Isa>(mut self) -> Result<Tally> {
        let steps = &self.tables.steps;
        let rate = steps.in_a_generation() / self.tables.process.law.generation;
        let between_looks = (ARROWS_BETWEEN_LOOKS * self.strong.len()).max(GROUP) as f64 / rate;
        let mut draws = Draws::<I::Words>::new(seeds(&mut self.stream));
        let mut log = [Entry::default(); GROUP];
        let mut idle_work = 0.0;
        while self.begun < self.runs || !self.cohorts.is_empty() {
            self.begin_cohort::<I::Words>();
            let work_before = self.budget.work;
            let wait = self.cohorts.iter().fold(between_looks, |least, cohort| least.min(cohort.wait));
            let mut due = poisson(rate * wait, &mut self.stream) as usize;
            while due > 0 {
                let group = &draws.next()[..due.min(GROUP)];
                due -= group.len();
                self.budget.charge(steps.apply::<I::Words>(group, &mut self.strong, &mut log, &mut self.stream))?;
            }
            let busy: u64 = self.cohorts.iter().map(|cohort| cohort.lanes.count()).sum();
            self.look::<I::Words>(wait);
            self.budget.share = self.begun as f64 / (self.runs + LANES as u64) as f64;
            self.budget.charge((GROUP + self.strong.len()).div_ceil(NODES_AN_ARROW) as u64)?;
            if self.begun == self.runs {
                idle_work += (self.budget.work - work_before) as f64 * (1.0 - busy as f64 / LANES as f64);
            }
        }
        self.budget.report()?;
        Ok(Tally { idle_work, ..self.observer.end() })
    }
}

impl Block<'_, '_, '_> {
    /// Begins runs in the free lanes, if there are enough of those.
    #[inline(always)]
    fn begin_cohort<W: Words>(&mut self) {
        let mut free = W::splat(u64::MAX);
        for cohort in &self.cohorts {
            free = cohort.lanes.get::<W>().not_and(free);
        }
        let left = self.runs - self.begun;
        let n_free = Bits::of(free).count();
        if left == 0 || n_free < SMALLEST_COHORT {
            return;
        }
        let mut cohort = Bits::default();
        let size = (n_free / FREE_LANES_A_RUN).max(SMALLEST_COHORT).min(left);
        lanes(free).take(size as usize).for_each(|lane| cohort.toggle(lane));
        let new: W = cohort.get();
        for node in &mut self.strong {
            *node = Bits::of(new.not_and(node.get()).or(new.and(self.resident.get())));
        }
        if let Start::Nodes(nodes) = &self.tables.process.start {
            for &node in nodes {
                self.strong[node as usize] = Bits::of(new.xor(self.strong[node as usize].get()));
            }
        }
        for lane in lanes(new) {
            let origin = self.tables.first_mutant.as_ref().map(|rows| rows.sample_only_row(self.stream.next_u64()));
            origin.iter().for_each(|&node| self.strong[node].toggle(lane));
            self.origins[lane] = origin.map(|node| node as u32);
            self.observer.begin_run(self.origins[lane]);
        }
        self.begun += cohort.count();
        self.budget.work += cohort.count() + (self.strong.len() / NODES_AN_ARROW) as u64;
        self.cohorts.push(Cohort { lanes: cohort, next: 0, wait: self.tables.horizon.waits[0] });
    }

    /// After the time `passed`, retires the runs that have ended and observes the cohorts that are due.
    #[inline(always)]
    fn look<W: Words>(&mut self, passed: f64) {
        let (fixed, lost) = outcomes::<W>(&self.strong, &[], self.resident.get(), true);
        let mut cohorts = std::mem::take(&mut self.cohorts);
        for cohort in &mut cohorts {
            for lane in lanes(fixed.and(cohort.lanes.get())) {
                self.observer.see_fixation(cohort.next, self.origins[lane]);
            }
            cohort.lanes = Bits::of(fixed.or(lost).not_and(cohort.lanes.get()));
            cohort.wait -= passed;
            if cohort.wait <= 0.0 {
                self.observe::<W>(cohort);
                cohort.next += 1;
                match self.tables.horizon.waits.get(cohort.next) {
                    Some(&wait) => cohort.wait = wait,
                    None => cohort.lanes = Bits::default(),
                }
            }
        }
        cohorts.retain(|cohort| cohort.lanes.0 != [0; 4]);
        self.cohorts = cohorts;
    }

    #[inline(always)]
    fn observe<W: Words>(&mut self, cohort: &Cohort) {
        let living: W = cohort.lanes.get();
        let mut sightings = [Sighting::default(); LANES];
        if self.observer.needs_nodes() {
            for (node, strong) in self.strong.iter().enumerate() {
                let mutants = living.and(strong.get::<W>().xor(self.resident.get()));
                if mutants.to_array() != [0; 4] {
                    lanes(mutants).for_each(|lane| self.observer.see_mutant(cohort.next, node, &mut sightings[lane]));
                }
            }
            let seen = self.strong.len() + sightings.iter().map(|sighting| sighting.mutants).sum::<usize>();
            self.budget.work += (seen / NODES_AN_ARROW) as u64;
        }
        lanes(living).for_each(|lane| self.observer.see_survivor(cohort.next, self.origins[lane], sightings[lane]));
    }
}
