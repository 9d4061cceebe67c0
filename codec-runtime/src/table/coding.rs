//! Rows in memory to a table and back, for a layout that is known at run time.

use binrw::Endian;

use super::StoredTable;
use crate::block::{self, Bytes};
use crate::model::DEFAULT_TABLE;
use crate::{Buffers, Column, ColumnInfo, Result, RowLayout, Table};

impl RowLayout {
    /// Makes `table` the columns of these rows, in its own memory where that fits. A partial row is an error.
    ///
    /// ```
    /// use codec_runtime::binrw::Endian;
    /// use codec_runtime::{DType, RowLayout, Table};
    ///
    /// let row = RowLayout::new().column("id", DType::U16, 1);
    /// let mut table = Table::default();
    /// let mut bytes = Vec::new();
    /// row.decode_into(&[0, 7, 1, 0], Endian::Big, &mut table)?;
    /// assert_eq!(table.columns()[0].as_slice(), Some(&[7_u16, 256][..]));
    /// row.encode_into(&table, Endian::Little, &mut bytes)?;
    /// assert_eq!(bytes, [7, 0, 0, 1]);
    /// assert!(row.decode_into(&bytes[1..], Endian::Big, &mut table).is_err());
    /// # Ok::<(), codec_runtime::Error>(())
    /// ```
    pub fn decode_into(&self, bytes: &[u8], endian: Endian, table: &mut Table) -> Result<()> {
        let count = block::whole_rows(self, bytes.len() as u64)?;
        let buffers = &mut Buffers::from_tables(vec![std::mem::take(table)]);
        let values = block::decode(&self.inheriting(endian), Bytes::Slice(bytes), count, buffers)?;
        let column = |(info, values): (&ColumnInfo, _)| Column::from_values(&info.name, info.width, values);
        *table = Table::new(DEFAULT_TABLE, self.columns().zip(values).map(column).collect::<Result<_>>()?)?;
        Ok(())
    }

    /// Makes `bytes` the rows of the table's columns that have the layout's names and types.
    pub fn encode_into(&self, table: &Table, endian: Endian, bytes: &mut Vec<u8>) -> Result<()> {
        let indices = StoredTable::from(table.clone()).indices_of(self.columns())?;
        let columns: Vec<&[u8]> = indices.iter().map(|&index| table.columns()[index].values().as_bytes()).collect();
        block::encode(&self.inheriting(endian), &columns, table.len(), bytes)
    }
}
