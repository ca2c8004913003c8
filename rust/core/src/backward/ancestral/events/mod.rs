//! Single chains, event by event.

mod batches;
mod contests;
mod dice;
mod stages;
mod untimed;

use std::array::from_fn;
use std::hint::black_box;

use rand::Rng;
use rand_distr::{Distribution, Exp1};

use self::contests::{Adding, Competing};
use super::Segment;
use super::lineages::{Clock, Lineages};
use super::rates::{Rates, SELECTIVE};
use super::slots::{Picked, Slots};
use crate::numeric::simd::{Isa, VectorJob, Words, with_vectors};
use crate::random::alias::Span;
use crate::random::draws::{Seeds, seeds};
use crate::random::rivals::MOST_DRAWN_PER_EDGE;
use crate::random::streams::{Stream, threshold, unit};
use crate::random::turns::Resumable;
use crate::{Contest, Process};

/// The draws in one turn.
const SLICE: u64 = 1 << 11;
/// A graph of this many nodes is too large for the cache.
const BEYOND_CACHE: usize = 1 << 13;

/// The most chains that one thread runs abreast.
pub(crate) const ABREAST: usize = 4;

/// A set of lineages, and whatever is recorded as they move.
pub(crate) trait Ledger {
    /// What a lineage hands on to those that it puts on its parents.
    type Membership: Copy;

    /// Whether it needs the time of each event.
    const TIMED: bool = true;

    fn slots(&self) -> &Slots;

    /// Brings what is kept about a node into the cache.
    fn prefetch<W: Words>(&self, node: usize);

    /// The present state stands for a share of the segment: exactly if the ledger is timed, and otherwise on average.
    fn stay(&mut self, _share: f64) {}

    /// Where pushes add, a lineage puts one on a parent, and leaves its node if the arrow is neutral. With that comes a
    /// spare random byte. Returns the parent's class and whether the parent was empty, and whether the lineage left.
    fn branch(
        &mut self,
        class: usize,
        picked: Picked,
        parent: usize,
        neutral: (bool, u8),
        clock: Clock,
    ) -> ((usize, bool), bool);

    /// Where parents compete, a lineage leaves its node, and then settles on one parent or several.
    fn vacate(&mut self, picked: Picked, clock: Clock) -> Self::Membership;

    /// Returns false if the parent served only some lanes, so that another must be drawn in its place.
    fn settle(&mut self, parent: usize, membership: Self::Membership, clock: Clock) -> bool;
}

/// A few chains on their way through a segment.
pub(super) struct Events {
    odds: Odds,
    walks: Vec<Walk<Lineages>>,
}

impl Events {
    pub fn new(
        process: &Process,
        rates: &Rates,
        states: impl Iterator<Item = (Lineages, Stream)>,
        generations: f64,
    ) -> Self {
        let walks = states.map(|(lineages, stream)| Walk::new(lineages, rates, stream)).collect();
        Self { odds: Odds::new(process, rates, generations), walks }
    }
}

impl Resumable for Events {
    type Tables = Rates;
    type Output = Vec<Segment>;

    fn turn(&mut self, rates: &Rates) -> Option<f64> {
        Walk::slice(self.walks.iter_mut(), self.odds, rates);
        let done = self.walks.iter().map(|walk| if walk.going { walk.clock.share() } else { 1.0 });
        self.walks.iter().any(|walk| walk.going).then(|| done.sum::<f64>() / self.walks.len() as f64)
    }

