//! A layout as the loops need it, and the choice between them: a program for AVX-512 where that pays, or else tiles.

use std::ops::Range;

use binrw::Endian;

use super::kernel::{self, ColumnSpan};
use super::tiles::{Filler, Tiles};
use super::vector::{Avx512, ByteOrigin, Instructions, LINE, Program};
use crate::layout::{Part, PartKind};
use crate::{Error, Result, RowLayout};

/// With fewer rows, making a program costs more than it saves.
const ROWS_WORTH_PROGRAM: usize = 1 << 14;
/// A program's work for each byte grows with the row, and that of tiles does not.
const WIDEST_PROGRAMMED_ROW: usize = 64;
/// Output of this size would leave the cache anyway before it is used.
const UNCACHED_BYTES: usize = 8 << 20;
/// The stage of a tile of wider rows would not stay in the cache itself.
const WIDEST_STAGED_ROW: usize = 2048;

/// A layout, reduced to what the loops need.
pub(super) struct Plan<'a> {
    pub stride: usize,
    layout: &'a RowLayout,
    tiles: Tiles,
    filler: Filler,
    avx512: Option<Avx512>,
}

/// How the rows of one large piece of work are moved, which depends on its size and on the addresses of its output.
pub(super) struct Method {
    program: Option<Program>,
    bypasses_cache: bool,
}

impl<'a> Plan<'a> {
    /// `columns` are rising indices among the layout's columns.
    pub(super) fn new(layout: &'a RowLayout, columns: impl Iterator<Item = usize>) -> Result<Self> {
        Ok(Self::with(Instructions::chosen().map_err(Error::usage)?, layout, columns))
    }

    fn with(instructions: Instructions, layout: &'a RowLayout, columns: impl Iterator<Item = usize>) -> Self {
        let mut wanted = columns.peekable();
        let mut spans = Vec::new();
        for (index, (part, info)) in layout.column_parts().enumerate() {
            if wanted.next_if_eq(&index).is_some() {
                let is_foreign = part.endian.is_some_and(|endian| endian != Endian::NATIVE);
                let swap = if is_foreign { info.dtype.size() } else { 1 };
                spans.push(ColumnSpan { offset: part.offset, size: part.size, swap });
            }
        }
        assert!(wanted.next().is_none(), "the columns are rising, and exist");
        let filler = Filler {
            constants: layout.parts().iter().filter_map(|part| Some((part.offset, constant(part)?))).collect(),
            has_padding: layout.parts().iter().any(|part| part.content == PartKind::Padding),
        };
        let stride = layout.size();
        Self {
            stride,
            layout,
            tiles: Tiles::new(stride, spans, instructions.avx2),
            filler,
            avx512: instructions.avx512,
        }
    }

    pub(super) fn spans(&self) -> &[ColumnSpan] {
        self.tiles.spans()
    }

    /// Whole lines of rows where possible, so that a vector program fits each share alike.
    pub(super) fn rows_in(&self, bytes: usize) -> usize {
        let rows = bytes / self.stride;
        if rows < LINE { rows.max(1) } else { rows / LINE * LINE }
    }

    /// The column that is the whole row, if there is one: such a block is a column already.
    pub(super) fn whole_row(&self) -> Option<ColumnSpan> {
        self.spans().first().copied().filter(|span| span.size == self.stride)
    }

    /// How to split `count` rows into these columns.
    pub(super) fn splitting(&self, count: usize, columns: &[&mut [u8]]) -> Method {
        let bypasses_cache = self.bypasses_cache(columns.iter().map(|column| column.len()).sum());
        let program = self.worth_program(count).map(|avx512| self.splitter(avx512, columns, bypasses_cache));
        Method { program, bypasses_cache }
    }

    /// How to join `count` rows in `room`, at once or piece by piece.
    pub(super) fn joining(&self, count: usize, room: &[u8]) -> Method {
        let bypasses_cache = self.bypasses_cache(room.len());
        let program = self.worth_program(count).map(|avx512| self.joiner(avx512, room, bypasses_cache));
        Method { program, bypasses_cache }
    }

    fn bypasses_cache(&self, output_bytes: usize) -> bool {
        output_bytes >= UNCACHED_BYTES && self.stride <= WIDEST_STAGED_ROW
    }

    fn worth_program(&self, count: usize) -> Option<Avx512> {
        self.avx512.filter(|_| count >= ROWS_WORTH_PROGRAM && self.stride <= WIDEST_PROGRAMMED_ROW)
    }

