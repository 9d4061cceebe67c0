//! Makes the fields of a struct from a frame that has been fitted to them.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::sync::{Arc, OnceLock};

use binrw::Endian;

use super::declaration::{Choices, Occasion, field_key};
use super::step::StepChoice;
use super::{Declaration, FilePart, Meaning, MetaField, MetaKey, TimeField};
use crate::model::DEFAULT_TABLE;
use crate::output::Output;
use crate::table::{StoredFrame, StoredTable};
use crate::{Column, DType, Element, Recoding, Result, RowLayout, Table, TableInfo};

/// A table up to this size is loaded once for all the parts of `each_column`.
const WHOLE_TABLE_BYTES: usize = 32 << 20;

/// The table in memory if it has at most so many bytes, and otherwise as it is.
pub(super) fn loaded_if_within(table: &StoredTable, bytes: usize) -> Result<StoredTable> {
    let is_small = table.len().saturating_mul(table.info().row_bytes()) <= bytes;
    let is_allowed = table.limits().check_frame_bytes(bytes as u64).is_ok();
    if is_small && is_allowed { Ok(table.holding(table.load()?)) } else { Ok(table.clone()) }
}

/// Something in a frame that a field has taken.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Claim {
    Time,
    Meta(MetaKey),
    Column { table: String, name: String },
}

impl Claim {
    fn column(table: &str, name: &str) -> Self {
        Self::Column { table: table.to_owned(), name: name.to_owned() }
    }
}

#[diagnostic::on_unimplemented(message = "`each_column` and `each_table` need a `Vec` of parts, not `{Self}`")]
pub trait ListOfParts: From<Vec<Self::Part>> {
    type Part: FilePart;
}

impl<T: FilePart> ListOfParts for Vec<T> {
    type Part = T;
}

pub struct FrameParts<'a> {
    occasion: Occasion<'a>,
    pub(super) choices: &'a Choices,
    pub(super) output: &'a Output,
    /// The frame as the field that is being made sees it: recoded, or cut down to one column.
    pub(super) frame: StoredFrame,
    /// The frame's index in its file.
    pub(super) index: usize,
    pub(super) byte_order: Cell<Endian>,
    pub(super) claims: HashSet<Claim>,
    /// What the fields before a `Frames` have taken.
    pub(super) header_claims: HashSet<Claim>,
    /// The columns that have been taken and that no row struct names, block by block.
    pub(super) listed: Vec<TableInfo>,
    /// What the header could have stored only by changing earlier frames.
    pub(super) refused_by_header: RefCell<Meaning>,
    /// The first frame of the file whose time the format could not hold: its index, its time, and the stored one.
    pub(super) first_moved_time: Arc<OnceLock<(usize, f64, f64)>>,
}

impl<'a> FrameParts<'a> {
    pub(super) fn new(occasion: Occasion<'a>, choices: &'a Choices, output: &'a Output, frame: &StoredFrame) -> Self {
        Self {
            occasion: Occasion { frame: None, ..occasion },
            choices,
            output,
            frame: frame.clone(),
            index: 0,
            byte_order: Cell::new(Endian::Little),
            claims: HashSet::new(),
            header_claims: HashSet::new(),
            listed: Vec::new(),
            refused_by_header: RefCell::default(),
            first_moved_time: Arc::default(),
        }
    }

    /// Makes a whole file struct.
    pub(super) fn file<M: FilePart>(&mut self) -> Result<M> {
        let file = M::take(None, self)?;
        self.read_back(&file)?;
        Ok(file)
    }

