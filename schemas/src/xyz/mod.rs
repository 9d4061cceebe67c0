//! XYZ and extended XYZ: a count, a comment and a line for each particle, for each frame.
//!
//! ```
//! let text = "1\nProperties=species:S:1:pos:R:3 Time=0.5\nAr 1.0 2.0 3.0\n";
//! let frame: codec_runtime::Frame = codec_schemas::registry().open_bytes(text)?.read(0)?;
//! assert_eq!(frame.time, Some(0.5));
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod after_rows;
mod comment;
mod first_rows;
mod pairs;
mod properties;
mod quantities;

use after_rows::{AfterRows, after_rows};
use codec_runtime::format::{Slot, StoredFrame, StoredTable, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{DType, Error, Hint, Reading, Result, Setting, SimulationBox, Writing};
use comment::{Comment, Remarks};
use first_rows::{FirstRows, first_rows, species_read_back};
use properties::Properties;

use crate::header_words::{is_text, source_table};

/// XYZ and extended XYZ.
#[binrw]
#[brw(little)]
#[derive(Clone, Debug, Codec)]
#[codec(name = "xyz", extensions = ["xyz", "extxyz"], repeated, signature = Signature, prepare = Self::complete)]
#[codec(after_read = Self::omit_lines, rows_are_particles, quantities = quantities::QUANTITIES)]
pub struct Xyz {
    #[br(temp, restore_position, if(frame_index() == 0), try, assert(point.is_none(), lacks_count()))]
    #[bw(ignore)]
    point: Option<Line<([f64; 3], String)>>,
    #[br(temp)]
    #[bw(calc = Line(particles.len()))]
    count: Line<usize>,
    #[codec(skip)]
    comment: Line<Comment>,
    #[br(temp, restore_position, if(*count > 0), parse_with = first_rows, args(*count))]
    #[bw(ignore)]
    first: FirstRows,
    #[br(temp, calc = comment.properties.clone().unwrap_or_else(|| Properties::plain(&first)))]
    #[bw(ignore)]
    properties: Properties,
    #[br(args { count: *count, layout: properties.row(comment.properties.is_some()) })]
    #[codec(table, columns = holds)]
    particles: TextTable,
    #[br(parse_with = after_rows, args(&first.row))]
    #[bw(ignore)]
    #[codec(skip)]
    after_rows: AfterRows,

    // What the frame makes of the comment.
    #[br(calc = comment.time)]
    #[bw(ignore)]
    #[codec(time)]
    time: Option<f64>,
    #[br(calc = comment.cell.or(after_rows.cell))]
    #[bw(ignore)]
    #[codec(meta = "box")]
    cell: Option<SimulationBox>,
    #[br(calc = Some(comment.remarks.clone()).filter(|remarks| *remarks != Remarks::default()))]
    #[bw(ignore)]
    #[codec(meta = "xyz")]
    remarks: Option<Remarks>,
    /// The columns that are `T` and `F` in the file.
    #[br(calc = properties.logical_names())]
    #[bw(ignore)]
    #[codec(encoding)]
    logical: Vec<String>,
    #[br(calc = comment.time_key.clone())]
    #[bw(ignore)]
    #[codec(encoding)]
    time_key: Option<String>,
}

/// A count above rows of numbers could be any table, so it takes a key of the extended format, or a species.
#[binrw::binread]
#[br(assert(is_extended || first_row.is_some_and(|Line((species, ..))| is_text(&species))))]
struct Signature {
    #[br(temp)]
    _count: Line<usize>,
    #[br(temp, map = |comment: Line<String>| comment.contains("Properties=") || comment.contains("Lattice="))]
    is_extended: bool,
    #[br(temp, try)]
    first_row: Option<Line<(String, [f64; 3], String)>>,
}

/// Scanners give their lists of points this extension too.
fn lacks_count() -> Error {
    let hint = Hint::new("a list of points is read with {}", [Setting::ThisInputFormat("csv")]);
    Error::invalid("expected a count, found a row of numbers").at_line(1).suggest(hint)
}

fn holds((): &(), frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    // Many readers take the first field for the species, whatever the comment says. `X` is no element.
    let species = Slot::new("species", DType::I64, 1).or_types(&[DType::F64]).or_labelled("X").or_named("element");
    let mut table = TableSpec::new("particles").slots([species, Slot::new("position", DType::F64, 3)]);
    if let Some(source) = source_table(frame) {
        table = table.slots(beyond_integers(source)?);
    }
    Ok(vec![table.vectors(&[DType::I64, DType::F64], usize::MAX).labels()])
}

/// An integer is read as `i64`, so the columns that have greater ones are written as reals.
fn beyond_integers(table: &StoredTable) -> Result<Vec<Slot>> {
    let mut slots = Vec::new();
    for column in table.info().columns.iter().filter(|column| column.dtype == DType::U64) {
        if table.bounds(&column.name)?.iter().any(|&[_, greatest]| greatest >= i64::MAX as f64) {
            slots.push(Slot::new(&column.name, DType::F64, column.width));
        }
    }
    Ok(slots)
}

impl Xyz {
    fn omit_lines(&self, reading: &mut Reading) -> Result<()> {
        let has_second_box = self.after_rows.cell.is_some_and(|cell| Some(cell) != self.cell);
        if self.after_rows.has_skipped_lines || has_second_box {
            reading.omit("the lines after the rows of a frame");
        }
        Ok(())
    }

    fn complete(&mut self, writing: &Writing) -> Result<()> {
        let properties = Properties::of(&mut self.particles, &self.logical, writing)?;
        let remarks = self.remarks.take().unwrap_or_default();
        let time_key = self.time_key.take();
        *self.comment = Comment { properties: Some(properties), cell: self.cell, time: self.time, time_key, remarks };
        if self.comment.fits_a_plain_file() && species_read_back(writing.frame())? {
            self.comment.properties = None;
        }
        Ok(())
    }
}
