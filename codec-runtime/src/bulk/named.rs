//! Rows whose table is named somewhere else in the file.

use std::io::{Read, Seek, Write};
use std::ops::{Deref, DerefMut};

use binrw::{BinRead, BinResult, BinWrite, Endian};

/// Rows, or a part, in a table whose name is known only at run time. Its bytes are those of `T`.
///
/// Its arguments for reading are the name and those of `T`. A `Vec` of these that is marked `each_table` is written
/// with one for each table.
///
/// ```
/// use codec_runtime::prelude::*;
/// use codec_runtime::{BlockArgs, DType, RowLayout};
///
/// let rows = BlockArgs::new(2, RowLayout::new().column("kind", DType::U8, 1));
/// let stars = Named::<Block>::read_le_args(&mut std::io::Cursor::new([7, 8]), ("stars".into(), rows))?;
/// assert_eq!((stars.name(), stars.len()), ("stars", 2));
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Named<T> {
    name: String,
    content: T,
}

impl<T> Named<T> {
    /// Puts the rows into the table of this name.
    pub fn new(name: impl Into<String>, content: T) -> Self {
        Self { name: name.into(), content }
    }

    /// The table's name.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl<T: BinRead> BinRead for Named<T> {
    type Args<'a> = (String, T::Args<'a>);

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, (name, args): Self::Args<'_>) -> BinResult<Self> {
        T::read_options(reader, endian, args).map(|content| Self { name, content })
    }
}

impl<T: BinWrite> BinWrite for Named<T> {
    type Args<'a> = T::Args<'a>;

    fn write_options<W: Write + Seek>(&self, writer: &mut W, endian: Endian, args: T::Args<'_>) -> BinResult<()> {
        self.content.write_options(writer, endian, args)
    }
}

impl<T> Deref for Named<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.content
    }
}

impl<T> DerefMut for Named<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.content
    }
}
