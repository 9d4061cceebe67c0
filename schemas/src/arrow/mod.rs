//! Arrow IPC files, also known as Feather: a frame's default table, with the rest of the frame in its metadata.
//!
//! ```no_run
//! use codec_runtime::{Conversion, CreateOptions};
//! use codec_schemas::arrow::{Compression, WriteOptions};
//!
//! let options = CreateOptions::new().options(WriteOptions::default().compression(Compression::None));
//! Conversion::new(&codec_schemas::open("impact.ssf")?).write("impact.arrow", &options)?;
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod batch;
pub(crate) mod common;
mod dictionaries;
mod footer;
mod packed;
mod reader;
mod writer;

use codec_runtime::format::{Capabilities, Description, Detection, Format, FormatReader, FormatWriter, Input, Output};
use codec_runtime::{Result, choices, options};

/// The format `arrow`, for a [`Registry`](codec_runtime::Registry).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Ipc;

options! {
    /// How to write Arrow IPC.
    pub struct WriteOptions {
        /// The default is zstd. Other programs can map a file without compression into memory.
        compression: Compression = Compression::Zstd,
        /// The level of zstd, from 1 to 22. The default is 1.
        level: Option<i32> = None,
    }
}

choices! {
    /// How the buffers of a file are compressed.
    pub enum Compression {
        /// Not at all.
        None = "none",
        /// With LZ4 frames.
        Lz4 = "lz4",
        /// With Zstandard.
        Zstd = "zstd",
    }
}

impl Format for Ipc {
    type ReadOptions = ();
    type WriteOptions = WriteOptions;
    const DESCRIPTION: Description =
        Description::new("arrow", "Apache Arrow IPC file (Feather)", &["arrow", "feather", "ipc"]).series_folder();

    fn detect(head: &[u8]) -> Detection {
        if head.starts_with(footer::MAGIC) {
            return Detection::Certain;
        }
        // Its relatives cannot be read, but the reader's error says what they are.
        let is_relative = head.starts_with(footer::CONTINUATION) || head.starts_with(b"FEA1");
        if is_relative { Detection::Possible } else { Detection::No }
    }

    fn open(input: &Input, (): &()) -> Result<Box<dyn FormatReader>> {
        let file = common::contain(|| reader::IpcFile::open(input))?;
        Ok(Box::new(common::read_frame(Box::new(file), input)?))
    }

    fn capabilities(_: &WriteOptions) -> Option<Capabilities> {
        Some(common::capabilities())
    }

    fn create(output: Output, options: &WriteOptions) -> Result<Box<dyn FormatWriter>> {
        Ok(Box::new(writer::IpcWriter::new(output, options)?))
    }
}
