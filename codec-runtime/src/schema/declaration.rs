//! Collects what the fields of a struct can hold, and chooses among their alternatives.

use std::any::{Any, type_name};
use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use super::fitness::{Fitness, source_type};
use super::{FilePart, MetaKey, TimeField};
use crate::model::DEFAULT_TABLE;
use crate::options::Options;
use crate::table::{Capabilities, Slot, StoredFrame, TableSpec};
use crate::{DType, Element, Recoding, Result};

pub type Declare = fn(Option<&str>, &mut Declaration<'_>) -> Result<()>;

/// What has been decided for a frame, so that the fields take what they have declared.
#[derive(Clone, Debug, Default)]
pub(super) struct Choices {
    pub is_double: bool,
    /// The index of each enum's variant, by its [`field_key`].
    pub variants: HashMap<String, usize>,
    /// The `Option`s whose columns go to another field, by their [`field_key`]s.
    pub beaten: HashSet<String>,
    /// The type that a scaled column is stored in, by its table and name.
    pub stored_types: HashMap<(String, String), DType>,
}

/// Tells a field from those that could be chosen otherwise.
pub(super) fn field_key<T>(table: Option<&str>) -> String {
    format!("{} in {table:?}", type_name::<T>())
}

/// What a declaration depends on.
#[derive(Clone, Copy)]
pub(super) struct Occasion<'a> {
    pub format: &'a str,
    pub frame: Option<&'a StoredFrame>,
    pub options: &'a dyn Any,
    /// The choices for the frame before, in a file of many.
    pub earlier: Option<&'a Choices>,
}

impl Occasion<'_> {
    /// The file struct asks for its own options, and a part for `()`.
    pub(super) fn options<O: Options>(&self) -> O {
        self.options.downcast_ref().cloned().unwrap_or_default()
    }

    pub(super) fn declare(self, declare: Declare) -> Result<(Capabilities, Choices)> {
        let mut declaration = Declaration::new(self, false);
        declare(None, &mut declaration)?;
        // One column that needs it decides the precision of all fields.
        if declaration.needs_double {
            declaration = Declaration::new(self, true);
            declare(None, &mut declaration)?;
        }
        Ok(declaration.finish())
    }
}

pub struct Declaration<'a> {
    occasion: Occasion<'a>,
    capabilities: Capabilities,
    choices: Choices,
    needs_double: bool,
}

impl<'a> Declaration<'a> {
    pub(super) fn new(occasion: Occasion<'a>, is_double: bool) -> Self {
        let choices = Choices { is_double, ..Choices::default() };
        Self { occasion, capabilities: Capabilities::new(), choices, needs_double: false }
    }

    /// Takes the type from an accessor, since a nested field's is not spelled out.
    pub fn time<S, T: TimeField>(&mut self, _field: fn(&S) -> T) {
        self.capabilities.time = Some(T::Number::DTYPE);
        self.capabilities.needs_time = !T::IS_OPTIONAL;
    }

    pub fn meta(&mut self, key: MetaKey) {
        let key = match key {
            MetaKey::Own(_) => self.occasion.format,
            MetaKey::Shared(key) => key,
        };
        self.capabilities.meta_keys.push(key.to_owned());
    }

    pub fn scalars(&mut self, table: Option<&str>, dtypes: &[DType]) {
        self.add(TableSpec::new(table.unwrap_or(DEFAULT_TABLE)).scalars(dtypes));
    }

    pub fn columns<O: Options>(
        &mut self,
        columns: fn(&O, Option<&StoredFrame>) -> Result<Vec<TableSpec>>,
    ) -> Result<()> {
        for table in columns(&self.occasion.options(), self.occasion.frame)? {
            self.add(table);
        }
        Ok(())
    }

    pub(super) fn add(&mut self, mut table: TableSpec) {
        let tables = &mut self.capabilities.tables;
        let Some(known) = tables.iter_mut().find(|known| known.name == table.name) else {
            return tables.push(table);
        };
        known.slots.append(&mut table.slots);
        if table.rest.is_some() {
            *known = TableSpec { slots: std::mem::take(&mut known.slots), ..table };
        }
    }

    /// Declares a field whose table is stored otherwise than the frame has it.
    pub fn recoded<T: FilePart>(&mut self, table: Option<&str>, recoding: &Recoding) -> Result<()> {
        let mut field = self.apart(table, T::declare)?;
        let name = table.unwrap_or(DEFAULT_TABLE);
        if let Some(spec) = field.capabilities.tables.iter_mut().find(|spec| spec.name == name) {
            for (column, dtype) in recoding.recode_slots(&mut spec.slots)? {
                field.choices.stored_types.insert((name.to_owned(), column), dtype);
            }
        }
        self.merge(field);
        Ok(())
    }

