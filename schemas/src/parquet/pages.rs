//! Reads and checks the page headers of a column chunk. The parquet crate allocates whatever they state.

use std::io::{BufRead, BufReader, Read};

use codec_runtime::format::Source;
use codec_runtime::{Error, Limits, Result};
use parquet::basic::{Compression, Type};
use parquet::file::metadata::ColumnChunkMetaData;

use super::footer::place;
use super::thrift::{Thrift, ThriftType};
use crate::arrow::common::{check_room, size};

/// About the length of a page header.
const HEADER_BUFFER_BYTES: usize = 128;
/// The codes of `PageType`. Readers pass over an index page.
const DATA_PAGE: u64 = 0;
const INDEX_PAGE: u64 = 1;
const DICTIONARY_PAGE: u64 = 2;
const DATA_PAGE_V2: u64 = 3;
/// The ids of the fields of `PageHeader` that hold the header of each kind.
const DATA_HEADER: i16 = 5;
const DICTIONARY_HEADER: i16 = 7;
const V2_HEADER: i16 = 8;
/// `DELTA_LENGTH_BYTE_ARRAY` and `DELTA_BYTE_ARRAY`, whose pages state further counts of their own.
const TEXT_ENCODINGS: [u64; 2] = [6, 7];

/// No encoding takes more for the levels of a number, nor more for padding.
const MOST_BYTES_OF_LEVELS: u64 = 8;
const MOST_PADDING: u64 = 64 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PageKind {
    Data,
    Dictionary,
    DataV2,
}

/// The fields of `PageHeader`, and of the header of its kind, that reading needs.
#[derive(Clone)]
pub(super) struct PageHeader {
    pub kind: PageKind,
    /// That of the chunk, unless a version 2 page opts out of it.
    pub compression: Compression,
    pub body_offset: u64,
    pub stored_len: u64,
    expanded_len: u64,
    pub values: u64,
    pub encoding: u64,
    /// Only version 1 states how its levels are encoded.
    pub repetition_encoding: u64,
    pub definition_encoding: u64,
    /// Only version 2 states the rest. Its levels come before its values, and are never compressed.
    pub repetition_len: u64,
    pub definition_len: u64,
    pub nulls: u64,
    pub rows: u64,
}

/// The checked headers of a chunk of numbers or text that lies within the file. It ends after an error.
pub(super) struct PageHeaders {
    source: Source,
    limits: Limits,
    compression: Compression,
    physical_type: Type,
    number_bytes: u64,
    offset: u64,
    end: u64,
}

impl PageHeaders {
    pub(super) fn new(chunk: &ColumnChunkMetaData, source: &Source, limits: &Limits) -> Result<Self> {
        let (start, len) = place(chunk);
        Ok(Self {
            source: source.clone(),
            limits: *limits,
            compression: chunk.compression(),
            physical_type: chunk.column_type(),
            number_bytes: number_bytes(chunk),
            offset: size(start)?,
            end: size(start)? + size(len)?,
        })
    }

    pub(super) fn source(&self) -> &Source {
        &self.source
    }

    /// Moves past the next page. It gives `None` for an index page.
    fn read(&mut self) -> Result<Option<PageHeader>> {
        let bytes = self.source.reader(self.offset).take(self.end - self.offset);
        let mut thrift = Thrift::new(BufReader::with_capacity(HEADER_BUFFER_BYTES, bytes));
        let mut page = PageHeader::empty(self.compression);
        let is_wanted = page.read(&mut thrift)?;
        page.body_offset = self.offset + thrift.position;
        if page.stored_len > self.end - page.body_offset {
            return Err(Error::invalid(format_args!("a page of {} bytes overruns its chunk", page.stored_len)));
        }
        self.check_sizes(&page)?;
        self.offset = page.body_offset + page.stored_len;
        Ok(is_wanted.then_some(page))
    }

    fn check_sizes(&self, page: &PageHeader) -> Result<()> {
        let PageHeader { values, stored_len, expanded_len, .. } = *page;
        if TEXT_ENCODINGS.contains(&page.encoding) {
            return Err(Error::unsupported("a page has a delta encoding for text, which its column does not declare"));
        }
        let most_ratio = match self.compression {
            Compression::UNCOMPRESSED => 1,
            Compression::SNAPPY => 32,
            Compression::LZ4 | Compression::LZ4_RAW => 256,
            Compression::ZSTD(_) => 1 << 16,
            _ => u64::MAX,
        };
        if expanded_len > stored_len.saturating_mul(most_ratio) {
            return Err(Error::invalid(format_args!("a page of {stored_len} bytes cannot expand to {expanded_len}")));
        }
        let least_len = match (page.kind, self.physical_type) {
            (PageKind::Dictionary, Type::BOOLEAN) => values / 8,
            (PageKind::Dictionary, _) => values * self.number_bytes,
            _ => page.levels_len(),
        };
        let most_len = match self.physical_type {
            // A text can have any length, so only the limit bounds it.
            Type::BYTE_ARRAY => {
                self.limits.check_frame_bytes(expanded_len)?;
                expanded_len
            }
            _ => values * (self.number_bytes.max(8) + MOST_BYTES_OF_LEVELS) + MOST_PADDING,
        };
        if !(least_len..=most_len).contains(&expanded_len) {
            return Err(Error::invalid(format_args!("a page of {values} values cannot have {expanded_len} bytes")));
        }
        if page.levels_len() > stored_len {
            return Err(Error::invalid(format_args!("the levels of a page overrun its {stored_len} bytes")));
        }
        // The page as it is stored, as it expands, and as a dictionary or the buffer of a decompressor.
        let entries = if page.kind == PageKind::Dictionary { values } else { 0 };
        check_room(stored_len + expanded_len + expanded_len.max(entries))
    }
}

