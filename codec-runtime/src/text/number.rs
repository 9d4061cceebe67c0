//! Numbers as decimal text, exactly.

use std::borrow::Cow;
use std::cmp::Ordering;

use bytemuck::cast;

use crate::model::{Cast, Exact};
use crate::{DType, Element, Half};

/// Appends the shortest text that reads back as this number. Non-finite floats are `NaN`, `inf` and `-inf`.
///
/// A half is written as the `f32` that it equals.
///
/// ```
/// let mut text = Vec::new();
/// codec_runtime::text::write_number(0.1_f32, &mut text);
/// assert_eq!(text, b"0.1");
/// ```
#[inline]
pub fn write_number<T: Element>(number: T, text: &mut Vec<u8>) {
    fn integer(number: impl itoa::Integer, text: &mut Vec<u8>) {
        text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }
    fn float(number: impl zmij::Float, text: &mut Vec<u8>) {
        text.extend_from_slice(zmij::Buffer::new().format(number).as_bytes());
    }
    match T::DTYPE {
        DType::I8 => integer(cast::<T, i8>(number), text),
        DType::U8 => integer(cast::<T, u8>(number), text),
        DType::I16 => integer(cast::<T, i16>(number), text),
        DType::U16 => integer(cast::<T, u16>(number), text),
        DType::I32 => integer(cast::<T, i32>(number), text),
        DType::U32 => integer(cast::<T, u32>(number), text),
        DType::I64 => integer(cast::<T, i64>(number), text),
        DType::U64 => integer(cast::<T, u64>(number), text),
        DType::F16 => float(f32::from(cast::<T, Half>(number)), text),
        // The one f32 whose shortest text gives its neighbour when it is read as an f64 and then narrowed.
        DType::F32 if cast::<T, f32>(number).abs() == 7.038531e-26 => float(number.to_f64(), text),
        DType::F32 => float(cast::<T, f32>(number), text),
        DType::F64 => float(cast::<T, f64>(number), text),
    }
}

/// The number that all of `text` spells, rounded once. `None` if it is no number, or beyond the type's range.
///
/// A `+` may precede it. Floats can be `nan`, `inf` or `infinity` in any letter case.
///
/// ```
/// use codec_runtime::text::parse_number;
///
/// assert_eq!(parse_number(b"+.5e1"), Some(5.0_f32));
/// assert_eq!(parse_number::<f32>(b"1e39"), None);
/// assert_eq!(parse_number::<u8>(b"256"), None);
/// ```
#[inline]
pub fn parse_number<T: Element>(text: &[u8]) -> Option<T> {
    // A finite number that overflows parses as infinite, and only a spelled infinity ends in a letter.
    let in_range = |is_infinite: bool| !is_infinite || text.last().is_some_and(u8::is_ascii_alphabetic);
    match T::DTYPE {
        DType::F64 => fast_float2::parse::<f64, _>(text).ok().filter(|number| in_range(number.is_infinite())).map(cast),
        DType::F32 => fast_float2::parse::<f32, _>(text).ok().filter(|number| in_range(number.is_infinite())).map(cast),
        DType::F16 => parse_half(text).map(cast),
        _ => parse_integer(text),
    }
}

fn parse_half(text: &[u8]) -> Option<Half> {
    let number: f64 = parse_number(text)?;
    let nearest = |number| Half::nearest(Exact::Float(number)).map(|(half, _)| half);
    let is_tie = number.is_finite()
        && f64::from(number as f32) == number
        && nearest(number.next_down()) != nearest(number.next_up());
    if !is_tie {
        return nearest(number);
    }
    // The text may lie nearer to the tie than an `f64` can tell. No tie has as many as 40 digits.
    let magnitude = match significant_digits(text).cmp(&significant_digits(format!("{number:.40e}").as_bytes())) {
        Ordering::Less => number.abs().next_down(),
        Ordering::Equal => number.abs(),
        Ordering::Greater => number.abs().next_up(),
    };
    nearest(magnitude.copysign(number))
}

fn significant_digits(number: &[u8]) -> String {
    let mantissa = number.iter().take_while(|byte| !byte.eq_ignore_ascii_case(&b'e'));
    let digits: String = mantissa.filter(|byte| byte.is_ascii_digit()).map(|&digit| char::from(digit)).collect();
    digits.trim_matches('0').into()
}

/// The float that `text` starts with, and the length of its spelling. One beyond the range of `f64` is infinite.
///
/// It saves a search for the end of the number.
///
/// ```
/// assert_eq!(codec_runtime::text::parse_leading_float(b"2.5, 7]"), Some((2.5, 3)));
/// ```
#[inline]
pub fn parse_leading_float(text: &[u8]) -> Option<(f64, usize)> {
    fast_float2::parse_partial(text).ok()
}

