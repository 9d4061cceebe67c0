//! Plain decimals such as `-12.5e3`, read without a branch that depends on their digits.
//!
//! The engine knows where a field ends, which a general parser has to find out byte by byte. Whatever is declined
//! here goes to [`parse_number`](super::parse_number), so this is only ever a faster way to the same bits.

use bytemuck::cast;

use super::digits::{LONG, long_number};
use super::rounding::{nearest_f32, nearest_f64};
use super::scan::matches;
use crate::model::Exact;
use crate::{DType, Element};

/// Digits are loaded back from their end, so a window begins this far before its field.
const LEAD: usize = LONG + 1;
/// The bytes of a field that are looked at. It has to be shorter.
const SPAN: usize = 32;

/// The `LONG` bytes from index `n` on turn the last `n` of as many characters into digits, and the others into 0.
const DIGIT_MASKS: [[u8; LONG]; 2] = [[0; LONG], [0x0f; LONG]];

/// A field with the bytes around it, so that every load has a fixed size.
type Window = [u8; LEAD + SPAN];

/// The parts of a plain decimal.
pub(super) struct Plain<'a> {
    window: &'a Window,
    /// Where the digits end in the field.
    digits_end: usize,
    pub is_negative: bool,
    pub whole_digits: usize,
    /// The byte after the whole digits, if it is a decimal mark.
    pub mark: Option<u8>,
    fraction_digits: usize,
    pub exponent: Option<i32>,
}

