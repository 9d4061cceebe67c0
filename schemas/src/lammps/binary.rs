//! The binary dump: a header and chunks of `f64` rows, for each frame.

use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{DType, Error, Reading, Result, RowLayout, SimulationBox, Writing, options};
use serde::{Deserialize, Serialize};

use super::bounds::Bounds;
use super::columns::unnamed;
use super::{RunState, columns};
use crate::header_words::distinct;

options! {
    /// How to read a binary dump.
    pub struct BinaryReadOptions {
        /// The names of the columns between commas, for a dump of LIGGGHTS or of LAMMPS before 2020, which has none.
        columns: Option<String> = None,
    }
}

/// LAMMPS and LIGGGHTS binary dumps.
#[binrw]
#[br(import(options: BinaryReadOptions))]
#[derive(Clone, Debug, Codec)]
#[codec(name = "lammps-binary", extensions = ["lammpsbin"], repeated, signature = Header, order_from = Header)]
#[codec(quantities = super::quantities::OF_BINARY)]
#[codec(read_options = BinaryReadOptions, after_read = Self::check_rows, prepare = Self::complete)]
pub struct BinaryDump {
    #[codec(encoding)]
    header: Header,
    #[br(if(header.has_details()))]
    #[codec(skip)]
    details: Option<Details>,
    #[br(calc = details.as_ref().and_then(|details| details.time).or(Some(header.step as f64)))]
    #[bw(ignore)]
    #[codec(time)]
    time: Option<f64>,
    #[br(calc = details.as_ref().and_then(|details| RunState::of(Some(header.step), details.time, &details.units.text)))]
    #[bw(ignore)]
    #[codec(meta = "lammps")]
    state: Option<RunState>,
    #[br(calc = Some(header.bounds.to_box()))]
    #[bw(ignore)]
    #[codec(meta = "box")]
    cell: Option<SimulationBox>,
    #[br(try_calc = names_of(&header, details.as_ref(), &options))]
    #[bw(ignore)]
    #[codec(encoding, prepare = columns::unscale)]
    names: Vec<String>,
    #[br(temp)]
    #[bw(calc = 1)]
    chunk_count: u32,
    #[br(parse_with = counted(chunk_count), args(&names))]
    #[codec(table = "particles", columns = holds, recode = columns::recoding(names, &header.bounds.to_box()))]
    chunks: Vec<Chunk>,
}

/// The older layout has no magic number, so these checks are all that tells its byte order, and that it is a dump.
#[binrw]
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Header {
    #[br(temp, restore_position)]
    #[bw(ignore)]
    step_or_style: i64,
    #[br(if(step_or_style < 0))]
    style: Option<Style>,
    #[br(assert(step >= 0, "the step {} is negative", step))]
    step: i64,
    count: u64,
    // The counts in the headers of other formats read as subnormal numbers.
    #[br(assert(style.is_some() || bounds.to_box().edges[0][0] >= f64::MIN_POSITIVE, "the box has no width"))]
    bounds: Bounds,
    #[br(assert((1..1 << 16).contains(&columns), "expected 1 to 65535 columns, found {}", columns))]
    columns: u32,
}

/// A magic text comes after its negated length, where the older layout has the step.
#[derive(Clone, Copy, Debug, BinRead, BinWrite, Serialize, Deserialize)]
enum Style {
    #[brw(magic = -8_i64)]
    Atom(#[brw(magic = b"DUMPATOM")] Revision),
    #[brw(magic = -10_i64)]
    Custom(#[brw(magic = b"DUMPCUSTOM")] Revision),
}

#[derive(Clone, Copy, Debug, BinRead, BinWrite, Serialize, Deserialize)]
#[brw(magic = 1_u32)]
struct Revision(u32);

/// What revision 2 adds.
#[binrw]
#[derive(Clone, Debug, Default)]
struct Details {
    /// Empty after the first frame.
    units: Words,
    #[br(temp)]
    #[bw(calc = time.is_some().into())]
    has_time: u8,
    #[br(if(has_time != 0))]
    time: Option<f64>,
    names: Words,
}

#[binrw]
#[derive(Clone, Debug, Default)]
struct Words {
    #[br(temp)]
    #[bw(try_calc = text.len().try_into())]
    length: u32,
    #[br(parse_with = counted(length), try_map = String::from_utf8)]
    #[bw(map = String::as_bytes)]
    text: String,
}

/// The rows of one process.
#[binrw]
#[br(import(names: &[String]))]
#[derive(Clone, Debug, Codec)]
#[codec(part)]
struct Chunk {
    #[br(temp, assert(values >= 0 && (values as usize).is_multiple_of(names.len()), "{} values are no whole rows", values))]
    #[bw(try_calc = (rows.len() * rows.layout().columns().count()).try_into())]
    values: i32,
    #[br(args { count: values as usize / names.len(), layout: row(names) })]
    #[codec(table)]
    rows: Block,
}

fn row(names: &[String]) -> RowLayout {
    names.iter().fold(RowLayout::new(), |row, name| row.column(name, DType::F64, 1))
}

fn names_of(header: &Header, details: Option<&Details>, options: &BinaryReadOptions) -> Result<Vec<String>> {
    let names = match (&options.columns, details) {
        (Some(given), _) => distinct(given.split([',', ' ']).filter(|name| !name.is_empty())),
        (None, Some(details)) if !details.names.text.is_empty() => distinct(details.names.text.split_whitespace()),
        _ => unnamed(header.columns as usize),
    };
    if names.len() != header.columns as usize {
        return Err(Error::invalid(format_args!("{} names for {} columns", names.len(), header.columns)));
    }
    Ok(names)
}

fn holds((): &(), frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let id = Slot::new("id", DType::F64, 1).or_counting_from(1);
    let kind = Slot::new("type", DType::F64, 1).or_filled(1_u8);
    Ok(vec![columns::usual("lammps-binary", frame, [id, kind]).scalars(&[DType::F64])])
}

impl Header {
    fn has_details(&self) -> bool {
        matches!(self.style, Some(Style::Atom(Revision(2..)) | Style::Custom(Revision(2..))))
    }
}

impl BinaryDump {
    fn check_rows(&self, reading: &mut Reading) -> Result<()> {
        if self.names == unnamed(self.names.len()) {
            reading.warn("the dump has no names, so its columns are c0, c1, ...; the option `columns` names them");
        }
        let rows: usize = self.chunks.iter().map(|chunk| chunk.rows.len()).sum();
        if rows as u64 != self.header.count {
            let message = format!("the header counts {} particles, and the chunks hold {rows}", self.header.count);
            return Err(Error::invalid(message).in_field("chunks"));
        }
        Ok(())
    }

    fn complete(&mut self, writing: &Writing) -> Result<()> {
        let rows = &self.chunks[0].rows;
        let names = columns::as_words(rows.layout().columns(), writing)?;
        let state = self.state.take().unwrap_or_default();
        let (step, time) = state.step_and_time(self.time, writing)?;
        let header = &mut self.header;
        header.step = step;
        header.count = rows.len().try_into()?;
        header.columns = names.len().try_into()?;
        header.bounds.set(writing.box_or_bounds()?);
        let needs_details = names != unnamed(names.len()) || time.is_some() || state.units.is_some();
        if names != self.names || (needs_details && !header.has_details()) {
            header.style = Some(Style::Custom(Revision(2)));
        }
        let units = Words { text: state.units.unwrap_or_default() };
        let details = Details { units, time, names: Words { text: names.join(" ") } };
        self.details = header.has_details().then_some(details);
        Ok(())
    }
}
