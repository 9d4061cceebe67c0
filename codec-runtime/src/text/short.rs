//! Decimals of up to eight characters after their sign, which is what `%g` mostly prints. They fit one register.

use std::ops::Range;

use bytemuck::cast;

use super::digits::eight_digits;
use crate::model::Exact;
use crate::{DType, Element};

const EACH_BYTE: u64 = u64::from_le_bytes([1; 8]);
const POWERS_OF_TEN: [f32; 8] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];

/// The nearest `T` to `text[field]`. `None` if that is no short decimal, or ends too near to the start of the text.
#[inline(always)]
pub(super) fn short_number<T: Element>(text: &[u8], field: Range<usize>, mark: u8) -> Option<T> {
    let is_negative = *text.get(field.start)? == b'-';
    let len = field.len().wrapping_sub(is_negative.into());
    if !(1..=8).contains(&len) {
        return None;
    }
    // The field's last character is the highest byte. Digits become their values, and what precedes the field 0.
    let characters = u64::from_le_bytes(*text.get(..field.end)?.last_chunk()?);
    let mut digits = (characters ^ (EACH_BYTE * u64::from(b'0'))) & (u64::MAX << (8 * (8 - len)));
    // Adding 118 sets the top bit of a byte from 10 on. A carry can only add a false bit beside a true one.
    let non_digits = (digits.wrapping_add(EACH_BYTE * 118) | digits) & (EACH_BYTE * 0x80);
    let mut fraction_digits = 0;
    if non_digits != 0 {
        let shift = non_digits.trailing_zeros() - 7;
        let is_mark = (characters >> shift) as u8 == mark;
        if !T::DTYPE.is_float() || !is_mark || non_digits & (non_digits - 1) != 0 || len == 1 {
            return None;
        }
        // The whole digits move up into the place of the mark.
        let whole = digits & !(u64::MAX << shift);
        let fraction = digits & (u64::MAX << 8 << shift);
        digits = whole << 8 | fraction;
        fraction_digits = 7 - shift as usize / 8;
    }
    let magnitude = eight_digits(digits) as i32;
    let power = POWERS_OF_TEN[fraction_digits % 8];
    // With a mark there are at most seven digits, so both operands are exact and the quotient is rounded once.
    match T::DTYPE {
        DType::F64 => Some(cast((f64::from(magnitude) / f64::from(power)).to_bits() | u64::from(is_negative) << 63)),
        DType::F32 => Some(cast((magnitude as f32 / power).to_bits() | u32::from(is_negative) << 31)),
        DType::F16 => None,
        _ => Some(T::nearest(Exact::Signed(if is_negative { -magnitude } else { magnitude }.into()))?.0),
    }
}

#[cfg(test)]
mod tests {
    use std::str::FromStr;

    use super::*;

    /// Whether the field was taken. If so, it has to have the bits that the standard library gives.
    fn agrees<T: Element + FromStr>(field: &str) -> bool {
        let bits = |value: T| bytemuck::bytes_of(&value).to_vec();
        let text = format!("7.7.é7.7{field}7");
        let found = short_number(text.as_bytes(), 9..9 + field.len(), b'.').map(bits);
        assert!(found.is_none() || found == field.parse().ok().map(bits), "{field} as {}", T::DTYPE);
        found.is_some()
    }

    #[test]
    fn any_characters_are_exact_or_declined() {
        let mut random = fastrand::Rng::with_seed(1);
        let alphabet: Vec<char> = "001234567890123456789...--+e/:é".chars().collect();
        let mut taken = 0;
        for _ in 0..50_000 {
            let field: String = (0..random.usize(..11)).map(|_| alphabet[random.usize(..alphabet.len())]).collect();
            taken += usize::from(agrees::<f64>(&field));
            agrees::<f32>(&field);
            agrees::<i64>(&field);
            agrees::<i8>(&field);
        }
        assert!(taken > 10_000, "{taken}");
        assert!(["-0", "-0.0", "99999999", "-.9999999", "9999999."].into_iter().all(agrees::<f32>));
    }
}
