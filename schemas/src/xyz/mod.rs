//! XYZ and extended XYZ: a count, a comment and a line for each particle, for each frame.
//!
//! ```
//! let text = "1\nProperties=species:S:1:pos:R:3 Time=0.5\nAr 1.0 2.0 3.0\n";
//! let frame: codec_runtime::Frame = codec_schemas::registry().open_bytes(text)?.read(0)?;
//! assert_eq!(frame.time, Some(0.5));
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod after_rows;
mod comment;
mod first_rows;
mod layout;
mod pairs;
mod properties;
mod quantities;

pub use layout::Xyz;
