//! Rows whose precision the header decides.

use std::io::{Read, Seek, Write};

use binrw::{BinRead, BinResult, BinWrite, Endian, NamedArgs};

use super::{TableField, TableSlot, Tables};
use crate::columnar::CountArgs;
use crate::model::DEFAULT_TABLE;
use crate::table::StoredFrame;
use crate::{Layout, Result};

/// One of two bulk fields, as the header says: `Precision<Rows<Body<f32>>, Rows<Body<f64>>>`.
///
/// Read it with `#[br(args { count, double })]`. A frame is written in double precision if a column has a type that
/// single precision cannot hold; all such fields of a file then agree.
#[derive(Clone, Debug)]
pub enum Precision<A, B> {
    /// The narrower form.
    Single(A),
    /// The wider form.
    Double(B),
}

/// The arguments of a [`Precision`].
#[derive(Clone, Copy, Debug, NamedArgs)]
pub struct PrecisionArgs {
    /// The number of rows.
    count: usize,
    /// Whether the file has the wider form.
    double: bool,
}

impl<A: TableField, B: TableField> Precision<A, B> {
    /// Whether this is the wider form.
    pub fn is_double(&self) -> bool {
        matches!(self, Self::Double(_))
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        let mut tables = Tables::default();
        let tables = self.push_to(DEFAULT_TABLE, &mut tables).and_then(|()| tables.finish());
        tables.iter().flatten().map(|table| table.len()).sum()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

impl<A, B> BinRead for Precision<A, B>
where
    A: for<'a> BinRead<Args<'a> = CountArgs>,
    B: for<'a> BinRead<Args<'a> = CountArgs>,
{
    type Args<'a> = PrecisionArgs;

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, args: PrecisionArgs) -> BinResult<Self> {
        let count = CountArgs { count: args.count };
        match args.double {
            false => A::read_options(reader, endian, count).map(Self::Single),
            true => B::read_options(reader, endian, count).map(Self::Double),
        }
    }
}

impl<A, B> BinWrite for Precision<A, B>
where
    A: for<'a> BinWrite<Args<'a> = ()>,
    B: for<'a> BinWrite<Args<'a> = ()>,
{
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, writer: &mut W, endian: Endian, (): ()) -> BinResult<()> {
        match self {
            Self::Single(rows) => rows.write_options(writer, endian, ()),
            Self::Double(rows) => rows.write_options(writer, endian, ()),
        }
    }
}

impl<A: TableField, B: TableField> TableField for Precision<A, B> {
    fn slots(table: &'static str, double: bool) -> Vec<TableSlot> {
        if double { B::slots(table, true) } else { A::slots(table, false) }
    }

    fn needs_double(table: &'static str, frame: &StoredFrame) -> bool {
        let too_narrow = |((table, single), (_, double)): (TableSlot, TableSlot)| {
            let (single, double) = (single.info(), double.info());
            let source = frame.table(table).or(frame.default_table().ok());
            let found = source.and_then(|source| source.info().find(&single.name));
            single.dtype != double.dtype && found.is_some_and(|found| !found.dtype.widens_to(single.dtype))
        };
        A::slots(table, false).into_iter().zip(B::slots(table, true)).any(too_narrow)
    }

    fn layouts() -> Vec<Layout> {
        [A::layouts(), B::layouts()].concat()
    }

    fn push_to(&self, table: &'static str, tables: &mut Tables) -> Result<()> {
        match self {
            Self::Single(rows) => rows.push_to(table, tables),
            Self::Double(rows) => rows.push_to(table, tables),
        }
    }

    fn from_frame(table: &'static str, frame: &StoredFrame) -> Result<Self> {
        let is_widened = |(table, slot): &TableSlot| {
            let mut columns = frame.table(table).into_iter().flat_map(|table| &table.info().columns);
            columns.any(|column| column.name == slot.name && *column != slot.info())
        };
        match A::slots(table, false).iter().any(is_widened) {
            false => A::from_frame(table, frame).map(Self::Single),
            true => B::from_frame(table, frame).map(Self::Double),
        }
    }
}
