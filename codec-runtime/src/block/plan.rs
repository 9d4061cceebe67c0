//! Rows in memory to columns and back: with vector instructions where they pay, and otherwise a tile at a time.

use std::ops::Range;

use binrw::Endian;

use super::kernel::{self, ColumnSpan};
use super::vector::{ByteOrigin, Instructions, LINE, Vectorised};
use crate::layout::{Part, PartKind};
use crate::{Error, Result, RowLayout};

/// Rows that stay in the first-level cache while each column takes its share.
const TILE_BYTES: usize = 8 << 10;
/// With fewer rows, making a program costs more than it saves.
const ROWS_WORTH_VECTORS: usize = 1 << 14;
/// The program of a wider row would not stay in the cache.
const WIDEST_VECTORISED_ROW: usize = 256;
/// Output of this size would leave the cache anyway before it is used.
const UNCACHED_BYTES: usize = 8 << 20;

/// A layout, reduced to what the kernels need.
pub(super) struct Plan<'a> {
    pub stride: usize,
    pub lanes: Vec<ColumnSpan>,
    constants: Vec<(&'a Part, Vec<u8>)>,
    has_padding: bool,
}

impl<'a> Plan<'a> {
    /// `columns` are indices among the layout's columns.
    pub(super) fn new(layout: &'a RowLayout, columns: impl Iterator<Item = usize>) -> Self {
        let foreign = |part: &Part| part.endian.is_some_and(|endian| endian != Endian::NATIVE);
        let lane = |(part, info): (&Part, &crate::ColumnInfo)| ColumnSpan {
            offset: part.offset,
            size: part.size,
            swap: if foreign(part) { info.dtype.size() } else { 1 },
        };
        let all: Vec<ColumnSpan> = layout.column_parts().map(lane).collect();
        let constant = |part: &'a Part| match &part.content {
            PartKind::Constant { bytes, is_number: true, .. } if part.endian == Some(Endian::Little) => {
                Some((part, bytes.iter().rev().copied().collect()))
            }
            PartKind::Constant { bytes, .. } => Some((part, bytes.clone())),
            _ => None,
        };
        Self {
            stride: layout.size(),
            lanes: columns.map(|column| all[column]).collect(),
            constants: layout.parts().iter().filter_map(constant).collect(),
            has_padding: layout.parts().iter().any(|part| part.content == PartKind::Padding),
        }
    }

    /// Whole lines of rows where possible, so that a vector program fits each share alike.
    pub(super) fn rows_in(&self, bytes: usize) -> usize {
        let rows = bytes / self.stride;
        if rows < LINE { rows.max(1) } else { rows / LINE * LINE }
    }

    /// The lane that is the whole row, if there is one: such a block is a column already.
    pub(super) fn whole_row(&self) -> Option<ColumnSpan> {
        self.lanes.first().copied().filter(|lane| lane.size == self.stride)
    }

    /// The instructions for moving `count` rows, if a program for them pays.
    pub(super) fn instructions(&self, count: usize) -> Option<Instructions> {
        Instructions::available().next().filter(|_| count >= ROWS_WORTH_VECTORS && self.stride <= WIDEST_VECTORISED_ROW)
    }

    /// The program for splitting rows into these columns.
    pub(super) fn splitter(&self, instructions: Instructions, columns: &[&mut [u8]]) -> Vectorised {
        let output = |(lane, column): (&ColumnSpan, &&mut [u8])| {
            ((0..lane.size).map(|byte| ByteOrigin::Input(0, lane.place_of(byte))).collect(), column.as_ptr().addr())
        };
        let outputs: Vec<_> = self.lanes.iter().zip(columns).map(output).collect();
        let bytes: usize = columns.iter().map(|column| column.len()).sum();
        Vectorised::new(instructions, &[self.stride], &outputs, bytes >= UNCACHED_BYTES)
    }

    /// The program for joining rows in `room`, at once or piece by piece.
    pub(super) fn joiner(&self, instructions: Instructions, room: &[u8]) -> Vectorised {
        let mut row = vec![ByteOrigin::Constant(0); self.stride];
        for (part, bytes) in &self.constants {
            row[part.offset..].iter_mut().zip(bytes).for_each(|(origin, &byte)| *origin = ByteOrigin::Constant(byte));
        }
        for (input, lane) in self.lanes.iter().enumerate() {
            (0..lane.size).for_each(|byte| row[lane.place_of(byte)] = ByteOrigin::Input(input, byte));
        }
        let inputs: Vec<usize> = self.lanes.iter().map(|lane| lane.size).collect();
        Vectorised::new(instructions, &inputs, &[(row, room.as_ptr().addr())], room.len() >= UNCACHED_BYTES)
    }

    /// The tiles of `count` rows that lie before and after the rows that are `done`.
    fn tiles(&self, count: usize, done: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let step = self.rows_in(TILE_BYTES);
        let tiles =
            move |Range::<usize> { start, end }| (start..end).step_by(step).map(move |row| row..end.min(row + step));
        tiles(0..done.start).chain(tiles(done.end..count))
    }

    /// Splits `rows` into the columns, from row `first` on.
    pub(super) fn split(&self, vectors: Option<&Vectorised>, rows: &[u8], columns: &mut [&mut [u8]], first: usize) {
        let count = rows.len() / self.stride;
        let done = vectors.map_or(0..0, |vectors| {
            let shares = self.lanes.iter().zip(&mut *columns);
            let mut shares: Vec<_> = shares.map(|(lane, column)| &mut column[lane.bytes_of(first, count)]).collect();
            vectors.run(&[rows], &mut shares)
        });
        for tile in self.tiles(count, done) {
            let rows = &rows[tile.start * self.stride..tile.end * self.stride];
            for (lane, column) in self.lanes.iter().zip(&mut *columns) {
                kernel::gather(rows, self.stride, *lane, &mut column[lane.bytes_of(first + tile.start, tile.len())]);
            }
        }
    }

    pub(super) fn has_constants(&self) -> bool {
        !self.constants.is_empty()
    }

    /// Checks each row's magic numbers. `offset` is the place of `rows` in the file.
    pub(super) fn check_constants(&self, rows: &[u8], offset: u64) -> Result<()> {
        for (part, expected) in &self.constants {
            if let Some(row) = kernel::first_mismatch(rows, self.stride, part.offset, expected) {
                let at = row * self.stride + part.offset;
                let message = format!("expected the bytes {expected:02x?}, found {:02x?}", &rows[at..at + part.size]);
                return Err(Error::invalid(message).in_field(part.name()).at_offset(offset + at as u64));
            }
        }
        Ok(())
    }

    /// Fills `rows` from the columns, from row `first` on.
    pub(super) fn join(&self, vectors: Option<&Vectorised>, columns: &[&[u8]], first: usize, rows: &mut [u8]) {
        let count = rows.len() / self.stride;
        let done = vectors.map_or(0..0, |vectors| {
            let shares = self.lanes.iter().zip(columns).map(|(lane, column)| &column[first * lane.size..]);
            vectors.run(&shares.collect::<Vec<_>>(), &mut [&mut *rows])
        });
        for tile in self.tiles(count, done) {
            let rows = &mut rows[tile.start * self.stride..tile.end * self.stride];
            if self.has_padding {
                rows.fill(0);
            }
            for (part, bytes) in &self.constants {
                kernel::repeat(bytes, part.offset, rows, self.stride);
            }
            for (lane, column) in self.lanes.iter().zip(columns) {
                kernel::scatter(&column[lane.bytes_of(first + tile.start, tile.len())], *lane, rows, self.stride);
            }
        }
    }
}

#[cfg(test)]
mod tests;
