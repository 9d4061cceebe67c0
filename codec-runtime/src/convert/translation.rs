//! Gives each quantity the name and the form that a format's table states.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicBool, Ordering};

use super::placement::Placement;
use super::turning::turn_upright;
use super::types;
use crate::format::Description;
use crate::model::{Component, Convention, Finder, Quantities, Quantity};
use crate::report::{ChangeKind, Notes, quoted};
use crate::table::{Binding, Formula, Origin, StoredFrame, StoredTable, derive};
use crate::{Column, ColumnInfo, DType, Hint, Result, Setting};

/// What `vectors` makes of the quantities that a format's table does not have.
const VECTORS: [Quantity; 6] = {
    use Quantity::*;
    [Velocity, Force, AngularVelocity, Torque, Image, Orientation]
};

/// The first step of the planner, for one output. The format's writer sees only its result.
pub(super) struct Translation {
    format: &'static str,
    quantities: Quantities,
    makes_vectors: bool,
    placement: Placement,
    has_offered: AtomicBool,
}

impl Translation {
    pub(super) fn new(format: &Description, makes_vectors: bool) -> Self {
        let placement = Placement::new(format);
        Self {
            format: format.name,
            quantities: format.quantities,
            makes_vectors,
            placement,
            has_offered: AtomicBool::new(false),
        }
    }

    /// The frame in the format's own terms. Values are converted when they are loaded.
    pub(super) fn apply(&self, frame: &StoredFrame, notes: &Notes) -> Result<StoredFrame> {
        let mut frame = frame.clone();
        let Some(index) = frame.default_index() else { return Ok(frame) };
        let is_rewrite = frame.tables[index].info().columns.iter().any(|column| column.is_read_by(&self.quantities));
        // A format that has stored the frame before has found a way to hold its box.
        if self.quantities.has_upright_box && frame.encoding.json(self.format).is_none() {
            turn_upright(&mut frame, self.format, notes)?;
        }
        let is_placed_anew = self.placement.apply(&mut frame, is_rewrite, notes)?;
        if is_rewrite && !is_placed_anew && !self.makes_vectors {
            return Ok(frame);
        }

        let declared = self.quantities.conventions.iter().copied();
        let (mut wanted, offered): (Vec<_>, Vec<_>) = declared.partition(|it| self.makes_vectors || !it.is_on_request);
        if self.makes_vectors {
            let others = VECTORS.into_iter().filter(|&quantity| self.quantities.get(quantity).is_none());
            wanted.extend(others.map(|quantity| quantity.named(quantity.name())));
        }
        let table = translate(&frame.tables[index], &wanted, &self.quantities, notes)?;
        if !offered.is_empty() && !table.is_empty() && !self.has_offered.swap(true, Ordering::Relaxed) {
            offer(&table, &offered, &self.quantities, notes);
        }
        frame.tables[index] = table;
        Ok(frame)
    }
}

/// The table with the `wanted` lines of `target` followed. New columns stand in the place of their first source.
pub(super) fn translate(
    table: &StoredTable,
    wanted: &[Convention],
    target: &Quantities,
    notes: &Notes,
) -> Result<StoredTable> {
    if wanted.is_empty() {
        return Ok(table.clone());
    }
    let columns = &table.info().columns;
    let notes = &notes.for_table(table.name());
    let translator = Translator { table, finder: Finder::new(columns), target, notes };
    let mut made: HashMap<usize, Vec<Binding>> = HashMap::new();
    let mut used = HashSet::new();
    for convention in wanted {
        for binding in translator.columns_for(convention).map_err(|error| error.in_file(table.path()))? {
            let sources = binding.sources();
            made.entry(sources[0]).or_default().push(binding);
            used.extend(sources);
        }
    }
    if made.is_empty() {
        return Ok(table.clone());
    }
    let mut bindings = Vec::new();
    for column in 0..columns.len() {
        bindings.extend(made.remove(&column).unwrap_or_default());
        if !used.contains(&column) {
            bindings.push(Binding::whole(columns, column));
        }
    }
    derive(table, 0..table.len(), bindings, Some(notes))
}

