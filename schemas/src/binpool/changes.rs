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
    let (new, old) = (now.values().as_bytes(), before.values().as_bytes());
    let stretches = new.chunks(size * STRETCH_ROWS).zip(old.chunks(size * STRETCH_ROWS)).enumerate();
    let changed = stretches.filter(|(_, (new, old))| new != old).flat_map(|(stretch, (new, old))| {
        let rows = new.chunks(size).zip(old.chunks(size)).zip(stretch * STRETCH_ROWS..);
        rows.filter(|((new, old), _)| new != old).map(|(_, row)| row..row + 1)
    });
    let mut ranges: Vec<Range<usize>> = Vec::new();
    for rows in changed.chain((before.len() < now.len()).then(|| before.len()..now.len())) {
        match ranges.last_mut() {
            Some(last) if (rows.start - last.end) * size <= UPDATE_BYTES => last.end = rows.end,
            _ => ranges.push(rows),
        }
    }
    ranges
}
