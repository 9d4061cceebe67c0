//! Writes row groups, and encodes their columns side by side.

use arrow_array::RecordBatch;
use arrow_schema::DataType;
use codec_runtime::arrow::to_array;
use codec_runtime::format::{FormatWriter, Output, Sink, StoredFrame};
use codec_runtime::{Error, Result};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::{ArrowColumnWriter, ArrowRowGroupWriterFactory, compute_leaves};
use parquet::basic::{Compression as Codec, ZstdLevel};
use parquet::errors::Result as ParquetResult;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use rayon::prelude::*;

use super::{Compression, WriteOptions, from_parquet};
use crate::arrow::common::{Outgoing, zstd_level};

const ROW_GROUP_BYTES: usize = 32 << 20;
const MOST_ROW_GROUP_ROWS: usize = 1 << 20;
/// A column keeps a compressor from its first page on. With pages this long, only tables of few columns have several.
const PAGE_ROWS: usize = 1 << 18;

pub(super) struct Writer {
    output: Output,
    codec: Codec,
    row_group_rows: Option<usize>,
}

impl Writer {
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
        let builder = WriterProperties::builder()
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
        of_labels
            .chain(of_series)
            .fold(builder, |builder, field| builder.set_column_dictionary_enabled(field.name().as_str().into(), true))
            .build()
    }
}

impl FormatWriter for Writer {
    fn write_frame(&mut self, frame: &StoredFrame) -> Result<()> {
        let outgoing = Outgoing::new(frame, &self.output)?;
        let fitting = (ROW_GROUP_BYTES / outgoing.table.info().row_bytes().max(1)).clamp(1, MOST_ROW_GROUP_ROWS);
        let sink = self.output.create()?;
        let cancellation = sink.cancellation();
        let writer = ArrowWriter::try_new(sink, outgoing.schema.clone(), Some(self.properties(&outgoing)));
        let (file, factory) = writer.and_then(ArrowWriter::into_serialized_writer).map_err(from_parquet)?;
        let group_rows = self.row_group_rows.unwrap_or(fitting);
        let mut groups = RowGroups { file, factory, group_rows, columns: Vec::new(), rows: 0 };
        outgoing.for_each_batch(to_array, |batch| {
            // Nothing reaches the sink before a row group is full.
            cancellation.check()?;
            groups.write(batch).map_err(from_parquet)
        })?;
        groups.close_group().and_then(|()| groups.file.close().map(drop)).map_err(from_parquet)
    }
}

struct RowGroups {
    file: SerializedFileWriter<Sink>,
    factory: ArrowRowGroupWriterFactory,
    group_rows: usize,
    /// The columns of the open group, and their rows so far.
    columns: Vec<ArrowColumnWriter>,
    rows: usize,
}

impl RowGroups {
    fn write(&mut self, mut batch: RecordBatch) -> ParquetResult<()> {
        while batch.num_rows() > 0 {
            if self.rows == 0 {
                self.columns = self.factory.create_column_writers(self.file.flushed_row_groups().len())?;
            }
            let rows = batch.num_rows().min(self.group_rows - self.rows);
            self.columns.par_iter_mut().enumerate().try_for_each(|(index, column)| {
                let leaves = compute_leaves(batch.schema_ref().field(index), &batch.column(index).slice(0, rows))?;
                leaves.iter().try_for_each(|leaf| column.write(leaf))
            })?;
            batch = batch.slice(rows, batch.num_rows() - rows);
            self.rows += rows;
            if self.rows == self.group_rows {
                self.close_group()?;
            }
        }
        Ok(())
    }

    fn close_group(&mut self) -> ParquetResult<()> {
        if std::mem::take(&mut self.rows) == 0 {
            return Ok(());
        }
        let chunks = self.columns.par_drain(..).map(ArrowColumnWriter::close).collect::<ParquetResult<Vec<_>>>()?;
        let mut group = self.file.next_row_group()?;
        chunks.into_iter().try_for_each(|chunk| chunk.append_to_row_group(&mut group))?;
        group.close().map(drop)
    }
}
