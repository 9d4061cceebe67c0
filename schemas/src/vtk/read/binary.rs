//! A binary array: its header, and any part of its values.

use std::io::Cursor;

use codec_runtime::format::zeroed;
use codec_runtime::prelude::*;
use codec_runtime::{Error, ErrorKind, Hint, Result, Setting};
use rayon::prelude::*;

use super::bytes::ArrayBytes;
use super::document::Document;
use crate::vtk::compression::{Expander, greatest_ratio};
use crate::vtk::header::{CompressedHeader, PlainHeader, Word};
use crate::vtk::{Compression, HeaderType};

/// Uncompressed bytes that are decoded together, within the second-level cache.
const PLAIN_STEP: usize = 192 << 10;
/// Some writers compress a whole array as one block, which would be expanded again for each batch of rows.
const LARGE_BLOCK: u64 = 8 << 20;

pub struct Binary {
    /// What follows the header.
    data: ArrayBytes,
    /// The bytes of the values, as the header has it.
    len: u64,
    blocks: Option<CompressedBlocks>,
}

struct CompressedBlocks {
    compression: Compression,
    size: u64,
    /// Where each block starts in the data, and where the last one ends.
    bounds: Vec<u64>,
}

impl Binary {
    /// Reads the header, and checks that the first `needed` bytes of values can be there.
    pub fn open(document: &Document, bytes: &ArrayBytes, needed: u64) -> Result<Self> {
        let array = match Self::parse(document, bytes) {
            Ok(array) if !bytes.is_base64() || array.fills_its_place() => array,
            Err(error) if !bytes.is_base64() || error.kind() == ErrorKind::Limit => return Err(error),
            // Base64 that does not add up may have line breaks, or padding in the middle.
            _ => Self::parse(document, &document.decode_whole(bytes)?)?,
        };
        if array.len < needed {
            let message = format!("{needed} bytes of values are needed, and the array's header declares {}", array.len);
            return Err(Error::invalid(message));
        }
        // Some writers overstate a plain count, and VTK lets them; one far beyond the whole file is damage.
        let is_plausible = array.len <= document.tree.source.len().max(1 << 20);
        let is_tolerated = array.blocks.is_none() && needed > 0 && is_plausible;
        array.data.require(if is_tolerated { needed } else { array.stored_len() }, "the array's values")?;
        Ok(array)
    }

    fn parse(document: &Document, bytes: &ArrayBytes) -> Result<Self> {
        match (document.compression, document.header_type) {
            (Compression::None, HeaderType::UInt32) => Self::parse_plain::<u32>(document, bytes),
            (Compression::None, HeaderType::UInt64) => Self::parse_plain::<u64>(document, bytes),
            (_, HeaderType::UInt32) => Self::parse_compressed::<u32>(document, bytes),
            (_, HeaderType::UInt64) => Self::parse_compressed::<u64>(document, bytes),
        }
    }

    fn parse_plain<W: Word>(document: &Document, bytes: &ArrayBytes) -> Result<Self> {
        let size = size_of::<PlainHeader<W>>() as u64;
        let header = PlainHeader::<W>::read_options(&mut Cursor::new(bytes.header(size)?), document.endian, ())?;
        Ok(Self { data: bytes.after(size)?, len: header.byte_count.into(), blocks: None })
    }

