//! What the header of a binary dump means, and which of its layouts is written.

use codec_runtime::binrw::BinResult;
use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::view::Stores;
use codec_runtime::{ColumnInfo, DType, Error, Reading, Result};

use super::BinaryReadOptions;
use super::layout::{BinaryDump, Header, Revision, Start, Style, Words};
use crate::lammps::RunState;
use crate::lammps::bounds::Bounds;
use crate::lammps::names::{Names, usual};

impl Start {
    pub(super) fn has_details(&self) -> bool {
        matches!(self.style, Some(Style::Atom(Revision(2..)) | Style::Custom(Revision(2..))))
    }
}

impl Bounds {
    /// The counts in the headers of other formats read as subnormal numbers.
    pub(super) fn has_width(&self) -> bool {
        self.get().is_some_and(|cell| cell.edges[0][0] >= f64::MIN_POSITIVE)
    }
}

/// The option goes before the names that the file stores.
#[binrw::parser(reader, endian)]
pub(super) fn names_or_numbers(start: &Start, options: &BinaryReadOptions) -> BinResult<Names> {
    let stored = if start.has_details() { Words::read_options(reader, endian, ())?.text } else { String::new() };
    let names = match &options.columns {
        Some(given) => Names::of(&given.replace(',', " ")),
        None if stored.is_empty() => Names::numbered(start.columns as usize),
        None => Names::of(&stored),
    };
    if names.0.len() != start.columns as usize {
        let error = Error::invalid(format_args!("{} names for {} columns", names.0.len(), start.columns));
        return Err(error.at_offset(reader.stream_position()?).into());
    }
    Ok(names)
}

impl Header {
    fn has_names(&self) -> bool {
        self.names.0.iter().enumerate().any(|(column, name)| *name != format!("c{column}"))
    }
}

impl Stores<Vec<ColumnInfo>> for Header {
    fn get(&self) -> Option<Vec<ColumnInfo>> {
        self.names.get()
    }

    /// The source's style stays, if it has these columns and a place for all else.
    fn set(&mut self, columns: Vec<ColumnInfo>) -> Result<()> {
        let of_source = self.names.clone();
        self.start.columns = columns.len().try_into()?;
        self.names.set(columns)?;
        let needs_details = self.has_names() || self.details.time.is_some() || !self.details.units.text.is_empty();
        if self.names != of_source || (needs_details && !self.start.has_details()) {
            self.start.style = Some(Style::Custom(Revision(2)));
        }
        Ok(())
    }
}

impl Stores<RunState> for Header {
    fn get(&self) -> Option<RunState> {
        RunState::of(Some(self.start.step), self.details.time.is_some(), &self.details.units.text)
    }

    fn set(&mut self, state: RunState) -> Result<()> {
        self.details.units.text = state.units.unwrap_or_default();
        Ok(())
    }
}

pub(super) fn holds((): &(), frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let id = Slot::new("id", DType::F64, 1).or_counting_from(1);
    let kind = Slot::new("type", DType::F64, 1).or_filled(1_u8);
    Ok(vec![usual("lammps-binary", frame, [id, kind]).scalars(&[DType::F64])])
}

impl BinaryDump {
    pub(super) fn warn_of_numbers(&self, reading: &mut Reading) -> Result<()> {
        if !self.header.has_names() {
            reading.warn("the dump has no names, so its columns are c0, c1, ...; the option `columns` names them");
        }
        Ok(())
    }
}
