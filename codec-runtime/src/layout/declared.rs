//! Layouts that the derives work out at compile time.

use std::fmt::{self, Display};

use binrw::Endian;

use super::{PartKind, RowLayout};
use crate::{Cell, ColumnInfo, DType, Element, Error, Values};

/// A struct of fixed size, whose layout can be printed. `Columnar` derives it too.
///
/// ```
/// use codec_runtime::prelude::*;
///
/// #[derive(BinRead, BinWrite, FixedLayout)]
/// #[brw(little, magic = b"HD")]
/// struct Header {
///     count: u32,
///     title: Text<10>,
/// }
///
/// # fn main() {
/// assert_eq!(Header::LAYOUT.size(), 16);
/// println!("{}", Header::LAYOUT);
/// # }
/// ```
#[diagnostic::on_unimplemented(note = "derive `FixedLayout` or `Columnar` for `{Self}`")]
pub trait FixedLayout {
    /// Offsets, sizes, types, byte order and padding.
    const LAYOUT: Layout;
}

/// The bytes of a struct, as its attributes declare them. It prints as a table.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    name: &'static str,
    endian: Option<Endian>,
    pub(super) items: &'static [Item],
}

/// A type that can be a field of a struct with a layout.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no fixed layout",
    label = "not a number, an array of numbers or a struct with a layout",
    note = "use i8 to u64, `Half`, f32, f64, an array of them, or a struct that derives `Columnar` or `FixedLayout`",
    note = "bound a type parameter with `Cell`; leave a field out of the file with `#[brw(ignore)]`"
)]
#[doc(hidden)]
pub trait Fixed {
    const SHAPE: Shape;
}

#[diagnostic::do_not_recommend]
impl<T: Cell> Fixed for T {
    const SHAPE: Shape = Shape::Numbers(T::Element::DTYPE, T::WIDTH);
}

#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum Shape {
    Numbers(DType, usize),
    Text(usize),
    Struct(Layout),
}

