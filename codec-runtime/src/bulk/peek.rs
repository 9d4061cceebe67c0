//! Looks ahead, and stays where it is.

use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Deref;

use binrw::{BinRead, BinResult, BinWrite, Endian};

/// What comes next in the file, as a `T`. It takes no bytes: the next field reads them again, and nothing is written.
///
/// It dereferences to `T`, and takes `T`'s arguments. In a file struct it needs no mark, nor does an `Option` of it.
///
/// ```
/// use codec_runtime::prelude::*;
///
/// #[binrw]
/// #[brw(little)]
/// struct Header {
///     first: Peek<u8>,
///     #[br(if(*first == b'#'))]
///     remark: Option<Text<4>>,
///     count: u8,
/// }
///
/// assert_eq!(Header::read(&mut std::io::Cursor::new(b"#abc\x07"))?.count, 7);
/// assert_eq!(Header::read(&mut std::io::Cursor::new(b"\x07"))?.count, 7);
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Peek<T>(pub T);

impl<T: BinRead> BinRead for Peek<T> {
    type Args<'a> = T::Args<'a>;

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, args: T::Args<'_>) -> BinResult<Self> {
        // In an annotated dump, the bytes belong to the fields that read them next.
        #[cfg(feature = "testing")]
        let _lifted = crate::source::trap::Lifted::new();
        let start = reader.stream_position()?;
        let next = T::read_options(reader, endian, args)?;
        reader.seek(SeekFrom::Start(start))?;
        Ok(Self(next))
    }
}

impl<T> BinWrite for Peek<T> {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, _: &mut W, _: Endian, (): ()) -> BinResult<()> {
        Ok(())
    }
}

impl<T> Deref for Peek<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}
