//! Columns of equal length.

use std::collections::HashSet;

use super::{Column, ColumnInfo, DEFAULT_TABLE, Finder};
use crate::{Error, Result};

/// A table without its values.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableInfo {
    /// The name.
    pub name: String,
    /// The number of rows.
    pub rows: usize,
    /// The columns, in order.
    pub columns: Vec<ColumnInfo>,
}

impl TableInfo {
    /// Describes a table.
    pub fn new(name: impl Into<String>, rows: usize, columns: Vec<ColumnInfo>) -> Self {
        Self { name: name.into(), rows, columns }
    }

    /// What a request for `name` would get by the shared rule. `None` also if two columns could be meant.
    ///
    /// ```
    /// use codec_runtime::{ColumnInfo, DType, TableInfo};
    ///
    /// let columns = ["X", "Y"].map(|name| ColumnInfo::new(name, DType::F32, 1));
    /// let table = TableInfo::new("particles", 0, columns.to_vec());
    /// assert_eq!(table.find("position").unwrap().width, 2);
    /// ```
    pub fn find(&self, name: &str) -> Option<ColumnInfo> {
        self.finder()(name)
    }

    /// [`find`](Self::find) as a function for many names, which indexes the columns only once.
    pub fn finder(&self) -> impl Fn(&str) -> Option<ColumnInfo> {
        let finder = Finder::new(&self.columns);
        move |name| {
            let components = finder.find(&[name]).ok()??;
            Some(ColumnInfo::gathered(&self.columns, name, &components))
        }
    }

    /// The bytes of one row.
    pub fn row_bytes(&self) -> usize {
        self.columns.iter().map(ColumnInfo::row_bytes).fold(0, usize::saturating_add)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    pub(crate) fn check_names(&self) -> Result<()> {
        let mut seen = HashSet::new();
        match self.names().find(|name| !seen.insert(*name)) {
            Some(name) => Err(Error::invalid(format_args!("table `{}` has two columns named `{name}`", self.name))),
            None => Ok(()),
        }
    }
}

/// Ordered, named columns of equal length. Clones share the numbers.
///
/// ```
/// use codec_runtime::{Column, Table};
///
/// let table = Table::new("particles", vec![Column::new("id", vec![7_u32, 8]), Column::new("mass", vec![1.5, 2.5])])?;
/// assert_eq!(table.column("mass").unwrap().as_slice::<f64>(), Some(&[1.5, 2.5][..]));
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    name: String,
    rows: usize,
    columns: Vec<Column>,
}

impl Default for Table {
    fn default() -> Self {
        Self { name: DEFAULT_TABLE.into(), rows: 0, columns: Vec::new() }
    }
}

impl Table {
    /// A table of these columns, which need equal lengths and different names.
    pub fn new(name: impl Into<String>, columns: Vec<Column>) -> Result<Self> {
        let table = Self::with_rows(name, columns.first().map_or(0, Column::len), columns)?;
        table.info().check_names()?;
        Ok(table)
    }

    /// Keeps the row count even where there is no column.
    pub(crate) fn with_rows(name: impl Into<String>, rows: usize, columns: Vec<Column>) -> Result<Self> {
        if let Some(odd) = columns.iter().find(|column| column.len() != rows) {
            return Err(
                Error::invalid(format_args!("{} rows, but the table has {rows}", odd.len())).in_field(odd.name())
            );
        }
        Ok(Self { name: name.into(), rows, columns })
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.rows == 0
    }

    /// The columns, in order.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The column of exactly this name.
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name() == name)
    }

    /// Gives up the columns.
    pub fn into_columns(self) -> Vec<Column> {
        self.columns
    }

    /// The same columns under another table name.
    #[must_use]
    pub fn renamed(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// The table without its values.
    pub fn info(&self) -> TableInfo {
        TableInfo::new(&self.name, self.rows, self.columns.iter().map(|column| column.info().clone()).collect())
    }
}
