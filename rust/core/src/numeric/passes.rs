//! Parallel passes over vectors, whose sums do not depend on the threads.

use rayon::prelude::*;

use crate::numeric::number::{Lanes, Real};
use crate::numeric::simd::vectorised;

/// Vectors are padded to a multiple of this length.
pub(crate) const WIDTH: usize = 8;
/// Sums are made in chunks of this length, which are then added in order and in `f64`.
pub(crate) const CHUNK: usize = 1 << 13;

pub(crate) type Pack<T> = Lanes<WIDTH, T>;

/// Running sums, and a running maximum.
pub(crate) struct Sums<T, const S: usize>([Pack<T>; S], Pack<T>);

impl<T: Real, const S: usize> Sums<T, S> {
    #[inline(always)]
    pub fn add(&mut self, terms: [Pack<T>; S]) {
        for (sum, term) in self.0.iter_mut().zip(terms) {
            *sum = *sum + term;
        }
    }

    /// Notes the magnitudes of `values`, with NaN counted as infinite.
    #[inline(always)]
    pub fn measure(&mut self, values: Pack<T>) {
        let sizes = values.zip(f64::INFINITY.into(), |a, infinity| if a.abs() < infinity { a.abs() } else { infinity });
        self.1 = self.1.at_least(sizes);
    }
}

/// Calls `body(position, written, read, sums)` for each pack of the vectors, and returns the sums and the maximum.
pub(crate) fn pass<T: Real, const W: usize, const R: usize, const S: usize>(
    written: [&mut [T]; W],
    read: [&[T]; R],
    body: impl Fn(usize, &mut [Pack<T>; W], [Pack<T>; R], &mut Sums<T, S>) + Sync + Copy,
) -> ([f64; S], f64) {
    let len = read[0].len();
    let mut rest = written.map(|vector| vector.chunks_mut(CHUNK));
    let chunks: Vec<[&mut [T]; W]> =
        (0..len.div_ceil(CHUNK)).map(|_| rest.each_mut().map(|chunks| chunks.next().unwrap_or_default())).collect();
    let parts = chunks.into_par_iter().enumerate().map(|(chunk, written)| {
        let range = chunk * CHUNK..len.min((chunk + 1) * CHUNK);
        over(written, read.map(|vector| &vector[range.clone()]), range.start / WIDTH, body)
    });
    let mut totals = [0.0; S];
    let mut largest = 0.0;
    for Sums(sums, most) in parts.collect::<Vec<_>>() {
        totals.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum.0.map(T::into).iter().sum::<f64>());
        largest = most.0.map(T::into).into_iter().fold(largest, f64::max);
    }
    (totals, largest)
}

/// One thread's part of a pass, whose first pack has the position `first`.
#[inline]
pub(crate) fn over<T: Real, const W: usize, const R: usize, const S: usize>(
    written: [&mut [T]; W],
    read: [&[T]; R],
    first: usize,
    body: impl Fn(usize, &mut [Pack<T>; W], [Pack<T>; R], &mut Sums<T, S>) + Copy,
) -> Sums<T, S> {
    let read = read.map(|vector| vector.as_chunks::<WIDTH>().0);
    let written = written.map(|vector| vector.as_chunks_mut::<WIDTH>().0);
    vectorised(
        #[inline(always)]
        || {
            // Local copies let the compiler keep the body's constants and the vectors' addresses in registers.
            let (body, read, written, first) = (body, read, written, first);
            let mut sums = Sums([0.0.into(); S], 0.0.into());
            for pack in 0..read[0].len() {
                let mut outputs = [Pack::from(0.0); W];
                let mut inputs = [Pack::from(0.0); R];
                (0..W).for_each(|vector| outputs[vector] = Lanes(written[vector][pack]));
                (0..R).for_each(|vector| inputs[vector] = Lanes(read[vector][pack]));
                body(first + pack, &mut outputs, inputs, &mut sums);
                (0..W).for_each(|vector| written[vector][pack] = outputs[vector].0);
            }
            sums
        },
    )
}

/// The largest `value` of two vectors' entries, leaving out NaN.
pub(crate) fn largest(first: &[f64], second: &[f64], value: impl Fn(f64, f64) -> f64 + Sync) -> f64 {
    let chunks = first.par_chunks(CHUNK).zip(second.par_chunks(CHUNK));
    chunks.map(|(a, b)| a.iter().zip(b).map(|(&a, &b)| value(a, b)).fold(0.0, f64::max)).reduce(|| 0.0, f64::max)
}
