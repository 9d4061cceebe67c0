//! Collects what the fields of a struct can hold, and chooses among their alternatives.

use std::any::{Any, type_name};
use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::fmt::Debug;

use super::fitness::{Fitness, source_type};
use super::step::StepChoice;
use super::viewing::MaybeGiven;
use super::{FilePart, MetaKey, TimeField};
use crate::model::{BOX, DEFAULT_TABLE, STEP};
use crate::options::Options;
use crate::table::{Capabilities, Slot, StoredFrame, TableSpec};
use crate::view::Stores;
use crate::{ColumnInfo, DType, Element, Error, Recoding, Result};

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
    /// `None` if the format stores no step.
    pub step: Option<StepChoice>,
    pub has_plain_time: bool,
    pub has_box_view: bool,
    /// The columns of the optional blocks, in the order of the file, by table and name.
    pub optional_columns: Vec<(String, String)>,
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
    /// The file's options, for a struct that asks for them. Any struct can ask for `()`.
    pub(super) fn options<O: Options>(&self) -> Result<O> {
        if let Some(options) = self.options.downcast_ref::<O>().or((&() as &dyn Any).downcast_ref()) {
            return Ok(options.clone());
        }
        let message =
            format!("a part of {} asks for `{}`, which is not its `write_options`", self.format, type_name::<O>());
        Err(Error::usage(message))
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
    /// The place of each table in the capabilities.
    index_of: HashMap<String, usize>,
    choices: Choices,
    needs_double: bool,
    /// The name of the variant that an option has chosen for the next enum.
    chosen: Option<String>,
}

impl<'a> Declaration<'a> {
    pub(super) fn new(occasion: Occasion<'a>, is_double: bool) -> Self {
        let choices = Choices { is_double, ..Choices::default() };
        Self {
            occasion,
            capabilities: Capabilities::new(),
            index_of: HashMap::new(),
            choices,
            needs_double: false,
            chosen: None,
        }
    }

    /// Takes the type from an accessor, since a nested field's is not spelled out.
    pub fn time<S, T: TimeField>(&mut self, _field: fn(&S) -> T) {
        self.capabilities.time = Some(T::Number::DTYPE);
        self.capabilities.needs_time = !T::IS_OPTIONAL;
        self.choices.has_plain_time = true;
    }

    /// The planner leaves such a time alone. What its view loses shows when it is read back.
    pub fn viewed_time(&mut self) {
        self.capabilities.time.get_or_insert(DType::F64);
    }

    pub fn step(&mut self) {
        let Occasion { frame, earlier, .. } = self.occasion;
        self.choices.step = frame.map(|frame| StepChoice::of(frame, earlier.and_then(|earlier| earlier.step)));
        // A time that is a whole number is stored as the step.
        self.viewed_time();
        self.meta(MetaKey::Shared(STEP));
    }

    pub fn cell(&mut self) {
        self.choices.has_box_view = true;
        self.meta(MetaKey::Shared(BOX));
    }

    /// Takes the type from an accessor, as [`time`](Self::time) does.
    pub fn listed<S, T: Stores<Vec<ColumnInfo>>>(&mut self, table: Option<&str>, _list: fn(&S) -> &T) {
        let (dtypes, widest) = T::COLUMNS;
        self.add(TableSpec::new(table.unwrap_or(DEFAULT_TABLE)).vectors(dtypes, widest));
    }

    pub fn any_tables(&mut self) {
        self.capabilities.other_tables = Some(TableSpec::new(DEFAULT_TABLE).scalars(DType::ALL));
    }

    pub fn labels(&mut self, table: Option<&str>, column: &str) {
        let table = table.unwrap_or(DEFAULT_TABLE);
        let tables = self.capabilities.tables.iter_mut().filter(|spec| spec.name == table);
        match tables.flat_map(|spec| &mut spec.slots).find(|slot| slot.name == column) {
            Some(slot) => slot.holds_labels = true,
            None => self.add(TableSpec::new(table).slot(Slot::new(column, DType::U32, 1).or_labels().optional())),
        }
    }

    pub fn options<O: Options>(&self) -> Result<O> {
        self.occasion.options()
    }

    /// Lets an option choose the variant that has the name of its value.
    pub fn choose(&mut self, option: impl MaybeGiven<Value: Debug>) {
        self.chosen = option.given().map(|choice| format!("{choice:?}"));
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
        for table in columns(&self.occasion.options()?, self.occasion.frame)? {
            self.add(table);
        }
        Ok(())
    }

    pub(super) fn add(&mut self, mut table: TableSpec) {
        let tables = &mut self.capabilities.tables;
        let index = *self.index_of.entry(table.name.clone()).or_insert(tables.len());
        let Some(known) = tables.get_mut(index) else {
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
        let chosen = self.chosen.take();
        if let Some(chosen) = chosen.as_ref().filter(|chosen| variants.iter().all(|(name, _)| name != chosen)) {
            return Err(Error::usage(format_args!(
                "an option chooses `{chosen}`, and `{}` has no such variant",
                type_name::<E>()
            )));
        }
        let mut candidates = Vec::new();
        for (index, (name, declare)) in variants.iter().enumerate() {
            if chosen.as_ref().is_some_and(|chosen| chosen != name) || settled.is_some_and(|&settled| settled != index)
            {
                continue;
            }
            let variant = self.apart(table, *declare)?;
            let mut fitness = if settled.is_some() { Fitness::default() } else { variant.fitness(None) };
            fitness.is_that_of_source = of_source.as_deref() == Some(name);
            candidates.push(((fitness, Reverse(index)), variant));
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

    fn apart(&mut self, table: Option<&str>, declare: Declare) -> Result<Self> {
        let mut field = Self::new(self.occasion, self.choices.is_double);
        field.chosen = self.chosen.take();
        declare(table, &mut field)?;
        Ok(field)
    }

    fn merge(&mut self, field: Self) {
        let Capabilities { time, needs_time, tables, other_tables, meta_keys, .. } = field.capabilities;
        if field.choices.has_plain_time || self.capabilities.time.is_none() {
            self.capabilities.time = time;
            self.capabilities.needs_time = needs_time;
        }
        for table in tables {
            self.add(table);
        }
        self.capabilities.other_tables = other_tables.or(self.capabilities.other_tables.take());
        self.capabilities.meta_keys.extend(meta_keys);
        self.choices.step = field.choices.step.or(self.choices.step);
        self.choices.has_plain_time |= field.choices.has_plain_time;
        self.choices.has_box_view |= field.choices.has_box_view;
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
        let optional = self.slots().filter(|(_, slot)| slot.group.is_some());
        let optional_columns = optional.map(|(table, slot)| (table.to_owned(), slot.name.clone())).collect();
        (self.capabilities, Choices { beaten, optional_columns, ..self.choices })
    }
}
