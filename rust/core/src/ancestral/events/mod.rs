//! Single chains, event by event.

mod batches;
mod stages;

use std::hint::black_box;

use rand::Rng;
use rand_distr::{Distribution, Exp1};

use super::Stretch;
use super::lineages::{Clock, Lineages};
use super::rates::Rates;
use crate::Contest;
use crate::model::law::Law;
use crate::numeric::simd::{Isa, VectorJob, Words, with_vectors};
use crate::sampling::streams::{Stream, threshold, unit};
use crate::sampling::turns::Resumable;

/// The draws in one turn.
const SLICE: u64 = 1 << 11;
/// A graph of this many nodes is too large for the cache.
pub(super) const BEYOND_CACHE: usize = 1 << 15;

/// The most chains that one thread runs abreast.
pub(super) const ABREAST: usize = 3;

/// A few chains on their way through a stretch.
pub(super) struct Events {
    odds: Odds,
    walks: Vec<Walk>,
}

impl Events {
    pub fn new(law: Law, rates: &Rates, states: impl Iterator<Item = (Lineages, Stream)>, sweeps: f64) -> Self {
        let (contest, r) = (law.contest, law.advantage());
        let odds = Odds { contest, r, neutral: threshold(1.0 / r), pace: 1.0 / (sweeps * rates.tick) };
        let walk = |(lineages, stream)| Walk { lineages, stream, clock: Clock::default(), draws: 0, going: true };
        Self { odds, walks: states.map(walk).collect() }
    }
}

impl Resumable for Events {
    type Tables = Rates;
    type Output = Vec<Stretch>;

    fn turn(&mut self, rates: &Rates) -> Option<f64> {
        let mut going = self.walks.iter_mut().filter(|walk| walk.going);
        match [going.next(), going.next(), going.next()] {
            [Some(a), Some(b), Some(c)] => with_vectors(Slice(self.odds, rates, [a, b, c])),
            [Some(a), Some(b), _] => with_vectors(Slice(self.odds, rates, [a, b])),
            [Some(a), ..] => with_vectors(Slice(self.odds, rates, [a])),
            _ => {}
        }
        let done = self.walks.iter().map(|walk| if walk.going { walk.clock.share() } else { 1.0 });
        self.walks.iter().any(|walk| walk.going).then(|| done.sum::<f64>() / self.walks.len() as f64)
    }

    fn end(self) -> Vec<Stretch> {
        let stretch = |walk: Walk| {
            let (marks, shares) = walk.lineages.end();
            Stretch { marks, shares, draws: walk.draws }
        };
        self.walks.into_iter().map(stretch).collect()
    }
}

#[derive(Clone, Copy)]
struct Odds {
    contest: Contest,
    r: f64,
    /// A draw below this has the probability 1/r.
    neutral: u64,
    /// The share of the stretch that passes in the mean wait for one tick.
    pace: f64,
}

/// A chain between two slices. It shares no cache line with what another thread writes.
#[repr(align(128))]
struct Walk {
    lineages: Lineages,
    stream: Stream,
    clock: Clock,
    draws: u64,
    /// Whether the stretch goes on.
    going: bool,
}

/// A slice of draws for each of a few chains. It ends early when one of them does.
struct Slice<'a, const K: usize>(Odds, &'a Rates, [&'a mut Walk; K]);

impl<const K: usize> VectorJob for Slice<'_, K> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self) {
        // This aligns the frame. Otherwise a spilled sum may lie across two pages, which costs an eighth of the speed.
        black_box(&I::Words::splat(0));
        let Self(odds, rates, mut walks) = self;
        let mut chains = walks.each_mut().map(|Walk { lineages, stream, clock, draws, .. }| Chain {
            odds,
            rates,
            lineages,
            stream: stream.clone(),
            clock: *clock,
            draws: *draws,
            going: true,
        });
        match (odds.contest, rates.registers()) {
            _ if K == 1 && chains[0].is_worth_batching() => chains[0].going = chains[0].batches(),
            (Contest::Compete, _) => stages::competing(&mut chains),
            (Contest::Add, 1) => stages::adding::<I::Words, 1, K>(&mut chains),
            (Contest::Add, 2) => stages::adding::<I::Words, 2, K>(&mut chains),
            (Contest::Add, 4) => stages::adding::<I::Words, 4, K>(&mut chains),
            (Contest::Add, 7) => stages::adding::<I::Words, 7, K>(&mut chains),
            (Contest::Add, _) => stages::adding::<I::Words, 16, K>(&mut chains),
        }
        let ends = chains.map(|chain| (chain.stream, chain.clock, chain.draws, chain.going));
        for (walk, end) in walks.into_iter().zip(ends) {
            (walk.stream, walk.clock, walk.draws, walk.going) = end;
        }
    }
}

/// A chain within a slice. It is a copy that nothing else can reach, and so is kept in registers.
struct Chain<'a> {
    odds: Odds,
    rates: &'a Rates,
    lineages: &'a mut Lineages,
    stream: Stream,
    clock: Clock,
    draws: u64,
    going: bool,
}

impl Chain<'_> {
    /// Waits for the next draw at a rate of so many ticks, and says whether it falls within the stretch.
    #[inline(always)]
    fn wait(&mut self, ticks: u64) -> bool {
        let length: f64 = Exp1.sample(&mut self.stream);
        self.draws += 1;
        self.clock.wait(length * self.odds.pace / ticks as i64 as f64)
    }

    /// Where pushes add, a lineage puts one on a parent, and with probability 1/r leaves its node. Returns the class
    /// that gained a lineage, if any did, and whether this one left.
    #[inline(always)]
    fn branch(&mut self, class: usize, (slot, node): (usize, usize), parent: usize) -> ((usize, bool), bool) {
        let leaves = (self.stream.next_u64() < self.odds.neutral) & (parent != node);
        let gained = self.lineages.put(parent, self.lineages.mark(node), self.clock);
        self.lineages.take(leaves, class, (slot, node), self.clock);
        (gained, leaves)
    }

    /// Where parents compete, it leaves, and puts one on each of a geometric number of parents, r on average.
    #[inline(always)]
    fn scatter(&mut self, (slot, node): (usize, usize), first_parent: usize) {
        let (rates, mark, clock) = (self.rates, self.lineages.mark(node), self.clock);
        self.lineages.take(true, 0, (slot, node), clock);
        self.lineages.put(first_parent, mark, clock);
        let row = rates.rows[node];
        if self.odds.r < 2.0 * f64::from(row.len) + 1.0 {
            while self.stream.next_u64() >= self.odds.neutral {
                self.lineages.put(rates.parents.sample(row, self.stream.next_u64()), mark, clock);
                self.draws += 1;
            }
        } else if let Some(incoming) = &rates.incoming {
            // A geometric number is a Poisson number with an exponential mean, given which edges are independent.
            let length: f64 = Exp1.sample(&mut self.stream);
            for edge in incoming.edge_range(node) {
                if unit(self.stream.next_u64()) < -(-(self.odds.r - 1.0) * length * incoming.weight(edge)).exp_m1() {
                    self.lineages.put(incoming.targets()[edge] as usize, mark, clock);
                }
            }
            self.draws += u64::from(row.len);
        }
    }
}
