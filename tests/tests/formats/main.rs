//! The binary formats, against bytes that others wrote or that are put together by hand.

mod binpool;
mod chpf;
mod compatibility;
mod dcd;
mod gadget;
mod gsd;
mod lammps_binary;
mod opensph;
mod piston_binpool;
mod ply;
mod ptfx;

use std::path::Path;

use codec_runtime::{Conversion, CreateOptions, Frame, OpenOptions, Result};
use codec_tests::support::frames;

fn read(bytes: impl Into<Vec<u8>>, options: &OpenOptions) -> Result<Vec<Frame>> {
    frames(&codec_schemas::registry().open_bytes_with(bytes, options)?)
}

/// The bytes of a file of these frames.
fn write(frames: &[Frame], format: &str, options: CreateOptions) -> Result<Vec<u8>> {
    let folder = tempfile::tempdir()?;
    let options = options.format(format);
    let mut writer = codec_schemas::registry().create_with(folder.path().join("out"), &options)?;
    frames.iter().try_for_each(|frame| writer.write(frame))?;
    writer.finish()?;
    Ok(std::fs::read(folder.path().read_dir()?.next().unwrap()?.path())?)
}

/// A strict conversion to the file's own format, into `folder`.
fn rewrite(path: &Path, folder: &Path) -> Vec<u8> {
    let target = folder.join(path.file_name().unwrap());
    Conversion::new(&codec_schemas::open(path).unwrap()).write(&target, &CreateOptions::new().strict(true)).unwrap();
    std::fs::read(target).unwrap()
}

/// A little-endian Fortran record.
fn record(content: Vec<u8>) -> Vec<u8> {
    codec_tests::bytes![to_le_bytes: content.len() as u32, content.clone(), content.len() as u32]
}

fn floats(numbers: &[f32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}
