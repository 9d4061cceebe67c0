//! Rows of text whose places are known, and whose values are parsed on request.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::column::Reading;
use super::parse::PieceParser;
use super::pipeline::{Scratch, in_order};
use super::{BadField, Fault, Fields, Piece, Syntax, TextColumn, TextFile, count_lines};
use crate::model::Codebook;
use crate::table::{StoredTable, TableSource};
use crate::{Buffers, Column, Error, Result, TableInfo, Values};

type Explain = dyn Fn(BadField<'_>) -> Error + Send + Sync;

/// So many rows of so many fields, still as text in their file. Clones share it.
///
/// A block knows only where its pieces lie. A load reads those that hold the rows asked for, finds their fields,
/// and parses the wanted ones straight into the columns, on all cores. Its error is the first in the text.
///
/// ```
/// use codec_runtime::format::{Input, StoredTable};
/// use codec_runtime::text::{TextBlock, TextColumn};
/// use codec_runtime::{DType, Result};
///
/// /// Lines such as `Ar 0.5 17 1.5 2.5`.
/// fn atoms(input: &Input, offset: u64, count: usize) -> Result<StoredTable> {
///     let element = TextColumn::labels("element", 0);
///     let position = TextColumn::numbers("position", DType::F64, [1, 3, 4]);
///     TextBlock::lines(input, offset, count, 5)?.table("particles", vec![element, position])
/// }
/// ```
#[derive(Clone)]
pub struct TextBlock {
    pub(super) file: TextFile,
    pub(super) pieces: Arc<[PlacedPiece]>,
    pub(super) width: usize,
    pub(super) syntax: Arc<dyn Syntax>,
    pub(super) explain: Option<Arc<Explain>>,
    pub(super) end: u64,
    /// Whether the last row has an end besides that of the file.
    pub(super) is_ended: bool,
}

pub(super) struct PlacedPiece {
    bytes: Range<u64>,
    rows: Range<usize>,
}

/// Some rows of one piece, with the part of each column that they fill.
struct Job<'a> {
    piece: &'a PlacedPiece,
    rows: Range<usize>,
    rooms: Vec<&'a mut [u8]>,
}

/// The labels of one column, as the pieces bring them.
struct Labels {
    codebook: Codebook,
    /// For each piece, its rows in the load, and the code in `codebook` for each code of its own.
    recodings: Vec<(Range<usize>, Vec<u32>)>,
}

impl TextBlock {
    /// The rows in these pieces, which the format has found itself or with [`TextFile::survey`].
    pub fn new(file: TextFile, pieces: Vec<Piece>, width: usize, syntax: impl Syntax) -> Self {
        let end = pieces.last().map_or(0, |piece| piece.bytes.end);
        let mut rows = 0;
        let place = |piece: Piece| {
            rows += piece.rows;
            PlacedPiece { bytes: piece.bytes, rows: rows - piece.rows..rows }
        };
        let pieces = pieces.into_iter().filter(|piece| piece.rows > 0).map(place).collect();
        Self { file, pieces, width, syntax: Arc::new(syntax), explain: None, end, is_ended: true }
    }

