//! Loads rows and columns from the chunks of a file, the columns and chunks side by side.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use arrow_array::{Array, ArrayRef, make_array};
use codec_runtime::arrow::{from_array, in_logical_order};
use codec_runtime::format::{Buffers, Codebook, Input, TableSource};
use codec_runtime::{Column, ColumnInfo, Error, ErrorKind, Hint, Result, Setting, Values};
use rayon::prelude::*;

use super::{ChunkedFile, Pieces, PlainNumbers, contain};

/// A piece stays in the cache between its decoding and its copy into the column.
const PIECE_BYTES: usize = 256 << 10;
/// The least share of a column for one thread. Threads that fault in the same huge page wait for each other.
const JOB_BYTES: usize = 4 << 20;

pub(super) struct ChunkSource {
    file: Box<dyn ChunkedFile>,
    input: Input,
    /// The row after the last of each chunk.
    ends: Vec<usize>,
    columns: Vec<StoredColumn>,
}

struct StoredColumn {
    field: usize,
    info: ColumnInfo,
    /// Where the last load stopped, so that batches do not decode a chunk from its start again.
    cursor: Mutex<Option<ColumnCursor>>,
}

impl StoredColumn {
    fn cursor(&self) -> MutexGuard<'_, Option<ColumnCursor>> {
        self.cursor.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A place in a column, within one chunk.
enum ColumnCursor {
    Plain { next_row: usize, numbers: Box<dyn PlainNumbers> },
    Decoding(Decoding),
}

impl ColumnCursor {
    fn reaches(&self, row: usize) -> bool {
        match self {
            Self::Plain { next_row, .. } => *next_row == row,
            Self::Decoding(Decoding { rows, .. }) => (rows.start..=rows.end).contains(&row),
        }
    }
}

/// Some rows of one column, which one thread loads.
struct LoadJob<'a> {
    column: &'a StoredColumn,
    rows: Range<usize>,
    target: &'a mut [u8],
    /// Where an earlier load stopped, and afterwards where this one did.
    cursor: Option<ColumnCursor>,
    /// What gives any texts their codes.
    codebook: Option<&'a mut Codebook>,
    keeps_cursor: bool,
}

struct Decoding {
    /// The table's rows that `piece` has.
    rows: Range<usize>,
    piece: DecodedPiece,
    rest: Pieces,
}

enum DecodedPiece {
    Numbers(Values),
    /// It gets its codes when its rows are loaded, since each load has a list of its own.
    Text(ArrayRef),
}

impl ChunkSource {
    /// The rows of all chunks together have to fit a `usize`.
    pub(super) fn new(
        file: Box<dyn ChunkedFile>,
        columns: impl Iterator<Item = (usize, ColumnInfo)>,
        input: &Input,
    ) -> Self {
        let mut ends = Vec::new();
        let mut end = 0;
        for rows in file.chunk_rows() {
            end += rows;
            ends.push(end);
        }
        let columns = columns.map(|(field, info)| StoredColumn { field, info, cursor: Mutex::default() });
        Self { ends, columns: columns.collect(), file, input: input.clone() }
    }

    fn chunk_of(&self, row: usize) -> usize {
        self.ends.partition_point(|&end| end <= row)
    }

    fn start_of(&self, chunk: usize) -> usize {
        if chunk == 0 { 0 } else { self.ends[chunk - 1] }
    }

    /// Cuts rows at the ends of chunks, into parts of at least `least_rows`.
    fn parts_of(&self, rows: &Range<usize>, least_rows: usize) -> Vec<Range<usize>> {
        let mut parts = Vec::new();
        let mut start = rows.start;
        while start < rows.end {
            let last = start.saturating_add(least_rows).min(rows.end) - 1;
            let end = self.ends[self.chunk_of(last)].min(rows.end);
            parts.push(start..end);
            start = end;
        }
        parts
    }

    fn run(&self, mut job: LoadJob) -> Result<()> {
        while !job.rows.is_empty() {
            let chunk = self.chunk_of(job.rows.start);
            let count = contain(|| self.fill_some(&mut job, chunk)).map_err(|error| {
                let error = if error.field().is_some() { error } else { error.in_field(&job.column.info.name) };
                error.at_offset(self.file.offset(chunk, job.column.field))
            })?;
            job.rows.start += count;
            job.target = &mut job.target[count * job.column.info.row_bytes()..];
            if job.rows.start == self.ends[chunk] {
                job.cursor = None;
            }
        }
        if job.keeps_cursor {
            *job.column.cursor() = job.cursor;
        }
        Ok(())
    }

