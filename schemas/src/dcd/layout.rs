//! The records of a DCD file.

use codec_runtime::Marker;
use codec_runtime::format::Quantities;
use codec_runtime::prelude::*;
use serde::{Deserialize, Serialize};

use super::WriteOptions;
use super::records::{PARTICLES, holds, moving_rows};
use super::time::EqualSteps;

/// CHARMM, NAMD and LAMMPS trajectories.
#[binrw]
#[derive(Debug, Codec)]
#[codec(name = "dcd", extensions = ["dcd"], signature = Start, order_from = Start, rows_are_particles)]
#[codec(write_options = WriteOptions, quantities = Quantities::new(&[]).upright_box())]
pub struct Dcd {
    start: Option<Peek<Start>>,
    #[br(args(matches!(start.as_deref(), Some(Start::Short(_)))))]
    #[codec(frames)]
    run: Markers,
}

/// The length of the first record shows the byte order, and the size of all markers.
#[derive(Debug, BinRead, Structure)]
#[expect(dead_code, reason = "it only has to parse")]
enum Start {
    #[br(magic = 84_u32)]
    Short(Vector),
    #[br(magic = 84_u64)]
    Long(Vector),
}

/// Some builds of CHARMM give a record's length in 8 bytes.
#[binrw]
#[br(import(is_short: bool))]
#[derive(Debug, Codec)]
#[codec(part)]
enum Markers {
    #[br(pre_assert(is_short))]
    Short(Run<u32>),
    Long(Run<u64>),
}

#[binrw]
#[derive(Debug, Codec)]
#[codec(part, prepare = Self::settle_records)]
pub(super) struct Run<M: Marker> {
    #[codec(time = EqualSteps)]
    pub header: Record<Header, M>,
    #[codec(meta)]
    titles: Titles<M>,
    #[br(assert(header.fixed_atoms <= *atoms, "{} of {} atoms are fixed", header.fixed_atoms, *atoms))]
    atoms: Record<u32, M>,
    // All atoms are written in each frame, so this record never is.
    #[br(temp, if(header.fixed_atoms > 0), count = *atoms - header.fixed_atoms)]
    #[bw(ignore)]
    free: Option<Record<Rows<FreeAtom>, M>>,
    // The header's count is 0 or stale while a run goes on, so the size of the file decides.
    #[br(args { inner: (*header, *atoms), same_size: true, moving: moving_rows(free.as_deref())? })]
    #[codec(frames = header.frames, rows = atoms, columns = holds, recode = header.vector.recoding())]
    pub steps: Frames<Step<M>>,
}

#[binrw]
#[derive(Clone, Copy, Debug, Default, Structure, Serialize, Deserialize)]
pub(super) struct Header {
    #[serde(default)]
    pub vector: Vector,
    pub frames: u32,
    pub first_step: i32,
    pub steps_per_frame: i32,
    /// The length of the run and the degrees of freedom, for CHARMM.
    run: [i32; 5],
    pub fixed_atoms: u32,
    /// The last of these is the version.
    #[serde(skip)]
    rest: Peek<[i32; 11]>,
    #[br(args(rest[10]))]
    pub dialect: Dialect,
    /// For CHARMM, the first is 1 if each frame ends with the charges.
    pub spare: [i32; 7],
    /// CHARMM's, or 0 for X-PLOR.
    pub version: i32,
}

/// What the records x, y and z are of.
#[derive(Clone, Copy, Debug, Default, PartialEq, BinRead, BinWrite, Structure, Serialize, Deserialize)]
pub(super) enum Vector {
    #[default]
    #[brw(magic = b"CORD")]
    Position,
    #[brw(magic = b"VELD")]
    Velocity,
}

#[binrw]
#[br(import(version: i32))]
#[derive(Clone, Copy, Debug, Structure, Serialize, Deserialize)]
pub(super) enum Dialect {
    #[br(pre_assert(version == 0))]
    Xplor {
        time_step: f64,
        spare: i32,
    },
    Charmm {
        time_step: f32,
        has_cell: i32,
        has_fourth: i32,
    },
}

#[binrw]
#[derive(Debug, Structure, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Titles<M: Marker> {
    // No `Record`, since some writers have stated a wrong length here.
    #[br(temp)]
    #[bw(try_calc = M::try_from(4 + 80 * lines.len() as u64).map_err(|_| "there are too many titles"))]
    length: M,
    #[br(temp)]
    #[bw(try_calc = lines.len().try_into())]
    count: u32,
    #[br(parse_with = counted(count))]
    pub lines: Vec<Text<80>>,
    #[br(assert(closing == length, "a record of {} bytes closes with the marker {}", length, closing))]
    #[bw(map = |_| length)]
    #[serde(skip)]
    pub closing: M,
}

#[binrw]
#[br(import(header: Header, atoms: u32))]
#[derive(Debug, Codec)]
#[codec(part)]
pub(super) struct Step<M: Marker> {
    #[br(if(header.has_cell()), args(header.version))]
    #[codec(box)]
    pub cell: Option<Record<UnitCell, M>>,
    #[br(count = header.moving(atoms))]
    #[codec(table = PARTICLES)]
    points: PlanarRecords<Point, M>,
    #[br(if(header.records().has_fourth), count = header.moving(atoms))]
    #[codec(table = PARTICLES)]
    pub fourth: Option<Record<Rows<Fourth>, M>>,
    // Fixed atoms have changing charges too.
    #[br(if(header.records().has_charges), count = atoms)]
    #[codec(table = PARTICLES)]
    pub charges: Option<Record<Rows<Charge>, M>>,
}

/// The same six numbers mean one of these.
#[binrw]
#[br(import(version: i32), map = |numbers| Self::of(numbers, version))]
#[derive(Clone, Copy, Debug, Structure, Serialize, Deserialize)]
pub(super) enum UnitCell {
    /// The angles are in degrees, or are cosines.
    LengthsAndAngles(CellNumbers),
    /// The lower half of a symmetric matrix, row by row.
    Matrix(CellNumbers),
    /// Lengths and degrees that no source has stored.
    New(CellNumbers),
}

#[derive(Clone, Copy, Debug, Default, BinRead, BinWrite, FixedLayout, Serialize, Deserialize)]
#[brw()]
pub(super) struct CellNumbers {
    pub a: f64,
    pub gamma: f64,
    pub b: f64,
    pub beta: f64,
    pub alpha: f64,
    pub c: f64,
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
struct Point {
    x: f32,
    y: f32,
    z: f32,
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
pub(super) struct Fourth {
    fourth_coordinate: f32,
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
pub(super) struct Charge {
    charge: f32,
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
pub(super) struct FreeAtom {
    /// Counted from 1.
    pub number: u32,
}
