//! The derives, as a downstream crate uses them.

mod columns;
mod cookbook;
mod design;
mod docs;
mod kit;
mod plain_binrw;
mod rewinding;
#[allow(dead_code, reason = "its `main` is the example's")]
#[path = "../../examples/tipsy.rs"]
mod tipsy;
