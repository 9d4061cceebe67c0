//! The bytes of a ChPF file.

use std::collections::HashSet;

use binrw::{NullString, PosValue};
use codec_runtime::format::Compression;
use codec_runtime::prelude::*;
use codec_runtime::{DType, Error, Limits, Reading, Result, RowLayout};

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
const UNSTATED_COMPRESSION: u16 = 0xffff;
pub(super) const HAS_NAMES: u16 = 2;
pub(super) const PREAMBLE_BYTES: u32 = Preamble::LAYOUT.size() as u32;

/// Chrono particle tables.
#[binrw]
#[brw(little)]
#[br(import(options: ReadOptions))]
#[derive(Clone, Debug, Codec)]
#[codec(name = "chpf", extensions = ["chpf"], magic_of = Preamble, salvageable)]
#[codec(read_options = ReadOptions, write_options = WriteOptions, after_read = Self::check_names, prepare = Self::complete)]
#[non_exhaustive]
pub struct File {
    /// The fixed start of the header.
    #[codec(skip)]
    pub preamble: Preamble,
    /// The rest of the header.
    #[br(args(preamble))]
    #[brw(pad_size_to = preamble.header_size.saturating_sub(PREAMBLE_BYTES))]
    #[codec(skip)]
    pub columns: ColumnList,
    /// Their number is stored nowhere.
    #[br(parse_with = Block::until_eof, args(columns.row(), columns.stated_compression().or(options.compression)))]
    #[codec(table = "particles", scalars = DType::ALL)]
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
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ColumnList {
    #[br(temp, try_calc = Limits::in_force().check_columns(preamble.column_count.into()))]
    #[bw(ignore)]
    _within_limit: (),
    /// The type of each column.
    #[br(parse_with = counted(preamble.column_count), try_map = types_of)]
    #[bw(map = |types| types.iter().map(|dtype| code_of(&TYPES, dtype)).collect::<Vec<_>>())]
    pub types: Vec<DType>,
    /// From version 2 on: 0 none, 1 zlib, 2 zstd, 0xFFFF unstated. The gap after it may hold anything.
    #[br(if(preamble.version >= 2), try_map = known_compression, align_after = if preamble.version >= 2 { 4 } else { 1 })]
    #[bw(align_after = if compression.is_some() { 4 } else { 1 })]
    pub compression: Option<u16>,
    /// A name for each column, or none at all.
    #[br(if(preamble.version >= 3 && preamble.flags & HAS_NAMES != 0), parse_with = counted(preamble.column_count))]
    pub names: Vec<NullString>,
    #[br(temp, assert(
        end.pos <= preamble.header_size.into(),
        Error::invalid(format!("the header has {} bytes, but its size is given as {}", end.pos, preamble.header_size)),
    ))]
    #[bw(ignore)]
    end: PosValue<()>,
}

pub(super) fn code_of<T: PartialEq>(by_code: &[T], value: &T) -> u16 {
    by_code.iter().take_while(|known| *known != value).count() as u16
}

fn types_of(codes: Vec<u16>) -> Result<Vec<DType>> {
    let mut types = Vec::with_capacity(codes.len());
    for (column, code) in codes.into_iter().enumerate() {
        let Some(&dtype) = TYPES.get(usize::from(code)) else {
            let message = format!("column {column} has the type code {code}, whose size is unknown");
            return Err(Error::unsupported(message).in_field("types"));
        };
        types.push(dtype);
    }
    Ok(types)
}

fn known_compression(code: Option<u16>) -> Result<Option<u16>> {
    match code {
        Some(code) if code > 2 && code != UNSTATED_COMPRESSION => {
            Err(Error::unsupported(format!("expected 0, 1, 2 or 65535, found {code}")).in_field("compression"))
        }
        code => Ok(code),
    }
}

pub(super) fn default_name(column: usize) -> String {
    format!("c{column}")
}

impl File {
    fn check_names(&self, reading: &mut Reading) -> Result<()> {
        for (column, stored) in self.rows.layout().columns().zip(&self.columns.names) {
            if column.name.as_bytes() != stored.as_slice() {
                reading.warn(format_args!("a column's name recurs or is not UTF-8; reading it as `{}`", column.name));
            }
        }
        Ok(())
    }
}

impl ColumnList {
    fn stated_compression(&self) -> Option<Compression> {
        COMPRESSIONS.get(usize::from(self.compression.unwrap_or(0))).copied()
    }

    /// A name that is no UTF-8 is read as Latin-1, and one that recurs gets its column's number.
    fn row(&self) -> RowLayout {
        let text = |name: &NullString| {
            String::from_utf8(name.to_vec()).unwrap_or_else(|_| name.iter().map(|&byte| char::from(byte)).collect())
        };
        let mut taken = HashSet::new();
        let mut row = RowLayout::new();
        for (column, &dtype) in self.types.iter().enumerate() {
            let mut name = self.names.get(column).map_or_else(|| default_name(column), text);
            while !taken.insert(name.clone()) {
                name = format!("{name}_{}", default_name(column));
            }
            row = row.column(name, dtype, 1);
        }
        row
    }
}
