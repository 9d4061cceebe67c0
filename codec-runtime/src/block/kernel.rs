//! The portable loops: one column out of, or into, a run of rows that is in the cache.

use std::ops::Range;

use crate::memory::{reversed, swap_in_place};

/// Where a column lies in a row.
#[derive(Clone, Copy, Debug)]
pub(super) struct ColumnSpan {
    pub offset: usize,
    /// The bytes of one row of the column.
    pub size: usize,
    /// The bytes of one number if they have to be reversed, else 1.
    pub swap: usize,
}

impl ColumnSpan {
    /// Where a byte of the column's row lies in the block's row.
    pub(super) fn place_of(&self, byte: usize) -> usize {
        self.offset + (byte ^ (self.swap - 1))
    }

    /// The column's bytes of `count` rows, from row `first` on.
    pub(super) fn bytes_of(&self, first: usize, count: usize) -> Range<usize> {
        first * self.size..(first + count) * self.size
    }
}

/// Calls a kernel that is specialised for the span, so that each row is a few moves and no loop.
macro_rules! specialised {
    ($kernel:ident, $span:expr, $arguments:tt, $otherwise:expr) => {
        specialised!(@ $kernel, $span, $arguments, $otherwise;
            1 1, 2 1, 3 1, 4 1, 6 1, 8 1, 12 1, 16 1, 24 1, 32 1, 40 1, 48 1,
            2 2, 4 2, 6 2, 4 4, 8 4, 12 4, 16 4, 8 8, 16 8, 24 8, 32 8)
    };
    (@ $kernel:ident, $span:expr, $arguments:tt, $otherwise:expr; $($size:literal $swap:literal),*) => {
        match ($span.size, $span.swap) {
            $(($size, $swap) => $kernel::<$size, $swap> $arguments,)*
            _ => $otherwise,
        }
    };
}

/// Copies one column out of rows of `stride` bytes.
pub(super) fn gather(rows: &[u8], stride: usize, span: ColumnSpan, column: &mut [u8]) {
    specialised!(gather_fixed, span, (rows, stride, span.offset, column), {
        for (row, cell) in rows.chunks_exact(stride).zip(column.chunks_exact_mut(span.size)) {
            cell.copy_from_slice(&row[span.offset..][..span.size]);
        }
        swap_in_place(column, span.swap);
    });
}

/// Copies one column into rows of `stride` bytes.
pub(super) fn scatter(column: &[u8], span: ColumnSpan, rows: &mut [u8], stride: usize) {
    specialised!(scatter_fixed, span, (column, span.offset, rows, stride), {
        for (row, cell) in rows.chunks_exact_mut(stride).zip(column.chunks_exact(span.size)) {
            let place = &mut row[span.offset..][..span.size];
            place.copy_from_slice(cell);
            swap_in_place(place, span.swap);
        }
    });
}

fn gather_fixed<const SIZE: usize, const SWAP: usize>(rows: &[u8], stride: usize, offset: usize, column: &mut [u8]) {
    assert!(offset < stride && SIZE <= stride - offset);
    for (row, cell) in rows.chunks_exact(stride).zip(column.as_chunks_mut::<SIZE>().0) {
        copy_cell::<SWAP>(&row[offset..offset + SIZE], cell);
    }
}

fn scatter_fixed<const SIZE: usize, const SWAP: usize>(column: &[u8], offset: usize, rows: &mut [u8], stride: usize) {
    assert!(offset < stride && SIZE <= stride - offset);
    for (row, cell) in rows.chunks_exact_mut(stride).zip(column.as_chunks::<SIZE>().0) {
        copy_cell::<SWAP>(cell, &mut row[offset..offset + SIZE]);
    }
}

#[inline(always)]
fn copy_cell<const SWAP: usize>(from: &[u8], to: &mut [u8]) {
    if SWAP == 1 {
        return to.copy_from_slice(from);
    }
    for (from, to) in from.as_chunks::<SWAP>().0.iter().zip(to.as_chunks_mut::<SWAP>().0) {
        *to = reversed(*from);
    }
}

/// The first row that does not have `expected` at `offset`.
pub(super) fn first_mismatch(rows: &[u8], stride: usize, offset: usize, expected: &[u8]) -> Option<usize> {
    let mut rows = rows.chunks_exact(stride);
    match <[u8; 4]>::try_from(expected) {
        Ok(word) => rows.position(|row| row[offset..offset + 4] != word),
        Err(_) => rows.position(|row| row[offset..][..expected.len()] != *expected),
    }
}

/// Puts `bytes` at `offset` of every row.
pub(super) fn repeat(bytes: &[u8], offset: usize, rows: &mut [u8], stride: usize) {
    let rows = rows.chunks_exact_mut(stride);
    match <[u8; 4]>::try_from(bytes) {
        Ok(word) => rows.for_each(|row| row[offset..offset + 4].copy_from_slice(&word)),
        Err(_) => rows.for_each(|row| row[offset..][..bytes.len()].copy_from_slice(bytes)),
    }
}
