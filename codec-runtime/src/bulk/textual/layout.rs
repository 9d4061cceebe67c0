//! What the fields of a row of text mean.

use crate::layout::{List, PartKind};
use crate::text::{Leniency, TextColumn};
use crate::{ColumnInfo, DType, Limits, Result, RowLayout};

/// The fields of one row of a [`TextTable`](crate::TextTable), from left to right. A [`RowLayout`] converts to it.
///
/// ```
/// use codec_runtime::{DType, TextLayout};
///
/// // Ar 0.5 1.5 2.5 T
/// let layout = TextLayout::new().labels("element").column("position", DType::F64, 3).flags("fixed", 1);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct TextLayout {
    columns: Vec<(ColumnInfo, Spelling)>,
    /// Each list, with the number of fields before it.
    pub(super) lists: Vec<(usize, List)>,
    pub(super) leniency: Leniency,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spelling {
    Numbers,
    Flags,
    Labels,
}

/// A column, with the field of each of its components.
#[derive(Clone, Debug)]
pub(super) struct PlacedColumn {
    pub info: ColumnInfo,
    pub spelling: Spelling,
    pub fields: Vec<usize>,
}

impl TextLayout {
    /// A row without fields.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column of `width` numbers.
    pub fn column(self, name: impl Into<String>, dtype: DType, width: usize) -> Self {
        self.with(ColumnInfo::new(name, dtype, width), Spelling::Numbers)
    }

    /// Adds a column of `width` truth values such as `T` and `F`, which become the `u8`s 1 and 0.
    pub fn flags(self, name: impl Into<String>, width: usize) -> Self {
        self.with(ColumnInfo::new(name, DType::U8, width), Spelling::Flags)
    }

    /// Adds a column of one word, which becomes a label.
    pub fn labels(self, name: impl Into<String>) -> Self {
        self.with(ColumnInfo::labelled(name), Spelling::Labels)
    }

    /// Lets the rows differ in length from here on, unless they are `wrapped`.
    ///
    /// A column that is added later is read only if every row has it. Any further fields are skipped with a warning.
    pub fn optional_rest(mut self) -> Self {
        self.leniency.needed_fields =
            Some(self.columns.iter().map(|(info, _)| info.width).fold(0, usize::saturating_add));
        self
    }

    /// Skips the lines among the rows that start with `#`, with a warning, unless the rows are `wrapped`.
    pub fn skipping_comments(mut self) -> Self {
        self.leniency.has_comments = true;
        self
    }

    fn with(mut self, info: ColumnInfo, spelling: Spelling) -> Self {
        self.columns.push((info, spelling));
        self
    }

    /// The columns with their fields. The widths come from a file, so they are checked first.
    pub(super) fn placed(self) -> Result<Vec<PlacedColumn>> {
        let width = self.columns.iter().map(|(info, _)| info.width as u64).fold(0, u64::saturating_add);
        Limits::in_force().check_columns(width)?;
        let mut fields = 0..;
        let place = |(info, spelling): (ColumnInfo, Spelling)| PlacedColumn {
            fields: fields.by_ref().take(info.width).collect(),
            info,
            spelling,
        };
        Ok(self.columns.into_iter().map(place).collect())
    }
}

/// Its columns, as numbers, and its lists. Padding and magic bytes have no place in a text.
impl From<RowLayout> for TextLayout {
    fn from(row: RowLayout) -> Self {
        let mut layout = Self::new();
        let mut lists = row.lists().iter().peekable();
        let mut fields = 0_usize;
        for part in row.parts() {
            if let PartKind::Column(info) = &part.content {
                layout = layout.column(&info.name, info.dtype, info.width);
                fields = fields.saturating_add(info.width);
            } else if let Some(list) = lists.next_if(|list| list.offset == part.offset) {
                layout.lists.push((fields, list.clone()));
            }
        }
        layout
    }
}

impl PlacedColumn {
    pub(super) fn for_engine(&self) -> TextColumn {
        let name = &self.info.name;
        let fields = self.fields.iter().copied();
        match self.spelling {
            Spelling::Numbers => TextColumn::numbers(name, self.info.dtype, fields),
            Spelling::Flags => TextColumn::flags(name, fields),
            Spelling::Labels => TextColumn::labels(name, self.fields[0]),
        }
    }
}
