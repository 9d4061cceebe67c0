//! The fields that `#[codec(table)]` takes.

use super::BlockTable;
use crate::table::{Slot, StoredFrame, StoredTable};
use crate::{Layout, Result};

/// A column, with the name of its table.
pub type TableSlot = (&'static str, Slot);

/// Each method gets the field's `table`, which the fields of a part can overrule.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a table",
    label = "not a bulk field",
    note = "use `Rows<T>`, `Planar<T>` or `PlanarRecords<T>` of a `Columnar` struct, in place of `Vec<T>` or its columns",
    note = "these can be inside `Record`, `Option`, `Precision`, `Vec`, or a struct with `#[codec(part)]`",
    note = "a `Block` has no columns until it is read: use `#[codec(manual)]` and implement `Mapping`"
)]
pub trait TableField: Sized {
    /// Its columns, in a file of single or double precision.
    fn slots(table: &'static str, double: bool) -> Vec<TableSlot>;

    fn needs_double(_table: &'static str, _frame: &StoredFrame) -> bool {
        false
    }

    fn layouts() -> Vec<Layout>;
    fn push_to(&self, table: &'static str, tables: &mut Tables) -> Result<()>;

    /// Takes its columns from a frame that has been fitted to its slots.
    fn from_frame(table: &'static str, frame: &StoredFrame) -> Result<Self>;
}

/// The tables that the fields of a file fill, in order of their first blocks.
#[derive(Default)]
pub struct Tables(Vec<(&'static str, BlockTable)>);

impl Tables {
    pub(crate) fn named(&mut self, name: &'static str) -> &mut BlockTable {
        let index = self.0.iter().position(|(known, _)| *known == name).unwrap_or(self.0.len());
        if index == self.0.len() {
            self.0.push((name, BlockTable::new(name)));
        }
        &mut self.0[index].1
    }

    pub(crate) fn finish(self) -> Result<Vec<StoredTable>> {
        self.0.into_iter().map(|(_, table)| table.finish()).collect()
    }
}

pub(crate) fn slots_of(table: &'static str, layout: Layout) -> Vec<TableSlot> {
    Slot::all_of(layout).into_iter().map(|slot| (table, slot)).collect()
}

/// A table without rows may lack the columns of a block that another table makes present.
pub(crate) fn filled_table<'a>(frame: &'a StoredFrame, name: &str) -> Option<&'a StoredTable> {
    frame.table(name).filter(|table| !table.is_empty())
}

/// A block that a file may lack. It is written if the frame has its columns.
impl<T: TableField> TableField for Option<T> {
    fn slots(table: &'static str, double: bool) -> Vec<TableSlot> {
        let mut slots = T::slots(table, double);
        let group = slots.first().map(|(_, slot)| slot.name.clone());
        slots.iter_mut().filter(|(_, slot)| slot.group.is_none()).for_each(|(_, slot)| slot.group.clone_from(&group));
        slots
    }

    fn needs_double(table: &'static str, frame: &StoredFrame) -> bool {
        T::needs_double(table, frame)
    }

    fn layouts() -> Vec<Layout> {
        T::layouts()
    }

    fn push_to(&self, table: &'static str, tables: &mut Tables) -> Result<()> {
        self.iter().try_for_each(|field| field.push_to(table, tables))
    }

    fn from_frame(table: &'static str, frame: &StoredFrame) -> Result<Self> {
        let is_present = |(table, slot): &TableSlot| {
            frame.table(table).is_some_and(|table| table.info().names().any(|name| name == slot.name))
        };
        T::slots(table, false).iter().any(is_present).then(|| T::from_frame(table, frame)).transpose()
    }
}

/// Blocks one below the other. They are written as one.
impl<T: TableField> TableField for Vec<T> {
    fn slots(table: &'static str, double: bool) -> Vec<TableSlot> {
        T::slots(table, double)
    }

    fn needs_double(table: &'static str, frame: &StoredFrame) -> bool {
        T::needs_double(table, frame)
    }

    fn layouts() -> Vec<Layout> {
        T::layouts()
    }

    fn push_to(&self, table: &'static str, tables: &mut Tables) -> Result<()> {
        self.iter().try_for_each(|field| field.push_to(table, tables))
    }

    fn from_frame(table: &'static str, frame: &StoredFrame) -> Result<Self> {
        T::from_frame(table, frame).map(|field| vec![field])
    }
}
