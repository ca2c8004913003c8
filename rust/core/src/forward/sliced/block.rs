//! One block: batches of arrows, after each of which the ended runs are counted and their lanes refilled.

use rand::Rng;

use super::{Block, Counted, Quota, Sliced};
use crate::forward::plain::Outcome;
use crate::numeric::bits::members;
use crate::numeric::room;
use crate::numeric::simd::{Isa, VectorJob, Words, with_vectors};
use crate::random::arrows::Arrow;
use crate::random::counters::Counters;
use crate::random::draws::{Draws, GROUP, seeds};
use crate::random::patterns::{Bits, LANES};
use crate::random::streams::Stream;
use crate::random::tasks::Meter;
use crate::{Result, Start};

/// The work between two checkpoints, and that of beginning a run and of recording a fixation, in arrows.
const SLICE: u64 = 1 << 17;
const NEW_RUN: u64 = 1;
const FIXATION: u64 = 8;

pub(super) fn run(sliced: &Sliced, quota: Quota, stream: Stream, meter: &mut Meter) -> Result<Block> {
    with_vectors(Job { sliced, quota, stream, meter, arrows: [Arrow::default(); GROUP] })
}

/// What an arrow did: the lanes in which it was a step, and those in which it changed a node.
#[derive(Clone, Copy, Default)]
struct Entry {
    step: Bits,
    flip: Bits,
}

struct Job<'a, 'b> {
    sliced: &'a Sliced,
    quota: Quota,
    stream: Stream,
    meter: &'a mut Meter<'b>,
    /// Those of the present group.
    arrows: [Arrow; GROUP],
}

impl VectorJob for Job<'_, '_> {
    type Output = Result<Block>;

    #[inline(always)]
    fn run<I: Isa>(self) -> Self::Output {
        self.block::<I::Words>()
    }
}

impl Job<'_, '_> {
    #[inline(always)]
    fn block<W: Words>(mut self) -> Result<Block> {
        let sliced = self.sliced;
        let n = self.sliced.process.graph.n_nodes();
        let resident = W::splat(if sliced.process.law.order.mutants_are_strong() { 0 } else { u64::MAX });
        room::require(n * (size_of::<Bits>() + size_of::<Entry>() / 2))?;
        let mut strong = vec![Bits::of(resident); n];
        // Looking for ended runs takes a pass over the nodes, which a batch must outweigh.
        let mut log = vec![[Entry::default(); GROUP]; n.div_ceil(2 * GROUP)];
        let mut draws = Draws::<W>::new(seeds(&mut self.stream));
        let mut block = Block::default();
        let mut counters = Counters::new();
        let mut fixations = 0;
        let mut reported = 0;
        let mut busy = W::splat(u64::MAX);
        let timed = sliced.counted != Counted::Nothing;
        let any_step = W::all_if(sliced.counted != Counted::Flips);
        let any_arrow = W::all_if(sliced.counted == Counted::Arrows);
        self.begin(busy, &mut strong, &mut block);
        while busy.to_array() != [0; 4] {
            for group in &mut log {
                block.work += self.apply::<W>(draws.next(), &mut strong, group);
                if block.work >= reported + SLICE {
                    self.meter.control().spend(block.work - reported)?;
                    reported = block.work;
                    let done = if timed { fixations } else { block.runs };
                    self.meter.reach(done as f64 / (self.quota.enough + LANES as u64) as f64)?;
                }
            }
            let (fixed, lost) = outcomes(&strong, &sliced.root, resident, timed);
            let ended = fixed.or(lost).and(busy);
            // Going back through the log, an ended run's steps count from its last flip.
            let mut counting = ended.not_and(busy);
            for group in log.iter().rev().filter(|_| timed) {
                counters.add(
                    #[inline(always)]
                    |index| {
                        let (step, flip): (W, W) = (group[index].step.get(), group[index].flip.get());
                        counting = counting.or(flip);
                        counting.and(step.and(any_step).or(flip).or(any_arrow))
                    },
                );
            }
            let before = fixations;
            let done = if timed { fixations } else { block.runs };
            block.runs += Bits::of(ended).count();
            for lane in lanes(fixed) {
                block.fixed.add(counters.read(lane) as f64);
                fixations += 1;
                block.work += FIXATION;
            }
            if self.quota.keep_first_lane && ended.to_array()[0] & 1 == 1 {
                let outcome = if fixed.to_array()[0] & 1 == 1 { Outcome::Fixed } else { Outcome::Extinct };
                block.first_lane.push((outcome, counters.read(0) as f64));
            }
            counters.clear(ended);
            if fixations > before || !sliced.root.is_empty() {
                for node in &mut strong {
                    *node = Bits::of(ended.not_and(node.get()).or(ended.and(resident)));
                }
            }
            match done < self.quota.enough {
                true => self.begin(ended, &mut strong, &mut block),
                false => busy = ended.not_and(busy),
            }
        }
        self.meter.control().spend(block.work - reported)?;
        Ok(block)
    }

