//! Fits the columns of one table to slots: those of a format, or of a typed view.

use std::collections::{HashMap, HashSet};

use super::derived::{Binding, Origin, derive};
use super::meaning::carry_meaning;
use super::{Absent, Slot, StoredTable, TableSpec};
use crate::error::listing;
use crate::model::{Component, Finder, component_name};
use crate::report::{ChangeKind, Notes, quoted};
use crate::{Column, ColumnInfo, DType, Error, ErrorKind, Hint, Layout, Result};

/// The columns of a row struct, out of any table.
pub(crate) fn bind_view(table: &StoredTable, layout: Layout, narrows: bool) -> Result<StoredTable> {
    let columns = &table.info().columns;
    // A file's own row struct is the usual view, and in a small frame the search would cost more than the values.
    // Labels cannot take this way, since a view needs the same codes in every batch.
    if layout.has_exactly(columns) && columns.iter().all(|column| column.labels().is_none()) {
        return Ok(table.clone());
    }
    let finder = Finder::new(columns);
    let bind = |slot: &Slot| match locate(slot, &finder)? {
        Some(binding) if binding.info.width != slot.width => Err(missing(slot, table, layout.name())),
        Some(binding) => {
            let found = binding.info.dtype;
            let binding = Binding { info: slot.info(), ..binding };
            if !narrows && binding.narrows(columns) {
                let message =
                    format!("the column is {found}, which `{}` would narrow to {}", layout.name(), binding.info.dtype);
                return Err(Error::new(ErrorKind::Lossy, message)
                    .in_field(&slot.name)
                    .with_hint("widen the field, or allow it with `Select::narrow`"));
            }
            Ok(binding)
        }
        None => made_up(slot).ok_or_else(|| missing(slot, table, layout.name())),
    };
    let bindings =
        Slot::all_of(layout).iter().map(bind).collect::<Result<_>>().map_err(|error| error.in_file(table.path()))?;
    derive(table, 0..table.len(), bindings, None)
}

/// Whether every slot that has to be found is.
pub(crate) fn satisfies(table: &StoredTable, spec: &TableSpec) -> bool {
    let finder = Finder::new(&table.info().columns);
    let is_needed = |slot: &&Slot| slot.absent == Absent::Error && slot.group.is_none();
    // Two candidates count as found, so that the error names them.
    spec.slots.iter().filter(is_needed).all(|slot| !matches!(fitting(slot, &finder), Ok(None)))
}

/// The table as `format` holds it.
pub(crate) fn bind_table(table: &StoredTable, spec: &TableSpec, format: &str, notes: &Notes) -> Result<StoredTable> {
    let columns = &table.info().columns;
    let notes = &notes.for_table(table.name());
    let finder = Finder::new(columns);
    let fit = |slot| fitting(slot, &finder).map_err(|error| error.in_file(table.path()));
    let found: Vec<Option<Binding>> = spec.slots.iter().map(fit).collect::<Result<_>>()?;
    let is_present = |group: &String| {
        let members = || spec.slots.iter().zip(&found).filter(|(slot, _)| slot.group.as_ref() == Some(group));
        members().any(|(_, found)| found.is_some())
            && members().all(|(slot, found)| found.is_some() || slot.absent != Absent::Error)
    };
    let mut bindings = Vec::new();
    for (slot, found) in spec.slots.iter().zip(&found).filter(|(slot, _)| slot.group.as_ref().is_none_or(is_present)) {
        match found.clone().or_else(|| made_up(slot)) {
            Some(binding) => bindings.push(binding),
            None if slot.absent == Absent::Skip => {}
            None if table.is_empty() => bindings.push(Binding { info: slot.info(), origin: Origin::RowNumbers(0) }),
            None => return Err(missing(slot, table, format)),
        }
    }
    for binding in &bindings {
        describe(binding, table, notes);
    }
    if !table.is_empty() {
        warn_of_lookalikes(spec, &bindings, &finder, notes);
    }
    bind_rest(table, spec, &mut bindings, notes)?;
    carry_meaning(&mut bindings, table, spec, notes)?;
    let narrowing: Vec<usize> = (0..bindings.len()).filter(|&index| bindings[index].narrows(columns)).collect();
    let bound = derive(table, 0..table.len(), bindings, Some(notes))?;
    if notes.is_strict && !narrowing.is_empty() && !bound.is_in_memory() {
        // Rounding shows only in the values, and a strict conversion has to refuse before it writes.
        bound.visit_batches(0..bound.len(), &narrowing, |_, _| Ok(()))?;
    }
    Ok(bound)
}

