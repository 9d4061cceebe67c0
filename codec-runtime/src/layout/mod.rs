//! Where each byte of a fixed-size struct lies.

mod declared;
mod row;

pub use declared::{Fixed, FixedLayout, Item, Layout, Member, Shape};
pub use row::RowLayout;
pub(crate) use row::{Part, PartKind};
