//! PLY: point clouds, Gaussian splats, and the vertices of meshes.
//!
//! ```
//! let text = "ply\nformat ascii 1.0\nelement vertex 2\nproperty uchar red\nend_header\n7\n255\n";
//! let table: codec_runtime::Table = codec_schemas::registry().open_bytes(text)?.read(0)?;
//! assert_eq!(table.columns()[0].as_slice(), Some(&[7_u8, 255][..]));
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod elements;
mod header;
mod layout;

use codec_runtime::binrw::Endian;
use codec_runtime::{choices, options};
pub use layout::Ply;

options! {
    /// How to write PLY.
    pub struct WriteOptions {
        /// The default is binary, or that of a PLY source.
        encoding: Option<Encoding> = None,
        /// The default is little, or that of a PLY source.
        byte_order: Option<Endian> = None,
    }
}

choices! {
    /// How the values are stored.
    pub enum Encoding {
        /// As bytes.
        Binary = "binary",
        /// As decimal text.
        Ascii = "ascii",
    }
}
