//! Several slices as one stream of base64.

use std::io::{self, Write};

use base64_simd::STANDARD;

/// Whole groups of 3 bytes, few enough to stay in the cache.
const STEP: usize = 3 << 16;

pub fn letters_for(bytes: usize) -> u64 {
    (bytes as u64).div_ceil(3) * 4
}

/// Pads only the end of the last slice.
pub fn write<'a>(slices: impl IntoIterator<Item = &'a [u8]>, to: &mut impl Write) -> io::Result<()> {
    let mut pending = Vec::new();
    let mut letters = Vec::new();
    let mut encode = |bytes: &mut Vec<u8>| {
        letters.clear();
        STANDARD.encode_append(&bytes, &mut letters);
        bytes.clear();
        to.write_all(&letters)
    };
    for mut slice in slices {
        while let Some(filling) = slice.split_off(..STEP - pending.len()) {
            pending.extend_from_slice(filling);
            encode(&mut pending)?;
        }
        pending.extend_from_slice(slice);
    }
    encode(&mut pending)
}
