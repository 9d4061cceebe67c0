//! The derives, as a downstream crate uses them.

mod abilities;
mod columns;
mod cookbook;
mod design;
mod docs;
mod faults;
mod headers;
mod kit;
mod older;
mod plain_binrw;
mod rewinding;
mod silent_faults;
mod views;
