//! Reads and decompresses the body of a page, into exactly the room that its header states.

use std::cell::Cell;
use std::io::{self, Read};

use codec_runtime::format::{Source, zeroed};
use codec_runtime::{Error, Result};
use parquet::basic::Compression;

use super::pages::PageHeader;

/// A thread keeps a buffer up to this size from one page to the next.
const KEPT_BYTES: usize = 4 << 20;

/// What is too costly to make for each page, and too large to keep for each column.
#[derive(Default)]
struct Workspace {
    stored: Vec<u8>,
    zstd: Option<zstd::bulk::Decompressor<'static>>,
}

thread_local! {
    static WORKSPACE: Cell<Workspace> = Cell::default();
}

/// Fills `body`, which has the page's [`body_len`](PageHeader::body_len).
pub(super) fn read_body(source: &Source, page: &PageHeader, body: &mut [u8]) -> Result<()> {
    if page.compression == Compression::UNCOMPRESSED {
        return source.read_at(page.body_offset, body);
    }
    let mut workspace = WORKSPACE.take();
    let result = workspace.read_compressed(source, page, body);
    if workspace.stored.len() <= KEPT_BYTES {
        WORKSPACE.set(workspace);
    }
    result
}

impl Workspace {
    fn read_compressed(&mut self, source: &Source, page: &PageHeader, body: &mut [u8]) -> Result<()> {
        let stored_len = usize::try_from(page.stored_len)?;
        if self.stored.len() < stored_len {
            self.stored = zeroed(stored_len)?;
        }
        let stored = &mut self.stored[..stored_len];
        source.read_at(page.body_offset, stored)?;

        let (stored_levels, compressed) = stored.split_at(usize::try_from(page.levels_len())?);
        let (levels, values) = body.split_at_mut(stored_levels.len());
        levels.copy_from_slice(stored_levels);
        if values.is_empty() {
            return Ok(());
        }
        let found = match page.compression {
            Compression::ZSTD(_) => self.zstd.get_or_insert_default().decompress_to_buffer(compressed, values),
            Compression::SNAPPY => snap::raw::Decoder::new().decompress(compressed, values).map_err(io::Error::other),
            Compression::GZIP(_) => drain(flate2::bufread::MultiGzDecoder::new(compressed), values),
            Compression::BROTLI(_) => drain(brotli_decompressor::Decompressor::new(compressed, 64 << 10), values),
            Compression::LZ4_RAW => lz4_block(compressed, values),
            Compression::LZ4 => lz4_in_any_framing(compressed, values),
            other => return Err(Error::unsupported(format_args!("the pages are compressed with {other}"))),
        };
        let fault = format!("a page does not expand to the {} bytes that it states", values.len());
        match found {
            Ok(found) if found == values.len() => Ok(()),
            Ok(_) => Err(Error::invalid(fault)),
            Err(cause) => Err(Error::invalid(format_args!("{fault}: {cause}"))),
        }
    }
}

/// Fills `values`. The count is one greater than their length if the stream goes on.
fn drain(mut decoder: impl Read, values: &mut [u8]) -> io::Result<usize> {
    decoder.read_exact(values)?;
    Ok(values.len() + decoder.read(&mut [0])?)
}

fn lz4_block(compressed: &[u8], values: &mut [u8]) -> io::Result<usize> {
    lz4_flex::decompress_into(compressed, values).map_err(io::Error::other)
}

/// Writers have stored three different things under the deprecated codec `LZ4`.
fn lz4_in_any_framing(compressed: &[u8], values: &mut [u8]) -> io::Result<usize> {
    if let Some(found) = lz4_of_hadoop(compressed, values) {
        return Ok(found);
    }
    drain(lz4_flex::frame::FrameDecoder::new(compressed), values).or_else(|_| lz4_block(compressed, values))
}

/// Each block follows its expanded and its stored length, as big-endian `u32`.
fn lz4_of_hadoop(mut compressed: &[u8], values: &mut [u8]) -> Option<usize> {
    let mut found = 0;
    while !compressed.is_empty() {
        let (expanded_len, rest) = compressed.split_first_chunk()?;
        let (stored_len, rest) = rest.split_first_chunk()?;
        let (block, rest) = rest.split_at_checked(u32::from_be_bytes(*stored_len) as usize)?;
        let count = lz4_block(block, &mut values[found..]).ok()?;
        if count != u32::from_be_bytes(*expanded_len) as usize {
            return None;
        }
        found += count;
        compressed = rest;
    }
    Some(found)
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn the_deprecated_lz4_is_read_in_all_three_framings() {
        let plain = b"abcabcabcabcabcabcabcabc";
        let in_hadoop_block = |half: &[u8]| {
            let block = lz4_flex::compress(half);
            [&(half.len() as u32).to_be_bytes(), &(block.len() as u32).to_be_bytes(), &block[..]].concat()
        };
        let mut frame = lz4_flex::frame::FrameEncoder::new(Vec::new());
        frame.write_all(plain).unwrap();
        let of_hadoop = plain.chunks(12).flat_map(in_hadoop_block).collect();
        for compressed in [of_hadoop, frame.finish().unwrap(), lz4_flex::compress(plain)] {
            let mut values = [0; 24];
            assert_eq!(lz4_in_any_framing(&compressed, &mut values).unwrap(), plain.len());
            assert_eq!(&values, plain);
        }
    }
}