/// Like [`parse_number`], for the number that `text` starts with. It comes with the length of its spelling.
///
/// ```
/// use codec_runtime::text::parse_leading_number;
///
/// assert_eq!(parse_leading_number(b"-12 7"), Some((-12_i8, 3)));
/// assert_eq!(parse_leading_number::<f32>(b"1e39 7"), None);
/// ```
#[inline]
pub fn parse_leading_number<T: Element>(text: &[u8]) -> Option<(T, usize)> {
    let len = match T::DTYPE {
        DType::F32 => match fast_float2::parse_partial::<f32, _>(text).ok()? {
            (number, len) if number.is_finite() => return Some((cast(number), len)),
            (_, len) => len,
        },
        DType::F64 | DType::F16 => match parse_leading_float(text)? {
            (number, len) if number.is_finite() && T::DTYPE == DType::F64 => return Some((cast(number), len)),
            (_, len) => len,
        },
        _ => 1 + text.get(1..)?.iter().take_while(|byte| byte.is_ascii_digit()).count(),
    };
    Some((parse_number(&text[..len])?, len))
}

/// A number as Fortran, Mathematica, Microsoft's C library or a word processor spells it, spelled for [`parse_number`].
///
/// Any other text stays as it is.
///
/// ```
/// use codec_runtime::text::respell_number;
///
/// assert_eq!(*respell_number(b"1.0D-03"), *b"1.0e-03");
/// assert_eq!(*respell_number(b"-2.5-241"), *b"-2.5e-241");
/// assert_eq!(*respell_number(b"-1.#INF00"), *b"-inf");
/// ```
pub fn respell_number(text: &[u8]) -> Cow<'_, [u8]> {
    let starts_as_number = matches!(text, [b'0'..=b'9' | b'-' | b'+' | b'.' | 0xe2, ..]) || text.starts_with(b"nan(");
    let Some(text) = starts_as_number.then(|| str::from_utf8(text).ok()).flatten() else { return text.into() };
    let text = text.replace('\u{2212}', "-").replace("*^", "e");
    let (sign, digits) = text.split_at(usize::from(text.starts_with(['-', '+'])));
    let digits = match digits.trim_end_matches('0') {
        "1.#INF" => "inf".into(),
        "1.#IND" | "1.#QNAN" | "nan(ind)" => "nan".into(),
        _ => without_fortran_exponent(digits).unwrap_or_else(|| digits.into()),
    };
    format!("{sign}{digits}").into_bytes().into()
}

/// Like [`respell_number`], where nothing but a number can stand, so that `4d0` is no name.
pub(crate) fn respell_declared_number(text: &[u8]) -> Vec<u8> {
    let mut number = respell_number(text).into_owned();
    if let Some(letter) = number.iter_mut().find(|letter| letter.eq_ignore_ascii_case(&b'd')) {
        *letter = b'e';
    }
    number
}

/// Fortran marks an exponent with `D` or `Q`, and drops the letter before one of three digits: `-2.5-241`.
fn without_fortran_exponent(digits: &str) -> Option<String> {
    // Fortran always writes a decimal mark, whereas `1D2` and `12-345` are more likely names.
    let end = digits.find(['D', 'd', 'Q', 'q', '+', '-'])?;
    let (mantissa, exponent) = digits.split_at(end);
    if !mantissa.contains(['.', ',']) {
        return None;
    }
    match exponent.as_bytes() {
        [b'+' | b'-', b'1'..=b'9', _, _] => Some(format!("{mantissa}e{exponent}")),
        [b'+' | b'-', ..] => None,
        _ => Some(format!("{mantissa}e{}", &exponent[1..])),
    }
}

#[inline]
fn parse_integer<T: Element>(text: &[u8]) -> Option<T> {
    let (is_negative, digits) = match text {
        [b'-', digits @ ..] => (true, digits),
        [b'+', digits @ ..] | digits => (false, digits),
    };
    let step = |number: u64, digit: &u8| number.checked_mul(10)?.checked_add(char::from(*digit).to_digit(10)?.into());
    let magnitude = digits.iter().try_fold(0, step).filter(|_| !digits.is_empty())?;
    let exact =
        if is_negative { Exact::Signed(0_i64.checked_sub_unsigned(magnitude)?) } else { Exact::Unsigned(magnitude) };
    T::nearest(exact).map(|(number, _)| number)
}
