//! Comments between the lines of a header.

use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Deref;

use binrw::{BinRead, BinResult, BinWrite, Endian};

use super::raw_line::RawLine;
use crate::source::{omit, rewinding};

/// A `T`, before which blank lines and lines that start with `#` may stand. Needs the feature `text`.
///
/// The comments are reported as left out. It dereferences to `T`, and takes `T`'s arguments.
///
/// ```
/// use codec_runtime::prelude::*;
///
/// let count = Commented::<Line<u32>>::read_le(&mut std::io::Cursor::new("# sand\n\n  # wet\n7\n"))?;
/// assert_eq!(**count, 7);
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Commented<T>(pub T);

impl<T: BinRead> BinRead for Commented<T> {
    type Args<'a> = T::Args<'a>;

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, args: T::Args<'_>) -> BinResult<Self> {
        rewinding(reader, |reader| {
            skip_comments(reader)?;
            T::read_options(reader, endian, args).map(Self)
        })
    }
}

fn skip_comments<R: Read + Seek>(reader: &mut R) -> BinResult<()> {
    // The first byte nearly always shows that there is none, so the line need not be read twice.
    let start = reader.stream_position()?;
    let mut first = [0];
    let is_plain = reader.read(&mut first)? == 1 && first[0].is_ascii_graphic() && first[0] != b'#';
    reader.seek(SeekFrom::Start(start))?;
    if is_plain {
        return Ok(());
    }
    let mut line = RawLine::read_filled(reader)?;
    if line.text.starts_with('#') {
        omit::<R>("the lines that start with `#`".into());
    }
    while line.text.starts_with('#') {
        line = RawLine::read_filled(reader)?;
    }
    if !line.is_absent() {
        reader.seek(SeekFrom::Start(line.start))?;
    }
    Ok(())
}

impl<T: BinWrite> BinWrite for Commented<T> {
    type Args<'a> = T::Args<'a>;

    fn write_options<W: Write + Seek>(&self, writer: &mut W, endian: Endian, args: T::Args<'_>) -> BinResult<()> {
        self.0.write_options(writer, endian, args)
    }
}

impl<T> Deref for Commented<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}
