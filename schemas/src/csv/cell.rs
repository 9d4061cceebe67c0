//! What the text of one field stands for.

use codec_runtime::text::{parse_number, respell_number};

use super::Decimal;

/// What R, pandas, databases and spreadsheets write for no value, in any letter case.
const NO_VALUE: [&str; 5] = ["NA", "N/A", "#N/A", "null", "None"];
const GROUP_MARKS: [char; 6] = ['.', ',', ' ', '\u{a0}', '\u{202f}', '\''];
/// The longest number that is respelled before it is parsed.
const LONGEST: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum FieldValue {
    Empty,
    Missing,
    Integer(i128),
    /// With the decimal mark that it was written with.
    Float(f64, Option<Decimal>),
    /// `true` or `false`, in any letter case.
    Boolean(bool),
    Text,
}

impl FieldValue {
    /// Whether it is a word, and so could be a column's name.
    pub(super) fn is_word(self) -> bool {
        matches!(self, Self::Text | Self::Boolean(_))
    }
}

/// How a file spells its values.
#[derive(Clone, Default)]
pub(super) struct ValueSpelling {
    /// Either mark is taken, and no grouping, unless this is set.
    pub decimal: Option<Decimal>,
    pub missing: Option<String>,
}

/// Whether the mark could as well group thousands, as in `1,234`.
pub(super) fn could_be_grouped(field: &[u8]) -> bool {
    let [whole @ .., b'.' | b',', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'] = without_sign(field.trim_ascii()) else {
        return false;
    };
    whole.len() <= 3 && matches!(whole.first(), Some(b'1'..=b'9'))
}

#[inline]
fn without_sign(text: &[u8]) -> &[u8] {
    match text {
        [b'-' | b'+', digits @ ..] => digits,
        digits => digits,
    }
}

impl ValueSpelling {
    /// Whether a number may have this mark.
    pub(super) fn allows(&self, mark: Option<Decimal>) -> bool {
        mark.is_none() || self.decimal.is_none() || mark == self.decimal
    }

    #[inline]
    pub(super) fn read(&self, field: &[u8]) -> FieldValue {
        let text = field.trim_ascii();
        if text.is_empty() {
            return FieldValue::Empty;
        }
        if self.missing.as_ref().is_some_and(|missing| missing.as_bytes() == text) {
            return FieldValue::Missing;
        }
        let cell = self.ungrouped(text);
        if cell == FieldValue::Text { self.unusual(text) } else { cell }
    }

    #[inline]
    fn ungrouped(&self, text: &[u8]) -> FieldValue {
        let mark = match without_sign(text).iter().find(|byte| !byte.is_ascii_digit()) {
            None => return integer(text),
            Some(b'.') => Some(Decimal::Point),
            Some(b',') => Some(Decimal::Comma),
            Some(_) => None,
        };
        let number = match mark {
            _ if !self.allows(mark) => None,
            Some(Decimal::Comma) => with_decimal_comma(text),
            _ => parse_number(text),
        };
        number.map_or(FieldValue::Text, |number| FieldValue::Float(number, mark))
    }

    fn unusual(&self, text: &[u8]) -> FieldValue {
        // `Na` is sodium.
        if text != b"Na" && NO_VALUE.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(text)) {
            return FieldValue::Missing;
        }
        if text.eq_ignore_ascii_case(b"true") || text.eq_ignore_ascii_case(b"false") {
            return FieldValue::Boolean(text.eq_ignore_ascii_case(b"true"));
        }
        let starts_as_word = text[0].is_ascii_alphabetic() && !text.starts_with(b"nan(");
        if starts_as_word || text.len() > LONGEST {
            return FieldValue::Text;
        }
        let text = respell_number(text);
        let Ok(text) = str::from_utf8(&text) else { return FieldValue::Text };
        let (sign, digits) = text.split_at(usize::from(text.starts_with(['-', '+'])));
        match self.without_groups(digits) {
            Some(digits) => self.ungrouped(format!("{sign}{digits}").as_bytes()),
            None => self.ungrouped(text.as_bytes()),
        }
    }

    /// The digits without the marks between their thousands, if the decimal mark is known.
    fn without_groups(&self, digits: &str) -> Option<String> {
        let mark = if self.decimal? == Decimal::Point { '.' } else { ',' };
        let (whole, fraction) = digits.split_at(digits.find(mark).unwrap_or(digits.len()));
        let groups: Vec<&str> = whole.split(GROUP_MARKS).collect();
        let (first, rest) = groups.split_first()?;
        let is_regular = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && rest.iter().all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
        is_regular.then(|| groups.concat() + fraction)
    }
}

#[inline]
fn integer(text: &[u8]) -> FieldValue {
    let short = parse_number::<i64>(text).map(i128::from);
    match short.or_else(|| str::from_utf8(text).ok()?.parse().ok()) {
        // C++ streams print a float's negative zero like this.
        Some(0) if text[0] == b'-' => FieldValue::Float(-0.0, None),
        Some(number) => FieldValue::Integer(number),
        None => parse_number(text).map_or(FieldValue::Text, |number| FieldValue::Float(number, None)),
    }
}

fn with_decimal_comma(text: &[u8]) -> Option<f64> {
    // `1,` is a number before a separator.
    if text.ends_with(b",") {
        return None;
    }
    let mut buffer = [0; LONGEST];
    let copy = buffer.get_mut(..text.len())?;
    for (copy, &byte) in copy.iter_mut().zip(text) {
        *copy = if byte == b',' { b'.' } else { byte };
    }
    parse_number(copy)
}
