//! What the XML and the legacy writer both make of a frame.

use codec_runtime::format::{Output, StoredFrame, StoredTable, zeroed};
use codec_runtime::{Cell, ChangeKind, Column, Error, ErrorKind, Result, Table};

use crate::vtk::vocabulary::{META_KEY, ROLES, Roles, TABLE};

/// The cell type of a single point.
pub const VERTEX: u8 = 1;

/// A table up to this size is loaded in one go. A larger one is loaded array by array, which may read its file again.
const WHOLE_TABLE_BYTES: usize = 256 << 20;

pub fn loaded_if_small(table: &StoredTable) -> Result<StoredTable> {
    let is_small = table.len().saturating_mul(table.info().row_bytes()) <= WHOLE_TABLE_BYTES;
    Ok(if is_small { table.load()?.into() } else { table.clone() })
}

/// A table of one column, whose rows are computed from their indices.
pub fn computed<T: Cell>(len: usize, row: impl Fn(usize) -> T) -> Result<StoredTable> {
    let mut rows = zeroed::<T>(len)?;
    rows.iter_mut().enumerate().for_each(|(index, room)| *room = row(index));
    Ok(Table::new(TABLE, vec![Column::new("computed", rows)])?.into())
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
