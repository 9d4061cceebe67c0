//! One block through zlib, LZ4 or xz.

use codec_runtime::{Error, ErrorKind, Result};
use libdeflater::CompressionLvl;
use liblzma::stream::{Action, Check, Filters, LzmaOptions, Status, Stream};

use super::Compression;

/// The bytes that are compressed together, as in VTK.
pub const BLOCK_BYTES: usize = 32 << 10;
/// Enough for the dictionary of xz's highest level.
const XZ_MEMORY: u64 = 80 << 20;

/// A bound on what one compressed byte can expand to. It exposes overstated sizes before anything is allocated.
pub fn greatest_ratio(compression: Compression) -> u64 {
    match compression {
        Compression::None => 1,
        Compression::Zlib => 1032,
        Compression::Lz4 => 255,
        Compression::Lzma => 8192,
    }
}

/// Expands blocks, one after the other.
pub struct Expander {
    compression: Compression,
    zlib: Option<libdeflater::Decompressor>,
}

impl Expander {
    pub fn new(compression: Compression) -> Self {
        Self { compression, zlib: None }
    }

    /// Fills `room`. A block of any other size is an error.
    pub fn expand(&mut self, block: &[u8], room: &mut [u8]) -> Result<()> {
        let (name, expanded) = match self.compression {
            Compression::Zlib => ("zlib", self.zlib.get_or_insert_default().zlib_decompress(block, room).ok()),
            Compression::Lz4 => ("LZ4", lz4_flex::block::decompress_into(block, room).ok()),
            Compression::Lzma => ("xz", expand_xz(block, room)?),
            Compression::None => ("plain", None),
        };
        if expanded != Some(room.len()) {
            return Err(Error::invalid(format_args!("is not {name} data that expands to {} bytes", room.len())));
        }
        Ok(())
    }
}

fn expand_xz(block: &[u8], room: &mut [u8]) -> Result<Option<usize>> {
    use liblzma::stream::Error::{Mem, MemLimit};
    let expanded = Stream::new_stream_decoder(XZ_MEMORY, 0).and_then(|mut stream| {
        let status = stream.process(block, room, Action::Finish)?;
        Ok((status, stream.total_out()))
    });
    match expanded {
        Ok((Status::StreamEnd, size)) => Ok(Some(size as usize)),
        Err(Mem | MemLimit) => Err(Error::new(ErrorKind::Limit, "needs an xz dictionary beyond the memory limit")),
        _ => Ok(None),
    }
}

/// Compresses blocks of at most [`BLOCK_BYTES`], one after the other.
pub struct Compressor {
    compression: Compression,
    level: u8,
    zlib: Option<libdeflater::Compressor>,
    room: Vec<u8>,
}

impl Compressor {
    pub fn new(compression: Compression, level: u8) -> Self {
        // None of the three comes near doubling a block.
        Self { compression, level, zlib: None, room: vec![0; 2 * BLOCK_BYTES] }
    }

    pub fn compress<'a>(&'a mut self, block: &'a [u8]) -> Result<&'a [u8]> {
        let size = match self.compression {
            Compression::None => return Ok(block),
            Compression::Zlib => {
                let level = CompressionLvl::new(self.level.into()).unwrap_or_default();
                let zlib = self.zlib.get_or_insert_with(|| libdeflater::Compressor::new(level));
                zlib.zlib_compress(block, &mut self.room).ok()
            }
            Compression::Lz4 => lz4_flex::block::compress_into(block, &mut self.room).ok(),
            Compression::Lzma => compress_xz(block, self.level, &mut self.room),
        };
        let size = size.ok_or_else(|| Error::new(ErrorKind::Limit, "the compressor ran out of memory"))?;
        Ok(&self.room[..size])
    }
}

fn compress_xz(block: &[u8], level: u8, room: &mut [u8]) -> Option<usize> {
    let mut options = LzmaOptions::new_preset(level.into()).ok()?;
    // A level's own dictionary takes longer to clear than a block takes to compress.
    options.dict_size(BLOCK_BYTES as u32);
    let mut stream = Stream::new_stream_encoder(Filters::new().lzma2(&options), Check::Crc32).ok()?;
    let status = stream.process(block, room, Action::Finish).ok()?;
    (status == Status::StreamEnd).then_some(stream.total_out() as usize)
}
