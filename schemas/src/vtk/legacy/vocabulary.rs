//! The keywords of the format, and what follows each. A file may have them in any letter case.

use codec_runtime::DType;

use super::{DataSet, Encoding, Version};
use crate::vtk::vocabulary::Vocabulary;

/// The first line, before the version.
pub const SIGNATURE: &str = "# vtk DataFile Version";

pub const VERSIONS: Vocabulary<Version> =
    &[("2.0", Version::V2_0), ("3.0", Version::V3_0), ("4.2", Version::V4_2), ("5.1", Version::V5_1)];

pub const ENCODINGS: Vocabulary<Encoding> = &[("ASCII", Encoding::Ascii), ("BINARY", Encoding::Binary)];

pub const DATA_SETS: Vocabulary<DataSet> =
    &[("POLYDATA", DataSet::PolyData), ("UNSTRUCTURED_GRID", DataSet::UnstructuredGrid)];

/// What a keyword starts.
#[derive(Clone, Copy, PartialEq)]
pub enum Section {
    /// `POINTS count type`
    Points,
    /// `VERTICES count size`, and the like. From 5.1 on, `OFFSETS type` and `CONNECTIVITY type` follow.
    Cells(CellKind),
    /// `CELL_TYPES count`
    CellTypes,
    /// `POINT_DATA count`: the arrays after it have a row for each point.
    PointData,
    /// `CELL_DATA count`: the arrays after it have a row for each cell.
    CellData,
    /// `FIELD name count`, and then so many of `name width rows type`.
    Field,
    /// `LOOKUP_TABLE name count`, and then so many colours of four numbers.
    LookupTable,
    /// An array that has this role, if it is the first to claim it.
    Attribute(&'static str, AttributeShape),
}

#[derive(Clone, Copy, PartialEq)]
pub enum CellKind {
    Vertices,
    Lines,
    Polygons,
    Strips,
    Any,
}

/// What follows the name of an attribute.
#[derive(Clone, Copy, PartialEq)]
pub enum AttributeShape {
    /// `type`
    Fixed { width: usize },
    /// `type [width]`, and a line `LOOKUP_TABLE name`
    Scalars,
    /// `width`
    Colours,
    /// `width type`
    Coordinates,
}

pub const SECTIONS: Vocabulary<Section> = &[
    ("POINTS", Section::Points),
    ("VERTICES", Section::Cells(CellKind::Vertices)),
    ("LINES", Section::Cells(CellKind::Lines)),
    ("POLYGONS", Section::Cells(CellKind::Polygons)),
    ("TRIANGLE_STRIPS", Section::Cells(CellKind::Strips)),
    ("CELLS", Section::Cells(CellKind::Any)),
    ("CELL_TYPES", Section::CellTypes),
    ("POINT_DATA", Section::PointData),
    ("CELL_DATA", Section::CellData),
    ("FIELD", Section::Field),
    ("LOOKUP_TABLE", Section::LookupTable),
    ("SCALARS", Section::Attribute("Scalars", AttributeShape::Scalars)),
    ("COLOR_SCALARS", Section::Attribute("Scalars", AttributeShape::Colours)),
    ("VECTORS", Section::Attribute("Vectors", AttributeShape::Fixed { width: 3 })),
    ("NORMALS", Section::Attribute("Normals", AttributeShape::Fixed { width: 3 })),
    ("TENSORS", Section::Attribute("Tensors", AttributeShape::Fixed { width: 9 })),
    ("TENSORS6", Section::Attribute("Tensors", AttributeShape::Fixed { width: 6 })),
    ("TEXTURE_COORDINATES", Section::Attribute("TCoords", AttributeShape::Coordinates)),
    ("GLOBAL_IDS", Section::Attribute("GlobalIds", AttributeShape::Fixed { width: 1 })),
    ("PEDIGREE_IDS", Section::Attribute("PedigreeIds", AttributeShape::Fixed { width: 1 })),
    ("EDGE_FLAGS", Section::Attribute("EdgeFlags", AttributeShape::Fixed { width: 1 })),
];

/// The attributes that readers of versions 2.0 and 3.0 do not know.
pub const LATER_ATTRIBUTES: [&str; 4] = ["TENSORS6", "GLOBAL_IDS", "PEDIGREE_IDS", "EDGE_FLAGS"];

/// Stands for an array that a `FIELD` counts and does not have.
pub const NO_ARRAY: &str = "NULL_ARRAY";

/// What the values of an array are.
#[derive(Clone, Copy, PartialEq)]
pub enum ArrayType {
    Number(DType),
    /// C's `long`: the first type on Linux and macOS, and the second on Windows.
    Long(DType, DType),
    /// Bytes in binary, and fractions from 0 to 1 in ascii. No word names this type.
    Colour,
    /// Eight to a byte in binary.
    Bit,
    /// A line each in ascii. In binary each follows its length.
    String,
    /// A line each, in binary too.
    Variant,
}

/// The first word for each type is the one that is written.
pub const VALUE_TYPES: Vocabulary<ArrayType> = &[
    ("signed_char", ArrayType::Number(DType::I8)),
    ("unsigned_char", ArrayType::Number(DType::U8)),
    ("short", ArrayType::Number(DType::I16)),
    ("unsigned_short", ArrayType::Number(DType::U16)),
    ("int", ArrayType::Number(DType::I32)),
    ("unsigned_int", ArrayType::Number(DType::U32)),
    ("vtktypeint64", ArrayType::Number(DType::I64)),
    ("vtktypeuint64", ArrayType::Number(DType::U64)),
    ("float", ArrayType::Number(DType::F32)),
    ("double", ArrayType::Number(DType::F64)),
    ("char", ArrayType::Number(DType::I8)),
    ("vtkIdType", ArrayType::Number(DType::I32)),
    ("long", ArrayType::Long(DType::I64, DType::I32)),
    ("unsigned_long", ArrayType::Long(DType::U64, DType::U32)),
    ("bit", ArrayType::Bit),
    ("string", ArrayType::String),
    ("utf8_string", ArrayType::String),
    ("variant", ArrayType::Variant),
    // meshio's spellings.
    ("vtktypeint8", ArrayType::Number(DType::I8)),
    ("vtktypeuint8", ArrayType::Number(DType::U8)),
    ("vtktypeint16", ArrayType::Number(DType::I16)),
    ("vtktypeuint16", ArrayType::Number(DType::U16)),
    ("vtktypeint32", ArrayType::Number(DType::I32)),
    ("vtktypeuint32", ArrayType::Number(DType::U32)),
    ("vtktypefloat32", ArrayType::Number(DType::F32)),
    ("vtktypefloat64", ArrayType::Number(DType::F64)),
];

/// The version that a first line states, if it starts with the [`SIGNATURE`].
pub fn version_in(line: &str) -> Option<&str> {
    let mut rest = line;
    for word in SIGNATURE.split(' ') {
        let (start, end) = rest.trim_start().split_at_checked(word.len())?;
        if !start.eq_ignore_ascii_case(word) {
            return None;
        }
        rest = end;
    }
    Some(rest.trim())
}

/// A name as one word, in which `%20` stands for a blank.
pub fn escaped(name: &str) -> String {
    // At the start of a line VTK would take these for its keywords.
    let is_keyword = name == NO_ARRAY || name.to_ascii_uppercase().starts_with("METADATA");
    let mut word = String::new();
    for (index, byte) in name.bytes().enumerate() {
        if !byte.is_ascii_graphic() || matches!(byte, b'%' | b'"') || (is_keyword && index == 0) {
            word += &format!("%{byte:02X}");
        } else {
            word.push(byte.into());
        }
    }
    word
}

/// Undoes [`escaped`]. A `%` without two hexadecimal digits stands for itself.
pub fn unescaped(mut word: &[u8]) -> Vec<u8> {
    let digit = |byte: Option<&u8>| char::from(*byte?).to_digit(16);
    let mut bytes = Vec::new();
    while let Some((&first, rest)) = word.split_first() {
        if first == b'%'
            && let Some(high) = digit(rest.first())
            && let Some(low) = digit(rest.get(1))
        {
            bytes.push((high * 16 + low) as u8);
            word = &rest[2..];
        } else {
            bytes.push(first);
            word = rest;
        }
    }
    bytes
}
