//! The records before the first frame.

use codec_runtime::Marker;
use codec_runtime::prelude::*;
use serde::{Deserialize, Serialize};

use super::cell::LAST_VERSION_WITH_ANGLES;

/// What NAMD, VMD and LAMMPS write, and so what every reader takes.
const USUAL_VERSION: i32 = 24;

/// The length of the first record shows the byte order, and the size of all markers.
#[derive(Clone, Copy, BinRead)]
pub(super) enum Start {
    #[br(magic = 84_u32)]
    Short(#[expect(dead_code)] Vector),
    #[br(magic = 84_u64)]
    Long(#[expect(dead_code)] Vector),
}

/// What the records x, y and z are of.
#[derive(Clone, Copy, Debug, Default, PartialEq, BinRead, BinWrite, Serialize, Deserialize)]
pub(super) enum Vector {
    #[default]
    #[brw(magic = b"CORD")]
    Position,
    #[brw(magic = b"VELD")]
    Velocity,
}

impl Vector {
    pub(super) fn column(self) -> &'static str {
        match self {
            Self::Position => "position",
            Self::Velocity => "velocity",
        }
    }
}

/// The records that each frame has after its cell.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Records {
    pub vector: Vector,
    pub has_fourth: bool,
    pub has_charges: bool,
}

#[binrw]
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Header {
    #[serde(default)]
    vector: Vector,
    pub frames: u32,
    first_step: i32,
    steps_per_frame: i32,
    /// The length of the run and the degrees of freedom, for CHARMM.
    run: [i32; 5],
    pub fixed_atoms: u32,
    #[br(temp, restore_position, pad_before = 40)]
    #[bw(ignore)]
    version_ahead: i32,
    #[br(args(version_ahead))]
    dialect: Dialect,
    /// For CHARMM, the first is 1 if each frame ends with the charges.
    spare: [i32; 7],
    /// CHARMM's, or 0 for X-PLOR.
    pub version: i32,
}

#[binrw]
#[br(import(version: i32))]
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Dialect {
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

impl Default for Dialect {
    fn default() -> Self {
        Self::Charmm { time_step: 1.0, has_cell: 0, has_fourth: 0 }
    }
}

#[binrw]
#[derive(Debug, Serialize, Deserialize)]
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
    lines: Vec<Text<80>>,
    #[br(temp, assert(closing == length, "a record of {} bytes closes with the marker {}", length, closing))]
    #[bw(calc = length)]
    closing: M,
    #[brw(ignore)]
    #[serde(skip)]
    marker: std::marker::PhantomData<M>,
}

impl<M: Marker> Default for Titles<M> {
    fn default() -> Self {
        Self { lines: "Written by partcodec".parse().into_iter().collect(), marker: Default::default() }
    }
}

impl Header {
    pub(super) fn has_cell(&self) -> bool {
        matches!(self.dialect, Dialect::Charmm { has_cell, .. } if has_cell != 0)
    }

    pub(super) fn records(&self) -> Records {
        Records {
            vector: self.vector,
            has_fourth: matches!(self.dialect, Dialect::Charmm { has_fourth, .. } if has_fourth != 0),
            has_charges: self.version != 0 && self.spare[0] == 1,
        }
    }

    fn time_step(&self) -> f64 {
        match self.dialect {
            Dialect::Xplor { time_step, .. } => time_step,
            Dialect::Charmm { time_step, .. } => time_step.into(),
        }
    }

    /// The step times the time step, in the writer's unit. A writer that knows neither leaves them 0.
    pub(super) fn time_of(&self, frame: usize) -> f64 {
        let step = f64::from(self.first_step) + frame as f64 * f64::from(self.steps_per_frame.max(1));
        if self.time_step() == 0.0 { step } else { step * self.time_step() }
    }

    /// Makes the header that of frames which hold all atoms, and these records.
    pub(super) fn announce(&mut self, has_box: bool, records: Records) {
        let Records { vector, has_fourth, has_charges } = records;
        self.vector = vector;
        if self.spare[0] == 1 && !has_charges {
            self.spare[0] = 0;
        }
        // A source's cell of zeros is no box, and is kept all the same.
        let has_cell = has_box || self.has_cell();
        self.fixed_atoms = 0;
        self.steps_per_frame = self.steps_per_frame.max(1);
        if has_cell || has_fourth || matches!(self.dialect, Dialect::Charmm { .. }) {
            self.set_charmm(self.time_step() as f32, has_cell, has_fourth);
        }
    }

    /// For cells with angles, which the readers that go by the version would take for a matrix.
    pub(super) fn announce_angles(&mut self) {
        if self.version > LAST_VERSION_WITH_ANGLES {
            self.version = USUAL_VERSION;
        }
    }

    fn set_charmm(&mut self, time_step: f32, has_cell: bool, has_fourth: bool) {
        self.dialect = Dialect::Charmm { time_step, has_cell: has_cell.into(), has_fourth: has_fourth.into() };
        if self.version == 0 {
            self.version = USUAL_VERSION;
        }
    }

    /// Lets the first two frames set the steps, and says whether every frame so far has its own time.
    pub(super) fn admit_time(&mut self, frame: usize, time: f64) -> bool {
        let start = if frame == 0 { time } else { self.time_of(0) };
        if self.time_of(frame) != time && frame < 2 {
            self.set_steps(start, if frame == 0 { time } else { time - start });
        }
        self.time_of(0) == start && self.time_of(frame) == time
    }

    fn set_steps(&mut self, start: f64, interval: f64) {
        // Fewer frames of a DCD source keep its time step, and whole numbers are steps themselves.
        let is_whole = |unit: &f64| [start, interval].iter().all(|time| (time / unit).round() * unit == *time);
        let fits = |unit: &f64| (start.abs() + interval.abs()) / unit < i32::MAX.into();
        let units = [self.time_step(), 1.0, greatest_common_divisor(start, interval)];
        let unit = units.into_iter().filter(is_whole).find(fits).unwrap_or(interval);
        self.set_charmm(unit as f32, self.has_cell(), self.records().has_fourth);
        self.first_step = (start / unit).round() as i32;
        self.steps_per_frame = ((interval / unit).round() as i32).max(1);
    }
}

/// It is exact, since the remainder of two floats is.
fn greatest_common_divisor(a: f64, b: f64) -> f64 {
    if b == 0.0 || b.is_nan() { a.abs() } else { greatest_common_divisor(b, a % b) }
}
