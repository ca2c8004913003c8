//! The steps of 256 runs, with one bit for each run at each node.

use super::proposals::{Nothing, Proposals};
use crate::model::law::End;
use crate::numeric::simd::Words;
use crate::random::arrows::{Arrow, Arrows};
use crate::random::draws::GROUP;
use crate::random::patterns::Bits;
use crate::random::streams::Stream;
use crate::{Contest, Control, Process, Result};

/// What an arrow did: the lanes in which it was a step, and those in which it changed a node.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub step: Bits,
    pub flip: Bits,
}

/// The faster arrows where they fit, and otherwise proposals.
pub(super) enum Steps {
    Arrows(Box<ArrowSteps>),
    Proposals(Box<Proposals>),
}

impl Steps {
    /// With `counts_steps`, the log tells in which lanes each arrow was a step.
    pub fn new(
        process: &Process,
        counts_steps: bool,
        arrows: impl FnOnce() -> Result<Arrows>,
        control: &Control,
    ) -> Result<Self> {
        if process.game().is_some() || process.partner.is_some() {
            return Ok(Self::Proposals(Box::new(Proposals::new(process, control)?)));
        }
        let law = process.law;
        let child_decides = counts_steps && law.always_copies && (law.first, law.contest) == (End::Child, Contest::Add);
        Ok(Self::Arrows(Box::new(ArrowSteps { arrows: arrows()?, child_decides, always_copies: law.always_copies })))
    }

    /// The child of the step that a pair of draws stands for. In a mixture of rules, some lanes may go on to another.
    pub fn child_of(&self, pair: [u64; 2]) -> u32 {
        match self {
            Self::Arrows(steps) => steps.arrows.reader().child_of(pair),
            Self::Proposals(proposals) => proposals.drawn_by(pair).child,
        }
    }

    /// The number of arrows or proposals that are drawn, for any lane, in a generation of the law.
    pub fn in_a_generation(&self) -> f64 {
        match self {
            Self::Arrows(steps) => steps.arrows.in_a_generation,
            Self::Proposals(proposals) => proposals.in_a_generation,
        }
    }

    /// Applies one arrow or proposal for each pair of draws, and returns the work.
    #[inline(always)]
    pub fn apply<W: Words>(
        &self,
        draws: &[[u64; 2]],
        strong: &mut [Bits],
        log: &mut [Entry],
        stream: &mut Stream,
    ) -> u64 {
        match self {
            Self::Arrows(steps) => steps.apply::<W>(draws, strong, log, stream),
            Self::Proposals(proposals) => proposals.apply::<W>(draws, &Nothing, strong, log, &mut Nothing),
        }
    }
}

pub(super) struct ArrowSteps {
    pub arrows: Arrows,
    /// Where pushes add, whether it is the child's type that decides if an arrow is a step.
    child_decides: bool,
    /// Whether every step copies a parent. If not, an arrow is a step in all of its lanes, also in those where the
    /// child keeps its type.
    always_copies: bool,
}

impl ArrowSteps {
    /// Applies one arrow for each pair of draws to `strong`, the lanes in which each node is of the fitter type.
    /// Returns the work.
    #[inline(always)]
    pub fn apply<W: Words>(
        &self,
        draws: &[[u64; 2]],
        strong: &mut [Bits],
        log: &mut [Entry],
        stream: &mut Stream,
    ) -> u64 {
        let reader = self.arrows.reader();
        let mut work = draws.len() as u64;
        let mut found = [Arrow::default(); GROUP];
        reader.look_up(draws, &mut found);
        let drawn = draws.iter().zip(&found);
        let steps_anyway = W::all_if(!self.always_copies);
        let Some(rivals) = &self.arrows.rivals else {
            if self.arrows.vary() || self.child_decides {
                for ((&pair, arrow), entry) in drawn.zip(log) {
                    let (parent, child, lanes) = reader.opened::<W>(arrow, pair);
                    let (neutral, reversed) = reader.own_neutral(pair);
                    // Where the two ends differ, the parent is of the favoured type just if the child is not.
                    let decider: W = strong[if self.child_decides { child } else { parent }].get();
                    let favoured = decider.xor(W::all_if(reversed != self.child_decides));
                    let offspring: W = strong[parent].get();
                    *entry = replace(&mut strong[child], offspring, lanes, favoured.or(neutral), steps_anyway);
                }
                return work;
            }
            for ((&pair, arrow), entry) in drawn.zip(log) {
                let (parent, child, lanes) = reader.opened::<W>(arrow, pair);
                let offspring: W = strong[parent].get();
                *entry =
                    replace(&mut strong[child], offspring, lanes, offspring.or(reader.neutral(pair)), steps_anyway);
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
                    stream,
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
            *entry = replace(&mut strong[child], offspring, lanes, lanes, steps_anyway);
        }
        work
    }
}

/// The child takes the type of the `offspring` in those of an arrow's `lanes` in which it `copies`. The arrow counts as
/// a step in those lanes, and also in its lanes that are set in `steps_anyway`.
#[inline(always)]
fn replace<W: Words>(child: &mut Bits, offspring: W, lanes: W, copies: W, steps_anyway: W) -> Entry {
    let flip = offspring.xor(child.get()).and(lanes.and(copies));
    *child = Bits::of(flip.xor(child.get()));
    Entry { step: Bits::of(lanes.and(copies.or(steps_anyway))), flip: Bits::of(flip) }
}

/// The lanes in which mutants hold every node, or if not `timed` every node of the root; and those in which they hold
/// no node of the root.
#[inline(always)]
pub(super) fn outcomes<W: Words>(strong: &[Bits], root: &[u32], resident: W, timed: bool) -> (W, W) {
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
