//! The layout of a symmetric matrix: its upper triangle, in strips of whole tiles.

use rayon::prelude::*;

use crate::Result;
use crate::numeric::vector::Vector;

/// The side of a tile.
pub(super) const SIDE: usize = 32;
pub(super) type Row = [f64; SIDE];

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
        let (row, column) = (u.min(v), u.max(v));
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
        self.split(&mut vector).into_par_iter().enumerate().for_each(|(strip, rows)| {
            for (u, row) in rows.iter_mut().enumerate().take(self.n) {
                let columns = (SIDE * strip..self.n).zip(row);
                columns.filter(|&(v, _)| v != u).for_each(|(v, value)| *value = entry(u, v));
            }
        });
        Ok(vector)
    }

    pub fn split(self, values: &mut [f64]) -> Vec<&mut [Row]> {
        let mut rest = values.as_chunks_mut().0;
        (1..=self.strips).map(|tiles| rest.split_off_mut(..SIDE * tiles).expect("the length is the shape's")).collect()
    }
}

/// Calls `take(row, column, four)` with the transposed tile's entries from that column on.
#[inline(always)]
pub(super) fn transposed(tile: &[Row; SIDE], mut take: impl FnMut(usize, usize, [f64; 4])) {
    for column in (0..SIDE).step_by(4) {
        for row in (0..SIDE).step_by(4) {
            let block: [[f64; 4]; 4] = std::array::from_fn(|i| std::array::from_fn(|j| tile[column + i][row + j]));
            for (j, offset) in (0..4).zip(row..) {
                take(offset, column, [block[0][j], block[1][j], block[2][j], block[3][j]]);
            }
        }
    }
}
