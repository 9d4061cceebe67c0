//! Takes labels and component names along to a format, or reports what became of them.

use std::collections::{BTreeSet, HashMap};

use super::derived::{Binding, Origin};
use super::recoding::numbering;
use super::{Slot, StoredTable, TableSpec};
use crate::error::listing;
use crate::model::{Component, Quantities, Quantity};
use crate::report::{ChangeKind, Notes};
use crate::{ColumnInfo, Result};

/// Gives the bindings the labels and component names that `spec` has room for, in its order.
pub(super) fn carry_meaning(
    bindings: &mut [Binding],
    table: &StoredTable,
    spec: &TableSpec,
    notes: &Notes,
) -> Result<()> {
    let columns = &table.info().columns;
    let has_meaning = |column: &ColumnInfo| column.labels().is_some() || column.component_names().is_some();
    if !columns.iter().any(has_meaning) {
        return Ok(());
    }
    let slots: HashMap<&str, &Slot> = spec.slots.iter().map(|slot| (slot.name.as_str(), slot)).collect();
    let mut numbered = BTreeSet::new();
    for binding in bindings {
        let slot = slots.get(binding.info.name.as_str());
        let holds_labels = slot.map_or(spec.holds_labels, |slot| slot.holds_labels);
        let order = slot.and_then(|slot| slot.component_names.as_deref()).or(spec.component_order.as_deref());
        if slot.is_none() && spec.lists_labels && list_labels(binding, table, notes)? {
            continue;
        }
        carry_labels(binding, columns, holds_labels, notes);
        match order {
            Some(order) => carry_component_names(binding, columns, order, notes),
            None if is_plain_rotation(binding, columns, &spec.quantities) => {}
            None => numbered.extend(binding.sources()),
        }
    }
    for source in numbered {
        note_numbering(&columns[source], notes);
    }
    Ok(())
}

/// Gives a column of labels the codes and the list of the whole output so far. Returns whether it is one.
fn list_labels(binding: &mut Binding, table: &StoredTable, notes: &Notes) -> Result<bool> {
    let Origin::Whole(source) = binding.origin else { return Ok(false) };
    let name = &table.info().columns[source].name;
    let Some(own) = table.labels(name)? else { return Ok(false) };
    let all = notes.codebooks.extended(table.name(), name, &own, table.limits())?;
    *binding = numbering(&[source], &all).named(ColumnInfo::labelled(&binding.info.name).with_labels(all));
    Ok(true)
}

/// Whether it is a rotation whose components the file tells apart, by their columns' names or by its format's order.
fn is_plain_rotation(binding: &Binding, columns: &[ColumnInfo], quantities: &Quantities) -> bool {
    let [source] = binding.sources()[..] else { return false };
    let Some(axes) = columns[source].rotation_axes() else { return false };
    let convention = quantities.of_column(&binding.info.name).filter(|it| it.quantity == Quantity::Orientation);
    binding.info.width == 1 || convention.is_some_and(|convention| convention.axes()[..] == axes)
}

fn carry_labels(binding: &mut Binding, columns: &[ColumnInfo], holds_labels: bool, notes: &Notes) {
    for source in binding.sources().into_iter().map(|source| &columns[source]) {
        if source.labels().is_none() {
            continue;
        }
        if holds_labels && binding.info.width == 1 {
            binding.info.share_labels(source);
        } else {
            notes.add(ChangeKind::LabelsDropped, [&source.name], format_args!("the labels of `{}`", source.name));
        }
    }
}

fn carry_component_names(binding: &mut Binding, columns: &[ColumnInfo], order: &[String], notes: &Notes) {
    let components = binding.components(columns);
    let gathered = ColumnInfo::gathered(columns, "", &components);
    let Some(names) = gathered.component_names().filter(|names| names.len() == binding.info.width) else {
        return;
    };
    let places = permutation(names, order).unwrap_or_else(|| (0..names.len()).collect());
    let names: Vec<&str> = places.iter().map(|&place| names[place].as_str()).collect();
    if !places.is_sorted() {
        let source = &columns[components[0].column].name;
        let detail = format!("the components of `{source}` to {}", listing(names.iter().copied()));
        notes.add(ChangeKind::Reordered, [source], detail);
        let reordered: Vec<Component> = places.iter().map(|&place| components[place]).collect();
        binding.origin = Origin::Components(reordered);
    }
    binding.info = binding.info.clone().with_component_names(names);
}

/// Tells which component is which, since the file will not. Axes in their usual order go without saying.
fn note_numbering(column: &ColumnInfo, notes: &Notes) {
    let Some(names) = column.component_names() else { return };
    let is_axis = |(name, axis): (&String, &str)| name.eq_ignore_ascii_case(axis);
    if names.len() <= 3 && names.iter().zip(["x", "y", "z"]).all(is_axis) {
        return;
    }
    let names = listing(names.iter().map(String::as_str));
    let detail = format!("the components of `{}`, which are {names}", column.name);
    notes.add(ChangeKind::Numbered, [&column.name], detail);
}

/// Where each name of `order` is among `names`, if the two have the same names.
fn permutation(names: &[String], order: &[String]) -> Option<Vec<usize>> {
    if names.len() != order.len() {
        return None;
    }
    let place_of = |name: &str| names.iter().position(|known| known.eq_ignore_ascii_case(name));
    // A symmetric tensor has only one of `xz` and `zx`, and programs differ in which they write.
    let mirrored = |name: &str| name.chars().rev().collect::<String>();
    let places = order.iter().map(|name| place_of(name).or_else(|| place_of(&mirrored(name))));
    let places: Vec<usize> = places.collect::<Option<_>>()?;
    (0..names.len()).all(|place| places.contains(&place)).then_some(places)
}
