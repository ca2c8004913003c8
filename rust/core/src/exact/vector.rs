use std::ops::{Deref, DerefMut};

use rayon::prelude::*;

/// Numbers that begin on a cache line. The allocator's large blocks do not, and then every other load spans two lines.
#[derive(Default)]
pub(super) struct Vector {
    storage: Vec<f64>,
    start: usize,
}

impl Vector {
    pub fn zeros(len: usize) -> Self {
        let mut storage = vec![0.0; len + 7];
        let start = storage.as_ptr().addr().wrapping_neg() % 64 / 8;
        storage.truncate(start + len);
        Self { storage, start }
    }

    /// Must be called inside a pool.
    pub fn from_fn(len: usize, value: impl Fn(usize) -> f64 + Sync) -> Self {
        let mut vector = Self::zeros(len);
        vector.par_iter_mut().enumerate().with_min_len(1 << 13).for_each(|(index, entry)| *entry = value(index));
        vector
    }
}

impl Deref for Vector {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.storage[self.start..]
    }
}

impl DerefMut for Vector {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.start..]
    }
}
