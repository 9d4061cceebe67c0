//! Writes row groups. The columns of one are encoded side by side, while the one before goes to the file.

use std::io::BufWriter;
use std::sync::{Mutex, MutexGuard, PoisonError};

use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{DataType, Field};
use codec_runtime::arrow::to_array;
use codec_runtime::format::{FormatWriter, Output, Sink, StoredFrame};
use codec_runtime::{Error, Result};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::{ArrowColumnChunk, ArrowColumnWriter, ArrowRowGroupWriterFactory, compute_leaves};
use parquet::basic::{Compression as Codec, ZstdLevel};
use parquet::errors::Result as ParquetResult;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::ColumnDescPtr;
use rayon::Scope;
use rayon::prelude::*;

use super::plain_writer::{PlainChunk, PlainWriter};
use super::type_order::{self, FooterCatcher, adapt_statistics};
use super::{Compression, WriteOptions, from_parquet};
use crate::arrow::common::{Outgoing, zstd_level};

const ROW_GROUP_BYTES: usize = 32 << 20;
const MOST_ROW_GROUP_ROWS: usize = 1 << 20;
/// A column keeps a compressor from its first page on. With pages this long, only tables of few columns have several.
const PAGE_ROWS: usize = 1 << 18;
/// The crate copies a chunk in small pieces, and a file takes large ones faster.
const WRITTEN_BYTES: usize = 512 << 10;

pub(super) struct ParquetWriter {
    output: Output,
    codec: Codec,
    row_group_rows: Option<usize>,
}

impl ParquetWriter {
    pub(super) fn new(output: Output, options: &WriteOptions) -> Result<Self> {
        let codec = match zstd_level(options.level, options.compression == Compression::Zstd)? {
            Some(level) => Codec::ZSTD(ZstdLevel::try_new(level).map_err(from_parquet)?),
            None if options.compression == Compression::Snappy => Codec::SNAPPY,
            None => Codec::UNCOMPRESSED,
        };
        if options.row_group_rows == Some(0) {
            return Err(Error::usage("`row-group-rows` has to be at least 1"));
        }
        Ok(Self { output, codec, row_group_rows: options.row_group_rows })
    }

    fn properties(&self, outgoing: &Outgoing) -> WriterProperties {
        // The envelope is in the stored Arrow schema too, but only Arrow readers look there.
        let metadata = outgoing.schema.metadata.iter().map(|(key, text)| KeyValue::new(key.clone(), text.clone()));
        let mut builder = WriterProperties::builder()
            .set_compression(self.codec)
            .set_key_value_metadata(Some(metadata.collect()))
            .set_data_page_row_count_limit(PAGE_ROWS)
            .set_statistics_enabled(EnabledStatistics::Chunk)
            // Names the items of lists as the Parquet specification does.
            .set_coerce_types(true)
            // Measured values hardly ever recur, whereas labels do, and the columns of a series are constant.
            .set_dictionary_enabled(false);
        let (of_table, of_series) = outgoing.schema.fields().split_at(outgoing.table.info().columns.len());
        let of_labels = of_table.iter().filter(|field| matches!(field.data_type(), DataType::Dictionary(..)));
        for field in of_labels.chain(of_series) {
            builder = builder.set_column_dictionary_enabled(field.name().as_str().into(), true);
        }
        builder.build()
    }
}

impl FormatWriter for ParquetWriter {
    fn write_frame(&mut self, frame: &StoredFrame) -> Result<()> {
        let outgoing = Outgoing::new(frame, &self.output)?;
        let fitting = (ROW_GROUP_BYTES / outgoing.table.info().row_bytes().max(1)).clamp(1, MOST_ROW_GROUP_ROWS);
        let sink = self.output.create()?;
        let cancellation = sink.cancellation();
        let sink = FooterCatcher::new(BufWriter::with_capacity(WRITTEN_BYTES, sink));
        let writer = ArrowWriter::try_new(sink, outgoing.schema.clone(), Some(self.properties(&outgoing)));
        let (file, factory) = writer.and_then(ArrowWriter::into_serialized_writer).map_err(from_parquet)?;
        let mut groups = RowGroups {
            factory,
            descriptors: file.schema_descr().columns().to_vec(),
            table_columns: outgoing.table.info().columns.len(),
            codec: self.codec,
            group_rows: self.row_group_rows.unwrap_or(fitting),
            finished: 0,
            columns: Vec::new(),
            rows: 0,
        };
        let appender = Mutex::new(Appender { file, waiting: None, failure: None });
        rayon::in_place_scope(|scope| {
            outgoing.for_each_batch(to_array, |batch| {
                // Nothing reaches the sink before a row group is full.
                cancellation.check()?;
                groups.write(batch, &mut |group| hand_over(group, &appender, scope))
            })
        })?;
        let mut appender = appender.into_inner().unwrap_or_else(PoisonError::into_inner);
        appender.put(groups.close_group().map_err(from_parquet)?)?;
        appender.put(None)?;
        type_order::finish(appender.file).map_err(from_parquet)
    }
}

