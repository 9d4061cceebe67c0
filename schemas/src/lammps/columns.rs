//! The names of a dump's columns, and which of them are the position.

use std::collections::HashSet;

use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::{ChangeKind, DType, Recoding, Result, SimulationBox, Writing};

const WRAPPED: [&str; 3] = ["x", "y", "z"];
const UNWRAPPED: [&str; 3] = ["xu", "yu", "zu"];
/// Fractions of the box.
const SCALED: [[&str; 3]; 2] = [["xs", "ys", "zs"], ["xsu", "ysu", "zsu"]];

/// The first complete triple of coordinates, or else the first pair, as a run in two dimensions has it.
fn coordinates(names: &[String]) -> &'static [&'static str] {
    let kinds = [&WRAPPED, &UNWRAPPED, &SCALED[0], &SCALED[1]];
    let mut candidates = [3, 2].into_iter().flat_map(|axes| kinds.map(|kind| &kind[..axes]));
    candidates.find(|kind| kind.iter().all(|axis| names.iter().any(|name| name == axis))).unwrap_or(&WRAPPED)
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

/// Makes the names of a source fit for writing: the position is stored as three lengths, which is exact.
pub(super) fn unscale(names: &mut Vec<String>) {
    let coordinates = coordinates(names);
    if coordinates.len() == 3 && !is_scaled(coordinates) {
        return;
    }
    let Some(place) = names.iter().position(|name| coordinates.contains(&name.as_str())) else { return };
    names.retain(|name| !coordinates.contains(&name.as_str()));
    let is_unwrapped = coordinates[0].ends_with('u');
    names.splice(place..place, if is_unwrapped { UNWRAPPED } else { WRAPPED }.map(String::from));
}

/// A name that recurs, as in `id type type`, gets a number: `type_2`.
pub(super) fn distinct<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut taken = HashSet::new();
    let mut repeats = 1;
    let mut distinct = Vec::new();
    for name in names {
        let mut candidate = name.to_owned();
        while !taken.insert(candidate.clone()) {
            repeats += 1;
            candidate = format!("{name}_{repeats}");
        }
        distinct.push(candidate);
    }
    distinct
}

/// The name as a header can hold it, between blanks.
pub(super) fn as_word(name: &str, writing: &Writing) -> Result<String> {
    let is_separator = |letter: char| letter.is_whitespace() || letter.is_control();
    let word = if name.is_empty() { "_".into() } else { name.replace(is_separator, "_") };
    if word != name {
        writing.report(ChangeKind::Renamed, name, format_args!("`{name}` to `{word}`"))?;
    }
    Ok(word)
}

/// The columns that readers of a dump look for. `whole` is the type of ids.
pub(super) fn usual(frame: Option<&StoredFrame>, whole: DType) -> TableSpec {
    let table = TableSpec::new("particles");
    let position = Slot::new("position", DType::F64, 3);
    // A dump that LAMMPS wrote is written with the columns that it has.
    if frame.is_some_and(|frame| frame.encoding.iter().any(|(key, _)| key.starts_with("lammps"))) {
        return table.slot(position.optional());
    }
    let identity = [Slot::new("id", whole, 1).or_counting_from(1), Slot::new("type", whole, 1).or_filled(1_u8)];
    let velocity = ["vx", "vy", "vz"].map(|name| Slot::new(name, DType::F64, 1).optional());
    table.slots(identity).slot(position).slots(velocity)
}