    /// Declares the variant of the enum `E` that holds the frame best. `key` is where a source keeps its own.
    pub fn one_of<E: FilePart>(
        &mut self,
        table: Option<&str>,
        key: MetaKey,
        variants: &[(&str, Declare)],
    ) -> Result<()> {
        let Occasion { format, frame, earlier, .. } = self.occasion;
        let of_source: Option<String> = frame.and_then(|frame| key.get(format, &frame.encoding).ok()?);
        // The header of a file of many frames is written with the first.
        let settled = if E::OUTLINE.has_frames() { earlier } else { None };
        let settled = settled.and_then(|earlier| earlier.variants.get(&field_key::<E>(table)));
        let mut candidates = Vec::new();
        for (index, (name, declare)) in variants.iter().enumerate() {
            let variant = self.apart(table, *declare)?;
            let mut fitness = variant.fitness(None);
            fitness.is_that_of_source = of_source.as_deref() == Some(name);
            candidates.push(((settled == Some(&index), fitness, Reverse(index)), variant));
        }
        if let Some(((.., Reverse(index)), best)) = candidates.into_iter().max_by_key(|(rank, _)| *rank) {
            self.merge(best);
            self.choices.variants.insert(field_key::<E>(table), index);
        }
        Ok(())
    }

    pub(super) fn optional<T: FilePart>(&mut self, table: Option<&str>) -> Result<()> {
        let mut field = self.apart(table, T::declare)?;
        for slot in field.capabilities.tables.iter_mut().flat_map(|table| &mut table.slots) {
            slot.group.get_or_insert_with(|| field_key::<T>(table));
        }
        self.merge(field);
        Ok(())
    }

    pub(super) fn precision<A: FilePart, B: FilePart>(&mut self, table: Option<&str>) -> Result<()> {
        let single = self.apart(table, A::declare)?;
        let double = self.apart(table, B::declare)?;
        for ((table, narrow), (_, wide)) in single.slots().zip(double.slots()) {
            let found = self.occasion.frame.and_then(|frame| source_type(frame, table, narrow));
            let is_too_narrow = found.is_some_and(|found| !found.widens_to(narrow.dtypes[0]));
            self.needs_double |= is_too_narrow && narrow.dtypes != wide.dtypes;
        }
        self.merge(if self.choices.is_double { double } else { single });
        Ok(())
    }

    /// Each slot, with the name of its table.
    pub(super) fn slots(&self) -> impl Iterator<Item = (&str, &Slot)> {
        self.capabilities.tables.iter().flat_map(|table| table.slots.iter().map(|slot| (table.name.as_str(), slot)))
    }

    fn apart(&self, table: Option<&str>, declare: Declare) -> Result<Self> {
        let mut field = Self::new(self.occasion, self.choices.is_double);
        declare(table, &mut field)?;
        Ok(field)
    }

    fn merge(&mut self, field: Self) {
        let Capabilities { time, needs_time, tables, meta_keys, .. } = field.capabilities;
        if time.is_some() {
            self.capabilities.time = time;
            self.capabilities.needs_time = needs_time;
        }
        for table in tables {
            self.add(table);
        }
        self.capabilities.meta_keys.extend(meta_keys);
        self.choices.variants.extend(field.choices.variants);
        self.choices.stored_types.extend(field.choices.stored_types);
        self.needs_double |= field.needs_double;
    }

    /// That of one optional block, or else of all that is declared.
    fn fitness(&self, block: Option<&String>) -> Fitness {
        let Some(frame) = self.occasion.frame else { return Fitness::default() };
        let slots = self.slots().filter(|(_, slot)| block.is_none() || slot.group.as_ref() == block);
        Fitness::of(slots, block, self.capabilities.time, frame)
    }

    /// A column is written once. Of the optional blocks that have a place for it, the one that fits best gets it.
    fn beaten_options(&self) -> HashSet<String> {
        let members = |group: Option<&String>| -> Vec<(&str, &str)> {
            let slots = self.slots().filter(|(_, slot)| slot.group.as_ref() == group);
            slots.map(|(table, slot)| (table, slot.name.as_str())).collect()
        };
        let mut groups: Vec<&String> = self.slots().filter_map(|(_, slot)| slot.group.as_ref()).collect();
        let mut seen = HashSet::new();
        groups.retain(|group| seen.insert(*group));
        groups.sort_by_cached_key(|&group| Reverse(self.fitness(Some(group))));
        let mut claimed: HashSet<(&str, &str)> = members(None).into_iter().collect();
        let mut beaten = HashSet::new();
        for group in groups {
            let columns = members(Some(group));
            if columns.iter().any(|column| claimed.contains(column)) {
                beaten.insert(group.clone());
            } else {
                claimed.extend(columns);
            }
        }
        beaten
    }

    fn finish(mut self) -> (Capabilities, Choices) {
        let beaten = self.beaten_options();
        for table in &mut self.capabilities.tables {
            let mut names = HashSet::new();
            table.slots.retain(|slot| slot.group.as_ref().is_none_or(|group| !beaten.contains(group)));
            table.slots.retain(|slot| names.insert(slot.name.clone()));
        }
        (self.capabilities, Choices { beaten, ..self.choices })
    }
}
