//! An open Parquet file, which decodes one column of one row group at a time.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use arrow_schema::{DataType, Field, Fields, Schema};
use codec_runtime::format::{Input, Source};
use codec_runtime::{Limits, Result};
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, RowGroups, RowSelector};
use parquet::arrow::{ProjectionMask, parquet_to_arrow_field_levels};
use parquet::basic::Encoding;
use parquet::column::page::{PageIterator, PageReader};
use parquet::errors::{ParquetError, Result as ParquetResult};
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, RowGroupMetaData};

use super::page_reader::{PageFailure, Pages};
use super::pages::PageHeaders;
use super::plain::{PlainPages, PlainShape};
use super::{footer, from_parquet, pages, schema};
use crate::arrow::common::{ChunkedFile, Pieces, PlainNumbers, contain, from_arrow};

pub(super) struct ParquetFile {
    input: Input,
    metadata: ParquetMetaData,
    schema: Schema,
    /// The column chunks of each field. Only a struct has several.
    leaves: Vec<Range<usize>>,
    /// For each field, the row group whose pages were last found sound.
    checked: Vec<AtomicUsize>,
}

impl ParquetFile {
    pub(super) fn open(input: &Input) -> Result<Self> {
        let (metadata, offset) = footer::read(input)?;
        let schema = contain(|| schema::arrow_schema(metadata.file_metadata(), input.limits()))
            .map_err(|error| error.in_field("footer").at_offset(offset))?;
        let descriptor = metadata.file_metadata().schema_descr();
        let mut leaves = vec![0..0; schema.fields().len()];
        for leaf in 0..descriptor.num_columns() {
            let own = &mut leaves[descriptor.get_column_root_idx(leaf)];
            let start = if own.end == 0 { leaf } else { own.start };
            *own = start..leaf + 1;
        }
        let checked = leaves.iter().map(|_| AtomicUsize::new(usize::MAX)).collect();
        Ok(Self { input: input.clone(), metadata, schema, leaves, checked })
    }

    fn columns(&self, chunk: usize, field: usize) -> &[ColumnChunkMetaData] {
        &self.metadata.row_group(chunk).columns()[self.leaves[field].clone()]
    }

    /// The first of them.
    fn column(&self, chunk: usize, field: usize) -> &ColumnChunkMetaData {
        self.metadata.row_group(chunk).column(self.leaves[field].start)
    }

    /// The file, once the page headers of a field in a row group have been found sound.
    fn checked_source(&self, chunk: usize, field: usize) -> Result<Source> {
        let source = self.input.source()?;
        if self.checked[field].load(Ordering::Relaxed) != chunk {
            for column in self.columns(chunk, field) {
                pages::check(column, &source, self.input.limits())?;
            }
            self.checked[field].store(chunk, Ordering::Relaxed);
        }
        Ok(source)
    }
}

fn rows(group: &RowGroupMetaData) -> usize {
    group.num_rows().try_into().unwrap_or(usize::MAX)
}

/// Asks for text as a dictionary. Otherwise the crate would copy each text for every row that has it.
fn as_dictionary(field: &Field) -> Option<Fields> {
    let dictionary = DataType::Dictionary(Box::new(DataType::Int32), Box::new(DataType::Utf8));
    (*field.data_type() == DataType::Utf8).then(|| vec![Field::new(field.name(), dictionary, true)].into())
}

impl ChunkedFile for ParquetFile {
    fn most_open_columns(&self) -> usize {
        // Each holds a page, however few its rows are.
        128
    }

    fn schema(&self) -> &Schema {
        &self.schema
    }

    fn chunk_rows(&self) -> Vec<usize> {
        self.metadata.row_groups().iter().map(rows).collect()
    }

    fn offset(&self, chunk: usize, field: usize) -> u64 {
        footer::place(self.column(chunk, field)).0.unsigned_abs()
    }

    fn numbers(&self, chunk: usize, field: usize) -> u64 {
        self.column(chunk, field).num_values().unsigned_abs()
    }