    fn splitter(&self, avx512: Avx512, columns: &[&mut [u8]], bypasses_cache: bool) -> Program {
        let output = |(span, column): (&ColumnSpan, &&mut [u8])| {
            let origins = (0..span.size).map(|byte| ByteOrigin::Input(0, span.place_of(byte)));
            (origins.collect(), column.as_ptr().addr())
        };
        let outputs: Vec<_> = self.spans().iter().zip(columns).map(output).collect();
        Program::new(avx512, &[self.stride], &outputs, bypasses_cache)
    }

    fn joiner(&self, avx512: Avx512, room: &[u8], bypasses_cache: bool) -> Program {
        let mut row = vec![ByteOrigin::Constant(0); self.stride];
        for (offset, bytes) in &self.filler.constants {
            for (origin, &byte) in row[*offset..].iter_mut().zip(bytes) {
                *origin = ByteOrigin::Constant(byte);
            }
        }
        for (input, span) in self.spans().iter().enumerate() {
            for byte in 0..span.size {
                row[span.place_of(byte)] = ByteOrigin::Input(input, byte);
            }
        }
        let inputs: Vec<usize> = self.spans().iter().map(|span| span.size).collect();
        Program::new(avx512, &inputs, &[(row, room.as_ptr().addr())], bypasses_cache)
    }

    /// Splits `rows` into the columns, from row `first` on.
    pub(super) fn split(&self, method: &Method, rows: &[u8], columns: &mut [&mut [u8]], first: usize) {
        let count = rows.len() / self.stride;
        let mut done = 0..0;
        if let Some(program) = &method.program {
            done = program.run(&[rows], &mut self.shares(columns, first, count).collect::<Vec<_>>());
        }
        for rest in around(done, count) {
            let shares = self.shares(columns, first + rest.start, rest.len());
            self.tiles.split(&rows[self.bytes_of(&rest)], shares, method.bypasses_cache);
        }
    }

    /// Fills `rows` from the columns, from row `first` on.
    pub(super) fn join(&self, method: &Method, columns: &[&[u8]], first: usize, rows: &mut [u8]) {
        let count = rows.len() / self.stride;
        let from_row = |row: usize| -> Vec<&[u8]> {
            self.spans().iter().zip(columns).map(|(span, column)| &column[row * span.size..]).collect()
        };
        let mut done = 0..0;
        if let Some(program) = &method.program {
            done = program.run(&from_row(first), &mut [&mut *rows]);
        }
        for rest in around(done, count) {
            let rows = &mut rows[self.bytes_of(&rest)];
            self.tiles.join(&from_row(first + rest.start), rows, method.bypasses_cache, &self.filler);
        }
    }

    fn shares<'b>(
        &self,
        columns: &'b mut [&mut [u8]],
        first: usize,
        count: usize,
    ) -> impl Iterator<Item = &'b mut [u8]> {
        self.spans().iter().zip(columns).map(move |(span, column)| &mut column[span.bytes_of(first, count)])
    }

    fn bytes_of(&self, rows: &Range<usize>) -> Range<usize> {
        rows.start * self.stride..rows.end * self.stride
    }

    pub(super) fn has_constants(&self) -> bool {
        !self.filler.constants.is_empty()
    }

    /// Checks each row's magic numbers. `offset` is the place of `rows` in the file.
    pub(super) fn check_constants(&self, rows: &[u8], offset: u64) -> Result<()> {
        let parts = self.layout.parts().iter().filter(|part| matches!(part.content, PartKind::Constant { .. }));
        for ((_, expected), part) in self.filler.constants.iter().zip(parts) {
            if let Some(row) = kernel::first_mismatch(rows, self.stride, part.offset, expected) {
                let at = row * self.stride + part.offset;
                let message = format!("expected the bytes {expected:02x?}, found {:02x?}", &rows[at..at + part.size]);
                return Err(Error::invalid(message).in_field(part.name()).at_offset(offset + at as u64));
            }
        }
        Ok(())
    }
}

/// The bytes that every row has in this part, if it is a constant.
fn constant(part: &Part) -> Option<Vec<u8>> {
    let PartKind::Constant { bytes, is_number, .. } = &part.content else { return None };
    let mut bytes = bytes.clone();
    // A layout holds a number in big-endian order.
    if *is_number && part.endian == Some(Endian::Little) {
        bytes.reverse();
    }
    Some(bytes)
}

/// Those of `count` rows that lie before and after the rows that are `done`.
fn around(done: Range<usize>, count: usize) -> impl Iterator<Item = Range<usize>> {
    [0..done.start, done.end..count].into_iter().filter(|rows| !rows.is_empty())
}

#[cfg(test)]
mod tests;
