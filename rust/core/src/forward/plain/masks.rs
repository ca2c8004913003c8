//! Stepwise Birth-death on graphs of up to 64 nodes: four runs at once, each a bit mask in a vector lane.
//!
//! A lane has its run's own stream and is reviewed after a fixed number of its own draws, so a run does not depend on
//! its neighbours in the register. A run that is mostly idle is handed to the boundary kernel.

use super::elapsed::Elapsed;
use super::run::Runner;
use super::shift::{Shift, Ticket};
use super::{FULL_SCORE, Kernel, Outcome, Simulator};
use crate::numeric::bits::members;
use crate::numeric::simd::{Isa, VectorJob, Words, with_vectors};
use crate::random::alias::Rows;
use crate::random::streams::{next_of_four, stream_from};
use crate::{Clock, Contest, Process, Result, Start};

/// The draws between two reviews of a run. Early stopping looks more often.
const REVIEW: u64 = 1024;
const SCORED_REVIEW: u64 = 256;
/// For the spacing of checkpoints: the work of one turn of the vector loop and of leaving that loop, in stepwise draws.
const TURN: u64 = 2;
const LEAVING: u64 = 8;
/// For a run's own work: the draws in a lane that cost one stepwise draw, and the work of a review.
const DRAWS_PER_STEPWISE_DRAW: u64 = 2;
const REVIEW_WORK: u64 = 2;

/// One alias table over all proposals. A proposal is `parent | child << 8 | selective << 16`.
pub(super) struct Table {
    /// The threshold, offset for a signed comparison, and the two proposals. The length is a power of two.
    columns: Vec<[u64; 2]>,
    everyone: u64,
    root: u64,
}

impl Table {
    /// `None` unless the nodes fit in a word, and a step is one proposal that a parent makes.
    pub fn new(process: &Process) -> Option<Self> {
        let graph = &*process.graph;
        let law = process.law;
        let n = process.graph.n_nodes();
        let weakness = process.law.weakness();
        if n > 64 || law.contest != Contest::Add || !process.is_even() {
            return None;
        }
        let lonely = law.first.lonely(graph).into_iter().map(|node| ((node, node), 1.0));
        let proposals =
            graph.edges().zip(process.shares().iter().copied()).chain(lonely).flat_map(|((u, v), share)| {
                let plain = (u | v << 8) as u32;
                [(plain, share * weakness), (plain | 1 << 16, share * (1.0 - weakness))]
            });
        let mut rows = Rows::default();
        rows.push_padded(proposals, |outcomes| outcomes.next_power_of_two().max(2));
        let pack = |[first, second]: [u32; 2]| u64::from(second) | u64::from(first) << 32;
        Some(Self {
            columns: rows.columns.iter().map(|column| [column.threshold ^ 1 << 63, pack(column.outcomes)]).collect(),
            everyone: u64::MAX >> (64 - n),
            root: graph.components().root_mask(),
        })
    }
}

/// Makes every run that `shift` can take.
pub(super) fn run(simulator: &Simulator, table: &Table, runner: &mut Runner, shift: &mut Shift) -> Result<()> {
    let start = match &simulator.process.start {
        Start::Nodes(nodes) => nodes.iter().map(|node| 1 << node).sum(),
        _ => 0,
    };
    let weak_mutants = if simulator.mutant == 0 { table.everyone } else { 0 };
    with_vectors(Register {
        simulator,
        table,
        runner,
        shift,
        start,
        weak_mutants,
        lanes: Lanes::default(),
        runs: [None; 4],
    })
}

/// What the vector loop works on.
#[derive(Default)]
#[repr(align(32))]
struct Lanes {
    stream: [[u64; 4]; 4],
    /// The strong nodes, now and before the last draw.
    strong: [u64; 4],
    before: [u64; 4],
    /// Since the last review: the draws that were no step, and the negated count of those that changed nothing.
    wasted: [u64; 4],
    unchanged: [u64; 4],
}

