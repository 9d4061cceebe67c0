//! The header that is written for some rows: its version, its names and its size.

use std::io::Cursor;

use codec_runtime::format::Compression;
use codec_runtime::prelude::*;
use codec_runtime::{ChangeKind, ColumnInfo, Error, Hint, Result, Setting, Writing};
use serde::{Deserialize, Serialize};

use super::schema::{COMPRESSIONS, HAS_NAMES, PREAMBLE_BYTES, code_of, default_name};
use super::{ColumnList, File, Preamble, Version, WriteOptions};

/// The C++ writer pads its header to the next multiple of this, and by a whole one if it is on one already.
const HEADER_STEP: u32 = 512;

/// How a file was stored, so that a rewrite gives the same bytes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct ChpfStorage {
    version: u16,
    flags: u16,
    header_size: u32,
    compression: Compression,
}

impl ChpfStorage {
    pub(super) fn of(&Preamble { version, flags, header_size, .. }: &Preamble, rows: &Block) -> Self {
        Self { version, flags, header_size, compression: rows.compression() }
    }
}

impl File {
    pub(super) fn complete(&mut self, writing: &Writing<WriteOptions>) -> Result<()> {
        let options = writing.options();
        let infos: Vec<&ColumnInfo> = self.rows.layout().columns().collect();
        let needs_names = infos.iter().enumerate().any(|(column, info)| info.name != default_name(column));
        // Version 1 cannot keep the compression of the source.
        let inherited = match self.source {
            Some(source) if options.version != Some(Version::V1) => source.compression,
            _ => Compression::None,
        };
        let compression = options.compression.unwrap_or(inherited);
        let least_version = if needs_names {
            3
        } else if compression != Compression::None {
            2
        } else {
            1
        };
        let version = match options.version {
            Some(Version::V1) if compression != Compression::None => {
                return Err(Error::usage("ChPF version 1 has no compression"));
            }
            Some(Version::V1) => 1,
            Some(Version::V2) => 2,
            Some(Version::V3) => 3,
            None => self.source.map_or(3, |source| source.version.clamp(least_version, 3)),
        };
        if needs_names && version < 3 {
            let lost = format_args!("the column names, which version {version} lacks");
            writing.report(ChangeKind::MetaDropped, "names", lost)?;
        }
        // Flags and padding are inherited only within one version.
        let source = self.source.filter(|source| source.version == version);
        let mut flags = source.map_or(0, |source| source.flags);
        if version == 3 && (needs_names || source.is_none()) {
            flags |= HAS_NAMES;
        }
        self.columns.types = infos.iter().map(|info| info.dtype).collect();
        self.columns.compression = (version >= 2).then(|| code_of(&COMPRESSIONS, &compression));
        if version == 3 && flags & HAS_NAMES != 0 {
            self.columns.names = infos.iter().copied().map(stored_name).collect::<Result<_>>()?;
        }
        let header_size = header_size(&self.columns, source.map(|source| source.header_size))?;
        self.preamble = Preamble { version, flags, header_size, column_count: infos.len().try_into()? };
        self.rows = self.rows.clone().compressed(compression);
        Ok(())
    }
}

fn stored_name(column: &ColumnInfo) -> Result<binrw::NullString> {
    if column.name.contains('\0') {
        return Err(Error::unsupported(format_args!("a ChPF name cannot hold NUL, as {:?} does", column.name))
            .suggest(Hint::new("rename it with {}", [Setting::any_map()])));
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
