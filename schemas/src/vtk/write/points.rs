//! What the XML and the legacy writer both make of a frame.

use std::ops::Range;

use codec_runtime::format::{Buffers, Output, StoredFrame, StoredTable, TableSource};
use codec_runtime::{Cell, ChangeKind, Column, ColumnInfo, Error, ErrorKind, Result, TableInfo};

use crate::vtk::vocabulary::{META_KEY, ROLES, Roles, TABLE};

/// The cell type of a single point.
pub const VERTEX: u8 = 1;

/// A table up to this size is loaded in one go. A larger one is loaded array by array, which may read its file again.
const WHOLE_TABLE_BYTES: usize = 256 << 20;

pub fn loaded_if_small(table: &StoredTable) -> Result<StoredTable> {
    let is_small = table.len().saturating_mul(table.info().row_bytes()) <= WHOLE_TABLE_BYTES;
    Ok(if is_small { table.load()?.into() } else { table.clone() })
}

/// A table of one column, whose rows are computed from their indices as they are loaded.
pub fn computed<T: Cell>(len: usize, row: impl Fn(usize) -> T + Send + Sync + 'static) -> Result<StoredTable> {
    let info = Column::new("computed", Vec::<T>::new()).info().clone();
    let fill = move |first: usize, room: &mut [u8]| {
        for (index, room) in (first..).zip(bytemuck::cast_slice_mut::<u8, T>(room)) {
            *room = row(index);
        }
    };
    StoredTable::new(TableInfo::new(TABLE, len, vec![info.clone()]), Computed { info, fill: Box::new(fill) })
}

/// Writes the bytes of the rows from an index on.
type Fill = dyn Fn(usize, &mut [u8]) + Send + Sync;

struct Computed {
    info: ColumnInfo,
    fill: Box<Fill>,
}

impl TableSource for Computed {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let ColumnInfo { name, dtype, width, .. } = &self.info;
        let compute = |_| {
            let mut values = buffers.take(*dtype, rows.len().saturating_mul(*width))?;
            (self.fill)(rows.start, values.as_bytes_mut());
            Column::from_values(name, *width, values)
        };
        columns.iter().map(compute).collect()
    }
}

/// The roles that the frame gives to arrays, with `scalars` in place of its active scalar.
pub fn active_arrays(frame: &StoredFrame, table: &StoredTable, scalars: Option<&str>) -> Result<Roles> {
    let names = || table.info().columns.iter().skip(1).map(|column| column.name.as_str());
    let mut roles = frame.meta.get::<Roles>(META_KEY)?.unwrap_or_default();
    if let Some(name) = scalars {
        if !names().any(|known| known == name) {
            let error =
                Error::new(ErrorKind::Missing, format_args!("there is no array `{name}` to be the active scalar"));
            return Err(error.with_candidates(name, names()));
        }
        roles.insert(ROLES[0].into(), name.into());
    }
    Ok(roles)
}

pub fn report_lost_role(role: &str, array: &str, output: &Output) -> Result<()> {
    output.report(ChangeKind::MetaDropped, META_KEY, format_args!("the role of `{array}` as {role}"))
}
