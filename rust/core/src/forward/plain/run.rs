//! One run, from placing the mutants to its outcome.

use super::elapsed::Elapsed;
use super::kernels::skipping::{self, Candidates};
use super::kernels::{Limits, Stepper, boundary, minority};
use super::population::Population;
use super::{Kernel, Outcome, Simulator, Slice, table_bytes};
use crate::numeric::room;
use crate::random::streams::Stream;
use crate::random::urn::Urn;
use crate::{Control, Result, Start};

/// The draws in a kernel's first slice. Slices double while the kernel stays, up to a few milliseconds.
const FIRST_SLICE: u64 = 64;
const LONGEST_SLICE: u64 = 1 << 16;
/// Stepwise draws are this much cheaper, so its slices are this much longer.
const STEPWISE_FACTOR: u64 = 8;
/// Leaving the stepwise kernel or scoring the mutants takes a pass over the nodes. To outweigh that, a stepwise slice
/// has at least this many draws for each node.
const DRAWS_PER_NODE: u64 = 2;
/// On a very large graph the slice stops at this many draws, so that checkpoints stay frequent.
const LONGEST_STEPWISE_SLICE: u64 = 1 << 22;
/// The place of the boundary kernel's urn in [`Runner::urns`].
const BOUNDARY_URN: usize = 2;

/// Receives a run's work, slice by slice, and can stop the run.
pub(super) trait Pace {
    fn control(&self) -> &Control<'_>;

    /// Counts `work`, in stepwise draws. Fails if the run should stop.
    fn spend(&mut self, work: u64) -> Result<()>;
}

/// The working memory of one thread, reused from run to run.
pub(super) struct Runner<'a> {
    simulator: &'a Simulator,
    pub population: Population,
    /// The urns of the weak minority, the strong minority and the boundary.
    urns: [Option<Urn>; 3],
    nodes: Vec<u32>,
}

