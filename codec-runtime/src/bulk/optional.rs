//! Fields that a file may lack.

use std::io::{Read, Seek};

use binrw::{BinRead, BinResult, Endian};

use crate::Error;
use crate::source::{remaining, rewinding};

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

/// Parses items until the file ends, each with arguments that follow from the items before it.
///
/// An item that is cut off is an error, where `binrw::helpers::until_eof` would drop it in silence.
///
/// ```
/// use codec_runtime::prelude::*;
///
/// #[derive(BinRead)]
/// #[br(little)]
/// struct Numbers {
///     #[br(parse_with = until_end(|_earlier| ()))]
///     all: Vec<u16>,
/// }
///
/// let read = |bytes: &[u8]| Numbers::read(&mut std::io::Cursor::new(bytes)).map(|numbers| numbers.all).ok();
/// assert_eq!([read(&[7, 0, 8, 0]), read(&[7, 0, 8])], [Some(vec![7, 8]), None]);
/// ```
pub fn until_end<'a, R: Read + Seek, T: BinRead>(
    args: impl Fn(&[T]) -> T::Args<'a>,
) -> impl Fn(&mut R, Endian, ()) -> BinResult<Vec<T>> {
    move |reader, endian, ()| {
        rewinding(reader, |reader| {
            let mut items = Vec::new();
            while let (start, 1..) = remaining(reader, 1)? {
                let item = T::read_options(reader, endian, args(&items));
                items.push(item.map_err(|error| Error::from(error).in_field(items.len()))?);
                if reader.stream_position()? <= start {
                    return Err(Error::invalid("an item takes no bytes, so the list would never end").at_offset(start));
                }
            }
            Ok(items)
        })
    }
}
