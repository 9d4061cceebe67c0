//! A table of which a later frame stores only the rows that move.

use std::ops::Range;
use std::sync::Arc;

use super::{BlockInfo, StoredTable, TableSource};
use crate::{Buffers, Column, Error, Result};

/// `base`, with its row `rows[i]` replaced by row `i` of `moved`.
pub(crate) fn overlay(base: &StoredTable, moved: StoredTable, rows: &Arc<[usize]>) -> Result<StoredTable> {
    if moved.len() != rows.len() || moved.info().columns != base.info().columns {
        let message = format!("expected {} rows with the columns of the first frame", rows.len());
        return Err(Error::invalid(message).in_field(base.name()));
    }
    if let Some(row) = rows.iter().find(|&&row| row >= base.len()) {
        return Err(Error::invalid(format_args!("row {row} is said to move, but there are only {}", base.len())));
    }
    base.derive(base.info().clone(), Overlay { base: base.clone(), moved, rows: rows.clone() })
}

struct Overlay {
    base: StoredTable,
    moved: StoredTable,
    rows: Arc<[usize]>,
}

impl TableSource for Overlay {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let mut loaded = self.base.load_part(rows.clone(), columns, buffers)?.into_columns();
        let first = self.rows.iter().position(|row| rows.contains(row));
        let last = self.rows.iter().rposition(|row| rows.contains(row));
        let (Some(first), Some(last)) = (first, last) else { return Ok(loaded) };
        let moved = self.moved.load_part(first..last + 1, columns, &mut Buffers::default())?;
        for (column, moved) in loaded.iter_mut().zip(moved.columns()) {
            let size = column.info().row_bytes();
            let room = column.as_bytes_mut();
            for (row, cell) in self.rows[first..].iter().zip(moved.values().as_bytes().chunks_exact(size)) {
                if rows.contains(row) {
                    room[(row - rows.start) * size..][..size].copy_from_slice(cell);
                }
            }
        }
        Ok(loaded)
    }

    fn blocks(&self) -> Vec<BlockInfo> {
        self.moved.blocks()
    }
}
