//! Rows that the header makes longer than their struct.

use std::fmt;
use std::io::{Read, Seek, Write};
use std::marker::PhantomData;

use binrw::{BinRead, BinResult, BinWrite, Endian, NamedArgs};

use super::Block;
use crate::source::file_of;
use crate::{Columnar, DType, Error, RowLayout};

/// The column that keeps the bytes of a row which nothing describes.
const SPARE: &str = "spare_bytes";

/// Rows that start with a `T`, and go on with columns that the header names.
///
/// Bytes that nothing describes become the column `spare_bytes`, so a rewrite keeps them.
///
/// ```
/// use codec_runtime::prelude::*;
///
/// #[derive(BinRead, BinWrite, Columnar)]
/// #[brw(big)]
/// struct Grain {
///     id: u8,
/// }
///
/// # fn main() -> codec_runtime::Result<()> {
/// let mut file = std::io::Cursor::new([7, 1, 2, 8, 3, 4]);
/// let rows = LongRows::<Grain>::read_be_args(&mut file, binrw::args! { count: 2, size: 3 })?;
/// let table = rows.block().load()?;
/// assert_eq!(table.column("spare_bytes").unwrap().as_slice(), Some(&[[1_u8, 2], [3, 4]][..]));
/// # Ok(())
/// # }
/// ```
pub struct LongRows<T> {
    block: Block,
    row: PhantomData<fn() -> T>,
}

/// The arguments of [`LongRows`], given as `#[br(args { count, size, more })]`.
#[derive(Clone, Debug, NamedArgs)]
pub struct LongRowsArgs {
    /// The number of rows.
    count: usize,
    /// The bytes of a whole row.
    size: usize,
    /// The columns that follow the struct. Those that a row has no room for are left out, with a warning.
    #[named_args(default = RowLayout::new())]
    more: RowLayout,
}

impl<T> LongRows<T> {
    /// The whole rows, with their number and their layout.
    pub fn block(&self) -> &Block {
        &self.block
    }

    pub(crate) fn of(block: Block) -> Self {
        Self { block, row: PhantomData }
    }
}

impl<T: Columnar> BinRead for LongRows<T> {
    type Args<'a> = LongRowsArgs;

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, args: LongRowsArgs) -> BinResult<Self> {
        let LongRowsArgs { count, size, more } = args;
        let mut layout = RowLayout::from(T::LAYOUT);
        if size < layout.size() {
            let message = format!("a row has {size} bytes, but `{}` takes {}", T::LAYOUT.name(), layout.size());
            return Err(Error::invalid(message).at_offset(reader.stream_position()?).into());
        }
        for part in more.parts() {
            if part.size > size - layout.size() {
                if let Some(file) = file_of::<R>() {
                    file.warn(format_args!("a row of {size} bytes has no room for `{}` and what follows", part.name()));
                }
                break;
            }
            layout.push(part.size, part.content.clone(), part.endian);
        }
        let spare = size - layout.size();
        if spare > 0 {
            layout = layout.column(SPARE, DType::U8, spare);
        }
        Ok(Self::of(Block::read_plain(reader, endian, layout, count)?))
    }
}

impl<T> BinWrite for LongRows<T> {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, writer: &mut W, endian: Endian, (): ()) -> BinResult<()> {
        self.block.write_options(writer, endian, ())
    }
}

impl<T> Clone for LongRows<T> {
    fn clone(&self) -> Self {
        Self::of(self.block.clone())
    }
}

impl<T> fmt::Debug for LongRows<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LongRows").field("len", &self.block.len()).finish_non_exhaustive()
    }
}
