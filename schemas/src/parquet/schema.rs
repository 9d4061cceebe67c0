//! The fields of a Parquet file as Arrow sees them.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_schema::{DataType, Field, Schema};
use codec_runtime::arrow::column_type;
use codec_runtime::{Error, Limits, Result};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, parquet_to_arrow_schema};
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};

use super::from_parquet;
use crate::arrow::common::{KEY, PANDAS_KEY, from_arrow, from_flatbuffer, verifier};

/// A schema of one field, so that the cost of reading a column does not grow with the number of others.
pub(super) fn alone(field: &TypePtr) -> Result<SchemaDescriptor> {
    let root = Type::group_type_builder("schema").with_fields(vec![field.clone()]).build().map_err(from_parquet)?;
    Ok(SchemaDescriptor::new(Arc::new(root)))
}

/// A field for each of the file's own, and the metadata that is read.
pub(super) fn arrow_schema(metadata: &FileMetaData, limits: &Limits) -> Result<Schema> {
    let value = |key: &str| metadata.key_value_metadata()?.iter().find(|pair| pair.key == key)?.value.as_ref();
    let hints = match value(ARROW_SCHEMA_META_KEY) {
        Some(text) => decode_hints(text, limits).map_err(|error| error.in_field(ARROW_SCHEMA_META_KEY))?,
        None => Schema::empty(),
    };
    let field = |(index, field): (usize, &TypePtr)| {
        let hint = hints.fields().get(index).filter(|hint| hint.name() == field.name());
        let data_type = data_type(field, hint.map(|hint| hint.data_type()))?;
        // Component names, and the permutation of a tensor.
        let metadata = hint.map(|hint| hint.metadata().clone()).unwrap_or_default();
        Ok(Field::new(field.name(), data_type, true).with_metadata(metadata))
    };
    let fields = metadata.schema().get_fields().iter().enumerate().map(field).collect::<Result<Vec<_>>>()?;
    let mut entries = HashMap::new();
    for key in [KEY, PANDAS_KEY] {
        if let Some(text) = value(key).or(hints.metadata.get(key)) {
            entries.insert(key.to_owned(), text.clone());
        }
    }
    Ok(Schema::new_with_metadata(fields, entries))
}

/// Parquet's own type, unless the hint adds the length of lists, or that integers are durations or the like.
fn data_type(field: &TypePtr, hint: Option<&DataType>) -> Result<DataType> {
    let own = parquet_to_arrow_schema(&alone(field)?, None).ok();
    let own = own.and_then(|own| Some(own.fields().first()?.data_type().clone())).unwrap_or(DataType::Null);
    let Some((dtype, _)) = column_type(&own) else { return Ok(own) };
    let Some(hint) = hint else { return Ok(own) };
    let is_contradicted = column_type(hint).is_some_and(|(hinted, _)| hinted != dtype);
    Ok(if is_contradicted { own } else { hint.clone() })
}

/// The schema that Arrow writers leave in the metadata: an IPC message in base64.
fn decode_hints(text: &str, limits: &Limits) -> Result<Schema> {
    let bytes = base64_simd::forgiving_decode_to_vec(text.as_bytes()).map_err(|_| Error::invalid("it is no base64"))?;
    let message = match &bytes[..] {
        // A mark and a length come first, except in old files.
        [0xff, 0xff, 0xff, 0xff, _, _, _, _, message @ ..] => message,
        message => message,
    };
    let message = arrow_ipc::root_as_message_with_opts(&verifier(message, limits), message).map_err(from_flatbuffer)?;
    let schema = message.header_as_schema().ok_or_else(|| Error::invalid("the message is no schema"))?;
    arrow_ipc::convert::try_fb_to_schema(schema).map_err(from_arrow)
}
