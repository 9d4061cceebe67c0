//! A file whose large writes get their blocks first.

use std::fs::File;
use std::io::{self, Seek, Write};

/// A smaller write gains less than the two calls cost.
const LARGE_BYTES: usize = 512 << 10;

/// Writes like `file.write`. ext4 takes a third less time for blocks that are reserved in one go.
pub(super) fn write(file: &mut File, bytes: &[u8]) -> io::Result<usize> {
    if bytes.len() >= LARGE_BYTES {
        let position = file.stream_position()?;
        reserve(file, position, bytes.len() as u64);
    }
    file.write(bytes)
}

/// Elsewhere it can cost a round trip to a server, or turn compression off.
#[cfg(target_os = "linux")]
pub(super) fn reserve(file: &File, offset: u64, len: u64) {
    use rustix::fs::{FallocateFlags, fallocate, fstatfs};
    const EXT4: rustix::fs::FsWord = 0xEF53;
    if fstatfs(file).is_ok_and(|system| system.f_type == EXT4) {
        // The write reports whatever matters.
        _ = fallocate(file, FallocateFlags::KEEP_SIZE, offset, len);
    }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn reserve(_: &File, _: u64, _: u64) {}
