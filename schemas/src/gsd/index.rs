//! The container: a header, a list of names, and an index of where each frame's chunks lie.

use std::collections::BTreeMap;
use std::io::{Read, Seek, SeekFrom};
use std::sync::OnceLock;

use codec_runtime::DType::{self, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
use codec_runtime::binrw::{BinResult, Endian};
use codec_runtime::prelude::*;
use codec_runtime::{BlockArgs, Error, GrowingList, ListGrowth, Result, RowLayout};

/// By their codes, from 1.
pub(super) const TYPES: [DType; 11] = [U8, U16, U32, U64, I8, I16, I32, I64, F32, F64, U8];
pub(super) const TEXT: u8 = 11;

#[derive(Debug, Default, BinRead, BinWrite, FixedLayout)]
#[brw(little, magic = 0x65DF_65DF_65DF_65DF_u64)]
pub(super) struct Header {
    /// The offset and the room of each list: in entries, and in units of 64 bytes.
    index: [u64; 2],
    names: [u64; 2],
    /// The major version is in the upper half.
    pub schema_version: u32,
    pub file_version: u32,
    application: Text<64>,
    #[brw(pad_after = 80)]
    pub schema: Text<64>,
}

#[derive(Clone, Copy, Debug, BinRead, BinWrite, Columnar)]
#[brw(little)]
pub(super) struct Entry {
    frame: u64,
    pub rows: u64,
    offset: u64,
    pub width: u32,
    name: u16,
    #[brw(pad_after = 1)]
    pub kind: u8,
}

#[binrw::binread]
#[derive(Debug)]
#[br(import(header: &Header))]
pub(super) struct Index {
    #[br(temp, seek_before = SeekFrom::Start(header.names[0]), parse_with = counted(header.names[1]))]
    name_list: Vec<[u8; 64]>,
    #[br(calc = names_in(&name_list, header))]
    pub names: BTreeMap<String, u16>,
    #[br(seek_before = SeekFrom::Start(header.index[0]), count = header.index[1])]
    #[br(try_map = |all: Rows<Entry>| in_use(&all, names.len()))]
    entries: BTreeMap<(u64, u16), Entry>,
    #[br(calc = entries.values().last().map_or(0, |last| last.frame as usize + 1))]
    pub frame_count: usize,
    /// The first frame whose logged time is no step, once that has been looked for.
    #[br(default)]
    pub first_counted: OnceLock<usize>,
}

/// Version 1 gives each name 64 bytes, and version 2 packs them. An empty name ends the list.
fn names_in(units: &[[u8; 64]], header: &Header) -> BTreeMap<String, u16> {
    let pieces = units.as_flattened().split(|&byte| byte == 0);
    let names = pieces.filter(|name| header.file_version >= 0x2_0000 || !name.is_empty());
    names
        .take_while(|name| !name.is_empty())
        .map(|name| String::from_utf8_lossy(name).into())
        .zip(0..=u16::MAX)
        .collect()
}

fn in_use(all: &Rows<Entry>, names: usize) -> Result<BTreeMap<(u64, u16), Entry>> {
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

/// What a frame adds to the file. The lists come last, so they never name a chunk that is not there.
#[derive(Clone, Debug, Default, BinWrite)]
pub(super) struct Addition(Vec<Block>, [ListGrowth; 2]);

/// The lists of a file that is being written.
#[derive(Debug, Default)]
pub(super) struct Ledger {
    pub numbers: BTreeMap<String, u16>,
    /// Whether a time has been no step, so that the steps number the frames from there on.
    pub counts_frames: bool,
    names: GrowingList,
    index: GrowingList,
    end: u64,
}

impl Ledger {
    pub(super) fn add(&mut self, header: &mut Header, frame: u64, chunks: Vec<(String, Block)>) -> Result<Addition> {
        self.end = self.end.max(Header::LAYOUT.size() as u64);
        let mut names = Vec::new();
        let mut entries = Vec::new();
        for (name, block) in &chunks {
            if !self.numbers.contains_key(name) {
                self.numbers.insert(name.clone(), self.numbers.len().try_into()?);
                names.extend(std::ffi::CString::new(&**name).map_err(Error::unsupported)?.as_bytes_with_nul());
            }
            let Some(column) = block.layout().columns().next() else { continue };
            let kind = 1 + TYPES.iter().take_while(|&&dtype| dtype != column.dtype).count() as u8;
            let rows = block.len() as u64;
            let width = column.width.try_into()?;
            entries.push(Entry { frame, rows, offset: self.end, width, name: self.numbers[name], kind });
            self.end += rows * column.row_bytes() as u64;
        }
        entries.sort_by_key(|entry| entry.name);
        let names = self.names.append::<Vec<u8>>(&names, Endian::Little, &mut self.end)?;
        let index = self.index.append(&entries, Endian::Little, &mut self.end)?;
        header.file_version = 0x2_0000;
        header.application = "partcodec".parse()?;
        header.names = [self.names.offset(), self.names.room() / 64];
        header.index = [self.index.offset(), self.index.room() / Entry::LAYOUT.size() as u64];
        Ok(Addition(chunks.into_iter().map(|(_, block)| block).collect(), [names, index]))
    }
}
