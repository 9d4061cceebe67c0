//! How the numbers that a file stores become a frame's columns, and back.

use std::collections::HashMap;

use super::affine::Affine;
use super::derived::{Formula, Origin};
use super::{Absent, Binding, Slot, StoredTable, bits, derive};
use crate::layout::BitField;
use crate::model::Component;
use crate::report::{ChangeKind, Notes};
use crate::{Buffers, Cell, ColumnInfo, DType, Element, Error, Layout, Result, SimulationBox, Values};

/// Steps from the numbers that a file stores to the columns of its frame. Writing takes them backwards.
///
/// The attributes `group`, `scale` and `bits` make one for the fields of a row struct. Build one for
/// `#[codec(recode = ..)]` where the header names the columns. A step whose columns are absent does nothing, and
/// nothing is computed before values are loaded.
///
/// ```
/// use codec_runtime::{DType, Recoding};
///
/// let recoding = Recoding::new().group("position", ["x", "y", "z"]).scale("position", DType::I32, 0.01, 0.0);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Recoding {
    steps: Vec<RecodingStep>,
    order: Vec<String>,
    unwrapped: Vec<String>,
}

#[derive(Clone, Debug)]
enum RecodingStep {
    Group { name: String, parts: Vec<String> },
    Scale { name: String, stored: DType, affine: Affine },
    Bits { packed: ColumnInfo, prefix: String, fields: &'static [BitField] },
    Labels { name: String, texts: Vec<String> },
}

impl Recoding {
    /// The columns as they are stored.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the vector `name` of these scalars, in the place of the first. A shorter one is written to the first few.
    pub fn group(mut self, name: impl Into<String>, parts: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let parts: Vec<String> = parts.into_iter().map(Into::into).collect();
        if !parts.is_empty() {
            self.steps.push(RecodingStep::Group { name: name.into(), parts });
        }
        self
    }

