//! Rows of text whose columns are known at run time.

use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;

use binrw::{BinRead, BinResult, BinWrite, Endian, NamedArgs};

use super::TextLayout;
use super::layout::{PlacedColumn, Spelling};
use super::raw_line::RawLine;
use crate::bulk::block::{omit_lists, salvager, warn_of_salvage};
use crate::layout::List;
use crate::model::DEFAULT_TABLE;
use crate::report::Notes;
use crate::source::{Context, Input, Source, file_of, note_text, omit, remaining, rewinding};
use crate::table::StoredTable;
use crate::text::{TextBlock, label_as_word, line_at, write_columns};
use crate::{
    ChangeKind, Column, ColumnInfo, DType, Error, ErrorKind, Hint, Limits, Result, Setting, Table, frame_index,
};

/// Rows of text whose columns the header names. It is to text what [`Block`](crate::Block) is to bytes, and
/// [`TextRows`](crate::TextRows) is its twin for a row struct. Needs the feature `text`.
///
/// Reading only finds where the rows lie. Their numbers are parsed when they are loaded. It is written with every
/// column of its table that no other field takes, one row on a line.
///
/// ```
/// use codec_runtime::prelude::*;
/// use codec_runtime::{DType, TextLayout};
///
/// #[derive(BinRead)]
/// #[br(little)]
/// struct Samples {
///     count: Line<usize>,
///     name: Line<String>,
///     #[br(args { count: *count, layout: TextLayout::new().column(&*name, DType::U8, 2) })]
///     rows: TextTable,
/// }
///
/// let samples = Samples::read(&mut std::io::Cursor::new("2\nsize\n1 2\n3 4\n"))?;
/// assert_eq!(samples.rows.load()?.columns()[0].as_slice(), Some(&[[1_u8, 2], [3, 4]][..]));
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TextTable {
    table: StoredTable,
    /// The text, unless the rows are those of a frame that is being written.
    stored: Option<(TextBlock, Vec<PlacedColumn>)>,
    /// The columns that are written as `T` and `F`.
    flags: Vec<String>,
    /// Takes the labels that have to be respelled, in a conversion.
    notes: Option<Notes>,
}

/// The arguments of a [`TextTable`], given as `#[br(args { count, layout })]`.
#[derive(Clone, Debug, NamedArgs)]
pub struct TextTableArgs {
    /// The number of rows.
    pub(super) count: usize,
    /// The fields of one row.
    pub(super) layout: TextLayout,
    /// Whether lines break anywhere between the fields. Otherwise each row is one line.
    #[named_args(default = false)]
    pub(super) wrapped: bool,
    /// Whether the format's writers end every line, so that a last row without its end deserves a warning.
    #[named_args(default = false)]
    pub(super) always_ended: bool,
    /// Whether a reader that salvages may keep the complete rows of a text that is cut off.
    #[named_args(default = false)]
    pub(super) salvageable: bool,
}

impl TextTable {
    /// Rows to write: all columns of this table.
    pub fn new(table: StoredTable) -> Self {
        Self { table, stored: None, flags: Vec::new(), notes: None }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.table.is_empty()
    }

    /// The columns from left to right, for the header that names them.
    pub fn columns(&self) -> &[ColumnInfo] {
        &self.table.info().columns
    }

    /// Loads all rows.
    pub fn load(&self) -> Result<Table> {
        self.table.load()
    }

    /// Has the column of this name written as `T` and `F`. A value other than 1 and 0 is then an error.
    pub fn write_as_flags(&mut self, column: impl Into<String>) {
        let column = column.into();
        // The planner could not know that no number of its type is written.
        if let Some(notes) = &self.notes {
            notes.withdraw_retyping(&column);
        }
        self.flags.push(column);
    }

    pub(crate) fn reporting_to(self, notes: Notes) -> Self {
        Self { notes: Some(notes), ..self }
    }

    /// The rows as a table, of which a part can be loaded.
    pub fn table(&self) -> &StoredTable {
        &self.table
    }

