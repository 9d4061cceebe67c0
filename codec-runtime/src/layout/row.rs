//! The flat layout that the engine works from, declared or computed at run time.

use std::fmt::{self, Display};

use binrw::Endian;

use crate::{ColumnInfo, DType};

/// The layout of one row, built at run time from what a header says. It prints as a table.
///
/// The byte order is that of the field which holds the [`Block`](crate::Block).
///
/// ```
/// use codec_runtime::{DType, RowLayout};
///
/// let row = RowLayout::new().column("id", DType::U32, 1).padding(4).column("position", DType::F64, 3);
/// assert_eq!(row.size(), 32);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RowLayout {
    parts: Vec<Part>,
    size: usize,
    /// The columns of width 0, which no table can have.
    hollow: Vec<String>,
    lists: Vec<List>,
}

/// A list inside a row. The layout has only its length, as padding.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct List {
    /// What the report calls such lists.
    pub plural: String,
    /// That of its length.
    pub offset: usize,
    pub length: DType,
    pub item: DType,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Part {
    pub offset: usize,
    pub size: usize,
    pub endian: Option<Endian>,
    pub content: PartKind,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PartKind {
    Column(ColumnInfo),
    Text(String),
    Padding,
    Constant { bytes: Vec<u8>, is_number: bool, label: String },
}

impl RowLayout {
    /// A row of nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends `width` numbers that become a column.
    #[must_use]
    pub fn column(mut self, name: impl Into<String>, dtype: DType, width: usize) -> Self {
        let info = ColumnInfo::new(name, dtype, width);
        self.push(info.row_bytes(), PartKind::Column(info), None);
        self
    }

    /// Appends bytes that are skipped when read, and written as zeros.
    #[must_use]
    pub fn padding(mut self, bytes: usize) -> Self {
        self.push(bytes, PartKind::Padding, None);
        self
    }

    /// Appends bytes that every row must have. An error about them names `label` as the field.
    #[must_use]
    pub fn constant(mut self, label: impl Into<String>, bytes: &[u8]) -> Self {
        self.push(
            bytes.len(),
            PartKind::Constant { bytes: bytes.to_vec(), is_number: false, label: label.into() },
            None,
        );
        self
    }

    /// Appends a list: an integer of the type `length`, and that many items. It is written as an empty list.
    ///
    /// No column can hold it, so it is walked over and reported as left out: "12 faces", if `plural` is `faces`.
    /// Reading the skeleton then has to pass every row.
    #[must_use]
    pub fn list(mut self, plural: impl Into<String>, length: DType, item: DType) -> Self {
        self.lists.push(List { plural: plural.into(), offset: self.size, length, item });
        self.padding(length.size())
    }

    /// The bytes of one row, without the items of any lists.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The columns, in order.
    pub fn columns(&self) -> impl Iterator<Item = &ColumnInfo> {
        self.column_parts().map(|(_, info)| info)
    }

    /// The bytes of `count` rows, or `u64::MAX`.
    pub(crate) fn size_of(&self, count: usize) -> u64 {
        (count as u64).saturating_mul(self.size as u64)
    }

    pub(crate) fn parts(&self) -> &[Part] {
        &self.parts
    }

    pub(crate) fn column_parts(&self) -> impl Iterator<Item = (&Part, &ColumnInfo)> {
        self.parts.iter().filter_map(|part| match &part.content {
            PartKind::Column(info) => Some((part, info)),
            _ => None,
        })
    }

    pub(crate) fn push(&mut self, size: usize, content: PartKind, endian: Option<Endian>) {
        if size > 0 {
            self.parts.push(Part { offset: self.size, size, endian, content });
            self.size = self.size.saturating_add(size);
        } else if let PartKind::Column(info) = content {
            self.hollow.push(info.name);
        }
    }

    pub(crate) fn lists(&self) -> &[List] {
        &self.lists
    }

    pub(crate) fn hollow_columns(&self) -> &[String] {
        &self.hollow
    }

    /// The same bytes with these scalars as one vector, if they lie side by side and are stored alike.
    pub(crate) fn grouped(&self, name: &str, scalars: &[String]) -> Option<Self> {
        let start = self.parts.iter().position(|part| part.name() == scalars[0])?;
        let run = self.parts.get(start..start + scalars.len())?;
        let PartKind::Column(ColumnInfo { dtype, .. }) = run[0].content else { return None };
        let is_component = |(part, scalar): (&Part, &String)| {
            part.endian == run[0].endian && part.content == PartKind::Column(ColumnInfo::new(scalar, dtype, 1))
        };
        if !run.iter().zip(scalars).all(is_component) {
            return None;
        }
        let info = ColumnInfo::new(name, dtype, scalars.len());
        let vector = Part { size: info.row_bytes(), content: PartKind::Column(info), ..run[0].clone() };
        let mut row = self.clone();
        row.parts.splice(start..start + scalars.len(), [vector]);
        Some(row)
    }

    /// A row for each column alone.
    pub(crate) fn planes(&self) -> impl Iterator<Item = Self> {
        let alone =
            |part: &Part| Self { parts: vec![Part { offset: 0, ..part.clone() }], size: part.size, ..Self::new() };
        self.column_parts().map(move |(part, _)| alone(part))
    }

    /// Gives this byte order to the parts that have none of their own.
    pub(crate) fn inheriting(&self, endian: Endian) -> Self {
        let mut row = self.clone();
        for part in &mut row.parts {
            part.endian.get_or_insert(endian);
        }
        row
    }
}

impl Part {
    pub(crate) fn name(&self) -> &str {
        match &self.content {
            PartKind::Column(ColumnInfo { name, .. })
            | PartKind::Text(name)
            | PartKind::Constant { label: name, .. } => name,
            PartKind::Padding => "(padding)",
        }
    }

    fn type_and_order(&self) -> (String, &'static str) {
        let order = match self.endian {
            Some(Endian::Big) => "big",
            Some(Endian::Little) => "little",
            None => "inherited",
        };
        match &self.content {
            PartKind::Column(info) => (info.type_name(), if info.dtype.size() > 1 { order } else { "" }),
            PartKind::Text(_) => ("text".into(), ""),
            PartKind::Padding => (String::new(), ""),
            PartKind::Constant { bytes, is_number: true, .. } => {
                (bytes.iter().fold("= 0x".into(), |hex, byte| format!("{hex}{byte:02x}")), order)
            }
            PartKind::Constant { bytes, .. } => (format!("= \"{}\"", bytes.escape_ascii()), ""),
        }
    }
}

impl Display for RowLayout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Fixed widths, so that a diff shows only the fields that changed.
        write!(f, "offset  size  {:<24}  {:<14}  byte order", "field", "type")?;
        for part in &self.parts {
            let (kind, order) = part.type_and_order();
            let line = format!("{:>6}  {:>4}  {:<24}  {kind:<14}  {order}", part.offset, part.size, part.name());
            write!(f, "\n{}", line.trim_end())?;
        }
        Ok(())
    }
}
