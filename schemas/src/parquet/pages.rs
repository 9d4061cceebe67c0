//! Checks the page headers of a column chunk. The parquet crate allocates whatever they state.

use std::io::{self, BufReader, Read};

use codec_runtime::format::Source;
use codec_runtime::{Error, Limits, Result};
use parquet::basic::{Compression, Type};
use parquet::file::metadata::ColumnChunkMetaData;

use super::file_bytes::HEADER_BUFFER_BYTES;
use super::footer::place;
use super::thrift::{Kind, Thrift};
use crate::arrow::common::{check_room, size};

const DATA_PAGE: u64 = 0;
const DICTIONARY_PAGE: u64 = 2;
const DATA_PAGE_V2: u64 = 3;
/// `DELTA_LENGTH_BYTE_ARRAY` and `DELTA_BYTE_ARRAY`, whose pages state further counts of their own.
const TEXT_ENCODINGS: [u64; 2] = [6, 7];

/// No encoding takes more for the levels of a number, nor more for padding.
const MOST_BYTES_OF_LEVELS: u64 = 8;
const MOST_PADDING: u64 = 64 << 10;

/// The fields of `PageHeader`, and of the header of its kind, that decide what is allocated.
#[derive(Default)]
struct PageHeader {
    kind: u64,
    expanded_len: u64,
    stored_len: u64,
    values: u64,
    encoding: u64,
    /// The bytes of levels that a version 2 page has before its values, never compressed.
    levels_len: u64,
    has_plain_values: bool,
}

/// Checks a chunk of numbers or text that lies within the file.
pub(super) fn check(chunk: &ColumnChunkMetaData, source: &Source, limits: &Limits) -> Result<()> {
    let (stated, number_bytes) = (size(chunk.num_values())?, number_bytes(chunk));
    limits.check_frame_bytes(stated.saturating_mul(number_bytes))?;
    if chunk.column_descr().max_rep_level() > 0 {
        // One list could have all values, and the crate would grow its buffers for them and their levels.
        check_room(stated.saturating_mul(2 * (number_bytes + 4)))?;
    }
    let (start, len) = place(chunk);
    let (mut offset, end, mut values) = (size(start)?, size(start)? + size(len)?, 0);
    while offset < end {
        let locate = |error: Error| error.at_offset(offset);
        let mut thrift =
            Thrift::new(BufReader::with_capacity(HEADER_BUFFER_BYTES, source.reader(offset).take(end - offset)));
        let page = PageHeader::read(&mut thrift).map_err(locate)?;
        let body = offset + thrift.position;
        if page.stored_len > end - body {
            return Err(locate(Error::invalid(format_args!("a page of {} bytes overruns its chunk", page.stored_len))));
        }
        page.check_sizes(chunk, limits).and_then(|()| page.check_expansion(chunk, source, body)).map_err(locate)?;
        values += if matches!(page.kind, DATA_PAGE | DATA_PAGE_V2) { page.values } else { 0 };
        offset = body + page.stored_len;
    }
    if values != stated {
        return Err(Error::invalid(format_args!("the footer states {stated} values, and the pages have {values}")));
    }
    Ok(())
}

fn number_bytes(chunk: &ColumnChunkMetaData) -> u64 {
    match chunk.column_type() {
        Type::BOOLEAN => 1,
        // A half, or a decimal of at most 16 bytes.
        Type::FIXED_LEN_BYTE_ARRAY => chunk.column_descr().type_length().unsigned_abs().into(),
        // A text has its length at least.
        Type::INT32 | Type::FLOAT | Type::BYTE_ARRAY => 4,
        _ => 8,
    }
}

impl PageHeader {
    fn read(thrift: &mut Thrift<impl io::BufRead>) -> Result<Self> {
        let (mut page, mut has_details) = (Self::default(), false);
        thrift.fields(Kind::Struct, &mut |thrift, id, kind| match id {
            1 => thrift.count(kind).map(|kind| page.kind = kind),
            2 => thrift.count(kind).map(|len| page.expanded_len = len),
            3 => thrift.count(kind).map(|len| page.stored_len = len),
            4 => thrift.integer(kind).map(drop),
            5 | 7 | 8 if !has_details => {
                has_details = true;
                thrift.fields(kind, &mut |thrift, inner, kind| page.read_detail(thrift, (id, inner), kind))
            }
            5 | 7 | 8 => Err(Error::invalid("a page has headers of several kinds")),
            _ => thrift.skip(kind),
        })?;
        Ok(page)
    }

