//! The words of the format, and what they stand for.

use std::collections::BTreeMap;

use codec_runtime::DType;
use codec_runtime::binrw::Endian;

use super::{Compression, HeaderType};

pub const TABLE: &str = "particles";
pub const POSITION: &str = "position";
/// The key of [`Roles`] in a frame's metadata.
pub const META_KEY: &str = "vtk";

/// The column that has each of the [`ROLES`].
pub type Roles = BTreeMap<String, String>;

/// The attributes of `PointData` that make an array the active one of its kind.
pub const ROLES: [&str; 8] =
    ["Scalars", "Vectors", "Normals", "Tensors", "TCoords", "Tangents", "GlobalIds", "PedigreeIds"];

/// The components of a symmetric tensor, in the order in which VTK computes with them.
pub const SYMMETRIC_TENSOR: [&str; 6] = ["xx", "yy", "zz", "xy", "yz", "xz"];

/// The field arrays that hold the time, the preferred one first.
pub const TIME_ARRAYS: [&str; 4] = ["TimeValue", "TIME", "Time", "time"];

/// Our own attribute of `Collection`, which says that each `timestep` is a frame's number and not its time.
pub const NUMBERED_STEPS: (&str, &str) = ("timesteps", "numbers");

/// The values that an attribute can have.
pub type Vocabulary<T> = &'static [(&'static str, T)];

pub const NUMBER_TYPES: Vocabulary<DType> = &[
    ("Int8", DType::I8),
    ("UInt8", DType::U8),
    ("Int16", DType::I16),
    ("UInt16", DType::U16),
    ("Int32", DType::I32),
    ("UInt32", DType::U32),
    ("Int64", DType::I64),
    ("UInt64", DType::U64),
    ("Float32", DType::F32),
    ("Float64", DType::F64),
];

pub const BYTE_ORDERS: Vocabulary<Endian> = &[("LittleEndian", Endian::Little), ("BigEndian", Endian::Big)];

pub const HEADER_TYPES: Vocabulary<HeaderType> = &[("UInt32", HeaderType::UInt32), ("UInt64", HeaderType::UInt64)];

pub const COMPRESSORS: Vocabulary<Compression> = &[
    ("vtkZLibDataCompressor", Compression::Zlib),
    ("vtkLZ4DataCompressor", Compression::Lz4),
    ("vtkLZMADataCompressor", Compression::Lzma),
];

/// What a file holds. Its word is both the `type` of `VTKFile` and the name of the element inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileType {
    PolyData,
    UnstructuredGrid,
    ParallelPolyData,
    ParallelUnstructuredGrid,
    Collection,
    MultiBlock,
}

pub const FILE_TYPES: Vocabulary<FileType> = &[
    ("PolyData", FileType::PolyData),
    ("UnstructuredGrid", FileType::UnstructuredGrid),
    ("PPolyData", FileType::ParallelPolyData),
    ("PUnstructuredGrid", FileType::ParallelUnstructuredGrid),
    ("Collection", FileType::Collection),
    ("vtkMultiBlockDataSet", FileType::MultiBlock),
];

/// The word for a value. It is empty if there is none.
pub fn word_for<T: PartialEq>(words: Vocabulary<T>, value: T) -> &'static str {
    words.iter().find(|(_, meaning)| *meaning == value).map_or("", |(word, _)| word)
}

/// What a word stands for, in any letter case.
pub fn meaning_of<T: Copy>(words: Vocabulary<T>, word: &str) -> Option<T> {
    words.iter().find(|(known, _)| known.eq_ignore_ascii_case(word)).map(|(_, meaning)| *meaning)
}
