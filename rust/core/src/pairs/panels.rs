//! The two halves of a product, for one strip.
//!
//! The moves of the first lineage act on whole rows, so a panel of columns is gathered and worked on in the cache.
//! Those of the second give the transpose of that.

use super::triangle::{Row, SIDE, Shape, transposed};
use crate::numeric::simd::{Floats, Isa, Packed, VectorJob};

/// The moves of a lineage at each node, without self-loops. One of rate 0 makes their number even. Padding nodes have
/// none.
pub(super) struct Moves<T> {
    pub offsets: Vec<usize>,
    pub parents: Vec<(u32, T)>,
    /// Their total rate.
    pub leaving: Vec<T>,
    /// BiCGSTAB's fixed second vector is the product of two nodes' entries here: positive, and irregular.
    pub shadow: Vec<T>,
}

/// What a move adds to its pair's sum, times its rate.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Term {
    /// The value after the move.
    Value,
    /// The fall in the value, and the size of that.
    Difference,
    Size,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Aligned<T>(pub Row<T>);

/// For every pair in a strip's columns, the sum over the first lineage's moves.
pub(super) struct Spread<'a, T> {
    pub moves: &'a Moves<T>,
    pub term: Term,
    pub x: &'a [Row<T>],
    pub strip: usize,
    pub panel: &'a mut [Aligned<T>],
    /// The rows down to the end of the diagonal tile, and the rest.
    pub sums: [&'a mut [Row<T>]; 2],
}

impl<T: Packed> VectorJob for Spread<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self) {
        let (above, below) = self.panel.split_at_mut(self.sums[0].len());
        above.iter_mut().zip(&self.x[Shape::rows_before(self.strip)..]).for_each(|(row, values)| row.0 = *values);
        for (other, rows) in (self.strip + 1..).zip(below.as_chunks_mut::<SIDE>().0) {
            let tile = &self.x[Shape::rows_before(other)..].as_chunks().0[self.strip];
            transposed(
                tile,
                #[inline(always)]
                |row, column, four| rows[row].0[column..][..4].copy_from_slice(&four),
            );
        }
        match self.term {
            Term::Value => self.add_up::<T::Register<I>>(Term::Value),
            Term::Difference => self.add_up::<T::Register<I>>(Term::Difference),
            Term::Size => self.add_up::<T::Register<I>>(Term::Size),
        }
    }
}

impl<T: Packed> Spread<'_, T> {
    #[inline(always)]
    fn add_up<F: Floats<T>>(self, term: Term) {
        let panel = &*self.panel;
        let parents = &self.moves.parents[..];
        let [upper, lower] = self.sums;
        let ranges = self.moves.offsets.windows(2).zip(panel);
        for (row, (range, own)) in upper.iter_mut().chain(lower).zip(ranges) {
            // A row is eight registers of doubles, or four of singles. Those have two sets of sums, to keep eight
            // going.
            let own = T::arrays(&own.0);
            let mut sums = [F::from(0.0); 8];
            let second = own.len() % 8;
            for &[one, other] in parents[range[0]..range[1]].as_chunks().0 {
                add_move(&mut sums[..own.len()], own, &panel[one.0 as usize].0, one.1, term);
                add_move(&mut sums[second..], own, &panel[other.0 as usize].0, other.1, term);
            }
            for (register, array) in T::arrays_mut(row).iter_mut().enumerate() {
                *array = if second == 0 { sums[register] } else { sums[register] + sums[register + second] }.to_array();
            }
        }
    }
}

#[inline(always)]
fn add_move<T: Packed, F: Floats<T>>(sums: &mut [F], own: &[T::Array], after: &Row<T>, rate: T, term: Term) {
    for (register, after) in T::arrays(after).iter().enumerate() {
        let mut value = if term == Term::Value { F::load(after) } else { F::load(&own[register]) - F::load(after) };
        if term == Term::Size {
            let mut lanes = value.to_array();
            lanes.as_mut().iter_mut().for_each(|lane| *lane = lane.abs());
            value = F::load(&lanes);
        }
        sums[register] = value.mul_add(F::splat(rate), sums[register]);
    }
}

/// Adds the second lineage's sums to the first's in one strip.
pub(super) struct Fold<'a, T> {
    pub moves: &'a Moves<T>,
    /// The rows of every panel below its diagonal tile, last panel first.
    pub lower: &'a [Row<T>],
    pub shape: Shape,
    pub strip: usize,
    pub y: &'a mut [Row<T>],
    /// If given, each sum is then divided by its pair's rate and taken from x.
    pub x: Option<&'a [Row<T>]>,
}

/// The products x·y and y·y, those of x and of y with the fixed second vector, and the square of x times the rates.
pub(super) type Products = [f64; 5];

impl<T: Packed> VectorJob for Fold<'_, T> {
    type Output = Products;

    #[inline(always)]
    fn run<I: Isa>(self) -> Products {
        let (Self { moves, lower, shape, strip, y, x }, mut products) = (self, [0.0; 5]);
        for (other, tile) in y.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
            let own;
            let mirror = if other == strip {
                own = *tile;
                &own
            } else {
                &lower[Shape::rows_before(shape.strips - 2 - other)..].as_chunks().0[strip - other - 1]
            };
            transposed(
                mirror,
                #[inline(always)]
                |row, column, four| {
                    tile[row][column..][..4].iter_mut().zip(four).for_each(|(sum, more)| *sum = *sum + more);
                },
            );
            if other == strip {
                (0..SIDE).for_each(|node| tile[node][node] = T::default());
            }
            if let Some(x) = x {
                let x = &x[Shape::rows_before(strip)..].as_chunks().0[other];
                let parts = scale::<T, T::Register<I>>(moves, [SIDE * other, SIDE * strip], x, tile);
                for (product, part) in products.iter_mut().zip(parts) {
                    *product += part.to_array().as_mut().iter().map(|&lane| lane.into()).sum::<f64>();
                }
            }
        }
        products
    }
}

#[inline(always)]
fn scale<T: Packed, F: Floats<T>>(
    moves: &Moves<T>,
    [row, column]: [usize; 2],
    x: &[Row<T>; SIDE],
    y: &mut [Row<T>; SIDE],
) -> [F; 5] {
    let leaving = T::arrays(&moves.leaving[column..][..SIDE]);
    let shadow = T::arrays(&moves.shadow[column..][..SIDE]);
    let nodes = moves.leaving[row..][..SIDE].iter().zip(&moves.shadow[row..][..SIDE]);
    let [mut xy, mut yy, mut shadow_x, mut shadow_y, mut squares] = [F::from(0.0); 5];
    for ((x, y), (&own, &weight)) in x.iter().zip(y).zip(nodes) {
        for (register, (x, sum)) in T::arrays(x).iter().zip(T::arrays_mut(y)).enumerate() {
            let x = F::load(x);
            let rate = F::splat(own) + F::load(&leaving[register]);
            let y = x - F::load(sum).share_of(rate);
            let seen = F::splat(weight) * F::load(&shadow[register]);
            *sum = y.to_array();
            xy = x.mul_add(y, xy);
            yy = y.mul_add(y, yy);
            squares = (x * rate).mul_add(x * rate, squares);
            shadow_x = x.mul_add(seen, shadow_x);
            shadow_y = y.mul_add(seen, shadow_y);
        }
    }
    [xy, yy, shadow_x, shadow_y, squares]
}
