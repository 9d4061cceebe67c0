//! The text dump: a few `ITEM:` sections and a line for each particle, for each frame.

use codec_runtime::prelude::*;
use codec_runtime::{Reading, Result, SimulationBox, Writing};

use super::bounds::Bounds;
use super::box_item::BoxItem;
use super::text_columns::{holds, row};
use super::{RunState, columns};
use crate::header_words::distinct;

/// LAMMPS and LIGGGHTS text dumps.
#[binrw]
#[brw(little)]
#[derive(Clone, Debug, Codec)]
#[codec(name = "lammps", extensions = ["lammpstrj", "dump", "liggghts"], repeated, signature = AnyItem)]
#[codec(after_read = Self::warn_of_missing_names, prepare = Self::complete)]
pub struct TextDump {
    #[brw(args("ITEM: UNITS\n"))]
    #[br(parse_with = KeyedLine::optional)]
    #[codec(skip)]
    units: Option<KeyedLine<String>>,
    #[brw(args("ITEM: TIME\n"))]
    #[br(parse_with = KeyedLine::optional)]
    #[codec(skip)]
    elapsed: Option<KeyedLine<f64>>,
    #[brw(args("ITEM: TIMESTEP\n"))]
    #[codec(skip)]
    step: KeyedLine<i64>,
    #[br(temp, args("ITEM: NUMBER OF ENTRIES\n"), parse_with = KeyedLine::optional)]
    #[br(assert(entries.is_none(), "this is a `dump local`, whose entries are bonds or contacts and not particles"))]
    #[bw(ignore)]
    entries: Option<KeyedLine<usize>>,
    #[brw(args("ITEM: NUMBER OF ATOMS\n"))]
    #[bw(map = |_| KeyedLine(particles.len()))]
    #[codec(skip)]
    count: KeyedLine<usize>,
    #[br(map = BoxItem::into)]
    #[bw(map = |&bounds| BoxItem::from(bounds))]
    #[codec(encoding)]
    bounds: Bounds,
    #[brw(args("ITEM: ATOMS"))]
    #[codec(skip)]
    heading: KeyedLine<Vec<String>>,
    /// It shows which columns are text.
    #[br(temp, restore_position, if(*count > 0), parse_with = unless_eof)]
    #[bw(ignore)]
    first_row: Option<Line<Vec<String>>>,
    #[br(calc = names_of(&heading, words_of(&first_row)))]
    #[bw(ignore)]
    #[codec(encoding, prepare = columns::unscale)]
    names: Vec<String>,
    #[br(args { count: *count, layout: row(&names, words_of(&first_row)), always_ended: true })]
    #[codec(table, columns = holds, recode = columns::recoding(names, &bounds.to_box()))]
    particles: TextTable,

    // What the frame makes of the header.
    #[br(calc = elapsed.as_deref().copied().or(Some(*step as f64)))]
    #[bw(ignore)]
    #[codec(time)]
    time: Option<f64>,
    #[br(calc = RunState::of(*step, elapsed.as_deref().copied(), units.as_ref().map_or("", |units| units)))]
    #[bw(ignore)]
    #[codec(meta = "lammps")]
    state: Option<RunState>,
    #[br(calc = Some(bounds.to_box()))]
    #[bw(ignore)]
    #[codec(meta = "box")]
    cell: Option<SimulationBox>,
}

#[derive(BinRead)]
struct AnyItem(
    #[br(args("ITEM:"))]
    #[expect(dead_code, reason = "it only has to parse")]
    KeyedLine<String>,
);

fn words_of(row: &Option<Line<Vec<String>>>) -> &[String] {
    row.as_ref().map_or(&[], |row| row)
}

fn names_of(heading: &[String], first_row: &[String]) -> Vec<String> {
    if heading.is_empty() { columns::unnamed(first_row.len()) } else { distinct(heading.iter().map(String::as_str)) }
}

impl TextDump {
    fn warn_of_missing_names(&self, reading: &mut Reading) -> Result<()> {
        if self.heading.is_empty() && !self.names.is_empty() {
            reading.warn("`ITEM: ATOMS` names no columns, so they are c0, c1, ...");
        }
        Ok(())
    }

    fn complete(&mut self, writing: &Writing) -> Result<()> {
        let state = self.state.take().unwrap_or_default();
        let (step, elapsed) = state.step_and_time(self.time, writing)?;
        self.units = state.units.map(KeyedLine);
        self.elapsed = elapsed.map(KeyedLine);
        self.step = KeyedLine(step);
        self.bounds.set(writing.box_or_bounds()?);
        self.heading = KeyedLine(columns::as_words(self.particles.columns().iter(), writing)?);
        Ok(())
    }
}
