//! One block: window after window is replayed, and the runs that have ended are counted.

use super::log::{Entry, REGISTERS, RUNS, Runs, replay};
use super::starts::{FULL_MASS, Finder, Found};
use super::window::{Budget, Windows};
use super::{Block, Quota, Traced};
use crate::numeric::room;
use crate::numeric::simd::{Isa, VectorJob, Words, with_vectors};
use crate::sampling::counters::Counters;
use crate::sampling::patterns::{Bits, LANES};
use crate::sampling::streams::Stream;
use crate::sampling::tasks::Meter;
use crate::{Result, Start};

/// The work of a team in a window, beside the draws: for itself, and as one draw for so many nodes.
const WINDOW: u64 = 600;
const NODES_A_DRAW: u64 = 4;
/// Placing so many mutants costs as much as a draw, and so does replaying so many arrows for a team.
const PLACED_A_DRAW: u64 = 32;
const REPLAYED_A_DRAW: u64 = 12;
/// For the progress: about the windows that the last runs take, once no more begin.
const USUAL_DRAIN: f64 = 12.0;
/// The weight of the latest window in the guess at the mass of the next.
const RECENT: f64 = 0.25;
/// The first guess is one lineage. One that is too low only finds spare starts, but one too high leaves lanes empty.
const FIRST_MASS: f64 = FULL_MASS as f64;
/// The guess stays above this, however many windows in a row find no start.
const LEAST_MASS: f64 = 1e-30;

pub(super) fn run(traced: &Traced, quota: Quota, mut stream: Stream, meter: &mut Meter) -> Result<Option<Block>> {
    let n = traced.process.graph.n_nodes();
    room::require((1 + quota.teams) * size_of::<Runs>() * n)?;
    let block = Block { waits: vec![0.0; n * usize::from(quota.count_waits)], ..Block::default() };
    let (mutants, runs) = (vec![vec![Runs::default(); n]; quota.teams], vec![None; quota.teams * RUNS]);
    let mut lanes = Lanes { traced, quota, mutants, runs, mass: FIRST_MASS, block };
    let (mut windows, mut budget) = (Windows::new(traced, quota)?, Budget::new(meter, quota.most_work));
    while lanes.block.windows < quota.windows || lanes.runs.iter().any(Option::is_some) {
        let passed = lanes.pass_window(&mut windows, &mut stream, &mut budget);
        if budget.unless_overrun(passed)?.is_none() {
            return Ok(None);
        }
    }
    Ok(Some(Block { work: budget.work, ..lanes.block }))
}

#[derive(Clone, Copy)]
struct Run {
    weight: f64,
    time: f64,
    generations: f64,
}

struct Lanes<'a> {
    traced: &'a Traced,
    quota: Quota,
    /// For each team, the runs in which each node is a mutant. Within a window that is right only for the nodes under
    /// lineages.
    mutants: Vec<Vec<Runs>>,
    runs: Vec<Option<Run>>,
    /// A guess at the mean mass of a window.
    mass: f64,
    block: Block,
}

