//! Writes numbers that Parquet stores as a column does, with no encoder in between.

use std::collections::VecDeque;
use std::io::{self, Read, Write};

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef};
use arrow_schema::{DataType, Field};
use bytes::{Buf, Bytes};
use parquet::basic::{Compression, Encoding};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::{ColumnChunkMetaData, OffsetIndexBuilder};
use parquet::file::reader::{ChunkReader, Length};
use parquet::file::writer::{SerializedPageWriter, SerializedRowGroupWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

use super::extremes::Extremes;
use super::levels::write_even_lists;
use crate::arrow::common::zstd_compress;

/// Fewer numbers wait for the next batch, since a short page compresses badly.
const LEAST_PAGE_BYTES: usize = 128 << 10;
const MOST_PAGE_BYTES: usize = 1 << 20;
/// More than the header of a page takes.
const HEADER_BYTES: usize = 64;

/// One column of one row group.
pub(super) struct PlainWriter {
    descriptor: ColumnDescPtr,
    codec: Compression,
    /// The length of each row's list, unless the rows are scalars.
    list_len: Option<usize>,
    row_bytes: usize,
    /// Whole rows that are in no page yet.
    waiting: Vec<u8>,
    extremes: Extremes,
    /// Each with its header.
    pages: VecDeque<Bytes>,
    page_index: OffsetIndexBuilder,
    rows: usize,
    stored_len: usize,
    expanded_len: usize,
}

impl PlainWriter {
    /// `None` unless the field has numbers of 4 or 8 bytes, or vectors of them, and no nulls.
    pub(super) fn new(field: &Field, descriptor: &ColumnDescPtr, codec: Compression) -> Option<Self> {
        let (number_type, list_len) = match field.data_type() {
            DataType::FixedSizeList(item, len) => (item.data_type(), Some(usize::try_from(*len).ok()?)),
            scalar => (scalar, None),
        };
        if cfg!(target_endian = "big") || descriptor.max_def_level() != i16::from(list_len.is_some()) {
            return None;
        }
        Some(Self {
            descriptor: descriptor.clone(),
            codec,
            list_len,
            row_bytes: number_type.primitive_width()? * list_len.unwrap_or(1),
            waiting: Vec::new(),
            extremes: Extremes::new(number_type)?,
            pages: VecDeque::new(),
            page_index: OffsetIndexBuilder::new(),
            rows: 0,
            stored_len: 0,
            expanded_len: 0,
        })
    }

    pub(super) fn write(&mut self, array: &ArrayRef) -> Result<()> {
        let numbers = array.as_fixed_size_list_opt().map_or(array, |lists| lists.values()).to_data();
        // A slice of numbers or of lists has a slice of the buffer, and no offset.
        let numbers = &numbers.buffers()[0][..array.len() * self.row_bytes];
        for rows in numbers.chunks(MOST_PAGE_BYTES.next_multiple_of(self.row_bytes)) {
            if self.waiting.is_empty() && rows.len() >= LEAST_PAGE_BYTES {
                self.write_page(rows)?;
                continue;
            }
            self.waiting.extend_from_slice(rows);
            if self.waiting.len() >= LEAST_PAGE_BYTES {
                self.write_waiting()?;
            }
        }
        Ok(())
    }

    fn write_waiting(&mut self) -> Result<()> {
        let rows = std::mem::take(&mut self.waiting);
        if rows.is_empty() { Ok(()) } else { self.write_page(&rows) }
    }

    fn write_page(&mut self, numbers: &[u8]) -> Result<()> {
        self.extremes.include(numbers);
        let rows = numbers.len() / self.row_bytes;
        let count = rows * self.list_len.unwrap_or(1);
        let mut with_levels = Vec::new();
        if let Some(width) = self.list_len {
            write_even_lists(count, width, &mut with_levels);
            with_levels.extend_from_slice(numbers);
        }
        let body = if self.list_len.is_some() { &with_levels } else { numbers };
        let page = Page::DataPage {
            buf: compress(body, self.codec)?.into(),
            num_values: count.try_into()?,
            encoding: Encoding::PLAIN,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        };
        let mut stored = TrackedWrite::new(Vec::with_capacity(HEADER_BYTES + page.buffer().len()));
        let sizes = SerializedPageWriter::new(&mut stored).write_page(CompressedPage::new(page, body.len()))?;
        self.pages.push_back(stored.into_inner()?.into());
        self.page_index.append_offset_and_size(self.stored_len.try_into()?, sizes.compressed_size.try_into()?);
        self.page_index.append_row_count(rows.try_into()?);
        self.rows += rows;
        self.stored_len += sizes.compressed_size;
        self.expanded_len += sizes.uncompressed_size;
        Ok(())
    }

    pub(super) fn close(mut self) -> Result<PlainChunk> {
        self.write_waiting()?;
        let metadata = ColumnChunkMetaData::builder(self.descriptor)
            .set_compression(self.codec)
            .set_encodings(vec![Encoding::PLAIN, Encoding::RLE])
            .set_total_compressed_size(self.stored_len.try_into()?)
            .set_total_uncompressed_size(self.expanded_len.try_into()?)
            .set_num_values((self.rows * self.list_len.unwrap_or(1)).try_into()?)
            .set_data_page_offset(0)
            .set_statistics(self.extremes.statistics())
            .build()?;
        let summary = ColumnCloseResult {
            bytes_written: self.stored_len as u64,
            rows_written: self.rows as u64,
            metadata,
            bloom_filter: None,
            column_index: None,
            offset_index: Some(self.page_index.build()),
        };
        Ok(PlainChunk { pages: StoredPages(self.pages), summary })
    }
}

fn compress(body: &[u8], codec: Compression) -> io::Result<Vec<u8>> {
    match codec {
        Compression::ZSTD(level) => zstd_compress(body, level.compression_level()),
        Compression::SNAPPY => Ok(snap::raw::Encoder::new().compress_vec(body)?),
        _ => Ok(body.to_vec()),
    }
}

/// A finished column of a row group.
pub(super) struct PlainChunk {
    pages: StoredPages,
    pub summary: ColumnCloseResult,
}

impl PlainChunk {
    pub(super) fn append_to_row_group(self, group: &mut SerializedRowGroupWriter<impl Write + Send>) -> Result<()> {
        group.append_column(&self.pages, self.summary)
    }
}

/// The pages as a file of their own, from which the crate copies them in one go.
#[derive(Clone)]
struct StoredPages(VecDeque<Bytes>);

impl Length for StoredPages {
    fn len(&self) -> u64 {
        self.0.iter().map(|page| page.len() as u64).sum()
    }
}

impl ChunkReader for StoredPages {
    type T = Self;

    fn get_read(&self, start: u64) -> Result<Self> {
        let mut reader = self.clone();
        io::copy(&mut reader.by_ref().take(start), &mut io::sink())?;
        Ok(reader)
    }

    fn get_bytes(&self, start: u64, len: usize) -> Result<Bytes> {
        let mut bytes = vec![0; len];
        self.get_read(start)?.read_exact(&mut bytes).map_err(ParquetError::from)?;
        Ok(bytes.into())
    }
}

impl Read for StoredPages {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.pop_front_if(|page| page.is_empty());
        self.0.front_mut().map_or(Ok(0), |page| page.reader().read(buffer))
    }
}
