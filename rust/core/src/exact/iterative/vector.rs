use std::ops::{Deref, DerefMut};

use rayon::prelude::*;

use crate::numeric::number::Real;

/// Numbers that begin on a cache line. The allocator's large blocks do not, and then every other load spans two lines.
#[derive(Default)]
pub(in crate::exact) struct Vector<T = f64> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Real> Vector<T> {
    pub fn zeros(len: usize) -> Self {
        let mut storage = vec![T::default(); len + 64 / size_of::<T>()];
        let start = storage.as_ptr().addr().wrapping_neg() % 64 / size_of::<T>();
        storage.truncate(start + len);
        Self { storage, start }
    }

    /// Must be called inside a pool.
    pub fn from_fn(len: usize, value: impl Fn(usize) -> T + Sync) -> Self {
        let mut vector = Self::zeros(len);
        vector.par_iter_mut().enumerate().with_min_len(1 << 13).for_each(|(index, entry)| *entry = value(index));
        vector
    }
}

impl<T> Deref for Vector<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.storage[self.start..]
    }
}

impl<T> DerefMut for Vector<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }
}
