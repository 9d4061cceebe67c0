//! Which records the frames have. The header says it once for all of them.

use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{DType, Error, Marker, Recoding, Result, Writing};

use super::cell::LAST_VERSION_WITH_ANGLES;
use super::layout::{Dialect, FreeAtom, Header, Run, Titles, UnitCell, Vector};

/// A table that is named by a constant has the columns that [`holds`] gives it, and not those of its row structs.
pub(super) const PARTICLES: &str = "particles";
/// What NAMD, VMD and LAMMPS write, and so what every reader takes.
const USUAL_VERSION: i32 = 24;

/// The records that each frame has after its cell.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Records {
    vector: Vector,
    pub has_fourth: bool,
    pub has_charges: bool,
}

/// Few programs read velocities or charges, so only a frame from such a file is written with them.
pub(super) fn holds((): &(), frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let header = frame.map(|frame| frame.encoding.section("dcd").get::<Header>("header")).transpose()?;
    let source = header.flatten().unwrap_or_default().records();
    let vector = if frame.is_some_and(has_position) { Vector::Position } else { source.vector };
    let optional = |name| Slot::new(name, DType::F32, 1).optional();
    let table =
        TableSpec::new(PARTICLES).slots([Slot::new(vector.columns()[0], DType::F32, 3), optional("fourth_coordinate")]);
    Ok(vec![table.slots(source.has_charges.then(|| optional("charge")))])
}

fn has_position(frame: &StoredFrame) -> bool {
    frame.default_table().is_ok_and(|table| table.info().find("position").is_some())
}

pub(super) fn moving_rows(free: Option<&Rows<FreeAtom>>) -> Result<Option<Vec<usize>>> {
    let Some(free) = free else { return Ok(None) };
    Ok(Some(free.load()?.number.iter().map(|&number| number.wrapping_sub(1) as usize).collect()))
}

impl Vector {
    /// Its own column, and the other.
    fn columns(self) -> [&'static str; 2] {
        match self {
            Self::Position => ["position", "velocity"],
            Self::Velocity => ["velocity", "position"],
        }
    }

    /// Reading makes its own column of the coordinates. Writing takes apart whichever of the two the frame has.
    pub(super) fn recoding(self) -> Recoding {
        self.columns().into_iter().fold(Recoding::new(), |recoding, column| recoding.group(column, ["x", "y", "z"]))
    }
}

impl<M: Marker> Run<M> {
    /// The first frame settles them. A later one has to fit.
    pub(super) fn settle_records(&mut self, writing: &Writing) -> Result<()> {
        let index = writing.frame_index();
        let Some(step) = self.steps.latest_mut() else { return Ok(()) };
        let vector = if has_position(writing.frame()) { Vector::Position } else { Vector::Velocity };
        let records = Records { vector, has_fourth: step.fourth.is_some(), has_charges: step.charges.is_some() };
        if index == 0 {
            self.header.announce(step.cell.as_deref(), records);
        }
        if records != self.header.records() {
            let message = format!("DCD has the same columns in all frames, but frame {index} differs from the first");
            return Err(Error::unsupported(message));
        }
        // A cell of zeros is no box.
        step.cell = self.header.has_cell().then(|| step.cell.take().unwrap_or_default());
        Ok(())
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

    /// The atoms that the frame which is being read has coordinates for.
    pub(super) fn moving(&self, atoms: u32) -> u32 {
        if frame_index() == 0 { atoms } else { atoms - self.fixed_atoms }
    }

    pub(super) fn time_step(&self) -> f64 {
        match self.dialect {
            Dialect::Xplor { time_step, .. } => time_step,
            Dialect::Charmm { time_step, .. } => time_step.into(),
        }
    }

    fn announce(&mut self, cell: Option<&UnitCell>, Records { vector, has_fourth, has_charges }: Records) {
        self.vector = vector;
        self.fixed_atoms = 0;
        self.steps_per_frame = self.steps_per_frame.max(1);
        if self.spare[0] == 1 && !has_charges {
            self.spare[0] = 0;
        }
        // Readers that go by the version would take the angles for a matrix.
        if matches!(cell, Some(UnitCell::New(_))) && self.version > LAST_VERSION_WITH_ANGLES {
            self.version = USUAL_VERSION;
        }
        let has_cell = cell.is_some() || self.has_cell();
        if has_cell || has_fourth || matches!(self.dialect, Dialect::Charmm { .. }) {
            self.set_charmm(self.time_step() as f32, has_cell, has_fourth);
        }
    }

    pub(super) fn set_charmm(&mut self, time_step: f32, has_cell: bool, has_fourth: bool) {
        self.dialect = Dialect::Charmm { time_step, has_cell: has_cell.into(), has_fourth: has_fourth.into() };
        if self.version == 0 {
            self.version = USUAL_VERSION;
        }
    }
}

impl Default for Dialect {
    fn default() -> Self {
        Self::Charmm { time_step: 1.0, has_cell: 0, has_fourth: 0 }
    }
}

impl<M: Marker> Default for Titles<M> {
    fn default() -> Self {
        Self { lines: "Written by partcodec".parse().into_iter().collect(), closing: M::default() }
    }
}