#[doc(hidden)]
impl Shape {
    pub const fn size(&self) -> usize {
        match self {
            Self::Numbers(dtype, width) => dtype.size() * *width,
            Self::Text(size) => *size,
            Self::Struct(layout) => layout.size(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum Item {
    Member(Member),
    Padding(usize),
    /// The bytes as a big-endian file has them; those of a number follow the byte order.
    Magic {
        bytes: &'static [u8],
        is_number: bool,
        endian: Option<Endian>,
    },
}

#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Member {
    pub name: &'static str,
    pub shape: Shape,
    pub endian: Option<Endian>,
    /// One row for each of the member's columns.
    pub default: Option<fn() -> Vec<Values>>,
    /// Whether the columns of a nested struct go without this member's name before theirs.
    pub is_flat: bool,
    pub bits: &'static [BitField],
}

impl Member {
    /// What comes before the names of a nested struct's columns.
    fn prefix_within(&self, outer: &str) -> String {
        if self.is_flat { outer.to_owned() } else { format!("{outer}{}_", self.name) }
    }
}

/// The bits `start..end` of a number, counted from the lowest.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct BitField {
    pub name: &'static str,
    pub start: u8,
    pub end: u8,
}

impl BitField {
    pub(crate) fn column(&self, prefix: &str) -> String {
        format!("{prefix}{}", self.name)
    }
}

#[doc(hidden)]
impl Item {
    pub const fn padding(bytes: i64) -> Self {
        assert!(bytes >= 0, "padding cannot be negative");
        Self::Padding(bytes as usize)
    }

    pub const fn padding_to(total: i64, used: usize) -> Self {
        Self::Padding(if total > used as i64 { total as usize - used } else { 0 })
    }
}

impl Layout {
    #[doc(hidden)]
    pub const fn new(name: &'static str, endian: Option<Endian>, items: &'static [Item]) -> Self {
        Self { name, endian, items }
    }

    /// The name of the struct.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The struct's own byte order, or `None` if it takes that of its surroundings.
    pub const fn endian(&self) -> Option<Endian> {
        self.endian
    }

    /// The size in bytes, with padding and magic numbers.
    pub const fn size(&self) -> usize {
        let mut size = 0;
        let mut index = 0;
        while index < self.items.len() {
            size += match &self.items[index] {
                Item::Member(member) => member.shape.size(),
                Item::Padding(bytes) => *bytes,
                Item::Magic { bytes, .. } => bytes.len(),
            };
            index += 1;
        }
        size
    }

    /// Whether there is neither padding nor a magic number, at any depth.
    pub(crate) const fn is_dense(&self) -> bool {
        let mut index = 0;
        while index < self.items.len() {
            match &self.items[index] {
                Item::Member(Member { shape: Shape::Struct(inner), .. }) if !inner.is_dense() => return false,
                Item::Member(_) | Item::Padding(0) => index += 1,
                Item::Padding(_) | Item::Magic { .. } => return false,
            }
        }
        true
    }

    /// Each column's value where a file lacks it.
    pub(crate) fn defaults(&self) -> Vec<Option<Values>> {
        let of_item = |item: &Item| match item {
            Item::Member(Member { default: Some(default), .. }) => default().into_iter().map(Some).collect(),
            Item::Member(Member { shape: Shape::Struct(inner), .. }) => inner.defaults(),
            Item::Member(Member { shape: Shape::Numbers(..), .. }) => vec![None],
            _ => Vec::new(),
        };
        self.items.iter().flat_map(of_item).collect()
    }

    /// Whether its fields are these columns, in this order, and none of them is a struct.
    pub(crate) fn has_exactly(&self, columns: &[ColumnInfo]) -> bool {
        let mut columns = columns.iter();
        for item in self.items {
            let Item::Member(member) = item else { continue };
            let Shape::Numbers(dtype, width) = member.shape else { return false };
            if !columns
                .next()
                .is_some_and(|info| info.name == member.name && info.dtype == dtype && info.width == width)
            {
                return false;
            }
        }
        columns.next().is_none()
    }

    /// Each column that holds bit fields, with the prefix of their names.
    pub(crate) fn bit_fields(&self, prefix: &str) -> Vec<(ColumnInfo, String, &'static [BitField])> {
        let mut found = Vec::new();
        for item in self.items {
            let Item::Member(member) = item else { continue };
            match member.shape {
                Shape::Struct(inner) => found.extend(inner.bit_fields(&member.prefix_within(prefix))),
                Shape::Numbers(dtype, width) if !member.bits.is_empty() => {
                    let packed = ColumnInfo::new(format!("{prefix}{}", member.name), dtype, width);
                    found.push((packed, prefix.to_owned(), member.bits));
                }
                _ => {}
            }
        }
        found
    }

    fn flatten(&self, prefix: &str, inherited: Option<Endian>, row: &mut RowLayout) {
        let inherited = self.endian.or(inherited);
        for item in self.items {
            match *item {
                Item::Padding(bytes) => row.push(bytes, PartKind::Padding, None),
                Item::Magic { bytes, is_number, endian } => {
                    let content =
                        PartKind::Constant { bytes: bytes.to_vec(), is_number, label: format!("{prefix}magic") };
                    row.push(bytes.len(), content, endian.or(inherited));
                }
                Item::Member(member @ Member { name, shape, endian, .. }) => {
                    let name = [prefix, name].concat();
                    let endian = endian.or(inherited);
                    match shape {
                        Shape::Numbers(dtype, width) => {
                            row.push(shape.size(), PartKind::Column(ColumnInfo::new(name, dtype, width)), endian)
                        }
                        Shape::Text(size) => row.push(size, PartKind::Text(name), None),
                        Shape::Struct(inner) => inner.flatten(&member.prefix_within(prefix), endian, row),
                    }
                }
            }
        }
    }
}

impl From<Layout> for RowLayout {
    /// Nested structs are flattened: field `x` of field `position` becomes `position_x`.
    fn from(layout: Layout) -> Self {
        let mut row = Self::new();
        layout.flatten("", None, &mut row);
        row
    }
}

impl Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} bytes\n{}", self.name, self.size(), RowLayout::from(*self))?;
        for (packed, prefix, fields) in self.bit_fields("") {
            for field in fields {
                write!(f, "\nbits {}..{} of {}: {}", field.start, field.end, packed.name, field.column(&prefix))?;
            }
        }
        Ok(())
    }
}

impl Error {
    /// Names a field of a struct in an `assert` of that struct, where binrw knows only the struct's own offset.
    #[must_use]
    pub fn in_field_of(self, layout: Layout, field: &str) -> Self {
        let row = RowLayout::from(layout);
        let part = row.parts().iter().find(|part| part.name() == field);
        self.with_field_offset(part.map_or(0, |part| part.offset as u64)).in_field(field)
    }
}
