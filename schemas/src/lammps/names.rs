//! The names of a dump's columns, and which of them are the position.

use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::view::Stores;
use codec_runtime::{ColumnInfo, DType, Recoding, Result, SimulationBox, Structure};
use serde::{Deserialize, Deserializer, Serialize};

use crate::header_words::{distinct, source_table, word_of};

/// A word for each column.
#[derive(Clone, Debug, Default, PartialEq, Structure, Serialize, Deserialize)]
pub(super) struct Names(#[serde(deserialize_with = "with_lengths")] pub Vec<String>);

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

impl Names {
    pub(super) fn of(words: &str) -> Self {
        Self(distinct(words.split_ascii_whitespace()))
    }

    /// For an old dump, which has no names.
    pub(super) fn numbered(count: usize) -> Self {
        Self((0..count).map(|column| format!("c{column}")).collect())
    }

    /// Whether the position depends on the box.
    #[cfg(feature = "lammps")]
    pub(super) fn is_scaled(&self) -> bool {
        coordinates(&self.0).into_iter().any(is_fraction)
    }

    /// Makes `position` of the coordinates, and keeps the order of the columns for a rewrite.
    pub(super) fn recoding(&self, bounds: &impl Stores<SimulationBox>) -> Recoding {
        let coordinates = coordinates(&self.0);
        let recoding = Recoding::new().group("position", coordinates.iter().copied()).order(&self.0);
        let recoding = recoding.unwrapped_as(COORDINATES[1]);
        if !coordinates.iter().copied().any(is_fraction) {
            return recoding;
        }
        let lengths = (0..coordinates.len()).filter(|&axis| !is_fraction(coordinates[axis]));
        recoding.fractions("position", &lengths.fold(bounds.get().unwrap_or_default(), with_length_along))
    }
}

impl Stores<Vec<ColumnInfo>> for Names {
    fn get(&self) -> Option<Vec<ColumnInfo>> {
        Some(self.0.iter().map(|name| ColumnInfo::new(name, DType::F64, 1)).collect())
    }

    fn set(&mut self, columns: Vec<ColumnInfo>) -> Result<()> {
        let words: Vec<String> = columns.iter().map(|column| word_of(&column.name, &[])).collect();
        *self = Self::of(&words.join(" "));
        Ok(())
    }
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

/// A writer keeps the source's names, but has a place for three lengths, which hold a position exactly.
fn with_lengths<'de, D: Deserializer<'de>>(source: D) -> Result<Vec<String>, D::Error> {
    let mut names = Vec::<String>::deserialize(source)?;
    let old = coordinates(&names);
    let is_unwrapped = |axis: usize| old.get(axis).unwrap_or(&old[0]).ends_with('u');
    let new = [0, 1, 2].map(|axis| COORDINATES[usize::from(is_unwrapped(axis))][axis]);
    if !new.starts_with(&old)
        && let Some(place) = names.iter().position(|name| old.contains(&name.as_str()))
    {
        names.retain(|name| !old.contains(&name.as_str()));
        names.splice(place..place, new.map(String::from));
    } else if let Some(place) = names.iter().position(|name| old.len() == 2 && name == new[1]) {
        names.insert(place + 1, new[2].into());
    }
    Ok(names)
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
        let position = source_table(frame).and_then(|table| table.info().find("position"));
        let width = if has_names && position.is_some_and(|position| position.width == 2) { 2 } else { 3 };
        return table.slot(Slot::new("position", DType::F64, width).optional());
    }
    let velocity = ["vx", "vy", "vz"].map(|name| Slot::new(name, DType::F64, 1).optional());
    table.slots(identity).slot(Slot::new("position", DType::F64, 3)).slots(velocity)
}
