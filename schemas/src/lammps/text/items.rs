//! How the `ITEM:` sections are read.
//!
//! LAMMPS writes them in one order, but many programs imitate it. So they may come in any order up to `ITEM: ATOMS`,
//! and unknown items and comments may stand anywhere.

use std::io::{Read, Seek};

use codec_runtime::binrw::BinResult;
use codec_runtime::prelude::*;
use codec_runtime::text::excerpt;
use codec_runtime::view::{Expected, Stores};
use codec_runtime::{Error, LineValue, Reading, Result};

use super::layout::{BoxHeading, BoxItem, BoxLines, Items, TextDump, Values};
use crate::lammps::RunState;
use crate::lammps::names::Names;
use crate::lines::{next_line, peek};

#[derive(Clone, Copy, PartialEq)]
enum Item {
    Units,
    Time,
    Step,
    Count,
    Entries,
    Bounds,
    Atoms,
}

const ITEMS: [(Item, &[&str]); 7] = [
    (Item::Units, &["UNITS"]),
    (Item::Time, &["TIME"]),
    (Item::Step, &["TIMESTEP"]),
    (Item::Count, &["NUMBER", "OF", "ATOMS"]),
    (Item::Entries, &["NUMBER", "OF", "ENTRIES"]),
    (Item::Bounds, &["BOX", "BOUNDS"]),
    (Item::Atoms, &["ATOMS"]),
];

/// The line that starts a known item.
struct Heading {
    offset: u64,
    item: Item,
    name: &'static [&'static str],
    /// The words after the name.
    beside: String,
}

/// Passes over comments and unknown items. `None` if the file ends with them.
#[binrw::parser(reader, endian)]
fn next_heading() -> BinResult<Option<Heading>> {
    loop {
        Commented::<()>::read_options(reader, endian, ())?;
        let offset = reader.stream_position()?;
        let Some(KeyedLine::<String>(line)) = unless_eof(reader, endian, ("ITEM:",))? else { return Ok(None) };
        let words: Vec<&str> = line.split_ascii_whitespace().collect();
        if let Some(&(item, name)) = ITEMS.iter().find(|(_, name)| words.starts_with(name)) {
            return Ok(Some(Heading { offset, item, name, beside: words[name.len()..].join(" ") }));
        }
        let unknown = excerpt(line.as_bytes());
        // A heading that ends the file may be a part of any.
        if peek(reader).is_none() {
            let error = Error::truncated(format!("the file ends after the heading {unknown}"));
            return Err(error.at_offset(offset).into());
        }
        while peek(reader).is_some_and(|line| !line.starts_with("ITEM:") && !"ITEM:".starts_with(&line)) {
            next_line(reader);
        }
        Omitted::<()>::read_options(reader, endian, (&format!("the unknown item {unknown}"),))?;
    }
}

/// Comments and unknown items after the last frame.
#[binrw::binread]
pub(super) struct NoMoreItems {
    #[br(temp, parse_with = next_heading, assert(next.is_none()))]
    next: Option<Heading>,
}

#[binrw::parser(reader, endian)]
pub(super) fn in_any_order() -> BinResult<Items> {
    let mut items = Items { step: Expected(None), bounds: Expected(None), ..Items::default() };
    let mut seen = Vec::new();
    while let Some(Heading { offset, item, name, beside }) = next_heading(reader, endian, ())? {
        let fault = |message: &str| Err(Error::invalid(message).at_offset(offset).into());
        match item {
            Item::Units => items.units = Some(value(reader)?),
            Item::Time => items.time = Some(value(reader)?),
            Item::Step => items.read_step(reader, &beside)?,
            Item::Count => items.count = value(reader)?,
            Item::Entries => {
                return fault("this is a `dump local`, whose entries are bonds or contacts and not particles");
            }
            Item::Bounds => {
                let heading = BoxHeading::of(&beside);
                let lines = BoxLines::read_options(reader, endian, (heading.kind,))?;
                items.bounds.0 = Some(BoxItem { heading, lines });
            }
            Item::Atoms if seen.contains(&Item::Count) => return Ok(Items { names: Names::of(&beside), ..items }),
            Item::Atoms => return fault("no `ITEM: NUMBER OF ATOMS` comes before `ITEM: ATOMS`"),
        }
        // This comes after the value, since a heading that is cut off can look like another.
        if seen.contains(&item) {
            return fault(&format!("`ITEM: {}` comes a second time before `ITEM: ATOMS`", name.join(" ")));
        }
        seen.push(item);
    }
    Err(Error::truncated("the file ends before `ITEM: ATOMS`").at_offset(reader.stream_position()?).into())
}

/// The line below a heading.
fn value<T: LineValue>(reader: &mut (impl Read + Seek)) -> BinResult<KeyedLine<T>> {
    Values::read_le(reader).map(|Commented(Line(value))| KeyedLine(value))
}

impl Items {
    /// SPPARKS puts the time beside the step. Other programs put their own values there, and name them in the heading.
    fn read_step(&mut self, reader: &mut (impl Read + Seek), names: &str) -> BinResult<()> {
        let KeyedLine((step, further)) = value::<(i64, String)>(reader)?;
        self.step.0 = Some(KeyedLine(step));
        if further.is_empty() {
            return Ok(());
        }
        let last_name = names.split_whitespace().last().unwrap_or("time");
        let may_be_time = self.time.is_none() && last_name.eq_ignore_ascii_case("time");
        let mut rest = further.as_str();
        match f64::take(&mut rest) {
            Ok(time) if may_be_time && rest.is_empty() => self.time = Some(KeyedLine(time)),
            _ => _ = Omitted::<()>::read_le_args(reader, ("the values beside the step",))?,
        }
        Ok(())
    }
}

impl Stores<RunState> for Items {
    fn get(&self) -> Option<RunState> {
        let units = self.units.as_ref().map_or("", |units| units);
        RunState::of(self.step.0.map(|step| *step), self.time.is_some(), units)
    }

    fn set(&mut self, state: RunState) -> Result<()> {
        self.units = state.units.map(KeyedLine);
        Ok(())
    }
}

impl TextDump {
    pub(super) fn warn_of_guesses(&self, reading: &mut Reading) -> Result<()> {
        if self.items.names.0.is_empty() && !self.particles.columns().is_empty() {
            reading.warn("`ITEM: ATOMS` names no columns, so they are c0, c1, ...");
        }
        if let Some(bounds) = self.items.bounds.0.as_ref().filter(|bounds| !bounds.heading.is_usual()) {
            let flags = bounds.heading.flags.join(" ");
            let rule = "an axis is periodic if its flag is missing or starts with `p`";
            reading.warn(format_args!("the boundary flags `{flags}` are not those of LAMMPS; {rule}"));
        }
        Ok(())
    }
}
