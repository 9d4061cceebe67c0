//! Fields that a file may lack.

use std::io::{Read, Seek};

use binrw::{BinRead, BinResult, Endian};

use crate::source::remaining;

/// Parses a `T`, unless the file ends here. With `#[br(try)]` a damaged `T` would pass for an absent one.
///
/// ```
/// use codec_runtime::prelude::*;
///
/// #[derive(BinRead)]
/// #[br(little)]
/// struct Ending {
///     #[br(parse_with = unless_eof)]
///     checksum: Option<u16>,
/// }
///
/// let read = |bytes: &[u8]| Ending::read(&mut std::io::Cursor::new(bytes)).map(|ending| ending.checksum).ok();
/// assert_eq!([read(&[]), read(&[7, 0]), read(&[7])], [Some(None), Some(Some(7)), None]);
/// ```
pub fn unless_eof<R: Read + Seek, T: BinRead>(
    reader: &mut R,
    endian: Endian,
    args: T::Args<'_>,
) -> BinResult<Option<T>> {
    let (_, available) = remaining(reader, 1)?;
    (available > 0).then(|| T::read_options(reader, endian, args)).transpose()
}
