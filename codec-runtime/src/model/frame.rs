//! One moment of a simulation.

use super::{Meta, Table};

pub(crate) const DEFAULT_TABLE: &str = "particles";
/// The key in a frame's `encoding` under which its reader may name the default table.
pub(crate) const DEFAULT_TABLE_KEY: &str = "default_table";

/// The tables of one moment, with all that is needed to write their file again.
///
/// ```
/// use codec_runtime::{Column, Frame, Table};
///
/// let table = Table::new("particles", vec![Column::new("mass", vec![1.0, 2.0])])?;
/// let frame = Frame::from(table).with_time(0.5);
/// assert_eq!(frame.default_table().unwrap().len(), 2);
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The simulation time.
    pub time: Option<f64>,
    /// The tables, in order.
    pub tables: Vec<Table>,
    /// What the file says besides its tables, by format: settings, names, walls. Leaving it behind is a loss.
    pub meta: Meta,
    /// How the file stored its values, by format: version, compression. Leaving it behind is no loss.
    pub encoding: Meta,
}

impl Frame {
    /// Sets the time.
    #[must_use]
    pub fn with_time(mut self, time: f64) -> Self {
        self.time = Some(time);
        self
    }

    /// The table of this name.
    pub fn table(&self, name: &str) -> Option<&Table> {
        self.tables.iter().find(|table| table.name() == name)
    }

    /// The table named `particles`, else the one that its reader has chosen, else the one with most rows.
    pub fn default_table(&self) -> Option<&Table> {
        let tables = self.tables.iter().map(|table| (table.name(), table.len()));
        default_table(tables, &self.encoding).map(|index| &self.tables[index])
    }
}

impl From<Table> for Frame {
    fn from(table: Table) -> Self {
        Self { tables: vec![table], ..Self::default() }
    }
}

/// The index of the default among tables of these names and row counts.
pub(crate) fn default_table<'a>(tables: impl Iterator<Item = (&'a str, usize)>, encoding: &Meta) -> Option<usize> {
    let chosen = encoding.iter().find(|(key, _)| *key == DEFAULT_TABLE_KEY).and_then(|(_, name)| name.as_str());
    let rank = |(name, rows)| (name != DEFAULT_TABLE, Some(name) != chosen, std::cmp::Reverse(rows));
    tables.enumerate().min_by_key(|&(_, table)| rank(table)).map(|(index, _)| index)
}
