//! Sums over runs. They are exact integers, so the order in which runs finish cannot matter.

use num_bigint::BigUint;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i8)]
pub enum Outcome {
    Extinct = 0,
    Fixed = 1,
    Unfinished = -1,
}

/// The sums of the step counts to the powers 0 to 3.
#[derive(Clone, Debug, Default)]
pub struct Moments {
    /// Counts below 2^32 go here, where no number of runs that can be made overflows.
    small: [u128; 4],
    large: [BigUint; 4],
}

impl Moments {
    #[inline]
    pub(crate) fn add(&mut self, steps: f64) {
        if steps < f64::from(u32::MAX) {
            let steps = u128::from(steps as u32);
            let powers = [1, steps, steps * steps, steps * steps * steps];
            self.small.iter_mut().zip(powers).for_each(|(sum, power)| *sum += power);
        } else {
            let bits = steps.min(f64::MAX).to_bits();
            let mantissa = BigUint::from(bits & ((1 << 52) - 1) | (1 << 52));
            let steps: BigUint = (mantissa << ((bits >> 52) - 1023)) >> 52;
            self.large.iter_mut().zip(0..).for_each(|(sum, power)| *sum += steps.pow(power));
        }
    }

    fn merge(&mut self, other: &Self) {
        self.large.iter_mut().zip(other.sums()).for_each(|(sum, more)| *sum += more);
    }

    pub fn sums(&self) -> [BigUint; 4] {
        std::array::from_fn(|power| &self.large[power] + self.small[power])
    }

    /// The number of runs.
    pub fn count(&self) -> u64 {
        self.sums()[0].iter_u64_digits().next().unwrap_or(0)
    }
}

/// What a range of runs gave.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub fixed: Moments,
    pub extinct: Moments,
    pub unfinished: u64,
    /// The outcome and steps of each run in order, if they were asked for.
    pub runs: Vec<(Outcome, f64)>,
    /// For each of `runs`, the node of its first mutant. It is empty unless the start is random.
    pub first_nodes: Vec<u32>,
    /// For each of `runs`, the node whose change ended it. The entry of an unfinished run means nothing.
    pub last_nodes: Vec<u32>,
    /// If they were recorded, the time and the last node of each fixation, in no order.
    pub fixations: Vec<(f64, u32)>,
}

impl Tally {
    #[inline]
    pub(super) fn add(&mut self, (outcome, steps): (Outcome, f64)) {
        match outcome {
            Outcome::Fixed => self.fixed.add(steps),
            Outcome::Extinct => self.extinct.add(steps),
            Outcome::Unfinished => self.unfinished += 1,
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.fixed.merge(&other.fixed);
        self.extinct.merge(&other.extinct);
        self.unfinished += other.unfinished;
        self.fixations.extend(&other.fixations);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_are_exact_past_64_bits() {
        let mut moments = Moments::default();
        [3.0, 5e9, 2f64.powi(100)].into_iter().for_each(|steps| moments.add(steps));
        let exact = [BigUint::from(3u8), BigUint::from(5_000_000_000u64), BigUint::from(1u8) << 100];
        assert_eq!(
            moments.sums(),
            [0, 1, 2, 3].map(|power| exact.iter().map(|steps| steps.pow(power)).sum::<BigUint>())
        );
    }
}
