//! What a file holds, and a frame cannot.

use std::io::{Read, Seek, Write};
use std::marker::PhantomData;

use binrw::{BinRead, BinResult, BinWrite, Endian};

use crate::source::omit;

/// A `T` that no frame has a place for. It is parsed, reported as left out, and never written.
///
/// Its argument is what the report calls it. In a file struct, an `Option` or a `Vec` of it needs no mark.
///
/// ```
/// use codec_runtime::prelude::*;
///
/// #[binrw]
/// #[brw(little)]
/// struct Header {
///     version: u8,
///     #[br(if(version == 1), args("the thumbnail"))]
///     thumbnail: Option<Omitted<[u8; 2]>>,
///     count: u8,
/// }
///
/// assert_eq!(Header::read(&mut std::io::Cursor::new([1, 0, 0, 7]))?.count, 7);
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Omitted<T>(PhantomData<T>);

impl<T: for<'a> BinRead<Args<'a> = ()>> BinRead for Omitted<T> {
    type Args<'a> = (&'a str,);

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, (what,): Self::Args<'_>) -> BinResult<Self> {
        T::read_options(reader, endian, ())?;
        omit::<R>(what.into());
        Ok(Self(PhantomData))
    }
}

impl<T> BinWrite for Omitted<T> {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, _: &mut W, _: Endian, (): ()) -> BinResult<()> {
        Ok(())
    }
}
