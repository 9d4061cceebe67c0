//! A frame as the schema and the record batches of one file.

use std::cell::RefCell;
use std::io;
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int64Array, RecordBatch};
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use codec_runtime::arrow::to_field;
use codec_runtime::format::{Capabilities, Output, StoredFrame, StoredTable, TableSpec};
use codec_runtime::{ChangeKind, Column, DType, Error, Hint, Result, Setting, Table};

use super::envelope::{Envelope, KEY, MainTable, OtherTable, SeriesPlace, VERSION};
use super::from_arrow;

/// Parquet has the envelope twice and in base64, and its footer has to stay within the default limit of readers.
const OTHER_TABLES_MIB: usize = 16;

pub(crate) fn capabilities() -> Capabilities {
    let any_table = TableSpec::new("particles").vectors(DType::ALL, i32::MAX as usize).labels().component_names(&[]);
    Capabilities::new().optional_time(DType::F64).other_tables(any_table).all_meta()
}

/// The level to use, if the compression is zstd.
pub(crate) fn zstd_level(level: Option<i32>, is_zstd: bool) -> Result<Option<i32>> {
    match level {
        Some(_) if !is_zstd => Err(Error::usage("only zstd has a `level`")),
        Some(level @ (..=0 | 23..)) => Err(Error::usage(format_args!("`level` is {level}, and has to be 1 to 22"))),
        None if is_zstd => Ok(Some(1)),
        level => Ok(level),
    }
}

pub(crate) fn zstd_compress(bytes: &[u8], level: i32) -> io::Result<Vec<u8>> {
    thread_local! {
        /// One for each column would take more memory than a wide table's rows.
        static ZSTD: RefCell<zstd::bulk::Compressor<'static>> = RefCell::default();
    }
    ZSTD.with_borrow_mut(|compressor| {
        compressor.set_compression_level(level)?;
        compressor.compress(bytes)
    })
}

pub(crate) struct Outgoing {
    /// The table's fields, then those of a series, with the envelope as metadata.
    pub schema: SchemaRef,
    pub table: StoredTable,
    /// The frame's number and time, if the file is part of a series.
    series: Option<(i64, Option<f64>)>,
}

impl Outgoing {
    pub(crate) fn new(frame: &StoredFrame, output: &Output) -> Result<Self> {
        let mut envelope = Envelope {
            version: VERSION,
            meta: frame.meta.clone(),
            encoding: frame.encoding.clone(),
            ..Envelope::default()
        };
        envelope.set_time(frame.time)?;
        pack_tables(frame, &mut envelope, output)?;
        let table = frame.default_table().cloned().unwrap_or_else(|_| Table::default().into());
        let mut fields = table.info().columns.iter().map(to_field).collect::<Result<Vec<_>>>()?;
        let number = output.frame_number().map(i64::try_from).transpose()?;
        if let Some(frame) = number {
            let columns = [free_name("frame", &fields, output)?, free_name("time", &fields, output)?];
            fields.push(Field::new(&columns[0], DataType::Int64, false));
            fields.push(Field::new(&columns[1], DataType::Float64, true));
            envelope.series = Some(SeriesPlace { frame, columns });
        }
        let envelope = serde_json::to_string(&envelope).map_err(Error::invalid)?;
        let schema = Arc::new(Schema::new_with_metadata(fields, [(KEY, envelope)]));
        Ok(Self { schema, table, series: number.map(|number| (number, frame.time)) })
    }

    /// Hands all rows to `write`, a few megabytes at a time. `to_array` converts each column.
    pub(crate) fn for_each_batch(
        &self,
        mut to_array: impl FnMut(Column) -> Result<ArrayRef>,
        mut write: impl FnMut(RecordBatch) -> Result<()>,
    ) -> Result<()> {
        // Bounds the columns of a series, which can be far wider than the table's own.
        const MOST_ROWS: usize = 1 << 20;
        if self.table.info().columns.is_empty() {
            return Ok(());
        }
        self.table.for_each_batch(|_, batch| {
            let whole = batch.columns().iter().cloned().map(&mut to_array).collect::<Result<Vec<_>>>()?;
            for first in (0..batch.len()).step_by(MOST_ROWS) {
                let rows = MOST_ROWS.min(batch.len() - first);
                let arrays = whole.iter().map(|array| array.slice(first, rows)).chain(self.series_arrays(rows));
                write(RecordBatch::try_new(self.schema.clone(), arrays.collect()).map_err(from_arrow)?)?;
            }
            Ok(())
        })
    }

    fn series_arrays(&self, rows: usize) -> Vec<ArrayRef> {
        let Some((number, time)) = self.series else { return Vec::new() };
        let times = match time {
            Some(time) => Float64Array::from_value(time, rows),
            None => Float64Array::new_null(rows),
        };
        vec![Arc::new(Int64Array::from_value(number, rows)), Arc::new(times)]
    }
}

fn pack_tables(frame: &StoredFrame, envelope: &mut Envelope, output: &Output) -> Result<()> {
    let Ok(main) = frame.default_table() else { return Ok(()) };
    let mut room = OTHER_TABLES_MIB << 20;
    for table in &frame.tables {
        let name = table.name();
        let bytes = table.info().row_bytes().saturating_mul(table.len());
        let rows = if bytes == 0 { 0 } else { table.len() };
        if rows != table.len() {
            let detail = format!("the rows of table `{name}`, which has no column");
            output.report(ChangeKind::Dropped, name, detail)?;
        }
        if std::ptr::eq(table, main) {
            envelope.table = Some(MainTable { name: name.into(), index: envelope.other_tables.len(), rows });
        } else if let Some(packed) = pack_within(table, bytes, &mut room)? {
            envelope.other_tables.push(packed);
            if rows > 0 {
                let detail =
                    format!("table `{name}` in the metadata, which other programs do not show; {{}} converts it alone");
                output.advise(ChangeKind::Recoded, name, Hint::new(detail, [Setting::Table]))?;
            }
        } else {
            let detail =
                format!("table `{name}`, since further tables may take {OTHER_TABLES_MIB} MiB; {{}} converts it alone");
            output.advise(ChangeKind::TableDropped, name, Hint::new(detail, [Setting::Table]))?;
        }
    }
    Ok(())
}

/// Packs a table whose numbers have so many bytes, if these and its labels fit the room that is left.
fn pack_within(table: &StoredTable, bytes: usize, room: &mut usize) -> Result<Option<OtherTable>> {
    if bytes > *room {
        return Ok(None);
    }
    let packed = OtherTable::pack(table)?;
    let Some(left) = room.checked_sub(bytes + packed.label_bytes()) else { return Ok(None) };
    *room = left;
    Ok(Some(packed))
}

/// A name for a column of the series that no field has, in any letter case: SQL ignores it.
fn free_name(usual: &str, fields: &[Field], output: &Output) -> Result<String> {
    let mut name = usual.to_owned();
    while fields.iter().any(|field| field.name().eq_ignore_ascii_case(&name)) {
        name.insert(0, '_');
    }
    if name != usual {
        let detail = format!("the series' `{usual}` to `{name}`, since the table has a column of that name");
        output.report(ChangeKind::Renamed, usual, detail)?;
    }
    Ok(name)
}