/// Notes what `vectors` would do.
fn offer(table: &StoredTable, offered: &[Convention], target: &Quantities, notes: &Notes) {
    let columns = &table.info().columns;
    let translator = Translator { table, finder: Finder::new(columns), target, notes: &Notes::default() };
    // What is ambiguous is not worth offering.
    let bindings: Vec<Binding> = offered.iter().flat_map(|it| translator.columns_for(it).unwrap_or_default()).collect();
    if bindings.is_empty() {
        return;
    }
    let mut sources: Vec<&str> = bindings.iter().flat_map(Binding::sources).map(|it| &*columns[it].name).collect();
    sources.dedup();
    let names: Vec<&str> = bindings.iter().map(|binding| &*binding.info.name).collect();
    let detail = Hint::new(format!("{}, which {{}} writes as ", quoted(&sources)), [Setting::Vectors])
        .followed_by(format!("{} for other programs", quoted(&names)));
    notes.for_table(table.name()).advise(ChangeKind::Offered, sources, detail);
}

/// Finds the quantities of one table, and notes what becomes of them.
pub(super) struct Translator<'a> {
    pub table: &'a StoredTable,
    finder: Finder<'a>,
    pub target: &'a Quantities,
    pub notes: &'a Notes,
}

impl Translator<'_> {
    /// The columns that a line asks for. There are none if the table lacks the quantity, or has it in that form.
    fn columns_for(&self, convention: &Convention) -> Result<Vec<Binding>> {
        let single = match convention.quantity {
            Quantity::Type => types::types(self, convention)?,
            Quantity::Species => types::species(self, convention)?,
            Quantity::Radius => self.size(convention, Quantity::Diameter, 0.5)?,
            Quantity::Diameter => self.size(convention, Quantity::Radius, 2.0)?,
            _ => return self.components(convention),
        };
        Ok(Vec::from_iter(single))
    }

    /// The column of a scalar quantity.
    pub(super) fn scalar(&self, quantity: Quantity) -> Result<Option<usize>> {
        Ok(self.finder.quantity(quantity)?.map(|components| components[0].column))
    }

    /// Whether another column than these has one of the line's names. The format's readers will take that one.
    pub(super) fn is_taken(&self, convention: &Convention, sources: &[usize]) -> bool {
        let mut namesakes = convention.names().iter().filter_map(|name| self.table.index_of(name));
        namesakes.any(|column| !sources.contains(&column))
    }

    /// A whole column under the line's name.
    pub(super) fn renamed(&self, column: usize, convention: &Convention) -> Option<Binding> {
        let mut binding = Binding::whole(&self.table.info().columns, column);
        let new = convention.names()[0];
        if binding.info.name == new || self.is_taken(convention, &[column]) {
            return None;
        }
        let old = std::mem::replace(&mut binding.info.name, new.to_owned());
        self.notes.add(ChangeKind::Renamed, [&old], format_args!("`{old}` to `{new}`"));
        Some(binding)
    }

    /// A radius or a diameter, which is `factor` times the `other`.
    fn size(&self, convention: &Convention, other: Quantity, factor: f64) -> Result<Option<Binding>> {
        if let Some(column) = self.scalar(convention.quantity)? {
            return Ok(self.renamed(column, convention));
        }
        if self.target.get(other).is_some() || self.is_taken(convention, &[]) {
            return Ok(None);
        }
        let Some(column) = self.scalar(other)? else { return Ok(None) };
        let ColumnInfo { name, dtype, .. } = &self.table.info().columns[column];
        let new = convention.names()[0];
        self.notes.add(ChangeKind::Converted, [name], format_args!("`{name}` to `{new}`, by a factor of {factor}"));
        let info = ColumnInfo::new(new, real_type(*dtype), 1);
        Ok(Some(mapped(column, info, move |size| size * factor)))
    }

    /// Any quantity whose numbers only change their places.
    fn components(&self, convention: &Convention) -> Result<Vec<Binding>> {
        let columns = &self.table.info().columns;
        let Some(found) = self.finder.quantity(convention.quantity)? else { return Ok(Vec::new()) };
        let whole = Binding::gathered(columns, convention.names()[0], found.clone());
        let sources = whole.sources();
        if self.is_taken(convention, &sources) {
            return Ok(Vec::new());
        }
        let names: Vec<&str> = sources.iter().map(|&source| &*columns[source].name).collect();
        let components = match convention.quantity {
            Quantity::Orientation => self.in_order(&whole.info, &found, convention, &names),
            // An `image_x` with a fraction is a place in a picture.
            Quantity::Image if !sources.iter().all(|&source| self.can_be_image(source)) => None,
            _ => Some(found.clone()),
        };
        let Some(components) = components else { return Ok(Vec::new()) };
        if components == found && convention.names().starts_with(&names) && (names.len() > 1 || is_whole(convention)) {
            return Ok(Vec::new());
        }

        let bindings = if is_whole(convention) {
            vec![self.vector(convention, components, &names)]
        } else {
            let scalar = |(name, component): (&&str, Component)| Binding {
                info: ColumnInfo::new(*name, columns[component.column].dtype, 1),
                ..Binding::gathered(columns, name, vec![component])
            };
            convention.names().iter().zip(components).map(scalar).collect()
        };
        self.describe(&names, &bindings);
        Ok(bindings)
    }

    fn can_be_image(&self, column: usize) -> bool {
        let ColumnInfo { name, dtype, .. } = &self.table.info().columns[column];
        !dtype.is_float() || self.finder.is_declared(Quantity::Image) || self.table.tally(name).is_ok()
    }

    /// The components of a rotation in the line's order, or `None` if nothing says which is which.
    fn in_order(
        &self,
        rotation: &ColumnInfo,
        found: &[Component],
        convention: &Convention,
        names: &[&str],
    ) -> Option<Vec<Component>> {
        let axes = convention.axes();
        let Some(own) = rotation.rotation_axes() else {
            // The format's readers will take it for their own, so that guess is not to pass in silence.
            let is_declared = self.target.get(Quantity::Orientation).is_some();
            if is_declared && is_whole(convention) && names[0].starts_with(convention.names()[0]) {
                let detail = format!("the order of the components of {} with {}", quoted(names), axes.join(", "));
                self.notes.add(ChangeKind::Filled, names.iter().copied(), detail);
            }
            return None;
        };
        axes.iter().map(|axis| Some(found[own.iter().position(|name| name == axis)?])).collect()
    }

    fn vector(&self, convention: &Convention, components: Vec<Component>, sources: &[&str]) -> Binding {
        let name = convention.names()[0];
        let is_flat = components.len() < convention.quantity.width();
        let mut binding = Binding::gathered(&self.table.info().columns, name, components.clone());
        if is_flat && self.target.get(convention.quantity).is_some() {
            self.notes.add(ChangeKind::Padded, sources.iter().copied(), format_args!("`{name}` from 2D with zeros"));
            binding.info = ColumnInfo::new(name, binding.info.dtype, convention.quantity.width());
            binding.origin = Origin::Components(components);
        }
        binding
    }

    fn describe(&self, sources: &[&str], bindings: &[Binding]) {
        let names: Vec<&str> = bindings.iter().map(|binding| &*binding.info.name).collect();
        let (old, new) = (quoted(sources), quoted(&names));
        let axes = bindings[0].info.rotation_axes().map(|axes| axes.join(", "));
        let (kind, detail) = match (sources.len(), names.len(), axes) {
            (1, 1, Some(axes)) if old == new => (ChangeKind::Reordered, format!("the components of {old} to {axes}")),
            (1, 1, Some(axes)) => (ChangeKind::Renamed, format!("{old} to {new}, in the order {axes}")),
            (1, 2.., _) => (ChangeKind::Split, format!("{old} into {new}")),
            (2.., 1, Some(axes)) => (ChangeKind::Regrouped, format!("{old} as {new}, in the order {axes}")),
            (2.., 1, None) => (ChangeKind::Regrouped, format!("{old} as {new}")),
            _ => (ChangeKind::Renamed, format!("{old} to {new}")),
        };
        self.notes.add(kind, sources.iter().copied(), detail);
    }
}

fn is_whole(convention: &Convention) -> bool {
    convention.names().len() == 1
}

/// The type for what is computed from numbers of this type.
pub(super) fn real_type(dtype: DType) -> DType {
    if dtype.widens_to(DType::F32) { DType::F32 } else { DType::F64 }
}

/// The column `info`, with `map` of each number of a scalar column. Labels count as their codes.
pub(super) fn mapped(column: usize, info: ColumnInfo, map: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Binding {
    let dtype = info.dtype;
    let formula = Formula::new(&[column], move |sources, _, _| {
        let mut numbers = reals(sources[0])?;
        for number in &mut numbers {
            *number = map(*number);
        }
        Ok(Column::new(sources[0].name(), numbers).cast(dtype)?.into_values())
    });
    formula.named(info)
}

/// All numbers of a column.
pub(super) fn reals(column: &Column) -> Result<Vec<f64>> {
    Ok(column.cast(DType::F64)?.into_values().into_vec().unwrap_or_default())
}