fn locate(slot: &Slot, finder: &Finder) -> Result<Option<Binding>> {
    let components = finder.find(&slot.names())?;
    Ok(components.map(|components| Binding::gathered(finder.columns(), &slot.name, components)))
}

/// The slot's column, if it has the right width or is a 2D vector.
fn fitting(slot: &Slot, finder: &Finder) -> Result<Option<Binding>> {
    Ok(locate(slot, finder)?.and_then(|binding| fitted(binding, slot)))
}

fn fitted(Binding { info, origin }: Binding, slot: &Slot) -> Option<Binding> {
    let origin = match (origin, info.width, slot.width) {
        (origin, found, wanted) if found == wanted => origin,
        (Origin::Whole(column), 2, 3) => Origin::Components((0..2).map(|index| Component { column, index }).collect()),
        (origin, 2, 3) => origin,
        _ => return None,
    };
    let keeps_labels = slot.holds_labels && info.labels().is_some();
    let dtype = if keeps_labels { info.dtype } else { nearest_type(info.dtype, &slot.dtypes) };
    let mut fitted = ColumnInfo::new(&slot.name, dtype, slot.width);
    fitted.is_unwrapped = info.is_unwrapped;
    Some(Binding { info: fitted, origin })
}

fn made_up(slot: &Slot) -> Option<Binding> {
    let origin = match &slot.absent {
        Absent::Fill(cell) => Origin::Constant(cell.clone()),
        Absent::RowNumbers(first) => Origin::RowNumbers(*first),
        Absent::Label(label) => {
            let info = ColumnInfo::labelled(&slot.name).with_labels([label]);
            return Some(Binding { info, origin: Origin::Constant(vec![0_u32].into()) });
        }
        Absent::Error | Absent::Skip => return None,
    };
    Some(Binding { info: slot.info(), origin })
}

/// Warns where a slot was made up or left out while columns that may hold its numbers go unused.
fn warn_of_lookalikes(spec: &TableSpec, bindings: &[Binding], finder: &Finder, notes: &Notes) {
    let used: HashSet<usize> = bindings.iter().flat_map(Binding::sources).collect();
    let is_made_up = |binding: &Binding| match &binding.origin {
        Origin::Whole(_) | Origin::Computed(_) => false,
        Origin::Components(components) => components.len() < binding.info.width,
        Origin::Constant(_) | Origin::RowNumbers(_) => true,
    };
    let is_made_up: HashMap<&str, bool> =
        bindings.iter().map(|binding| (&*binding.info.name, is_made_up(binding))).collect();

    for slot in &spec.slots {
        let outcome = match is_made_up.get(slot.name.as_str()) {
            Some(true) => "made up numbers for",
            // A format with room for any column keeps the lookalikes under their own names.
            None if spec.rest.is_none() => "wrote no",
            _ => continue,
        };
        let mut lookalikes = finder.lookalikes(&slot.names());
        lookalikes.retain(|lookalike| lookalike.columns.iter().any(|column| !used.contains(column)));
        if lookalikes.is_empty() {
            continue;
        }
        let columns = lookalikes.iter().flat_map(|lookalike| &lookalike.columns);
        let unused = columns.filter(|column| !used.contains(column));
        let names: Vec<&str> = unused.map(|&column| finder.columns()[column].name.as_str()).collect();
        let mut detail = Hint::from(format!("{} and {outcome} `{}`", quoted(&names), slot.name));
        if let Some(suggestion) = finder.suggestion(&slot.name, &lookalikes) {
            detail = detail.followed_by("; ").followed_by(suggestion);
        }
        notes.advise(ChangeKind::PassedOver, names, detail);
    }
}