    /// Words the error for a field that is no value, in the terms of a format. The line is added to it.
    #[must_use]
    pub fn explaining(self, explain: impl Fn(BadField<'_>) -> Error + Send + Sync + 'static) -> Self {
        Self { explain: Some(Arc::new(explain)), ..self }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.pieces.last().map_or(0, |piece| piece.rows.end)
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// The offset of the first byte after it.
    pub fn end(&self) -> u64 {
        self.end
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    pub(crate) fn is_ended(&self) -> bool {
        self.is_ended
    }

    /// Refuses a block whose last row ends only because the file does, as truncated.
    ///
    /// It is for a format whose writers always end their lines. Under salvage every block is checked so.
    pub fn check_ended(&self) -> Result<()> {
        if self.is_ended {
            return Ok(());
        }
        Err(Error::truncated("the last line has no end").at_line(self.file.line_at(self.end)?))
    }

    /// A table that loads these columns on request.
    pub fn table(&self, name: impl Into<String>, columns: Vec<TextColumn>) -> Result<StoredTable> {
        columns.iter().try_for_each(|column| self.check_column(column))?;
        let info = TableInfo::new(name, self.len(), columns.iter().map(|column| column.info.clone()).collect());
        StoredTable::new(info, BlockColumns { block: self.clone(), columns })
    }

    /// These rows of these columns, in `buffers` as far as they have room.
    pub fn load(&self, rows: Range<usize>, columns: &[&TextColumn], buffers: &mut Buffers) -> Result<Vec<Column>> {
        columns.iter().try_for_each(|column| self.check_column(column))?;
        if rows.start > rows.end || rows.end > self.len() {
            return Err(Error::usage(format_args!("the text has {} rows, not {rows:?}", self.len())));
        }
        let mut values = buffers.take_all(columns.iter().map(|column| &column.info), rows.len())?;
        let mut labels = self.fill(rows, columns, &mut values)?.into_iter();
        let finish = |(column, mut values): (&&TextColumn, Values)| {
            let labels = if column.reading == Reading::Labels { labels.next() } else { None };
            if let (Some(labels), Values::U32(codes)) = (&labels, &mut values) {
                labels.recode(codes);
            }
            let numbers = Column::from_values(&column.info.name, column.info.width, values)?;
            match labels {
                Some(labels) => numbers.with_labels(labels.codebook.labels()),
                None => Ok(numbers),
            }
        };
        columns.iter().zip(values).map(finish).collect()
    }

    fn check_column(&self, column: &TextColumn) -> Result<()> {
        let message = match column.fields.iter().max() {
            None => "a column needs a field".into(),
            Some(&last) if last >= self.width => format!("it needs {} fields, and a row has {}", last + 1, self.width),
            Some(_) => return Ok(()),
        };
        Err(Error::invalid(message).in_field(&column.info.name))
    }

    /// Checks that these rows have their fields, and parses none.
    pub(super) fn check_rows(&self, rows: Range<usize>) -> Result<()> {
        let mut scratch = Scratch::default();
        self.pieces_with(&rows).iter().try_for_each(|piece| {
            let text = self.file.text(piece.bytes.clone(), &mut scratch.bytes)?;
            let split = self.split(piece, text, piece.rows.end.min(rows.end), &mut scratch.fields);
            split.map_err(|fault| self.locate(fault, piece, text))
        })
    }

    fn pieces_with(&self, rows: &Range<usize>) -> &[PlacedPiece] {
        let first = self.pieces.partition_point(|piece| piece.rows.end <= rows.start);
        let end = self.pieces.partition_point(|piece| piece.rows.start < rows.end);
        if rows.is_empty() { &[] } else { &self.pieces[first..end] }
    }

    /// Parses into `values`, and returns the labels of the columns that have some.
    fn fill(&self, rows: Range<usize>, columns: &[&TextColumn], values: &mut [Values]) -> Result<Vec<Labels>> {
        let new_labels = |_| Labels { codebook: Codebook::new(&self.file.limits), recodings: Vec::new() };
        let mut labels: Vec<Labels> =
            columns.iter().filter(|column| column.reading == Reading::Labels).map(new_labels).collect();
        let mut pieces = if columns.is_empty() { &[] } else { self.pieces_with(&rows) }.iter();
        let expected = pieces.len();
        let mut rooms: Vec<&mut [u8]> = values.iter_mut().map(Values::as_bytes_mut).collect();

        let next = |_: &mut Scratch| {
            let Some(piece) = pieces.next() else { return Ok(None) };
            let rows = piece.rows.start.max(rows.start)..piece.rows.end.min(rows.end);
            let fronts = rooms.iter_mut().zip(columns);
            let fronts = fronts.filter_map(|(room, column)| room.split_off_mut(..rows.len() * column.info.row_bytes()));
            Ok(Some(Job { piece, rooms: fronts.collect(), rows }))
        };
        let work = |job: Job<'_>, scratch: &mut Scratch| {
            let piece = job.piece;
            let place = job.rows.start - rows.start..job.rows.end - rows.start;
            let Scratch { bytes, fields } = scratch;
            let text = self.file.text(piece.bytes.clone(), bytes)?;
            let codebooks = self.parse(job, columns, text, fields).map_err(|fault| self.locate(fault, piece, text))?;
            Ok((place, codebooks))
        };
        in_order(expected, next, work, |(place, codebooks)| {
            labels.iter_mut().zip(&codebooks).try_for_each(|(labels, own)| labels.add(place.clone(), own))
        })?;
        Ok(labels)
    }

    /// Finds the fields of a piece. A fault at or after the row `end` is none of this load's business.
    fn split(&self, piece: &PlacedPiece, text: &[u8], end: usize, fields: &mut Fields) -> Result<(), Fault> {
        fields.reset(self.width, piece.rows.start);
        let split = self.syntax.split(text, fields);
        if fields.row() >= end {
            return Ok(());
        }
        split?;
        Err(Fault { offset: text.len(), error: Error::invalid("the file changed while it was read") })
    }

    /// Returns the codebook of each column of labels, for this piece alone.
    fn parse(
        &self,
        job: Job<'_>,
        columns: &[&TextColumn],
        text: &[u8],
        fields: &mut Fields,
    ) -> Result<Vec<Codebook>, Fault> {
        let mut faults = Vec::from_iter(self.split(job.piece, text, job.rows.end, fields).err());
        // The rows before a fault can have an earlier one.
        let first_row = job.piece.rows.start;
        let end = job.rows.end.min(fields.row()) - first_row;
        let rows = (job.rows.start - first_row).min(end)..end;
        let parser = PieceParser { block: self, text, fields, first_row, rows };
        let mut codebooks = Vec::new();
        for (column, room) in columns.iter().zip(job.rooms) {
            match parser.parse(column, room) {
                Ok(codebook) => codebooks.extend(codebook),
                Err(fault) => faults.push(fault),
            }
        }
        if let Some(first) = faults.into_iter().min_by_key(|fault| fault.offset) {
            return Err(first);
        }
        Ok(codebooks)
    }

    fn locate(&self, fault: Fault, piece: &PlacedPiece, text: &[u8]) -> Error {
        let lines_before = count_lines(&text[..fault.offset.min(text.len())]);
        let error = match self.file.line_at(piece.bytes.start) {
            Ok(first_line) => fault.error.at_line(first_line + lines_before),
            Err(_) => fault.error,
        };
        error.in_file(self.file.source().path())
    }
}

impl fmt::Debug for TextBlock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TextBlock").field("rows", &self.len()).field("width", &self.width).finish_non_exhaustive()
    }
}

impl Labels {
    fn add(&mut self, rows: Range<usize>, own: &Codebook) -> Result<()> {
        let codes: Vec<u32> = own.labels().iter().map(|text| self.codebook.code(text)).collect::<Result<_>>()?;
        if !codes.iter().copied().eq(0..codes.len() as u32) {
            self.recodings.push((rows, codes));
        }
        Ok(())
    }

    fn recode(&self, codes: &mut [u32]) {
        for (rows, new_codes) in &self.recodings {
            codes[rows.clone()].iter_mut().for_each(|code| *code = new_codes[*code as usize]);
        }
    }
}

struct BlockColumns {
    block: TextBlock,
    columns: Vec<TextColumn>,
}

impl TableSource for BlockColumns {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let columns: Vec<&TextColumn> = columns.iter().map(|&index| &self.columns[index]).collect();
        self.block.load(rows, &columns, buffers)
    }
}