    /// The same text with these scalars as one vector in the place of the first, so that they are parsed into it.
    pub(crate) fn grouped(&self, name: &str, scalars: &[String]) -> Option<Self> {
        let (block, columns) = self.stored.as_ref()?;
        let place_of = |scalar: &String| columns.iter().position(|column| column.info.name == *scalar);
        let places: Vec<usize> = scalars.iter().map(place_of).collect::<Option<_>>()?;
        let first = *places.iter().min()?;
        let dtype = columns[first].info.dtype;
        let fits = |part: &PlacedColumn| {
            part.spelling == Spelling::Numbers && part.info.dtype == dtype && part.info.width == 1
        };
        if !places.iter().all(|&place| fits(&columns[place])) {
            return None;
        }
        let mut grouped = columns.clone();
        grouped[first].info = ColumnInfo::new(name, dtype, places.len());
        grouped[first].fields = places.iter().map(|&place| columns[place].fields[0]).collect();
        let kept = grouped.into_iter().enumerate().filter(|(place, _)| *place == first || !places.contains(place));
        Self::of_text(block.clone(), kept.map(|(_, column)| column).collect()).ok()
    }

    fn of_text(block: TextBlock, columns: Vec<PlacedColumn>) -> Result<Self> {
        let table = block.table(DEFAULT_TABLE, columns.iter().map(PlacedColumn::for_engine).collect())?;
        let flags = columns.iter().filter(|column| column.spelling == Spelling::Flags);
        let flags = flags.map(|column| column.info.name.clone()).collect();
        Ok(Self { table, stored: Some((block, columns)), flags, notes: None })
    }

    fn parse<R: Read + Seek>(reader: &mut R, args: TextTableArgs) -> Result<Self> {
        let TextTableArgs { count, mut layout, wrapped, always_ended, salvageable } = args;
        let (places, lists): (Vec<usize>, Vec<List>) = std::mem::take(&mut layout.lists).into_iter().unzip();
        let start = reader.stream_position()?;
        let leniency = layout.leniency;
        let mut columns = layout.placed().map_err(|error| error.at_offset(start))?;
        let width = columns.iter().map(|column| column.info.width).sum();
        let wrapped = wrapped || !lists.is_empty();
        let find = |input: &Input, offset, count| {
            if wrapped {
                TextBlock::words_with_lists(input, offset, count, width, &places)
            } else {
                TextBlock::lenient_lines(input, offset, count, width, leniency)
            }
        };
        let (block, len) = match file_of::<R>() {
            Some(file) => match find(&file, start, count) {
                Err(fault) if salvageable && salvager::<R>(&fault).is_some() => {
                    let kept = TextBlock::count_whole_rows(&file, start, count, width, &places);
                    warn_of_salvage(&file, kept, count);
                    // The rest of a cut row must not pass for the start of the next field.
                    (find(&file, start, kept)?, remaining(reader, u64::MAX)?.1)
                }
                found => {
                    let block = found?;
                    let len = block.end() - start;
                    (block, len)
                }
            },
            None => find_in_copy(reader, |input, offset| find(input, offset, count))?,
        };
        omit_lists::<R>(&lists, block.len());
        if leniency.needed_fields.is_some() && !wrapped && !block.is_empty() {
            columns.retain(|column| column.fields.iter().all(|&field| field < block.width()));
            // Other rows are not looked at before they are loaded, which gives a warning.
            reader.seek(SeekFrom::Start(start))?;
            if RawLine::read(reader)?.text.split_ascii_whitespace().count() > block.width() {
                omit::<R>(format!("the fields after the first {} of a row", block.width()));
            }
        }
        // People leave out the last line break of a single frame. Programs that write many frames rarely do.
        let is_suspect = !block.is_ended() && (always_ended || frame_index() > 0);
        if is_suspect && let Some(file) = file_of::<R>() {
            warn_of_open_end(&file);
        }
        reader.seek(SeekFrom::Start(start))?;
        reader.seek(SeekFrom::Current(len.try_into()?))?;
        // What comes after the last word belongs to the rows, if it is only the end of their line.
        if wrapped && len > 0 && !RawLine::read(reader)?.text.is_empty() {
            reader.seek(SeekFrom::Start(start + len))?;
        }
        let table = Self::of_text(block, columns).map_err(|error| error.at_offset(start))?;
        note_text::<R>(reader.stream_position()?, line_at);
        Ok(table)
    }

