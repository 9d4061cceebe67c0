//! The list of columns: `Properties=species:S:1:pos:R:3`.

use std::collections::HashSet;
use std::str::FromStr;

use codec_runtime::format::{Slot, StoredFrame, StoredTable, TableSpec};
use codec_runtime::text::excerpt;
use codec_runtime::view::Stores;
use codec_runtime::{ColumnInfo, DType, Error, Limits, LineValue, Result, TextLayout, TextTable};

use super::first_rows::FirstRows;
use super::layout::{Comment, Kind, Properties, Property};
use crate::header_words::{distinct, is_text, source_table, word_of};

/// What the file calls the column `position`.
const POSITION: &str = "pos";
/// Readers split the list at colons, and take the others for the syntax of the comment.
const RESERVED: [char; 5] = [':', '=', '"', '\'', '\\'];

impl Property {
    fn new(name: impl Into<String>, kind: Kind, width: usize) -> Self {
        Self { name: name.into(), kind, width }
    }

    fn parse(name: &str, mut kind: &str, width: &str) -> Option<Self> {
        let kind = Kind::take(&mut kind).ok().filter(|_| kind.is_empty())?;
        let width = width.parse().ok().filter(|&width| width > 0)?;
        (!name.is_empty()).then(|| Self::new(name, kind, width))
    }

    /// A column of labels has one word, so a property of several becomes as many columns.
    fn into_columns(self) -> Vec<Self> {
        if self.kind != Kind::Text || self.width == 1 {
            return vec![self];
        }
        (0..self.width).map(|index| Self::new(format!("{}_{index}", self.name), self.kind, 1)).collect()
    }
}

impl Properties {
    /// Those of a file that lists none: a species, the position, and whatever else its first row has before a comment.
    fn plain(first: &FirstRows) -> Self {
        let mut properties = vec![Property::new(POSITION, Kind::Real, 3)];
        if !first.lack_species {
            properties.insert(0, Property::new("species", Kind::Text, 1));
        }
        let fields = first.row.split_ascii_whitespace().enumerate().skip(properties.len() + 2);
        for (index, field) in fields.take_while(|(_, field)| !field.starts_with(['#', '!'])) {
            let kind = if is_text(field) { Kind::Text } else { Kind::Real };
            properties.push(Property::new(format!("c{index}"), kind, 1));
        }
        Self(properties)
    }

    /// Whether they go without saying.
    pub(super) fn are_default(&self) -> bool {
        *self == Self::plain(&FirstRows::default())
    }

    /// A row needs all properties that are listed, and otherwise those up to the position.
    fn row(&self, are_listed: bool) -> TextLayout {
        let mut row = TextLayout::new();
        for (name, property) in self.with_column_names() {
            row = match property.kind {
                Kind::Text => row.labels(name),
                Kind::Real => row.column(name, DType::F64, property.width),
                Kind::Integer => row.column(name, DType::I64, property.width),
                Kind::Logical => row.flags(name, property.width),
            };
            if !are_listed && property.name == POSITION {
                row = row.optional_rest();
            }
        }
        if are_listed { row.optional_rest() } else { row }
    }

    fn logical_names(&self) -> Vec<String> {
        let logical = self.with_column_names().filter(|(_, property)| property.kind == Kind::Logical);
        logical.map(|(name, _)| name).collect()
    }

    pub(super) fn text(&self) -> Result<String> {
        let mut words = Vec::new();
        for Property { name, kind, width } in &self.0 {
            words.push(name.clone());
            (*kind, *width).print(&mut words)?;
        }
        Ok(words.join(":"))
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

impl Stores<Vec<ColumnInfo>> for Properties {
    fn get(&self) -> Option<Vec<ColumnInfo>> {
        let column = |(name, property): (String, &Property)| match property.kind {
            Kind::Text => ColumnInfo::labelled(name),
            Kind::Real => ColumnInfo::new(name, DType::F64, property.width),
            Kind::Integer => ColumnInfo::new(name, DType::I64, property.width),
            Kind::Logical => ColumnInfo::new(name, DType::U8, property.width),
        };
        Some(self.with_column_names().map(column).collect())
    }

    /// Integers that were `T` and `F` in the source stay so.
    fn set(&mut self, columns: Vec<ColumnInfo>) -> Result<()> {
        let logical = std::mem::take(self).logical_names();
        let mut taken = HashSet::new();
        for column in columns {
            let mut name = if column.name == "position" { POSITION.into() } else { word_of(&column.name, &RESERVED) };
            // Other readers refuse a name that recurs, or lose one of the two columns.
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            let kind = match column.labels() {
                Some(_) => Kind::Text,
                None if column.dtype.is_float() => Kind::Real,
                None if logical.contains(&column.name) => Kind::Logical,
                None => Kind::Integer,
            };
            self.0.push(Property::new(name, kind, column.width));
        }
        Ok(())
    }
}

/// The encoding keeps no more of the properties than the names of those that are `T` and `F`.
pub(super) mod logical_names {
    use serde::{Deserialize, Deserializer, Serializer};

    use super::{Kind, Properties, Property};

    pub fn are_none(properties: &Option<Properties>) -> bool {
        properties.as_ref().is_none_or(|listed| listed.0.iter().all(|property| property.kind != Kind::Logical))
    }

    pub fn serialize<S: Serializer>(properties: &Option<Properties>, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(properties.iter().flat_map(Properties::logical_names))
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Option<Properties>, D::Error> {
        let names = Vec::<String>::deserialize(deserializer)?;
        Ok(Some(Properties(names.into_iter().map(|name| Property::new(name, Kind::Logical, 1)).collect())))
    }
}

impl Comment {
    pub(super) fn row(&self, first: &FirstRows) -> TextLayout {
        match &self.properties {
            Some(listed) => listed.row(true),
            None => Properties::plain(first).row(false),
        }
    }

    pub(super) fn with_flags(&self, rows: &TextTable) -> TextTable {
        let mut flagged = rows.clone();
        for (column, property) in rows.columns().iter().zip(self.properties.iter().flat_map(|listed| &listed.0)) {
            if property.kind == Kind::Logical {
                flagged.write_as_flags(&column.name);
            }
        }
        flagged
    }
}

pub(super) fn holds((): &(), frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    // Many readers take the first field for the species, whatever the comment says. `X` is no element.
    let species = Slot::new("species", DType::I64, 1).or_types(&[DType::F64]).or_labelled("X").or_named("element");
    let mut table = TableSpec::new("particles").slots([species, Slot::new("position", DType::F64, 3)]);
    if let Some(source) = source_table(frame) {
        table = table.slots(beyond_integers(source)?);
    }
    Ok(vec![table.vectors(&[DType::I64, DType::F64], usize::MAX).labels()])
}

/// An integer is read as `i64`, so the columns that have greater ones are written as reals.
fn beyond_integers(table: &StoredTable) -> Result<Vec<Slot>> {
    let mut slots = Vec::new();
    for column in table.info().columns.iter().filter(|column| column.dtype == DType::U64) {
        if table.bounds(&column.name)?.iter().any(|&[_, greatest]| greatest >= i64::MAX as f64) {
            slots.push(Slot::new(&column.name, DType::F64, column.width));
        }
    }
    Ok(slots)
}
