//! The sizes that precede a binary array. `Size` is the file's `header_type`, and the byte order is the file's.

use std::io::Cursor;

use codec_runtime::Result;
use codec_runtime::binrw::Endian;
use codec_runtime::prelude::*;

/// `u32` or `u64`.
pub trait Word: Cell + Into<u64> + TryFrom<usize, Error = std::num::TryFromIntError> {}

impl Word for u32 {}
impl Word for u64 {}

/// Followed by the values.
#[derive(BinRead, BinWrite, FixedLayout)]
#[brw()]
pub struct PlainHeader<Size: Cell> {
    pub byte_count: Size,
}

/// Followed by one `Size` for each block, its compressed size, and then by the blocks.
#[derive(BinRead, BinWrite, FixedLayout)]
#[brw()]
pub struct CompressedHeader<Size: Cell> {
    pub block_count: Size,
    /// The bytes of a block before compression.
    pub block_size: Size,
    /// 0 if the last block is full.
    pub last_block_size: Size,
}

pub fn to_bytes(header: &impl for<'a> BinWrite<Args<'a> = ()>, endian: Endian) -> Result<Vec<u8>> {
    let mut bytes = Cursor::new(Vec::new());
    header.write_options(&mut bytes, endian, ())?;
    Ok(bytes.into_inner())
}
