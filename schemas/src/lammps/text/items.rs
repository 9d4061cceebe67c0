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

const LOCAL: &str = "this is a `dump local`, whose entries are bonds or contacts and not particles";

#[binrw::parser(reader, endian)]
pub(super) fn in_any_order() -> BinResult<Items> {
    known_items(reader, endian, ())?.ok_or_else(|| Error::truncated("the file ends before `ITEM: ATOMS`").into())
}

/// Comments and unknown items after the last frame.
#[binrw::binread]
pub(super) struct NoMoreItems {
    #[br(temp, parse_with = known_items, assert(items.is_none()))]
    items: Option<Items>,
}

/// `None` if the file ends without one.
#[binrw::parser(reader, endian)]
fn known_items() -> BinResult<Option<Items>> {
    let mut items = Items { step: Expected(None), bounds: Expected(None), ..Items::default() };
    let mut seen: Vec<String> = Vec::new();
    loop {
        Commented::<()>::read_options(reader, endian, ())?;
        let start = reader.stream_position()?;
        let fault = |error: Error| Err(error.at_offset(start).into());
        let heading: KeyedLine<String> = match unless_eof(reader, endian, ("ITEM:",))? {
            Some(heading) => heading,
            None if seen.is_empty() => return Ok(None),
            None => return fault(Error::truncated("the file ends before `ITEM: ATOMS`")),
        };
        let words: Vec<&str> = heading.split_ascii_whitespace().collect();
        match &words[..] {
            ["UNITS", ..] => items.units = Some(value(reader)?),
            ["TIME", ..] => items.time = Some(value(reader)?),
            ["TIMESTEP", names @ ..] => items.read_step(reader, names)?,
            ["NUMBER", "OF", "ATOMS", ..] => items.count = value(reader)?,
            ["NUMBER", "OF", "ENTRIES", ..] => return fault(Error::invalid(LOCAL)),
            ["BOX", "BOUNDS", beside @ ..] => {
                let heading = BoxHeading::of(&beside.join(" "));
                let lines = BoxLines::read_options(reader, endian, (heading.kind,))?;
                items.bounds.0 = Some(BoxItem { heading, lines });
            }
            ["ATOMS", names @ ..] if seen.iter().any(|word| word == "NUMBER") => {
                return Ok(Some(Items { names: Names::of(&names.join(" ")), ..items }));
            }
            ["ATOMS", ..] => return fault(Error::invalid("no `ITEM: NUMBER OF ATOMS` comes before `ITEM: ATOMS`")),
            // A heading that ends the file may be a part of any.
            _ if peek(reader).is_none() => return fault(Error::truncated("the file ends after this heading")),
            _ => {
                skip_item(reader, &heading)?;
                continue;
            }
        }
        // This comes after the value, since a heading that is cut off can look like another.
        if seen.iter().any(|word| word == words[0]) {
            return fault(Error::invalid(format!("`ITEM: {}` comes a second time before `ITEM: ATOMS`", *heading)));
        }
        seen.push(words[0].into());
    }
}

fn skip_item(reader: &mut (impl Read + Seek), heading: &str) -> BinResult<Omitted<()>> {
    while peek(reader).is_some_and(|line| !line.starts_with("ITEM:") && !"ITEM:".starts_with(&line)) {
        next_line(reader);
    }
    Omitted::read_le_args(reader, (&format!("the unknown item {}", excerpt(heading.as_bytes())),))
}

/// The line below a heading.
fn value<T: LineValue>(reader: &mut (impl Read + Seek)) -> BinResult<KeyedLine<T>> {
    Values::read_le(reader).map(|Commented(Line(value))| KeyedLine(value))
}

impl Items {
    /// SPPARKS puts the time beside the step. Other programs put their own values there, and name them in the heading.
    fn read_step(&mut self, reader: &mut (impl Read + Seek), names: &[&str]) -> BinResult<()> {
        let KeyedLine((step, further)) = value::<(i64, String)>(reader)?;
        self.step.0 = Some(KeyedLine(step));
        if further.is_empty() {
            return Ok(());
        }
        let may_be_time = self.time.is_none() && names.last().is_none_or(|name| name.eq_ignore_ascii_case("time"));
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