    /// A field of `DataPageHeader` (5), `DictionaryPageHeader` (7) or `DataPageHeaderV2` (8).
    fn read_detail(&mut self, thrift: &mut Thrift<impl io::BufRead>, ids: (i16, i16), kind: Kind) -> Result<()> {
        match ids {
            (_, 1) => self.values = thrift.count(kind)?,
            (5 | 7, 2) | (8, 4) => self.encoding = thrift.count(kind)?,
            (8, 5 | 6) => self.levels_len += thrift.count(kind)?,
            (5, 3 | 4) | (8, 2 | 3) => _ = thrift.count(kind)?,
            (7, 3) | (8, 7) => self.has_plain_values = !kind.flag()? && ids.0 == 8,
            _ => thrift.skip(kind)?,
        }
        Ok(())
    }

    fn check_sizes(&self, chunk: &ColumnChunkMetaData, limits: &Limits) -> Result<()> {
        let Self { values, stored_len, expanded_len, .. } = *self;
        if TEXT_ENCODINGS.contains(&self.encoding) {
            return Err(Error::unsupported("a page has a delta encoding for text, which its column does not declare"));
        }
        let most_ratio = match chunk.compression() {
            Compression::UNCOMPRESSED => 1,
            Compression::SNAPPY => 32,
            Compression::LZ4 | Compression::LZ4_RAW => 256,
            Compression::ZSTD(_) => 1 << 16,
            _ => u64::MAX,
        };
        if expanded_len > stored_len.saturating_mul(most_ratio) {
            return Err(Error::invalid(format_args!("a page of {stored_len} bytes cannot expand to {expanded_len}")));
        }
        let least_len = match (self.kind, chunk.column_type()) {
            (DICTIONARY_PAGE, Type::BOOLEAN) => values / 8,
            (DICTIONARY_PAGE, _) => values * number_bytes(chunk),
            _ => self.levels_len,
        };
        let most_len = match chunk.column_type() {
            Type::BYTE_ARRAY => limits.check_frame_bytes(expanded_len).map(|()| expanded_len)?,
            _ => values * (number_bytes(chunk).max(8) + MOST_BYTES_OF_LEVELS) + MOST_PADDING,
        };
        if !(least_len..=most_len).contains(&expanded_len) {
            return Err(Error::invalid(format_args!("a page of {values} values cannot have {expanded_len} bytes")));
        }
        // The page as it is stored, as it expands, and as a dictionary or the buffer of a decompressor.
        check_room(stored_len + expanded_len + expanded_len.max(values * u64::from(self.kind == DICTIONARY_PAGE)))
    }

    /// The crate expands gzip and Brotli to their end, however far that is beyond the stated length.
    fn check_expansion(&self, chunk: &ColumnChunkMetaData, source: &Source, body: u64) -> Result<()> {
        let stated = self.expanded_len - self.levels_len.min(self.expanded_len);
        let stored = source.reader(body + self.levels_len).take(self.stored_len.saturating_sub(self.levels_len));
        let decoder: Box<dyn Read> = match chunk.compression() {
            _ if self.has_plain_values || stated == 0 => return Ok(()),
            Compression::GZIP(_) => Box::new(flate2::read::MultiGzDecoder::new(stored)),
            Compression::BROTLI(_) => Box::new(brotli::Decompressor::new(stored, 64 << 10)),
            _ => return Ok(()),
        };
        match io::copy(&mut decoder.take(stated + 1), &mut io::sink()) {
            Ok(found) if found == stated => Ok(()),
            Ok(_) => Err(Error::invalid(format_args!("a page does not expand to the {stated} bytes that it states"))),
            Err(error) => Err(crate::arrow::common::from_cause(Box::new(error))),
        }
    }
}