/// The run in a lane. Times are in turns of the loop.
#[derive(Clone, Copy)]
struct Run {
    index: u64,
    steps: u64,
    flips: u64,
    began: u64,
    reviewed: u64,
    due: u64,
}

struct Register<'a, 'b, 'c> {
    simulator: &'a Simulator,
    table: &'a Table,
    runner: &'a mut Runner<'b>,
    shift: &'a mut Shift<'c>,
    /// The mutants of a fixed start, or 0.
    start: u64,
    /// What turns a set of mutants into the set of strong nodes, and back.
    weak_mutants: u64,
    lanes: Lanes,
    runs: [Option<Run>; 4],
}

impl VectorJob for Register<'_, '_, '_> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<I: Isa>(mut self) -> Result<()> {
        let mut now = 0;
        let mut busy = 0u32;
        for lane in 0..4 {
            busy |= u32::from(self.begin(lane, now)?) << lane;
        }
        while busy != 0 {
            let due = self.runs.map(|run| run.map_or(u64::MAX, |run| run.due));
            let (turns, ended) = advance::<I::Words>(
                self.table,
                &mut self.lanes,
                busy,
                due[0].min(due[1]).min(due[2].min(due[3])) - now,
            );
            now += turns;
            self.shift.pace(TURN * turns + LEAVING)?;
            let mut ready = (0..4).fold(ended, |ready, lane| ready | u32::from(due[lane] == now) << lane);
            while ready != 0 {
                let lane = ready.trailing_zeros() as usize & 3;
                ready &= ready - 1;
                if !self.review(lane, now)? && !self.begin(lane, now)? {
                    busy ^= 1 << lane;
                }
            }
        }
        Ok(())
    }
}

impl Register<'_, '_, '_> {
    /// Puts the next run in a lane, and says whether there was one.
    #[inline(always)]
    fn begin(&mut self, lane: usize, now: u64) -> Result<bool> {
        self.runs[lane] = None;
        while let Some(Ticket { index, state, draw }) = self.shift.take() {
            let mutants = if self.start == 0 { 1 << self.simulator.first_mutant(draw) } else { self.start };
            if mutants & self.table.root == 0 && (self.simulator.forfeits || self.simulator.weakness == 0.0)
                || mutants == self.table.everyone
            {
                self.hand_over(index, mutants, Elapsed::default(), state)?;
                continue;
            }
            (0..4).for_each(|word| self.lanes.stream[word][lane] = state[word]);
            self.lanes.strong[lane] = mutants ^ self.weak_mutants;
            self.schedule(lane, Run { index, steps: 0, flips: 0, began: now, reviewed: now, due: now }, now);
            return Ok(true);
        }
        Ok(false)
    }

    #[inline(always)]
    fn schedule(&mut self, lane: usize, run: Run, now: u64) {
        let draws = if self.simulator.scores.is_empty() { REVIEW } else { SCORED_REVIEW };
        let draws = (self.simulator.max_steps - run.steps as i64 as f64).min(draws as f64) as i32 as u64;
        self.lanes.wasted[lane] = 0;
        self.lanes.unchanged[lane] = 0;
        self.runs[lane] = Some(Run { reviewed: now, due: now + draws, ..run });
    }

    /// Settles the run in a lane, and says whether it stays there.
    #[inline(always)]
    fn review(&mut self, lane: usize, now: u64) -> Result<bool> {
        let (simulator, Some(run)) = (self.simulator, self.runs[lane]) else { return Ok(false) };
        let mutants = self.lanes.strong[lane] ^ self.weak_mutants;
        let draws = now - run.reviewed;
        let steps = run.steps + draws - self.lanes.wasted[lane];
        let flips = run.flips + draws.wrapping_add(self.lanes.unchanged[lane]);
        let elapsed = || Elapsed { steps: steps as i64 as f64, flips, beats: now - run.began, ..Elapsed::default() };
        let state = |lanes: &Lanes| lanes.stream.map(|word| word[lane]);
        let score = || members(mutants).map(|node| u64::from(simulator.scores[node])).sum::<u64>();
        let deciding = if simulator.outcome_only { self.table.root } else { self.table.everyone };
        let needed = if simulator.forfeits { self.table.root } else { self.table.everyone };
        self.shift.charge(draws / DRAWS_PER_STEPWISE_DRAW + REVIEW_WORK);
        let outcome = if mutants & needed == 0 || mutants & deciding == deciding {
            if mutants & needed == 0 { Outcome::Extinct } else { Outcome::Fixed }
        } else if !simulator.scores.is_empty() && score() >= FULL_SCORE {
            Outcome::Fixed
        } else if steps as f64 >= simulator.max_steps {
            Outcome::Unfinished
        } else if simulator.costs.is_sluggish(flips - run.flips, draws) {
            return self.hand_over(run.index, mutants, elapsed(), state(&self.lanes)).map(|()| false);
        } else {
            self.schedule(lane, Run { steps, flips, ..run }, now);
            return Ok(true);
        };
        let ended = match simulator.process.clock {
            Clock::Steps => (outcome, steps as i64 as f64),
            Clock::Changes | Clock::Continuous => {
                elapsed().end(outcome, simulator, &mut stream_from(state(&self.lanes)))
            }
        };
        self.shift.finish(run.index, ended, (self.lanes.before[lane] ^ self.lanes.strong[lane]).trailing_zeros());
        Ok(false)
    }

    #[inline(never)]
    fn hand_over(&mut self, index: u64, mutants: u64, elapsed: Elapsed, state: [u64; 4]) -> Result<()> {
        self.runner.place_on(members(mutants).map(|node| node as u32));
        let run = self.runner.run(Some(Kernel::Boundary), elapsed, &mut stream_from(state), self.shift)?;
        self.shift.finish(index, run, self.runner.population.last_changed());
        Ok(())
    }
}

