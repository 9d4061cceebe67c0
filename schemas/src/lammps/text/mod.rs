//! The text dump.

mod box_item;
mod columns;
mod items;
mod layout;

pub use layout::TextDump;
