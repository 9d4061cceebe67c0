//! PTFX, the particle format of HOOPS Envision: a header, a file for each frame, and a sidecar with names.
//!
//! ```no_run
//! # let frame = codec_runtime::Frame::default();
//! let mut writer = codec_schemas::registry().create("run.ptfx")?;
//! writer.write(&frame)?;
//! writer.finish()?;
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod bounds;
mod reader;
mod schema;
mod sidecar;
mod writer;

use codec_runtime::format::{Capabilities, Description, Detection, Format, FormatReader, FormatWriter, Input, Output};
use codec_runtime::prelude::*;
use codec_runtime::{Layout, Result};
pub use schema::{FrameFile, Header, Particle, ParticleColumns};

const NAME: &str = "ptfx";

/// The PTFX format.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Ptfx;

impl Format for Ptfx {
    type ReadOptions = ();
    type WriteOptions = ();
    const DESCRIPTION: Description =
        Description::new(NAME, "HOOPS Envision particles", &["ptfx"]).many_frames().index().row_salvage();

    fn detect(head: &[u8]) -> Detection {
        if head.starts_with(&<Header as binrw::meta::ReadMagic>::MAGIC) { Detection::Certain } else { Detection::No }
    }

    fn open(input: &Input, (): &()) -> Result<Box<dyn FormatReader>> {
        Ok(Box::new(reader::PtfxReader::open(input)?))
    }

    fn capabilities((): &()) -> Option<Capabilities> {
        Some(writer::capabilities(None))
    }

    fn create(output: Output, (): &()) -> Result<Box<dyn FormatWriter>> {
        Ok(Box::new(writer::PtfxWriter::create(output)?))
    }

    fn layouts() -> Vec<Layout> {
        vec![Header::LAYOUT, Particle::LAYOUT]
    }
}
