//! Rows of a row struct, one after the other.

use std::fmt;
use std::io::{Read, Seek, Write};
use std::marker::PhantomData;

use binrw::{BinRead, BinResult, BinWrite, Endian};

use super::Block;
use crate::columnar::{CountArgs, from_bound};
use crate::source::Compression;
use crate::table::StoredTable;
use crate::{Columnar, Columns, Result};

/// Rows of `T`, one after the other. Reading records where they lie; values are loaded when they are asked for.
///
/// ```
/// use codec_runtime::prelude::*;
///
/// #[derive(BinRead, BinWrite, Columnar)]
/// #[brw(big)]
/// struct Grain {
///     radius: u16,
/// }
///
/// #[derive(BinRead, BinWrite)]
/// #[brw(big)]
/// struct Pile {
///     count: u8,
///     #[br(count = count)]
///     grains: Rows<Grain>,
/// }
///
/// # fn main() -> codec_runtime::Result<()> {
/// let pile = Pile::read(&mut std::io::Cursor::new([2, 0, 5, 1, 0]))?;
/// assert_eq!(pile.grains.load()?.radius, [5, 256]);
/// # Ok(())
/// # }
/// ```
pub struct Rows<T> {
    block: Block,
    row: PhantomData<fn() -> T>,
}

impl<T: Columnar> Rows<T> {
    /// Rows to write. Columns of unequal length are an error.
    pub fn new(columns: T::Columns) -> Result<Self> {
        Self::from_table(&columns.into_table()?.into())
    }

    /// Parses rows that run to the end of the file: `#[br(parse_with = Rows::until_eof)]`.
    pub fn until_eof<R: Read + Seek>(reader: &mut R, endian: Endian, (): ()) -> BinResult<Self> {
        Block::until_eof(reader, endian, (T::LAYOUT.into(), Some(Compression::None))).map(Self::of)
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.block.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.block.is_empty()
    }

    /// Loads all rows.
    pub fn load(&self) -> Result<T::Columns> {
        self.block.load().map(from_bound)
    }

    /// The rows without their type, for a [`BlockTable`](crate::format::BlockTable).
    pub fn block(&self) -> &Block {
        &self.block
    }

    pub(crate) fn from_table(table: &StoredTable) -> Result<Self> {
        Block::new(T::LAYOUT.into(), table, 0..table.len()).map(Self::of)
    }

    fn of(block: Block) -> Self {
        Self { block, row: PhantomData }
    }
}

impl<T: Columnar> BinRead for Rows<T> {
    type Args<'a> = CountArgs;

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, args: CountArgs) -> BinResult<Self> {
        Ok(Self::of(Block::read_plain(reader, endian, T::LAYOUT.into(), args.count)?))
    }
}

impl<T> BinWrite for Rows<T> {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, writer: &mut W, endian: Endian, (): ()) -> BinResult<()> {
        self.block.write_options(writer, endian, ())
    }
}

impl<T: Columnar> Default for Rows<T> {
    fn default() -> Self {
        Self::new(T::Columns::default()).expect("empty columns are equally long, and the derive checks their names")
    }
}

impl<T> Clone for Rows<T> {
    fn clone(&self) -> Self {
        Self { block: self.block.clone(), row: PhantomData }
    }
}

impl<T> fmt::Debug for Rows<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows").field("len", &self.block.len()).finish_non_exhaustive()
    }
}
