//! The rows of one element, as a table.

use codec_runtime::format::BlockTable;
use codec_runtime::prelude::*;
use codec_runtime::{ChangeKind, Result, RowLayout, Writing, name_of_table};

use super::header::{Heading, Property, Storage};
use crate::header_words::{as_word, distinct};

pub(super) const COORDINATES: [&str; 3] = ["x", "y", "z"];

#[binrw]
#[br(import(stated: &Heading, storage: Storage))]
#[derive(Debug, Codec)]
#[codec(part, prepare = Self::make_heading)]
pub(super) struct Element {
    #[br(calc = stated.clone())]
    #[bw(ignore)]
    #[codec(skip)]
    pub heading: Heading,
    #[br(calc = counterpart(&stated.name).into())]
    #[bw(ignore)]
    #[codec(skip, prepare = name_of_table)]
    table: String,
    #[br(if(storage != Storage::Ascii), args { count: stated.rows(), layout: row(stated), salvageable: true })]
    #[codec(table = table)]
    bytes: Option<Block>,
    #[br(if(storage == Storage::Ascii))]
    #[br(args { count: stated.rows(), layout: row(stated).into(), wrapped: true, always_ended: true, salvageable: true })]
    #[codec(table = table)]
    text: Option<TextTable>,
}

/// The table of an element, or the element of a table. The two names swap, so neither is taken twice.
fn counterpart(name: &str) -> &str {
    match name {
        "vertex" => "particles",
        "particles" => "vertex",
        other => other,
    }
}

fn row(heading: &Heading) -> RowLayout {
    let names = distinct(heading.properties.iter().map(|property| property.name.as_str()));
    let plural = |list: &str| match heading.name.as_str() {
        "vertex" => format!("lists `{list}` of the vertices"),
        "face" => "faces".into(),
        other => format!("elements `{other}`"),
    };
    heading.properties.iter().zip(names).fold(RowLayout::new(), |row, (property, name)| match property.length {
        Some(length) => row.list(plural(&name), length, property.dtype),
        None => row.column(name, property.dtype, 1),
    })
}

impl Element {
    /// A vertex is of use without its lists. A face is not, so all of it is left out.
    pub(super) fn is_table(&self) -> bool {
        self.heading.name == "vertex" || self.heading.properties.iter().all(|property| property.length.is_none())
    }

    /// The rows are always taken as bytes, which the option `encoding` can turn into text.
    pub(super) fn spell_out(&mut self) -> Result<()> {
        let Some(bytes) = self.bytes.take() else { return Ok(()) };
        self.text = Some(TextTable::new(BlockTable::of(&self.table, [&bytes])?));
        Ok(())
    }

    fn make_heading(&mut self, writing: &Writing) -> Result<()> {
        let Some(bytes) = &self.bytes else { return Ok(()) };
        let mut scalars = Vec::new();
        for column in bytes.layout().columns() {
            match (column.name.as_str(), column.width) {
                ("position", 3) => scalars.extend(COORDINATES.map(|name| (name.into(), column.dtype))),
                ("normal", 3) => scalars.extend(["nx", "ny", "nz"].map(|name| (name.into(), column.dtype))),
                (name, _) => scalars.push((as_word(name, &[], writing)?, column.dtype)),
            }
        }
        let names = distinct(scalars.iter().map(|(name, _)| name.as_str()));
        for ((wanted, dtype), name) in scalars.into_iter().zip(names) {
            if name != wanted {
                writing.report(ChangeKind::Renamed, &wanted, format_args!("`{wanted}` to `{name}`"))?;
            }
            self.heading.properties.push(Property { length: None, dtype, name });
        }
        self.heading.name = as_word(counterpart(&self.table), &[], writing)?;
        self.heading.count = bytes.len();
        Ok(())
    }
}
