//! Finds out what the fields of a file hold, from its headers and as few values as possible.

use arrow_array::{Array, ArrayRef, Float64Array, Int64Array};
use arrow_schema::DataType;
use codec_runtime::arrow::{column_type, from_array, from_field};
use codec_runtime::format::Codebook;
use codec_runtime::{ColumnInfo, Error, Limits, Result};

use super::envelope::{Envelope, SeriesPlace};
use super::source::has_nulls;
use super::{ChunkedFile, contain};

/// The rows that are read at a time where the headers do not tell whether a column can be held.
const SAMPLE_ROWS: usize = 1024;
/// The rows by which text is judged. Among fewer, some thousand categories would look like identifiers.
const TEXT_SAMPLE_ROWS: usize = 1 << 16;

pub(super) enum Verdict {
    Column(ColumnInfo),
    /// What the field has that no column can.
    Holds(String),
}

pub(super) struct FieldSurvey<'a> {
    pub file: &'a dyn ChunkedFile,
    pub chunk_rows: Vec<usize>,
    pub limits: &'a Limits,
}

impl FieldSurvey<'_> {
    pub(super) fn examine(&self, field: usize) -> Result<Verdict> {
        let uneven = "lists that are missing, empty or of several lengths";
        let declared = self.file.schema().field(field);
        let described = from_field(declared);
        if let Some(column) = &described
            && column.labels().is_some()
        {
            return Ok(self.examine_text(field, column.clone()));
        }
        let Some((dtype, stated_width)) = column_type(declared.data_type()) else {
            return Ok(Verdict::Holds(in_words(declared.data_type())));
        };
        let Some(width) = stated_width.or_else(|| self.mean_width(field)) else {
            return Ok(Verdict::Holds(uneven.into()));
        };
        self.limits.check_columns(width as u64)?;
        let column = described.unwrap_or_else(|| ColumnInfo::new(declared.name(), dtype, width));
        if !dtype.is_float() && self.has_nulls(field)? {
            return Ok(Verdict::Holds("nulls among integers or booleans".into()));
        }
        if stated_width.is_none() && !self.starts_evenly(field, &column)? {
            return Ok(Verdict::Holds(uneven.into()));
        }
        Ok(Verdict::Column(column))
    }

    fn examine_text(&self, field: usize, column: ColumnInfo) -> Verdict {
        if let Some(what) = self.file.unreadable_text(field) {
            return Verdict::Holds(what.into());
        }
        // A fault shows again when the column is loaded. Until then it is not to hide the other columns.
        if contain(|| self.is_too_varied(field, &column)).unwrap_or(false) {
            return Verdict::Holds("more different texts than the limit `header-bytes` has room for".into());
        }
        Verdict::Column(column)
    }

    fn is_too_varied(&self, field: usize, column: &ColumnInfo) -> Result<bool> {
        let mut codebook = Codebook::new(self.limits);
        let mut sampled = 0;
        for (chunk, _) in self.filled_chunks() {
            let Some(piece) = self.sample(chunk, field, 0, TEXT_SAMPLE_ROWS - sampled)? else { break };
            let piece = from_array(column, piece)?;
            // Row by row, since a dictionary may have texts that these rows do not.
            for text in piece.texts().into_iter().flatten() {
                codebook.code(text)?;
            }
            sampled += piece.len();
            if sampled >= TEXT_SAMPLE_ROWS {
                break;
            }
        }
        Ok(codebook.is_too_varied(sampled, self.chunk_rows.iter().sum()))
    }

    /// Whether the rows are still those of the envelope's frame.
    ///
    /// A program that joins or filters the files of a series keeps the metadata of the first.
    pub(super) fn is_described_by(&self, envelope: &Envelope) -> Result<bool> {
        let Some(SeriesPlace { frame, columns: [frame_column, time_column] }) = &envelope.series else {
            return Ok(true);
        };
        if self.chunk_rows.iter().sum::<usize>() != envelope.table.as_ref().map_or(0, |table| table.rows) {
            return Ok(false);
        }
        Ok(self.starts_and_ends_with(frame_column, &Int64Array::from(vec![*frame]))?
            && self.starts_and_ends_with(time_column, &Float64Array::from(vec![envelope.time()?]))?)
    }

    fn starts_and_ends_with(&self, name: &str, value: &dyn Array) -> Result<bool> {
        let found = self.file.schema().column_with_name(name);
        let Some((field, _)) = found.filter(|(_, field)| field.data_type() == value.data_type()) else {
            return Ok(false);
        };
        let first = self.filled_chunks().next().map(|(chunk, _)| (chunk, 0));
        let last = self.filled_chunks().last().map(|(chunk, _)| (chunk, self.chunk_rows[chunk] - 1));
        for (chunk, row) in first.into_iter().chain(last) {
            if self.sample(chunk, field, row, 1)?.is_none_or(|found| *found != *value) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn sample(&self, chunk: usize, field: usize, first_row: usize, rows: usize) -> Result<Option<ArrayRef>> {
        let piece = self.file.read(chunk, field, first_row, rows).and_then(|mut pieces| pieces.next().transpose());
        piece.map_err(|error| error.at_offset(self.file.offset(chunk, field)))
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
        if widths.any(|width| width != Some(first)) {
            return None;
        }
        first.try_into().ok()
    }

    /// By the headers if they tell, and otherwise by reading the field.
    fn has_nulls(&self, field: usize) -> Result<bool> {
        if let Some(stated) = self.file.has_nulls(field) {
            return Ok(stated);
        }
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
        Ok(self.sample(chunk, field, 0, SAMPLE_ROWS)?.is_some_and(|piece| from_array(column, piece).is_ok()))
    }
}

fn in_words(data_type: &DataType) -> String {
    use DataType::*;
    match data_type {
        Utf8 | LargeUtf8 | Utf8View => "text".into(),
        Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => "bytes".into(),
        Timestamp(..) | Date32 | Date64 | Time32(_) | Time64(_) | Duration(_) | Interval(_) => "dates or times".into(),
        Decimal256(..) => "decimals of 256 bits".into(),
        Struct(_) | Map(..) | Union(..) => "structs, maps or unions".into(),
        Null => "values of no known type".into(),
        FixedSizeList(_, ..=0) => "empty lists".into(),
        Dictionary(_, values) => in_words(values),
        List(item) | LargeList(item) | FixedSizeList(item, _) => format!("lists of {}", in_words(item.data_type())),
        other => format!("values of type {other}"),
    }
}
