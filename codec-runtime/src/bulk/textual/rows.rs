//! Rows of a row struct, as text.

use std::fmt;
use std::io::{Read, Seek, Write};
use std::marker::PhantomData;

use binrw::{BinRead, BinResult, BinWrite, Endian, NamedArgs};

use super::{TextTable, TextTableArgs};
use crate::columnar::from_bound;
use crate::layout::PartKind;
use crate::table::StoredTable;
use crate::{Columnar, Columns, Error, Result, RowLayout};

/// Rows of `T` as text: the numbers of its fields in order, between blanks. Needs the feature `text`.
///
/// Reading only finds where the rows lie. Their numbers are parsed when they are loaded. `T` can have no `magic` and
/// no padding, since bytes mean nothing among words.
///
/// ```
/// use codec_runtime::prelude::*;
///
/// #[derive(BinRead, BinWrite, Columnar)]
/// #[brw(little)]
/// struct Grain {
///     id: u32,
///     position: [f32; 2],
/// }
///
/// #[derive(BinRead)]
/// #[br(little)]
/// struct Pile {
///     count: Line<usize>,
///     #[br(count = *count)]
///     grains: TextRows<Grain>,
/// }
///
/// # fn main() -> codec_runtime::Result<()> {
/// let pile = Pile::read(&mut std::io::Cursor::new("2\n7 0.5 1\n8 2 3e1\n"))?;
/// assert_eq!(pile.grains.load()?.position, [[0.5, 1.0], [2.0, 30.0]]);
/// # Ok(())
/// # }
/// ```
pub struct TextRows<T> {
    text: TextTable,
    row: PhantomData<fn() -> T>,
}

/// The arguments of [`TextRows`], given as `#[br(count = ..)]` or `#[br(args { count, .. })]`.
#[derive(Clone, Debug, NamedArgs)]
pub struct TextRowsArgs {
    /// The number of rows.
    count: usize,
    /// Whether lines break anywhere between the fields. Otherwise each row is one line.
    ///
    /// This says what is read. Rows are written one on a line, unless [`wrapped_at`](crate::wrapped_at) writes them.
    #[named_args(default = false)]
    wrapped: bool,
    /// Whether the format's writers end every line, so that a last row without its end deserves a warning.
    #[named_args(default = false)]
    always_ended: bool,
}

impl<T: Columnar> TextRows<T> {
    /// Rows to write. Columns of unequal length are an error.
    pub fn new(columns: T::Columns) -> Result<Self> {
        Self::from_table(&columns.into_table()?.into())
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.text.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    /// Loads all rows.
    pub fn load(&self) -> Result<T::Columns> {
        self.text.load().map(from_bound)
    }

    pub(crate) fn untyped(&self) -> &TextTable {
        &self.text
    }

    pub(crate) fn from_table(table: &StoredTable) -> Result<Self> {
        let row = if table.is_empty() { T::LAYOUT.into() } else { words_of::<T>()? };
        let columns = table.indices_of(row.columns())?;
        Ok(Self { text: TextTable::new(table.only(&columns)?), row: PhantomData })
    }
}

/// A row's magic and padding would be left out without a word, though they look as if they were fields of the line.
fn words_of<T: Columnar>() -> Result<RowLayout> {
    let row = RowLayout::from(T::LAYOUT);
    if row.parts().iter().all(|part| matches!(part.content, PartKind::Column(_))) {
        return Ok(row);
    }
    let message = format!("the row struct `{}` has `magic` or padding, which `TextRows` cannot have", T::LAYOUT.name());
    Err(Error::unsupported(message).with_hint("declare a field for each word of the line"))
}

impl<T: Columnar> BinRead for TextRows<T> {
    type Args<'a> = TextRowsArgs;

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, args: TextRowsArgs) -> BinResult<Self> {
        let TextRowsArgs { count, wrapped, always_ended } = args;
        let args = TextTableArgs { count, layout: words_of::<T>()?.into(), wrapped, always_ended, salvageable: false };
        Ok(Self { text: TextTable::read_options(reader, endian, args)?, row: PhantomData })
    }
}

impl<T> BinWrite for TextRows<T> {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, writer: &mut W, endian: Endian, (): ()) -> BinResult<()> {
        self.text.write_options(writer, endian, ())
    }
}

impl<T: Columnar> Default for TextRows<T> {
    fn default() -> Self {
        Self::new(T::Columns::default()).expect("empty columns are equally long, and the derive checks their names")
    }
}

impl<T> Clone for TextRows<T> {
    fn clone(&self) -> Self {
        Self { text: self.text.clone(), row: PhantomData }
    }
}

impl<T> fmt::Debug for TextRows<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TextRows").field("len", &self.text.len()).finish_non_exhaustive()
    }
}
