//! Counts that are checked against the file before anything is allocated.

use std::fmt::Display;
use std::io::{Read, Seek};

use binrw::{BinRead, BinResult, Endian};

use crate::Error;
use crate::source::{remaining, rewinding};

/// Parses `count` items, like `#[br(count = ..)]` on a `Vec`, but a wrong count is an error and never an abort.
///
/// binrw reserves a whole `Vec<u8>` before it reads any of it. Each item has to take at least one byte.
///
/// ```
/// use codec_runtime::prelude::*;
///
/// #[derive(BinRead)]
/// #[br(little)]
/// struct Comment {
///     length: u64,
///     #[br(parse_with = counted(length))]
///     text: Vec<u8>,
/// }
///
/// assert!(Comment::read(&mut std::io::Cursor::new([0xff; 12])).is_err());
/// ```
pub fn counted<'a, R, T>(
    count: impl TryInto<u64> + Display + Copy,
) -> impl Fn(&mut R, Endian, T::Args<'a>) -> BinResult<Vec<T>>
where
    R: Read + Seek,
    T: BinRead<Args<'a>: Clone>,
{
    move |reader, endian, args| {
        let Ok(count) = count.try_into() else {
            let error = Error::invalid(format_args!("the count is {count}"));
            return Err(error.at_offset(reader.stream_position()?).into());
        };
        let (start, available) = remaining(reader, count)?;
        if count > available {
            let error =
                Error::truncated(format_args!("{count} items are declared, and only {available} bytes are left"));
            return Err(error.at_offset(start).into());
        }
        rewinding(reader, |reader| {
            (0..count).map(|_| T::read_options(reader, endian, args.clone())).collect::<BinResult<_>>()
        })
    }
}
