//! The header: lines of text that list the elements and their properties.

use std::iter::once;

use codec_runtime::DType::{self, F16, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
use codec_runtime::prelude::*;
use codec_runtime::text::excerpt;
use codec_runtime::{Error, LineValue, Result};
use serde::{Deserialize, Serialize};

/// The types of the specification, each with its names. All readers know the first.
pub(super) const TYPES: [(DType, &[&str]); 8] = [
    (I8, &["char", "int8", "schar"]),
    (U8, &["uchar", "uint8", "ubyte"]),
    (I16, &["short", "int16"]),
    (U16, &["ushort", "uint16"]),
    (I32, &["int", "int32"]),
    (U32, &["uint", "uint32"]),
    (F32, &["float", "float32", "single"]),
    (F64, &["double", "float64"]),
];

/// Those that only some programs know.
pub(super) const RARE_TYPES: [(DType, &[&str]); 3] =
    [(I64, &["int64", "long", "longlong"]), (U64, &["uint64", "ulong", "ulonglong"]), (F16, &["float16", "half"])];

/// In the order of [`Storage`].
const STORAGES: [&str; 3] = ["ascii", "binary_little_endian", "binary_big_endian"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) enum Storage {
    Ascii,
    #[default]
    Little,
    Big,
}

#[binrw]
#[derive(Debug, Default)]
pub(super) struct Magic(#[brw(args("ply"))] KeyedLine<()>);

#[derive(Clone, Debug, Default, BinRead, BinWrite)]
#[br(try_map = Self::of_lines)]
#[bw(map = Self::to_lines)]
pub(super) struct Header {
    pub storage: Storage,
    /// The lines that start with `comment` or `obj_info`, which can stand anywhere.
    pub remarks: Vec<String>,
    pub elements: Vec<Heading>,
}

/// What the header says of one element.
#[derive(Clone, Debug, Default)]
pub(super) struct Heading {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
}

impl Heading {
    /// Rows without properties take no bytes, so the file's size puts no bound on their count.
    pub(super) fn rows(&self) -> usize {
        if self.properties.is_empty() { 0 } else { self.count }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Property {
    /// The type of its length, if it is a list.
    pub length: Option<DType>,
    pub dtype: DType,
    pub name: String,
}

#[binrw]
struct Lines(
    Magic,
    #[br(parse_with = binrw::helpers::until(|line: &Line<Statement>| matches!(**line, Statement::End)))]
    Vec<Line<Statement>>,
);

enum Statement {
    Format(Storage),
    Remark(String),
    Element(String, usize),
    Property(Property),
    End,
}

impl Header {
    pub(super) fn has_rare_types(&self) -> bool {
        let mut properties = self.elements.iter().flat_map(|element| &element.properties);
        properties.any(|property| RARE_TYPES.iter().any(|(rare, _)| *rare == property.dtype))
    }

    fn of_lines(Lines(_, lines): Lines) -> Result<Self> {
        let mut storage = None;
        let mut remarks = Vec::new();
        let mut elements: Vec<Heading> = Vec::new();
        for Line(statement) in lines {
            match (statement, elements.last_mut()) {
                (Statement::Format(stated), _) => storage = Some(stated),
                (Statement::Remark(line), _) => remarks.push(line),
                (Statement::Element(name, count), _) => elements.push(Heading { name, count, properties: Vec::new() }),
                (Statement::Property(property), Some(element)) => element.properties.push(property),
                (Statement::Property(Property { name, .. }), None) => {
                    return Err(Error::invalid(format_args!("the property `{name}` comes before any element")));
                }
                (Statement::End, _) => {}
            }
        }
        let storage = storage.ok_or_else(|| Error::invalid("no line starts with `format`"))?;
        Ok(Self { storage, remarks, elements })
    }

    fn to_lines(&self) -> Lines {
        let mut lines = vec![Statement::Format(self.storage)];
        lines.extend(self.remarks.iter().cloned().map(Statement::Remark));
        for Heading { name, count, properties } in self.elements.clone() {
            lines.extend(once(Statement::Element(name, count)).chain(properties.into_iter().map(Statement::Property)));
        }
        lines.push(Statement::End);
        Lines(Magic::default(), lines.into_iter().map(Line).collect())
    }
}

impl LineValue for Statement {
    fn take(words: &mut &str) -> Result<Self> {
        let line = *words;
        match String::take(words)?.as_str() {
            "format" => {
                let (word, version) = <(String, f64)>::take(words)?;
                let mut storages = [Storage::Ascii, Storage::Little, Storage::Big].into_iter();
                let storage = storages.find(|&storage| STORAGES[storage as usize] == word && version == 1.0);
                storage.map(Self::Format).ok_or_else(|| unexpected("ascii or binary PLY 1.0", line))
            }
            "comment" | "obj_info" => String::take_last(words).map(|_| Self::Remark(line.into())),
            "element" => Ok(Self::Element(String::take(words)?, usize::take(words)?)),
            "property" => {
                let first = String::take(words)?;
                let length = if first == "list" { Some(type_named(&String::take(words)?)?) } else { None };
                let dtype = type_named(&if length.is_some() { String::take(words)? } else { first })?;
                Ok(Self::Property(Property { length, dtype, name: String::take_last(words)? }))
            }
            "end_header" => Ok(Self::End),
            _ => Err(unexpected("`format`, `comment`, `element`, `property` or `end_header`", line)),
        }
    }

    fn print(&self, words: &mut Vec<String>) -> Result<()> {
        words.push(match self {
            Self::Format(storage) => format!("format {} 1.0", STORAGES[*storage as usize]),
            Self::Remark(line) => line.clone(),
            Self::Element(name, count) => format!("element {name} {count}"),
            Self::Property(Property { dtype, name, .. }) => format!("property {} {name}", name_of(*dtype)?),
            Self::End => "end_header".into(),
        });
        Ok(())
    }
}

/// The letter case means nothing, and neither does the `_t` of C's `uint8_t`.
fn type_named(word: &str) -> Result<DType> {
    let name = word.to_ascii_lowercase();
    let found = TYPES.iter().chain(&RARE_TYPES).find(|(_, names)| names.contains(&name.trim_end_matches("_t")));
    found.map(|(dtype, _)| *dtype).ok_or_else(|| unexpected("a type such as `float` or `uchar`", word))
}

fn name_of(dtype: DType) -> Result<&'static str> {
    let found = TYPES.iter().chain(&RARE_TYPES).find(|(own, _)| *own == dtype);
    found.map(|(_, names)| names[0]).ok_or_else(|| Error::unsupported(format_args!("PLY has no type {dtype}")))
}

fn unexpected(expected: &str, found: &str) -> Error {
    Error::invalid(format_args!("expected {expected}, found {}", excerpt(found.as_bytes())))
}
