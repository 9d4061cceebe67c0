//! The names of a dump's columns, and which of them are the position.

use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::{ColumnInfo, DType, Recoding, Result, SimulationBox, Writing};

use crate::header_words::{as_word, source_table};

/// The names of the axes, for each kind of coordinate from the best on: wrapped, unwrapped, and both as fractions.
const COORDINATES: [[&str; 3]; 4] = [["x", "y", "z"], ["xu", "yu", "zu"], ["xs", "ys", "zs"], ["xsu", "ysu", "zsu"]];

/// Three coordinates, or else two, as a run in two dimensions has them. They are of one kind if that is possible.
fn coordinates(names: &[String]) -> Vec<&'static str> {
    let is_there = |axis: &&str| names.iter().any(|name| name == axis);
    for axes in [3, 2] {
        if let Some(kind) = COORDINATES.iter().find(|kind| kind[..axes].iter().all(is_there)) {
            return kind[..axes].to_vec();
        }
        let best = |axis: usize| COORDINATES.iter().map(|kind| kind[axis]).find(is_there);
        if let Some(mixed) = (0..axes).map(best).collect() {
            return mixed;
        }
    }
    COORDINATES[0].to_vec()
}

#[cfg(feature = "lammps")]
pub(super) fn is_coordinate(name: &str) -> bool {
    COORDINATES.as_flattened().contains(&name)
}

fn is_fraction(coordinate: &str) -> bool {
    coordinate.contains('s')
}

/// Whether the position depends on the box.
pub(super) fn is_scaled(names: &[String]) -> bool {
    coordinates(names).into_iter().any(is_fraction)
}

/// Makes `position` of the coordinates, and keeps the order of the columns for a rewrite.
pub(super) fn recoding(names: &[String], cell: &SimulationBox) -> Recoding {
    let coordinates = coordinates(names);
    let recoding = Recoding::new().group("position", coordinates.iter().copied()).order(names);
    if !is_scaled(names) {
        return recoding;
    }
    let lengths = (0..coordinates.len()).filter(|&axis| !is_fraction(coordinates[axis]));
    recoding.fractions("position", &lengths.fold(*cell, with_length_along))
}

/// The box whose fractions give the same points, where the number for this axis is a length already.
///
/// In a tilted box that length also moves the other axes, by the fraction that it stands for.
fn with_length_along(mut cell: SimulationBox, axis: usize) -> SimulationBox {
    let edge = cell.edges[axis];
    let mut step = edge.map(|part| if part == 0.0 { 0.0 } else { part / edge[axis] });
    step[axis] = 1.0;
    for point in cell.edges.iter_mut().chain([&mut cell.origin]) {
        *point = [0, 1, 2].map(|index| point[index] - point[axis] * step[index]);
    }
    cell.edges[axis] = step;
    cell
}

/// Makes the names of a source fit for writing: the position is stored as lengths, which is exact.
pub(super) fn unscale(names: &mut Vec<String>, writing: &Writing) -> Result<()> {
    let old = coordinates(names);
    let is_unwrapped = |axis: usize| old.get(axis).unwrap_or(&old[0]).ends_with('u');
    let length = |axis: usize| COORDINATES[usize::from(is_unwrapped(axis))][axis];
    let new: Vec<&str> = (0..axes(Some(writing.frame()))).map(length).collect();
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
