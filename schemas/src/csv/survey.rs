//! The first pass over the rows: counts them, checks their length, and notes what each column holds.

use codec_runtime::text::excerpt;
use codec_runtime::{Error, Result};

use super::Decimal;
use super::cell::{Cell, Spelling, could_be_grouped, trimmed};
use super::records::{Dialect, Records, Role, is_line_end, unclosed_quote};

/// How often something occurs, and in which line first.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub count: u64,
    pub first_line: u64,
}

impl Tally {
    pub(super) fn add(&mut self, line: impl FnOnce() -> u64) {
        if self.count == 0 {
            self.first_line = line();
        }
        self.count += 1;
    }

    pub(super) fn append(&mut self, later: Self) {
        let first_line = if self.count == 0 { later.first_line } else { self.first_line };
        *self = Self { count: self.count + later.count, first_line };
    }
}

/// A field for a message to point at.
#[derive(Clone)]
pub(super) struct Example {
    pub line: u64,
    pub text: Vec<u8>,
}

/// The first use of a decimal mark.
#[derive(Clone, Default)]
pub(super) struct MarkUse {
    pub any: Option<Example>,
    /// Whether any use cannot be a grouping of thousands.
    pub is_certain: bool,
}

#[derive(Clone, Default)]
pub(super) struct ColumnSurvey {
    /// Whether it has a number besides NaN, which columns of text have too.
    pub has_numbers: bool,
    pub has_floats: bool,
    /// The least and the greatest integer, or 0.
    pub integers: (i128, i128),
    /// Whether `f64` would round one of them.
    pub has_long_integers: bool,
    pub missing: Tally,
    pub text: Option<Example>,
    pub boolean: Option<Example>,
    pub point: MarkUse,
    pub comma: MarkUse,
}

#[derive(Default)]
pub(super) struct Survey {
    pub rows: usize,
    pub columns: Vec<ColumnSurvey>,
    pub comments: Tally,
    pub bare_rows: Tally,
}

impl ColumnSurvey {
    #[inline]
    fn add(&mut self, field: &[u8], spelling: &Spelling, line: impl Fn() -> u64) {
        let example = || Example { line: line(), text: trimmed(field).iter().take(200).copied().collect() };
        match spelling.read(field) {
            Cell::Empty | Cell::Missing => self.missing.add(&line),
            Cell::Text => drop(self.text.get_or_insert_with(example)),
            Cell::Boolean(_) => drop(self.boolean.get_or_insert_with(example)),
            Cell::Integer(number) => {
                self.has_numbers = true;
                self.integers = (self.integers.0.min(number), self.integers.1.max(number));
                let magnitude = number.unsigned_abs();
                self.has_long_integers |=
                    magnitude.leading_zeros() + magnitude.trailing_zeros() < u128::BITS - f64::MANTISSA_DIGITS;
            }
            Cell::Float(number, mark) => {
                self.has_numbers |= !number.is_nan();
                self.has_floats = true;
                let mark = mark.map(|mark| if mark == Decimal::Point { &mut self.point } else { &mut self.comma });
                if let Some(mark) = mark.filter(|mark| !mark.is_certain) {
                    mark.any.get_or_insert_with(example);
                    mark.is_certain = !could_be_grouped(field);
                }
            }
        }
    }

    fn append(&mut self, later: Self) {
        self.has_numbers |= later.has_numbers;
        self.has_floats |= later.has_floats;
        self.integers = (self.integers.0.min(later.integers.0), self.integers.1.max(later.integers.1));
        self.has_long_integers |= later.has_long_integers;
        self.missing.append(later.missing);
        self.text = self.text.take().or(later.text);
        self.boolean = self.boolean.take().or(later.boolean);
        for (mark, later) in [(&mut self.point, later.point), (&mut self.comma, later.comma)] {
            *mark = MarkUse { any: mark.any.take().or(later.any), is_certain: mark.is_certain || later.is_certain };
        }
    }
}

impl Survey {
    pub(super) fn new(width: usize) -> Self {
        Self { columns: vec![ColumnSurvey::default(); width], ..Self::default() }
    }

    /// Of a piece of text that starts in `first_line`.
    pub(super) fn of(
        text: &[u8],
        first_line: u64,
        width: usize,
        dialect: Dialect,
        spelling: &Spelling,
    ) -> Result<Self> {
        let (mut survey, mut records) = (Self::new(width), Records::new(text, dialect, first_line));
        while let Some(role) = records.advance() {
            match role {
                Role::Row => survey.add_row(&records, text, spelling)?,
                Role::Comment => survey.comments.add(|| records.line()),
                Role::Bare => survey.bare_rows.add(|| records.line()),
                Role::Unclosed => return Err(unclosed_quote(records.line())),
            }
        }
        Ok(survey)
    }

    fn add_row(&mut self, records: &Records<'_>, text: &[u8], spelling: &Spelling) -> Result<()> {
        let (mut fields, mut count) = (records.fields(), 0);
        for (column, field) in self.columns.iter_mut().zip(&mut fields) {
            column.add(field, spelling, || records.line());
            count += 1;
        }
        self.rows += 1;
        let width = self.columns.len();
        if count == width && fields.all(|field| field.trim_ascii().is_empty()) {
            return Ok(());
        }
        let row = &text[records.span()];
        let found = records.fields().count();
        let message = format!("expected {width} fields, found {found} in {}", excerpt(row.trim_ascii()));
        let error = match count < width && !row.last().is_some_and(is_line_end) {
            true => Error::truncated(message),
            false if self.rows > 1 => Error::invalid(message),
            false => {
                Error::invalid(message).with_hint("-o separator, -o header and -o first-row say how the table begins")
            }
        };
        Err(error.at_line(records.line()))
    }

    pub(super) fn append(&mut self, later: Self) {
        self.rows += later.rows;
        self.columns.iter_mut().zip(later.columns).for_each(|(column, later)| column.append(later));
        self.comments.append(later.comments);
        self.bare_rows.append(later.bare_rows);
    }
}