enum ColumnWriter {
    Plain(Box<PlainWriter>),
    Other(Box<ArrowColumnWriter>),
}

enum Chunk {
    Plain(PlainChunk),
    Other(ArrowColumnChunk),
}

impl ColumnWriter {
    fn write(&mut self, field: &Field, array: &ArrayRef) -> ParquetResult<()> {
        match self {
            Self::Plain(writer) => writer.write(array),
            Self::Other(writer) => compute_leaves(field, array)?.iter().try_for_each(|leaf| writer.write(leaf)),
        }
    }

    fn close(self) -> ParquetResult<Chunk> {
        let mut chunk = match self {
            Self::Plain(writer) => Chunk::Plain(writer.close()?),
            Self::Other(writer) => Chunk::Other(writer.close()?),
        };
        adapt_statistics(match &mut chunk {
            Chunk::Plain(chunk) => &mut chunk.summary,
            Chunk::Other(chunk) => chunk.close_mut(),
        })?;
        Ok(chunk)
    }
}

struct RowGroups {
    factory: ArrowRowGroupWriterFactory,
    descriptors: Vec<ColumnDescPtr>,
    /// The columns after these are those of a series, which have dictionaries.
    table_columns: usize,
    codec: Codec,
    group_rows: usize,
    finished: usize,
    /// The columns of the open group, and their rows so far.
    columns: Vec<ColumnWriter>,
    rows: usize,
}

impl RowGroups {
    fn write(&mut self, mut batch: RecordBatch, take: &mut dyn FnMut(Vec<Chunk>) -> Result<()>) -> Result<()> {
        while batch.num_rows() > 0 {
            if self.rows == 0 {
                self.open_group(&batch).map_err(from_parquet)?;
            }
            let rows = batch.num_rows().min(self.group_rows - self.rows);
            let write = |(index, column): (usize, &mut ColumnWriter)| {
                column.write(batch.schema_ref().field(index), &batch.column(index).slice(0, rows))
            };
            self.columns.par_iter_mut().with_max_len(1).enumerate().try_for_each(write).map_err(from_parquet)?;
            batch = batch.slice(rows, batch.num_rows() - rows);
            self.rows += rows;
            if self.rows == self.group_rows
                && let Some(group) = self.close_group().map_err(from_parquet)?
            {
                take(group)?;
            }
        }
        Ok(())
    }

    fn open_group(&mut self, batch: &RecordBatch) -> ParquetResult<()> {
        for (index, other) in self.factory.create_column_writers(self.finished)?.into_iter().enumerate() {
            let plain = PlainWriter::new(batch.schema_ref().field(index), &self.descriptors[index], self.codec);
            self.columns.push(match plain {
                Some(plain) if index < self.table_columns => ColumnWriter::Plain(Box::new(plain)),
                _ => ColumnWriter::Other(Box::new(other)),
            });
        }
        Ok(())
    }

    fn close_group(&mut self) -> ParquetResult<Option<Vec<Chunk>>> {
        if std::mem::take(&mut self.rows) == 0 {
            return Ok(None);
        }
        self.finished += 1;
        self.columns.par_drain(..).map(ColumnWriter::close).collect::<ParquetResult<_>>().map(Some)
    }
}

/// The file, and a row group that is still to be appended. Whoever holds it only writes, and never waits for the pool.
struct Appender {
    file: SerializedFileWriter<FooterCatcher<BufWriter<Sink>>>,
    waiting: Option<Vec<Chunk>>,
    failure: Option<Error>,
}

impl Appender {
    /// Appends the group that waits, and lets this one wait instead.
    fn put(&mut self, group: Option<Vec<Chunk>>) -> Result<()> {
        self.append_waiting();
        self.waiting = group;
        match &self.failure {
            Some(error) => Err(error.clone()),
            None => Ok(()),
        }
    }

    fn append_waiting(&mut self) {
        if self.failure.is_none()
            && let Some(chunks) = self.waiting.take()
        {
            self.failure = self.append(chunks).map_err(from_parquet).err();
        }
    }

    fn append(&mut self, chunks: Vec<Chunk>) -> ParquetResult<()> {
        let mut group = self.file.next_row_group()?;
        for chunk in chunks {
            match chunk {
                Chunk::Plain(chunk) => chunk.append_to_row_group(&mut group)?,
                Chunk::Other(chunk) => chunk.append_to_row_group(&mut group)?,
            }
        }
        group.close().map(drop)
    }
}

/// Has another thread append the group, if there is one.
fn hand_over<'scope>(group: Vec<Chunk>, appender: &'scope Mutex<Appender>, scope: &Scope<'scope>) -> Result<()> {
    locked(appender).put(Some(group))?;
    if rayon::current_num_threads() == 1 {
        return locked(appender).put(None);
    }
    scope.spawn(|_| locked(appender).append_waiting());
    Ok(())
}

fn locked(appender: &Mutex<Appender>) -> MutexGuard<'_, Appender> {
    appender.lock().unwrap_or_else(PoisonError::into_inner)
}
