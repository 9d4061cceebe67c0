//! Which fields of a row make a column, and how they are read.

use crate::{ColumnInfo, DType};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reading {
    Numbers,
    Flags,
    Labels,
}

/// A column of a [`TextBlock`](super::TextBlock). Fields are counted from 0, and may come in any order.
#[derive(Clone, Debug)]
pub struct TextColumn {
    pub(super) info: ColumnInfo,
    /// The field of each component.
    pub(super) fields: Vec<usize>,
    pub(super) reading: Reading,
}

impl TextColumn {
    /// A number from each of these fields, rounded once. An integer may be spelled as a float, such as `3.0`.
    pub fn numbers(name: impl Into<String>, dtype: DType, fields: impl IntoIterator<Item = usize>) -> Self {
        let fields: Vec<usize> = fields.into_iter().collect();
        Self { info: ColumnInfo::new(name, dtype, fields.len()), fields, reading: Reading::Numbers }
    }

    /// A `u8` from each of these fields: 1 for `T`, `true`, `.true.` or `1` in any letter case, and 0 for their opposites.
    pub fn flags(name: impl Into<String>, fields: impl IntoIterator<Item = usize>) -> Self {
        Self { reading: Reading::Flags, ..Self::numbers(name, DType::U8, fields) }
    }

    /// The words in this field, as labels. Each load has its own list of them, in the order in which they first come.
    pub fn labels(name: impl Into<String>, field: usize) -> Self {
        Self { info: ColumnInfo::labelled(name), fields: vec![field], reading: Reading::Labels }
    }

    /// The name, the type and the width.
    pub fn info(&self) -> &ColumnInfo {
        &self.info
    }
}
