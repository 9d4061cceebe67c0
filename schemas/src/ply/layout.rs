//! The header and the elements of a PLY file.

use codec_runtime::DType::{self, F16, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
use codec_runtime::LineValue;
use codec_runtime::prelude::*;
use serde::{Deserialize, Serialize};

use super::WriteOptions;
use super::elements::{each_element, holds, write_rows};
use super::header::Spelling;

/// PLY point clouds and Gaussian splats.
#[binrw]
#[brw(little)]
#[derive(Debug, Codec)]
#[codec(name = "ply", extensions = ["ply"], signature = Magic, allow_trailing, salvageable)]
#[codec(meta(ply = header.remarks), write_options = WriteOptions)]
#[codec(option(byte_order = header.format.storage, encoding = header.format.storage))]
pub struct Ply {
    #[codec(encoding = "ply")]
    header: Header,
    #[brw(is_big = header.format.storage == Storage::Big)]
    #[br(parse_with = each_element, args(&header))]
    #[bw(args(header.format.storage))]
    #[codec(part, each_table, described_by = header, columns = holds, recode = header.recoding())]
    elements: Vec<Named<Element>>,
}

/// Its reader takes remarks at any place.
#[derive(Clone, Debug, Default, BinWrite, Structure, Serialize, Deserialize)]
#[serde(from = "Spelling", into = "Spelling")]
pub(super) struct Header {
    pub magic: Magic,
    #[brw(args("format"))]
    pub format: KeyedLine<Format>,
    /// Whole lines that start with `comment` or `obj_info`.
    pub remarks: Option<Vec<Line<String>>>,
    pub elements: Vec<Heading>,
    #[brw(args("end_header"))]
    pub end: KeyedLine<()>,
}

#[derive(Clone, Debug, Default, BinRead, BinWrite, Structure)]
pub(super) struct Magic(#[brw(args("ply"))] KeyedLine<()>);

#[derive(Clone, Debug, Default, LineValue)]
pub(super) struct Format {
    pub storage: Storage,
    version: Version,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LineValue, Serialize, Deserialize)]
pub(super) enum Storage {
    Ascii,
    #[default]
    #[codec(word = "binary_little_endian")]
    Little,
    #[codec(word = "binary_big_endian")]
    Big,
}

#[derive(Clone, Debug, Default, LineValue)]
enum Version {
    #[default]
    #[codec(word = ["1.0", "1", "1.", "1.00", "1.000000"])]
    One,
}

#[derive(Clone, Debug, BinWrite, Structure)]
pub(super) struct Heading {
    #[brw(args("element"))]
    pub line: KeyedLine<NameAndCount>,
    #[brw(args("property"))]
    pub properties: Vec<KeyedLine<Property>>,
}

#[derive(Clone, Debug, LineValue)]
pub(super) struct NameAndCount {
    pub name: String,
    pub count: usize,
}

/// `float x`, or `list uchar int corners`.
#[derive(Clone, Debug, Structure)]
pub(super) struct Property {
    pub list_length: Option<DType>,
    pub dtype: DType,
    pub name: String,
}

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

#[binrw]
#[br(import(heading: &Heading, storage: Storage))]
#[bw(import(storage: Storage))]
#[derive(Debug, Codec)]
#[codec(part)]
pub(super) struct Element {
    #[br(if(heading.rows() != heading.line.count), args("the counts of elements without properties"))]
    empty_rows: Option<Omitted<()>>,
    #[br(if(storage != Storage::Ascii), args { count: heading.rows(), layout: heading.row(), salvageable: true })]
    #[bw(write_with = write_rows, args(storage))]
    #[codec(part)]
    bytes: Option<Block>,
    #[br(if(storage == Storage::Ascii))]
    #[br(args { count: heading.rows(), layout: heading.row().into(), wrapped: true, always_ended: true, salvageable: true })]
    #[codec(part)]
    text: Option<TextTable>,
}