    pub(super) fn occasion(&self) -> Occasion<'a> {
        self.occasion
    }

    pub fn time<T: TimeField>(&mut self) -> Result<T> {
        self.claims.insert(Claim::Time);
        // A source that has only steps is to have no time when it is written again.
        let is_only_step = T::IS_OPTIONAL && matches!(self.choices.step, Some(StepChoice::OfTime(_)));
        let Some(time) = self.frame.time.filter(|_| !is_only_step) else { return Ok(T::from_number(None)) };
        let time = Column::new("time", vec![time]).cast(T::Number::DTYPE)?;
        Ok(T::from_number(time.as_slice().map(|time| time[0])))
    }

    pub fn meta<T: MetaField>(&mut self, key: MetaKey) -> Result<T> {
        self.claims.insert(Claim::Meta(key));
        Ok(key.get(self.occasion.format, &self.frame.meta)?.unwrap_or_default())
    }

    pub fn encoding<T: MetaField>(&self, key: MetaKey) -> Result<T> {
        Ok(key.get(self.occasion.format, &self.frame.encoding)?.unwrap_or_default())
    }

    /// The index of the variant that has been declared.
    pub fn variant<E>(&self, table: Option<&str>) -> usize {
        self.choices.variants.get(&field_key::<E>(table)).copied().unwrap_or(0)
    }

    /// The type of the row struct's field that a scaled column is stored in.
    pub fn stored_type(&self, table: Option<&str>, column: &str) -> DType {
        let key = (table.unwrap_or(DEFAULT_TABLE).to_owned(), column.to_owned());
        self.choices.stored_types.get(&key).copied().unwrap_or(DType::F64)
    }

    /// Runs `take` on the frame with one table as it is to be stored.
    pub fn recoded<T>(
        &mut self,
        table: Option<&str>,
        recoding: &Recoding,
        take: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let name = table.unwrap_or(DEFAULT_TABLE);
        let index = self.frame.tables.iter().position(|table| table.name() == name);
        let index = match index {
            Some(index) if !recoding.is_empty() => index,
            _ => return take(self),
        };
        let stored = recoding.encode(self.frame.tables[index].clone(), self.output.notes())?;
        let original = std::mem::replace(&mut self.frame.tables[index], stored);
        let field = take(self)?;
        self.frame.tables[index] = original;
        self.claims.extend(recoding.made_names().iter().map(|column| Claim::column(name, column)));
        Ok(field)
    }

    /// Makes a part for each column that no field has taken, from the frame with that column alone.
    pub fn each_column<L: ListOfParts>(&mut self, table: Option<&str>) -> Result<L> {
        let whole = self.frame.tables.clone();
        let mut names: Vec<&str> = Vec::new();
        for own in whole.iter().filter(|own| table.is_none_or(|name| own.name() == name)) {
            names.extend(self.unclaimed(own).into_iter().map(|column| own.info().columns[column].name.as_str()));
        }
        // Each part loads its column alone, which for text means to parse all rows again.
        let loaded = |table| loaded_if_within(table, WHOLE_TABLE_BYTES);
        let sources: Vec<StoredTable> = whole.iter().map(loaded).collect::<Result<_>>()?;
        let mut seen = HashSet::new();
        let mut parts = Vec::new();
        for name in names.into_iter().filter(|name| seen.insert(*name)) {
            let alone = |table: &StoredTable| Some(table.only(&[table.index_of(name)?]));
            self.frame.tables = sources.iter().filter_map(alone).collect::<Result<_>>()?;
            parts.extend(self.take_if_claiming(table)?);
        }
        self.frame.tables = whole;
        Ok(parts.into())
    }

    /// Makes a part for each table that has columns which no field has taken, from the frame with that table alone.
    pub fn each_table<L: ListOfParts>(&mut self, table: Option<&str>) -> Result<L> {
        let whole = std::mem::take(&mut self.frame.tables);
        let mut parts = Vec::new();
        for alone in &whole {
            if !self.unclaimed(alone).is_empty() {
                self.frame.tables = vec![alone.clone()];
                parts.extend(self.take_if_claiming(table)?);
            }
        }
        self.frame.tables = whole;
        Ok(parts.into())
    }

    /// A part whose fields name their own tables has nothing to hold of another table's columns.
    fn take_if_claiming<T: FilePart>(&mut self, table: Option<&str>) -> Result<Option<T>> {
        let free = |parts: &Self| parts.frame.tables.iter().map(|table| parts.unclaimed(table).len()).sum::<usize>();
        let (free_before, listed) = (free(self), self.listed.len());
        let part = T::take(table, self)?;
        if free(self) < free_before {
            return Ok(Some(part));
        }
        self.listed.truncate(listed);
        Ok(None)
    }

    /// Whether an `Option<T>` is to be written.
    pub(super) fn has_share_for<T: FilePart>(&self, table: Option<&str>) -> Result<bool> {
        if self.choices.beaten.contains(&field_key::<T>(table)) {
            return Ok(false);
        }
        let mut declaration = Declaration::new(self.occasion, self.choices.is_double);
        T::declare(table, &mut declaration)?;
        if declaration.slots().next().is_none() {
            let table = self.frame.table(table.unwrap_or(DEFAULT_TABLE));
            return Ok(table.is_some_and(|table| !self.unclaimed(table).is_empty()));
        }
        let is_free = |table: &str, name: &str| {
            let exists = self.frame.table(table).is_some_and(|table| table.info().names().any(|own| own == name));
            exists && !self.claims.contains(&Claim::column(table, name))
        };
        Ok(declaration.slots().any(|(table, slot)| is_free(table, &slot.name)))
    }

    /// The table for a field with these columns, unless it has no rows or an earlier field has taken them.
    pub(super) fn claim(&mut self, table: Option<&str>, row: &RowLayout) -> Option<StoredTable> {
        let name = table.unwrap_or(DEFAULT_TABLE);
        let claims_before = self.claims.len();
        self.claims.extend(row.columns().map(|column| Claim::column(name, &column.name)));
        // A table without rows may lack the columns of a block that another table makes present.
        let table = self.frame.table(name).filter(|table| !table.is_empty());
        if self.claims.len() > claims_before { table.cloned() } else { None }
    }

    /// A table, and those of its columns that no field has taken so far.
    pub(super) fn claim_rest(&mut self, table: Option<&str>) -> (StoredTable, Vec<usize>) {
        let name = table.unwrap_or(DEFAULT_TABLE);
        let table = self.frame.table(name).cloned().unwrap_or_else(|| Table::default().renamed(name).into());
        let rest = self.unclaimed(&table);
        self.claims.extend(table.info().names().map(|column| Claim::column(name, column)));
        let columns = rest.iter().map(|&column| table.info().columns[column].clone()).collect();
        self.listed.push(TableInfo::new(name, table.len(), columns));
        (table, rest)
    }

    pub(super) fn end_header(&mut self) {
        self.header_claims = self.claims.clone();
    }

    fn unclaimed(&self, table: &StoredTable) -> Vec<usize> {
        let names = table.info().names().enumerate();
        let free = names.filter(|(_, name)| !self.claims.contains(&Claim::column(table.name(), name)));
        free.map(|(column, _)| column).collect()
    }
}
