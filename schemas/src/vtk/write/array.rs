//! An array that is to be written.

use std::ops::Range;

use codec_runtime::format::{Buffers, StoredTable};
use codec_runtime::{Column, ColumnInfo, Element, Error, Hint, Result, Setting};

use super::points::computed;
use crate::vtk::vocabulary::{NUMBER_TYPES, word_for};
use crate::vtk::xml::quoted;

/// Some rows of one column of a table.
pub struct OutgoingArray {
    pub table: StoredTable,
    pub column: usize,
    pub rows: Range<usize>,
    /// Whether it is made up, and no column of the frame.
    pub is_computed: bool,
    /// What its tag says, besides the encoding.
    pub attributes: String,
}

impl OutgoingArray {
    /// The array under the name `name`.
    pub fn new(name: &str, table: &StoredTable, column: usize, rows: Range<usize>) -> Result<Self> {
        let info = &table.info().columns[column];
        let ColumnInfo { dtype, width, .. } = *info;
        let advise = |error: Error| error.suggest(Hint::new("rename it with {}", [Setting::any_map()]));
        if name.is_empty() {
            return Err(advise(Error::unsupported("a VTK array needs a name, and a column has none")));
        }
        let name = quoted(name).map_err(advise)?;
        let dtype = word_for(NUMBER_TYPES, dtype);
        let mut attributes = format!("type=\"{dtype}\" Name={name} NumberOfComponents=\"{width}\"");
        for (index, component) in info.component_names().unwrap_or_default().iter().enumerate() {
            if !component.is_empty() {
                attributes += &format!(" ComponentName{index}={}", quoted(component)?);
            }
        }
        Ok(Self { table: table.clone(), column, rows, is_computed: false, attributes })
    }

    /// An array of `len` numbers that are computed from their indices.
    pub fn computed<T: Element>(
        name: &str,
        len: usize,
        number: impl Fn(usize) -> T + Send + Sync + 'static,
    ) -> Result<Self> {
        Ok(Self { is_computed: true, ..Self::new(name, &computed(len, number)?, 0, 0..len)? })
    }

    pub fn info(&self) -> &ColumnInfo {
        &self.table.info().columns[self.column]
    }

    pub fn byte_count(&self) -> usize {
        self.rows.len() * self.info().row_bytes()
    }

    pub fn load(&self) -> Result<Column> {
        Ok(self.table.load_part(self.rows.clone(), &[self.column], &mut Buffers::default())?.into_columns().remove(0))
    }
}