impl Iterator for PageHeaders {
    type Item = Result<PageHeader>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.offset < self.end {
            match self.read() {
                Ok(None) => {}
                Ok(Some(page)) => return Some(Ok(page)),
                Err(error) => {
                    let error = error.at_offset(self.offset);
                    self.offset = self.end;
                    return Some(Err(error));
                }
            }
        }
        None
    }
}

/// Checks all headers of a chunk, and that they have the values that the footer states.
pub(super) fn check(chunk: &ColumnChunkMetaData, source: &Source, limits: &Limits) -> Result<()> {
    let stated = size(chunk.num_values())?;
    let number_bytes = number_bytes(chunk);
    limits.check_frame_bytes(stated.saturating_mul(number_bytes))?;
    if chunk.column_descr().max_rep_level() > 0 {
        // One list could have all values, and the crate would grow its buffers for them and their levels.
        check_room(stated.saturating_mul(2 * (number_bytes + 4)))?;
    }
    let mut values = 0;
    for page in PageHeaders::new(chunk, source, limits)? {
        let page = page?;
        values += if page.kind == PageKind::Dictionary { 0 } else { page.values };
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
    fn empty(compression: Compression) -> Self {
        Self {
            kind: PageKind::Data,
            compression,
            body_offset: 0,
            stored_len: 0,
            expanded_len: 0,
            values: 0,
            encoding: 0,
            repetition_encoding: 0,
            definition_encoding: 0,
            repetition_len: 0,
            definition_len: 0,
            nulls: 0,
            rows: 0,
        }
    }

    /// The bytes of levels that are never compressed.
    pub(super) fn levels_len(&self) -> u64 {
        self.repetition_len + self.definition_len
    }

    /// The bytes of its levels and values, once they are expanded.
    pub(super) fn body_len(&self) -> Result<usize> {
        let is_compressed = self.compression != Compression::UNCOMPRESSED;
        Ok(usize::try_from(if is_compressed { self.expanded_len } else { self.stored_len })?)
    }

    /// Says whether the page has values or a dictionary.
    fn read(&mut self, thrift: &mut Thrift<impl BufRead>) -> Result<bool> {
        let mut code = None;
        let mut details = None;
        thrift.fields(ThriftType::Struct, &mut |thrift, id, kind| {
            match id {
                1 => code = Some(thrift.count(kind)?),
                2 => self.expanded_len = thrift.count(kind)?,
                3 => self.stored_len = thrift.count(kind)?,
                // The checksum.
                4 => _ = thrift.integer(kind)?,
                DATA_HEADER | DICTIONARY_HEADER | V2_HEADER => {
                    if details.is_some() {
                        return Err(Error::invalid("a page has headers of several kinds"));
                    }
                    details = Some(id);
                    thrift.fields(kind, &mut |thrift, inner, kind| self.read_detail(thrift, (id, inner), kind))?;
                }
                _ => thrift.skip(kind)?,
            }
            Ok(())
        })?;
        self.kind = match (code, details) {
            (Some(DATA_PAGE), Some(DATA_HEADER)) => PageKind::Data,
            (Some(DICTIONARY_PAGE), Some(DICTIONARY_HEADER)) => PageKind::Dictionary,
            (Some(DATA_PAGE_V2), Some(V2_HEADER)) => PageKind::DataV2,
            (Some(INDEX_PAGE), _) => return Ok(false),
            _ => return Err(Error::invalid("a page is of no known kind, or lacks the header of its kind")),
        };
        Ok(true)
    }

    /// A field of `DataPageHeader`, `DictionaryPageHeader` or `DataPageHeaderV2`, by that header's id and its own.
    fn read_detail(&mut self, thrift: &mut Thrift<impl BufRead>, ids: (i16, i16), kind: ThriftType) -> Result<()> {
        match ids {
            (_, 1) => self.values = thrift.count(kind)?,
            (DATA_HEADER | DICTIONARY_HEADER, 2) | (V2_HEADER, 4) => self.encoding = thrift.count(kind)?,
            (DATA_HEADER, 3) => self.definition_encoding = thrift.count(kind)?,
            (DATA_HEADER, 4) => self.repetition_encoding = thrift.count(kind)?,
            (V2_HEADER, 2) => self.nulls = thrift.count(kind)?,
            (V2_HEADER, 3) => self.rows = thrift.count(kind)?,
            (V2_HEADER, 5) => self.definition_len = thrift.count(kind)?,
            (V2_HEADER, 6) => self.repetition_len = thrift.count(kind)?,
            // `is_compressed`
            (V2_HEADER, 7) if !kind.flag()? => self.compression = Compression::UNCOMPRESSED,
            _ => thrift.skip(kind)?,
        }
        Ok(())
    }
}
