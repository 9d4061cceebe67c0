//! Tables as streams of Arrow's PyCapsule interface, and back.

use std::ffi::CStr;

use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::{RecordBatch, RecordBatchIterator, RecordBatchReader};
use arrow_select::concat::concat_batches;
use codec_runtime::arrow::RecordBatchExt;
use codec_runtime::{Error, Result, Table};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::running::released;

const CAPSULE_NAME: &CStr = c"arrow_array_stream";

/// A stream of one batch, which shares the table's numbers.
pub fn to_capsule(py: Python<'_>, table: Table) -> PyResult<Bound<'_, PyCapsule>> {
    let batch = released(py, || Ok(table.into_record_batch()?))?;
    let schema = batch.schema();
    let stream = FFI_ArrowArrayStream::new(Box::new(RecordBatchIterator::new([Ok(batch)], schema)));
    // The capsule drops the stream, which releases it unless a consumer has taken it.
    PyCapsule::new_with_value(py, stream, CAPSULE_NAME)
}

/// All batches of a stream as one table.
#[allow(unsafe_code)]
pub fn from_capsule(capsule: &Bound<'_, PyCapsule>) -> PyResult<Table> {
    let pointer = capsule.pointer_checked(Some(CAPSULE_NAME))?;
    // SAFETY: the interface has a capsule of this name point to a valid `ArrowArrayStream`, and
    // lets its consumer move that out. `from_raw` leaves a released one behind, which the capsule's
    // destructor passes over. The capsule is alive and the GIL is held, so nothing else touches the
    // stream meanwhile.
    let stream = unsafe { FFI_ArrowArrayStream::from_raw(pointer.cast().as_ptr()) };
    released(capsule.py(), || Ok(Table::from_record_batch(joined(stream)?)?))
}

fn joined(stream: FFI_ArrowArrayStream) -> Result<RecordBatch> {
    let unusable = |cause| Error::invalid(format_args!("the Arrow stream is no table that can be read: {cause}"));
    let reader = RecordBatchStreamReader::try_new(stream).map_err(unusable)?;
    let schema = reader.schema();
    let batches: Vec<RecordBatch> = reader.collect::<Result<_, _>>().map_err(unusable)?;
    concat_batches(&schema, &batches).map_err(unusable)
}