impl Lanes<'_> {
    fn pass_window(&mut self, windows: &mut Windows, stream: &mut Stream, budget: &mut Budget) -> Result<()> {
        let begins_runs = self.block.windows < self.quota.windows;
        let spacing = if begins_runs { self.mass / self.runs.len() as f64 } else { f64::INFINITY };
        let mut window = windows.next(spacing, stream, budget)?;
        let starts = if begins_runs { self.weighed_starts(window.finder()) } else { Vec::new() };
        let placed = if let Start::Nodes(nodes) = &self.traced.process.start { nodes.len() * starts.len() } else { 0 };
        let of_team = |team| starts.iter().copied().filter(|start| start.1 / RUNS == team).collect();
        let mut starts: Vec<Vec<_>> = (0..self.quota.teams).map(of_team).collect();
        loop {
            for (team, starts) in starts.iter_mut().enumerate() {
                if self.runs[team * RUNS..][..RUNS].iter().any(Option::is_some) {
                    with_vectors(Replay { lanes: self, team, part: window.part(), starts });
                    budget.charge(window.part().0.len() as u64 / REPLAYED_A_DRAW)?;
                }
            }
            if !windows.recall(&mut window, budget)? {
                break;
            }
        }
        windows.spare.push(window.into_memory());
        (0..self.quota.teams).for_each(|team| with_vectors(Review(self, team, stream)));
        self.block.windows += 1;
        let review = WINDOW + self.traced.full.n_nodes() as u64 / NODES_A_DRAW;
        budget.work += self.quota.teams as u64 * review + placed as u64 / PLACED_A_DRAW;
        budget.share = self.block.windows as f64 / (self.block.windows.max(self.quota.windows) as f64 + USUAL_DRAIN);
        Ok(())
    }

    /// Gives the free lanes to starts, and returns those in the order of the log.
    ///
    /// The weights of a window are scaled by its free lanes, which the past decides, so that all are about alike.
    fn weighed_starts(&mut self, finder: Finder) -> Vec<(Found, usize)> {
        let free: Vec<usize> = (0..self.runs.len()).filter(|&lane| self.runs[lane].is_none()).collect();
        self.mass += RECENT * ((finder.spacing * finder.found.len() as f64).max(LEAST_MASS) - self.mass);
        let (found, mass) = finder.at_most(free.len());
        let weight = |start: &Found| self.traced.starts.weights.get(start.node as usize).copied().unwrap_or(1.0);
        let starts: Vec<_> = found.into_iter().filter(|start| weight(start) > 0.0).zip(free.iter().copied()).collect();
        for (start, lane) in &starts {
            self.runs[*lane] =
                Some(Run { weight: weight(start) * mass * free.len() as f64, time: 0.0, generations: 0.0 });
        }
        starts
    }

    fn place(&mut self, start: Found, lane: usize) {
        let nodes = match &self.traced.process.start {
            Start::Nodes(nodes) => &nodes[..],
            Start::Uniform | Start::Temperature => &[start.node],
        };
        let mutants = &mut self.mutants[lane / RUNS];
        nodes.iter().for_each(|&node| mutants[node as usize].0[lane % RUNS / LANES].toggle(lane % LANES));
    }

    /// Books a run at the end of a window, where mutants hold `all` nodes or some `in_root`. Returns whether it has
    /// ended.
    #[inline(always)]
    fn book(&mut self, lane: usize, (all, in_root): (bool, bool), pace: impl Fn(usize) -> f64) -> bool {
        let (block, Some(run)) = (&mut self.block, &mut self.runs[lane]) else { return false };
        if in_root && !all {
            run.generations += self.quota.window;
            run.time += self.quota.window * pace(lane % LANES);
            return false;
        }
        block.longest = block.longest.max(run.time);
        if in_root {
            (block.fixations, block.generations) =
                (block.fixations + 1, block.generations + run.weight * run.generations);
            block.sums.iter_mut().zip(0..).for_each(|(sum, power)| *sum += run.weight * run.time.powi(power));
        }
        self.runs[lane] = None;
        true
    }

    /// Lanes with about as many residents are taken together.
    #[inline(always)]
    fn count_waits<W: Words>(&mut self, team: usize, register: usize) {
        let (mutants, runs) = (&self.mutants[team], &self.runs[team * RUNS + register * LANES..]);
        let (mut counters, mut octaves) = (Counters::new(), [Bits::default(); u32::BITS as usize]);
        for nodes in mutants.chunks(Counters::GROUP) {
            counters.add(
                #[inline(always)]
                |index| nodes.get(index).map_or_else(Bits::default, |runs| runs.0[register]).get::<W>(),
            );
        }
        for lane in (0..LANES).filter(|&lane| runs[lane].is_some()) {
            octaves[(mutants.len() as u64 - counters.read(lane)).ilog2() as usize].toggle(lane);
        }
        for (octave, lanes) in (0..).zip(octaves).filter(|(_, lanes)| lanes.count() > 0) {
            for (wait, mutant) in self.block.waits.iter_mut().zip(mutants) {
                *wait += Bits::of(mutant.0[register].0.not_and(lanes.0)).count() as f64 * 0.5f64.powi(octave);
            }
        }
    }
}

/// Replays a part of the log for a team, and begins the runs that fall in it.
struct Replay<'a, 'b> {
    lanes: &'a mut Lanes<'b>,
    team: usize,
    part: (&'a [Entry], u64),
    starts: &'a mut Vec<(Found, usize)>,
}

impl VectorJob for Replay<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self) {
        let Self { lanes, team, part: (mut log, first), starts } = self;
        loop {
            let start = starts.pop_if(|start| start.0.place >= first);
            let (later, earlier) = log.split_at(start.map_or(0, |start| (start.0.place - first) as usize));
            replay::<I::Words>(lanes.traced.process.law.contest, earlier, team, &mut lanes.mutants[team]);
            let Some((start, lane)) = start else { return };
            lanes.place(start, lane);
            log = later;
        }
    }
}

/// At the end of a window every node is right. Books a team's runs, and empties the lanes of those that have ended.
struct Review<'a, 'b>(&'a mut Lanes<'b>, usize, &'a mut Stream);

impl VectorJob for Review<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self) {
        let Self(lanes, team, stream) = self;
        let (traced, components) = (lanes.traced, lanes.traced.process.graph.components());
        for register in 0..REGISTERS {
            let (mut all, mut in_root) = (I::Words::splat(u64::MAX), I::Words::splat(0));
            for (node, runs) in lanes.mutants[team].iter().enumerate() {
                all = all.and(runs.0[register].get());
                if components.in_root(node) {
                    in_root = in_root.or(runs.0[register].get());
                }
            }
            let (pace, mut ended) =
                (traced.pace.of_lanes::<I::Words>(&lanes.mutants[team], register, stream), Bits::default());
            for lane in 0..LANES {
                if lanes.book(
                    team * RUNS + register * LANES + lane,
                    (Bits::of(all).has(lane), Bits::of(in_root).has(lane)),
                    &pace,
                ) {
                    ended.toggle(lane);
                }
            }
            if lanes.quota.count_waits {
                lanes.count_waits::<I::Words>(team, register);
            }
            for runs in &mut lanes.mutants[team] {
                runs.0[register] = Bits::of(ended.get::<I::Words>().not_and(runs.0[register].get()));
            }
        }
    }
}