/// Makes up to `most` draws in every lane, until one of the `busy` ones has one type left.
/// Returns the draws and those lanes.
#[inline(always)]
fn advance<W: Words>(table: &Table, lanes: &mut Lanes, busy: u32, most: u64) -> (u64, u32) {
    let word = |index: usize| W::load(lanes.stream[index]);
    let mut stream = [word(0), word(1), word(2), word(3)];
    let mut strong = W::load(lanes.strong);
    let mut wasted = W::load(lanes.wasted);
    let mut unchanged = W::load(lanes.unchanged);
    let bits = u64::from(table.columns.len().ilog2());
    let one = W::splat(1);
    let node = W::splat(63);
    let mut turns = 0;
    let mut ended = 0;
    let mut before = strong;
    while turns < most && ended == 0 {
        let draw = next_of_four(&mut stream);
        let [threshold, proposals] = draw.shr(W::splat(64 - bits)).gather(&table.columns);
        let below = threshold.exceeds(draw.shl(W::splat(bits)).xor(W::splat(1 << 63)));
        let proposal = proposals.shr(below.and(W::splat(32)));
        let child = proposal.shr(W::splat(8)).and(node);
        let selective = proposal.shr(W::splat(16)).and(one);
        let offspring = strong.shr(proposal.and(node)).and(one);
        let next = selective.xor(one).shl(child).not_and(strong).or(offspring.shl(child));
        wasted = wasted.add(offspring.not_and(selective));
        unchanged = unchanged.add(next.equals(strong));
        before = strong;
        strong = next;
        ended = strong.equals(W::splat(0)).or(strong.equals(W::splat(table.everyone))).signs() & busy;
        turns += 1;
    }
    lanes.stream = [stream[0].to_array(), stream[1].to_array(), stream[2].to_array(), stream[3].to_array()];
    lanes.strong = strong.to_array();
    lanes.wasted = wasted.to_array();
    lanes.unchanged = unchanged.to_array();
    lanes.before = before.to_array();
    (turns, ended)
}
