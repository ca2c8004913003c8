use std::ops::{Deref, DerefMut};

use rayon::prelude::*;

use crate::Result;
use crate::numeric::number::Real;
use crate::numeric::passes::CHUNK;
use crate::numeric::room;

/// The bytes in a line of the cache.
const CACHE_LINE: usize = 64;

/// Numbers that begin on a cache line. The allocator's large blocks do not, and then every other load spans two lines.
#[derive(Default)]
pub(crate) struct Vector<T = f64> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Real> Vector<T> {
    /// Must be called inside a pool, whose threads share the cost of first touching the pages.
    pub fn from_fn(len: usize, value: impl Fn(usize) -> T + Sync) -> Result<Self> {
        let mut storage = room::reserved::<T>(len + CACHE_LINE / size_of::<T>())?;
        let start = storage.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<T>();
        storage.resize(start, T::default());
        storage.par_extend((0..len).into_par_iter().with_min_len(CHUNK).map(&value));
        Ok(Self { storage, start })
    }

    pub fn into_vec(mut self) -> Vec<T> {
        self.storage.drain(..self.start);
        self.storage
    }

    /// Must be called inside a pool.
    pub fn zeros(len: usize) -> Result<Self> {
        Self::from_fn(len, |_| T::default())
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