    fn has_nulls(&self, field: usize) -> Option<bool> {
        let has_nulls = |column: &ColumnChunkMetaData| {
            let is_required = column.column_descr().max_def_level() == column.column_descr().max_rep_level();
            Some(!is_required && column.statistics()?.null_count_opt()? > 0)
        };
        for chunk in 0..self.metadata.num_row_groups() {
            for column in self.columns(chunk, field) {
                if has_nulls(column)? {
                    return Some(true);
                }
            }
        }
        Some(false)
    }

    fn unreadable_text(&self, field: usize) -> Option<&'static str> {
        // Such pages state counts inside their compressed data, which the crate allocates unchecked.
        let is_delta = |encoding| matches!(encoding, Encoding::DELTA_LENGTH_BYTE_ARRAY | Encoding::DELTA_BYTE_ARRAY);
        let mut chunks = 0..self.metadata.num_row_groups();
        chunks.any(|chunk| self.column(chunk, field).encodings().any(is_delta)).then_some("text in a delta encoding")
    }

    fn plain(
        &self,
        chunk: usize,
        field: usize,
        first_row: usize,
        width: usize,
    ) -> Result<Option<Box<dyn PlainNumbers>>> {
        let column = self.column(chunk, field);
        let Some(shape) = PlainShape::of(self.schema.field(field), column.column_descr(), width) else {
            return Ok(None);
        };
        let rows = rows(self.metadata.row_group(chunk)) as u64;
        if rows.checked_mul(width as u64) != Some(self.numbers(chunk, field)) {
            return Ok(None);
        }
        let headers = PageHeaders::new(column, &self.checked_source(chunk, field)?, self.input.limits())?;
        Ok(Some(Box::new(PlainPages::new(headers, shape, first_row))))
    }

    fn read(&self, chunk: usize, field: usize, first_row: usize, piece_rows: usize) -> Result<Pieces> {
        let failure = PageFailure::default();
        let only = OneField {
            metadata: &self.metadata,
            group: self.metadata.row_group(chunk),
            columns: self.columns(chunk, field),
            source: self.checked_source(chunk, field)?,
            limits: self.input.limits(),
            failure: failure.clone(),
        };
        let schema = schema::alone(&self.metadata.file_metadata().schema().get_fields()[field])?;
        let hint = as_dictionary(self.schema.field(field));
        let levels =
            parquet_to_arrow_field_levels(&schema, ProjectionMask::all(), hint.as_ref()).map_err(from_parquet)?;
        let rest = || vec![RowSelector::skip(first_row), RowSelector::select(only.num_rows() - first_row)];
        let selection = if first_row > 0 { Some(rest().into()) } else { None };
        let piece_rows = piece_rows.min(only.num_rows());
        let batches = ParquetRecordBatchReader::try_new_with_row_groups(&levels, &only, piece_rows, selection);
        let pieces = batches.map_err(from_parquet)?.map(move |batch| match batch {
            Ok(batch) => Ok(batch.column(0).clone()),
            Err(error) => Err(failure.get().cloned().unwrap_or_else(|| from_arrow(error))),
        });
        Ok(Box::new(pieces))
    }
}

/// The column chunks of one field, as the whole of a file.
struct OneField<'a> {
    metadata: &'a ParquetMetaData,
    group: &'a RowGroupMetaData,
    columns: &'a [ColumnChunkMetaData],
    source: Source,
    limits: &'a Limits,
    failure: PageFailure,
}

impl RowGroups for OneField<'_> {
    fn num_rows(&self) -> usize {
        rows(self.group)
    }

    fn column_chunks(&self, leaf: usize) -> ParquetResult<Box<dyn PageIterator>> {
        let headers = PageHeaders::new(&self.columns[leaf], &self.source, self.limits);
        let headers = headers.map_err(|error| ParquetError::External(Box::new(error)))?;
        let pages = Box::new(Pages::new(headers, self.failure.clone()));
        Ok(Box::new(OneChunk(Some(pages))))
    }

    fn row_groups(&self) -> Box<dyn Iterator<Item = &RowGroupMetaData> + '_> {
        Box::new(std::iter::once(self.group))
    }

    fn metadata(&self) -> &ParquetMetaData {
        self.metadata
    }
}

struct OneChunk(Option<Box<dyn PageReader>>);

impl Iterator for OneChunk {
    type Item = ParquetResult<Box<dyn PageReader>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.take().map(Ok)
    }
}

impl PageIterator for OneChunk {}
