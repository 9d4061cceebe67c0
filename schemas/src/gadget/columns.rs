//! Which tables and columns of a frame are written, and in which precision.

use codec_runtime::format::{Slot, StoredFrame, StoredTable, TableSpec};
use codec_runtime::{DType, Record, Result};

use super::header::{ParticleType, table_of};
use super::kinds::{ENTROPY, Kind, NEEDED, OF_SNAPSHOT, OF_START, kinds, label_of};
use super::layout::{Gadget4Header, Header, Label};
use super::shape::OF_NO_TYPE;
use super::{NAME, SnapFormat, WriteOptions};

pub(super) fn is_labelled(options: &WriteOptions, frame: &StoredFrame) -> Result<bool> {
    let source: Option<Option<Record<Label>>> = frame.encoding.section(NAME).get("label")?;
    Ok(options.snap_format.map_or(!matches!(source, Some(None)), |format| format == SnapFormat::Labelled))
}

/// The types of the source's header, which has the mass of those whose particles all still have theirs.
pub(super) fn types(frame: &StoredFrame) -> Result<Vec<ParticleType>> {
    let header: Header = frame.meta.section(NAME).get("header")?.unwrap_or_default();
    let gadget4: Option<Option<Gadget4Header>> = frame.encoding.section(NAME).get("gadget4")?;
    let mut types = header.types(gadget4.flatten().as_ref());
    for (index, own) in types.iter_mut().enumerate().filter(|(_, own)| own.mass != 0.0) {
        let Some(table) = frame.table(&table_of(index)).filter(|table| !table.is_empty()) else { continue };
        if table.info().find("mass").is_some() && table.bounds("mass")? != [[own.mass; 2]] {
            own.mass = 0.0;
        }
    }
    Ok(types)
}

pub(super) fn holds(options: &WriteOptions, frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let Some(frame) = frame else {
        let slots = |index| kinds(false).into_iter().filter(move |kind| kind.cover.has(index));
        let spec = |index| TableSpec::new(table_of(index)).slots(slots(index).map(|kind| slot(&kind, false)));
        return Ok((0..6).map(spec).collect());
    };
    let types: Vec<ParticleType> = types(frame)?.into_iter().map(|own| ParticleType { count: 1, ..own }).collect();
    let names: Vec<String> = (0..types.len()).map(table_of).chain([OF_NO_TYPE.into()]).collect();
    let covers = |kind: &Kind, index: usize| kind.counts(&types).get(index) == Some(&1);
    let mut tables: Vec<(usize, &StoredTable)> =
        (0..names.len()).filter_map(|index| Some((index, frame.table(&names[index])?))).collect();
    // A table of another name is gas if it has an internal energy, and else halo.
    if let Some(guest) = frame.default_table().ok().filter(|_| tables.is_empty()) {
        tables.push((if guest.info().find("internal_energy").is_some() { 0 } else { 1 }, guest));
    }
    let is_labelled = is_labelled(options, frame)?;
    let of_source: Vec<String> = frame.encoding.section(NAME).get("order")?.unwrap_or_default();
    let gas_has = |column| tables.iter().any(|(index, table)| *index == 0 && table.info().find(column).is_some());
    let is_entropy = of_source.contains(&ENTROPY.column.into()) && gas_has(ENTROPY.column);
    let kinds = kinds(is_entropy && !gas_has("internal_energy"));
    let types_of = |kind: &Kind| -> Vec<DType> {
        let stored = tables.iter().filter(|(index, _)| covers(kind, *index));
        stored.filter_map(|(_, table)| Some(table.info().find(kind.column)?.dtype)).collect()
    };
    let is_wide = |kind: &Kind| types_of(kind).iter().any(|dtype| dtype.size() > 4);
    // Most readers take the precision of all reals from the positions.
    let has_wide_reals = kinds.iter().any(|kind| kind.column != "id" && is_wide(kind));
    // A frame from elsewhere gets all that a run starts from. In format 1, a gap would give later blocks other names.
    let mut unbroken = if of_source.is_empty() { OF_START } else { 1 };
    if !is_labelled {
        let last_usual = kinds[..OF_SNAPSHOT].iter().rposition(|kind| !types_of(kind).is_empty());
        unbroken = unbroken.max(NEEDED).max(last_usual.map_or(0, |last| last + 1));
    }
    let mut specs = Vec::new();
    for &(index, table) in &tables {
        let mut slots = Vec::new();
        for (place, kind) in kinds.iter().enumerate() {
            let is_of_source = of_source.iter().any(|column| column == kind.column);
            let slot = slot(kind, if is_of_source || kind.column == "id" { is_wide(kind) } else { has_wide_reals });
            let is_written = place < unbroken || (!types_of(kind).is_empty() && (is_labelled || is_of_source));
            if place >= OF_START && is_of_source && is_labelled {
                // Derived codes have such blocks for other types than Gadget has.
                slots.push(slot.optional());
            } else if covers(kind, index) {
                slots.extend(is_written.then_some(slot));
            } else if kind.column == "mass" {
                slots.push(Slot::new("mass", DType::F64, 1).optional());
            }
        }
        // The other blocks of a Gadget source, which are named by their labels, go back as they came.
        let is_unknown = |name: &String| of_source.contains(name) && label_of(name) == name;
        let unknown = table.info().columns.iter().filter(|column| is_unknown(&column.name));
        slots.extend(unknown.map(|column| Slot::new(&column.name, column.dtype, column.width)));
        specs.push(TableSpec::new(&names[index]).slots(slots));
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