    fn end(self) -> Vec<Segment> {
        let segment = |walk: Walk<Lineages>| {
            let (state, shares) = walk.ledger.end();
            Segment { state, shares, draws: walk.draws }
        };
        self.walks.into_iter().map(segment).collect()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Odds {
    contest: Contest,
    /// What the weights of [`Rates::incoming`] are multiplied by: r − 1, or 1 if fitness varies.
    further: f64,
    /// A draw below this has the probability 1/r. If fitness varies, every draw is.
    neutral: u64,
    /// The share of the segment that passes in the mean wait for one tick.
    pace: f64,
}

impl Odds {
    /// For a segment that lasts the given `generations`.
    pub fn new(process: &Process, rates: &Rates, generations: f64) -> Self {
        let r = process.law.advantage();
        let (further, neutral) = if process.varies() { (1.0, u64::MAX) } else { (r - 1.0, threshold(1.0 / r)) };
        Self { contest: process.law.contest, further, neutral, pace: 1.0 / (generations * rates.tick) }
    }
}

/// A chain between two slices. It shares no cache line with what another thread writes.
#[derive(Clone)]
#[repr(align(128))]
pub(crate) struct Walk<L> {
    pub ledger: L,
    stream: Stream,
    /// For the event loop: the state of its dice, and each node's next parent, with a spare place after those.
    seeds: Seeds,
    next_parents: Vec<u32>,
    clock: Clock,
    draws: u64,
    /// Whether the segment goes on.
    pub going: bool,
    /// On a large graph it goes alone and draws in batches, until that no longer pays.
    in_batches: bool,
}

impl<L: Ledger> Walk<L> {
    pub fn new(ledger: L, rates: &Rates, mut stream: Stream) -> Self {
        Self {
            ledger,
            seeds: seeds(&mut stream),
            next_parents: Vec::new(),
            stream,
            clock: Clock::default(),
            draws: 0,
            going: true,
            in_batches: rates.rows.len() >= BEYOND_CACHE,
        }
    }

    /// Makes a slice of draws for up to [`ABREAST`] walks, and returns their number. It is `None` if none is going.
    pub fn slice<'a>(walks: impl Iterator<Item = &'a mut Self>, odds: Odds, rates: &Rates) -> Option<u64>
    where
        L: 'a,
    {
        let mut going = walks.filter(|walk| walk.going);
        let mut company = from_fn::<_, ABREAST, _>(|_| going.next());
        // Batches and company both hide the waits for memory, and a chain takes only one of them.
        if let Some(alone) = company.iter_mut().find_map(|walk| walk.take_if(|walk| walk.in_batches)) {
            company = [Some(alone), None, None, None];
        }
        Some(match company {
            [Some(a), Some(b), Some(c), Some(d)] => with_vectors(Slice(odds, rates, [a, b, c, d])),
            [Some(a), Some(b), Some(c), _] => with_vectors(Slice(odds, rates, [a, b, c])),
            [Some(a), Some(b), ..] => with_vectors(Slice(odds, rates, [a, b])),
            [first, ..] => with_vectors(Slice(odds, rates, [first?])),
        })
    }
}

/// A slice of draws for each of a few chains. It ends early when one of them does.
struct Slice<'a, L, const K: usize>(Odds, &'a Rates, [&'a mut Walk<L>; K]);

impl<L: Ledger, const K: usize> VectorJob for Slice<'_, L, K> {
    /// The draws.
    type Output = u64;

    #[inline(always)]
    fn run<I: Isa>(self) -> u64 {
        // This aligns the frame. Otherwise a spilled sum may lie across two pages, which costs an eighth of the speed.
        black_box(&I::Words::splat(0));
        let Self(odds, rates, mut walks) = self;
        let in_batches = K == 1 && walks[0].in_batches;
        let in_spells = odds.contest == Contest::Compete && !L::TIMED;
        for walk in walks.iter_mut().filter(|walk| !in_batches && !in_spells && walk.next_parents.is_empty()) {
            let parents = rates.rows.iter().map(|&row| rates.parents.sample(row, walk.stream.next_u64()) as u32);
            walk.next_parents = parents.chain([0]).collect();
        }
        let mut chains = walks.each_mut().map(|Walk { ledger, stream, seeds, next_parents, clock, .. }| Chain {
            seeds,
            next_parents,
            odds,
            rates,
            ledger,
            stream: stream.clone(),
            clock: *clock,
            draws: 0,
            going: true,
        });
        let mut batches_paid = false;
        match (odds.contest, rates.registers()) {
            _ if in_spells => {
                assert!(K == 1, "spells are made alone");
                chains[0].going = chains[0].spells();
            }
            _ if in_batches => batches_paid = chains[0].batches::<I::Words>(),
            (Contest::Compete, _) => stages::slice::<I::Words, L, Competing, K>(&mut chains),
            (Contest::Add, 1) => stages::slice::<I::Words, L, Adding<I::Words, 1>, K>(&mut chains),
            (Contest::Add, 2) => stages::slice::<I::Words, L, Adding<I::Words, 2>, K>(&mut chains),
            (Contest::Add, 4) => stages::slice::<I::Words, L, Adding<I::Words, 4>, K>(&mut chains),
            (Contest::Add, 7) => stages::slice::<I::Words, L, Adding<I::Words, 7>, K>(&mut chains),
            (Contest::Add, _) => stages::slice::<I::Words, L, Adding<I::Words, 16>, K>(&mut chains),
        }
        let ends = chains.map(|chain| (chain.stream, chain.clock, chain.going, chain.draws));
        let mut all = 0;
        for (walk, (stream, clock, going, draws)) in walks.into_iter().zip(ends) {
            walk.stream = stream;
            walk.clock = clock;
            walk.going = going;
            walk.in_batches = batches_paid;
            walk.draws += draws;
            all += draws;
        }
        all
    }
}

/// A chain within a slice. It is a copy that nothing else can reach, and so is kept in registers.
struct Chain<'a, L> {
    odds: Odds,
    rates: &'a Rates,
    ledger: &'a mut L,
    seeds: &'a mut Seeds,
    next_parents: &'a mut [u32],
    stream: Stream,
    clock: Clock,
    /// The draws made in this slice.
    draws: u64,
    going: bool,
}

