//! An array as a header and bytes, plain or compressed, raw or as base64.

use std::io::Write;
use std::ops::Range;

use codec_runtime::binrw::{BinWrite, Endian};
use codec_runtime::format::{Buffers, Sink, StoredTable, zeroed};
use codec_runtime::{Block, Cancellation, Column, Error, ErrorKind, Hint, Result, RowLayout, Setting};
use rayon::prelude::*;

use super::array::OutgoingArray;
use super::base64;
use crate::vtk::compression::{BLOCK_BYTES, Compressor};
use crate::vtk::header::{CompressedHeader, PlainHeader, Word, to_bytes};
use crate::vtk::{ByteOrder, Compression, Encoding, HeaderType, WriteOptions};

pub fn endian_of(options: &WriteOptions) -> Endian {
    match options.byte_order {
        ByteOrder::Little => Endian::Little,
        ByteOrder::Big => Endian::Big,
    }
}

/// An array whose size in the file is known. Plain values are not loaded for that.
pub struct EncodedArray<'a> {
    pub array: &'a OutgoingArray,
    pub header: Vec<u8>,
    compressed_blocks: Option<Vec<Vec<u8>>>,
    endian: Endian,
    is_raw: bool,
}

impl<'a> EncodedArray<'a> {
    pub fn new(array: &'a OutgoingArray, options: &WriteOptions, cancellation: &Cancellation) -> Result<Self> {
        let endian = endian_of(options);
        let blocks = match options.compression {
            Compression::None => None,
            _ => Some(compress(load(array, endian)?.values().as_bytes(), options, cancellation)?),
        };
        let header = match options.header_type {
            HeaderType::UInt32 => header::<u32>(array.byte_count(), blocks.as_deref(), endian),
            HeaderType::UInt64 => header::<u64>(array.byte_count(), blocks.as_deref(), endian),
        };
        let header = header.map_err(|error| error.in_field(&array.info().name))?;
        Ok(Self { array, header, compressed_blocks: blocks, endian, is_raw: options.encoding == Encoding::Raw })
    }

    /// The bytes that [`write`](Self::write) writes.
    pub fn stored_len(&self) -> u64 {
        let compressed = self.compressed_blocks.as_ref().map(|blocks| blocks.iter().map(Vec::len).sum());
        let header = self.header.len();
        let data = compressed.unwrap_or(self.array.byte_count());
        match compressed {
            _ if self.is_raw => header as u64 + data as u64,
            Some(_) => base64::letters_for(header) + base64::letters_for(data),
            None => base64::letters_for(header + data),
        }
    }

    pub fn write(&self, sink: &mut Sink) -> Result<()> {
        let array = self.array;
        let header = self.header.as_slice();
        match (&self.compressed_blocks, self.is_raw) {
            (None, true) => {
                sink.write_all(header)?;
                self.write_rows(&array.table, array.rows.clone(), sink)?;
            }
            (None, false) => base64::write([header, load(array, self.endian)?.values().as_bytes()], sink)?,
            (Some(blocks), true) => {
                sink.write_all(header)?;
                for block in blocks {
                    sink.write_all(block)?;
                }
            }
            // VTK refuses one stream for both.
            (Some(blocks), false) => {
                base64::write([header], sink)?;
                base64::write(blocks.iter().map(Vec::as_slice), sink)?;
            }
        }
        Ok(())
    }

    /// Writes some rows of the array's column as they are, from its table or from a batch of that.
    pub fn write_rows(&self, table: &StoredTable, rows: Range<usize>, sink: &mut Sink) -> Result<()> {
        let info = self.array.info();
        let layout = RowLayout::new().column(&info.name, info.dtype, info.width);
        Ok(Block::new(layout, table, rows)?.write_options(sink, self.endian, ())?)
    }
}

fn load(array: &OutgoingArray, endian: Endian) -> Result<Column> {
    let column = array.load()?;
    if endian == Endian::NATIVE {
        return Ok(column);
    }
    let mut swapped = Buffers::default().take(column.dtype(), column.values().len())?;
    swapped.as_bytes_mut().copy_from_slice(column.values().as_bytes());
    swapped.swap_bytes();
    Column::from_values(column.name(), column.width(), swapped)
}

fn compress(bytes: &[u8], options: &WriteOptions, cancellation: &Cancellation) -> Result<Vec<Vec<u8>>> {
    let compress = |compressor: &mut Compressor, block| {
        cancellation.check()?;
        let compressed = compressor.compress(block)?;
        let mut kept = zeroed(compressed.len())?;
        kept.copy_from_slice(compressed);
        Ok(kept)
    };
    bytes.par_chunks(BLOCK_BYTES).map_init(|| Compressor::new(options.compression, options.level), compress).collect()
}

fn header<W: Word>(byte_count: usize, blocks: Option<&[Vec<u8>]>, endian: Endian) -> Result<Vec<u8>> {
    let word = |size: usize| {
        W::try_from(size).map_err(|_| {
            let message = format!("the size {size} does not fit a 32-bit header");
            let hint = Hint::new("use {}", [Setting::option("header-type", "uint64")]);
            Error::new(ErrorKind::OutOfRange, message).suggest(hint)
        })
    };
    let Some(blocks) = blocks else { return to_bytes(&PlainHeader { byte_count: word(byte_count)? }, endian) };
    let header = CompressedHeader {
        block_count: word(blocks.len())?,
        block_size: word(BLOCK_BYTES)?,
        last_block_size: word(byte_count % BLOCK_BYTES)?,
    };
    let sizes: Vec<W> = blocks.iter().map(|block| word(block.len())).collect::<Result<_>>()?;
    Ok([to_bytes(&header, endian)?, to_bytes(&sizes, endian)?].concat())
}
