//! Which tables and columns of a frame are written, and in which precision.

use codec_runtime::format::{Slot, StoredFrame, StoredTable, TableSpec};
use codec_runtime::{DType, Record, Result};

use super::shape::{KINDS, Kind, NEEDED, OF_SNAPSHOT, OF_START};
use super::{Header, Label, NAME, SnapFormat, TABLES, WriteOptions};

pub(super) fn is_labelled(options: &WriteOptions, frame: &StoredFrame) -> Result<bool> {
    let source: Option<Option<Record<Label>>> = frame.encoding.section(NAME).get("label")?;
    Ok(options.snap_format.map_or(!matches!(source, Some(None)), |format| format == SnapFormat::Labelled))
}

/// The header's masses, for the types whose particles all still have theirs.
pub(super) fn shared_masses(frame: &StoredFrame) -> Result<[f64; 6]> {
    let mut masses = frame.meta.section(NAME).get::<Header>("header")?.unwrap_or_default().masses;
    for (mass, name) in masses.iter_mut().zip(TABLES).filter(|(mass, _)| **mass != 0.0) {
        let Some(table) = frame.table(name).filter(|table| !table.is_empty()) else { continue };
        if table.info().find("mass").is_some() && table.bounds("mass")? != [[*mass; 2]] {
            *mass = 0.0;
        }
    }
    Ok(masses)
}

pub(super) fn holds(options: &WriteOptions, frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let Some(frame) = frame else {
        let slots = |index| KINDS.iter().filter(move |kind| kind.cover.contains(&index)).map(|kind| slot(kind, false));
        return Ok((0..6).map(|index| TableSpec::new(TABLES[index]).slots(slots(index))).collect());
    };
    let mut tables: Vec<(usize, &StoredTable)> =
        (0..TABLES.len()).filter_map(|index| Some((index, frame.table(TABLES[index])?))).collect();
    // A table of another name is gas if it has an internal energy, and else halo.
    if let Some(guest) = frame.default_table().ok().filter(|_| tables.is_empty()) {
        tables.push((if guest.info().find("internal_energy").is_some() { 0 } else { 1 }, guest));
    }
    let is_labelled = is_labelled(options, frame)?;
    let of_source: Vec<String> = frame.encoding.section(NAME).get("order")?.unwrap_or_default();
    let header = Header { counts: [1; 6], masses: shared_masses(frame)?, ..Header::default() };
    let types_of = |kind: &Kind| -> Vec<DType> {
        let stored = tables.iter().filter(|(index, _)| kind.counts(&header)[*index] > 0);
        stored.filter_map(|(_, table)| Some(table.info().find(kind.column)?.dtype)).collect()
    };
    let is_wide = |kind: &Kind| types_of(kind).iter().any(|dtype| dtype.size() > 4);
    // Most readers take the precision of all reals from the positions.
    let has_wide_reals = KINDS.iter().any(|kind| kind.column != "id" && is_wide(kind));
    // A frame from elsewhere gets all that a run starts from. In format 1, a gap would give later blocks other names.
    let mut unbroken = if of_source.is_empty() { OF_START } else { 1 };
    if !is_labelled {
        let last_usual = KINDS[..OF_SNAPSHOT].iter().rposition(|kind| !types_of(kind).is_empty());
        unbroken = unbroken.max(NEEDED).max(last_usual.map_or(0, |last| last + 1));
    }
    let mut specs = Vec::new();
    for &(index, table) in &tables {
        let mut slots = Vec::new();
        for (place, kind) in KINDS.iter().enumerate() {
            let is_of_source = of_source.iter().any(|column| column == kind.column);
            let slot = slot(kind, if is_of_source || kind.column == "id" { is_wide(kind) } else { has_wide_reals });
            let is_written = place < unbroken || (!types_of(kind).is_empty() && (is_labelled || is_of_source));
            if place >= OF_START && is_of_source && is_labelled {
                // Derived codes have such blocks for other types than Gadget has.
                slots.push(slot.optional());
            } else if kind.counts(&header)[index] > 0 {
                slots.extend(is_written.then_some(slot));
            } else if kind.column == "mass" {
                slots.push(Slot::new("mass", DType::F64, 1).optional());
            }
        }
        // The blocks of a Gadget source that are not known go back as they came.
        let is_unknown = |name: &String| of_source.contains(name) && KINDS.iter().all(|kind| kind.column != name);
        let unknown = table.info().columns.iter().filter(|column| is_unknown(&column.name));
        slots.extend(unknown.map(|column| Slot::new(&column.name, column.dtype, column.width)));
        specs.push(TableSpec::new(TABLES[index]).slots(slots));
    }
    Ok(specs)
}

fn slot(kind: &Kind, is_wide: bool) -> Slot {
    let real = Slot::new(kind.column, if is_wide { DType::F64 } else { DType::F32 }, kind.width);
    match kind.column {
        "position" => real,
        "id" => Slot::new("id", if is_wide { DType::U64 } else { DType::U32 }, 1).or_counting_from(1),
        "mass" => real.or_filled(1_u8),
        _ => real.or_filled(0_u8),
    }
}
