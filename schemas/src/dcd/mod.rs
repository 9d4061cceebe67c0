//! DCD, the trajectories of CHARMM, NAMD, LAMMPS and OpenMM: one header, and then the coordinates of each frame.
//!
//! ```no_run
//! let last: codec_runtime::Frame = codec_schemas::open("run.dcd")?.read(99_999)?;
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod cell;
mod header;

use binrw::Endian;
use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{ChangeKind, DType, Error, Marker, Reading, Recoding, Result, SimulationBox, Writing, options};

use self::cell::UnitCell;
use self::header::{Header, Records, Start, Titles, Vector};

const PARTICLES: &str = "particles";

options! {
    /// How to write DCD.
    pub struct WriteOptions {
        /// The default is little, or that of a DCD source.
        byte_order: Option<Endian> = None,
    }
}

/// CHARMM, NAMD and LAMMPS trajectories.
#[binrw]
#[derive(Debug, Codec)]
#[codec(name = "dcd", extensions = ["dcd"], signature = Start, order_from = Start, rows_are_particles)]
#[codec(write_options = WriteOptions, prepare = Self::choose_order)]
pub struct Dcd {
    #[br(temp, restore_position)]
    #[bw(ignore)]
    start: Start,
    #[br(args(start))]
    #[codec(frames)]
    run: Markers,
}

/// Some builds of CHARMM give a record's length in 8 bytes.
#[binrw]
#[br(import(start: Start))]
#[derive(Debug, Codec)]
#[codec(part)]
enum Markers {
    #[br(pre_assert(matches!(start, Start::Short(_))))]
    Short(Run<u32>),
    Long(Run<u64>),
}

#[binrw]
#[derive(Debug, Codec)]
#[codec(part, prepare = Self::admit_frame, after_read = Self::check_count)]
struct Run<M: Marker> {
    #[codec(encoding)]
    header: Record<Header, M>,
    #[codec(meta)]
    titles: Titles<M>,
    #[br(assert(header.fixed_atoms <= *atoms, "{} of {} atoms are fixed", header.fixed_atoms, *atoms))]
    #[codec(skip)]
    atoms: Record<u32, M>,
    #[br(temp, if(header.fixed_atoms > 0), count = *atoms - header.fixed_atoms)]
    #[bw(ignore)]
    free: Option<Record<Rows<FreeAtom>, M>>,
    #[br(temp, try_calc = free.map(|free| free.load().map(rows_of)).transpose())]
    #[bw(ignore)]
    moving: Option<Vec<usize>>,
    // The header's count is 0 or stale while a run goes on, so the size of the file decides.
    #[br(args { inner: (*header, *atoms), same_size: true, moving })]
    #[codec(frames)]
    steps: Frames<Step<M>>,
}

