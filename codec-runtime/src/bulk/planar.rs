//! Rows of a row struct, stored field by field.

use std::fmt;
use std::io::{Read, Seek, Write};
use std::marker::PhantomData;

use binrw::{BinRead, BinResult, BinWrite, Endian};

use super::record::{Marker, read_record, write_record};
use super::{Block, BlockTable};
use crate::columnar::{CountArgs, from_bound};
use crate::model::DEFAULT_TABLE;
use crate::source::rewinding;
use crate::table::StoredTable;
use crate::{Columnar, Columns, Result, RowLayout};

/// The fields of `T` as arrays, one after the other: every `id`, then every `position`.
///
/// `T` can have no padding and no magic number, since these would belong to no array.
///
/// ```
/// use codec_runtime::prelude::*;
///
/// #[derive(BinRead, BinWrite, Columnar)]
/// #[brw(big)]
/// struct Grain {
///     id: u8,
///     radius: u16,
/// }
///
/// # fn main() -> codec_runtime::Result<()> {
/// let mut file = std::io::Cursor::new([7, 8, 0, 5, 0, 6]);
/// let grains = Planar::<Grain>::read_be_args(&mut file, binrw::args! { count: 2 })?.load()?;
/// assert_eq!((grains.id, grains.radius), (vec![7, 8], vec![5, 6]));
/// # Ok(())
/// # }
/// ```
pub struct Planar<T> {
    planes: Vec<Block>,
    row: PhantomData<fn() -> T>,
}

/// Like [`Planar`], with each array in a Fortran [`Record`](crate::Record) of its own. `M` is the markers' type.
pub struct PlanarRecords<T, M = u32> {
    planes: Vec<Block>,
    row: PhantomData<fn() -> (T, M)>,
}

fn planes<T: Columnar>() -> Vec<RowLayout> {
    const { assert!(T::LAYOUT.is_dense(), "a planar block needs a row struct without padding or magic numbers") };
    RowLayout::from(T::LAYOUT).planes().collect()
}

fn read_planes<T: Columnar, R: Seek>(
    reader: &mut R,
    read: impl Fn(&mut R, RowLayout) -> Result<Block>,
) -> BinResult<Vec<Block>> {
    rewinding(reader, |reader| {
        let named =
            |plane: RowLayout| read(reader, plane.clone()).map_err(|error| error.in_field(plane.parts()[0].name()));
        planes::<T>().into_iter().map(named).collect::<Result<_>>()
    })
}

impl<T: Columnar> BinRead for Planar<T> {
    type Args<'a> = CountArgs;

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, args: CountArgs) -> BinResult<Self> {
        let planes = read_planes::<T, R>(reader, |reader, plane| Block::read_plain(reader, endian, plane, args.count))?;
        Ok(Self { planes, row: PhantomData })
    }
}

impl<T> BinWrite for Planar<T> {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, writer: &mut W, endian: Endian, (): ()) -> BinResult<()> {
        self.planes.write_options(writer, endian, ())
    }
}

impl<T: Columnar, M: Marker> BinRead for PlanarRecords<T, M> {
    type Args<'a> = CountArgs;

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, args: CountArgs) -> BinResult<Self> {
        let planes = read_planes::<T, R>(reader, |reader, plane| {
            read_record::<M, _, _>(reader, endian, |reader| Block::read_plain(reader, endian, plane, args.count))
        })?;
        Ok(Self { planes, row: PhantomData })
    }
}

impl<T, M: Marker> BinWrite for PlanarRecords<T, M> {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, writer: &mut W, endian: Endian, (): ()) -> BinResult<()> {
        let write =
            |plane: &Block| write_record::<M, _>(writer, endian, |writer| plane.write_options(writer, endian, ()));
        self.planes.iter().try_for_each(write)
    }
}

macro_rules! planar {
    ($name:ident<T $(, $marker:ident)?>) => {
        impl<T: Columnar $(, $marker)?> $name<T $(, $marker)?> {
            /// Rows to write. Columns of unequal length are an error.
            pub fn new(columns: T::Columns) -> Result<Self> {
                Self::from_table(&columns.into_table()?.into())
            }

            /// The number of rows.
            pub fn len(&self) -> usize {
                self.planes.first().map_or(0, Block::len)
            }

            /// Whether there are no rows.
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// Loads all rows.
            pub fn load(&self) -> Result<T::Columns> {
                BlockTable::of(DEFAULT_TABLE, &self.planes)?.load().map(from_bound)
            }

            /// The arrays without their type, for a [`BlockTable`].
            pub fn blocks(&self) -> &[Block] {
                &self.planes
            }

            pub(crate) fn from_table(table: &StoredTable) -> Result<Self> {
                // Loaded once, since a source of whole rows would be read again for each array.
                let columns = table.indices_of(RowLayout::from(T::LAYOUT).columns())?;
                let table = table.load_part(0..table.len(), &columns, &mut Default::default())?.into();
                let block = |plane| Block::new(plane, &table, 0..StoredTable::len(&table));
                Ok(Self { planes: planes::<T>().into_iter().map(block).collect::<Result<_>>()?, row: PhantomData })
            }
        }

        impl<T: Columnar $(, $marker)?> Default for $name<T $(, $marker)?> {
            fn default() -> Self {
                Self::new(T::Columns::default()).expect("empty columns are equally long, and the derive checks their names")
            }
        }

        impl<T $(, $marker)?> Clone for $name<T $(, $marker)?> {
            fn clone(&self) -> Self {
                Self { planes: self.planes.clone(), row: PhantomData }
            }
        }

        impl<T: Columnar $(, $marker)?> fmt::Debug for $name<T $(, $marker)?> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).field("len", &self.len()).finish_non_exhaustive()
            }
        }
    };
}

planar!(Planar<T>);
planar!(PlanarRecords<T, M>);
