//! Finds a frame's chunks through the file's names and its index.

use std::collections::BTreeMap;
use std::io::{Read, Seek, SeekFrom};

use binrw::{BinResult, Endian};
use codec_runtime::prelude::*;
use codec_runtime::{BlockArgs, Error, Result, RowLayout};

use super::layout::{Entry, Header, Index, TEXT, TYPES};

/// Version 1 gives each name 64 bytes, and version 2 packs them. An empty name ends the list.
pub(super) fn names_in(units: &[[u8; 64]], header: &Header) -> BTreeMap<String, u16> {
    let pieces = units.as_flattened().split(|&byte| byte == 0);
    let names = pieces.filter(|name| header.file_version >= 0x2_0000 || !name.is_empty());
    names
        .take_while(|name| !name.is_empty())
        .map(|name| String::from_utf8_lossy(name).into())
        .zip(0..=u16::MAX)
        .collect()
}

pub(super) fn in_use(all: &Rows<Entry>, names: usize) -> Result<BTreeMap<(u64, u16), Entry>> {
    let keyed = |entry: Entry| {
        if !(1..=TEXT).contains(&entry.kind) || usize::from(entry.name) >= names || entry.frame >= all.len() as u64 {
            return Err(Error::invalid(format_args!("an unknown type, name or frame is in {entry:?}")));
        }
        Ok(((entry.frame, entry.name), entry))
    };
    let entries = all.load()?;
    // The last entry tells the number of frames, and the free ones come after it.
    let place = |entry: Entry| if entry.offset == 0 { u64::MAX } else { entry.frame };
    if let Some(before) = entries.iter().zip(entries.iter().skip(1)).position(|(a, b)| place(a) > place(b)) {
        let message = format!("the index is out of order: its entry {} cannot follow the one before", before + 1);
        return Err(Error::invalid(message));
    }
    entries.iter().take_while(|entry| entry.offset != 0).map(keyed).collect()
}

impl Index {
    /// A chunk of the frame that is being parsed.
    pub(super) fn own(&self, name: &str) -> Option<Entry> {
        self.of_frame(frame_index(), name)
    }

    pub(super) fn of_frame(&self, frame: usize, name: &str) -> Option<Entry> {
        self.entries.get(&(frame as u64, *self.names.get(name)?)).copied()
    }

    pub(super) fn own_or_first(&self, name: &str) -> Option<Entry> {
        self.own(name).or(self.of_frame(0, name))
    }
}

/// The rows that an entry points to, as a column of this name.
#[binrw::parser(reader, endian)]
pub(super) fn chunk(entry: Option<Entry>, column: &str) -> BinResult<Option<Block>> {
    let Some(entry) = entry else { return Ok(None) };
    let row = RowLayout::new().column(column, TYPES[usize::from(entry.kind) - 1], entry.width as usize);
    reader.seek(SeekFrom::Start(entry.offset))?;
    Block::read_options(reader, endian, BlockArgs::new(entry.rows as usize, row)).map(Some)
}

/// What `make` makes of the only value of a chunk.
pub(super) fn value<R: Read + Seek, T: Cell, U>(
    entry: Option<Entry>,
    make: impl FnOnce(Option<T>) -> U,
) -> impl FnOnce(&mut R, Endian, ()) -> BinResult<U> {
    move |reader, endian, ()| Ok(make(chunk(reader, endian, (entry, "value"))?.map(|one| one.value()).transpose()?))
}