#[binrw]
#[br(import(header: Header, atoms: u32))]
#[derive(Debug, Codec)]
#[codec(part)]
struct Step<M: Marker> {
    #[br(calc = Some(header.time_of(frame_index())))]
    #[bw(ignore)]
    #[codec(time)]
    time: Option<f64>,
    #[br(if(header.has_cell()))]
    #[codec(encoding)]
    stored_cell: Option<Record<UnitCell, M>>,
    #[br(calc = stored_cell.as_ref().and_then(|cell| cell.to_box(header.version)))]
    #[bw(ignore)]
    #[codec(meta = "box")]
    cell: Option<SimulationBox>,
    #[br(temp, calc = if frame_index() == 0 { atoms } else { atoms - header.fixed_atoms })]
    #[bw(ignore)]
    count: u32,
    #[br(calc = header.records().vector)]
    #[bw(ignore)]
    #[codec(skip, prepare = take_vector)]
    vector: Vector,
    #[br(count = count)]
    #[codec(table = PARTICLES, columns = holds_vector)]
    #[codec(recode = Recoding::new().group(vector.column(), ["x", "y", "z"]))]
    points: PlanarRecords<Point, M>,
    #[br(if(header.records().has_fourth), count = count)]
    #[codec(table = "particles")]
    fourth: Option<Record<Rows<Fourth>, M>>,
    // Fixed atoms have changing charges too.
    #[br(if(header.records().has_charges), count = atoms)]
    #[codec(table = PARTICLES, columns = holds_charge)]
    charges: Option<Record<Rows<Charge>, M>>,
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
struct Fourth {
    fourth_coordinate: f32,
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
struct Charge {
    charge: f32,
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
struct FreeAtom {
    /// Counted from 1.
    number: u32,
}

fn rows_of(free: FreeAtomColumns) -> Vec<usize> {
    free.number.iter().map(|&number| number.wrapping_sub(1) as usize).collect()
}

/// Few programs read velocities or charges, so only a frame from such a file is written with them.
fn records_of_source(frame: Option<&StoredFrame>) -> Result<Records> {
    let Some(frame) = frame else { return Ok(Header::default().records()) };
    Ok(frame.encoding.section("dcd").get::<Header>("header")?.unwrap_or_default().records())
}

fn holds_vector(_: &(), frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let table = frame.and_then(|frame| frame.default_table().ok());
    let has_position = table.is_some_and(|table| table.info().find("position").is_some());
    let vector = if has_position { Vector::Position } else { records_of_source(frame)?.vector };
    Ok(vec![TableSpec::new(PARTICLES).slot(Slot::new(vector.column(), DType::F32, 3))])
}

fn holds_charge(_: &(), frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let charge = records_of_source(frame)?.has_charges.then(|| Slot::new("charge", DType::F32, 1).optional());
    Ok(vec![TableSpec::new(PARTICLES).slots(charge)])
}

fn take_vector(vector: &mut Vector, writing: &Writing) -> Result<()> {
    if writing.frame().default_table()?.info().columns.iter().any(|column| column.name == Vector::Velocity.column()) {
        *vector = Vector::Velocity;
    }
    Ok(())
}

impl Dcd {
    fn choose_order(&mut self, writing: &Writing<WriteOptions>) -> Result<()> {
        writing.options().byte_order.into_iter().for_each(|order| writing.set_byte_order(order));
        Ok(())
    }
}

impl<M: Marker> Run<M> {
    fn check_count(&self, reading: &mut Reading) -> Result<()> {
        let stated = self.header.frames as usize;
        if (1..stated).contains(&self.steps.len()) {
            reading.warn(format_args!("the header counts {stated} frames, and the file holds {}", self.steps.len()));
        }
        Ok(())
    }

    /// The first frame settles the header. A later one has to fit it.
    fn admit_frame(&mut self, writing: &Writing) -> Result<()> {
        let index = writing.frame_index();
        let Some(step) = self.steps.latest_mut() else { return Ok(()) };
        let records =
            Records { vector: step.vector, has_fourth: step.fourth.is_some(), has_charges: step.charges.is_some() };
        if index == 0 {
            *self.atoms = step.points.len().try_into()?;
            self.header.announce(step.cell.is_some(), records);
        }
        if records != self.header.records() {
            let message = format!("DCD has the same columns in all frames, but frame {index} differs from the first");
            return Err(Error::unsupported(message));
        }
        if step.points.len() != *self.atoms as usize {
            let counts = format!("frame {index} has {} particles and the first {}", step.points.len(), *self.atoms);
            return Err(Error::unsupported(format_args!("DCD has one count for all frames, but {counts}")));
        }
        self.header.frames = (index + 1).try_into()?;
        if step.time.is_some_and(|time| !self.header.admit_time(index, time)) {
            writing.report(ChangeKind::TimeRounded, "time", "the times to equal steps in single precision")?;
        }
        let stored = UnitCell::nearest(step.cell, step.stored_cell.as_deref(), self.header.version);
        if index == 0 && step.cell.is_some() && step.stored_cell.as_deref() != Some(&stored) {
            self.header.announce_angles();
        }
        step.stored_cell = self.header.has_cell().then_some(stored.into());
        if step.stored_cell.as_ref().and_then(|cell| cell.to_box(self.header.version)) != step.cell {
            let lost = if self.header.has_cell() { "all of the box but its lengths and angles" } else { "the box" };
            writing.report(ChangeKind::MetaDropped, "box", lost)?;
        }
        Ok(())
    }
}
