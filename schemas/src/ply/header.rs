//! The lines of the header, and what a frame keeps of them.

use std::io::{Read, Seek};
use std::iter::repeat;

use codec_runtime::binrw::{BinResult, Endian};
use codec_runtime::prelude::*;
use codec_runtime::text::excerpt;
use codec_runtime::view::Stores;
use codec_runtime::{DType, Error, LineValue, Result};
use serde::{Deserialize, Serialize};

use super::Encoding;
use super::layout::{Header, Heading, Magic, Property, RARE_TYPES, Storage, TYPES};

pub(super) const COORDINATES: [&str; 3] = ["x", "y", "z"];

impl BinRead for Header {
    type Args<'a> = ();

    fn read_options<R: Read + Seek>(reader: &mut R, _: Endian, (): ()) -> BinResult<Self> {
        let mut header = Self { magic: Magic::read_le(reader)?, ..Self::default() };
        let mut format = None;
        loop {
            let start = reader.stream_position()?;
            let fault = |cause: &str| Error::invalid(cause).at_offset(start);
            let Peek(Line::<String>(line)) = Peek::read_le(reader)?;
            let words = || line.split_ascii_whitespace();
            match (words().next().unwrap_or_default(), header.elements.last_mut()) {
                ("", _) => _ = Line::<()>::read_le(reader)?,
                ("format", _) => format = Some(KeyedLine::read_le_args(reader, ("format",))?),
                ("comment" | "obj_info", _) => header.remarks.get_or_insert_default().push(Line::read_le(reader)?),
                ("element", _) => {
                    let line = KeyedLine::read_le_args(reader, ("element",))?;
                    header.elements.push(Heading { line, properties: Vec::new() });
                }
                ("property", Some(heading)) => heading.properties.push(KeyedLine::read_le_args(reader, ("property",))?),
                ("property", None) => {
                    let name = words().next_back().unwrap_or_default();
                    return Err(fault(&format!("the property `{name}` comes before any element")).into());
                }
                _ => {
                    header.end = KeyedLine::read_le_args(reader, ("end_header",))?;
                    header.format = format.ok_or_else(|| fault("no line starts with `format`"))?;
                    return Ok(header);
                }
            }
        }
    }
}

impl Stores<Endian> for Storage {
    fn get(&self) -> Option<Endian> {
        Some(if *self == Self::Big { Endian::Big } else { Endian::Little })
    }

    fn set(&mut self, order: Endian) -> Result<()> {
        *self = if order == Endian::Big { Self::Big } else { Self::Little };
        Ok(())
    }
}

impl Stores<Encoding> for Storage {
    fn get(&self) -> Option<Encoding> {
        Some(if *self == Self::Ascii { Encoding::Ascii } else { Encoding::Binary })
    }

    fn set(&mut self, encoding: Encoding) -> Result<()> {
        *self = match (encoding, *self) {
            (Encoding::Ascii, _) => Self::Ascii,
            (Encoding::Binary, Self::Ascii) => Self::Little,
            (Encoding::Binary, binary) => binary,
        };
        Ok(())
    }
}

/// What a rewrite needs of the header, besides the frame.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Spelling {
    storage: Storage,
    pub rare_types: bool,
    /// The names of a vertex's properties.
    order: Vec<String>,
}

impl From<Header> for Spelling {
    fn from(header: Header) -> Self {
        let mut properties = header.elements.iter().flat_map(|heading| &heading.properties);
        let rare_types = properties.any(|property| RARE_TYPES.iter().any(|(rare, _)| *rare == property.dtype));
        Self { storage: header.format.storage, rare_types, order: header.vertex_names() }
    }
}

impl From<Spelling> for Header {
    fn from(Spelling { storage, order, .. }: Spelling) -> Self {
        let mut header = Self::default();
        header.format.storage = storage;
        // A position that comes first is written as it is, which is faster than taking it apart.
        if !order.iter().take(3).eq(COORDINATES) {
            // Only the names count, until the rows that are written give the types and the count.
            header.elements.push(Heading::new("vertex".into(), 0, order.into_iter().zip(repeat(DType::F32))));
        }
        header
    }
}

impl LineValue for Property {
    fn take(words: &mut &str) -> Result<Self> {
        let first = String::take(words)?;
        if first != "list" {
            return Ok(Self { list_length: None, dtype: type_named(&first)?, name: String::take_last(words)? });
        }
        let (length, item, name) = <(String, String, String)>::take_last(words)?;
        Ok(Self { list_length: Some(type_named(&length)?), dtype: type_named(&item)?, name })
    }

    /// No frame has a list.
    fn print(&self, words: &mut Vec<String>) -> Result<()> {
        words.extend([name_of(self.dtype)?.into(), self.name.clone()]);
        Ok(())
    }
}

/// The letter case means nothing, and neither does the `_t` of C's `uint8_t`.
fn type_named(word: &str) -> Result<DType> {
    let name = word.to_ascii_lowercase();
    let found = TYPES.iter().chain(&RARE_TYPES).find(|(_, names)| names.contains(&name.trim_end_matches("_t")));
    let unknown = || format!("expected a type such as `float` or `uchar`, found {}", excerpt(word.as_bytes()));
    found.map(|(dtype, _)| *dtype).ok_or_else(|| Error::invalid(unknown()))
}

fn name_of(dtype: DType) -> Result<&'static str> {
    let found = TYPES.iter().chain(&RARE_TYPES).find(|(own, _)| *own == dtype);
    found.map(|(_, names)| names[0]).ok_or_else(|| Error::unsupported(format_args!("PLY has no type {dtype}")))
}
