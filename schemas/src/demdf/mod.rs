//! DEMDF, the JSON state files of discrete element simulations.
//!
//! The particles are the frame's table. Everything else is a [`Simulation`] in its metadata.
//!
//! ```
//! use codec_runtime::Frame;
//! use codec_schemas::demdf::Simulation;
//!
//! let text = r#"{"fileFormat": "demdf", "timeStep": 0.01, "objects": {"particles": [[1, 2, 0.5, 0]]}}"#;
//! let frame: Frame = codec_schemas::registry().open_bytes(text)?.read(0)?;
//! assert_eq!(frame.tables[0].columns()[0].as_slice::<[f64; 2]>(), Some(&[[1.0, 2.0]][..]));
//! assert_eq!(frame.meta.get::<Simulation>("demdf")?.and_then(|simulation| simulation.time_step), Some(0.01));
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod document;
mod grouping;
mod outline;
mod printer;
mod properties;
mod reader;
mod rows;
mod schema;
mod table;
mod validation;
mod walk;
mod whole;
mod writer;

use codec_runtime::format::{Capabilities, Description, Detection, Format, FormatReader, FormatWriter, Input, Output};
use codec_runtime::text::Encoding;
use codec_runtime::{Error, ErrorKind, Result, options};
pub use schema::{Interaction, ObjectType, Objects, OutputRoutine, Outputs, Simulation, Wall};

const NAME: &str = "demdf";
const POSITION: &str = "position";
const VELOCITY: &str = "velocity";
const OBJECT_TYPE: &str = "object_type";
/// The `type` of an object type that describes particles.
const PARTICLE: &str = "particle";
/// In a frame's encoding: its file's rows have no object type.
const UNTYPED_ROWS: &str = "untyped rows";

/// The format `demdf`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Demdf;

options! {
    /// How to read DEMDF.
    pub struct ReadOptions {
        /// Loads a file that is well formed but invalid, with a warning for each fault.
        lenient: bool = false,
    }
}

options! {
    /// How to write DEMDF.
    pub struct WriteOptions {
        /// Writes a frame although the file will be invalid, as with a particle outside the domain.
        keep_invalid: bool = false,
    }
}

impl Format for Demdf {
    type ReadOptions = ReadOptions;
    type WriteOptions = WriteOptions;
    const DESCRIPTION: Description =
        Description::new(NAME, "Discrete Element Method File Format (JSON)", &["json", "demdf"]);

    fn detect(head: &[u8]) -> Detection {
        let compact: String = Encoding::preview(head).split_whitespace().collect();
        if !compact.starts_with('{') {
            Detection::No
        } else if compact.contains(r#""fileFormat":"demdf""#) {
            Detection::Certain
        } else {
            Detection::Possible
        }
    }

    fn open(input: &Input, options: &ReadOptions) -> Result<Box<dyn FormatReader>> {
        Ok(Box::new(reader::read(input, options)?))
    }

    fn capabilities(_: &WriteOptions) -> Option<Capabilities> {
        Some(writer::capabilities(3))
    }

    fn create(output: Output, options: &WriteOptions) -> Result<Box<dyn FormatWriter>> {
        Ok(Box::new(writer::DemdfWriter { output, options: options.clone() }))
    }
}

fn out_of_memory(_: std::collections::TryReserveError) -> Error {
    Error::new(ErrorKind::Limit, "the object types are beyond the memory limit of this process")
}
