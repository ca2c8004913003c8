//! A counter for each of the 256 lanes, stored one binary digit to a register.

use crate::numeric::simd::Words;
use crate::random::patterns::Bits;

pub(crate) struct Counters {
    digits: [Bits; 64],
    /// No counter exceeds this.
    most: u64,
}

impl Counters {
    /// The terms that are added at once.
    pub const GROUP: usize = 256;

    pub fn new() -> Self {
        Self { digits: [Bits::default(); 64], most: 0 }
    }

    #[inline(always)]
    fn depth(&self) -> usize {
        (u64::BITS - self.most.leading_zeros()) as usize
    }

    /// Adds one to the lanes of `next(i)`, for i from 255 down to 0.
    #[inline(always)]
    pub fn add<W: Words>(&mut self, mut next: impl FnMut(usize) -> W) {
        self.most += Self::GROUP as u64;
        let mut low = [W::splat(0); 4];
        let mut high = [W::splat(0); 4];
        let mut sixteens = [W::splat(0); 16];
        for digit in 0..4 {
            low[digit] = self.digits[digit].get();
            high[digit] = self.digits[4 + digit].get();
        }
        for (group, sum) in sixteens.iter_mut().enumerate().rev() {
            *sum = add_sixteen(
                &mut low,
                #[inline(always)]
                |index| next(16 * group + index),
            );
        }
        let mut carry = add_sixteen(
            &mut high,
            #[inline(always)]
            |index| sixteens[index],
        );
        for digit in 0..4 {
            self.digits[digit] = Bits::of(low[digit]);
            self.digits[4 + digit] = Bits::of(high[digit]);
        }
        let depth = self.depth();
        for digit in &mut self.digits[8..depth] {
            (*digit, carry) = (Bits::of(carry.xor(digit.get())), carry.and(digit.get()));
        }
    }

    #[inline(always)]
    pub fn read(&self, lane: usize) -> u64 {
        self.digits[..self.depth()].iter().rev().fold(0, |count, digit| 2 * count + u64::from(digit.has(lane)))
    }

    #[inline(always)]
    pub fn clear<W: Words>(&mut self, lanes: W) {
        let depth = self.depth();
        for digit in &mut self.digits[..depth] {
            *digit = Bits::of(lanes.not_and(digit.get()));
        }
    }
}

/// Harley and Seal's tree of carry-save adders. It reads the terms from 15 down, and returns the carry out of `digits`.
#[inline(always)]
fn add_sixteen<W: Words>(digits: &mut [W; 4], mut term: impl FnMut(usize) -> W) -> W {
    macro_rules! carry {
        ($digit:literal, $first:expr, $second:expr) => {{
            let (first, second): (W, W) = ($first, $second);
            let old = digits[$digit];
            let odd = first.xor(second);
            digits[$digit] = old.xor(odd);
            first.and(second).or(old.and(odd))
        }};
    }
    macro_rules! four {
        ($top:literal) => {
            carry!(1, carry!(0, term($top), term($top - 1)), carry!(0, term($top - 2), term($top - 3)))
        };
    }
    carry!(3, carry!(2, four!(15), four!(11)), carry!(2, four!(7), four!(3)))
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::random::streams::Streams;

    #[test]
    fn counts_equal_a_recount() {
        let mut counters = Counters::new();
        let mut counts = [0; 256];
        let mut stream = Streams::new(1).stream(0);
        let has = |lanes: [u64; 4], lane: usize| lanes[lane / 64] >> (lane % 64) & 1;
        for round in 0..40 {
            counters.add(|_| {
                let lanes: [u64; 4] = std::array::from_fn(|_| stream.next_u64() | stream.next_u64());
                (0..256).for_each(|lane| counts[lane] += has(lanes, lane));
                lanes
            });
            let cleared = [1 << round, 0, 5 << round, 0];
            counters.clear(cleared);
            (0..256).for_each(|lane| counts[lane] *= 1 - has(cleared, lane));
            assert_eq!(std::array::from_fn(|lane| counters.read(lane)), counts);
        }
    }
}
