//! The first pass over the rows: counts them, checks their length, and notes what each column holds.
//!
//! A usual number is only looked at, and its value is left for the load to compute.

use codec_runtime::text::{Fields, Shape, excerpt};
use codec_runtime::{Error, Hint, Result, Setting};

use super::Decimal;
use super::cell::{FieldValue, ValueSpelling, could_be_grouped};
use super::records::{Dialect, RecordRole, Records, is_line_end, unclosed_quote};

/// How often something occurs, and in which line first.
#[derive(Clone, Copy, Default)]
pub(super) struct LineTally {
    pub count: u64,
    pub first_line: u64,
}

impl LineTally {
    pub(super) fn add(&mut self, line: u64) {
        if self.count == 0 {
            self.first_line = line;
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

impl Example {
    fn new(field: &[u8], line: u64) -> Self {
        Self { line, text: field.trim_ascii().iter().take(200).copied().collect() }
    }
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
    /// Two integers that fit only the types that all of the column's do.
    pub integers: (i128, i128),
    /// Whether `f64` would round one of them.
    pub has_long_integers: bool,
    pub missing: LineTally,
    pub text: Option<Example>,
    /// How many fields are text.
    pub texts: u64,
    pub boolean: Option<Example>,
    pub point: MarkUse,
    pub comma: MarkUse,
}

#[derive(Default)]
pub(super) struct Survey {
    pub rows: usize,
    pub columns: Vec<ColumnSurvey>,
    pub comments: LineTally,
    pub bare_rows: LineTally,
}

impl ColumnSurvey {
    /// Of the field at `place` in each row. `lines` has the line of each.
    ///
    /// If the fields are known to be `all_decimal`, the first that proves the point says all that there is to say.
    fn of(
        text: &[u8],
        fields: &Fields,
        place: usize,
        lines: &[u64],
        spelling: &ValueSpelling,
        all_decimal: bool,
    ) -> Self {
        let mut column = Self::default();
        // Whether there are short integers from 0 up, and below 0.
        let mut has_short_integers = [false; 2];
        // A further float with this mark, or with none, would tell nothing new.
        let mut proven_mark = None;
        for (field, &line) in fields.column(place).zip(lines) {
            match Shape::of(text, field.clone()) {
                Shape::ShortInteger { is_negative } => has_short_integers[usize::from(is_negative)] = true,
                Shape::Float { mark } if proven_mark.is_some() && (mark == proven_mark || mark.is_none()) => {}
                Shape::Float { mark } if spelling.allows(mark.map(Decimal::of)) => {
                    column.has_numbers = true;
                    if column.add_float(mark.map(Decimal::of), &text[field], line) {
                        proven_mark = mark;
                    }
                }
                _ => column.add(&text[field], spelling, line),
            }
            if all_decimal && proven_mark.is_some() {
                break;
            }
        }
        // Any integer of nine digits fits the same types as 0 or -1 does.
        let [has_unsigned, has_negative] = has_short_integers;
        if has_unsigned {
            column.add_integer(0);
        }
        if has_negative {
            column.add_integer(-1);
        }
        column
    }

    #[inline(never)]
    fn add(&mut self, field: &[u8], spelling: &ValueSpelling, line: u64) {
        match spelling.read(field) {
            FieldValue::Empty | FieldValue::Missing => self.missing.add(line),
            FieldValue::Text => {
                self.texts += 1;
                self.text.get_or_insert_with(|| Example::new(field, line));
            }
            FieldValue::Boolean(_) => {
                self.boolean.get_or_insert_with(|| Example::new(field, line));
            }
            FieldValue::Integer(number) => self.add_integer(number),
            FieldValue::Float(number, mark) => {
                self.has_numbers |= !number.is_nan();
                self.add_float(mark, field, line);
            }
        }
    }

    fn add_integer(&mut self, number: i128) {
        self.has_numbers = true;
        self.integers = (self.integers.0.min(number), self.integers.1.max(number));
        let magnitude = number.unsigned_abs();
        // A float holds the bits from the highest one to the lowest. Zero has none.
        let significant_bits = u128::BITS.saturating_sub(magnitude.leading_zeros() + magnitude.trailing_zeros());
        self.has_long_integers |= significant_bits > f64::MANTISSA_DIGITS;
    }

    /// Returns whether the mark is now known to be a decimal one.
    fn add_float(&mut self, mark: Option<Decimal>, field: &[u8], line: u64) -> bool {
        self.has_floats = true;
        let mark = match mark {
            None => return false,
            Some(Decimal::Point) => &mut self.point,
            Some(Decimal::Comma) => &mut self.comma,
        };
        mark.any.get_or_insert_with(|| Example::new(field, line));
        mark.is_certain = mark.is_certain || !could_be_grouped(field);
        mark.is_certain
    }

    fn append(&mut self, later: Self) {
        self.has_numbers |= later.has_numbers;
        self.has_floats |= later.has_floats;
        self.integers = (self.integers.0.min(later.integers.0), self.integers.1.max(later.integers.1));
        self.has_long_integers |= later.has_long_integers;
        self.missing.append(later.missing);
        self.texts += later.texts;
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

    /// Of a piece of text that starts in `first_line`. `fields` is ready for its rows.
    pub(super) fn of(
        text: &[u8],
        first_line: u64,
        dialect: Dialect,
        spelling: &ValueSpelling,
        fields: &mut Fields,
    ) -> Result<Self> {
        let mut survey = Self::default();
        let (lines, is_decimal) = if dialect.split_simply(text, spelling.missing.as_deref(), fields) {
            let lines = (first_line..).take(fields.row()).collect();
            (lines, fields.decimal_columns(text, dialect.separator.byte()))
        } else {
            (survey.split(text, first_line, dialect, spelling, fields)?, vec![false; fields.width()])
        };
        survey.rows = lines.len();
        for (place, all_decimal) in is_decimal.into_iter().enumerate() {
            survey.columns.push(ColumnSurvey::of(text, fields, place, &lines, spelling, all_decimal));
        }
        Ok(survey)
    }

    /// Finds the rows one by one, notes what is no row, and returns the line of each.
    fn split(
        &mut self,
        text: &[u8],
        first_line: u64,
        dialect: Dialect,
        spelling: &ValueSpelling,
        fields: &mut Fields,
    ) -> Result<Vec<u64>> {
        let mut records = Records::new(text, dialect, first_line).with_missing(spelling.missing.as_deref());
        let mut lines = Vec::new();
        while let Some(role) = records.advance(fields) {
            match role {
                RecordRole::Row => {
                    if fields.open_row().len() != fields.width() {
                        check_length(&records, fields, text)?;
                    }
                    fields.end_row();
                    lines.push(records.line());
                }
                RecordRole::Comment => self.comments.add(records.line()),
                RecordRole::Bare => self.bare_rows.add(records.line()),
                RecordRole::Unclosed => return Err(unclosed_quote(records.line())),
            }
        }
        Ok(lines)
    }

    pub(super) fn append(&mut self, later: Self) {
        self.rows += later.rows;
        for (column, later) in self.columns.iter_mut().zip(later.columns) {
            column.append(later);
        }
        self.comments.append(later.comments);
        self.bare_rows.append(later.bare_rows);
    }
}

/// A row can have further fields only if they are empty, as after a trailing separator.
fn check_length(records: &Records<'_>, fields: &Fields, text: &[u8]) -> Result<()> {
    let width = fields.width();
    let found = fields.open_row().len();
    if found >= width && records.texts(fields).skip(width).all(|field| field.trim_ascii().is_empty()) {
        return Ok(());
    }
    let row = &text[records.span()];
    let message = format!("expected {width} fields, found {found} in {}", excerpt(row.trim_ascii()));
    let error = if found < width && !row.last().is_some_and(is_line_end) {
        Error::truncated(message)
    } else if fields.row() > 0 {
        Error::invalid(message)
    } else {
        Error::invalid(message).suggest(Hint::new(
            "{}, {} and {} say how the table begins",
            [Setting::option("separator", ""), Setting::option("header", ""), Setting::option("first-row", "")],
        ))
    };
    Err(error.at_line(records.line()))
}
