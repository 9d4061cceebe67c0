//! The `ITEM:` sections before the rows of a text dump.
//!
//! LAMMPS writes them in one order, but many programs imitate it. So they may come in any order up to `ITEM: ATOMS`,
//! and unknown items and comments may stand anywhere.

use std::collections::BTreeSet;
use std::io::SeekFrom;

use codec_runtime::binrw::BinResult;
use codec_runtime::prelude::*;
use codec_runtime::text::excerpt;
use codec_runtime::{Error, LineValue};

use super::bounds::Bounds;
use super::box_item::BoxItem;
use super::values::Values;
use crate::lines::{next_line, peek};

/// In the order in which they are written.
#[derive(Clone, Debug, Default, BinWrite)]
pub(super) struct Items {
    #[bw(args("ITEM: UNITS\n"), map = |units| units.clone().map(KeyedLine))]
    pub units: Option<String>,
    #[bw(args("ITEM: TIME\n"), map = |time| time.map(KeyedLine))]
    pub time: Option<f64>,
    #[bw(args("ITEM: TIMESTEP\n"), map = |step| step.map(KeyedLine))]
    pub step: Option<i64>,
    #[bw(args("ITEM: NUMBER OF ATOMS\n"), map = |&count| KeyedLine(count))]
    pub count: usize,
    #[bw(map = |bounds| bounds.map(BoxItem::from))]
    pub bounds: Option<Bounds>,
    #[bw(args("ITEM: ATOMS"), map = |names| KeyedLine(names.clone()))]
    pub names: Vec<String>,
    #[bw(ignore)]
    pub odd_flags: Option<String>,
    #[bw(ignore)]
    pub skipped: Skipped,
}

/// What has been passed over, as a report names it.
pub(super) type Skipped = BTreeSet<String>;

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

const ITEMS: [(Item, &str); 7] = [
    (Item::Units, "UNITS"),
    (Item::Time, "TIME"),
    (Item::Step, "TIMESTEP"),
    (Item::Count, "NUMBER OF ATOMS"),
    (Item::Entries, "NUMBER OF ENTRIES"),
    (Item::Bounds, "BOX BOUNDS"),
    (Item::Atoms, "ATOMS"),
];

/// The words after `ITEM:`.
type Heading = KeyedLine<Vec<String>>;

/// The item that these words start with, and the words after its name.
fn item_of(heading: &[String]) -> Option<(Item, &[String])> {
    ITEMS.into_iter().find_map(|(item, name)| {
        let (first, rest) = heading.split_at_checked(name.split(' ').count())?;
        first.iter().eq(name.split(' ')).then_some((item, rest))
    })
}

/// Reads the items up to the rows.
#[binrw::parser(reader, endian)]
pub(super) fn items() -> BinResult<Items> {
    let mut items = Items::default();
    let mut seen = Vec::new();
    loop {
        items.skipped.append(&mut unknown_lines(reader, endian, ())?);
        let start = reader.stream_position()?;
        let fault = |message: &str| Err(Error::invalid(message).at_offset(start).into());
        let heading = Heading::read_options(reader, endian, ("ITEM:",))?;
        let Some((item, beside)) = item_of(&heading) else { continue };
        match item {
            Item::Units => items.units = Some(Values::read_options(reader, endian, ())?.0),
            Item::Time => items.time = Some(Values::read_options(reader, endian, ())?.0),
            Item::Step => items.set_step(beside, Values::read_options(reader, endian, ())?.0),
            Item::Count => items.count = Values::read_options(reader, endian, ())?.0,
            Item::Entries => {
                return fault("this is a `dump local`, whose entries are bonds or contacts and not particles");
            }
            Item::Bounds => {
                reader.seek(SeekFrom::Start(start))?;
                let mut item = BoxItem::read_options(reader, endian, ())?;
                items.odd_flags = item.heading.odd_flags.take();
                items.bounds = Some(item.into());
            }
            Item::Atoms if seen.contains(&Item::Count) => return Ok(Items { names: beside.to_vec(), ..items }),
            Item::Atoms => return fault("no `ITEM: NUMBER OF ATOMS` comes before `ITEM: ATOMS`"),
        }
        // This comes after the value, since a heading that is cut off can look like another.
        if seen.contains(&item) {
            let skipped: String = items.skipped.iter().take(3).map(|what| format!("; skipped {what}")).collect();
            return fault(&format!("`ITEM: {}` comes a second time before `ITEM: ATOMS`{skipped}", heading.join(" ")));
        }
        seen.push(item);
    }
}

impl Items {
    /// SPPARKS puts the time beside the step. Other programs put their own values there, and name them in the heading.
    fn set_step(&mut self, names: &[String], (step, further): (i64, String)) {
        self.step = Some(step);
        let mut rest = further.as_str();
        let is_named_otherwise = names.last().is_some_and(|name| !name.eq_ignore_ascii_case("time"));
        match f64::take(&mut rest) {
            Ok(time) if rest.is_empty() && !is_named_otherwise && self.time.is_none() => self.time = Some(time),
            _ if further.is_empty() => {}
            _ => drop(self.skipped.insert("the values beside the step".into())),
        }
    }
}

/// Passes over comments, and over unknown items with their lines.
#[binrw::parser(reader)]
pub(super) fn unknown_lines() -> BinResult<Skipped> {
    let mut skipped = Skipped::new();
    let mut is_in_item = false;
    loop {
        let start = reader.stream_position()?;
        let Some(line) = next_line(reader) else { return Ok(skipped) };
        if line.starts_with('#') {
            skipped.insert("the lines that start with `#`".into());
            continue;
        }
        let is_skipped = match line.strip_prefix("ITEM:").map(str::trim_ascii_start) {
            Some(mut words) => {
                let heading = Vec::<String>::take(&mut words)?;
                // A heading that ends the file may be a part of any, which the next frame has to report as cut off.
                is_in_item = item_of(&heading).is_none() && peek(reader).is_some();
                if is_in_item {
                    skipped.insert(format!("the unknown item {}", excerpt(heading.join(" ").as_bytes())));
                }
                is_in_item
            }
            None => is_in_item && !"ITEM:".starts_with(&line),
        };
        if !is_skipped {
            reader.seek(SeekFrom::Start(start))?;
            return Ok(skipped);
        }
    }
}
