//! The steps of 256 runs for a game, a mixture of rules, or recurrent mutation.
//!
//! A step is *proposed* as if every node had its best fitness, and the node that fitness acts on is then tested. Lanes
//! that fail do nothing if the rule only sets a rate. Otherwise they propose again, until each has made its step.

mod tables;

use super::steps::Entry;
use super::vetoes::Vetoes;
use crate::numeric::simd::Words;
use crate::random::alias::{Rows, Span};
use crate::random::arrows::leading;
use crate::random::draws::GROUP;
use crate::random::patterns::{Bits, Chance};
use crate::random::streams::{Dice, unit};
use crate::{Graph, Wide};

/// The work of a proposal that is not the plain copy of the hot loop, in arrows.
const PROPOSAL: u64 = 4;
/// After this many failed proposals it pays to look at all the parents of a vacancy.
const PATIENCE: usize = 2;
/// With more parents than this, looking at all costs more than further proposals do.
const MOST_SCANNED: usize = 64;
/// Looking at this many parents costs as much as one arrow.
const SCANNED_PER_ARROW: u64 = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// The parent is tested. If it fails, the step is another.
    Birth,
    /// The same, for a parent with no edge out. The step has no child.
    Barren,
    /// The child is tested. If it fails, the step is another.
    Death,
    /// The parent is tested. If it fails, the child gets another.
    Vacancy,
    /// The parent, which may be the child itself, is tested. If it fails, the child and its `rival` compete again.
    Comparison,
    /// The child has no edge in, and keeps its type.
    Untested,
}

#[derive(Clone, Copy)]
pub(super) struct Proposal {
    pub parent: u32,
    pub child: u32,
    /// In a comparison, the neighbour that the child looks at.
    rival: u32,
    pub kind: Kind,
    /// How many of the 256 lanes take it, on average.
    lanes: u8,
    /// A second draw whose leading bits are above this makes it a plain copy.
    plain_above: u16,
}

impl Proposal {
    #[inline(always)]
    pub fn tested(&self) -> usize {
        (if self.kind == Kind::Death { self.child } else { self.parent }) as usize
    }

    /// Whether the lanes in which it fails go on to another child.
    pub fn may_move(&self) -> bool {
        matches!(self.kind, Kind::Birth | Kind::Barren | Kind::Death)
    }
}

/// Where the outcome of a step goes.
pub(super) trait Target<W> {
    fn cells(&self) -> &[Bits];

    /// In these `lanes`, the rule gives the child the type `new`.
    fn write(&mut self, child: usize, new: W, lanes: W);
}

pub(super) struct Proposals {
    pub all: Vec<Proposal>,
    /// How often each comes in a lane. They add up to N.
    pub rates: Vec<f64>,
    /// Their distribution for any lane, and the sum of its rates.
    boosted: Rows,
    pub in_n_steps: f64,
    /// The number of proposals that are drawn, for any lane, in a unit of continuous time.
    pub in_a_generation: f64,
    /// If every proposal must become a step, the distribution of the births or deaths.
    pub moving: Option<Rows>,
    /// For each node, the distribution of the proposals for its vacancy.
    parents: Rows,
    vacancies: Vec<Span>,
    incoming: Graph,
    /// For comparisons, each node's best fitness.
    best: Vec<Wide>,
    pub vetoes: Vetoes,
}

impl Proposals {
    /// The proposal that a pair of draws stands for.
    #[inline(always)]
    pub fn drawn_by(&self, [first, _]: [u64; 2]) -> Proposal {
        self.all[self.boosted.sample_only_row(first)]
    }

    /// Takes a proposal to its end in some lanes. Returns those in which it became a step.
    #[inline(always)]
    pub fn complete<W: Words>(
        &self,
        (mut proposal, mut draw): (Proposal, u64),
        lanes: W,
        target: &mut impl Target<W>,
        dice: &mut Dice,
        work: &mut u64,
    ) -> W {
        let mut pending = lanes;
        let mut failures = 0;
        loop {
            *work += PROPOSAL;
            let failing = match proposal.kind {
                Kind::Untested => W::splat(0),
                _ => self.vetoes.failing(proposal.tested(), pending, draw, target.cells(), dice, work),
            };
            if proposal.kind != Kind::Barren {
                let new = target.cells()[proposal.parent as usize].get();
                target.write(proposal.child as usize, new, failing.not_and(pending));
            }
            pending = failing;
            failures += 1;
            if failures == PATIENCE {
                pending = self.settle_unanimous(proposal, pending, target, work);
            }
            if pending.to_array() == [0; 4] {
                return lanes;
            }
            proposal = match (proposal.kind, &self.moving) {
                (Kind::Vacancy, _) => {
                    self.all[self.parents.sample(self.vacancies[proposal.child as usize], dice.roll())]
                }
                (Kind::Comparison, _) => {
                    let [rival, child] = [proposal.rival, proposal.child].map(|node| self.best[node as usize]);
                    let copies = Wide::from(unit(dice.roll())) * (rival + child) < rival;
                    Proposal { parent: if copies { proposal.rival } else { proposal.child }, ..proposal }
                }
                (_, Some(moving)) => self.all[moving.sample_only_row(dice.roll())],
                (_, None) => return pending.not_and(lanes),
            };
            draw = dice.roll();
        }
    }

