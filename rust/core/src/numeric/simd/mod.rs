//! Run-time choice of vector instructions, so that one wheel runs on every x86-64 processor.
//!
//! Setting the environment variable `MORANGRAPH_NO_SIMD` forces the portable code.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod portable;

use std::hint::black_box;
use std::ops::Sub;

use crate::numeric::number::{Number, Real};

/// The vector types of an instruction set.
pub(crate) trait Isa {
    type Doubles: Floats<f64>;
    type Singles: Floats<f32>;
    type Words: Words;
}

/// A number with the register that holds it in each instruction set.
pub(crate) trait Packed: Real {
    type Register<I: Isa>: Floats<Self>;
}

impl Packed for f64 {
    type Register<I: Isa> = I::Doubles;
}

impl Packed for f32 {
    type Register<I: Isa> = I::Singles;
}

/// A register of numbers. The compiler does not find the good code for loops that shuffle lanes by itself.
pub(crate) trait Floats<T: Real>: Number + Sub<Output = Self> {
    fn splat(value: T) -> Self;
    fn load(values: &T::Array) -> Self;
    fn to_array(self) -> T::Array;
    /// `self * factor + term`, rounded once where the processor can.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// Lane i takes the value of lane i ^ `bit`, which is 0 or a power of two.
    fn swapped(self, bit: usize) -> Self;
}

/// Four integers in one register. A comparison gives all ones or all zeros in each lane.
pub(crate) trait Words: Copy {
    fn load(words: [u64; 4]) -> Self;
    fn to_array(self) -> [u64; 4];
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    /// `!self & other`.
    fn not_and(self, other: Self) -> Self;
    /// Shifts are by less than 64.
    fn shl(self, counts: Self) -> Self;
    fn shr(self, counts: Self) -> Self;
    fn equals(self, other: Self) -> Self;
    /// Compares as signed integers.
    fn exceeds(self, other: Self) -> Self;
    /// The top bit of each lane.
    fn signs(self) -> u32;

    /// Brings a value into the cache, if possible without waiting for it.
    #[inline(always)]
    fn prefetch<T: Copy>(value: &T) {
        black_box(*value);
    }

    /// The bits of `if_set` where these are set, and of `otherwise` elsewhere.
    #[inline(always)]
    fn choose(self, if_set: Self, otherwise: Self) -> Self {
        self.and(if_set).or(self.not_and(otherwise))
    }

    /// All ones, or all zeros.
    #[inline(always)]
    fn all_if(condition: bool) -> Self {
        Self::splat(u64::from(condition).wrapping_neg())
    }
    /// Both halves of the entry at each lane's index, in a table whose length is a power of two.
    fn gather(self, table: &[[u64; 2]]) -> [Self; 2];

    #[inline(always)]
    fn splat(word: u64) -> Self {
        Self::load([word; 4])
    }
}

pub(crate) trait VectorJob {
    type Output;

    /// Must be `#[inline(always)]`, like all that it calls, to be compiled for the processor's features.
    fn run<I: Isa>(self) -> Self::Output;
}

#[inline(always)]
pub(crate) fn with_vectors<J: VectorJob>(job: J) -> J::Output {
    #[cfg(target_arch = "x86_64")]
    let job = match avx2::try_run(job) {
        Ok(output) => return output,
        Err(job) => job,
    };
    run_portably(job)
}

/// If this were inlined, a caller that chooses among several jobs would be huge, and take minutes to compile.
#[inline(never)]
fn run_portably<J: VectorJob>(job: J) -> J::Output {
    job.run::<portable::Portable>()
}

/// Runs `job`, with whatever is inlined into it compiled for the processor. It gives the same bits on any.
#[inline(always)]
pub(crate) fn vectorised<T>(job: impl FnOnce() -> T) -> T {
    struct Plain<F>(F);

    impl<T, F: FnOnce() -> T> VectorJob for Plain<F> {
        type Output = T;

        #[inline(always)]
        fn run<I: Isa>(self) -> T {
            self.0()
        }
    }
    with_vectors(Plain(job))
}
