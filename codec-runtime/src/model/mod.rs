//! The data model: frames of tables of columns.

mod buffers;
mod cast;
mod codebook;
mod column;
mod column_info;
mod dtype;
mod frame;
mod lookup;
mod meta;
mod simulation_box;
mod table;
mod values;

pub use buffers::Buffers;
pub(crate) use cast::{Cast, Exact, Lane, copy_lane};
pub use codebook::Codebook;
pub(crate) use codebook::Codebooks;
pub use column::Column;
pub use column_info::ColumnInfo;
pub use dtype::{Cell, DType, Element, Half};
pub use frame::Frame;
pub(crate) use frame::{DEFAULT_TABLE, DEFAULT_TABLE_KEY, default_table};
pub(crate) use lookup::{Component, Finder, ROTATION, common_dtype, component_name};
pub use lookup::{Convention, Quantities, Quantity};
pub use meta::Meta;
pub(crate) use meta::{BOX, STEP};
pub use simulation_box::SimulationBox;
pub(crate) use simulation_box::{cross, dot};
pub use table::{Table, TableInfo};
pub use values::Values;
