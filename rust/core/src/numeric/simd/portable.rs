//! The vector types as plain arrays.

use super::{Floats, Isa, Words};
use crate::numeric::number::Number;

pub(super) struct Portable;

impl Isa for Portable {
    type Doubles = Plain<f64, 4>;
    type Singles = Plain<f32, 8>;
    type Words = [u64; 4];
}

#[derive(Clone, Copy)]
pub(super) struct Plain<T, const N: usize>([T; N]);

macro_rules! floats {
    ($real:ident, $lanes:literal) => {
        floats!($real, $lanes; Add add, Sub sub, Mul mul, Div div);

        impl From<f64> for Plain<$real, $lanes> {
            #[inline(always)]
            fn from(value: f64) -> Self {
                Self::splat(value as $real)
            }
        }

        impl Number for Plain<$real, $lanes> {
            fn is_zero(self) -> bool {
                self.0 == [0.0; $lanes]
            }

            #[inline(always)]
            fn share_of(self, whole: Self) -> Self {
                self / Self(whole.0.map(|lane| lane.max($real::MIN_POSITIVE)))
            }
        }

        impl Floats<$real> for Plain<$real, $lanes> {
            #[inline(always)]
            fn splat(value: $real) -> Self {
                Self([value; $lanes])
            }

            #[inline(always)]
            fn load(values: &[$real; $lanes]) -> Self {
                Self(*values)
            }

            #[inline(always)]
            fn to_array(self) -> [$real; $lanes] {
                self.0
            }

            #[inline(always)]
            fn mul_add(self, factor: Self, term: Self) -> Self {
                self * factor + term
            }

            #[inline(always)]
            fn swapped(self, bit: usize) -> Self {
                Self(std::array::from_fn(|lane| self.0[lane ^ bit]))
            }
        }
    };
    ($real:ident, $lanes:literal; $($name:ident $method:ident),*) => {$(
        impl std::ops::$name for Plain<$real, $lanes> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(std::array::from_fn(|lane| std::ops::$name::$method(self.0[lane], other.0[lane])))
            }
        }
    )*};
}
floats!(f64, 4);
floats!(f32, 8);

macro_rules! lanewise {
    ($($method:ident $operation:expr),*) => {$(
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            let operation: fn(u64, u64) -> u64 = $operation;
            std::array::from_fn(|lane| operation(self[lane], other[lane]))
        }
    )*};
}

impl Words for [u64; 4] {
    lanewise!(
        add u64::wrapping_add, sub u64::wrapping_sub, and |a, b| a & b, or |a, b| a | b, xor |a, b| a ^ b,
        not_and |a, b| !a & b, shl |a, b| a << b, shr |a, b| a >> b,
        equals |a, b| u64::from(a == b).wrapping_neg(), exceeds |a, b| u64::from(a as i64 > b as i64).wrapping_neg()
    );

    #[inline(always)]
    fn load(words: [u64; 4]) -> Self {
        words
    }

    #[inline(always)]
    fn to_array(self) -> [u64; 4] {
        self
    }

    #[inline(always)]
    fn signs(self) -> u32 {
        (0..4).map(|lane| ((self[lane] >> 63) as u32) << lane).sum()
    }

    #[inline(always)]
    fn gather(self, table: &[[u64; 2]]) -> [Self; 2] {
        let entries = self.map(|index| table[index as usize]);
        [entries.map(|entry| entry[0]), entries.map(|entry| entry[1])]
    }
}
