//! A changing set of items, sampled in proportion to their rates.
//!
//! Items are grouped in classes of similar rate. A draw picks a class and then an item uniformly, as if each had the
//! class's highest rate, its *cap*. The caller rejects the excess.

use std::hint::select_unpredictable;

use rand::Rng;

use super::random::{Stream, split, unit};

/// Rates within this ratio share one class: rejecting more is cheaper than choosing a class.
const ONE_CLASS_RATIO: f64 = 4.0;

/// The fixed assignment of items to classes.
pub(super) struct Classes {
    caps: Vec<f64>,
    /// Where each class begins in an urn's list. Slot 0 is spare.
    starts: Vec<u32>,
    of_item: Vec<u16>,
}

impl Classes {
    pub fn new(rates: &[f64]) -> Self {
        let (least, most) = rates.iter().fold((f64::INFINITY, 0.0f64), |(lo, hi), &rate| (lo.min(rate), hi.max(rate)));
        let single = most <= ONE_CLASS_RATIO * least;
        // How many times the highest rate can be halved before it falls below this one. Rate 0 goes last.
        let octave = |rate: f64| match rate {
            _ if single => 0,
            0.0 => 2048,
            _ => ((most.to_bits() - rate.to_bits()) >> 52) as usize,
        };
        let mut octaves = vec![(0.0f64, 0u32); octave(least) + 1];
        for &rate in rates {
            let (cap, size) = &mut octaves[octave(rate)];
            (*cap, *size) = (cap.max(rate), *size + 1);
        }
        let (mut caps, mut starts, mut numbers, mut start) = (Vec::new(), Vec::new(), Vec::new(), 1);
        for (cap, size) in octaves {
            numbers.push(caps.len() as u16);
            if size > 0 {
                caps.push(cap);
                starts.push(start);
                start += size;
            }
        }
        Self { caps, starts, of_item: rates.iter().map(|&rate| numbers[octave(rate)]).collect() }
    }

    pub fn is_single(&self) -> bool {
        self.caps.len() == 1
    }

    pub fn cap(&self, item: usize) -> f64 {
        self.caps[usize::from(self.of_item[item])]
    }
}

pub(super) struct Urn {
    items: Vec<u32>,
    /// Where each item that is present stands in `items`.
    places: Vec<u32>,
    sizes: Vec<u32>,
    /// The running sum of the classes' rates, as of the last call of `total`.
    sums: Vec<f64>,
}

impl Urn {
    pub fn new(classes: &Classes) -> Self {
        let (n_items, n_classes) = (classes.of_item.len(), classes.caps.len());
        Self {
            items: vec![0; n_items + 2],
            places: vec![0; n_items],
            sizes: vec![0; n_classes],
            sums: vec![0.0; n_classes],
        }
    }

    pub fn clear(&mut self) {
        self.sizes.fill(0);
    }

    /// `SINGLE` may be set only if there is one class.
    #[inline(always)]
    pub fn open<'a, const SINGLE: bool>(&'a mut self, classes: &'a Classes) -> Open<'a, SINGLE> {
        let n = classes.caps.len();
        Open {
            size: self.sizes[0],
            cap: classes.caps[0],
            caps: &classes.caps,
            starts: &classes.starts[..n],
            of_item: &classes.of_item,
            items: &mut self.items,
            places: &mut self.places,
            sizes: &mut self.sizes[..n],
            sums: &mut self.sums[..n],
        }
    }
}

/// An urn in use. With one class, its size lives in a register until this is dropped.
pub(super) struct Open<'a, const SINGLE: bool> {
    size: u32,
    cap: f64,
    caps: &'a [f64],
    starts: &'a [u32],
    of_item: &'a [u16],
    items: &'a mut [u32],
    places: &'a mut [u32],
    sizes: &'a mut [u32],
    sums: &'a mut [f64],
}

impl<const SINGLE: bool> Open<'_, SINGLE> {
    /// The sum of the caps of the items present. It is added up afresh, so it cannot drift.
    #[inline(always)]
    pub fn total(&mut self) -> f64 {
        if SINGLE {
            return f64::from(self.size) * self.cap;
        }
        let mut total = 0.0;
        for ((sum, &size), cap) in self.sums.iter_mut().zip(&*self.sizes).zip(self.caps) {
            total += f64::from(size) * cap;
            *sum = total;
        }
        total
    }

    /// An item, and a uniform draw that is independent of it. `total` is the positive result of [`Self::total`].
    #[inline(always)]
    pub fn pick(&self, total: f64, stream: &mut Stream) -> (usize, u64) {
        let (start, size) = if SINGLE {
            (1, self.size)
        } else {
            let point = unit(stream.next_u64()) * total;
            let class: usize = self.sums.iter().map(|&sum| usize::from((sum <= point) & (sum < total))).sum();
            (self.starts[class], self.sizes[class])
        };
        let (offset, rest) = split(stream.next_u64(), size as usize);
        (self.items[start as usize + offset] as usize, rest)
    }

    /// Removes an item that is present, or adds one that is not, without a branch.
    #[inline(always)]
    pub fn toggle(&mut self, item: usize, present: bool) {
        let (start, size) = if SINGLE {
            (1, &mut self.size)
        } else {
            let class = usize::from(self.of_item[item]);
            (self.starts[class], &mut self.sizes[class])
        };
        let end = start + *size;
        let slot = select_unpredictable(present, self.places[item], end);
        let moved = select_unpredictable(present, self.items[end as usize - 1], item as u32);
        self.items[slot as usize] = moved;
        self.places[moved as usize] = slot;
        *size = *size + 1 - 2 * u32::from(present);
    }
}

impl<const SINGLE: bool> Drop for Open<'_, SINGLE> {
    #[inline(always)]
    fn drop(&mut self) {
        if SINGLE {
            self.sizes[0] = self.size;
        }
    }
}

#[cfg(test)]
impl Urn {
    pub fn contents(&self, classes: &Classes) -> Vec<u32> {
        let class = |(&start, &size): (&u32, &u32)| &self.items[start as usize..(start + size) as usize];
        let mut items: Vec<u32> = classes.starts.iter().zip(&self.sizes).flat_map(class).copied().collect();
        items.sort_unstable();
        items
    }
}
