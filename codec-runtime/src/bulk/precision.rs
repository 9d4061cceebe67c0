//! Rows whose precision the header decides.

use std::io::{Read, Seek, Write};

use binrw::{BinRead, BinResult, BinWrite, Endian, NamedArgs};

use crate::columnar::CountArgs;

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

impl<A, B> BinRead for Precision<A, B>
where
    A: for<'a> BinRead<Args<'a> = CountArgs>,
    B: for<'a> BinRead<Args<'a> = CountArgs>,
{
    type Args<'a> = PrecisionArgs;

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, args: PrecisionArgs) -> BinResult<Self> {
        let count = CountArgs { count: args.count };
        if args.double {
            B::read_options(reader, endian, count).map(Self::Double)
        } else {
            A::read_options(reader, endian, count).map(Self::Single)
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
