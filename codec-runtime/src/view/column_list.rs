//! A header's list of columns.

use std::collections::HashMap;

use super::Stores;
use crate::{ColumnInfo, DType, Result, RowLayout};

/// What a header says of one column. A `Vec` of these is the `described_by` of a [`Block`](crate::Block) or a `TextTable`.
///
/// ```
/// use codec_runtime::prelude::*;
/// use codec_runtime::view::{ColumnEntry, row_of};
/// use codec_runtime::{ColumnInfo, DType, Result};
///
/// #[derive(Clone, BinRead, BinWrite)]
/// struct Channel {
///     name: Text<16>,
///     width: u8,
/// }
///
/// impl ColumnEntry for Channel {
///     const TYPES: &[DType] = &[DType::F32];
///     const WIDEST: usize = 255;
///
///     fn column(&self) -> ColumnInfo {
///         ColumnInfo::new(self.name.to_string(), DType::F32, self.width.into())
///     }
///
///     fn describe(column: &ColumnInfo) -> Result<Self> {
///         Ok(Self { name: column.name.parse()?, width: column.width.try_into()? })
///     }
/// }
///
/// #[binrw]
/// #[brw(little)]
/// #[derive(Codec)]
/// #[codec(name = "cache")]
/// struct Cache {
///     count: u32,
///     #[bw(try_calc = channels.len().try_into())]
///     channel_count: u8,
///     #[br(count = channel_count)]
///     channels: Vec<Channel>,
///     #[br(args { count: count as usize, layout: row_of(&channels) })]
///     #[codec(table, rows = count, described_by = channels)]
///     particles: Block,
/// }
/// # fn main() {}
/// ```
pub trait ColumnEntry: Sized {
    /// The types that an entry can name. A column of another type gets the first that holds it exactly.
    const TYPES: &'static [DType];
    /// Wider columns are split into scalars.
    const WIDEST: usize = 1;

    /// The column that it describes.
    fn column(&self) -> ColumnInfo;

    /// The entry for a column that the source had none for. If it changes the name, that is reported.
    fn describe(column: &ColumnInfo) -> Result<Self>;
}

#[diagnostic::do_not_recommend]
impl<T: ColumnEntry> Stores<Vec<ColumnInfo>> for Vec<T> {
    const COLUMNS: (&'static [DType], usize) = (T::TYPES, T::WIDEST);

    fn get(&self) -> Option<Vec<ColumnInfo>> {
        Some(self.iter().map(T::column).collect())
    }

    fn set(&mut self, columns: Vec<ColumnInfo>) -> Result<()> {
        // An entry may say more than a column does, such as a unit, so those of the source are kept where they fit.
        let key = |column: &ColumnInfo| (column.name.clone(), column.dtype, column.width);
        let mut of_source: HashMap<_, T> = self.drain(..).map(|entry| (key(&entry.column()), entry)).collect();
        for column in &columns {
            match of_source.remove(&key(column)) {
                Some(entry) => self.push(entry),
                None => self.push(T::describe(column).map_err(|error| error.in_field(&column.name))?),
            }
        }
        Ok(())
    }
}

/// The row that a header's list of columns describes. For a `TextTable`, convert it with `into`.
pub fn row_of(list: &impl Stores<Vec<ColumnInfo>>) -> RowLayout {
    let columns = list.get().into_iter().flatten();
    columns.fold(RowLayout::new(), |row, column| row.column(column.name, column.dtype, column.width))
}