    /// Writes the axes of a grouped position under these names instead, where its source had them unwrapped.
    pub fn unwrapped_as(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { unwrapped: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Makes `name` the `f64` column `stored * by + plus`. Each is one number, or an array with one for each component.
    ///
    /// Writing rounds to the type `stored`, which is reported. A value beyond that type is an error.
    pub fn scale(self, name: impl Into<String>, stored: DType, by: impl Cell, plus: impl Cell) -> Self {
        self.affine(name.into(), stored, Affine::Scaled { factors: numbers(by), offsets: numbers(plus) })
    }

    /// Makes `name` the points of which the file stores `f64` fractions of this box's edges.
    pub fn fractions(self, name: impl Into<String>, cell: &SimulationBox) -> Self {
        self.affine(name.into(), DType::F64, Affine::Fractions { origin: cell.origin, edges: cell.edges })
    }

    /// Makes `name` a column of labels, of which the file stores `u32` indices into `texts`, unless there are none.
    ///
    /// Writing numbers the labels by this list, which [`labels_or_numbers`](crate::Writing::labels_or_numbers) can
    /// make. Plain numbers stay as they are.
    pub fn labels(mut self, name: impl Into<String>, texts: &[String]) -> Self {
        if !texts.is_empty() {
            self.steps.push(RecodingStep::Labels { name: name.into(), texts: texts.to_vec() });
        }
        self
    }

    /// Writes the stored columns of these names first, and in this order.
    pub fn order(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { order: names.into_iter().map(Into::into).collect(), ..self }
    }

    #[doc(hidden)]
    pub fn then(mut self, mut later: Self) -> Self {
        self.steps.append(&mut later.steps);
        Self { steps: self.steps, ..later }
    }

    fn affine(mut self, name: String, stored: DType, affine: Affine) -> Self {
        self.steps.push(RecodingStep::Scale { name, stored, affine });
        self
    }

    /// The bit fields of a row struct.
    pub(crate) fn of_bits(layout: Layout) -> Self {
        let step = |(packed, prefix, fields)| RecodingStep::Bits { packed, prefix, fields };
        Self { steps: layout.bit_fields("").into_iter().map(step).collect(), ..Self::default() }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.steps.is_empty() && self.order.is_empty()
    }

    /// The groups that come before any other step, each with its parts.
    pub(crate) fn leading_groups(&self) -> impl Iterator<Item = (&str, &[String])> {
        self.steps.iter().map_while(|step| match step {
            RecodingStep::Group { name, parts } => Some((name.as_str(), parts.as_slice())),
            _ => None,
        })
    }

    /// The columns that stand in for stored ones of other names.
    pub(crate) fn made_names(&self) -> Vec<String> {
        let names = |step: &RecodingStep| match step {
            RecodingStep::Group { name, .. } => vec![name.clone()],
            RecodingStep::Scale { .. } | RecodingStep::Labels { .. } => Vec::new(),
            RecodingStep::Bits { prefix, fields, .. } => fields.iter().map(|field| field.column(prefix)).collect(),
        };
        self.steps.iter().flat_map(names).collect()
    }

    /// Turns the slots of the stored columns into those of the frame's. Returns each scaled column's stored type.
    pub(crate) fn recode_slots(&self, slots: &mut Vec<Slot>) -> Result<Vec<(String, DType)>> {
        let mut stored_types = Vec::new();
        for step in &self.steps {
            let place = |name: &str| slots.iter().position(|slot| slot.name == name);
            match step {
                RecodingStep::Group { name, parts } => {
                    let Some(first) = place(&parts[0]) else { continue };
                    slots[first] = Slot { name: name.clone(), width: parts.len(), ..slots[first].clone() };
                    slots.retain(|slot| slot.name == *name || !parts.contains(&slot.name));
                }
                RecodingStep::Scale { name, .. } => {
                    let Some(index) = place(name) else { continue };
                    stored_types.push((name.clone(), slots[index].dtypes[0]));
                    slots[index].dtypes = vec![DType::F64];
                }
                RecodingStep::Labels { .. } => {}
                RecodingStep::Bits { packed, prefix, fields } => {
                    let Some(index) = place(&packed.name) else { continue };
                    let whole = slots.remove(index);
                    for field in fields.iter().rev() {
                        let mut slot = Slot::new(field.column(prefix), bits::dtype_of(*field), 1);
                        slot.largest = Some(bits::largest(*field));
                        if let Absent::Fill(default) = &whole.absent {
                            slot.absent = Absent::Fill(bits::unpack(default, *field, &mut Buffers::default())?);
                        }
                        slots.insert(index, slot);
                    }
                }
            }
        }
        Ok(stored_types)
    }

    /// The frame's table, of the stored one.
    pub(crate) fn decode(&self, stored: StoredTable) -> Result<StoredTable> {
        let mut table = self.steps.iter().try_fold(stored, |table, step| step.decode(&table))?;
        for (name, parts) in self.leading_groups() {
            let is_unwrapped =
                [0, 1, 2].map(|axis| parts.get(axis).is_some_and(|it| ColumnInfo::is_unwrapped_axis(it)));
            if is_unwrapped.contains(&true) {
                table.describe_columns(|column| {
                    if column.name == name {
                        column.is_unwrapped = is_unwrapped;
                    }
                })?;
            }
        }
        Ok(table)
    }

    /// The table to store, of the frame's.
    pub(crate) fn encode(&self, table: StoredTable, notes: &Notes) -> Result<StoredTable> {
        let notes = notes.for_table(table.name());
        let stored =
            self.steps.iter().rev().try_fold(table, |table, step| step.encode(&table, &self.unwrapped, &notes))?;
        let ranks: HashMap<&str, usize> = self.order.iter().map(String::as_str).zip(0..).collect();
        let mut columns = stored.all_columns();
        columns.sort_by_key(|&column| ranks.get(stored.info().columns[column].name.as_str()).unwrap_or(&usize::MAX));
        stored.only(&columns)
    }
}

impl RecodingStep {
    fn decode(&self, table: &StoredTable) -> Result<StoredTable> {
        let columns = &table.info().columns;
        match self {
            Self::Group { name, parts } => replace(table, parts, |found| {
                let components = found.iter().flat_map(|&column| Binding::whole(columns, column).components(columns));
                Ok(vec![Binding::gathered(columns, name, components.collect())])
            }),
            Self::Scale { name, affine, .. } => replace(table, &[name], |found| {
                let width = columns[found[0]].width;
                affine.check_width(width).map_err(|error| error.in_field(name))?;
                let affine = affine.clone();
                let formula = Formula::new(found, move |stored, _, buffers| affine.values_of(stored[0], buffers));
                Ok(vec![formula.named(ColumnInfo::new(name, DType::F64, width))])
            }),
            Self::Bits { packed, prefix, fields } => replace(table, &[&packed.name], |found| {
                let unpacked = |&field: &BitField| {
                    let info = ColumnInfo::new(field.column(prefix), bits::dtype_of(field), 1);
                    Formula::new(found, move |packed, _, buffers| bits::unpack(packed[0].values(), field, buffers))
                        .named(info)
                };
                Ok(fields.iter().map(unpacked).collect())
            }),
            Self::Labels { name, texts } => {
                let labelled = ColumnInfo::labelled(name).with_labels(texts);
                table.clone().with_column_info(columns.contains(&labelled).then_some(labelled))
            }
        }
    }

    fn encode(&self, table: &StoredTable, unwrapped: &[String], notes: &Notes) -> Result<StoredTable> {
        let columns = &table.info().columns;
        match self {
            Self::Group { name, parts } => replace(table, &[name], |found| {
                let ColumnInfo { dtype, width, is_unwrapped, .. } = columns[found[0]];
                if width > parts.len() {
                    let message = format!("{width} components do not fit {} stored columns", parts.len());
                    return Err(Error::invalid(message).in_field(name));
                }
                let other_name = |index: usize| unwrapped.get(index).filter(|_| is_unwrapped.get(index) == Some(&true));
                let scalar = |(index, part)| Binding {
                    info: ColumnInfo::new(other_name(index).unwrap_or(part), dtype, 1),
                    origin: Origin::Components(vec![Component { column: found[0], index }]),
                };
                Ok(parts.iter().take(width).enumerate().map(scalar).collect())
            }),
            Self::Scale { name, stored, affine } => replace(table, &[name], |found| {
                let info = ColumnInfo::new(name, *stored, columns[found[0]].width);
                affine.check_width(info.width).map_err(|error| error.in_field(name))?;
                Ok(vec![quantising(found, affine.clone(), *stored, notes.clone()).named(info)])
            }),
            Self::Bits { packed, prefix, fields } => {
                let names: Vec<String> = fields.iter().map(|field| field.column(prefix)).collect();
                let fields = *fields;
                let dtype = packed.dtype;
                replace(table, &names, |found| {
                    let formula = Formula::new(found, move |parts, first, buffers| {
                        bits::pack(parts, fields, dtype, first, buffers)
                    });
                    Ok(vec![formula.named(packed.clone())])
                })
            }
            Self::Labels { name, texts } => replace(table, &[name], |found| {
                if columns[found[0]].labels().is_none() {
                    return Ok(vec![Binding::whole(columns, found[0])]);
                }
                Ok(vec![numbering(found, texts).named(ColumnInfo::labelled(name).with_labels(texts))])
            }),
        }
    }
}

/// Each batch may come with a list of labels of its own.
pub(super) fn numbering(source: &[usize], texts: &[String]) -> Formula {
    let codes: HashMap<String, u32> = texts.iter().cloned().zip(0..).collect();
    Formula::new(source, move |columns, _, _| -> Result<Values> {
        let code_of = |text: &String| {
            let unlisted = || Error::invalid(format_args!("the header does not list the label {text:?}"));
            codes.get(text).copied().ok_or_else(unlisted)
        };
        let own_labels = columns[0].labels().unwrap_or_default();
        let new_codes: Vec<u32> = own_labels.iter().map(code_of).collect::<Result<_>>()?;
        let own_codes: &[u32] = columns[0].as_slice().unwrap_or_default();
        Ok(own_codes.iter().map(|&code| new_codes[code as usize]).collect::<Vec<u32>>().into())
    })
}

fn quantising(source: &[usize], affine: Affine, stored: DType, notes: Notes) -> Formula {
    Formula::new(source, move |columns, first, buffers| -> Result<Values> {
        let quantised = affine.quantise(columns[0], stored, first, buffers)?;
        if quantised.is_rounded {
            let name = columns[0].name();
            notes.add(ChangeKind::Rounded, [name], format_args!("`{name}` to the steps of its scale"));
        }
        Ok(quantised.values)
    })
}

/// The table with what `make` makes of these columns in the place of the first, if it has all of them.
fn replace(
    table: &StoredTable,
    names: &[impl AsRef<str>],
    make: impl FnOnce(&[usize]) -> Result<Vec<Binding>>,
) -> Result<StoredTable> {
    let columns = &table.info().columns;
    let place = |name: &str| columns.iter().position(|column| column.name == name);
    let Some(found) = names.iter().map(|name| place(name.as_ref())).collect::<Option<Vec<usize>>>() else {
        return Ok(table.clone());
    };
    let mut made = make(&found)?;
    let mut bindings = Vec::new();
    for column in 0..columns.len() {
        if found.contains(&column) {
            bindings.append(&mut made);
        } else {
            bindings.push(Binding::whole(columns, column));
        }
    }
    derive(table, 0..table.len(), bindings, None)
}

fn numbers<C: Cell>(cell: C) -> Vec<f64> {
    let numbers: &[C::Element] = bytemuck::cast_slice(std::slice::from_ref(&cell));
    numbers.iter().map(|number| number.to_f64()).collect()
}
