//! Writing. Nothing is ever filled in afterwards, so a single file can go to a pipe.

mod appended;
mod array;
mod ascii;
mod base64;
mod binary;
mod collection;
mod grid;
mod node;
mod points;

pub use ascii::write as write_ascii;
use codec_runtime::format::{Capabilities, FormatWriter, Output, Slot, StoredFrame, TableSpec};
use codec_runtime::{DType, Error, Result};
pub use collection::CollectionWriter;
pub use points::{VERTEX, active_arrays, computed, loaded_if_small, report_lost_role};

use super::fields::BOX_KEY;
use super::vocabulary::{FileType, META_KEY, NUMBER_TYPES, POSITION, SYMMETRIC_TENSOR, TABLE};
use super::{Compression, Encoding, WriteOptions};

pub fn capabilities(options: &WriteOptions) -> Capabilities {
    let dtypes: Vec<DType> = NUMBER_TYPES.iter().map(|(_, dtype)| *dtype).collect();
    // HOOPS Envision takes only floats as points.
    let other_points = dtypes.iter().copied().filter(|&dtype| match options.encoding {
        Encoding::Ascii => dtype == DType::F64,
        _ => dtype != DType::F32,
    });
    let position = Slot::new(POSITION, DType::F32, 3).or_types(&other_points.collect::<Vec<_>>());
    let widest = if options.split_vectors { 1 } else { i32::MAX as usize };
    let particles = TableSpec::new(TABLE).slot(position).vectors(&dtypes, widest).component_names(&SYMMETRIC_TENSOR);
    Capabilities::new().optional_time(DType::F64).table(particles.listed_labels()).meta(META_KEY).meta(BOX_KEY)
}

fn check_options(options: &WriteOptions) -> Result<()> {
    if options.encoding == Encoding::Ascii && options.compression != Compression::None {
        return Err(Error::usage("ascii cannot be compressed").with_hint("choose the encoding raw, base64 or inline"));
    }
    if !(1..=9).contains(&options.level) {
        return Err(Error::usage(format_args!("the level is {}, and has to be from 1 to 9", options.level)));
    }
    if options.pieces == 0 {
        return Err(Error::usage("a file needs at least 1 piece"));
    }
    Ok(())
}

/// Writes a `.vtp` or `.vtu`.
pub struct GridWriter {
    output: Output,
    file_type: FileType,
    options: WriteOptions,
}

impl GridWriter {
    pub fn new(output: Output, file_type: FileType, options: &WriteOptions) -> Result<Self> {
        check_options(options)?;
        Ok(Self { output, file_type, options: options.clone() })
    }
}

impl FormatWriter for GridWriter {
    fn write_frame(&mut self, frame: &StoredFrame) -> Result<()> {
        grid::write(frame, self.file_type, &self.options, &self.output, &mut self.output.create()?)
    }
}