    /// Applies one arrow for each pair of draws to `strong`, the lanes in which each node is of the fitter type.
    /// Returns the work.
    #[inline(always)]
    fn apply<W: Words>(&mut self, draws: &[[u64; 2]], strong: &mut [Bits], log: &mut [Entry]) -> u64 {
        let reader = self.sliced.arrows.reader();
        let mut work = GROUP as u64;
        reader.look_up(draws, &mut self.arrows);
        let drawn = draws.iter().zip(&self.arrows);
        let Some(rivals) = &self.sliced.arrows.rivals else {
            if self.sliced.arrows.vary() || self.sliced.child_decides {
                for ((&pair, arrow), entry) in drawn.zip(log) {
                    let (parent, child, lanes) = reader.opened::<W>(arrow, pair);
                    let (neutral, reversed) = reader.own_neutral(pair);
                    // Where the two ends differ, the parent is of the favoured type just if the child is not.
                    let decider: W = strong[if self.sliced.child_decides { child } else { parent }].get();
                    let favoured = decider.xor(W::all_if(reversed != self.sliced.child_decides));
                    let offspring: W = strong[parent].get();
                    *entry = replace(&mut strong[child], offspring, lanes.and(favoured.or(neutral)));
                }
                return work;
            }
            for ((&pair, arrow), entry) in drawn.zip(log) {
                let (parent, child, lanes) = reader.opened::<W>(arrow, pair);
                let offspring: W = strong[parent].get();
                *entry = replace(&mut strong[child], offspring, lanes.and(offspring.or(reader.neutral(pair))));
            }
            return work;
        };
        for ((&pair, arrow), entry) in drawn.zip(log) {
            let (parent, child, lanes) = reader.opened::<W>(arrow, pair);
            let mut offspring: W = strong[parent].get();
            if arrow.may_have_rivals(pair) {
                work += rivals.each(
                    (parent, child, pair),
                    reader.patterns,
                    &mut self.stream,
                    #[inline(always)]
                    |rival, lanes: W, reversed| {
                        let rival: W = strong[rival].get();
                        offspring = if reversed {
                            rival.not_and(lanes).not_and(offspring)
                        } else {
                            offspring.or(lanes.and(rival))
                        };
                    },
                );
            }
            *entry = replace(&mut strong[child], offspring, lanes);
        }
        work
    }

    /// Places the first mutants in lanes that hold only residents.
    #[inline(always)]
    fn begin<W: Words>(&mut self, empty: W, strong: &mut [Bits], block: &mut Block) {
        if let Start::Nodes(nodes) = &self.sliced.process.start {
            for &node in nodes {
                strong[node as usize] = Bits::of(empty.xor(strong[node as usize].get()));
            }
        } else if let Some(first_mutant) = &self.sliced.first_mutant {
            for lane in lanes(empty) {
                strong[first_mutant.sample_only_row(self.stream.next_u64())].toggle(lane);
                block.work += NEW_RUN;
            }
        }
    }
}

#[inline(always)]
fn replace<W: Words>(child: &mut Bits, offspring: W, step: W) -> Entry {
    let flip = offspring.xor(child.get()).and(step);
    *child = Bits::of(flip.xor(child.get()));
    Entry { step: Bits::of(step), flip: Bits::of(flip) }
}

#[inline(always)]
fn lanes(set: impl Words) -> impl Iterator<Item = usize> {
    set.to_array().into_iter().enumerate().flat_map(|(word, bits)| members(bits).map(move |bit| 64 * word + bit))
}

/// The lanes in which mutants hold every node, or if not `timed` every node of the root; and those in which they hold
/// no node of the root.
#[inline(always)]
fn outcomes<W: Words>(strong: &[Bits], root: &[u32], resident: W, timed: bool) -> (W, W) {
    let mut all = W::splat(u64::MAX);
    let mut any = W::splat(0);
    let (fours, rest) = strong.as_chunks();
    for [a, b, c, d] in fours {
        let (a, b, c, d): (W, W, W, W) = (a.get(), b.get(), c.get(), d.get());
        all = all.and(a.and(b).and(c.and(d)));
        any = any.or(a.or(b).or(c.or(d)));
    }
    for node in rest {
        all = all.and(node.get());
        any = any.or(node.get());
    }
    if resident.to_array() != [0; 4] {
        (all, any) = (any.xor(resident), all.xor(resident));
    }
    if !root.is_empty() {
        let mut whole_root = W::splat(u64::MAX);
        any = W::splat(0);
        for &node in root {
            let mutant = resident.xor(strong[node as usize].get());
            whole_root = whole_root.and(mutant);
            any = any.or(mutant);
        }
        all = if timed { all } else { whole_root };
    }
    (all, any.xor(W::splat(u64::MAX)))
}
