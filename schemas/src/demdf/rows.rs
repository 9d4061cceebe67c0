//! The list of particles: where its rows and their numbers lie. The text engine parses them.

use std::borrow::Cow;
use std::ops::Range;

use codec_runtime::format::Buffers;
use codec_runtime::text::{
    Fault, Fields, Piece, Stops, Syntax, TextBlock, TextColumn, TextFile, parse_leading_float, parse_number,
};
use codec_runtime::{Cell, Column, DType, Error, Limits, Result};

use super::document::{line_at, unexpected};
use super::walk::{ends_word, is_blank};
use super::{OBJECT_TYPE, POSITION, VELOCITY};

const PIECE_ROWS: usize = 1024;
/// Three positions, three velocities and the type.
const LONGEST_ROW: usize = 7;

/// Where the rows lie in the text.
pub(super) struct RowIndex {
    pub span: Range<usize>,
    pub len: usize,
    field: String,
    /// The offset of each piece's first row.
    pieces: Vec<usize>,
}

/// The rows as columns.
pub(super) struct ParticleColumns {
    pub dimensions: usize,
    pub position: Vec<f64>,
    pub velocity: Vec<f64>,
    pub object_type: Option<Vec<u32>>,
}

#[inline]
fn after_blanks(text: &[u8], mut offset: usize) -> usize {
    while text.get(offset).is_some_and(|&byte| is_blank(byte)) {
        offset += 1;
    }
    offset
}

impl RowIndex {
    /// Of the list that opens at `start`. It checks what stands between the rows, but not their content.
    pub(super) fn of(text: &[u8], start: usize, field: String) -> Result<Self> {
        let mut index = Self { span: start..start, len: 0, field, pieces: Vec::new() };
        let mut offset = after_blanks(text, start + 1);
        let mut has_row = text.get(offset) != Some(&b']');
        while has_row {
            let fault = |expected, at| index.locate(unexpected(expected, text, at), index.len, text, at);
            let row = text.get(offset..).filter(|row| row.starts_with(b"["));
            let length = row.and_then(|row| memchr::memchr(b']', row));
            let Some(length) = length else {
                return Err(fault("expected a particle, as a list of numbers", offset));
            };
            let end = offset + length + 1;
            let separator = after_blanks(text, end);
            has_row = match text.get(separator) {
                Some(b',') => true,
                Some(b']') => false,
                _ => return Err(fault("expected `,` or `]` after the particle", separator)),
            };
            if index.len.is_multiple_of(PIECE_ROWS) {
                index.pieces.push(offset);
            }
            index.len += 1;
            offset = if has_row { after_blanks(text, separator + 1) } else { separator };
        }
        index.span.end = offset + 1;
        Ok(index)
    }

    /// Gives an error the field and the line of this row.
    pub(super) fn at_row(&self, error: Error, row: usize, text: &[u8]) -> Error {
        let first = self.pieces[row / PIECE_ROWS];
        let start = memchr::memchr_iter(b'[', &text[first..]).nth(row % PIECE_ROWS).unwrap_or(0);
        self.locate(error, row, text, first + start)
    }

    fn locate(&self, error: Error, row: usize, text: &[u8], offset: usize) -> Error {
        error.in_field(format_args!("{}[{row}]", self.field)).at_line(line_at(text, offset))
    }

