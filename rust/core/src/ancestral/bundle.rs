//! 256 chains at once, with one bit for each at each node.
//!
//! Every arrow is drawn, whether or not a lineage waits for it, so this suits graphs that are well filled. Time goes by
//! the count of arrows, for which the bracket holds just as well, and the shares are sampled at even intervals.

use super::Stretch;
use crate::Result;
use crate::numeric::room;
use crate::numeric::simd::{Isa, VectorJob, Words};
use crate::sampling::arrows::{Arrows, Draws, GROUP};
use crate::sampling::patterns::{Bits, LANES};
use crate::sampling::streams::Stream;
use crate::sampling::tasks::Meter;

/// The lanes of the upper and of the lower set at one node.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Cell(pub [Bits; 2]);

/// The arrows between two samples, for each node.
const SPACING: usize = 8;

pub(super) fn cells_of(marks: &[u8]) -> Vec<Cell> {
    let bits = |bytes: &[u8]| Bits(std::array::from_fn(|word| u64::from_le_bytes(bytes.as_chunks().0[word])));
    marks.chunks_exact(size_of::<Cell>()).map(|cell| Cell([bits(cell), bits(&cell[size_of::<Bits>()..])])).collect()
}

pub(super) struct Bundle<'a, 'b> {
    pub arrows: &'a Arrows,
    pub cells: Vec<Cell>,
    pub watched: &'a [u32],
    pub sweeps: f64,
    pub stream: Stream,
    pub meter: &'a mut Meter<'b>,
}

impl VectorJob for Bundle<'_, '_> {
    type Output = Result<Stretch>;

    #[inline(always)]
    fn run<I: Isa>(mut self) -> Result<Stretch> {
        let (n, groups) = (self.cells.len(), self.sweeps * self.arrows.in_a_sweep / GROUP as f64);
        room::require(n * (size_of::<Cell>() + 32))?;
        let samples = (groups / (SPACING * n).div_ceil(GROUP) as f64).ceil();
        let (between, mut work) = ((groups / samples).ceil() as u64, 0);
        let (mut draws, mut counts) = (Draws::<I::Words>::new(&mut self.stream), vec![[0u64; 2]; n + 1]);
        let mut due = 0;
        for sample in 0..samples as u64 {
            for _ in 0..between {
                work += self.apply::<I::Words>(draws.next());
                if work >= due {
                    due = work + (1 << 17);
                    self.meter.reach(sample as f64 / samples)?;
                }
            }
            let mut start = [I::Words::splat(0); 2];
            for &node in self.watched {
                let Cell([upper, lower]) = self.cells[node as usize];
                start = [start[0].or(upper.get()), start[1].or(lower.get())];
            }
            let start = Cell([Bits::of(start[0]), Bits::of(start[1])]);
            for (count, Cell([upper, lower])) in counts.iter_mut().zip(self.cells.iter().chain([&start])) {
                *count = [count[0] + upper.count(), count[1] + lower.count()];
            }
        }
        let words = self.cells.iter().flat_map(|cell| cell.0).flat_map(|bits| bits.0);
        let shares = counts.iter().map(|count| count.map(|lanes| lanes as f64 / (samples * LANES as f64))).collect();
        Ok(Stretch { marks: words.flat_map(u64::to_le_bytes).collect(), shares, draws: work })
    }
}

impl Bundle<'_, '_> {
    /// Follows one arrow backward for each pair of draws, and returns the work.
    #[inline(always)]
    fn apply<W: Words>(&mut self, draws: &[[u64; 2]]) -> u64 {
        let (reader, cells, mut work) = (self.arrows.reader(), &mut self.cells[..], GROUP as u64);
        let Some(rivals) = &self.arrows.rivals else {
            for &pair in draws {
                let (parent, child, lanes) = reader.arrow::<W>(pair);
                let found = leave(&mut cells[child], lanes.and(reader.neutral(pair)));
                join(&mut cells[parent], found, lanes);
            }
            return work;
        };
        for &pair in draws {
            let (parent, child, lanes) = reader.arrow::<W>(pair);
            let found = leave(&mut cells[child], lanes);
            join(&mut cells[parent], found, lanes);
            work += rivals.each(
                (child, pair),
                reader.patterns,
                &mut self.stream,
                #[inline(always)]
                |rival, own: W| {
                    join(&mut cells[rival], found, lanes.and(own));
                },
            );
        }
        work
    }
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
