use std::ops::{Add, Div, Mul};

/// One unit of the exponent is a factor 2^256, so most operations are a plain one and a range check.
const UNIT: f64 = f64::from_bits((1023 + 256) << 52);
const LARGEST: f64 = f64::from_bits((1023 + 128) << 52);
const ZERO_EXPONENT: i64 = i64::MIN / 4;
/// Beyond this exponent, in either direction, every mantissa gives 0 or infinity as an `f64`.
const BEYOND_F64: i64 = 6;

/// A non-negative number with the precision of `f64` and a range that no probability can leave.
// The derived order compares exponents first, which is right because the mantissa stays in [2^-128, 2^128).
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Wide {
    exponent: i64,
    mantissa: f64,
}

impl Wide {
    pub const ZERO: Self = Self { exponent: ZERO_EXPONENT, mantissa: 0.0 };
    pub const ONE: Self = Self { exponent: 0, mantissa: 1.0 };

    #[inline]
    fn new(mantissa: f64, exponent: i64) -> Self {
        let number = Self { exponent, mantissa };
        if (1.0 / LARGEST..LARGEST).contains(&mantissa) { number } else { number.rescaled() }
    }

    #[cold]
    fn rescaled(mut self) -> Self {
        if self.mantissa == 0.0 {
            return Self::ZERO;
        }
        while self.mantissa >= LARGEST && self.mantissa.is_finite() {
            self = Self { exponent: self.exponent + 1, mantissa: self.mantissa / UNIT };
        }
        while self.mantissa > 0.0 && self.mantissa < 1.0 / LARGEST {
            self = Self { exponent: self.exponent - 1, mantissa: self.mantissa * UNIT };
        }
        if self.mantissa.is_finite() { self } else { Self { exponent: 0, ..self } }
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    /// The exponential of any number, or of −∞.
    pub fn exp(log: f64) -> Self {
        if log == f64::NEG_INFINITY {
            return Self::ZERO;
        }
        let exponent = (log / UNIT.ln()).round();
        Self::new((log - exponent * UNIT.ln()).exp(), exponent as i64)
    }

    /// The natural logarithm.
    pub fn ln(self) -> f64 {
        match self.to_f64() {
            plain if plain.is_normal() => plain.ln(),
            _ => self.mantissa.ln() + self.exponent as f64 * UNIT.ln(),
        }
    }

    /// The nearest `f64`, which is 0 or infinity out of range.
    pub fn to_f64(self) -> f64 {
        let factor = if self.exponent < 0 { 1.0 / UNIT } else { UNIT };
        (0..self.exponent.abs().min(BEYOND_F64)).fold(self.mantissa, |value, _| value * factor)
    }
}

impl From<f64> for Wide {
    #[inline]
    fn from(value: f64) -> Self {
        Self::new(value, 0)
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        match self.exponent - other.exponent {
            0 => Self::new(self.mantissa + other.mantissa, self.exponent),
            1 => Self::new(self.mantissa + other.mantissa / UNIT, self.exponent),
            -1 => Self::new(self.mantissa / UNIT + other.mantissa, other.exponent),
            2.. => self,
            _ => other,
        }
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl Div for Wide {
    type Output = Self;

    /// Dividing by zero gives infinity or NaN, which only [`Wide::to_f64`] and [`Wide::ln`] understand.
    #[inline]
    fn div(self, other: Self) -> Self {
        Self::new(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

#[cfg(test)]
mod tests {
    use super::Wide;

    #[test]
    fn agrees_with_f64_in_range() {
        let values = [0.0, 3e-150, 1e-39, 0.3, 7.0, 4e38, 2e150];
        for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
            let x = Wide::from(a);
            let y = Wide::from(b);
            assert_eq!(((x + y).to_f64(), (x * y).to_f64(), x < y), (a + b, a * b, a < b));
            assert!(b == 0.0 || (x / y).to_f64() == a / b);
        }
        assert!((Wide::ZERO / Wide::ZERO).to_f64().is_nan());
    }

    #[test]
    fn keeps_its_digits_out_of_range() {
        let tiny = (0..1000).fold(Wide::ONE, |product, _| product * Wide::from(1e-10));
        assert_eq!(tiny.to_f64(), 0.0);
        assert!((tiny.ln() / (1e4 * 0.1f64.ln()) - 1.0).abs() < 1e-14);
        assert_eq!(((tiny + tiny) / tiny).to_f64(), 2.0);
    }
}
