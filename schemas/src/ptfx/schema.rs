//! The bytes of the header file and of a frame's file.

use codec_runtime::prelude::*;
use codec_runtime::{DType, Error, RowLayout};
use serde::{Deserialize, Serialize};

pub(super) const VERSION: u32 = 1;

/// All of `<name>.ptfx`. A frame that was read has it as its `encoding`, under `ptfx`.
#[derive(Clone, Copy, Debug, PartialEq, BinRead, BinWrite, FixedLayout, Serialize, Deserialize)]
#[brw(little, magic = b"PTFX")]
pub struct Header {
    /// 1.
    #[br(assert(
        version == VERSION,
        Error::unsupported(format!("expected 1, found {version}")).in_field_of(Self::LAYOUT, "version"),
    ))]
    pub version: u32,
    /// The most particles that any frame has.
    pub max_particles: u32,
    /// The number of frame files.
    pub frame_count: u32,
    /// The least x, y and z of all frames.
    pub lower_corner: [f32; 3],
    /// The greatest x, y and z of all frames.
    pub upper_corner: [f32; 3],
    /// The least and the greatest value of the first scalar field.
    pub scalar_range: [f32; 2],
}

/// All of `<name>_NNNN.bin`. It is read with the names of the scalar fields.
#[binrw]
#[brw(little)]
#[br(import(fields: &[String]))]
#[derive(Clone, Debug)]
pub struct FrameFile {
    #[br(temp)]
    #[bw(try_calc = particles.len().try_into())]
    count: u32,
    /// Each row is a [`Particle`], followed by an `f32` for each scalar field.
    #[br(args { count: count as usize, layout: row(fields), salvageable: true })]
    pub particles: Block,
}

/// The start of every row.
#[derive(Clone, Copy, Debug, PartialEq, BinRead, BinWrite, Columnar)]
#[brw(little)]
pub struct Particle {
    /// The same in every frame.
    pub id: u32,
    /// x, y and z.
    pub position: [f32; 3],
}

pub(super) fn row(fields: &[String]) -> RowLayout {
    fields.iter().fold(Particle::LAYOUT.into(), |row, name| row.column(name, DType::F32, 1))
}
