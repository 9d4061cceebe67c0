//! The snapshots and initial conditions of Gadget and of the codes that derive from it, in SnapFormat 1 and 2.

mod blocks;
mod columns;
mod header;
mod kinds;
mod layout;
mod shape;

use codec_runtime::binrw::Endian;
use codec_runtime::{choices, options};
pub use layout::Snapshot;

const NAME: &str = "gadget";

options! {
    /// How to write Gadget.
    pub struct WriteOptions {
        /// Format 1 has no labels, and so only the usual blocks. The default is 2, or that of a Gadget source.
        snap_format: Option<SnapFormat> = None,
        /// The default is little, or that of a Gadget source.
        byte_order: Option<Endian> = None,
    }
}

choices! {
    /// Gadget's parameter of this name.
    pub enum SnapFormat {
        /// Blocks are known by their order.
        Plain = "1",
        /// A label comes before each block.
        Labelled = "2",
    }
}