/// A kernel with the table that it needs.
#[derive(Clone, Copy)]
enum Engine<'a> {
    Stepwise,
    Boundary(&'a boundary::Table),
    Minority(&'a minority::Table, u8),
}

impl<'a> Runner<'a> {
    pub fn new(simulator: &'a Simulator) -> Self {
        let population = Population::new(simulator.n_nodes(), simulator.mutant);
        Self { simulator, population, urns: Default::default(), nodes: Vec::new() }
    }

    /// Places the mutants of the process's start. `self.nodes` lists them.
    #[inline(always)]
    pub fn place(&mut self, draw: u64) {
        match &self.simulator.process.start {
            Start::Nodes(nodes) => self.place_on(nodes.iter().copied()),
            _ => self.place_on([self.simulator.first_mutant(draw)]),
        }
    }

    #[inline(always)]
    pub fn place_on(&mut self, nodes: impl IntoIterator<Item = u32>) {
        self.population.clear();
        self.nodes.clear();
        self.nodes.extend(nodes);
        for &node in &self.nodes {
            self.population.flip(node as usize, &self.simulator.scores);
        }
    }

    /// Takes the mutants that were just placed, some time into their run, to their outcome and its time.
    pub fn run(
        &mut self,
        kernel: Option<Kernel>,
        elapsed: Elapsed,
        stream: &mut Stream,
        pace: &mut impl Pace,
    ) -> Result<(Outcome, f64)> {
        let simulator = self.simulator;
        let components = simulator.process.graph.components();
        let can_fix = components.count() == 1 || self.nodes.iter().any(|&node| components.in_root(node as usize));
        pace.spend(self.nodes.len() as u64 + STEPWISE_FACTOR)?;
        if !can_fix && simulator.forfeits {
            return Ok(elapsed.end(Outcome::Extinct, simulator, stream));
        }
        if !can_fix && simulator.weakness == 0.0 {
            return Ok(elapsed.end(Outcome::Unfinished, simulator, stream));
        }
        if self.population.is_decided() {
            return Ok(elapsed.end(Outcome::Fixed, simulator, stream));
        }
        self.resume(kernel, true, elapsed, stream, pace)
    }

    /// Goes on from a population that is not decided, until it is. If `fresh`, it was just placed.
    #[inline(always)]
    pub fn resume(
        &mut self,
        kernel: Option<Kernel>,
        fresh: bool,
        mut elapsed: Elapsed,
        stream: &mut Stream,
        pace: &mut impl Pace,
    ) -> Result<(Outcome, f64)> {
        let simulator = self.simulator;
        let mut kernel = kernel.unwrap_or_else(|| simulator.costs.first(self.rarer_count()));
        let mut engine = self.enter(kernel, fresh, pace.control())?;
        let mut length = FIRST_SLICE;
        let mut unwatched = 0;
        loop {
            let (slice, work) = self.advance(engine, length, (simulator.max_steps - elapsed.steps) as u64, stream);
            unwatched += work;
            pace.spend(work)?;
            let mut winner = self.population.is_decided().then(|| self.population.count(simulator.mutant) > 0);
            if !simulator.root.is_empty() && unwatched >= simulator.root.len() as u64 {
                let settled = self.mutants_hold_root().filter(|&held| !held || simulator.outcome_only);
                winner = winner.or(settled);
                unwatched = 0;
            }
            elapsed.add(&slice, winner.is_some() || simulator.max_steps.is_finite(), stream);
            if let Some(fixed) = winner.filter(|_| elapsed.steps <= simulator.max_steps) {
                return Ok(elapsed.end(if fixed { Outcome::Fixed } else { Outcome::Extinct }, simulator, stream));
            }
            if elapsed.steps >= simulator.max_steps {
                return Ok(elapsed.end(Outcome::Unfinished, simulator, stream));
            }
            let next = simulator.kernel.unwrap_or_else(|| simulator.costs.next(kernel, &slice, self.rarer_count()));
            let outgrown =
                matches!(engine, Engine::Minority(_, kind) if self.population.count(kind) > self.largest_minority());
            length =
                if next == Kernel::Boundary && next != kernel { FIRST_SLICE } else { (2 * length).min(LONGEST_SLICE) };
            if next != kernel || outgrown {
                (kernel, engine) = (next, self.enter(next, false, pace.control())?);
            }
        }
    }

    /// `None` while both types are in the root. What is downstream can hold out for ages, but not change the outcome.
    fn mutants_hold_root(&self) -> Option<bool> {
        let mut kinds = self.simulator.root.iter().map(|&node| self.population.cells[node]);
        let first = kinds.next()?;
        kinds.all(|kind| kind == first).then_some(first == self.simulator.mutant)
    }

    fn rarer_count(&self) -> usize {
        self.population.count(self.population.rarer())
    }

    /// The minority kernel changes sides at three fifths of the nodes and not at one half, so that it does not do so at
    /// every flip.
    fn largest_minority(&self) -> usize {
        let limit = 3 * self.simulator.n_nodes() / 5;
        if self.simulator.kernel.is_some() { limit } else { limit.min(self.simulator.costs.common()) }
    }

    /// Prepares a kernel for the present population. If `fresh`, `self.nodes` lists the mutants.
    #[inline(always)]
    fn enter(&mut self, kernel: Kernel, fresh: bool, control: &Control) -> Result<Engine<'a>> {
        let simulator = self.simulator;
        let graph = &*simulator.process.graph;
        let kind = self.population.rarer();
        if kernel != Kernel::Stepwise && !(fresh && kind == simulator.mutant) {
            self.population.list(kind, &mut self.nodes);
        }
        if let Stepper::General(general) = &simulator.stepper
            && kernel != Kernel::Stepwise
        {
            self.population.pace = general.pace(kind, &self.nodes);
        }
        Ok(match kernel {
            Kernel::Stepwise => Engine::Stepwise,
            Kernel::Boundary => {
                let table = simulator.boundary.get(|| {
                    room::require(2 * table_bytes(graph))?;
                    boundary::Table::new(&simulator.process, control)
                })?;
                self.refill(table, BOUNDARY_URN, kind)?;
                Engine::Boundary(table)
            }
            Kernel::Minority => {
                let side = usize::from(kind);
                let table = simulator.minority[side].get(|| {
                    room::require(table_bytes(graph))?;
                    minority::Table::new(&simulator.process, kind, control)
                })?;
                self.refill(table, side, kind)?;
                Engine::Minority(table, kind)
            }
        })
    }

    #[inline(always)]
    fn refill(&mut self, table: &impl Candidates, urn: usize, kind: u8) -> Result<()> {
        if self.urns[urn].is_none() {
            room::require(Urn::bytes(table.classes()))?;
        }
        let urn = self.urns[urn].get_or_insert_with(|| Urn::new(table.classes()));
        urn.clear();
        table.fill(kind, &self.nodes, &self.population.cells, &mut urn.open(table.classes()));
        Ok(())
    }

    /// One slice of at most `steps_left` draws, and its work in stepwise draws.
    #[inline(always)]
    fn advance(&mut self, engine: Engine, length: u64, steps_left: u64, stream: &mut Stream) -> (Slice, u64) {
        let simulator = self.simulator;
        let n = simulator.n_nodes();
        let everywhere = Limits { draws: length.min(steps_left), low: 0, width: n, scores: &[] };
        let slice = match engine {
            Engine::Stepwise => {
                let rare = if simulator.kernel.is_some() { 0 } else { simulator.costs.rare() };
                let draws = (STEPWISE_FACTOR * length)
                    .max((DRAWS_PER_NODE * n as u64).min(LONGEST_STEPWISE_SLICE))
                    .min(steps_left);
                let scores = if simulator.scores_each_step { &simulator.scores[..] } else { &[] };
                let limits = Limits { draws, low: rare + 1, width: n - 2 - 2 * rare, scores };
                let slice =
                    simulator.stepper.advance_or_skip(&mut self.population, limits, simulator.keeps_time(), stream);
                if scores.is_empty() {
                    self.population.rescore(&simulator.scores);
                }
                return (slice, slice.draws + slice.extra_work);
            }
            Engine::Boundary(table) => self.skip(table, BOUNDARY_URN, everywhere, stream),
            Engine::Minority(table, kind) => {
                let width = self.largest_minority();
                let limits = Limits { low: if kind == 1 { 0 } else { n - width }, width, ..everywhere };
                self.skip(table, kind.into(), limits, stream)
            }
        };
        (slice, STEPWISE_FACTOR * slice.draws + slice.toggles)
    }

    #[inline(always)]
    fn skip(&mut self, table: &impl Candidates, urn: usize, limits: Limits, stream: &mut Stream) -> Slice {
        let urn = self.urns[urn].as_mut().expect("entering the kernel made its urn");
        skipping::advance(self.simulator, table, urn, &mut self.population, limits, stream)
    }
}

#[cfg(test)]
mod tests;
