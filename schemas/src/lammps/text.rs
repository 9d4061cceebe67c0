//! The text dump: a few `ITEM:` sections and a line for each particle, for each frame.

use codec_runtime::prelude::*;
use codec_runtime::{Reading, Result, SimulationBox, Writing};

use super::bounds::Bounds;
use super::items::{Items, Skipped, items, unknown_lines};
use super::text_columns::{holds, row};
use super::values::Values;
use super::{RunState, columns};
use crate::header_words::distinct;

/// LAMMPS and LIGGGHTS text dumps.
#[binrw]
#[brw(little)]
#[derive(Clone, Debug, Codec)]
#[codec(name = "lammps", extensions = ["lammpstrj", "dump", "liggghts"], repeated, signature = AnyItem)]
#[codec(quantities = super::quantities::OF_TEXT)]
#[codec(after_read = Self::warn, prepare = Self::complete)]
pub struct TextDump {
    #[br(parse_with = items)]
    #[codec(skip)]
    items: Items,
    /// It shows which columns are text.
    #[br(temp, restore_position, if(items.count > 0), parse_with = unless_eof)]
    #[bw(ignore)]
    first_row: Option<Values<Vec<String>>>,
    #[br(calc = names_of(&items.names, words_of(&first_row)))]
    #[br(assert(items.bounds.is_some() || !columns::is_scaled(&names), "scaled coordinates need `ITEM: BOX BOUNDS`"))]
    #[bw(ignore)]
    #[codec(encoding, prepare = columns::unscale)]
    names: Vec<String>,
    #[br(calc = items.bounds.unwrap_or_default())]
    #[bw(ignore)]
    #[codec(encoding)]
    bounds: Bounds,
    #[br(args { count: items.count, layout: row(&names, words_of(&first_row)), always_ended: true })]
    #[codec(table, columns = holds, recode = columns::recoding(names, &bounds.to_box()))]
    particles: TextTable,
    #[br(parse_with = unknown_lines)]
    #[bw(ignore)]
    #[codec(skip)]
    after_rows: Skipped,

    // What the frame makes of the header.
    #[br(calc = items.time.or(items.step.map(|step| step as f64)))]
    #[bw(ignore)]
    #[codec(time)]
    time: Option<f64>,
    #[br(calc = RunState::of(items.step, items.time, items.units.as_deref().unwrap_or("")))]
    #[bw(ignore)]
    #[codec(meta = "lammps")]
    state: Option<RunState>,
    #[br(calc = items.bounds.map(Bounds::to_box))]
    #[bw(ignore)]
    #[codec(meta = "box")]
    cell: Option<SimulationBox>,
}

#[binrw::binread]
struct AnyItem {
    #[br(temp, assert(matches!(&line, Values((word, _)) if word.starts_with("ITEM:"))))]
    line: Values<(String, String)>,
}

fn words_of(row: &Option<Values<Vec<String>>>) -> &[String] {
    row.as_ref().map_or(&[], |row| &row.0)
}

fn names_of(heading: &[String], first_row: &[String]) -> Vec<String> {
    if heading.is_empty() { columns::unnamed(first_row.len()) } else { distinct(heading.iter().map(String::as_str)) }
}

impl TextDump {
    fn warn(&self, reading: &mut Reading) -> Result<()> {
        if self.items.names.is_empty() && !self.names.is_empty() {
            reading.warn("`ITEM: ATOMS` names no columns, so they are c0, c1, ...");
        }
        if let Some(flags) = &self.items.odd_flags {
            let rule = "an axis is periodic if its flag is missing or starts with `p`";
            reading.warn(format_args!("the boundary flags `{flags}` are not those of LAMMPS; {rule}"));
        }
        for what in self.items.skipped.union(&self.after_rows) {
            reading.omit(what);
        }
        Ok(())
    }

    fn complete(&mut self, writing: &Writing) -> Result<()> {
        let state = self.state.take().unwrap_or_default();
        let (step, time) = state.step_and_time(self.time, writing)?;
        self.bounds.set(writing.box_or_bounds()?);
        self.items = Items {
            units: state.units,
            time,
            step: Some(step),
            count: self.particles.len(),
            bounds: Some(self.bounds),
            names: columns::as_words(self.particles.columns().iter(), writing)?,
            ..Items::default()
        };
        Ok(())
    }
}
