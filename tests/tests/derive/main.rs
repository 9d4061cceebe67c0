//! The derives, as a downstream crate uses them.

mod columns;
mod cookbook;
mod design;
mod docs;
mod kit;
mod plain_binrw;
mod rewinding;
