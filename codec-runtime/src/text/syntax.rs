//! What the engine has to know of a kind of text: where the fields of its rows are, and how it spells values.

use std::borrow::Cow;
use std::ops::Range;

use super::plain::with_plain;
use super::{excerpt, respell_number};
use crate::{ColumnInfo, Error, Result};

/// The grammar of the rows in a [`TextBlock`](super::TextBlock).
///
/// Only a format whose fields are not simply parted by blanks implements it, such as CSV or JSON.
pub trait Syntax: Send + Sync + 'static {
    /// Adds the rows of `text` to `fields`, up to the first fault. The text is a piece, and so has whole rows.
    fn split(&self, text: &[u8], fields: &mut Fields) -> Result<(), Fault>;

    /// What stands before the fraction of a number.
    fn decimal_mark(&self) -> u8 {
        b'.'
    }

    /// A field that is no plain, finite decimal, spelled for [`parse_number`](super::parse_number). `None` refuses it.
    fn respell<'a>(&self, field: &'a [u8]) -> Option<Cow<'a, [u8]>> {
        Some(respell_number(field))
    }

    /// The text that a field stands for in a column of labels.
    fn label<'a>(&self, field: &'a [u8]) -> Result<Cow<'a, str>> {
        let no_text = |_| Error::invalid(format_args!("{} is not UTF-8", excerpt(field)));
        str::from_utf8(field).map(Cow::Borrowed).map_err(no_text)
    }
}

/// An error in a piece of text. The engine adds the line.
#[derive(Debug)]
pub struct Fault {
    /// Where it is in the piece.
    pub offset: usize,
    /// What is wrong.
    pub error: Error,
}

/// A field that is no value of its column.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BadField<'a> {
    /// Its text.
    pub text: &'a [u8],
    /// Its row in the block, counted from 0.
    pub row: usize,
    /// Its place in the row, counted from 0.
    pub field: usize,
    /// The column that it was read for.
    pub column: &'a ColumnInfo,
}

/// Where the fields of some rows lie in a piece of text.
#[derive(Debug, Default)]
pub struct Fields {
    /// The start and the end of each field, row after row.
    pub(super) bounds: Vec<u32>,
    pub(super) width: usize,
    /// The rows that are complete.
    pub(super) rows: usize,
    first_row: usize,
}

impl Fields {
    /// Forgets all fields, and gets ready for rows of `width` of them, the first of which is `first_row` of its block.
    pub fn reset(&mut self, width: usize, first_row: usize) {
        self.bounds.clear();
        self.width = width;
        self.rows = 0;
        self.first_row = first_row;
    }

    /// The fields in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The row of the block that is being added.
    pub fn row(&self) -> usize {
        self.first_row + self.rows
    }

    /// Adds a field to the open row.
    #[inline]
    pub fn push(&mut self, field: Range<usize>) {
        self.bounds.extend_from_slice(&[field.start as u32, field.end as u32]);
    }

    /// The fields of the open row.
    #[inline]
    pub fn open_row(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Clone {
        self.spans()[self.rows * self.width..].iter().map(|&[start, end]| start as usize..end as usize)
    }

    /// Completes the open row with its first [`width`](Self::width) fields. If it has fewer, it is dropped.
    #[inline]
    pub fn end_row(&mut self) {
        if self.open_row().len() >= self.width {
            self.rows += 1;
        }
        self.drop_row();
    }

    /// Forgets the fields of the open row.
    #[inline]
    pub fn drop_row(&mut self) {
        self.bounds.truncate(2 * self.rows * self.width);
    }

    /// The field at this place in each complete row.
    #[inline]
    pub fn column(&self, field: usize) -> impl ExactSizeIterator<Item = Range<usize>> {
        self.column_in(0..self.rows, field)
    }

    #[inline]
    pub(super) fn column_in(&self, rows: Range<usize>, field: usize) -> impl ExactSizeIterator<Item = Range<usize>> {
        let spans = &self.spans()[rows.start * self.width..rows.end * self.width];
        spans.chunks_exact(self.width).map(move |row| row[field][0] as usize..row[field][1] as usize)
    }

    #[inline]
    pub(super) fn spans(&self) -> &[[u32; 2]] {
        self.bounds.as_chunks().0
    }
}

/// What can be told of a field without computing its value. A format that has to guess its types needs no more.
///
/// ```
/// use codec_runtime::text::Shape;
///
/// assert_eq!(Shape::of(b"7;-0,5e3", 2..8), Shape::Float { mark: Some(b',') });
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// An integer of at most nine digits, and not `-0`.
    ShortInteger {
        /// Whether it is below 0.
        is_negative: bool,
    },
    /// A number with a fraction or an exponent, which is certain to be a finite `f64`.
    Float {
        /// Its point or comma.
        mark: Option<u8>,
    },
    /// Anything else, numbers too.
    Other,
}

impl Shape {
    /// The shape of `text[field]`.
    #[inline(always)]
    pub fn of(text: &[u8], field: Range<usize>) -> Self {
        let shape =
            with_plain(text, field.start, field.end, [b'.', b','], |plain| match (plain.mark, plain.exponent) {
                (None, None) => {
                    let could_be_minus_zero = plain.is_negative & plain.has_leading_zero();
                    let is_short = (plain.whole_digits <= 9) & !could_be_minus_zero;
                    is_short.then_some(Self::ShortInteger { is_negative: plain.is_negative })
                }
                // `1,` is a number before a separator.
                (Some(b','), _) if text[field.end - 1] == b',' => None,
                // A plain decimal has fewer than 32 digits.
                (mark, exponent) => (exponent.unwrap_or(0) <= f64::MAX_10_EXP - 32).then_some(Self::Float { mark }),
            });
        shape.unwrap_or(Self::Other)
    }
}
