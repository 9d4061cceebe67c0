//! Tables and derived columns as Arrow record batches, and back, without copying.
//!
//! A scalar column is a primitive array, and a vector is a fixed-size list. Labels are a dictionary of
//! strings. [`RecordBatchExt`] converts whole tables. The functions convert single columns, for formats
//! that are built on Arrow.

mod decimals;
mod export;
mod import;
mod labels;
mod tensor;

use std::sync::Arc;

pub use arrow_array::RecordBatch;
use arrow_array::RecordBatchOptions;
use arrow_schema::Schema;
pub use export::{to_array, to_field};
pub use import::{column_type, from_array, from_field};
pub use tensor::in_logical_order;

use crate::model::DEFAULT_TABLE;
use crate::{Columns, Error, Result, Table};

/// The key in a field's metadata under which its component names are, as a list in JSON.
const COMPONENT_NAMES_KEY: &str = "partcodec.component_names";

/// Moves a [`Table`] or a derived `<Name>Columns` into a [`RecordBatch`], and back.
///
/// ```
/// use codec_runtime::arrow::RecordBatchExt;
/// use codec_runtime::prelude::*;
///
/// #[derive(BinRead, BinWrite, Columnar)]
/// #[brw(little)]
/// struct Body {
///     position: [f32; 3],
/// }
///
/// # fn main() -> codec_runtime::Result<()> {
/// let bodies = BodyColumns { position: vec![[1.0, 2.0, 3.0]] };
/// let address = bodies.position.as_ptr();
/// let batch = bodies.into_record_batch()?;
/// assert_eq!(batch.num_rows(), 1);
/// assert_eq!(BodyColumns::from_record_batch(batch)?.position.as_ptr(), address);
/// # Ok(())
/// # }
/// ```
pub trait RecordBatchExt: Sized {
    /// A batch with the same columns. Only labels are copied, even if a clone shares the numbers.
    fn into_record_batch(self) -> Result<RecordBatch>;

    /// Takes every column as [`from_array`] does, and fails on one that it cannot hold. A table is named `particles`.
    fn from_record_batch(batch: RecordBatch) -> Result<Self>;
}

impl RecordBatchExt for Table {
    fn into_record_batch(self) -> Result<RecordBatch> {
        let fields = self.columns().iter().map(|column| to_field(column.info())).collect::<Result<Vec<_>>>()?;
        let options = RecordBatchOptions::new().with_row_count(Some(self.len()));
        let arrays = self.into_columns().into_iter().map(to_array).collect::<Result<_>>()?;
        RecordBatch::try_new_with_options(Arc::new(Schema::new(fields)), arrays, &options).map_err(Error::invalid)
    }

    fn from_record_batch(batch: RecordBatch) -> Result<Self> {
        let (schema, arrays, rows) = batch.into_parts();
        let mut columns = Vec::new();
        for (field, array) in schema.fields().iter().zip(arrays) {
            let column = from_array(&import::describe(field, &array)?, array)?;
            columns.push(in_logical_order(field, column)?);
        }
        let table = Self::with_rows(DEFAULT_TABLE, rows, columns)?;
        table.info().check_names()?;
        Ok(table)
    }
}

impl<C: Columns> RecordBatchExt for C {
    fn into_record_batch(self) -> Result<RecordBatch> {
        self.into_table()?.into_record_batch()
    }

    fn from_record_batch(batch: RecordBatch) -> Result<Self> {
        Self::from_table(Table::from_record_batch(batch)?)
    }
}