    fn parse_compressed<W: Word>(document: &Document, bytes: &ArrayBytes) -> Result<Self> {
        let compression = document.compression;
        let fixed = size_of::<CompressedHeader<W>>() as u64;
        let header = CompressedHeader::<W>::read_options(&mut Cursor::new(bytes.header(fixed)?), document.endian, ())?;
        let count: u64 = header.block_count.into();
        let size: u64 = header.block_size.into();
        let last_size: u64 = match header.last_block_size.into() {
            0 => size,
            partial => partial,
        };
        let header_len = count.saturating_mul(size_of::<W>() as u64).saturating_add(fixed);
        bytes.require(header_len, &format!("the sizes of {count} compressed blocks"))?;
        document.admit_blocks(count)?;
        if count > 0 && (size == 0 || last_size > size) {
            return Err(Error::invalid(format_args!("blocks have {size} bytes, and the last one {last_size}")));
        }

        let mut sizes = Cursor::new(bytes.header(header_len)?);
        sizes.set_position(fixed);
        let mut bounds = zeroed::<u64>(count as usize + 1)?;
        let mut len = 0_u64;
        for block in 0..count as usize {
            let stored: u64 = W::read_options(&mut sizes, document.endian, ())?.into();
            let expanded = if block as u64 + 1 == count { last_size } else { size };
            if expanded > stored.saturating_mul(greatest_ratio(compression)) {
                let message = format!("block {block} has {stored} bytes, which cannot expand to {expanded}");
                return Err(Error::invalid(message));
            }
            bounds[block + 1] = bounds[block].saturating_add(stored);
            len = len.saturating_add(expanded);
        }
        // A block is expanded whole, however little of it is wanted.
        document.input.limits().check_frame_bytes(size.min(len))?;
        Ok(Self { data: bytes.after(header_len)?, len, blocks: Some(CompressedBlocks { compression, size, bounds }) })
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    fn stored_len(&self) -> u64 {
        self.blocks.as_ref().and_then(|blocks| blocks.bounds.last().copied()).unwrap_or(self.len)
    }

    /// Whether the header accounts for all that lies before the next array.
    pub fn fills_its_place(&self) -> bool {
        self.data.is_exactly(self.stored_len())
    }

    /// Where the values lie in the file, if they lie there as they are.
    pub fn raw_offset(&self) -> Option<u64> {
        (self.blocks.is_none() && self.data.is_raw()).then(|| self.data.start())
    }

    pub fn loads_in_parts(&self) -> bool {
        self.blocks.as_ref().is_none_or(|blocks| blocks.size.min(self.len) < LARGE_BLOCK)
    }

    /// Fills `room` with the values' bytes from `start` on, in the file's byte order.
    pub fn read(&self, start: u64, room: &mut [u8]) -> Result<()> {
        let first_error = match &self.blocks {
            Some(blocks) => self.expand(blocks, start, room),
            None => self.copy(start, room),
        };
        match first_error {
            Some(error) => Err(error),
            None => Ok(()),
        }
    }

    /// Reads uncompressed values on all cores, and returns the first error.
    fn copy(&self, start: u64, room: &mut [u8]) -> Option<Error> {
        let copy = |scratch: &mut Vec<u8>, (index, room): (usize, &mut [u8])| {
            let start = start + (index * PLAIN_STEP) as u64;
            room.copy_from_slice(self.data.read(start..start + room.len() as u64, scratch)?);
            Ok(())
        };
        let rooms = room.par_chunks_mut(PLAIN_STEP).enumerate();
        rooms.map_init(Vec::new, copy).find_map_first(Result::err)
    }

    /// Expands blocks on all cores, and returns the first error.
    fn expand(&self, blocks: &CompressedBlocks, start: u64, room: &mut [u8]) -> Option<Error> {
        // Only an array without blocks may state a size of 0.
        if blocks.size == 0 {
            return None;
        }
        let first = (start / blocks.size) as usize;
        let skipped = start % blocks.size;
        // Each block gets its share of the room. The first and the last may be wanted only in part.
        let (head, rest) = room.split_at_mut((blocks.size - skipped).min(room.len() as u64) as usize);
        let rest = rest.par_chunks_mut(blocks.size.try_into().unwrap_or(usize::MAX));
        let rooms = rayon::iter::once(head).chain(rest);
        let expand = |(expander, scratch): &mut (Expander, Vec<u8>), (index, room): (usize, &mut [u8])| {
            let block = first + index;
            let size = blocks.size.min(self.len - block as u64 * blocks.size) as usize;
            let stored = self.data.read(blocks.bounds[block]..blocks.bounds[block + 1], scratch)?;
            let named = |error: Error| Error::new(error.kind(), format_args!("block {block} {}", error.message()));
            if room.len() == size {
                return expander.expand(stored, room).map_err(named);
            }
            let mut whole = zeroed(size)?;
            expander.expand(stored, &mut whole).map_err(named)?;
            let from = if index == 0 { skipped as usize } else { 0 };
            room.copy_from_slice(&whole[from..][..room.len()]);
            Ok(())
        };
        let new_state = || (Expander::new(blocks.compression), Vec::new());
        rooms.enumerate().map_init(new_state, expand).find_map_first(Result::err)
    }
}

/// Notices a file that is cut off among the arrays that are not read, such as its cells.
pub fn check_last_array(document: &Document) -> Result<()> {
    let Some(appended) = &document.appended else { return Ok(()) };
    let Some(last) = appended.unclosed_offset() else { return Ok(()) };
    let error = match appended.array_at(last).and_then(|bytes| Binary::open(document, &bytes, 0)) {
        Err(error) if error.kind() == ErrorKind::Truncated => error,
        _ => return Ok(()),
    };
    if document.input.salvages() {
        document.input.warn("truncated: the points and their data are complete, but what follows is cut off");
        return Ok(());
    }
    let hint = Hint::new("the points are whole, and {} reads them", [Setting::Salvage]);
    Err(error.at_offset(appended.position_of(last)).suggest(hint))
}