    /// Ends the step in those of the `pending` lanes in which all who compete for the child are of one type, since no
    /// test matters there. Those may be the very lanes that seldom pass. Returns the others.
    #[inline(always)]
    fn settle_unanimous<W: Words>(
        &self,
        proposal: Proposal,
        pending: W,
        target: &mut impl Target<W>,
        work: &mut u64,
    ) -> W {
        let child = proposal.child as usize;
        let mut all = W::splat(u64::MAX);
        let mut any = W::splat(0);
        let pair = [proposal.child, proposal.rival];
        let rivals = match proposal.kind {
            Kind::Vacancy => self.incoming.neighbours(child),
            Kind::Comparison => &pair[..],
            Kind::Birth | Kind::Barren | Kind::Death | Kind::Untested => return pending,
        };
        if rivals.len() > MOST_SCANNED {
            return pending;
        }
        for &rival in rivals {
            let kind: W = target.cells()[rival as usize].get();
            all = all.and(kind);
            any = any.or(kind);
        }
        *work += rivals.len() as u64 / SCANNED_PER_ARROW;
        let mixed = all.xor(any);
        target.write(child, all, mixed.not_and(pending));
        mixed.and(pending)
    }

    /// Makes a proposal for each pair of draws, and returns the work. Given the same draws, two populations meet the
    /// same proposals and the same mutations. `before` sees the population before each.
    #[inline(always)]
    pub fn apply<W: Words>(
        &self,
        draws: &[[u64; 2]],
        mutations: &impl Mutations<W>,
        strong: &mut [Bits],
        log: &mut [Entry],
        before: &mut impl Watcher<W>,
    ) -> u64 {
        let mut work = draws.len() as u64;
        // All are found before any is applied, so that their waits for memory overlap.
        let mut found = [self.all[0]; GROUP];
        for (proposal, &pair) in found.iter_mut().zip(draws) {
            *proposal = self.drawn_by(pair);
        }
        for (number, ((&[first, second], &proposal), entry)) in draws.iter().zip(&found).zip(log).enumerate() {
            before.see(number, strong, &mut work);
            let mut lanes: W = self.vetoes.patterns.subset(proposal.lanes.into(), second as u8);
            let (mutating, random) = mutations.at(number);
            let mut target = Applied { cells: strong, mutating, random, flips: W::splat(0) };
            if leading(second) > proposal.plain_above {
                target.write(proposal.child as usize, target.cells[proposal.parent as usize].get(), lanes);
            } else {
                lanes = self.complete((proposal, second), lanes, &mut target, &mut Dice(first ^ second), &mut work);
            }
            *entry = Entry { step: Bits::of(lanes), flip: Bits::of(target.flips) };
        }
        work
    }
}

/// Whoever looks at the population between the proposals of a group.
pub(super) trait Watcher<W> {
    fn see(&mut self, number: usize, strong: &[Bits], work: &mut u64);
}

pub(super) trait Mutations<W> {
    /// For the proposal with this number in its group, the lanes in which the child mutates, and their random types.
    fn at(&self, number: usize) -> (W, W);
}

/// No mutation, or no watcher.
pub(super) struct Nothing;

impl<W> Watcher<W> for Nothing {
    #[inline(always)]
    fn see(&mut self, _: usize, _: &[Bits], _: &mut u64) {}
}

impl<W: Words> Mutations<W> for Nothing {
    #[inline(always)]
    fn at(&self, _: usize) -> (W, W) {
        (W::splat(0), W::splat(0))
    }
}

/// Mutations at some chance and bias, from a further pair of draws for each proposal.
pub(super) struct Drawn<'a> {
    pub chance: Chance<'a>,
    pub bias: Chance<'a>,
    pub draws: &'a [[u64; 2]],
}

impl<W: Words> Mutations<W> for Drawn<'_> {
    #[inline(always)]
    fn at(&self, number: usize) -> (W, W) {
        let [first, second] = self.draws[number];
        (self.chance.subset(first), self.bias.subset(second))
    }
}

/// The population itself.
struct Applied<'a, W> {
    cells: &'a mut [Bits],
    mutating: W,
    random: W,
    flips: W,
}

impl<W: Words> Target<W> for Applied<'_, W> {
    #[inline(always)]
    fn cells(&self) -> &[Bits] {
        self.cells
    }

    #[inline(always)]
    fn write(&mut self, child: usize, new: W, lanes: W) {
        let old: W = self.cells[child].get();
        let flips = self.mutating.choose(self.random, new).xor(old).and(lanes);
        self.cells[child] = Bits::of(old.xor(flips));
        self.flips = self.flips.or(flips);
    }
}
