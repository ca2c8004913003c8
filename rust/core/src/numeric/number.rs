//! The kinds of number that the exact solvers compute with. None needs subtraction.

use std::ops::{Add, Div, Mul, Sub};

use crate::Wide;

pub(crate) trait Number:
    Copy + From<f64> + Add<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn is_zero(self) -> bool;

    /// The quotient, taking 0/0 as 0.
    fn share_of(self, whole: Self) -> Self {
        if whole.is_zero() { whole } else { self / whole }
    }
}

impl Number for f64 {
    #[inline(always)]
    fn is_zero(self) -> bool {
        self == 0.0
    }
}

impl Number for Wide {
    #[inline(always)]
    fn is_zero(self) -> bool {
        Wide::is_zero(self)
    }
}

/// A floating-point type that vectors are stored in.
pub(crate) trait Real:
    Copy
    + Default
    + PartialOrd
    + Into<f64>
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    const EPSILON: f64;
    /// The least positive value that has all its digits.
    const TINY: f64;
    /// As many as fill a vector register.
    type Array: Copy + Default + AsMut<[Self]> + Send + Sync;

    fn rounded(value: f64) -> Self;
    fn abs(self) -> Self;
    fn arrays(values: &[Self]) -> &[Self::Array];
    fn arrays_mut(values: &mut [Self]) -> &mut [Self::Array];
}

macro_rules! real {
    ($real:ident, $lanes:literal) => {
        impl Real for $real {
            const EPSILON: f64 = $real::EPSILON as f64;
            const TINY: f64 = $real::MIN_POSITIVE as f64;
            type Array = [Self; $lanes];

            #[inline(always)]
            fn rounded(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn abs(self) -> Self {
                $real::abs(self)
            }

            #[inline(always)]
            fn arrays(values: &[Self]) -> &[Self::Array] {
                values.as_chunks().0
            }

            #[inline(always)]
            fn arrays_mut(values: &mut [Self]) -> &mut [Self::Array] {
                values.as_chunks_mut().0
            }
        }
    };
}
real!(f64, 4);
real!(f32, 8);

/// Numbers side by side, which the compiler keeps in vector registers.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<const N: usize, T = f64>(pub [T; N]);

impl<const N: usize, T: Real> Lanes<N, T> {
    #[inline(always)]
    pub fn zip(mut self, other: Self, operation: impl Fn(T, T) -> T) -> Self {
        for lane in 0..N {
            self.0[lane] = operation(self.0[lane], other.0[lane]);
        }
        self
    }

    /// The greater in each lane. A NaN in `self` is kept.
    #[inline(always)]
    pub fn at_least(self, floor: Self) -> Self {
        self.zip(floor, |a, b| if a < b { b } else { a })
    }
}

impl<const N: usize, T: Real> From<f64> for Lanes<N, T> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self([T::rounded(value); N])
    }
}

macro_rules! lanewise {
    ($($name:ident $method:ident),*) => {$(
        impl<const N: usize, T: Real> $name for Lanes<N, T> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, $name::$method)
            }
        }

        impl<const N: usize> $name<f64> for Lanes<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.zip(other.into(), $name::$method)
            }
        }
    )*};
}
lanewise!(Add add, Sub sub, Mul mul, Div div);

impl<const N: usize> Number for Lanes<N> {
    #[inline(always)]
    fn is_zero(self) -> bool {
        self.0.iter().fold(0, |bits, lane| bits | lane.to_bits()) == 0
    }

    #[inline(always)]
    fn share_of(self, whole: Self) -> Self {
        self / whole.at_least(f64::MIN_POSITIVE.into())
    }
}
