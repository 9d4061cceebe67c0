//! Which tables and columns of a frame are written, and in which precision.

use codec_runtime::format::{Slot, StoredFrame, StoredTable, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{DType, Result};

use super::shape::{KINDS, Kind, OF_SNAPSHOT, OF_START};
use super::{Header, Label, NAME, OTHER_BLOCKS, SPECIES, SnapFormat, WriteOptions};

/// The columns of a Gadget source, in the order of its blocks.
fn source_order(frame: Option<&StoredFrame>) -> Result<Vec<String>> {
    Ok(frame.map(|frame| frame.encoding.section(NAME).get("order")).transpose()?.flatten().unwrap_or_default())
}

pub(super) fn is_labelled(options: &WriteOptions, frame: Option<&StoredFrame>) -> Result<bool> {
    let source = frame.map(|frame| frame.encoding.section(NAME).get::<Option<Record<Label>>>("label")).transpose()?;
    let of_source = source.flatten().is_none_or(|label| label.is_some());
    Ok(options.snap_format.map_or(of_source, |format| format == SnapFormat::Labelled))
}

/// The header's masses, for the types whose particles all still have theirs.
pub(super) fn shared_masses(frame: &StoredFrame) -> Result<[f64; 6]> {
    let mut masses = frame.meta.section(NAME).get::<Header>("header")?.unwrap_or_default().masses;
    for (mass, name) in masses.iter_mut().zip(SPECIES).filter(|(mass, _)| **mass != 0.0) {
        let table = frame.table(name).filter(|table| !table.is_empty() && table.info().find("mass").is_some());
        if table.map(|table| table.bounds("mass")).transpose()?.is_some_and(|bounds| bounds != [[*mass; 2]]) {
            *mass = 0.0;
        }
    }
    Ok(masses)
}

/// The table of each particle type. One of another name is gas if it has an internal energy, and else halo.
fn sources(frame: &StoredFrame) -> Vec<(usize, &StoredTable)> {
    let mut tables: Vec<_> =
        (0..SPECIES.len()).filter_map(|species| Some((species, frame.table(SPECIES[species])?))).collect();
    if let Some(guest) = frame.default_table().ok().filter(|_| tables.is_empty()) {
        tables.push((if guest.info().find("internal_energy").is_some() { 0 } else { 1 }, guest));
    }
    tables
}

pub(super) fn holds(options: &WriteOptions, frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let Some(frame) = frame else {
        let slots = |species| KINDS.iter().filter(move |kind| kind.is_for(species)).map(|kind| slot(kind, false));
        return Ok((0..SPECIES.len()).map(|species| TableSpec::new(SPECIES[species]).slots(slots(species))).collect());
    };
    let is_labelled = is_labelled(options, Some(frame))?;
    let order = source_order(Some(frame))?;
    let masses = shared_masses(frame)?;
    let tables = sources(frame);
    let is_in_header = |kind: &Kind, species: usize| kind.column == "mass" && masses[species] != 0.0;
    let types_of = |kind: &Kind| -> Vec<DType> {
        let stored = tables.iter().filter(|(species, _)| kind.is_for(*species) && !is_in_header(kind, *species));
        stored.filter_map(|(_, table)| Some(table.info().find(kind.column)?.dtype)).collect()
    };
    let is_wide = |kind: &Kind| types_of(kind).iter().any(|dtype| !dtype.widens_to(DType::F32) && dtype.size() > 4);
    // Most readers take the precision of all reals from the positions.
    let has_wide_reals = KINDS.iter().any(|kind| kind.column != "id" && is_wide(kind));
    let is_of_source = |kind: &Kind| order.iter().any(|column| column == kind.column);
    let is_there = |kind: &Kind| !types_of(kind).is_empty();
    // A frame from elsewhere gets all that a run starts from. In format 1, a gap would give later blocks other names.
    let mut unbroken = if order.is_empty() { OF_START } else { 1 };
    if !is_labelled {
        let last_usual = KINDS[..OF_SNAPSHOT].iter().rposition(is_there).unwrap_or(0);
        unbroken = unbroken.max(OF_START - 1).max(last_usual + 1);
    }
    let mut specs = Vec::new();
    for &(species, table) in &tables {
        let mut spec = TableSpec::new(SPECIES[species]);
        for (index, kind) in KINDS.iter().enumerate() {
            let slot =
                slot(kind, if is_of_source(kind) || kind.column == "id" { is_wide(kind) } else { has_wide_reals });
            let is_written = index < unbroken || (is_there(kind) && (is_labelled || is_of_source(kind)));
            if is_in_header(kind, species) {
                spec = spec.slot(Slot::new("mass", DType::F64, 1).optional());
            } else if index >= OF_START && is_of_source(kind) && is_labelled {
                // Derived codes have such blocks for other types than Gadget has.
                spec = spec.slot(slot.optional());
            } else if is_written && kind.is_for(species) {
                spec = spec.slot(slot);
            }
        }
        specs.push(spec.slots(unknown_slots(table, &order)));
    }
    specs.extend(
        frame.table(OTHER_BLOCKS).map(|table| TableSpec::new(OTHER_BLOCKS).slots(unknown_slots(table, &order))),
    );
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

/// The blocks of a Gadget source that are not known go back as they came.
fn unknown_slots(table: &StoredTable, order: &[String]) -> Vec<Slot> {
    let is_unknown = |name: &String| order.contains(name) && KINDS.iter().all(|kind| kind.column != name);
    let unknown = table.info().columns.iter().filter(|column| is_unknown(&column.name));
    unknown.map(|column| Slot::new(&column.name, column.dtype, column.width)).collect()
}
