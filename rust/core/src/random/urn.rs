//! A changing set of items, sampled in proportion to their rates.
//!
//! Items are grouped in classes of similar rate. A draw picks a class and then an item uniformly, as if each had the
//! class's highest rate, its *cap*. The caller rejects the excess.

use std::hint::select_unpredictable;

use rand::Rng;

use super::alias::Span;
use super::streams::{Stream, unit};

/// Rates within this ratio share one class: rejecting more is cheaper than choosing a class.
const ONE_CLASS_RATIO: f64 = 4.0;

/// The empty slots that freezing adds to a class, beyond a share of its size.
const SPARE: u32 = 8;
/// Freezing adds one more empty slot for each group of this many items in the class.
const SPARE_SHARE: u32 = 64;
/// Freezing pays once the total rate is this many times what the spare slots add.
const WORTH_FREEZING: f64 = 64.0;
/// The same factor for a large urn, where freezing saves waits for memory.
const WORTH_FREEZING_LARGE: f64 = 8.0;
/// With more items than this, an urn is large: its tables outgrow the cache.
const LARGE: usize = 1 << 16;
/// Freezing then multiplies the total by less than this.
pub(crate) const MOST_FROZEN_GROWTH: f64 = 1.2;
const _: () = assert!(1.0 + 1.0 / WORTH_FREEZING_LARGE + 1.0 / (SPARE_SHARE as f64) < MOST_FROZEN_GROWTH);
/// The octave of the rate 0, which is past that of every positive `f64`.
const LAST_OCTAVE: usize = 2048;

/// The fixed assignment of items to classes.
pub(crate) struct Classes {
    caps: Vec<f64>,
    /// Where each class begins in an urn's list, and where the last ends. Slot 0 is spare.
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
            0.0 => LAST_OCTAVE,
            _ => ((most.to_bits() - rate.to_bits()) >> 52) as usize,
        };
        let mut octaves = vec![(0.0f64, 0u32); octave(least) + 1];
        for &rate in rates {
            let (cap, size) = &mut octaves[octave(rate)];
            *cap = cap.max(rate);
            *size += 1;
        }
        let mut caps = Vec::new();
        let mut starts = Vec::new();
        let mut numbers = Vec::new();
        let mut start = 1;
        for (cap, size) in octaves {
            numbers.push(caps.len() as u16);
            if size > 0 {
                caps.push(cap);
                starts.push(start);
                start += size;
            }
        }
        starts.push(start);
        Self { caps, starts, of_item: rates.iter().map(|&rate| numbers[octave(rate)]).collect() }
    }

    pub fn is_single(&self) -> bool {
        self.caps.len() == 1
    }

    /// The total above which freezing pays.
    pub fn worth_freezing(&self) -> f64 {
        let factor = if self.of_item.len() > LARGE { WORTH_FREEZING_LARGE } else { WORTH_FREEZING };
        factor * f64::from(SPARE) * self.caps.iter().sum::<f64>()
    }

    pub fn cap(&self, item: usize) -> f64 {
        self.caps[usize::from(self.of_item[item])]
    }
}

pub(crate) struct Urn {
    items: Vec<u32>,
    /// Where each item that is present stands in `items`.
    places: Vec<u32>,
    sizes: Vec<u32>,
    /// The number of slots of each class while frozen.
    bounds: Vec<u32>,
    /// The running sum of the classes' rates, as of the last call of `total`.
    sums: Vec<f64>,
}

impl Urn {
    pub fn bytes(classes: &Classes) -> usize {
        8 * classes.of_item.len()
    }

    pub fn new(classes: &Classes) -> Self {
        let n_items = classes.of_item.len();
        let n_classes = classes.caps.len();
        Self {
            items: vec![0; n_items + 2],
            places: vec![0; n_items],
            sizes: vec![0; n_classes],
            bounds: vec![0; n_classes],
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
            bound: 0,
            outgrown: false,
            bounds: &mut self.bounds[..n],
            cap: classes.caps[0],
            caps: &classes.caps,
            starts: &classes.starts[..=n],
            of_item: &classes.of_item,
            items: &mut self.items,
            places: &mut self.places,
            sizes: &mut self.sizes[..n],
            sums: &mut self.sums[..n],
        }
    }
}

/// An urn in use. With one class, its size lives in a register until this is dropped.
pub(crate) struct Open<'a, const SINGLE: bool> {
    size: u32,
    bound: u32,
    outgrown: bool,
    cap: f64,
    caps: &'a [f64],
    starts: &'a [u32],
    of_item: &'a [u16],
    items: &'a mut [u32],
    places: &'a mut [u32],
    sizes: &'a mut [u32],
    bounds: &'a mut [u32],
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

    /// Gives each class its spare slots, and returns the total that counts them.
    #[inline(always)]
    pub fn freeze(&mut self) -> f64 {
        let mut total = 0.0;
        for class in 0..self.caps.len() {
            let size = self.filled(class).len;
            self.bounds[class] = (size + size / SPARE_SHARE + SPARE).min(self.starts[class + 1] - self.starts[class]);
            total += f64::from(self.bounds[class]) * self.caps[class];
            self.sums[class] = total;
        }
        self.bound = self.bounds[0];
        self.outgrown = false;
        total
    }

    #[inline(always)]
    pub fn has_outgrown(&self) -> bool {
        if SINGLE { self.size > self.bound } else { self.outgrown }
    }

    /// `total` is the positive result of the last call of [`Self::total`] or [`Self::freeze`].
    #[inline(always)]
    pub fn pick_class(&self, total: f64, stream: &mut Stream) -> usize {
        if SINGLE {
            return 0;
        }
        // The product stays below a normal total, so an empty class at the end is never picked.
        let point = unit(stream.next_u64()) * total;
        self.sums[..self.sums.len() - 1].iter().map(|&sum| usize::from(sum <= point)).sum()
    }

    /// The slots of a class that hold its items.
    #[inline(always)]
    pub fn filled(&self, class: usize) -> Span {
        if SINGLE {
            Span { first: 1, len: self.size }
        } else {
            Span { first: self.starts[class], len: self.sizes[class] }
        }
    }

    /// Its slots as of the last call of [`Self::freeze`].
    #[inline(always)]
    pub fn frozen(&self, class: usize) -> Span {
        Span { len: if SINGLE { self.bound } else { self.bounds[class] }, ..self.filled(class) }
    }

    /// An empty slot holds some item that means nothing.
    #[inline(always)]
    pub fn item(&self, slot: usize) -> usize {
        self.items[slot] as usize
    }

    /// Removes an item that is present, or adds one that is not, without a branch.
    #[inline(always)]
    pub fn toggle(&mut self, item: usize, present: bool) {
        let class = if SINGLE { 0 } else { usize::from(self.of_item[item]) };
        let Span { first, len } = self.filled(class);
        let slot = select_unpredictable(present, self.places[item], first + len);
        let moved = select_unpredictable(present, self.items[(first + len) as usize - 1], item as u32);
        self.items[slot as usize] = moved;
        self.places[moved as usize] = slot;
        let size = len + 1 - 2 * u32::from(present);
        if SINGLE {
            self.size = size;
        } else {
            self.sizes[class] = size;
            self.outgrown |= size > self.bounds[class];
        }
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
