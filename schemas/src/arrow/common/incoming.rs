//! A file as a frame: which of its fields can be columns, and what its envelope adds.

use std::collections::HashSet;

use arrow_schema::DataType;
use codec_runtime::arrow::{column_type, from_array};
use codec_runtime::format::{Input, StoredFrame, StoredTable};
use codec_runtime::{ColumnInfo, Error, Result, TableInfo};

use super::envelope::{Envelope, KEY, VERSION};
use super::source::{ChunkSource, has_nulls};
use super::{ChunkedFile, contain};

/// The rows that are read at a time where the headers do not tell whether a column can be held.
const SAMPLE_ROWS: usize = 1024;

pub(crate) fn read_frame(file: impl ChunkedFile, input: &Input) -> Result<StoredFrame> {
    let survey = Survey { file: &file, chunk_rows: file.chunk_rows(), input };
    let rows = survey.chunk_rows.iter().try_fold(0_usize, |sum, &rows| sum.checked_add(rows));
    let rows = rows.ok_or_else(|| Error::invalid("the number of rows overflows").in_field("footer"))?;
    let mut frame = StoredFrame::default();
    let envelope = match file.schema().metadata.get(KEY) {
        Some(text) => open_envelope(text, rows, &mut frame, input).map_err(|error| error.in_field(KEY))?,
        None => None,
    };
    let series_columns: HashSet<_> = envelope.iter().flat_map(|envelope| &envelope.series_columns).collect();
    let (mut fields, mut columns, mut names) = (Vec::new(), Vec::new(), HashSet::new());
    for (index, field) in file.schema().fields().iter().enumerate() {
        let name = field.name();
        if !names.insert(name) {
            frame.omitted.push(format!("a second column named `{name}`"));
        } else if !series_columns.contains(name) {
            match contain(|| survey.examine(index)).map_err(|error| error.in_field(name))? {
                Verdict::Column(column) => {
                    fields.push(index);
                    columns.push(column);
                }
                Verdict::Holds(what) => frame.omitted.push(format!("column `{name}`, which holds {what}")),
            }
        }
    }
    let (name, index) = match envelope.map(|envelope| envelope.table) {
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

/// Moves the time, the metadata and the other tables into the frame, and returns the rest.
fn open_envelope(text: &str, rows: usize, frame: &mut StoredFrame, input: &Input) -> Result<Option<Envelope>> {
    let Some(mut envelope) = Envelope::parse(text, input.limits())? else {
        frame.omitted.push(format!("the time, other tables and metadata, whose version is later than {VERSION}"));
        return Ok(None);
    };
    if !envelope.series_columns.is_empty() && envelope.table.as_ref().is_some_and(|table| table.rows != rows) {
        // A program that joins the files of a series keeps the metadata of the first.
        frame.omitted.push("the time, other tables and metadata, which describe other rows of a series".into());
        return Ok(None);
    }
    frame.time = envelope.time()?;
    frame.tables = envelope.other_tables.iter().map(|table| table.unpack()).collect::<Result<_>>()?;
    (frame.meta, frame.encoding) = (std::mem::take(&mut envelope.meta), std::mem::take(&mut envelope.encoding));
    Ok(Some(envelope))
}

enum Verdict {
    Column(ColumnInfo),
    /// What the field has that no column can.
    Holds(String),
}

struct Survey<'a, F> {
    file: &'a F,
    chunk_rows: Vec<usize>,
    input: &'a Input,
}

impl<F: ChunkedFile> Survey<'_, F> {
    fn examine(&self, field: usize) -> Result<Verdict> {
        let (declared, uneven) =
            (self.file.schema().field(field), "lists that are missing, empty or of several lengths");
        let Some((dtype, stated_width)) = column_type(declared.data_type()) else {
            return Ok(Verdict::Holds(in_words(declared.data_type())));
        };
        let Some(width) = stated_width.or_else(|| self.mean_width(field)) else {
            return Ok(Verdict::Holds(uneven.into()));
        };
        self.input.limits().check_columns(width as u64)?;
        let column = ColumnInfo::new(declared.name(), dtype, width);
        if !dtype.is_float() && self.file.has_nulls(field).map_or_else(|| self.finds_nulls(field), Ok)? {
            return Ok(Verdict::Holds("nulls among integers or booleans".into()));
        }
        if stated_width.is_none() && !self.starts_evenly(field, &column)? {
            return Ok(Verdict::Holds(uneven.into()));
        }
        Ok(Verdict::Column(column))
    }

    fn filled_chunks(&self) -> impl Iterator<Item = (usize, u64)> {
        self.chunk_rows.iter().map(|&rows| rows as u64).enumerate().filter(|&(_, rows)| rows > 0)
    }

    /// The numbers per row, if that is whole and the same in every chunk.
    fn mean_width(&self, field: usize) -> Option<usize> {
        let mut widths = self.filled_chunks().map(|(chunk, rows)| {
            let numbers = self.file.numbers(chunk, field);
            (numbers > 0 && numbers.is_multiple_of(rows)).then_some(numbers / rows)
        });
        let first = widths.next()??;
        widths.all(|width| width == Some(first)).then(|| first.try_into().ok())?
    }

    fn finds_nulls(&self, field: usize) -> Result<bool> {
        for (chunk, _) in self.filled_chunks() {
            let locate = |error: Error| error.at_offset(self.file.offset(chunk, field));
            for piece in self.file.read(chunk, field, 0, SAMPLE_ROWS).map_err(locate)? {
                if has_nulls(&piece.map_err(locate)?) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether the first lists have the column's width. A later one that does not is an error when it is loaded.
    fn starts_evenly(&self, field: usize, column: &ColumnInfo) -> Result<bool> {
        let Some((chunk, _)) = self.filled_chunks().next() else { return Ok(false) };
        let first = self.file.read(chunk, field, 0, SAMPLE_ROWS).and_then(|mut pieces| pieces.next().transpose());
        let first = first.map_err(|error| error.at_offset(self.file.offset(chunk, field)))?;
        Ok(first.is_some_and(|piece| from_array(column, piece).is_ok()))
    }
}

fn in_words(data_type: &DataType) -> String {
    use DataType::*;
    match data_type {
        Utf8 | LargeUtf8 | Utf8View => "text".into(),
        Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => "bytes".into(),
        Timestamp(..) | Date32 | Date64 | Time32(_) | Time64(_) | Duration(_) | Interval(_) => "dates or times".into(),
        Decimal32(..) | Decimal64(..) | Decimal128(..) | Decimal256(..) => "decimals".into(),
        Struct(_) | Map(..) | Union(..) => "structs, maps or unions".into(),
        Null => "values of no known type".into(),
        FixedSizeList(_, ..=0) => "empty lists".into(),
        Dictionary(_, values) => in_words(values),
        List(item) | LargeList(item) | FixedSizeList(item, _) => format!("lists of {}", in_words(item.data_type())),
        other => format!("values of type {other}"),
    }
}