/// The type itself, else the first that holds it, else the widest of its kind, else the widest.
fn nearest_type(dtype: DType, choices: &[DType]) -> DType {
    if choices.contains(&dtype) {
        return dtype;
    }
    let is_same_kind = |choice: &DType| choice.is_float() == dtype.is_float();
    let same_kind: Vec<DType> = choices.iter().copied().filter(is_same_kind).collect();
    for candidates in [&same_kind[..], choices] {
        if let Some(holding) = DType::holding(&[dtype], candidates) {
            return holding;
        }
    }
    let widest = choices.iter().copied().max_by_key(|choice| (is_same_kind(choice), choice.size()));
    widest.unwrap_or(dtype)
}

/// The [`nearest_type`], unless that is a narrower integer and there is `f64` to fall back on. Then the values decide.
fn type_for_values(table: &StoredTable, column: usize, choices: &[DType]) -> Result<DType> {
    let ColumnInfo { name, dtype, .. } = &table.info().columns[column];
    let nearest = nearest_type(*dtype, choices);
    if nearest.is_float() || dtype.is_float() || dtype.widens_to(nearest) || !choices.contains(&DType::F64) {
        return Ok(nearest);
    }
    let extremes = Column::new(name, table.bounds(name)?.concat());
    let mut widest = choices.iter().copied().filter(|choice| !choice.is_float() && choice.size() == nearest.size());
    Ok(widest.find(|&choice| extremes.cast(choice).is_ok()).unwrap_or(DType::F64))
}

/// Adds what no slot took, or reports it as dropped.
fn bind_rest(table: &StoredTable, spec: &TableSpec, bindings: &mut Vec<Binding>, notes: &Notes) -> Result<()> {
    let columns = &table.info().columns;
    let components_of = |column: usize| (0..columns[column].width).map(move |index| Component { column, index });
    let used_by = |binding: &Binding| match &binding.origin {
        Origin::Whole(column) => components_of(*column).collect(),
        Origin::Components(components) => components.clone(),
        _ => Vec::new(),
    };
    let used: HashSet<Component> = bindings.iter().flat_map(used_by).collect();
    let touched: HashSet<usize> = used.iter().map(|component| component.column).collect();
    let unused = |column: usize| components_of(column).filter(|component| !used.contains(component));
    let left = (0..columns.len()).filter(|&column| unused(column).next().is_some());
    let Some(rest) = &spec.rest else {
        let names: Vec<&str> = left.map(|column| columns[column].name.as_str()).collect();
        if !names.is_empty() {
            let detail = format!("{} of table `{}`", quoted(&names), table.name());
            notes.add(ChangeKind::Dropped, names, detail);
        }
        return Ok(());
    };
    let mut taken: HashSet<String> = bindings.iter().map(|binding| binding.info.name.clone()).collect();
    let own_names: HashSet<&str> = table.info().names().collect();
    let mut unique = |mut name: String, mut is_own: bool| {
        while taken.contains(&name) || (!is_own && own_names.contains(name.as_str())) {
            name.push('_');
            is_own = false;
        }
        taken.insert(name.clone());
        name
    };
    for column in left {
        let ColumnInfo { name, dtype, width, .. } = &columns[column];
        let keeps_labels = spec.holds_labels && columns[column].labels().is_some();
        let dtype = if keeps_labels { *dtype } else { type_for_values(table, column, &rest.dtypes)? };
        if *width <= rest.max_width && !touched.contains(&column) {
            let binding = Binding {
                info: ColumnInfo::new(unique(name.clone(), true), dtype, *width),
                origin: Origin::Whole(column),
            };
            describe(&binding, table, notes);
            bindings.push(binding);
            continue;
        }
        table.limits().check_columns((bindings.len() + width) as u64)?;
        let first = bindings.len();
        bindings.extend(unused(column).map(|component| Binding {
            info: ColumnInfo::new(unique(component_name(&columns[column], component.index), false), dtype, 1),
            origin: Origin::Components(vec![component]),
        }));
        let parts: Vec<&str> = bindings[first..].iter().map(|binding| binding.info.name.as_str()).collect();
        let parts =
            if parts.len() > 3 { format!("`{}` to `{}`", parts[0], parts[parts.len() - 1]) } else { quoted(&parts) };
        notes.add(ChangeKind::Split, [name], format_args!("`{name}` into {parts}"));
        describe_type(&bindings[first], table, notes);
    }
    Ok(())
}

