//! The VTK XML formats: the points and point data of `.vtp` and `.vtu`, their parallel forms, `.vtm` and `.pvd`.
//!
//! The older `.vtk` is in [`legacy`].
//!
//! ```no_run
//! use codec_runtime::{Conversion, CreateOptions};
//! use codec_schemas::vtk::{Compression, Encoding, WriteOptions};
//!
//! let options = WriteOptions::default().encoding(Encoding::Base64).compression(Compression::Zlib);
//! Conversion::new(&codec_schemas::open("run/*.ssf")?).write("run.pvd", &CreateOptions::new().options(options))?;
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod compression;
mod fields;
mod formats;
mod header;
pub mod legacy;
mod options;
mod quantities;
mod read;
mod vocabulary;
mod write;
mod xml;

pub use formats::{Pvd, Pvtp, Pvtu, Vtm, Vtp, Vtu};
pub use options::{ByteOrder, Compression, Encoding, HeaderType, WriteOptions};
