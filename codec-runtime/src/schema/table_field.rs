//! The fields that `#[codec(table)]` takes.

use crate::format::{BlockTable, Slot, StoredTable};
use crate::{Layout, Result, TableInfo};

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a table",
    label = "not a bulk field",
    note = "use `Rows<T>`, `Planar<T>` or `PlanarRecords<T>` of a `Columnar` struct, in place of `Vec<T>` or its columns",
    note = "these can be inside `Record`, `Option`, `Precision`, `Vec`, or a struct with `#[codec(part)]`",
    note = "a `Block` has no columns until it is read: use `#[codec(manual)]` and implement `Mapping`"
)]
pub trait TableField: Sized {
    /// Its columns, in a file of single or double precision.
    fn slots(double: bool) -> Vec<Slot>;

    fn needs_double(_table: &TableInfo) -> bool {
        false
    }

    fn layouts() -> Vec<Layout>;
    fn push_to(&self, table: &mut BlockTable) -> Result<()>;

    /// Takes its columns from a table that has been fitted to its slots.
    fn from_table(table: &StoredTable) -> Result<Self>;
}

/// A block that a file may lack. It is written if the frame has its columns.
impl<T: TableField> TableField for Option<T> {
    fn slots(double: bool) -> Vec<Slot> {
        let mut slots = T::slots(double);
        let group = slots.first().map(|slot| slot.name.clone());
        slots.iter_mut().filter(|slot| slot.group.is_none()).for_each(|slot| slot.group.clone_from(&group));
        slots
    }

    fn needs_double(table: &TableInfo) -> bool {
        T::needs_double(table)
    }

    fn layouts() -> Vec<Layout> {
        T::layouts()
    }

    fn push_to(&self, table: &mut BlockTable) -> Result<()> {
        self.iter().try_for_each(|field| field.push_to(table))
    }

    fn from_table(table: &StoredTable) -> Result<Self> {
        let is_present = T::slots(false).iter().any(|slot| table.info().names().any(|name| name == slot.name));
        is_present.then(|| T::from_table(table)).transpose()
    }
}

/// Blocks one below the other. They are written as one.
impl<T: TableField> TableField for Vec<T> {
    fn slots(double: bool) -> Vec<Slot> {
        T::slots(double)
    }

    fn needs_double(table: &TableInfo) -> bool {
        T::needs_double(table)
    }

    fn layouts() -> Vec<Layout> {
        T::layouts()
    }

    fn push_to(&self, table: &mut BlockTable) -> Result<()> {
        self.iter().try_for_each(|field| field.push_to(table))
    }

    fn from_table(table: &StoredTable) -> Result<Self> {
        T::from_table(table).map(|field| vec![field])
    }
}
