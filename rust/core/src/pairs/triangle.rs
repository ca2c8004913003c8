//! The layout of a symmetric matrix: its upper triangle, in strips of whole tiles.

use std::sync::Mutex;

use crate::Result;
use crate::numeric::number::Real;
use crate::numeric::passes::{Pack, Sums, over};
use crate::numeric::vector::Vector;

/// The side of a tile.
pub(super) const SIDE: usize = 32;
pub(super) type Row<T> = [T; SIDE];

/// Strip J holds the columns of tile J, for every row down to the end of the diagonal tile, row after row.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub n: usize,
    pub strips: usize,
}

impl Shape {
    pub fn new(n: usize) -> Self {
        Self { n, strips: n.div_ceil(SIDE) }
    }

    /// The rows in all the strips before this one.
    #[inline(always)]
    pub fn rows_before(strip: usize) -> usize {
        SIDE * strip * (strip + 1) / 2
    }

    pub fn len(self) -> usize {
        SIDE * Self::rows_before(self.strips)
    }

    #[inline(always)]
    pub fn at(self, u: usize, v: usize) -> usize {
        let row = u.min(v);
        let column = u.max(v);
        SIDE * (Self::rows_before(column / SIDE) + row) + column % SIDE
    }

    /// Each u < v with its place, in the order of the places.
    pub fn pairs(self) -> impl Iterator<Item = (usize, usize, usize)> {
        (0..self.strips).flat_map(move |strip| {
            let columns = SIDE * strip..self.n.min(SIDE * (strip + 1));
            (0..columns.end)
                .flat_map(move |u| (columns.start.max(u + 1)..columns.end).map(move |v| (u, v, self.at(u, v))))
        })
    }

    /// A matrix with the given entries, and 0 on the diagonal. Must be called inside a pool.
    pub fn filled(self, entry: impl Fn(usize, usize) -> f64 + Sync) -> Result<Vector> {
        let mut vector = Vector::zeros(self.len())?;
        each_strip(
            self.split(&mut vector),
            || (),
            |(), strip, rows| {
                for (u, row) in rows.iter_mut().enumerate().take(self.n) {
                    let columns = (SIDE * strip..self.n).zip(row);
                    columns.filter(|&(v, _)| v != u).for_each(|(v, value)| *value = entry(u, v));
                }
            },
        );
        Ok(vector)
    }

    /// Calls `update(written, read)` on the entries of each place of the vectors. Must be called inside a pool.
    pub fn update<T: Real, const W: usize, const R: usize>(
        self,
        written: [&mut [T]; W],
        read: [&[T]; R],
        update: impl Fn(&mut [Pack<T>; W], [Pack<T>; R]) + Sync + Copy,
    ) {
        let mut strips = written.map(|vector| self.split(vector).into_iter());
        let items = (0..self.strips)
            .map(|_| strips.each_mut().map(|strips| strips.next().unwrap_or_default().as_flattened_mut()));
        each_strip(
            items,
            || (),
            |(), strip, written| {
                let read =
                    read.map(|vector| &vector[SIDE * Self::rows_before(strip)..SIDE * Self::rows_before(strip + 1)]);
                over(
                    written,
                    read,
                    0,
                    #[inline(always)]
                    move |_, written, read, _: &mut Sums<T, 0>| update(written, read),
                );
            },
        );
    }

    pub fn split<T>(self, values: &mut [T]) -> Vec<&mut [Row<T>]> {
        let mut rest = values.as_chunks_mut().0;
        (1..=self.strips).map(|tiles| rest.split_off_mut(..SIDE * tiles).expect("the length is the shape's")).collect()
    }
}

/// The results of `work(scratch, strip, its item)`, in order. Must be called inside a pool.
///
/// A strip always goes to the same thread, so that its part of every vector stays in one core's cache. Dealing them to
/// and fro evens out their lengths.
pub(super) fn each_strip<I: Send, S, R: Send>(
    items: impl IntoIterator<Item = I>,
    new_scratch: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, usize, I) -> R + Sync,
) -> Vec<R> {
    let items: Vec<Mutex<Option<I>>> = items.into_iter().map(|item| Mutex::new(Some(item))).collect();
    let shares = rayon::broadcast(|thread| {
        let round = 2 * thread.num_threads();
        let mut scratch = None;
        let is_own = |&(turn, _): &(usize, usize)| (turn % round).min(round - 1 - turn % round) == thread.index();
        let own = (0..items.len()).rev().enumerate().filter(is_own).filter_map(|(_, strip)| {
            let item = items[strip].lock().ok()?.take()?;
            Some((strip, work(scratch.get_or_insert_with(&new_scratch), strip, item)))
        });
        own.collect::<Vec<_>>()
    });
    let mut results: Vec<_> = shares.into_iter().flatten().collect();
    results.sort_unstable_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}

/// Calls `take(row, column, four)` with the transposed tile's entries from that column on.
#[inline(always)]
pub(super) fn transposed<T: Copy>(tile: &[Row<T>; SIDE], mut take: impl FnMut(usize, usize, [T; 4])) {
    for column in (0..SIDE).step_by(4) {
        for row in (0..SIDE).step_by(4) {
            let block: [[T; 4]; 4] = std::array::from_fn(|i| std::array::from_fn(|j| tile[column + i][row + j]));
            for (j, offset) in (0..4).zip(row..) {
                take(offset, column, [block[0][j], block[1][j], block[2][j], block[3][j]]);
            }
        }
    }
}
