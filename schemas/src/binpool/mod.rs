//! binpool, a stream of properties that later frames update. It is read and written without seeking.
//!
//! A running simulation can append what changed, and be read while it runs:
//!
//! ```no_run
//! use codec_runtime::CreateOptions;
//! use codec_schemas::binpool;
//!
//! # let frame = codec_runtime::Frame::default();
//! let options = CreateOptions::new().options(binpool::WriteOptions::default().changes_only(true)).live(true);
//! let mut writer = codec_schemas::registry().create_with("run.pool", &options)?;
//! writer.write(&frame)?;
//! writer.finish()?;
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod changes;
mod contents;
mod crate_tags;
mod metadata;
mod options;
mod reader;
mod schema;
mod state;
mod stream;
mod writer;

use codec_runtime::format::{Capabilities, Description, Detection, Format, FormatReader, FormatWriter, Input, Output};
use codec_runtime::prelude::*;
use codec_runtime::{Layout, Result};
pub use options::{Matrices, PropertyIds, ReadOptions, Tags, TimeProperty, WriteOptions};
pub use schema::{Item, Tag, Update};

const NAME: &str = "binpool";

/// The binpool format.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Binpool;

impl Format for Binpool {
    type ReadOptions = ReadOptions;
    type WriteOptions = WriteOptions;
    const DESCRIPTION: Description =
        Description::new(NAME, "Piston property streams", &["pool"]).many_frames().stream();

    /// There is no signature, but text and most other signatures would make a first block of petabytes.
    fn detect(head: &[u8]) -> Detection {
        match <(Tag, u64)>::read_le(&mut std::io::Cursor::new(head)) {
            Ok((tag, bytes)) if tag.type_format != 0 && bytes < 1 << 40 => Detection::Possible,
            // A stream without frames is only its end mark.
            _ if head == [0, 0] => Detection::Possible,
            _ => Detection::No,
        }
    }

    fn open(input: &Input, options: &ReadOptions) -> Result<Box<dyn FormatReader>> {
        Ok(Box::new(reader::StreamReader::new(input, options)))
    }

    fn capabilities(options: &WriteOptions) -> Option<Capabilities> {
        Some(writer::capabilities(options, None))
    }

    fn create(output: Output, options: &WriteOptions) -> Result<Box<dyn FormatWriter>> {
        Ok(Box::new(writer::StreamWriter::create(output, options)?))
    }

    fn layouts() -> Vec<Layout> {
        vec![Tag::LAYOUT]
    }
}
