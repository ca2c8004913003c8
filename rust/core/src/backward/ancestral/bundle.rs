//! 128 chains at once, with two bits for each at each node.
//!
//! Every arrow is drawn, whether or not a lineage waits for it, so this suits graphs that are well filled. Time goes by
//! the count of arrows, for which the bracket holds just as well, and the shares are sampled at even intervals.

use super::Segment;
use super::following::follow;
use crate::numeric::simd::{Isa, VectorJob, Words, with_vectors};
use crate::random::arrows::Arrows;
use crate::random::draws::{Draws, GROUP, Seeds, seeds};
use crate::random::patterns::{Bits, LANES};
use crate::random::streams::Stream;
use crate::random::turns::Resumable;

/// The number of chains in a bundle. Both sets of every chain then fit in one register. Most of the work is burn-in, so
/// a second register would cost more than it gains.
pub(super) const CHAINS: usize = LANES / 2;

/// The lanes of the upper set at one node, and then those of the lower.
pub(super) type Cell = [Bits; 1];

/// The arrows between two samples, for each node.
const SPACING: usize = 8;
/// The work of one turn, in arrows.
const SLICE: u64 = 1 << 14;

pub(super) fn cells_of(state: &[u8]) -> Vec<Cell> {
    let bits = |bytes: &[u8]| Bits(std::array::from_fn(|word| u64::from_le_bytes(bytes.as_chunks().0[word])));
    state.chunks_exact(size_of::<Cell>()).map(|cell| [bits(cell)]).collect()
}

/// A bundle on its way through a segment.
pub(super) struct Bundle<'a> {
    cells: Vec<Cell>,
    watched: &'a [u32],
    stream: Stream,
    seeds: Seeds,
    /// For each node and then the start, the lanes of each set that were there, summed over the samples.
    counts: Vec<[u64; 2]>,
    /// In groups of arrows: what is done, what lies between two samples, and the whole.
    done: u64,
    between: u64,
    groups: u64,
    work: u64,
}

impl<'a> Bundle<'a> {
    pub fn new(arrows: &Arrows, cells: Vec<Cell>, watched: &'a [u32], generations: f64, mut stream: Stream) -> Self {
        let n = cells.len();
        let least = generations * arrows.in_a_generation / GROUP as f64;
        let samples = (least / (SPACING * n).div_ceil(GROUP) as f64).ceil().max(1.0);
        let between = ((least / samples).ceil() as u64).max(1);
        let groups = between.saturating_mul(samples as u64);
        let counts = vec![[0; 2]; n + 1];
        Self { cells, watched, seeds: seeds(&mut stream), stream, counts, done: 0, between, groups, work: 0 }
    }
}

impl Resumable for Bundle<'_> {
    type Tables = Arrows;
    type Output = Vec<Segment>;

    fn turn(&mut self, arrows: &Arrows) -> Option<f64> {
        with_vectors(Slice(self, arrows));
        (self.done < self.groups).then(|| self.done as f64 / self.groups as f64)
    }

    fn end(self) -> Vec<Segment> {
        let mut state = Vec::with_capacity(size_of_val(&self.cells[..]));
        for word in self.cells.iter().flatten().flat_map(|bits| bits.0) {
            state.extend_from_slice(&word.to_le_bytes());
        }
        let all = (self.groups / self.between) as f64 * CHAINS as f64;
        let shares = self.counts.iter().map(|count| count.map(|lanes| lanes as f64 / all)).collect();
        vec![Segment { state, shares, draws: self.work }]
    }
}

struct Slice<'a, 'b>(&'a mut Bundle<'b>, &'a Arrows);

impl VectorJob for Slice<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self) {
        let Self(bundle, arrows) = self;
        let mut draws = Draws::<I::Words>::new(bundle.seeds);
        let due = bundle.work + SLICE;
        while bundle.done < bundle.groups && bundle.work < due {
            bundle.work += follow::<I::Words, 1, true>(arrows, draws.next(), &mut bundle.cells, &mut bundle.stream);
            bundle.done += 1;
            if bundle.done.is_multiple_of(bundle.between) {
                bundle.sample::<I::Words>();
            }
        }
        bundle.seeds = draws.seeds();
    }
}

impl Bundle<'_> {
    #[inline(always)]
    fn sample<W: Words>(&mut self) {
        let mut start = W::splat(0);
        for &node in self.watched {
            start = start.or(self.cells[node as usize][0].get());
        }
        for (count, [Bits(words)]) in self.counts.iter_mut().zip(self.cells.iter().chain([&[Bits::of(start)]])) {
            count[0] += u64::from(words[0].count_ones() + words[1].count_ones());
            count[1] += u64::from(words[2].count_ones() + words[3].count_ones());
        }
    }
}
