//! The columns of several tables that are to be one: each gets a type that holds its values in all of them.

use std::collections::HashMap;

use crate::{ColumnInfo, DType, TableInfo};

/// What the tables so far have shown. The order in which they are added does not change the types.
#[derive(Debug, Default)]
pub(crate) struct CommonColumns {
    columns: Vec<CommonColumn>,
    place_of: HashMap<String, usize>,
    /// The tables that have rows.
    filled: usize,
}

#[derive(Debug)]
pub(crate) struct CommonColumn {
    /// The column with its common type.
    pub info: ColumnInfo,
    /// A form of the column that no type reconciles with `info`: another width, or labels among numbers.
    pub conflict: Option<ColumnInfo>,
    dtypes: Vec<DType>,
    /// The tables with rows that have it.
    filled: usize,
}

/// Whether two columns differ at most in their type of number.
pub(crate) fn are_alike(a: &ColumnInfo, b: &ColumnInfo) -> bool {
    a.width == b.width && a.labels().is_some() == b.labels().is_some()
}

impl CommonColumns {
    /// A table without rows has no say in a column that another has: its types are often a reader's guess.
    pub(crate) fn add(&mut self, table: &TableInfo) {
        self.filled += usize::from(table.rows > 0);
        for info in &table.columns {
            let place = *self.place_of.entry(info.name.clone()).or_insert(self.columns.len());
            if place == self.columns.len() {
                self.columns.push(CommonColumn { info: info.clone(), conflict: None, dtypes: Vec::new(), filled: 0 });
            }
            if table.rows > 0 {
                self.columns[place].add(info);
            }
        }
    }

    /// All columns, in the order in which they first came.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &CommonColumn> {
        self.columns.iter()
    }

    pub(crate) fn get(&self, name: &str) -> Option<&CommonColumn> {
        self.place_of.get(name).map(|&place| &self.columns[place])
    }

    /// Whether every table that has rows has this column.
    pub(crate) fn is_shared(&self, column: &CommonColumn) -> bool {
        column.filled == self.filled
    }

    /// The same for a column that need not be known.
    pub(crate) fn is_in_all(&self, name: &str) -> bool {
        self.get(name).map_or(0, |column| column.filled) == self.filled
    }
}

impl CommonColumn {
    fn add(&mut self, info: &ColumnInfo) {
        if self.filled == 0 {
            self.info = info.clone();
        }
        self.filled += 1;
        if !are_alike(&self.info, info) {
            self.conflict.get_or_insert_with(|| info.clone());
        } else if !self.dtypes.contains(&info.dtype) {
            self.dtypes.push(info.dtype);
            self.info.dtype = holding(&self.dtypes);
        }
    }

    /// Whether the common type would be the same with this column too.
    pub(crate) fn holds(&self, info: &ColumnInfo) -> bool {
        holding(&[&self.dtypes[..], &[info.dtype]].concat()) == self.info.dtype
    }

    /// Whether a table with rows has had it.
    pub(crate) fn has_values(&self) -> bool {
        self.filled > 0
    }
}

/// No type holds both 64-bit integers and floats. `f64` comes nearest, and whoever casts to it reports any rounding.
fn holding(dtypes: &[DType]) -> DType {
    DType::holding(dtypes, DType::ALL).unwrap_or(DType::F64)
}
