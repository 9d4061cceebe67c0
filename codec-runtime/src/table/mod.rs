//! Tables and frames whose values are still in the file, and the tables that are lazily made from them.

mod affine;
mod bind;
mod bits;
mod bounds;
mod capabilities;
mod coding;
mod common_columns;
mod derived;
mod meaning;
mod overlay;
mod planes;
mod recoding;
mod row_order;
mod sorted;
mod stored_frame;
mod stored_table;

pub(crate) use bind::{bind_table, bind_view, satisfies};
pub(crate) use capabilities::Absent;
pub use capabilities::{Capabilities, Slot, TableSpec};
pub(crate) use common_columns::{CommonColumns, are_alike};
pub(crate) use derived::{Binding, Formula, Origin, derive};
pub(crate) use overlay::overlay;
pub use recoding::Recoding;
pub(crate) use row_order::keys_of;
pub(crate) use sorted::RowOrder;
pub use stored_frame::StoredFrame;
pub use stored_table::{BlockInfo, StoredTable, TableSource};
