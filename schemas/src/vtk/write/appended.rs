//! The arrays that follow the XML.
//!
//! They lie one after the other, whereas a table that is still in its file comes in batches of rows. If each array's
//! place is known and the output can seek, a batch is spread over these places, so that the table is read only once.

use std::io::{Seek, SeekFrom, Write};

use codec_runtime::format::{Sink, StoredTable};
use codec_runtime::{Result, Table};

use super::binary::EncodedArray;
use crate::vtk::{Compression, Encoding, WriteOptions};

/// A table up to this size is loaded whole, which saves the seeks.
const SMALL_TABLE_BYTES: usize = 8 << 20;

/// Whether the table's batches can be spread over the arrays, and that pays.
pub fn is_read_once(table: &StoredTable, options: &WriteOptions, sink: &Sink) -> bool {
    let is_large = table.len().saturating_mul(table.info().row_bytes()) > SMALL_TABLE_BYTES;
    let has_known_places = options.encoding == Encoding::Raw && options.compression == Compression::None;
    is_large && has_known_places && !table.is_in_memory() && sink.is_plain_file()
}

/// Writes the arrays. Those that are not computed are all of one table.
pub fn write(arrays: &[EncodedArray], options: &WriteOptions, sink: &mut Sink) -> Result<()> {
    let table = arrays.iter().find(|binary| !binary.array.is_computed).map(|binary| &binary.array.table);
    let Some(table) = table.filter(|table| is_read_once(table, options, sink)) else {
        return arrays.iter().try_for_each(|binary| binary.write(sink));
    };
    sink.reserve(arrays.iter().map(EncodedArray::stored_len).sum());
    let mut places = Vec::new();
    for binary in arrays {
        if binary.array.is_computed {
            binary.write(sink)?;
        } else {
            sink.write_all(&binary.header)?;
            places.push((binary, sink.position()));
            sink.seek_relative(binary.array.byte_count().try_into()?)?;
        }
    }
    let end = sink.position();
    table.for_each_batch(|first, batch| {
        for &(binary, place) in &places {
            write_share(binary, place, first, batch, sink)?;
        }
        Ok(())
    })?;
    sink.seek(SeekFrom::Start(end))?;
    Ok(())
}

/// Writes what a batch, which starts at row `first`, has of the array whose values start at `place`.
fn write_share(binary: &EncodedArray, place: u64, first: usize, batch: &Table, sink: &mut Sink) -> Result<()> {
    let array = binary.array;
    let start = array.rows.start.max(first);
    let end = array.rows.end.min(first + batch.len());
    if start >= end {
        return Ok(());
    }
    let done = (start - array.rows.start) as u64 * array.info().row_bytes() as u64;
    sink.seek(SeekFrom::Start(place + done))?;
    let column = Table::new(batch.name(), vec![batch.columns()[array.column].clone()])?;
    binary.write_rows(&column.into(), start - first..end - first, sink)
}
