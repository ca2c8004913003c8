//! One block: batches of arrows, after each of which the ended runs are counted and their lanes refilled.

use rand::Rng;

use super::proposals::Nothing;
use super::steps::{Entry, Steps, outcomes};
use super::variate::Correction;
use super::{Block, Counted, Quota, Sliced};
use crate::forward::plain::Outcome;
use crate::numeric::room;
use crate::numeric::simd::{Isa, VectorJob, Words, with_vectors};
use crate::random::counters::Counters;
use crate::random::draws::{Draws, GROUP, Seeds, seeds};
use crate::random::patterns::{Bits, LANES, lanes};
use crate::random::streams::Stream;
use crate::random::tasks::{ARROWS_PER_CHECKPOINT, Meter};
use crate::{Result, Start};

/// The work of beginning a run, in arrows.
const NEW_RUN: u64 = 1;
/// The work of recording a fixation, in arrows.
const FIXATION: u64 = 8;
/// The work of finding the last node of a fixation, in arrows.
const LAST_NODE: u64 = 64;

pub(super) fn run(sliced: &Sliced, quota: Quota, stream: Stream, meter: &mut Meter) -> Result<Block> {
    with_vectors(Job { sliced, quota, stream, meter })
}

struct Job<'a, 'b> {
    sliced: &'a Sliced,
    quota: Quota,
    stream: Stream,
    meter: &'a mut Meter<'b>,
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
        // The draws behind each group of the log can be made again from these.
        let mut log_seeds = vec![Seeds::default(); if self.quota.keep_fixations { log.len() } else { 0 }];
        let mut block = Block::default();
        let mut counters = Counters::new();
        let mut fixations = 0;
        let mut reported = 0;
        let mut busy = W::splat(u64::MAX);
        let timed = sliced.counted != Counted::Nothing;
        let any_step = W::all_if(sliced.counted != Counted::Flips);
        let any_arrow = W::all_if(sliced.counted == Counted::Arrows);
        let mut correcting = match (&sliced.steps, &sliced.variate) {
            (Steps::Proposals(proposals), Some(variate)) => {
                Some((proposals, variate, Correction::new(proposals, variate, self.stream.next_u64())))
            }
            _ => None,
        };
        self.begin(busy, &mut strong, &mut block);
        while busy.to_array() != [0; 4] {
            for (number, group) in log.iter_mut().enumerate() {
                if let Some(seeds) = log_seeds.get_mut(number) {
                    *seeds = draws.seeds();
                }
                block.work += match &mut correcting {
                    Some((proposals, _, correction)) => {
                        proposals.apply::<W>(draws.next(), &Nothing, &mut strong, group, correction)
                    }
                    None => sliced.steps.apply::<W>(draws.next(), &mut strong, group, &mut self.stream),
                };
                if block.work >= reported + ARROWS_PER_CHECKPOINT {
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
            if self.quota.keep_fixations && fixations > before {
                self.keep_fixations(fixed, (&log, &log_seeds), &counters, &mut block);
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
        block.corrected = correcting.map(|(proposals, variate, correction)| {
            let of_strong = correction.sum * variate.spacing as f64 * variate.weight / proposals.in_n_steps;
            let of_mutants = if sliced.process.law.order.mutants_are_strong() { of_strong } else { -of_strong };
            block.runs as f64 * sliced.neutral_start + of_mutants
        });
        Ok(block)
    }

    /// Records the counted time and the last node of each run that has `fixed`.
    ///
    /// The last node is the child of the run's last flip in the log. The log does not name its nodes, so the draws of
    /// that group are made again.
    #[inline(always)]
    fn keep_fixations<W: Words>(
        &self,
        fixed: W,
        (log, log_seeds): (&[[Entry; GROUP]], &[Seeds]),
        counters: &Counters,
        block: &mut Block,
    ) {
        let mut unknown = fixed;
        for (group, &seeds) in log.iter().zip(log_seeds).rev() {
            let mut draws = None;
            for (index, entry) in group.iter().enumerate().rev() {
                let won = unknown.and(entry.flip.get());
                if won.to_array() == [0; 4] {
                    continue;
                }
                if draws.is_none() {
                    draws.insert(Draws::<W>::new(seeds)).next();
                }
                let pair = draws.as_ref().expect("they were just made").latest()[index];
                let node = self.sliced.steps.child_of(pair);
                block.fixations.extend(lanes(won).map(|lane| (counters.read(lane) as f64, node)));
                block.work += LAST_NODE;
                unknown = won.xor(unknown);
                if unknown.to_array() == [0; 4] {
                    return;
                }
            }
        }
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
