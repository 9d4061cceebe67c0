//! A ChPF file as a frame, and back.

use std::io::Cursor;

use codec_runtime::format::{BlockTable, Capabilities, Compression, Input, Mapping, Output, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{ChangeKind, ColumnInfo, DType, Error, Layout, Result, RowLayout};
use serde::{Deserialize, Serialize};

use super::schema::{COMPRESSIONS, HAS_NAMES, PREAMBLE_BYTES, code_of, default_name};
use super::{ColumnList, File, Preamble, ReadOptions, Version, WriteOptions};

const NAME: &str = "chpf";
/// The C++ writer pads its header to the next multiple of this, and by a whole one if it is on one already.
const HEADER_STEP: u32 = 512;

/// How a file was stored, so that a rewrite gives the same bytes.
#[derive(Serialize, Deserialize)]
struct Encoding {
    version: u16,
    flags: u16,
    header_size: u32,
    compression: Compression,
}

impl Mapping for File {
    type ReadOptions = ReadOptions;
    type WriteOptions = WriteOptions;

    fn capabilities(_: &WriteOptions, _: Option<&StoredFrame>) -> Capabilities {
        Capabilities::new().table(TableSpec::new("particles").scalars(DType::ALL))
    }

    fn into_frame(self, input: &Input) -> Result<StoredFrame> {
        let renamed = self
            .rows
            .layout()
            .columns()
            .zip(&self.columns.names)
            .filter(|(column, name)| column.name.as_bytes() != name.as_slice());
        for (column, _) in renamed {
            input.warn(format_args!("a column's name recurs or is not UTF-8; reading it as `{}`", column.name));
        }
        let Preamble { version, flags, header_size, .. } = self.preamble;
        let mut frame = StoredFrame::new(None, vec![BlockTable::of("particles", [&self.rows])?]);
        frame.encoding.insert(NAME, &Encoding { version, flags, header_size, compression: self.rows.compression() })?;
        Ok(frame)
    }

    fn from_frame(frame: &StoredFrame, options: &WriteOptions, output: &Output) -> Result<Self> {
        let (table, source) = (frame.default_table()?, frame.encoding.get::<Encoding>(NAME)?);
        let infos = &table.info().columns;
        let needs_names = infos.iter().enumerate().any(|(column, info)| info.name != default_name(column));
        let inherited =
            source.as_ref().map(|source| source.compression).filter(|_| options.version != Some(Version::V1));
        let compression = options.compression.or(inherited).unwrap_or_default();
        let least_version = if needs_names { 3 } else { 1 + u16::from(compression != Compression::None) };
        let version = match options.version {
            Some(Version::V1) if compression != Compression::None => {
                return Err(Error::usage("ChPF version 1 has no compression"));
            }
            Some(version) => 1 + code_of(&[Version::V1, Version::V2, Version::V3], &version),
            None => source.as_ref().map_or(3, |source| source.version.clamp(least_version, 3)),
        };
        if needs_names && version < 3 {
            output.report(
                ChangeKind::MetaDropped,
                "names",
                format_args!("the column names, which version {version} lacks"),
            )?;
        }
        let source = source.filter(|source| source.version == version);
        let flags = source.as_ref().map_or(if version == 3 { HAS_NAMES } else { 0 }, |source| source.flags);
        let flags = if needs_names && version == 3 { flags | HAS_NAMES } else { flags };
        let columns = ColumnList {
            types: infos.iter().map(|info| info.dtype).collect(),
            compression: (version >= 2).then(|| code_of(&COMPRESSIONS, &compression)),
            names: infos
                .iter()
                .filter(|_| version == 3 && flags & HAS_NAMES != 0)
                .map(stored_name)
                .collect::<Result<_>>()?,
        };
        let header_size = header_size(&columns, source.map(|source| source.header_size))?;
        let row = infos.iter().fold(RowLayout::new(), |row, info| row.column(&info.name, info.dtype, 1));
        Ok(Self {
            preamble: Preamble { version, flags, header_size, column_count: infos.len().try_into()? },
            columns,
            rows: Block::new(row, table, 0..table.len())?.compressed(compression),
        })
    }

    fn layouts() -> Vec<Layout> {
        vec![Preamble::LAYOUT]
    }
}

fn stored_name(column: &ColumnInfo) -> Result<binrw::NullString> {
    if column.name.contains('\0') {
        return Err(Error::unsupported(format_args!("a ChPF name cannot hold NUL, as {:?} does", column.name))
            .with_hint("rename it with --map"));
    }
    Ok(column.name.as_str().into())
}

fn header_size(columns: &ColumnList, of_source: Option<u32>) -> Result<u32> {
    let mut bytes = Cursor::new(Vec::new());
    columns.write(&mut bytes)?;
    let used = u64::from(PREAMBLE_BYTES) + bytes.position();
    let padded = (used + 1).next_multiple_of(HEADER_STEP.into()).try_into()?;
    Ok(of_source.filter(|&size| u64::from(size) >= used).unwrap_or(padded))
}
