//! The names of a dump's columns, and which of them are the position.

use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::{ColumnInfo, DType, Recoding, Result, SimulationBox, Writing};

use crate::header_words::{as_word, source_table};

const WRAPPED: [&str; 3] = ["x", "y", "z"];
const UNWRAPPED: [&str; 3] = ["xu", "yu", "zu"];
/// Fractions of the box.
const SCALED: [[&str; 3]; 2] = [["xs", "ys", "zs"], ["xsu", "ysu", "zsu"]];
const COORDINATES: [&[&str; 3]; 4] = [&WRAPPED, &UNWRAPPED, &SCALED[0], &SCALED[1]];

/// The first complete triple of coordinates, or else the first pair, as a run in two dimensions has it.
fn coordinates(names: &[String]) -> &'static [&'static str] {
    let mut candidates = [3, 2].into_iter().flat_map(|axes| COORDINATES.map(|kind| &kind[..axes]));
    candidates.find(|kind| kind.iter().all(|axis| names.iter().any(|name| name == axis))).unwrap_or(&WRAPPED)
}

#[cfg(feature = "lammps")]
pub(super) fn is_coordinate(name: &str) -> bool {
    COORDINATES.iter().any(|kind| kind.contains(&name))
}

fn is_scaled(coordinates: &[&str]) -> bool {
    SCALED.iter().any(|kind| kind[0] == coordinates[0])
}

/// Makes `position` of the coordinates, and keeps the order of the columns for a rewrite.
pub(super) fn recoding(names: &[String], cell: &SimulationBox) -> Recoding {
    let coordinates = coordinates(names);
    let recoding = Recoding::new().group("position", coordinates.iter().copied()).order(names);
    if is_scaled(coordinates) { recoding.fractions("position", cell) } else { recoding }
}

/// Makes the names of a source fit for writing: the position is stored as lengths, which is exact.
pub(super) fn unscale(names: &mut Vec<String>, writing: &Writing) -> Result<()> {
    let old = coordinates(names);
    let lengths = if old[0].ends_with('u') { UNWRAPPED } else { WRAPPED };
    let new = &lengths[..axes(Some(writing.frame()))];
    if old != new
        && let Some(place) = names.iter().position(|name| old.contains(&name.as_str()))
    {
        names.retain(|name| !old.contains(&name.as_str()));
        names.splice(place..place, new.iter().map(ToString::to_string));
    }
    Ok(())
}

fn axes(frame: Option<&StoredFrame>) -> usize {
    let position = source_table(frame).and_then(|table| table.info().find("position"));
    if position.is_some_and(|position| position.width == 2) { 2 } else { 3 }
}

/// What the columns of an old dump are called, which has no names.
pub(super) fn unnamed(count: usize) -> Vec<String> {
    (0..count).map(|column| format!("c{column}")).collect()
}

/// The names as a header can hold them, between blanks.
pub(super) fn as_words<'a>(columns: impl Iterator<Item = &'a ColumnInfo>, writing: &Writing) -> Result<Vec<String>> {
    columns.map(|column| as_word(&column.name, &[], writing)).collect()
}

/// A frame that comes from a dump is written with the columns that it has.
pub(super) fn is_from_dump(frame: Option<&StoredFrame>) -> bool {
    frame.is_some_and(|frame| frame.encoding.iter().any(|(key, _)| key.starts_with("lammps")))
}

/// The columns that readers of a dump look for. Those of `identity` say which particle a row is.
pub(super) fn usual(format: &str, frame: Option<&StoredFrame>, identity: impl IntoIterator<Item = Slot>) -> TableSpec {
    let table = TableSpec::new("particles");
    if is_from_dump(frame) {
        // Only a dump of the same format brings its names along, which may lack `z`.
        let has_names = frame.is_some_and(|frame| frame.encoding.iter().any(|(key, _)| key == format));
        let width = if has_names { axes(frame) } else { 3 };
        return table.slot(Slot::new("position", DType::F64, width).optional());
    }
    let velocity = ["vx", "vy", "vz"].map(|name| Slot::new(name, DType::F64, 1).optional());
    table.slots(identity).slot(Slot::new("position", DType::F64, 3)).slots(velocity)
}