fn describe(binding: &Binding, table: &StoredTable, notes: &Notes) {
    let columns = &table.info().columns;
    let name = &binding.info.name;
    let sources: Vec<&str> = binding.sources().iter().map(|&source| columns[source].name.as_str()).collect();
    let add = |kind, detail: String| notes.add(kind, sources.clone(), detail);
    match &binding.origin {
        Origin::Whole(_) if sources[0] == name => {}
        Origin::Whole(_) => add(ChangeKind::Renamed, format!("`{}` to `{name}`", sources[0])),
        Origin::Components(components) => {
            if sources.len() > 1 {
                add(ChangeKind::Regrouped, format!("{} as `{name}`", quoted(&sources)));
            } else if components.len() == 1 {
                add(ChangeKind::Split, format!("`{name}` off `{}`", sources[0]));
            } else if sources[0] != name {
                add(ChangeKind::Renamed, format!("`{}` to `{name}`", sources[0]));
            }
            if components.len() < binding.info.width {
                add(ChangeKind::Padded, format!("`{name}` from 2D with zeros"));
            }
        }
        _ if table.is_empty() => {}
        Origin::Constant(cell) => {
            let numbers: Vec<String> =
                crate::with_values!(cell, numbers => numbers.iter().map(ToString::to_string).collect());
            let value = binding.info.labels().unwrap_or(&numbers).join(", ");
            notes.add(ChangeKind::Filled, [name], format_args!("`{name}` with {value}"));
        }
        Origin::RowNumbers(0) => notes.add(ChangeKind::Filled, [name], format_args!("`{name}` with the row numbers")),
        Origin::RowNumbers(first) => {
            notes.add(ChangeKind::Filled, [name], format_args!("`{name}` with the row numbers, from {first} on"));
        }
        Origin::Computed(_) => {}
    }
    describe_type(binding, table, notes);
}

fn describe_type(binding: &Binding, table: &StoredTable, notes: &Notes) {
    let sources = binding.sources().into_iter().map(|source| &table.info().columns[source]);
    for source in sources.filter(|source| source.dtype != binding.info.dtype) {
        notes.add_retyping(ChangeKind::Retyped, source, binding.info.dtype);
    }
}

fn missing(slot: &Slot, table: &StoredTable, asker: &str) -> Error {
    let columns = &table.info().columns;
    let wanted = slot.info();
    let finder = Finder::new(columns);
    let found = match locate(slot, &finder).ok().flatten() {
        Some(binding) => format!("there it is {}", binding.info.type_name()),
        None if columns.is_empty() => "it has no columns".into(),
        None => format!("it has {}", listing(table.info().names())),
    };
    let name = &wanted.name;
    let error = Error::new(
        ErrorKind::Missing,
        format!("{asker} needs `{name}` ({}) in table `{}`, but {found}", wanted.type_name(), table.name()),
    );
    error.suggest(finder.advice(&wanted, &slot.names())).in_file(table.path())
}
