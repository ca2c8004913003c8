//! 256 chains at once, with one bit for each at each node.
//!
//! Every arrow is drawn, whether or not a lineage waits for it, so this suits graphs that are well filled. Time goes by
//! the count of arrows, for which the bracket holds just as well, and the shares are sampled at even intervals.

use super::Segment;
use crate::numeric::simd::{Isa, VectorJob, Words, with_vectors};
use crate::random::arrows::{Arrow, Arrows};
use crate::random::draws::{Draws, GROUP, Seeds, seeds};
use crate::random::patterns::{Bits, LANES};
use crate::random::streams::Stream;
use crate::random::turns::Resumable;

/// The lanes of the upper and of the lower set at one node.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Cell(pub [Bits; 2]);

/// The arrows between two samples, for each node.
const SPACING: usize = 8;
/// The work of one turn, in arrows.
const SLICE: u64 = 1 << 14;

pub(super) fn cells_of(state: &[u8]) -> Vec<Cell> {
    let bits = |bytes: &[u8]| Bits(std::array::from_fn(|word| u64::from_le_bytes(bytes.as_chunks().0[word])));
    state.chunks_exact(size_of::<Cell>()).map(|cell| Cell([bits(cell), bits(&cell[size_of::<Bits>()..])])).collect()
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
        for word in self.cells.iter().flat_map(|cell| cell.0).flat_map(|bits| bits.0) {
            state.extend_from_slice(&word.to_le_bytes());
        }
        let all = (self.groups / self.between) as f64 * LANES as f64;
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
            bundle.work += bundle.apply::<I::Words>(arrows, draws.next());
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
        let mut start = [W::splat(0); 2];
        for &node in self.watched {
            let Cell([upper, lower]) = self.cells[node as usize];
            start = [start[0].or(upper.get()), start[1].or(lower.get())];
        }
        let start = Cell([Bits::of(start[0]), Bits::of(start[1])]);
        for (count, Cell([upper, lower])) in self.counts.iter_mut().zip(self.cells.iter().chain([&start])) {
            *count = [count[0] + upper.count(), count[1] + lower.count()];
        }
    }

    /// Follows one arrow backward for each pair of draws, and returns the work.
    #[inline(always)]
    fn apply<W: Words>(&mut self, arrows: &Arrows, draws: &[[u64; 2]]) -> u64 {
        let reader = arrows.reader();
        let cells = &mut self.cells[..];
        let mut work = GROUP as u64;
        let mut found = [Arrow::default(); GROUP];
        reader.look_up(draws, &mut found);
        let drawn = draws.iter().zip(&found);
        let Some(rivals) = &arrows.rivals else {
            let mut follow = inlined(
                #[inline(always)]
                |arrow, pair, neutral: W| {
                    let (parent, child, lanes) = reader.opened::<W>(arrow, pair);
                    let found = leave(&mut cells[child], lanes.and(neutral));
                    join(&mut cells[parent], found, lanes);
                },
            );
            if arrows.vary() {
                for (&pair, arrow) in drawn {
                    follow(arrow, pair, reader.own_neutral(pair).0);
                }
            } else {
                for (&pair, arrow) in drawn {
                    follow(arrow, pair, reader.neutral(pair));
                }
            }
            return work;
        };
        for (&pair, arrow) in drawn {
            let (parent, child, lanes) = reader.opened::<W>(arrow, pair);
            let found = leave(&mut cells[child], lanes);
            join(&mut cells[parent], found, lanes);
            if !arrow.may_have_rivals(pair) {
                continue;
            }
            work += rivals.each(
                (parent, child, pair),
                reader.patterns,
                &mut self.stream,
                #[inline(always)]
                |rival, own: W, _| {
                    join(&mut cells[rival], found, lanes.and(own));
                },
            );
        }
        work
    }
}

/// A closure can be marked for inlining only as an argument.
#[inline(always)]
fn inlined<F>(closure: F) -> F {
    closure
}

/// Empties a node in some lanes, and returns what was there in all.
#[inline(always)]
fn leave<W: Words>(cell: &mut Cell, lanes: W) -> [W; 2] {
    let found: [W; 2] = [cell.0[0].get(), cell.0[1].get()];
    cell.0 = [Bits::of(lanes.not_and(found[0])), Bits::of(lanes.not_and(found[1]))];
    found
}

#[inline(always)]
fn join<W: Words>(cell: &mut Cell, found: [W; 2], lanes: W) {
    cell.0 = [Bits::of(found[0].and(lanes).or(cell.0[0].get())), Bits::of(found[1].and(lanes).or(cell.0[1].get()))];
}
