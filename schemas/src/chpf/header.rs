//! The version, the flags and the size that a header is written with.

use codec_runtime::format::Compression;
use codec_runtime::view::Stores;
use codec_runtime::{Block, ChangeKind, Error, Hint, Limits, Result, Setting, Writing};
use serde::{Deserialize, Serialize};

use super::columns::code_of;
use super::layout::{COMPRESSIONS, HAS_NAMES};
use super::{File, Preamble, Version, WriteOptions};

const VERSIONS: [Version; 3] = [Version::V1, Version::V2, Version::V3];
/// The C++ writer pads its header to the next multiple of this, and by a whole one if it is on one already.
const HEADER_STEP: u64 = 512;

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

impl Stores<Version> for Preamble {
    fn get(&self) -> Option<Version> {
        VERSIONS.get(usize::from(self.version).checked_sub(1)?).copied()
    }

    fn set(&mut self, version: Version) -> Result<()> {
        self.version = 1 + code_of(&VERSIONS, &version);
        Ok(())
    }
}

impl Preamble {
    pub(super) fn within_limits(self) -> Result<Self> {
        Limits::in_force().check_columns(self.column_count.into())?;
        Ok(self)
    }
}

impl File {
    /// The version is 0 so far, unless an option has set it.
    pub(super) fn complete(&mut self, writing: &Writing<WriteOptions>) -> Result<()> {
        let Self { preamble, columns, rows, source } = self;
        // Version 1 cannot keep the compression of the source.
        let inherited = source.filter(|_| preamble.version != 1).map(|source| source.compression);
        let compression = writing.options().compression.or(inherited).unwrap_or(Compression::None);
        let needs_names = columns.needs_names();
        let version = match (preamble.version, compression) {
            (0, _) if needs_names => 3,
            (0, Compression::None) => source.map_or(3, |source| source.version.clamp(1, 3)),
            (0, _) => source.map_or(3, |source| source.version.clamp(2, 3)),
            (1, other) if other != Compression::None => return Err(Error::usage("ChPF version 1 has no compression")),
            (chosen, _) => chosen,
        };
        if needs_names && version < 3 {
            let lost = format_args!("the column names, which version {version} lacks");
            writing.report(ChangeKind::MetaDropped, "names", lost)?;
        }
        // Flags and padding are inherited only within one version.
        let source = source.filter(|source| source.version == version);
        let mut flags = source.map_or(0, |source| source.flags);
        if version == 3 && (needs_names || source.is_none()) {
            flags |= HAS_NAMES;
        }
        if version < 3 || flags & HAS_NAMES == 0 {
            columns.names.clear();
        }
        if let Some(name) = columns.names.iter().find(|name| name.contains(&0)) {
            let error = Error::unsupported(format_args!("a ChPF name cannot hold NUL, as {:?} does", name.to_string()));
            return Err(error.suggest(Hint::new("rename it with {}", [Setting::any_map()])));
        }
        columns.compression = (version >= 2).then(|| code_of(&COMPRESSIONS, &compression));
        let header_size = match source {
            Some(source) if u64::from(source.header_size) >= columns.end() => source.header_size,
            _ => (columns.end() + 1).next_multiple_of(HEADER_STEP).try_into()?,
        };
        *preamble = Preamble { version, flags, header_size, column_count: columns.types.len().try_into()? };
        *rows = rows.clone().compressed(compression);
        Ok(())
    }
}