    /// Fills the front of the job's target from one chunk, and returns the number of rows.
    fn fill_some(&self, job: &mut LoadJob, chunk: usize) -> Result<usize> {
        let StoredColumn { field, info, .. } = job.column;
        let row = job.rows.start;
        let (plain, decoding) = match job.cursor.take() {
            Some(ColumnCursor::Plain { numbers, .. }) => (Some(numbers), None),
            Some(ColumnCursor::Decoding(decoding)) => (None, Some(decoding)),
            None => (self.file.plain(chunk, *field, row - self.start_of(chunk), info.width)?, None),
        };
        if let Some(mut numbers) = plain {
            let count = self.ends[chunk].min(job.rows.end) - row;
            if numbers.fill(&mut job.target[..count * info.row_bytes()])? {
                job.cursor = Some(ColumnCursor::Plain { next_row: row + count, numbers });
                return Ok(count);
            }
        }
        let decoding = self.reach(job.column, chunk, row, decoding)?;
        let count = decoding.rows.end.min(job.rows.end) - row;
        let skipped = row - decoding.rows.start;
        let target = &mut job.target[..count * info.row_bytes()];
        match (&decoding.piece, &mut job.codebook) {
            (DecodedPiece::Numbers(values), _) => {
                target.copy_from_slice(&values.as_bytes()[skipped * info.row_bytes()..][..target.len()]);
            }
            (DecodedPiece::Text(array), Some(codebook)) => {
                let labelled = from_array(info, array.slice(skipped, count))?;
                target.copy_from_slice(Values::from(codebook.codes_of(&labelled)?).as_bytes());
            }
            (DecodedPiece::Text(_), None) => unreachable!("a column of labels is one job, which has the codebook"),
        }
        job.cursor = Some(ColumnCursor::Decoding(decoding));
        Ok(count)
    }

    /// Decodes until the piece has `row`. The one that is given has it, or ends just before it.
    fn reach(&self, column: &StoredColumn, chunk: usize, row: usize, so_far: Option<Decoding>) -> Result<Decoding> {
        let mut rest = match so_far {
            Some(decoding) if decoding.rows.contains(&row) => return Ok(decoding),
            Some(decoding) => decoding.rest,
            None => {
                let piece_rows = (PIECE_BYTES / column.info.row_bytes()).max(1);
                self.file.read(chunk, column.field, row - self.start_of(chunk), piece_rows)?
            }
        };
        let end = self.ends[chunk];
        let array = match rest.next().transpose()? {
            Some(array) if (1..=end - row).contains(&array.len()) => array,
            _ => return Err(Error::invalid(format_args!("the values do not end at row {end}, as stated"))),
        };
        let rows = row..row + array.len();
        let piece = self.take_piece(column, array).map_err(|error| match error.kind() {
            ErrorKind::Unsupported => {
                error.suggest(Hint::new(format_args!("see rows {rows:?}; {{}} reads the others"), [Setting::Columns]))
            }
            _ => error,
        })?;
        Ok(Decoding { rows, piece, rest })
    }

    fn take_piece(&self, column: &StoredColumn, array: ArrayRef) -> Result<DecodedPiece> {
        let had_nulls = has_nulls(&array);
        let (piece, null) = if column.info.labels().is_some() {
            (DecodedPiece::Text(array), "empty texts")
        } else {
            let stored = from_array(&column.info, array)?;
            let numbers = in_logical_order(self.file.schema().field(column.field), stored)?;
            (DecodedPiece::Numbers(numbers.into_values()), "NaN")
        };
        if had_nulls {
            self.input.warn(format_args!("column `{}` has nulls; reading them as {null}", column.info.name));
        }
        Ok(piece)
    }
}

impl TableSource for ChunkSource {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let wanted = || columns.iter().map(|&index| &self.columns[index]);
        let mut values = buffers.take_all(wanted().map(|column| &column.info), rows.len())?;
        let new_codebook = |column: &StoredColumn| column.info.labels().map(|_| Codebook::new(self.input.limits()));
        let mut codebooks: Vec<Option<Codebook>> = wanted().map(new_codebook).collect();

        let mut jobs = Vec::new();
        for (place, ((column, values), codebook)) in wanted().zip(&mut values).zip(&mut codebooks).enumerate() {
            let row_bytes = column.info.row_bytes();
            // Texts get their codes in the order of the rows.
            let least_rows = if codebook.is_some() { usize::MAX } else { JOB_BYTES.div_ceil(row_bytes) };
            let mut cursor = column.cursor().take().filter(|cursor| cursor.reaches(rows.start));
            let mut codebook = codebook.as_mut();
            let mut unfilled = values.as_bytes_mut();
            for part in self.parts_of(&rows, least_rows) {
                let target;
                (target, unfilled) = unfilled.split_at_mut(part.len() * row_bytes);
                let keeps_cursor = part.end == rows.end && place < self.file.most_open_columns();
                jobs.push(LoadJob {
                    column,
                    rows: part,
                    target,
                    cursor: cursor.take(),
                    codebook: codebook.take(),
                    keeps_cursor,
                });
            }
        }
        if let Some(error) = jobs.into_par_iter().with_max_len(1).find_map_first(|job| self.run(job).err()) {
            return Err(error);
        }

        let mut loaded = Vec::with_capacity(columns.len());
        for ((stored, values), codebook) in wanted().zip(values).zip(codebooks) {
            let mut column = Column::from_values(&stored.info.name, stored.info.width, values)?;
            if let Some(codebook) = codebook {
                column = column.with_labels(codebook.labels())?;
            }
            loaded.push(column);
        }
        Ok(loaded)
    }
}

/// Whether an array has nulls, at any level.
pub(super) fn has_nulls(array: &dyn Array) -> bool {
    array.null_count() > 0 || array.to_data().child_data().iter().any(|child| has_nulls(&make_array(child.clone())))
}
