//! ChPF, the particle tables of Project Chrono: versions 1 to 3, plain or compressed.
//!
//! ```no_run
//! use codec_runtime::format::Compression;
//! use codec_runtime::{Conversion, CreateOptions};
//! use codec_schemas::chpf;
//!
//! let options = CreateOptions::new().options(chpf::WriteOptions::default().compression(Some(Compression::Zstd)));
//! Conversion::new(&codec_schemas::open("pile.csv")?).write("pile.chpf", &options)?;
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod columns;
mod header;
mod layout;

use codec_runtime::format::Compression;
use codec_runtime::{choices, options};
pub use layout::{ColumnList, File, Preamble};

options! {
    /// How to read ChPF.
    pub struct ReadOptions {
        /// The compression of a file that does not state it. By default the data tells.
        compression: Option<Compression> = None,
    }
}

options! {
    /// How to write ChPF.
    pub struct WriteOptions {
        /// Only version 3 has names, and 1 has no compression. The default is 3, or that of a ChPF source.
        version: Option<Version> = None,
        /// The default is none, or that of a ChPF source.
        compression: Option<Compression> = None,
    }
}

choices! {
    /// A version of ChPF.
    pub enum Version {
        /// Types only.
        V1 = "1",
        /// Adds compression.
        V2 = "2",
        /// Adds names.
        V3 = "3",
    }
}
