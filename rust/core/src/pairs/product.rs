//! Products with the matrix of the pair equations, which is never stored.
//!
//! The moves of the first lineage act on whole rows, so a panel of columns is gathered and worked on in the cache. Those
//! of the second give the transpose of that.

use rayon::prelude::*;

use super::triangle::{Row, SIDE, Shape, transposed};
use crate::numeric::number::Lanes;
use crate::numeric::simd::vectorised;
use crate::numeric::vector::Vector;
use crate::{Control, Graph, Result};

type Wide = Lanes<SIDE>;
type Four = Lanes<4>;

/// What the Krylov iteration needs to know about x and its image y.
#[derive(Clone, Copy, Default)]
pub(super) struct Dots {
    pub xy: f64,
    pub yy: f64,
    /// With the fixed second vector.
    pub shadow_x: f64,
    pub shadow_y: f64,
    /// The largest size of an entry of x, times its pair's rate.
    pub largest: f64,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned(Row);

pub(super) struct Product<'a> {
    pub shape: Shape,
    /// The moves of a lineage at each node, without self-loops, and their total rate. Padding nodes have none.
    offsets: Vec<usize>,
    moves: Vec<(u32, f64)>,
    pub leaving: Vec<f64>,
    /// The fixed second vector is the product of two nodes' entries here: positive, and irregular.
    shadow: Vec<f64>,
    /// The panels' rows below their diagonal tiles, last panel first.
    lower: Vector,
    control: &'a Control<'a>,
}

impl<'a> Product<'a> {
    pub fn new(parents: &Graph, control: &'a Control<'a>) -> Result<Self> {
        let shape = Shape::new(parents.n_nodes());
        let (mut offsets, mut moves, mut leaving) = (vec![0], Vec::new(), Vec::new());
        for node in 0..shape.n {
            let edges = parents.edge_range(node).map(|edge| (parents.targets()[edge], parents.weight(edge)));
            moves.extend(edges.filter(|edge| edge.0 as usize != node));
            leaving.push(moves[offsets[node]..].iter().fold(0.0, |sum, edge| sum + edge.1));
            offsets.push(moves.len());
        }
        let padded = SIDE * shape.strips;
        offsets.resize(padded + 1, moves.len());
        leaving.resize(padded, 1.0);
        let shadow = (0..padded).map(|node| 0.2 + (node as f64 * 0.618_033_988_749_895).fract()).collect();
        let lower = Vector::zeros(SIDE * Shape::rows_before(shape.strips - 1))?;
        Ok(Self { shape, offsets, moves, leaving, shadow, lower, control })
    }

