//! Rows whose precision the header decides.

use std::io::{Read, Seek, Write};

use binrw::{BinRead, BinResult, BinWrite, Endian, NamedArgs};

use super::CountArgs;
use crate::block::BlockTable;
use crate::format::{Slot, StoredTable};
use crate::schema::TableField;
use crate::{Layout, Result, TableInfo};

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
        let mut table = BlockTable::new("");
        self.push_to(&mut table).and_then(|()| table.finish()).map_or(0, |table| table.len())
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
    fn slots(double: bool) -> Vec<Slot> {
        if double { B::slots(true) } else { A::slots(false) }
    }

    fn needs_double(table: &TableInfo) -> bool {
        let too_narrow = |(single, double): (Slot, Slot)| {
            let (single, double) = (single.info(), double.info());
            single.dtype != double.dtype
                && table.find(&single.name).is_some_and(|found| !found.dtype.widens_to(single.dtype))
        };
        A::slots(false).into_iter().zip(B::slots(true)).any(too_narrow)
    }

    fn layouts() -> Vec<Layout> {
        [A::layouts(), B::layouts()].concat()
    }

    fn push_to(&self, table: &mut BlockTable) -> Result<()> {
        match self {
            Self::Single(rows) => rows.push_to(table),
            Self::Double(rows) => rows.push_to(table),
        }
    }

    fn from_table(table: &StoredTable) -> Result<Self> {
        match A::slots(false).iter().all(|slot| table.info().columns.contains(&slot.info())) {
            true => A::from_table(table).map(Self::Single),
            false => B::from_table(table).map(Self::Double),
        }
    }
}