    fn write_batch(&self, batch: &Table, writer: &mut impl Write) -> Result<()> {
        let mut printed = Vec::new();
        for column in batch.columns() {
            if self.flags.iter().any(|name| name == column.name()) {
                printed.extend(as_flags(column)?);
            } else {
                printed.push(column.clone());
            }
        }
        write_columns(writer, &printed, b' ', b'.', |column, label| self.spell(column, label))
    }

    fn spell(&self, column: &str, label: &str) -> Result<String> {
        let word = label_as_word(label);
        if word == label {
            return Ok(word);
        }
        let Some(notes) = &self.notes else {
            return Err(Error::invalid(format_args!("the label {label:?} is not one word")).in_field(column));
        };
        let detail = format!("the blanks in the labels of `{column}`, for `_`, which also stands for an empty label");
        notes.add(ChangeKind::Omitted, [column], detail);
        notes.check()?;
        Ok(word)
    }
}

/// A last line without its end may have lost digits, or only its line break. Nothing in the file tells which.
fn warn_of_open_end(file: &Input) {
    let message = "the last line has no end, so its last number may be cut off; {} leaves out its frame";
    file.advise(Hint::new(message, [Setting::Salvage]));
}

/// A column of the labels `F` and `T` for each component.
fn as_flags(column: &Column) -> Result<Vec<Column>> {
    let numbers = column.cast(DType::F64)?;
    let numbers: &[f64] = bytemuck::cast_slice(numbers.values().as_bytes());
    if let Some(odd) = numbers.iter().find(|&&number| number != 0.0 && number != 1.0) {
        let error = Error::new(ErrorKind::OutOfRange, format_args!("{odd} cannot be written as T or F"));
        return Err(error.in_field(column.name()));
    }
    let component = |index: usize| {
        let codes: Vec<u32> = numbers.chunks(column.width()).map(|row| row[index] as u32).collect();
        Column::new(column.name(), codes).with_labels(["F", "T"])
    };
    (0..column.width()).map(component).collect()
}

/// Finds the rows in a copy of what a foreign reader has next, and returns them with their length in bytes.
///
/// The copy grows until it reaches beyond the rows. Errors count their lines from its start.
fn find_in_copy<R: Read>(reader: &mut R, find: impl Fn(&Input, u64) -> Result<TextBlock>) -> Result<(TextBlock, u64)> {
    let context = Context::new(Limits::in_force(), false);
    let mut copy = Vec::new();
    loop {
        let wanted = copy.len().max(4096);
        let is_all = reader.by_ref().take(wanted as u64).read_to_end(&mut copy)? < wanted;
        let input = Input::from_source(Source::from_bytes(Path::new(""), 0, copy.clone()), &context);
        match find(&input, 0) {
            Ok(block) if is_all || block.end() < copy.len() as u64 => {
                let len = block.end();
                return Ok((block, len));
            }
            Err(error) if is_all || error.kind() != ErrorKind::Truncated => return Err(error),
            _ => {}
        }
    }
}

impl BinRead for TextTable {
    type Args<'a> = TextTableArgs;

    fn read_options<R: Read + Seek>(reader: &mut R, _: Endian, args: TextTableArgs) -> BinResult<Self> {
        rewinding(reader, |reader| Self::parse(reader, args))
    }
}

impl BinWrite for TextTable {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, writer: &mut W, _: Endian, (): ()) -> BinResult<()> {
        Ok(self.table.for_each_batch(|_, batch| self.write_batch(batch, writer))?)
    }
}
