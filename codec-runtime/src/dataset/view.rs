//! What a frame can be loaded as.

use std::marker::PhantomData;

use super::Select;
use crate::columnar::{from_bound, into_buffers};
use crate::table::{StoredFrame, StoredTable, bind_view};
use crate::{Buffers, Columns, Error, FixedLayout, Frame, Result, Table};

/// What a frame can be loaded as: a [`Frame`], its default [`Table`], or a derived `<Name>Columns`.
///
/// The last is a typed view. It finds its columns by the shared rule, reads no others, and widens their types.
#[diagnostic::on_unimplemented(
    message = "a frame cannot be read as `{Self}`",
    note = "read a `Frame`, a `Table`, or the `<Name>Columns` that `#[derive(Columnar)]` makes"
)]
pub trait View: Load {}

impl<T: Load> View for T {}

pub trait Load: Default {
    /// Reduces a frame to what has to be loaded.
    fn bind(frame: StoredFrame, narrows: bool) -> Result<StoredFrame>;
    fn from_bound(frame: Frame) -> Self;
    fn into_buffers(self) -> Buffers;
}

impl Load for Frame {
    fn bind(frame: StoredFrame, _: bool) -> Result<StoredFrame> {
        Ok(frame)
    }

    fn from_bound(frame: Frame) -> Self {
        frame
    }

    fn into_buffers(self) -> Buffers {
        Buffers::from_tables(self.tables)
    }
}

impl Load for Table {
    fn bind(frame: StoredFrame, _: bool) -> Result<StoredFrame> {
        Ok(StoredFrame::new(None, vec![frame.default_table()?.clone()]))
    }

    fn from_bound(mut frame: Frame) -> Self {
        frame.tables.pop().unwrap_or_default()
    }

    fn into_buffers(self) -> Buffers {
        Buffers::from_tables(vec![self])
    }
}

impl<C: Columns> Load for C {
    fn bind(frame: StoredFrame, narrows: bool) -> Result<StoredFrame> {
        let bind = |table| bind_view(table, C::Row::LAYOUT, narrows);
        let elsewhere = |error: Error| match frame.tables.iter().find(|table| !table.is_empty() && bind(table).is_ok())
        {
            Some(table) => error.with_first_hint(format!("`Select::table(\"{}\")` has what it needs", table.name())),
            None => error,
        };
        Ok(StoredFrame::new(None, vec![bind(frame.default_table()?).map_err(elsewhere)?]))
    }

    fn from_bound(frame: Frame) -> Self {
        from_bound(Table::from_bound(frame))
    }

    fn into_buffers(self) -> Buffers {
        into_buffers(self)
    }
}

impl StoredFrame {
    /// Loads a [`Frame`], the default [`Table`], or a typed view of it.
    pub fn read<T: View>(&self) -> Result<T> {
        read(self.clone(), &Select::new(), T::default())
    }
}

/// Loads a selection into the memory of `old`.
pub(crate) fn read<T: View>(frame: StoredFrame, select: &Select, old: T) -> Result<T> {
    let loaded = T::bind(select.apply(frame)?, select.narrows)?.load_with(&mut old.into_buffers())?;
    Ok(T::from_bound(loaded))
}

/// The rows of one table, a batch at a time. See [`Dataset::batches`](crate::Dataset::batches). It ends after an error.
#[derive(Debug)]
pub struct Batches<T> {
    table: StoredTable,
    time: Option<f64>,
    next: usize,
    rows: usize,
    view: PhantomData<fn() -> T>,
}

impl<T: View> Batches<T> {
    pub(super) fn new(frame: StoredFrame, select: &Select, rows: usize) -> Result<Self> {
        if rows == 0 {
            return Err(Error::usage("a batch needs at least one row"));
        }
        let time = frame.time;
        let table = T::bind(select.apply(frame)?, select.narrows)?.default_table()?.clone();
        let table = if table.loads_in_parts() { table } else { table.load()?.into() };
        Ok(Self { table, time, next: 0, rows, view: PhantomData })
    }
}

impl<T: View> Iterator for Batches<T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        let rows = self.next..self.table.len().min(self.next.saturating_add(self.rows));
        if rows.is_empty() {
            return None;
        }
        let batch = self.table.load_part(rows.clone(), &self.table.all_columns(), &mut Buffers::default());
        self.next = if batch.is_ok() { rows.end } else { self.table.len() };
        Some(batch.map(|table| T::from_bound(Frame { time: self.time, ..table.into() })))
    }
}
