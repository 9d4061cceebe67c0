//! The traits behind `#[derive(Columnar)]`: rows as structs, tables as structs of `Vec`s.

use std::fmt::Debug;
use std::io::{Read, Seek, Write};
use std::marker::PhantomData;
use std::ops::Range;

use binrw::{BinResult, Endian, NamedArgs};

use crate::block::{self, Bytes};
use crate::layout::Fixed;
use crate::model::DEFAULT_TABLE;
use crate::table::{StoredTable, bind_view};
use crate::{Buffers, Cell, Column, Error, FixedLayout, Result, RowLayout, Table, Values};

/// A row struct whose fields can be held as columns. Derive it; do not implement it.
///
/// ```
/// use codec_runtime::prelude::*;
///
/// #[derive(BinRead, BinWrite, Columnar)]
/// #[brw(big)]
/// struct Body {
///     id: u16,
///     position: [f32; 2],
/// }
///
/// # fn main() -> codec_runtime::Result<()> {
/// let bytes = [0, 7, 0x3f, 0x80, 0, 0, 0x40, 0, 0, 0];
/// let bodies = BodyColumns::decode(&bytes)?;
/// assert_eq!(bodies.id, [7]);
/// assert_eq!(bodies.position, [[1.0, 2.0]]);
/// assert_eq!(bodies.encode()?, bytes);
/// # Ok(())
/// # }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a row struct",
    note = "add `#[derive(Columnar)]` to `{Self}`"
)]
pub trait Columnar: FixedLayout + Field<Column = <Self as Columnar>::Columns> {
    /// The generated struct, with a `Vec` for each field.
    type Columns: Columns<Row = Self>;
}

/// A type that can be a field of a row struct.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a column",
    label = "not a number, an array of numbers or a `Columnar` struct",
    note = "use i8 to u64, `Half`, f32, f64, an array of them, or a struct that derives `Columnar`",
    note = "bound a type parameter with `Cell`; leave a field out of the file with `#[brw(ignore)]`"
)]
pub trait Field: Fixed + Sized {
    /// `Vec<Self>`, or the columns of a nested struct.
    type Column: Clone + Debug + Default + PartialEq;

    #[doc(hidden)]
    fn rows(column: &Self::Column) -> usize;
    #[doc(hidden)]
    fn push_to(self, column: &mut Self::Column);
    #[doc(hidden)]
    fn get_from(column: &Self::Column, row: usize) -> Option<Self>;
    #[doc(hidden)]
    fn lend<'a>(column: &'a Self::Column, bytes: &mut Vec<&'a [u8]>);
    #[doc(hidden)]
    fn release(column: Self::Column, values: &mut Vec<Values>);
    #[doc(hidden)]
    fn acquire(values: &mut dyn Iterator<Item = Values>) -> Self::Column;
}

#[diagnostic::do_not_recommend]
impl<T: Cell> Field for T {
    type Column = Vec<T>;

    fn rows(column: &Vec<T>) -> usize {
        column.len()
    }

    fn push_to(self, column: &mut Vec<T>) {
        column.push(self);
    }

    fn get_from(column: &Vec<T>, row: usize) -> Option<T> {
        column.get(row).copied()
    }

    fn lend<'a>(column: &'a Vec<T>, bytes: &mut Vec<&'a [u8]>) {
        bytes.push(bytemuck::cast_slice(column));
    }

    fn release(column: Vec<T>, values: &mut Vec<Values>) {
        values.push(column.into());
    }

    fn acquire(values: &mut dyn Iterator<Item = Values>) -> Vec<T> {
        values.next().and_then(Values::into_vec).expect("the values were made from the layout of this type")
    }
}

/// What every generated `<Name>Columns` can do. See [`Columnar`] for an example.
///
/// It also implements `FromIterator` and `Extend`, and `BinRead` (with `count`) and `BinWrite`, so that it can
/// take the place of `Vec<Name>` in a binrw struct.
pub trait Columns: Clone + Debug + Default + PartialEq {
    /// The struct that this was derived from.
    type Row: Columnar<Columns = Self>;

    /// The number of rows: the length of the first column.
    fn len(&self) -> usize {
        Self::Row::rows(self)
    }

    /// Whether there are no rows.
    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Appends a row.
    fn push(&mut self, row: Self::Row) {
        row.push_to(self);
    }

    /// A copy of a row.
    fn get(&self, row: usize) -> Option<Self::Row> {
        Self::Row::get_from(self, row)
    }

