//! Turns a column of cells into labels or numbers.

use foldhash::HashMap;

use crate::Result;
use crate::numeric::room;

/// Any number of this many digits fits in 64 bits.
const MOST_DIGITS: usize = 18;

/// A short text is held in the key itself, which spares each look-up a read from a distant part of the file.
#[derive(Hash, PartialEq, Eq)]
enum Key<'a> {
    Short { length: u8, bytes: [u8; SHORT] },
    Long(&'a [u8]),
}

/// The most bytes that fit in a key without making it larger.
const SHORT: usize = 22;

impl<'a> Key<'a> {
    fn new(text: &'a [u8]) -> Self {
        if text.len() > SHORT {
            return Self::Long(text);
        }
        let mut bytes = [0; SHORT];
        bytes[..text.len()].copy_from_slice(text);
        Self::Short { length: text.len() as u8, bytes }
    }
}

/// The index of the first cell with each text, and for each cell the number of its text in that list.
pub fn distinct<'a>(cells: impl ExactSizeIterator<Item = &'a [u8]>) -> Result<(Vec<i32>, Vec<i32>)> {
    let mut numbers = HashMap::default();
    let mut firsts = room::reserved(cells.len())?;
    let mut places = room::reserved(cells.len())?;
    for (index, cell) in cells.enumerate() {
        numbers.try_reserve(1).map_err(|_| room::refusal(numbers.len() * size_of::<(Key, i32)>()))?;
        places.push(*numbers.entry(Key::new(cell)).or_insert_with(|| {
            firsts.push(index as i32);
            firsts.len() as i32 - 1
        }));
    }
    Ok((firsts, places))
}

/// The values of the cells, if all are plain digits with no leading zero.
pub fn integers<'a>(cells: impl ExactSizeIterator<Item = &'a [u8]>) -> Result<Option<Vec<i64>>> {
    let mut values = room::reserved(cells.len())?;
    for cell in cells {
        let is_plain = matches!(cell, [b'0'] | [b'1'..=b'9', ..]) && cell.iter().all(u8::is_ascii_digit);
        if !is_plain || cell.len() > MOST_DIGITS {
            return Ok(None);
        }
        values.push(cell.iter().fold(0, |value, digit| 10 * value + i64::from(digit - b'0')));
    }
    Ok(Some(values))
}

/// The value of each cell that is a number in digits with this decimal mark. Any other cell gives NaN.
pub fn numbers<'a>(cells: impl ExactSizeIterator<Item = &'a [u8]>, decimal: u8) -> Result<Vec<f64>> {
    let mut values = room::reserved(cells.len())?;
    let mut buffer = String::new();
    values.extend(cells.map(|cell| number(cell, decimal, &mut buffer).unwrap_or(f64::NAN)));
    Ok(values)
}

/// A number that would round to zero gives none, because a weight of zero would drop its edge.
fn number(cell: &[u8], decimal: u8, buffer: &mut String) -> Option<f64> {
    buffer.clear();
    for &byte in cell {
        match byte {
            b'0'..=b'9' | b'+' | b'-' | b'e' | b'E' => buffer.push(char::from(byte)),
            _ if byte == decimal => buffer.push('.'),
            _ => return None,
        }
    }
    let value: f64 = buffer.parse().ok()?;
    let mut mantissa = buffer.chars().take_while(|sign| !matches!(sign, 'e' | 'E'));
    let has_underflowed = value == 0.0 && mantissa.any(|digit| matches!(digit, '1'..='9'));
    (!has_underflowed).then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells<'a>(texts: &'a [&str]) -> impl ExactSizeIterator<Item = &'a [u8]> {
        texts.iter().map(|text| text.as_bytes())
    }

    #[test]
    fn texts_are_numbered_as_they_first_appear() {
        assert_eq!(distinct(cells(&["b", "a", "b", "", "a"])), Ok((vec![0, 1, 3], vec![0, 1, 0, 2, 1])));
        let long = ["a label that is too long for a key", "a label that is too long for a kex"];
        assert_eq!(distinct(cells(&[long[0], long[1], long[0]])), Ok((vec![0, 1], vec![0, 1, 0])));
    }

    #[test]
    fn a_code_is_no_integer() {
        assert_eq!(integers(cells(&["0", "120"])), Ok(Some(vec![0, 120])));
        for code in ["007", "", "-1", "1e3", "9999999999999999999"] {
            assert_eq!(integers(cells(&[code])), Ok(None));
        }
    }

    #[test]
    fn numbers_have_one_decimal_mark_and_do_not_underflow() {
        assert_eq!(numbers(cells(&["0,5", "-2E3", "0e-999"]), b','), Ok(vec![0.5, -2000.0, 0.0]));
        let others = numbers(cells(&["0.5", "1e-999", "inf", "", "1-2"]), b',').unwrap();
        assert!(others.iter().all(|value| value.is_nan()));
    }
}
