//! Finds the footer. A file is its magic, the data, the footer, the footer's length, and the magic again.

use codec_runtime::binrw::Endian;
use codec_runtime::format::Input;
use codec_runtime::prelude::*;
use codec_runtime::{Error, Result};

#[derive(BinRead)]
struct Trailer<const N: usize> {
    footer_len: u32,
    magic: [u8; N],
}

/// The offset and the bytes of the footer.
pub(crate) fn read_footer<const N: usize>(input: &Input, magic: &[u8; N]) -> Result<(u64, Vec<u8>)> {
    let source = input.source()?;
    let name = magic.escape_ascii();
    let head = source.read_vec(0, source.len().min(N as u64))?;
    if !magic.starts_with(&head) {
        let message = format!("wrong magic number: expected \"{name}\", found \"{}\"", head.escape_ascii());
        return Err(Error::invalid(message).at_offset(0));
    }
    let cut_off = || Error::truncated(format_args!("the file does not end in \"{name}\"")).at_offset(source.len());
    let end = source.len().checked_sub((size_of::<u32>() + N) as u64).ok_or_else(cut_off)?;
    let (trailer, _) = input.parse_at::<Trailer<N>>(end, Endian::Little, ())?;
    if trailer.magic != *magic {
        return Err(cut_off());
    }
    let len = u64::from(trailer.footer_len);
    let locate = |error: Error| error.in_field("footer_len").at_offset(end);
    let too_long = || locate(Error::invalid(format_args!("a footer of {len} bytes is longer than the file")));
    let start = end.checked_sub(len).ok_or_else(too_long)?;
    input.limits().check_header_bytes(len).map_err(locate)?;
    Ok((start, source.read_vec(start, len)?))
}
