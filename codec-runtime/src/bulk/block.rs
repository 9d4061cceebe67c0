//! Rows whose layout is known at run time.

use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use binrw::{BinRead, BinResult, BinWrite, Endian, NamedArgs};

use super::BlockTable;
use crate::block::{self, Bytes, RunWriter, Stretch};
use crate::layout::List;
use crate::layout::PartKind;
use crate::memory::zeroed;
use crate::model::DEFAULT_TABLE;
use crate::source::{Compression, Input, Source, check_fits, file_of, omit, remaining, rewinding};
use crate::table::{BlockInfo, StoredTable};
use crate::{Column, Error, ErrorKind, Limits, Result, RowLayout, Table};

/// Rows whose layout is computed from the header. [`Rows`](crate::Rows) is its twin for a row struct.
///
/// Reading records where the rows lie, checks that against the file's length, and seeks past them.
///
/// ```
/// use codec_runtime::prelude::*;
/// use codec_runtime::{DType, RowLayout};
///
/// #[derive(BinRead)]
/// #[br(little)]
/// struct Samples {
///     count: u8,
///     width: u8,
///     #[br(args { count: count.into(), layout: RowLayout::new().column("value", DType::U8, width.into()) })]
///     rows: Block,
/// }
///
/// let samples = Samples::read(&mut std::io::Cursor::new([2, 3, 1, 2, 3, 4, 5, 6]))?;
/// assert_eq!(samples.rows.load()?.columns()[0].as_slice(), Some(&[[1_u8, 2, 3], [4, 5, 6]][..]));
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Block {
    layout: Arc<RowLayout>,
    len: usize,
    coding: Coding,
    content: Home,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Coding {
    Stream(Compression),
    RunLength,
    /// The items of lists lie between the other fields.
    Lists,
}

pub(super) const PLAIN: Coding = Coding::Stream(Compression::None);

#[derive(Clone, Debug)]
enum Home {
    Stored(Extent),
    /// The layout's columns, by their indices in a table, from row `first` on.
    Table {
        table: StoredTable,
        columns: Vec<usize>,
        first: usize,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Extent {
    /// The plain rows start at `offset` of `source`.
    pub source: Source,
    pub offset: u64,
    pub endian: Endian,
    /// The coded bytes in the file.
    pub bytes: Range<u64>,
}

/// The arguments of a [`Block`], given as `#[br(args { count, layout })]`.
#[derive(Clone, Debug, NamedArgs)]
pub struct BlockArgs {
    /// The number of rows.
    count: usize,
    /// The layout of one row.
    layout: RowLayout,
    /// Whether a row that repeats the one before is followed by an `i32`, the number of copies that it stands for.
    #[named_args(default = false)]
    run_length: bool,
    /// Whether a reader that salvages may keep the complete rows of a block that is cut off.
    #[named_args(default = false)]
    salvageable: bool,
}

impl BlockArgs {
    /// For `count` plain rows, where arguments are computed, as for `binrw::helpers::args_iter`.
    pub fn new(count: usize, layout: RowLayout) -> Self {
        Self { count, layout, run_length: false, salvageable: false }
    }
}

impl Block {
    /// Rows to write: these `rows` of the table's columns that have the layout's names and types.
    pub fn new(layout: RowLayout, table: &StoredTable, rows: Range<usize>) -> Result<Self> {
        table.check_rows(&rows)?;
        let columns = table.indices_of(layout.columns())?;
        let content = Home::Table { table: table.clone(), columns, first: rows.start };
        Ok(Self { layout: Arc::new(layout), len: rows.len(), coding: PLAIN, content })
    }

    /// `count` copies of a column's only row, which stand in for rows that the file does not store.
    pub fn repeating(row: &Column, count: usize) -> Result<Self> {
        if row.len() != 1 {
            return Err(Error::usage(format_args!("expected one row to repeat, found {}", row.len())));
        }
        let mut table = BlockTable::new(DEFAULT_TABLE);
        table.push_copies(row, count)?;
        Self::new(RowLayout::new().column(row.name(), row.dtype(), row.width()), &table.finish()?, 0..count)
    }

    /// The block that has just been parsed from `R`.
    pub(super) fn stored<R>(layout: RowLayout, len: usize, coding: Coding, place: Extent) -> Self {
        for name in layout.hollow_columns() {
            omit::<R>(format!("the column `{name}`, which has a width of 0"));
        }
        Self { layout: Arc::new(layout), len, coding, content: Home::Stored(place) }
    }

    /// Is written as one compressed stream. Read it with [`until_eof`](Self::until_eof).
    #[must_use]
    pub fn compressed(mut self, compression: Compression) -> Self {
        self.coding = Coding::Stream(compression);
        self
    }

    /// Is written with run-length coding. Read it with the argument `run_length`.
    #[must_use]
    pub fn run_length_coded(mut self) -> Self {
        self.coding = Coding::RunLength;
        self
    }

    /// The compression that was found or chosen.
    pub fn compression(&self) -> Compression {
        match self.coding {
            Coding::Stream(compression) => compression,
            Coding::RunLength | Coding::Lists => Compression::None,
        }
    }

    /// The layout of one row.
    pub fn layout(&self) -> &RowLayout {
        &self.layout
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Loads all rows, as a table named `particles`.
    pub fn load(&self) -> Result<Table> {
        BlockTable::of(DEFAULT_TABLE, [self])?.load()
    }

    /// The same stored rows with these scalars as one vector, if the engine can load them as one.
    pub(crate) fn grouped(&self, name: &str, scalars: &[String]) -> Option<Self> {
        let layout = self.layout.grouped(name, scalars).filter(|_| matches!(self.content, Home::Stored(_)))?;
        Some(Self { layout: Arc::new(layout), ..self.clone() })
    }

    /// Loads these rows of some columns, each given by its index in the layout and its room.
    pub(crate) fn load_into(&self, rows: Range<usize>, rooms: Vec<(usize, &mut [u8])>) -> Result<()> {
        match &self.content {
            Home::Stored(place) => {
                let offset = place.offset + rows.start as u64 * self.layout.size() as u64;
                block::split(
                    &self.layout.inheriting(place.endian),
                    Bytes::Source(&place.source, offset),
                    rows.len(),
                    rooms,
                )
                .map_err(|error| error.in_file(place.source.path()))
            }
            Home::Table { table, columns, first } => {
                let rooms = rooms.into_iter().map(|(index, room)| (columns[index], room)).collect();
                table.load_into(first + rows.start..first + rows.end, rooms)
            }
        }
    }

    /// Where its rows lie from `first` on, if they are one column in the byte order of memory.
    pub(crate) fn stretch(&self, first: usize) -> Option<Stretch<'_>> {
        let (Home::Stored(place), [only]) = (&self.content, self.layout.parts()) else { return None };
        let is_native = only.endian.unwrap_or(place.endian) == Endian::NATIVE;
        (is_native && place.source.file().is_some()).then(|| (&place.source, place.offset + self.layout.size_of(first)))
    }

    /// Whether its stream has been decoded to its end, and the rows have no magic numbers that are still to be checked.
    pub(crate) fn is_checked(&self) -> bool {
        let Home::Stored(place) = &self.content else { return false };
        let has_constants = self.layout.parts().iter().any(|part| matches!(part.content, PartKind::Constant { .. }));
        self.compression() != Compression::None && place.source.file().is_none() && !has_constants
    }

    /// Where it lies, if it was read from a file.
    pub(crate) fn info(&self, rows: Range<usize>) -> Option<BlockInfo> {
        let Home::Stored(place) = &self.content else { return None };
        let coding = match self.coding {
            Coding::Stream(compression) => (compression != Compression::None).then(|| compression.name()),
            Coding::RunLength => Some("run-length"),
            Coding::Lists => Some("with lists"),
        };
        let path = place.source.path().to_owned();
        let layout = self.layout.inheriting(place.endian);
        Some(BlockInfo { path, bytes: place.bytes.clone(), rows, layout, coding })
    }

    pub(super) fn read_plain<R: Read + Seek>(
        reader: &mut R,
        endian: Endian,
        layout: RowLayout,
        count: usize,
    ) -> Result<Self> {
        let (start, available) = remaining(reader, layout.size_of(count))?;
        let size = check_fits(count, layout.size(), available).map_err(|error| error.at_offset(start))?;
        let place = Extent { source: take(reader, start, size)?, offset: start, endian, bytes: start..start + size };
        Ok(Self::stored::<R>(layout, count, PLAIN, place))
    }

    fn read_runs<R: Read + Seek>(reader: &mut R, endian: Endian, layout: RowLayout, count: usize) -> Result<Self> {
        let (start, available) = remaining(reader, u64::MAX)?;
        Limits::in_force().check_frame_bytes(layout.size_of(count)).map_err(|error| error.at_offset(start))?;
        let coded = take(reader, start, available)?;
        let (source, end) = block::expand_runs(&coded, start, layout.size(), count as u64, endian)?;
        reader.seek(SeekFrom::Start(end))?;
        Ok(Self::stored::<R>(layout, count, Coding::RunLength, Extent { source, offset: 0, endian, bytes: start..end }))
    }

    fn read_with_lists<R: Read + Seek>(reader: &mut R, endian: Endian, args: BlockArgs) -> Result<Self> {
        let BlockArgs { count, layout, salvageable, .. } = args;
        let (start, available) = remaining(reader, u64::MAX)?;
        let walked = block::walk_lists(&take(reader, start, available)?, start, &layout, count, endian)?;
        if walked.count == count {
            reader.seek(SeekFrom::Start(walked.end))?;
        } else {
            let fault = Error::truncated(format_args!("the file ends after {} of {count} rows", walked.count));
            let file = salvager::<R>(&fault).filter(|_| salvageable).ok_or(fault.at_offset(walked.end))?;
            warn_of_salvage(&file, walked.count, count);
            // The rest of a cut row must not pass for the start of the next field.
            reader.seek(SeekFrom::Start(start + available))?;
        }
        omit_lists::<R>(layout.lists(), walked.count);
        let place = Extent { source: walked.source, offset: 0, endian, bytes: start..walked.end };
        Ok(Self::stored::<R>(layout, walked.count, Coding::Lists, place))
    }

    fn write_rows(&self, layout: &RowLayout, writer: &mut dyn Write) -> Result<()> {
        let (table, columns, first) = match &self.content {
            Home::Table { table, columns, first } => (table.clone(), columns.clone(), *first),
            Home::Stored(_) => (BlockTable::of(DEFAULT_TABLE, [self])?, (0..layout.columns().count()).collect(), 0),
        };
        table.for_each_slice(first..first + self.len, &columns, |count, bytes| {
            block::write(layout, bytes, count, writer)
        })
    }
}

/// The next `size` bytes as a source, in which they lie at `start`.
pub(super) fn take<R: Read + Seek>(reader: &mut R, start: u64, size: u64) -> Result<Source> {
    if let Some(file) = file_of::<R>() {
        reader.seek(SeekFrom::Current(i64::try_from(size)?))?;
        return file.part(start..start + size);
    }
    let mut bytes = zeroed(usize::try_from(size).unwrap_or(usize::MAX))?;
    reader.read_exact(&mut bytes)?;
    Ok(Source::from_bytes(Path::new(""), start, bytes))
}

/// The file, if its complete rows are to be kept in spite of this fault.
pub(super) fn salvager<R>(fault: &Error) -> Option<Input> {
    file_of::<R>().filter(|file| file.salvages() && fault.kind() == ErrorKind::Truncated)
}

pub(super) fn warn_of_salvage(file: &Input, kept: usize, count: usize) {
    file.warn(format_args!("truncated: salvaged {kept} of {count} rows; rows {kept}..{count} are missing"));
}

pub(super) fn omit_lists<R>(lists: &[List], rows: usize) {
    for list in lists.iter().filter(|_| rows > 0) {
        omit::<R>(format!("{rows} {}", list.plural));
    }
}

impl BinRead for Block {
    type Args<'a> = BlockArgs;

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, args: BlockArgs) -> BinResult<Self> {
        if !args.layout.lists().is_empty() {
            return rewinding(reader, |reader| Self::read_with_lists(reader, endian, args));
        }
        let BlockArgs { count, layout, run_length, salvageable } = args;
        if run_length {
            return rewinding(reader, |reader| Self::read_runs(reader, endian, layout, count));
        }
        let (_, available) = remaining(reader, layout.size_of(count))?;
        let fault = check_fits(count, layout.size(), available).err().filter(|_| salvageable);
        let Some(file) = fault.as_ref().and_then(salvager::<R>) else {
            return Ok(Self::read_plain(reader, endian, layout, count)?);
        };
        let size = layout.size() as u64;
        let kept = (available / size) as usize;
        warn_of_salvage(&file, kept, count);
        let block = Self::read_plain(reader, endian, layout, kept)?;
        reader.seek(SeekFrom::Current((available % size).cast_signed()))?;
        Ok(block)
    }
}

impl BinWrite for Block {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, writer: &mut W, endian: Endian, (): ()) -> BinResult<()> {
        let layout = self.layout.inheriting(endian);
        match self.coding {
            Coding::Stream(compression) => {
                compression.compress_rows(layout.size(), writer, &mut |rows| self.write_rows(&layout, rows))?;
            }
            Coding::Lists => self.write_rows(&layout, writer)?,
            Coding::RunLength => {
                let mut runs = RunWriter::new(writer, layout.size(), endian);
                self.write_rows(&layout, &mut runs)?;
                runs.flush()?;
            }
        }
        Ok(())
    }
}
