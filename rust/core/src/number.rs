//! The kinds of number that the exact solvers compute with. None needs subtraction.

use std::ops::{Add, Div, Mul};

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

/// Numbers side by side, which the compiler keeps in vector registers.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<const N: usize>(pub [f64; N]);

impl<const N: usize> Lanes<N> {
    #[inline(always)]
    pub fn zip(mut self, other: Self, operation: impl Fn(f64, f64) -> f64) -> Self {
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

impl<const N: usize> From<f64> for Lanes<N> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self([value; N])
    }
}

macro_rules! lanewise {
    ($($name:ident $method:ident),*) => {$(
        impl<const N: usize> std::ops::$name for Lanes<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, std::ops::$name::$method)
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