impl<L: Ledger> Chain<'_, L> {
    /// Where pushes add, an arrow is neutral with probability 1/r, or if fitness varies, unless it is marked.
    #[inline(always)]
    fn branch(&mut self, class: usize, picked: Picked, parent: usize, draw: u64) -> ((usize, bool), bool) {
        let neutral = (draw < self.odds.neutral) & (parent & SELECTIVE == 0);
        self.ledger.branch(class, picked, parent & !SELECTIVE, (neutral, draw as u8), self.clock)
    }

    #[inline(always)]
    fn settle(&mut self, mut parent: usize, row: Span, membership: L::Membership) {
        while !self.ledger.settle(parent, membership, self.clock) {
            parent = self.rates.parents.sample(row, self.stream.next_u64());
            self.draws += 1;
        }
    }

    /// Where parents compete, a lineage leaves, and puts one on each of a geometric number of parents, r on average.
    #[inline(always)]
    fn scatter(&mut self, picked: Picked, first_parent: usize, mut draw: u64) {
        let rates = self.rates;
        let node = picked.1;
        let clock = self.clock;
        let membership = self.ledger.vacate(picked, clock);
        let row = rates.rows[node];
        self.settle(first_parent, row, membership);
        let (last, row, are_few) = match rates.further.get(node) {
            Some(&(last, row)) => (last, row, last > 0),
            None => (self.odds.neutral, row, self.odds.further < MOST_DRAWN_PER_EDGE * f64::from(row.len)),
        };
        if are_few {
            while draw >= last {
                let parent = rates.parents.sample(row, self.stream.next_u64());
                self.settle(parent, row, membership);
                draw = self.stream.next_u64();
                self.draws += 1;
            }
        } else if let Some(incoming) = &rates.incoming {
            // A geometric number is a Poisson number with an exponential mean, given which edges are independent.
            let length: f64 = Exp1.sample(&mut self.stream);
            for edge in incoming.edge_range(node) {
                if unit(self.stream.next_u64()) < -(-self.odds.further * length * incoming.weight(edge)).exp_m1() {
                    self.ledger.settle(incoming.targets()[edge] as usize, membership, clock);
                }
            }
            self.draws += u64::from(row.len);
        }
    }
}
