//! The rows of a column that differ from the frame before.

use std::ops::Range;

use codec_runtime::Column;

/// An update starts with so many bytes, so a shorter gap is cheaper to write than to skip.
const UPDATE_BYTES: usize = 16;
/// Rows that are compared at once, before any of them is compared alone.
const STRETCH_ROWS: usize = 256;

/// Compared by their bits, so that NaN equals itself and -0 differs from 0. New rows have changed.
pub(super) fn changed_rows(now: &Column, before: &Column) -> Vec<Range<usize>> {
    let size = now.info().row_bytes();
    let mut ranges: Vec<Range<usize>> = Vec::new();
    let mut add = |rows: Range<usize>| match ranges.last_mut() {
        Some(last) if (rows.start - last.end) * size <= UPDATE_BYTES => last.end = rows.end,
        _ => ranges.push(rows),
    };
    let new_stretches = now.values().as_bytes().chunks(size * STRETCH_ROWS);
    let old_stretches = before.values().as_bytes().chunks(size * STRETCH_ROWS);
    for (stretch, (new, old)) in new_stretches.zip(old_stretches).enumerate() {
        if new == old {
            continue;
        }
        for (index, (new, old)) in new.chunks(size).zip(old.chunks(size)).enumerate() {
            if new != old {
                let row = stretch * STRETCH_ROWS + index;
                add(row..row + 1);
            }
        }
    }
    if before.len() < now.len() {
        add(before.len()..now.len());
    }
    ranges
}
