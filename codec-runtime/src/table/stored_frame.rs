//! A frame whose values are still in the file.

use std::sync::Arc;

use super::StoredTable;
use crate::model::{Cast, DEFAULT_TABLE_KEY, default_table};
use crate::source::Inputs;
use crate::{Buffers, Element, Error, ErrorKind, Frame, Hint, Meta, Result};

/// The skeleton of a [`Frame`]: its time, its metadata, and tables that are loaded on request.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StoredFrame {
    /// The simulation time.
    pub time: Option<f64>,
    /// The tables, in order.
    pub tables: Vec<StoredTable>,
    /// See [`Frame::meta`].
    pub meta: Meta,
    /// See [`Frame::encoding`].
    pub encoding: Meta,
    /// What the file holds and no frame can, such as "12 polygons". Reading warns of it; converting reports a loss.
    pub omitted: Vec<String>,
    /// Those of them that name settings, with these as data.
    pub(crate) omitted_with_settings: Vec<Hint>,
    /// Its number in a dataset that salvage reads, with what was left out before it counted in.
    pub(crate) source_number: Option<usize>,
    /// The files of its dataset, which a writer that gets the frame must not replace.
    pub(crate) inputs: Option<Arc<dyn Inputs>>,
    /// Whether the user has chosen the order of its rows.
    pub(crate) is_sorted: bool,
    /// The ids of the default table's rows, where a conversion has selected other columns.
    pub(crate) ids: Option<StoredTable>,
}

impl StoredFrame {
    /// Sets the time from a number of any type. What `f64` rounds away is [`omitted`](Self::omitted).
    pub fn set_time<T: Element>(&mut self, time: T) {
        self.time = Some(time.to_f64());
        if f64::nearest(time.exact()).is_some_and(|(_, is_rounded)| is_rounded) {
            self.omitted.push("the last digits of the time, which is an integer beyond 2^53".into());
        }
    }

    /// Adds something to [`omitted`](Self::omitted) whose words name a [`Setting`](crate::Setting).
    pub fn omit(&mut self, what: Hint) {
        self.omitted.push(what.to_string());
        self.omitted_with_settings.push(what);
    }

    /// What is [`omitted`](Self::omitted), with any settings as data.
    pub(crate) fn omissions(&self) -> impl Iterator<Item = Hint> {
        self.omitted.iter().map(|what| {
            let with_settings = self.omitted_with_settings.iter().find(|hint| hint.to_string() == *what);
            with_settings.cloned().unwrap_or_else(|| what.into())
        })
    }

    /// A frame of these tables.
    pub fn new(time: Option<f64>, tables: Vec<StoredTable>) -> Self {
        Self { time, tables, ..Self::default() }
    }

    /// The table of this name.
    pub fn table(&self, name: &str) -> Option<&StoredTable> {
        self.tables.iter().find(|table| table.name() == name)
    }

    /// Makes this table the default one, however few rows it has, unless another is named `particles`.
    ///
    /// A series then has the same default in every frame. The choice is kept in [`encoding`](Self::encoding).
    pub fn set_default_table(&mut self, name: &str) -> Result<()> {
        self.encoding.insert(DEFAULT_TABLE_KEY, name)
    }

    /// The table named `particles`, else the one that was [chosen](Self::set_default_table), else that with most rows.
    pub fn default_table(&self) -> Result<&StoredTable> {
        let index = self.default_index().ok_or_else(|| Error::new(ErrorKind::Missing, "the frame has no table"))?;
        Ok(&self.tables[index])
    }

    pub(crate) fn default_index(&self) -> Option<usize> {
        default_table(self.tables.iter().map(|table| (table.name(), table.len())), &self.encoding)
    }

    /// The bytes of all values.
    pub(crate) fn size(&self) -> u64 {
        let size = |table: &StoredTable| (table.info().row_bytes() as u64).saturating_mul(table.len() as u64);
        self.tables.iter().map(size).fold(0, u64::saturating_add)
    }

    /// Loads every table. Columns that are in memory already are shared, not copied.
    pub fn load(&self) -> Result<Frame> {
        self.load_with(&mut Buffers::default())
    }

    pub(crate) fn load_with(&self, buffers: &mut Buffers) -> Result<Frame> {
        if let Some(table) = self.tables.iter().find(|table| !table.is_in_memory()) {
            table.limits().check_frame_bytes(self.size()).map_err(|error| error.in_file(table.path()))?;
        }
        let tables = self.tables.iter().map(|table| table.load_with(buffers)).collect::<Result<_>>()?;
        Ok(Frame { time: self.time, tables, meta: self.meta.clone(), encoding: self.encoding.clone() })
    }
}

impl From<Frame> for StoredFrame {
    fn from(Frame { time, tables, meta, encoding }: Frame) -> Self {
        Self { time, tables: tables.into_iter().map(Into::into).collect(), meta, encoding, ..Self::default() }
    }
}
