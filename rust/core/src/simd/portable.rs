//! The vector types as plain arrays.

use super::{Quad, Words};
use crate::number::Lanes;

impl Quad for Lanes<4> {
    #[inline(always)]
    fn load(values: &[f64; 4]) -> Self {
        Self(*values)
    }

    #[inline(always)]
    fn to_array(self) -> [f64; 4] {
        self.0
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    #[inline(always)]
    fn swapped(self, mask: usize) -> Self {
        Self([self.0[mask], self.0[1 ^ mask], self.0[2 ^ mask], self.0[3 ^ mask]])
    }
}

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
        add u64::wrapping_add, and |a, b| a & b, or |a, b| a | b, xor |a, b| a ^ b, not_and |a, b| !a & b,
        shl |a, b| a << b, shr |a, b| a >> b,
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