    /// The particles, or `None` if there is no row to tell their shape. `text` lies in `file` from `offset` on.
    pub(super) fn parse(
        &self,
        text: &[u8],
        file: TextFile,
        offset: usize,
        limits: &Limits,
    ) -> Result<Option<ParticleColumns>> {
        let Some(&first) = self.pieces.first() else { return Ok(None) };
        let first_row = text[first..].iter().take_while(|&&byte| byte != b']');
        let width = first_row.filter(|&&byte| byte == b',').count() + 1;
        if !(4..=LONGEST_ROW).contains(&width) {
            let message = format!("the row has {width} numbers; a particle has 5 in 2D and 7 in 3D, the last its type");
            return Err(self.at_row(Error::invalid(message), 0, text));
        }
        let dimensions = width / 2;
        let has_type = width % 2 == 1;
        let row_bytes = 2 * dimensions * size_of::<f64>() + size_of::<u32>();
        limits.check_frame_bytes(self.len as u64 * row_bytes as u64)?;

        let mut pieces = Vec::with_capacity(self.pieces.len());
        for (index, start) in self.pieces.iter().enumerate() {
            let end = self.pieces.get(index + 1).unwrap_or(&self.span.end);
            let bytes = (offset + start) as u64..(offset + end) as u64;
            pieces.push(Piece { bytes, rows: PIECE_ROWS.min(self.len - index * PIECE_ROWS) });
        }
        let list = self.field.clone();
        let block = TextBlock::new(file, pieces, width, RowLists { field: self.field.clone() })
            .explaining(move |bad| no_number(bad.text).in_field(format_args!("{list}[{}]", bad.row)));

        let columns = [
            &TextColumn::numbers(POSITION, DType::F64, 0..dimensions),
            &TextColumn::numbers(VELOCITY, DType::F64, dimensions..2 * dimensions),
            &TextColumn::numbers(OBJECT_TYPE, DType::U32, [2 * dimensions]),
        ];
        let columns = if has_type { &columns[..] } else { &columns[..2] };
        let mut loaded = block.load(0..self.len, columns, &mut Buffers::default())?.into_iter();
        let position = numbers_of(loaded.next()).unwrap_or_default();
        let velocity = numbers_of(loaded.next()).unwrap_or_default();
        Ok(Some(ParticleColumns { dimensions, position, velocity, object_type: numbers_of(loaded.next()) }))
    }
}

fn numbers_of<T: Cell>(column: Option<Column>) -> Option<Vec<T>> {
    column?.into_values().into_vec()
}

/// Rows such as `[1, 2.5]`. The index has checked what stands between them.
struct RowLists {
    field: String,
}

impl Syntax for RowLists {
    fn split(&self, text: &[u8], fields: &mut Fields) -> Result<(), Fault> {
        let mut stops = Stops::new(text, [b',', b']']);
        let mut offset = 0;
        while let Some(found) = text[offset..].iter().position(|&byte| byte == b'[') {
            let row = offset + found;
            offset = row + 1;
            for stop in stops.by_ref().filter(|&stop| stop > row) {
                let start = after_blanks(text, offset);
                fields.push(start..start + text[start..stop].trim_ascii_end().len());
                offset = stop + 1;
                if text[stop] == b']' {
                    break;
                }
            }
            if fields.open_row().len() != fields.width() {
                return Err(self.wrong_length(text, row, fields));
            }
            fields.end_row();
        }
        Ok(())
    }

    fn respell<'a>(&self, field: &'a [u8]) -> Option<Cow<'a, [u8]>> {
        is_number(field).then_some(field.into())
    }
}

impl RowLists {
    /// A missing comma makes a row shorter too, and is the better explanation.
    fn wrong_length(&self, text: &[u8], row: usize, fields: &Fields) -> Fault {
        let (offset, error) = match fields.open_row().find(|field| !is_number(&text[field.clone()])) {
            Some(field) => (field.start, no_number(&text[field])),
            None => {
                let count = fields.open_row().len();
                (row, Error::invalid(format_args!("the row has {count} numbers, and the first has {}", fields.width())))
            }
        };
        Fault { offset, error: error.in_field(format_args!("{}[{}]", self.field, fields.row())) }
    }
}

fn is_number(field: &[u8]) -> bool {
    parse_number(field).is_some_and(f64::is_finite)
}

/// Why what stands between two commas is no value of its column.
fn no_number(field: &[u8]) -> Error {
    let Some((number, len)) = parse_leading_float(field).filter(|(number, _)| number.is_finite()) else {
        return unexpected("expected a finite number", field, 0);
    };
    match field.get(len) {
        None => Error::invalid(format_args!("the object type {number:?} is no whole number that fits u32")),
        Some(&next) if ends_word(next) => unexpected("expected `,` or `]`", field, after_blanks(field, len)),
        Some(_) => unexpected("expected a number", field, 0),
    }
}
