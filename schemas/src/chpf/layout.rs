//! The bytes of a ChPF file.

use binrw::NullString;
use codec_runtime::format::Compression;
use codec_runtime::prelude::*;
use codec_runtime::view::row_of;
use codec_runtime::{DType, Error};

use super::columns::{codes_of, known_compression, types_of};
use super::header::ChpfStorage;
use super::{ReadOptions, WriteOptions};

/// By their codes.
pub(super) const TYPES: [DType; 11] = {
    use DType::*;
    [I8, I16, I32, I64, U8, U16, U32, U64, F16, F32, F64]
};
/// By their codes.
pub(super) const COMPRESSIONS: [Compression; 3] = [Compression::None, Compression::Zlib, Compression::Zstd];
/// DEM-Engine stores this, and compresses as it was built to.
pub(super) const UNSTATED_COMPRESSION: u16 = 0xffff;
pub(super) const HAS_NAMES: u16 = 2;
pub(super) const PREAMBLE_BYTES: u32 = Preamble::LAYOUT.size() as u32;

/// Chrono particle tables.
#[binrw]
#[brw(little)]
#[br(import(options: ReadOptions))]
#[derive(Clone, Debug, Codec)]
#[codec(name = "chpf", extensions = ["chpf"], magic_of = Preamble, salvageable)]
#[codec(read_options = ReadOptions, write_options = WriteOptions, option(version = preamble))]
#[codec(after_read = Self::check_names, prepare = Self::complete)]
#[non_exhaustive]
pub struct File {
    /// The fixed start of the header.
    #[br(try_map = Preamble::within_limits)]
    pub preamble: Preamble,
    /// The rest of the header.
    #[br(args(preamble), assert(columns.end() <= preamble.header_size.into(), columns.overflow(preamble.header_size)))]
    #[brw(pad_size_to = preamble.header_size.saturating_sub(PREAMBLE_BYTES))]
    pub columns: ColumnList,
    /// Their number is stored nowhere.
    #[br(parse_with = Block::until_eof, args(row_of(&columns), columns.stated_compression().or(options.compression)))]
    #[codec(table = "particles", described_by = columns)]
    pub rows: Block,
    #[br(calc = Some(ChpfStorage::of(&preamble, &rows)))]
    #[bw(ignore)]
    #[codec(encoding = "chpf")]
    pub(super) source: Option<ChpfStorage>,
}

/// The first bytes of every version.
#[derive(Clone, Copy, Debug, Default, BinRead, BinWrite, FixedLayout)]
#[brw(little, magic = b"ChPF")]
#[non_exhaustive]
pub struct Preamble {
    /// 1, 2 or 3.
    #[br(assert(
        (1..=3).contains(&version),
        Error::unsupported(format!("expected 1, 2 or 3, found {version}")).in_field_of(Self::LAYOUT, "version"),
    ))]
    pub version: u16,
    /// From version 3 on, 2 means that the columns have names.
    pub flags: u16,
    /// Where the rows start.
    pub header_size: u32,
    /// The number of columns.
    #[br(assert(
        u64::from(PREAMBLE_BYTES) + 2 * u64::from(column_count) <= header_size.into(),
        Error::invalid(format!("{column_count} columns do not fit a header of {header_size} bytes")).in_field_of(Self::LAYOUT, "column_count"),
    ))]
    pub column_count: u32,
}

/// What the header says about the columns.
#[binrw]
#[brw(little)]
#[br(import(preamble: Preamble))]
#[derive(Clone, Debug, Default, Structure)]
#[non_exhaustive]
pub struct ColumnList {
    /// The type of each column.
    #[br(parse_with = counted(preamble.column_count), try_map = types_of)]
    #[bw(map = |types| codes_of(types))]
    pub types: Vec<DType>,
    /// From version 2 on: 0 none, 1 zlib, 2 zstd, 0xFFFF unstated. The gap after it may hold anything.
    #[br(if(preamble.version >= 2), try_map = known_compression, align_after = if preamble.version >= 2 { 4 } else { 1 })]
    #[bw(align_after = if compression.is_some() { 4 } else { 1 })]
    pub compression: Option<u16>,
    /// A name for each column, or none at all.
    #[br(if(preamble.version >= 3 && preamble.flags & HAS_NAMES != 0), parse_with = counted(preamble.column_count))]
    pub names: Vec<NullString>,
}
