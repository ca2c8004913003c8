//! The runs of a block: how they begin, follow a window, and are counted when they end.

use super::log::{Entry, Runs, replay};
use super::starts::Found;
use super::{Block, Quota, Traced};
use crate::Start;
use crate::numeric::simd::{Isa, VectorJob, Words, with_vectors};
use crate::random::patterns::{Bits, LANES};
use crate::random::streams::Stream;

#[derive(Clone, Copy, Default)]
struct Run {
    weight: f64,
    time: f64,
    generations: f64,
}

pub(super) struct Lanes<'a, const R: usize> {
    traced: &'a Traced,
    quota: Quota,
    /// The runs in which each node is a mutant. Within a window that is right only for the nodes under lineages.
    pub mutants: Vec<Runs<R>>,
    /// The lanes that hold a run.
    going: [Bits; R],
    runs: Vec<Run>,
}

impl<'a, const R: usize> Lanes<'a, R> {
    pub fn new(traced: &'a Traced, quota: Quota) -> Self {
        let none = [Bits::default(); R];
        let mutants = vec![Runs(none); traced.process.graph.n_nodes()];
        let runs = vec![Run::default(); R * LANES];
        Self { traced, quota, mutants, going: none, runs }
    }

    pub fn are_empty(&self) -> bool {
        self.going.iter().all(|lanes| lanes.count() == 0)
    }

    /// What the runs under way have so far to add to the sum of the generations.
    pub fn at_stake(&self) -> f64 {
        members(self.going).map(|lane| self.runs[lane].weight * self.runs[lane].generations).sum()
    }

    /// The total weight of the runs under way.
    pub fn weight(&self) -> f64 {
        members(self.going).map(|lane| self.runs[lane].weight).sum()
    }

    pub fn free(&self) -> Vec<usize> {
        members(self.going.map(|lanes| Bits(lanes.0.map(|word| !word)))).collect()
    }

    /// Takes a free lane for a run, whose mutants a replay will place.
    pub fn reserve(&mut self, lane: usize, weight: f64) {
        self.going[lane / LANES].toggle(lane % LANES);
        self.runs[lane] = Run { weight, ..Run::default() };
    }

    /// Replays a part of the log, given with the place of its first entry, and uses up the `starts` that fall in it.
    pub fn replay(&mut self, part: (&[Entry], u64), starts: &mut Vec<(Found, usize)>) {
        with_vectors(Replay { lanes: self, part, starts });
    }

    /// At the end of a window every node is right. Books the runs, and empties the lanes of those that have ended.
    pub fn review(&mut self, block: &mut Block, stream: &mut Stream) {
        with_vectors(Review(self, block, stream));
    }

    #[inline(always)]
    fn place(&mut self, start: Found, lane: usize) {
        let nodes = match &self.traced.process.start {
            Start::Nodes(nodes) => &nodes[..],
            Start::Uniform | Start::Temperature => &[start.node],
        };
        nodes.iter().for_each(|&node| self.mutants[node as usize].0[lane / LANES].toggle(lane % LANES));
    }
}

/// The lanes that are set in some registers, numbered through them all.
#[inline(always)]
fn members<const R: usize>(registers: [Bits; R]) -> impl Iterator<Item = usize> {
    let mut next = 0;
    let mut word = 0u64;
    std::iter::from_fn(move || {
        while word == 0 {
            word = registers.get(next / 4)?.0[next % 4];
            next += 1;
        }
        let lane = 64 * (next - 1) + word.trailing_zeros() as usize;
        word &= word - 1;
        Some(lane)
    })
}

struct Replay<'a, 'b, const R: usize> {
    lanes: &'a mut Lanes<'b, R>,
    part: (&'a [Entry], u64),
    starts: &'a mut Vec<(Found, usize)>,
}

impl<const R: usize> VectorJob for Replay<'_, '_, R> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self) {
        let Self { lanes, part: (mut log, first), starts } = self;
        loop {
            let start = starts.pop_if(|start| start.0.place >= first);
            let (later, earlier) = log.split_at(start.map_or(0, |start| (start.0.place - first) as usize));
            replay::<I::Words, R>(lanes.traced.process.law.contest, earlier, &mut lanes.mutants);
            let Some((start, lane)) = start else { return };
            lanes.place(start, lane);
            log = later;
        }
    }
}

struct Review<'a, 'b, const R: usize>(&'a mut Lanes<'b, R>, &'a mut Block, &'a mut Stream);

impl<const R: usize> VectorJob for Review<'_, '_, R> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self) {
        let Self(Lanes { traced, quota, mutants, going, runs }, block, stream) = self;
        let components = traced.process.graph.components();
        let mut all = *going;
        let mut in_root = [Bits::default(); R];
        for (node, own) in mutants.iter().enumerate() {
            let counts = I::Words::all_if(components.in_root(node));
            // If no time is kept, a run is fixed once it holds the root, whatever the other nodes are.
            let is_excused = I::Words::all_if(!quota.timed && !components.in_root(node));
            for register in 0..R {
                all[register] = Bits::of(is_excused.or(own.0[register].get()).and(all[register].get()));
                in_root[register] = Bits::of(counts.and(own.0[register].get()).or(in_root[register].get()));
            }
        }
        for run in members(all).map(|lane| runs[lane]) {
            block.fixations += 1;
            block.generations += run.weight * run.generations;
            block.sums.iter_mut().zip(0..).for_each(|(sum, power)| *sum += run.weight * run.time.powi(power));
        }
        for (register, (going, runs)) in going.iter_mut().zip(runs.chunks_mut(LANES)).enumerate() {
            *going = Bits::of(all[register].get::<I::Words>().not_and(in_root[register].get()));
            if going.count() == 0 || !quota.timed {
                continue;
            }
            let pace = traced.pace.of_lanes::<I::Words, R>(mutants, register, stream);
            for lane in members([*going]) {
                runs[lane].generations += quota.window;
                runs[lane].time += quota.window * pace(lane);
                block.longest = block.longest.max(runs[lane].time);
            }
            if quota.observe {
                block.observed.count_waits::<I::Words, R>(mutants, register, *going);
            }
        }
        for own in mutants {
            for (own, going) in own.0.iter_mut().zip(&*going) {
                *own = Bits::of(going.get::<I::Words>().and(own.get()));
            }
        }
    }
}
