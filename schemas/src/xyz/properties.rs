//! The list of columns: `Properties=species:S:1:pos:R:3`.

use std::collections::HashSet;
use std::fmt::{self, Display};
use std::str::FromStr;

use codec_runtime::text::excerpt;
use codec_runtime::{ChangeKind, ColumnInfo, DType, Error, Limits, Result, TextLayout, TextTable, Writing};

use super::first_rows::FirstRows;
use crate::header_words::{as_word, distinct, is_text};

/// What the file calls the column `position`.
const POSITION: &str = "pos";
/// Readers split the list at colons, and take the others for the syntax of the comment.
const RESERVED: [char; 5] = [':', '=', '"', '\'', '\\'];

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Properties(Vec<Property>);

#[derive(Clone, Debug, PartialEq)]
struct Property {
    name: String,
    kind: PropertyKind,
    width: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum PropertyKind {
    Text,
    Real,
    Integer,
    Logical,
}

impl PropertyKind {
    const ALL: [Self; 4] = [Self::Text, Self::Real, Self::Integer, Self::Logical];

    fn letter(self) -> &'static str {
        match self {
            Self::Text => "S",
            Self::Real => "R",
            Self::Integer => "I",
            Self::Logical => "L",
        }
    }

    fn of(column: &ColumnInfo) -> Self {
        match column.labels() {
            Some(_) => Self::Text,
            None if column.dtype.is_float() => Self::Real,
            None => Self::Integer,
        }
    }
}

impl Property {
    fn new(name: impl Into<String>, kind: PropertyKind, width: usize) -> Self {
        Self { name: name.into(), kind, width }
    }

    fn parse(name: &str, kind: &str, width: &str) -> Option<Self> {
        let kind = PropertyKind::ALL.into_iter().find(|known| known.letter().eq_ignore_ascii_case(kind))?;
        let width = width.parse().ok().filter(|&width| width > 0)?;
        (!name.is_empty()).then(|| Self::new(name, kind, width))
    }

    /// A column of labels has one word, so a property of several becomes as many columns.
    fn into_columns(self) -> Vec<Self> {
        if self.kind != PropertyKind::Text || self.width == 1 {
            return vec![self];
        }
        (0..self.width).map(|index| Self::new(format!("{}_{index}", self.name), self.kind, 1)).collect()
    }
}

impl Properties {
    /// Those of a file that lists none: a species, the position, and whatever else its first row has before a comment.
    pub(super) fn plain(first: &FirstRows) -> Self {
        let mut properties = vec![Property::new(POSITION, PropertyKind::Real, 3)];
        if !first.lack_species {
            properties.insert(0, Property::new("species", PropertyKind::Text, 1));
        }
        let fields = first.row.iter().enumerate().skip(properties.len() + 2);
        for (index, field) in fields.take_while(|(_, field)| !field.starts_with(['#', '!'])) {
            let kind = if is_text(field) { PropertyKind::Text } else { PropertyKind::Real };
            properties.push(Property::new(format!("c{index}"), kind, 1));
        }
        Self(properties)
    }

    /// Those of rows that are being written. The integers that are named in `logical` become `T` and `F`.
    pub(super) fn of(rows: &mut TextTable, logical: &[String], writing: &Writing) -> Result<Self> {
        let mut properties = Vec::new();
        let mut taken = HashSet::new();
        for column in rows.columns().to_vec() {
            let mut name = match column.name.as_str() {
                "position" => POSITION.to_owned(),
                other => as_word(other, &RESERVED, writing)?,
            };
            // Other readers refuse a name that recurs, or lose one of the two columns.
            while !taken.insert(name.clone()) {
                writing.report(ChangeKind::Renamed, &column.name, format_args!("`{name}` to `{name}_`"))?;
                name.push('_');
            }
            let mut kind = PropertyKind::of(&column);
            if kind == PropertyKind::Integer && logical.contains(&column.name) {
                kind = PropertyKind::Logical;
                rows.write_as_flags(&column.name);
            }
            properties.push(Property::new(name, kind, column.width));
        }
        Ok(Self(properties))
    }

    /// Whether they go without saying.
    pub(super) fn are_default(&self) -> bool {
        *self == Self::plain(&FirstRows::default())
    }

    /// A row needs all properties that are listed, and otherwise those up to the position.
    pub(super) fn row(&self, are_listed: bool) -> TextLayout {
        let mut row = TextLayout::new();
        for (name, property) in self.with_column_names() {
            row = match property.kind {
                PropertyKind::Text => row.labels(name),
                PropertyKind::Real => row.column(name, DType::F64, property.width),
                PropertyKind::Integer => row.column(name, DType::I64, property.width),
                PropertyKind::Logical => row.flags(name, property.width),
            };
            if !are_listed && property.name == POSITION {
                row = row.optional_rest();
            }
        }
        if are_listed { row.optional_rest() } else { row }
    }

    pub(super) fn logical_names(&self) -> Vec<String> {
        let logical = self.with_column_names().filter(|(_, property)| property.kind == PropertyKind::Logical);
        logical.map(|(name, _)| name).collect()
    }

    fn with_column_names(&self) -> impl Iterator<Item = (String, &Property)> {
        let names = self.0.iter().map(|property| if property.name == POSITION { "position" } else { &property.name });
        distinct(names).into_iter().zip(&self.0)
    }
}

impl FromStr for Properties {
    type Err = Error;

    fn from_str(list: &str) -> Result<Self> {
        let words: Vec<&str> = list.split(':').collect();
        let mut properties = Vec::new();
        let mut fields = 0_u64;
        for triple in words.chunks(3) {
            let property = match triple {
                [name, kind, width] => Property::parse(name, kind, width),
                _ => None,
            };
            let Some(property) = property else {
                let found = excerpt(triple.join(":").as_bytes());
                let expected = "a name, one of S, R, I and L, and a width, as in `pos:R:3`";
                return Err(Error::invalid(format_args!("expected {expected}, found {found}")));
            };
            fields = fields.saturating_add(property.width as u64);
            Limits::in_force().check_columns(fields)?;
            properties.extend(property.into_columns());
        }
        Ok(Self(properties))
    }
}

impl Display for Properties {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let triple = |Property { name, kind, width }: &Property| format!("{name}:{}:{width}", kind.letter());
        f.write_str(&self.0.iter().map(triple).collect::<Vec<_>>().join(":"))
    }
}
