//! Products with the matrix of the pair equations, which is never stored.

use super::panels::{Aligned, Fold, Moves, Products, Spread, Term};
use super::triangle::{SIDE, Shape, each_strip};
use crate::numeric::simd::{Packed, vectorised, with_vectors};
use crate::numeric::vector::Vector;
use crate::{Control, Graph, Result};

/// The entries of BiCGSTAB's fixed second vector are this least value, plus the fractional parts of the multiples of
/// the golden ratio. They are then positive and irregular.
const LEAST_SHADOW: f64 = 0.2;
const GOLDEN_FRACTION: f64 = 0.618_033_988_749_895;

/// What the Krylov iteration needs to know about x and its image y.
pub(super) struct Dots {
    pub xy: f64,
    pub yy: f64,
    /// With the fixed second vector.
    pub shadow_x: f64,
    pub shadow_y: f64,
    /// The length of x, with each entry multiplied by its pair's rate.
    pub length: f64,
}

pub(super) struct Product<'a, T> {
    pub shape: Shape,
    moves: Moves<T>,
    lower: Vector<T>,
    control: &'a Control<'a>,
}

impl<'a, T: Packed> Product<'a, T> {
    pub fn new(graph: &Graph, control: &'a Control<'a>) -> Result<Self> {
        let shape = Shape::new(graph.n_nodes());
        let mut offsets = vec![0];
        let mut parents = Vec::new();
        let mut leaving = Vec::new();
        for node in 0..shape.n {
            let edges = graph.edge_range(node).map(|edge| (graph.targets()[edge], T::rounded(graph.weight(edge))));
            parents.extend(edges.filter(|edge| edge.0 as usize != node));
            leaving.push(T::rounded(parents[offsets[node]..].iter().fold(0.0, |sum, edge| sum + edge.1.into())));
            parents.resize(parents.len().next_multiple_of(2), (node as u32, T::default()));
            offsets.push(parents.len());
        }
        let padded = SIDE * shape.strips;
        offsets.resize(padded + 1, parents.len());
        leaving.resize(padded, T::rounded(1.0));
        let shadow =
            (0..padded).map(|node| T::rounded(LEAST_SHADOW + (node as f64 * GOLDEN_FRACTION).fract())).collect();
        let lower = Vector::zeros(SIDE * Shape::rows_before(shape.strips - 1))?;
        Ok(Self { shape, moves: Moves { offsets, parents, leaving, shadow }, lower, control })
    }

    /// The equations applied to `x`, each divided by its pair's rate.
    pub fn scaled(&mut self, x: &[T], y: &mut [T]) -> Result<Dots> {
        let parts = self.apply(Term::Value, x, y)?;
        let [xy, yy, shadow_x, shadow_y, squares] =
            std::array::from_fn(|which| parts.iter().map(|part| part[which]).sum());
        Ok(Dots { xy, yy, shadow_x, shadow_y, length: f64::sqrt(squares) })
    }

    /// The equations applied to `x`, as sums of differences, which stay accurate where x is large and smooth.
    pub fn differences(&mut self, x: &[T], y: &mut [T]) -> Result<()> {
        self.apply(Term::Difference, x, y).map(drop)
    }

    /// The sizes of the terms in those sums, added up.
    pub fn sizes(&mut self, x: &[T], y: &mut [T]) -> Result<()> {
        self.apply(Term::Size, x, y).map(drop)
    }

    fn apply(&mut self, term: Term, x: &[T], y: &mut [T]) -> Result<Vec<Products>> {
        let shape = self.shape;
        let moves = &self.moves;
        let control = self.control;
        let x = x.as_chunks().0;
        let lowers = Shape { strips: shape.strips - 1, ..shape }.split(&mut self.lower).into_iter().rev();
        let new_panel = || vec![Aligned([T::default(); SIDE]); SIDE * shape.strips];
        let halves = shape.split(y).into_iter().zip(lowers.chain([Default::default()]));
        let spread = each_strip(halves, new_panel, |panel, strip, (upper, lower)| {
            control.checkpoint().map(|()| with_vectors(Spread { moves, term, x, strip, panel, sums: [upper, lower] }))
        });
        spread.into_iter().collect::<Result<()>>()?;
        let lower = self.lower.as_chunks().0;
        let x = (term == Term::Value).then_some(x);
        Ok(each_strip(shape.split(y), || (), |(), strip, y| with_vectors(Fold { moves, lower, shape, strip, y, x })))
    }

    /// Sets `y` to `x` times `factor`, divided by each pair's rate. Returns its product with the fixed second vector,
    /// and its length as in [`Dots`].
    pub fn load(&self, x: &[f64], factor: f64, y: &mut [T]) -> (f64, f64) {
        let Moves { leaving, shadow, .. } = &self.moves;
        let parts = each_strip(
            self.shape.split(y),
            || (),
            |(), strip, rows| {
                let x = &x.as_chunks::<SIDE>().0[Shape::rows_before(strip)..];
                let rates = &leaving[SIDE * strip..][..SIDE];
                let weights = &shadow[SIDE * strip..][..SIDE];
                vectorised(
                    #[inline(always)]
                    || {
                        let mut seen = [0.0; SIDE];
                        let mut squares = [0.0; SIDE];
                        for (((row, x), &own), &weight) in rows.iter_mut().zip(x).zip(leaving).zip(shadow) {
                            for column in 0..SIDE {
                                let (entry, rate): (f64, f64) = (x[column] * factor, (own + rates[column]).into());
                                row[column] = T::rounded(entry / if rate > T::TINY { rate } else { T::TINY });
                                seen[column] += (row[column] * weight * weights[column]).into();
                                squares[column] += entry * entry;
                            }
                        }
                        (seen.iter().sum::<f64>(), squares.iter().sum::<f64>())
                    },
                )
            },
        );
        (parts.iter().map(|part| part.0).sum(), parts.iter().map(|part| part.1).sum::<f64>().sqrt())
    }

    /// The highest rate of a pair.
    pub fn fastest(&self) -> f64 {
        2.0 * self.moves.leaving.iter().map(|&rate| rate.into()).fold(0.0, f64::max)
    }

    /// The number of terms that a node adds to each of its pairs' sums.
    pub fn terms(&self, node: usize) -> usize {
        self.moves.offsets[node + 1] - self.moves.offsets[node]
    }
}
