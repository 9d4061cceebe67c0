//! Where each byte of a fixed-size struct lies.

mod declared;
mod names;
mod row;

pub use declared::{BitField, Fixed, FixedLayout, Item, Layout, Member, Shape};
pub(crate) use names::{ConstText, is_named};
pub use row::RowLayout;
pub(crate) use row::{List, Part, PartKind};
