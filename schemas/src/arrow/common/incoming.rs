//! A file as a frame: the fields that can be columns, and what its envelope adds.

use std::collections::HashSet;

use arrow_schema::DataType;
use codec_runtime::format::{Input, StoredFrame, StoredTable};
use codec_runtime::{Error, Result, TableInfo};

use super::envelope::{Envelope, KEY, VERSION};
use super::source::ChunkSource;
use super::survey::{FieldSurvey, Verdict};
use super::{ChunkedFile, contain};

pub(crate) const PANDAS_KEY: &str = "pandas";

pub(crate) fn read_frame(file: Box<dyn ChunkedFile>, input: &Input) -> Result<StoredFrame> {
    let survey = FieldSurvey { file: &*file, chunk_rows: file.chunk_rows(), limits: input.limits() };
    let rows = survey.chunk_rows.iter().try_fold(0_usize, |sum, &rows| sum.checked_add(rows));
    let rows = rows.ok_or_else(|| Error::invalid("the number of rows overflows").in_field("footer"))?;
    let mut frame = StoredFrame::default();
    let envelope = match file.schema().metadata.get(KEY) {
        Some(text) => open_envelope(text, &survey, &mut frame).map_err(|error| error.in_field(KEY))?,
        None => None,
    };
    let series = envelope.as_ref().and_then(|envelope| envelope.series.as_ref());
    let mut fields = Vec::new();
    let mut columns = Vec::new();
    let mut names = HashSet::new();
    for (index, field) in file.schema().fields().iter().enumerate() {
        let name = field.name();
        if !names.insert(name) {
            frame.omitted.push(format!("a second column named `{name}`"));
            continue;
        }
        // Our writer has added these, and the envelope has their values.
        if series.is_some_and(|series| series.columns.contains(name)) {
            continue;
        }
        match contain(|| survey.examine(index)).map_err(|error| error.in_field(name))? {
            Verdict::Column(column) => {
                if has_long_decimals(field.data_type()) {
                    let message = format!("column `{name}` has decimals of over 15 digits; rounding them to f64");
                    input.warn(message);
                }
                fields.push(index);
                columns.push(column);
            }
            Verdict::Holds(what) => frame.omitted.push(format!("column `{name}`, which holds {what}")),
        }
    }
    if let Some(text) = file.schema().metadata.get(PANDAS_KEY) {
        frame.omitted.extend(named_range(text));
    }
    let (name, index) = match envelope.map(|envelope| envelope.table) {
        // The frame that was written had no table.
        Some(None) if columns.is_empty() => return Ok(frame),
        Some(Some(table)) => (table.name, table.index.min(frame.tables.len())),
        _ => ("particles".into(), 0),
    };
    // Without a column, nothing in the file vouches for the rows.
    let info = TableInfo::new(name, if columns.is_empty() { 0 } else { rows }, columns.clone());
    let source = ChunkSource::new(file, fields.into_iter().zip(columns), input);
    frame.tables.insert(index, StoredTable::new(info, source)?);
    Ok(frame)
}

/// Whether a type allows decimals with more digits than an `f64` gives back.
fn has_long_decimals(data_type: &DataType) -> bool {
    use DataType::*;
    match data_type {
        Decimal64(digits, _) | Decimal128(digits, _) => u32::from(*digits) > f64::DIGITS,
        Dictionary(_, values) => has_long_decimals(values),
        List(item) | LargeList(item) | FixedSizeList(item, _) => has_long_decimals(item.data_type()),
        Struct(fields) => fields.iter().any(|field| has_long_decimals(field.data_type())),
        _ => false,
    }
}

/// pandas stores an index of consecutive numbers in its metadata alone. One that has a name is data.
fn named_range(pandas: &str) -> Option<String> {
    #[derive(serde::Deserialize)]
    struct Pandas {
        index_columns: [Range; 1],
    }
    #[derive(serde::Deserialize)]
    struct Range {
        name: String,
    }
    let Pandas { index_columns: [Range { name }] } = serde_json::from_str(pandas).ok()?;
    Some(format!("the index `{name}`, which pandas stores as a column only with `index=True`"))
}

/// Moves the time, the metadata and the other tables into the frame, and returns the rest.
fn open_envelope(text: &str, survey: &FieldSurvey, frame: &mut StoredFrame) -> Result<Option<Envelope>> {
    let Some(mut envelope) = Envelope::parse(text, survey.limits)? else {
        frame.omitted.push(format!("the time, other tables and metadata, whose version is later than {VERSION}"));
        return Ok(None);
    };
    if !contain(|| survey.is_described_by(&envelope))? {
        frame.omitted.push("the time, other tables and metadata, which describe other rows of a series".into());
        return Ok(None);
    }
    frame.time = envelope.time()?;
    frame.tables = envelope.other_tables.iter().map(|table| table.unpack()).collect::<Result<_>>()?;
    frame.meta = std::mem::take(&mut envelope.meta);
    frame.encoding = std::mem::take(&mut envelope.encoding);
    Ok(Some(envelope))
}