    /// Copies of the rows, in order.
    fn iter(&self) -> RowIter<'_, Self> {
        RowIter { columns: self, rows: 0..self.len() }
    }

    /// Splits whole rows into columns. The struct has to name its byte order.
    fn decode(bytes: &[u8]) -> Result<Self> {
        let mut columns = Self::default();
        columns.decode_from(bytes)?;
        Ok(columns)
    }

    /// Like [`decode`](Self::decode), into the memory that these columns have. After an error they are empty.
    fn decode_from(&mut self, bytes: &[u8]) -> Result<()> {
        let layout = RowLayout::from(Self::Row::LAYOUT).inheriting(OwnOrder::<Self::Row>::ENDIAN);
        let mut buffers = into_buffers(std::mem::take(self));
        let rows = block::whole_rows(&layout, bytes.len() as u64)?;
        let values = block::decode(&layout, Bytes::Slice(bytes), rows, &mut buffers)?;
        *self = Self::Row::acquire(&mut values.into_iter());
        Ok(())
    }

    /// Interleaves the columns into rows. Columns of unequal length are an error.
    fn encode(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.encode_into(&mut bytes)?;
        Ok(bytes)
    }

    /// Like [`encode`](Self::encode), replacing the content of `bytes` and reusing its memory.
    fn encode_into(&self, bytes: &mut Vec<u8>) -> Result<()> {
        let layout = RowLayout::from(Self::Row::LAYOUT).inheriting(OwnOrder::<Self::Row>::ENDIAN);
        block::encode(&layout, &lend(self)?, self.len(), bytes)
    }

    /// Becomes a table named `particles`, without copying. Columns of unequal length are an error.
    fn into_table(self) -> Result<Table> {
        let layout = RowLayout::from(Self::Row::LAYOUT);
        let column = |(info, values): (&crate::ColumnInfo, _)| Column::from_values(&info.name, info.width, values);
        Table::new(DEFAULT_TABLE, layout.columns().zip(release(self)).map(column).collect::<Result<_>>()?)
    }

    /// Takes its columns from a table by name, widening as needed. Those that match exactly are not copied.
    fn from_table(table: Table) -> Result<Self> {
        let view = bind_view(&StoredTable::from(table), Self::Row::LAYOUT, false)?;
        let bound = view.load()?;
        // The view shares the columns, and only their last owner can have them without a copy.
        drop(view);
        Ok(from_bound(bound))
    }
}

struct OwnOrder<T>(PhantomData<T>);

impl<T: FixedLayout> OwnOrder<T> {
    const ENDIAN: Endian = T::LAYOUT
        .endian()
        .expect("`decode` and `encode` need `#[brw(big)]` or `#[brw(little)]` on the row struct; else use `BinRead` and `BinWrite`");
}

/// The rows of [`Columns`], one by one.
#[derive(Clone, Debug)]
pub struct RowIter<'a, C> {
    columns: &'a C,
    rows: Range<usize>,
}

impl<C: Columns> Iterator for RowIter<'_, C> {
    type Item = C::Row;

    fn next(&mut self) -> Option<C::Row> {
        self.columns.get(self.rows.next()?)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.rows.len()))
    }
}

/// Takes a table whose columns are exactly those of the layout.
pub(crate) fn from_bound<C: Columns>(table: Table) -> C {
    C::Row::acquire(&mut table.into_columns().into_iter().map(Column::into_values))
}

fn release<C: Columns>(columns: C) -> Vec<Values> {
    let mut values = Vec::new();
    C::Row::release(columns, &mut values);
    values
}

pub(crate) fn into_buffers<C: Columns>(columns: C) -> Buffers {
    let mut buffers = Buffers::default();
    for values in release(columns) {
        buffers.put(values);
    }
    buffers
}

/// The bytes of each column, once their lengths are known to agree.
pub(crate) fn lend<C: Columns>(columns: &C) -> Result<Vec<&[u8]>> {
    let mut bytes = Vec::new();
    C::Row::lend(columns, &mut bytes);
    for (info, bytes) in RowLayout::from(C::Row::LAYOUT).columns().zip(&bytes) {
        let rows = bytes.len() / info.row_bytes();
        if rows != columns.len() {
            return Err(Error::invalid(format_args!("{rows} rows, but the first column has {}", columns.len()))
                .in_field(&info.name));
        }
    }
    Ok(bytes)
}

/// The columns of one row, for `#[codec(default)]`.
pub fn one_row<T: Field>(value: T) -> Vec<Values> {
    let mut column = T::Column::default();
    let mut values = Vec::new();
    value.push_to(&mut column);
    T::release(column, &mut values);
    values
}

/// The argument of a bulk field, given as `#[br(count = ..)]`.
#[derive(Clone, Copy, Debug, NamedArgs)]
pub struct CountArgs {
    /// The number of rows.
    pub(crate) count: usize,
}

/// `BinRead` for generated columns.
pub fn read_columns<C: Columns, R: Read + Seek>(reader: &mut R, endian: Endian, args: CountArgs) -> BinResult<C> {
    let layout = RowLayout::from(C::Row::LAYOUT).inheriting(endian);
    let values = crate::source::rewinding(reader, |reader| block::read_now(reader, &layout, args.count))?;
    Ok(C::Row::acquire(&mut values.into_iter()))
}

/// `BinWrite` for generated columns.
pub fn write_columns<C: Columns, W: Write>(columns: &C, writer: &mut W, endian: Endian) -> BinResult<()> {
    let layout = RowLayout::from(C::Row::LAYOUT).inheriting(endian);
    Ok(block::write(&layout, &lend(columns)?, columns.len(), writer)?)
}
