//! A frame with the rows of one table in another order, in which the columns that name those rows stay right.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::row_order::order_of;
use super::{Binding, BlockInfo, StoredFrame, StoredTable, TableSource, derive};
use crate::block::ROWS_WORTH_THREADS;
use crate::memory::zeroed;
use crate::model::{Cast, Exact, Finder};
use crate::{Buffers, Column, Element, Error, ErrorKind, Result, Table, with_values};

impl StoredTable {
    /// The scalar column `id` as a table of its own, if there is one.
    pub(crate) fn ids(&self) -> Result<Option<Self>> {
        let columns = &self.info().columns;
        match Finder::new(columns).find(&["id"]) {
            Ok(Some(id)) if id.len() == 1 => {
                derive(self, 0..self.len(), vec![Binding::found(columns, "id", id)], None).map(Some)
            }
            _ => Ok(None),
        }
    }
}

/// The order of a table's rows. It is worked out when the first values are loaded.
pub(crate) struct RowOrder {
    /// The one column that decides.
    key: StoredTable,
    rows: OnceLock<Option<Vec<usize>>>,
}

impl RowOrder {
    pub(crate) fn by(key: StoredTable) -> Self {
        Self { key, rows: OnceLock::new() }
    }

    /// The old row for each new one, or `None` if no row moves.
    fn rows(&self) -> Result<Option<&[usize]>> {
        if let Some(rows) = self.rows.get() {
            return Ok(rows.as_deref());
        }
        // Outside `get_or_init`, since loading uses rayon, whose waiting threads can come here again.
        let rows = order_of(&self.key.load()?.columns()[0])?;
        Ok(self.rows.get_or_init(|| rows).as_deref())
    }

    /// The column that decides, in this order.
    pub(crate) fn sorted_key(&self) -> Result<StoredTable> {
        let Some(rows) = self.rows()? else { return Ok(self.key.clone()) };
        let key = gather(self.key.load()?.into_columns().remove(0), rows, &mut Buffers::default())?;
        Ok(self.key.holding(Table::new(self.key.name(), vec![key])?))
    }
}

impl StoredFrame {
    /// Puts the rows of the table `index` in this order. Nothing is read.
    pub(crate) fn sort_table(&mut self, index: usize, order: RowOrder) -> Result<()> {
        let order = Arc::new(order);
        for (place, table) in self.tables.iter_mut().enumerate() {
            let moves = place == index;
            let row_numbers = columns_of_row_numbers(table, moves);
            if !moves && row_numbers.is_empty() {
                continue;
            }
            let source = Sorted { table: table.clone(), order: order.clone(), moves, row_numbers };
            let sorted = table.derive(table.info().clone(), source)?;
            *table = if table.is_in_memory() { table.holding(sorted.load()?) } else { sorted };
        }
        Ok(())
    }
}

/// The columns whose values are rows of the sorted table, counted from 0.
///
/// A bond or an angle lists its particles as `group`. A particle names the centre of its rigid body as `body`, but
/// that word has other meanings too, so it counts only among HOOMD's other names.
fn columns_of_row_numbers(table: &StoredTable, is_sorted_table: bool) -> Vec<usize> {
    let columns = &table.info().columns;
    let mut found: Vec<usize> = if is_sorted_table {
        let has_typeid = table.info().names().any(|name| name == "typeid");
        table.info().names().position(|name| has_typeid && name == "body").into_iter().collect()
    } else {
        match Finder::new(columns).find(&["group"]) {
            Ok(Some(members)) if members.len() > 1 => members.iter().map(|member| member.column).collect(),
            _ => Vec::new(),
        }
    };
    found.retain(|&column| columns[column].labels().is_none());
    found
}

struct Sorted {
    table: StoredTable,
    order: Arc<RowOrder>,
    /// Whether the order is that of this table's own rows.
    moves: bool,
    row_numbers: Vec<usize>,
}

impl TableSource for Sorted {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let Some(order) = self.order.rows()? else {
            return Ok(self.table.load_part(rows, columns, buffers)?.into_columns());
        };
        let needed = if self.moves { 0..self.table.len() } else { rows.clone() };
        let loaded = self.table.load_part(needed, columns, buffers)?.into_columns();
        let mut sorted = Vec::new();
        for (mut column, index) in loaded.into_iter().zip(columns) {
            if self.moves {
                column = gather(column, &order[rows.clone()], buffers)?;
            }
            if self.row_numbers.contains(index) {
                column = renumber(column, order)?;
            }
            sorted.push(column);
        }
        Ok(sorted)
    }

    fn loads_in_parts(&self) -> bool {
        false
    }

    fn blocks(&self) -> Vec<BlockInfo> {
        self.table.blocks()
    }
}

/// These rows of a column, whose own memory then serves the next one.
fn gather(column: Column, rows: &[usize], buffers: &mut Buffers) -> Result<Column> {
    let size = column.info().row_bytes();
    let from = column.values().as_bytes();
    let mut values = buffers.take(column.dtype(), rows.len() * column.width())?;
    let copy = |(room, rows): (&mut [u8], &[usize])| match size {
        // A size that the compiler knows saves a call for each row.
        4 => copy_rows(from, rows, room, 4),
        8 => copy_rows(from, rows, room, 8),
        12 => copy_rows(from, rows, room, 12),
        24 => copy_rows(from, rows, room, 24),
        _ => copy_rows(from, rows, room, size),
    };
    if rows.len() < ROWS_WORTH_THREADS {
        copy((values.as_bytes_mut(), rows));
    } else {
        let rooms = values.as_bytes_mut().par_chunks_mut(ROWS_WORTH_THREADS.saturating_mul(size));
        rooms.zip(rows.par_chunks(ROWS_WORTH_THREADS)).for_each(copy);
    }
    let mut gathered = Column::from_values(column.name(), column.width(), values)?;
    if let Some(labels) = column.labels() {
        gathered = gathered.with_labels(labels)?;
    }
    column.recycle(buffers);
    Ok(gathered)
}

#[inline(always)]
fn copy_rows(from: &[u8], rows: &[usize], room: &mut [u8], size: usize) {
    for (cell, &row) in room.chunks_exact_mut(size).zip(rows) {
        cell.copy_from_slice(&from[row * size..][..size]);
    }
}

/// Replaces each number of an old row by that of the new one.
fn renumber(column: Column, order: &[usize]) -> Result<Column> {
    let mut new_rows: Vec<u64> = zeroed(order.len())?;
    for (new, &old) in (0..).zip(order) {
        new_rows[old] = new;
    }
    let info = column.info().clone();
    let mut values = column.into_values();
    with_values!(&mut values, numbers => replace_rows(numbers, &new_rows))
        .map_err(|error| error.in_field(&info.name))?;
    Column::from_values(&info.name, info.width, values)
}

fn replace_rows<T: Element>(numbers: &mut [T], new_rows: &[u64]) -> Result<()> {
    for number in numbers {
        // A number that is no row stays, such as the -1 of a particle that has no body.
        let Some((old, _)) = u64::nearest(number.exact()) else { continue };
        let Some(&new) = usize::try_from(old).ok().and_then(|old| new_rows.get(old)) else { continue };
        let Some((fitted, false)) = T::nearest(Exact::Unsigned(new)) else {
            let message = format!("sorting makes row {old} row {new}, which {} cannot hold", T::DTYPE);
            return Err(Error::new(ErrorKind::Lossy, message));
        };
        *number = fitted;
    }
    Ok(())
}
