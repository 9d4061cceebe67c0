//! The list of particles: cut into pieces of whole rows, which all cores parse straight into the columns.

use std::ops::Range;

use codec_runtime::format::zeroed;
use codec_runtime::text::parse_leading_float;
use codec_runtime::{Error, Limits, Result};
use rayon::prelude::*;

use super::document::{line_at, unexpected};
use super::walk::{ends_word, is_blank};

const PIECE_ROWS: usize = 2048;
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
pub(super) struct Particles {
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

/// The start of the next row, given the end of one that is known to have a successor.
#[inline]
fn next_row(text: &[u8], end: usize) -> usize {
    after_blanks(text, after_blanks(text, end) + 1)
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
            let end = offset + 1 + length.ok_or_else(|| fault("expected a particle, as a list of numbers", offset))?;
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
            offset = if has_row { next_row(text, end) } else { separator };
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

    /// The particles, or `None` if there is no row to tell their shape.
    pub(super) fn parse(&self, text: &[u8], limits: &Limits) -> Result<Option<Particles>> {
        let Some(&first) = self.pieces.first() else { return Ok(None) };
        let (width, _) = self.parse_row(text, first, 0, &mut [0.0; LONGEST_ROW])?;
        if !(4..=LONGEST_ROW).contains(&width) {
            let message = format!("the row has {width} numbers; a particle has 5 in 2D and 7 in 3D, the last its type");
            return Err(self.at_row(Error::invalid(message), 0, text));
        }
        let (dimensions, is_typed) = (width / 2, width % 2 == 1);
        limits.check_frame_bytes(self.len as u64 * (16 * dimensions as u64 + 4))?;
        let (mut position, mut velocity) = (zeroed(self.len * dimensions)?, zeroed(self.len * dimensions)?);
        let mut object_type = zeroed(self.len)?;
        let pieces = (
            position.par_chunks_mut(PIECE_ROWS * dimensions),
            velocity.par_chunks_mut(PIECE_ROWS * dimensions),
            object_type.par_chunks_mut(PIECE_ROWS),
        );
        let failure =
            pieces.into_par_iter().enumerate().find_map_first(
                |(piece, (position, velocity, types))| match dimensions {
                    2 => self.parse_piece::<2>(text, piece, width, position, velocity, types).err(),
                    _ => self.parse_piece::<3>(text, piece, width, position, velocity, types).err(),
                },
            );
        let object_type = is_typed.then_some(object_type);
        failure.map_or(Ok(Some(Particles { dimensions, position, velocity, object_type })), Err)
    }

    fn parse_piece<const D: usize>(
        &self,
        text: &[u8],
        piece: usize,
        width: usize,
        position: &mut [f64],
        velocity: &mut [f64],
        types: &mut [u32],
    ) -> Result<()> {
        let (mut start, mut numbers) = (self.pieces[piece], [0.0; LONGEST_ROW]);
        let cells = position.chunks_exact_mut(D).zip(velocity.chunks_exact_mut(D)).zip(types);
        for (row, ((position, velocity), object_type)) in (piece * PIECE_ROWS..).zip(cells) {
            let (count, end) = self.parse_row(text, start, row, &mut numbers)?;
            let fault = |message: String| Err(self.locate(Error::invalid(message), row, text, start));
            if count != width {
                return fault(format!("the row has {count} numbers, and the first has {width}"));
            }
            position.copy_from_slice(&numbers[..D]);
            velocity.copy_from_slice(&numbers[D..2 * D]);
            let id = numbers[2 * D];
            *object_type = id as u32;
            if f64::from(*object_type) != id {
                return fault(format!("the object type {id:?} is no whole number that fits u32"));
            }
            start = next_row(text, end);
        }
        Ok(())
    }

    /// Returns how many numbers the row has, and its end. Those beyond `numbers` are only counted.
    #[inline]
    fn parse_row(
        &self,
        text: &[u8],
        start: usize,
        row: usize,
        numbers: &mut [f64; LONGEST_ROW],
    ) -> Result<(usize, usize)> {
        let (mut offset, mut count) = (start, 0);
        loop {
            let word = after_blanks(text, offset + 1);
            let rest = text.get(word..).unwrap_or_default();
            let Some((number, length)) = parse_leading_float(rest).filter(|(number, _)| number.is_finite()) else {
                return Err(self.stray("expected a finite number", row, text, word));
            };
            if let Some(slot) = numbers.get_mut(count) {
                *slot = number;
            }
            count += 1;
            offset = after_blanks(text, word + length);
            match text.get(offset) {
                Some(b',') => {}
                Some(b']') => return Ok((count, offset + 1)),
                _ if rest.get(length).is_some_and(|&byte| !ends_word(byte)) => {
                    return Err(self.stray("expected a number", row, text, word));
                }
                _ => return Err(self.stray("expected `,` or `]`", row, text, offset)),
            }
        }
    }

    #[cold]
    fn stray(&self, expectation: &str, row: usize, text: &[u8], offset: usize) -> Error {
        self.locate(unexpected(expectation, text, offset), row, text, offset)
    }
}