/// Calls `read` with the parts of `text[start..end]`, if that is a plain decimal with one of these two marks.
#[inline(always)]
pub(super) fn with_plain<T>(
    text: &[u8],
    start: usize,
    end: usize,
    marks: [u8; 2],
    read: impl FnOnce(&Plain<'_>) -> Option<T>,
) -> Option<T> {
    let copy;
    let window = match text.get(start.wrapping_sub(LEAD)..).and_then(<[u8]>::first_chunk) {
        Some(window) => window,
        None => {
            copy = window_at_edge(&text[start..end]);
            &copy
        }
    };
    read(&Plain::new(window, end - start, marks)?)
}

#[cold]
fn window_at_edge(field: &[u8]) -> Window {
    let mut window = [0; _];
    window[LEAD..].iter_mut().zip(field).for_each(|(copy, byte)| *copy = *byte);
    window
}

impl<'a> Plain<'a> {
    #[inline(always)]
    fn new(window: &'a Window, len: usize, marks: [u8; 2]) -> Option<Self> {
        if len >= SPAN {
            return None;
        }
        let field: &[u8; SPAN] = window.last_chunk()?;
        let is_negative = field[0] == b'-';
        let has_sign = is_negative | (field[0] == b'+');
        // The end of the field counts as no digit, so both searches stop there at the latest.
        let non_digits = !(matches(field, [(b'0', b'9')]) as u32 | u32::from(has_sign)) | u32::MAX << len;
        let whole_end = non_digits.trailing_zeros() as usize % SPAN;
        let next = field[whole_end];
        let has_mark = (whole_end < len) & ((next == marks[0]) | (next == marks[1]));
        let digits_end = (non_digits & non_digits.wrapping_sub(has_mark.into())).trailing_zeros() as usize % SPAN;
        let whole_digits = whole_end.checked_sub(has_sign.into())?;
        let fraction_digits = digits_end - whole_end - usize::from(has_mark);
        if whole_digits + fraction_digits == 0 {
            return None;
        }
        let exponent = if digits_end == len { None } else { Some(exponent_of(field.get(digits_end..len)?)?) };
        let mark = has_mark.then_some(next);
        Some(Self { window, digits_end, is_negative, whole_digits, mark, fraction_digits, exponent })
    }

    /// Whether it begins with the digit 0.
    pub(super) fn has_leading_zero(&self) -> bool {
        matches!(self.window[LEAD..], [b'0', ..] | [b'-' | b'+', b'0', ..])
    }

    /// The nearest `T`. `None` if it takes more care to tell.
    #[inline(always)]
    pub(super) fn value<T: Element>(&self) -> Option<T> {
        let digits = long_number(self.digits()?)?;
        let exponent = self.exponent.unwrap_or(0) - self.fraction_digits as i32;
        match T::DTYPE {
            DType::F64 => nearest_f64(self.is_negative, digits, exponent).map(cast),
            DType::F32 => nearest_f32(self.is_negative, digits, exponent).map(cast),
            DType::F16 => None,
            _ if self.mark.is_some() || self.exponent.is_some() => None,
            _ => {
                let sign = if self.is_negative { -1 } else { 1 };
                Some(T::nearest(Exact::Signed(sign * i64::try_from(digits).ok()?))?.0)
            }
        }
    }

    /// All the digits in a row, with zeros before them.
    #[inline(always)]
    fn digits(&self) -> Option<[u8; LONG]> {
        let before = |end: usize| self.window.get(..end)?.last_chunk::<LONG>();
        let mask_of = |count: usize| DIGIT_MASKS.as_flattened()[count % LONG..].first_chunk::<LONG>();
        let end = LEAD + self.digits_end;
        let in_place = before(end)?;
        // The whole digits move up into the place of the mark.
        let moved = before(end - usize::from(self.mark.is_some()))?;
        let fraction = mask_of(self.fraction_digits)?;
        let all = mask_of(self.whole_digits + self.fraction_digits)?;
        let mut digits = [0; LONG];
        for place in 0..LONG {
            digits[place] = in_place[place] & fraction[place] | moved[place] & all[place] & !fraction[place];
        }
        Some(digits)
    }
}

/// The value of `e-05` and the like, with up to three digits.
#[inline(always)]
fn exponent_of(text: &[u8]) -> Option<i32> {
    let [b'e' | b'E', first, ..] = *text else { return None };
    let is_negative = first == b'-';
    let digits = &text[1 + usize::from(is_negative | (first == b'+'))..];
    let digit = |byte: u8| byte.is_ascii_digit().then(|| i32::from(byte - b'0'));
    let magnitude = match *digits {
        [tens, ones] => 10 * digit(tens)? + digit(ones)?,
        [ones] => digit(ones)?,
        [hundreds, tens, ones] => 100 * digit(hundreds)? + 10 * digit(tens)? + digit(ones)?,
        _ => return None,
    };
    Some(if is_negative { -magnitude } else { magnitude })
}

#[cfg(test)]
mod tests {
    use std::str::FromStr;

    use super::*;

    /// Whether the field was taken. If so, it has to have the bits that the standard library gives.
    fn agrees<T: Element + FromStr>(field: &str) -> bool {
        let read = |text: &str, start| {
            let value: Option<T> =
                with_plain(text.as_bytes(), start, start + field.len(), [b'.'; 2], |plain| plain.value());
            value.map(|value| bytemuck::bytes_of(&value).to_vec())
        };
        let found = read(field, 0);
        assert_eq!(found, read(&format!("{0}{field}{0}", "7.".repeat(20)), 40), "{field} among other digits");
        let expected = field.parse::<T>().ok().map(|value| bytemuck::bytes_of(&value).to_vec());
        assert!(found.is_none() || found == expected, "{field} as {}", T::DTYPE);
        found.is_some()
    }

    #[test]
    fn printed_floats_are_taken_and_read_back_exactly() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut declined = 0;
        for _ in 0..5_000 {
            let any = f64::from_bits(random.u64(100 << 52..1900 << 52));
            let usual = (random.f64() - 0.5) * 10_f64.powi(random.i32(-3..7));
            for field in [format!("{any:e}"), format!("{any:.18E}"), format!("{usual}"), format!("{usual:+.6}")] {
                declined += usize::from(!agrees::<f64>(&field));
                agrees::<f32>(&field);
            }
        }
        assert!(declined < 200, "{declined} of 20,000");
    }

    #[test]
    fn numbers_at_and_beside_a_tie_are_exact_or_declined() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..2_000 {
            // An odd number of one more bit than the type has lies halfway between two floats.
            let ties = [random.u64(1 << 53..1 << 54) | 1, random.u64(1 << 24..1 << 25) | 1];
            for (tie, halvings) in ties.into_iter().zip([random.u32(0..4), random.u32(0..16)]) {
                let digits = tie * 5_u64.pow(halvings);
                for near in digits - 1..=digits + 1 {
                    agrees::<f64>(&format!("{near}e-{halvings}"));
                    agrees::<f32>(&format!("{near}e-{halvings}"));
                }
            }
        }
    }

    #[test]
    fn any_characters_are_exact_or_declined() {
        let mut random = fastrand::Rng::with_seed(3);
        let alphabet = b"00001234567899999999..e-+ ";
        let mut taken = 0;
        for _ in 0..20_000 {
            let field: String = (0..random.usize(..36)).map(|_| char::from(alphabet[random.usize(..26)])).collect();
            taken += usize::from(agrees::<f64>(&field));
            agrees::<f32>(&field);
            agrees::<i64>(&field);
            agrees::<i8>(&field);
        }
        assert!(taken > 2_000, "{taken}");
        for edge in ["-0", "0e999", "1e308", "1.8e308", "4.9e-324", "2.2250738585072011e-308", "3.4028236e38", "1e-46"]
        {
            agrees::<f64>(edge);
            agrees::<f32>(edge);
        }
    }
}