    /// The equations applied to `x`, each divided by its pair's rate.
    pub fn scaled(&mut self, x: &[f64], y: &mut [f64]) -> Result<Dots> {
        self.spread(
            x,
            y,
            #[inline(always)]
            |rate, _, other| other * rate.into(),
        )?;
        let (x, this) = (x.as_chunks::<SIDE>().0, &*self);
        let parts = self.fold(
            y,
            #[inline(always)]
            |strip, first, tile, sums: &mut [Four; 5]| {
                let leaving = this.leaving[SIDE * strip..][..SIDE].as_chunks::<4>().0;
                let shadow = this.shadow[SIDE * strip..][..SIDE].as_chunks::<4>().0;
                let [mut xy, mut yy, mut shadow_x, mut shadow_y, mut largest] = *sums;
                for (u, row) in (first..).zip(tile) {
                    let (own, x) = (
                        Four::from(this.leaving[u] + f64::MIN_POSITIVE),
                        x[Shape::rows_before(strip) + u].as_chunks::<4>().0,
                    );
                    let (mut seen_x, mut seen_y) = (Four::from(0.0), Four::from(0.0));
                    for (four, sum) in row.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                        let (rate, x) = (own + Lanes(leaving[four]), Lanes(x[four]));
                        let y = x - Lanes(*sum) / rate;
                        *sum = y.0;
                        (xy, yy) = (xy + x * y, yy + y * y);
                        (seen_x, seen_y) = (seen_x + x * Lanes(shadow[four]), seen_y + y * Lanes(shadow[four]));
                        largest = largest.at_least((x * rate).zip(x, |size, _| size.abs()));
                    }
                    let weight = Four::from(this.shadow[u]);
                    (shadow_x, shadow_y) = (shadow_x + seen_x * weight, shadow_y + seen_y * weight);
                }
                *sums = [xy, yy, shadow_x, shadow_y, largest];
            },
        );
        let total = |which: usize| parts.iter().flat_map(|sums| sums[which].0).sum();
        let largest = parts.iter().flat_map(|sums| sums[4].0).fold(0.0, f64::max);
        Ok(Dots { xy: total(0), yy: total(1), shadow_x: total(2), shadow_y: total(3), largest })
    }

    /// The equations applied to `x`, as sums of differences, which stay accurate where x is large and smooth.
    pub fn differences(&mut self, x: &[f64], y: &mut [f64]) -> Result<()> {
        self.spread(
            x,
            y,
            #[inline(always)]
            |rate, own, other| (own - other) * rate.into(),
        )?;
        self.fold(y, |_, _, _, _: &mut [Four; 0]| ());
        Ok(())
    }

    /// The sizes of the terms in those sums, added up.
    pub fn sizes(&mut self, x: &[f64], y: &mut [f64]) -> Result<()> {
        self.spread(
            x,
            y,
            #[inline(always)]
            |rate, own, other| own.zip(other, |a, b| (a - b).abs()) * rate.into(),
        )?;
        self.fold(y, |_, _, _, _: &mut [Four; 0]| ());
        Ok(())
    }

    /// The number of terms that a node adds to each of its pairs' sums.
    pub fn terms(&self, node: usize) -> usize {
        self.offsets[node + 1] - self.offsets[node]
    }

    /// For every pair, the sum over the first lineage's moves of `term(rate, x there, x after the move)`. What lies in
    /// the upper triangle goes to `y`, and the rest to `self.lower`.
    fn spread(&mut self, x: &[f64], y: &mut [f64], term: impl Fn(f64, Wide, Wide) -> Wide + Sync) -> Result<()> {
        let Self { shape, offsets, moves, lower, control, .. } = self;
        let (x, rows) = (x.as_chunks::<SIDE>().0, SIDE * shape.strips);
        let mut lowers = Shape { n: 0, strips: shape.strips - 1 }.split(lower);
        lowers.reverse();
        lowers.push(&mut []);
        let panels = shape.split(y).into_par_iter().zip(lowers).enumerate();
        panels.try_for_each_init(
            || vec![Aligned([0.0; SIDE]); rows],
            |panel, (strip, (upper, lower))| {
                vectorised(
                    #[inline(always)]
                    || {
                        let (above, below) = panel.split_at_mut(upper.len());
                        above.iter_mut().zip(&x[Shape::rows_before(strip)..]).for_each(|(row, values)| row.0 = *values);
                        for (other, rows) in (strip + 1..).zip(below.as_chunks_mut::<SIDE>().0) {
                            let tile = &x[Shape::rows_before(other)..].as_chunks().0[strip];
                            transposed(
                                tile,
                                #[inline(always)]
                                |row, column, four| rows[row].0[column..][..4].copy_from_slice(&four),
                            );
                        }
                        let first_lower = upper.len();
                        for (first, part) in [(0, upper), (first_lower, lower)] {
                            for (u, row) in (first..).zip(part) {
                                let mut sum = Wide::from(0.0);
                                for &(parent, rate) in &moves[offsets[u]..offsets[u + 1]] {
                                    sum = sum + term(rate, Lanes(panel[u].0), Lanes(panel[parent as usize].0));
                                }
                                *row = sum.0;
                            }
                        }
                    },
                );
                control.checkpoint()
            },
        )
    }

    /// Adds the second lineage's sums to the first's in `y`, and hands each tile to `finish(strip, first row, tile, sums)`.
    fn fold<const S: usize>(
        &self,
        y: &mut [f64],
        finish: impl Fn(usize, usize, &mut [Row; SIDE], &mut [Four; S]) + Sync,
    ) -> Vec<[Four; S]> {
        let (lower, last) = (self.lower.as_chunks::<SIDE>().0, self.shape.strips - 1);
        let strips = self.shape.split(y).into_par_iter().enumerate().rev().with_max_len(1);
        let each = |(strip, rows): (usize, &mut [Row])| {
            vectorised(
                #[inline(always)]
                || {
                    let mut sums = [Four::from(0.0); S];
                    for (other, tile) in rows.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
                        let own;
                        let mirror = if other == strip {
                            own = *tile;
                            &own
                        } else {
                            &lower[Shape::rows_before(last - 1 - other)..].as_chunks().0[strip - other - 1]
                        };
                        transposed(
                            mirror,
                            #[inline(always)]
                            |row, column, four| {
                                tile[row][column..][..4].iter_mut().zip(four).for_each(|(sum, more)| *sum += more);
                            },
                        );
                        if other == strip {
                            (0..SIDE).for_each(|node| tile[node][node] = 0.0);
                        }
                        finish(strip, SIDE * other, tile, &mut sums);
                    }
                    sums
                },
            )
        };
        strips.map(each).collect()
    }
}
