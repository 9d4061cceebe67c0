//! Loads rows and columns from the chunks of a file, the columns side by side.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use arrow_array::{Array, ArrayRef, make_array};
use codec_runtime::arrow::{from_array, in_logical_order};
use codec_runtime::format::{Buffers, Codebook, Input, TableSource};
use codec_runtime::{Column, ColumnInfo, Error, ErrorKind, Hint, Result, Setting, Values};
use rayon::prelude::*;

use super::{ChunkedFile, Pieces, contain};

/// A piece stays in the cache between its decoding and its copy into the column.
const PIECE_BYTES: usize = 256 << 10;

pub(super) struct ChunkSource<F> {
    file: F,
    input: Input,
    /// The row after the last of each chunk.
    ends: Vec<usize>,
    columns: Vec<StoredColumn>,
}

struct StoredColumn {
    field: usize,
    info: ColumnInfo,
    /// Where the last load stopped, so that batches do not decode a chunk from its start again.
    cursor: Mutex<Option<Cursor>>,
}

impl StoredColumn {
    fn cursor(&self) -> MutexGuard<'_, Option<Cursor>> {
        self.cursor.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A column that is being decoded, within one chunk.
struct Cursor {
    /// The table's rows that `piece` has.
    rows: Range<usize>,
    piece: Piece,
    rest: Pieces,
}

enum Piece {
    Numbers(Values),
    /// It gets its codes when its rows are loaded, since each load has a list of its own.
    Text(ArrayRef),
}

impl<F: ChunkedFile> ChunkSource<F> {
    /// The rows of all chunks together have to fit a `usize`.
    pub(super) fn new(file: F, columns: impl Iterator<Item = (usize, ColumnInfo)>, input: &Input) -> Self {
        let ends = file.chunk_rows().into_iter().scan(0, |end, rows| {
            *end += rows;
            Some(*end)
        });
        let columns = columns.map(|(field, info)| StoredColumn { field, info, cursor: Mutex::default() });
        Self { ends: ends.collect(), columns: columns.collect(), file, input: input.clone() }
    }

    /// Fills `target` with these rows. Any texts get their codes from `codebook`.
    fn fill(
        &self,
        column: &StoredColumn,
        rows: &Range<usize>,
        mut target: &mut [u8],
        codebook: &mut Codebook,
    ) -> Result<Option<Cursor>> {
        let mut cursor =
            column.cursor().take().filter(|cursor| (cursor.rows.start..=cursor.rows.end).contains(&rows.start));
        let (mut row, row_bytes) = (rows.start, column.info.row_bytes());
        while row < rows.end {
            let chunk = self.ends.partition_point(|&end| end <= row);
            let current = contain(|| self.reach(column, chunk, row, cursor.take())).map_err(|error| {
                let error = if error.field().is_some() { error } else { error.in_field(&column.info.name) };
                error.at_offset(self.file.offset(chunk, column.field))
            })?;
            let count = current.rows.end.min(rows.end) - row;
            let (filled, rest) = target.split_at_mut(count * row_bytes);
            let skipped = row - current.rows.start;
            match &current.piece {
                Piece::Numbers(values) => {
                    filled.copy_from_slice(&values.as_bytes()[skipped * row_bytes..][..filled.len()])
                }
                Piece::Text(array) => {
                    let labelled = contain(|| from_array(&column.info, array.slice(skipped, count)))?;
                    filled.copy_from_slice(Values::from(codebook.codes_of(&labelled)?).as_bytes());
                }
            }
            (row, target) = (row + count, rest);
            cursor = (row < self.ends[chunk]).then_some(current);
        }
        Ok(cursor)
    }

    /// A cursor whose piece has `row`. The one that is given has it, or ends just before it.
    fn reach(&self, column: &StoredColumn, chunk: usize, row: usize, cursor: Option<Cursor>) -> Result<Cursor> {
        let mut rest = match cursor {
            Some(cursor) if cursor.rows.contains(&row) => return Ok(cursor),
            Some(cursor) => cursor.rest,
            None => {
                let start = chunk.checked_sub(1).map_or(0, |before| self.ends[before]);
                self.file.read(chunk, column.field, row - start, (PIECE_BYTES / column.info.row_bytes()).max(1))?
            }
        };
        let end = self.ends[chunk];
        let array = rest.next().transpose()?.filter(|array| (1..=end - row).contains(&array.len()));
        let array =
            array.ok_or_else(|| Error::invalid(format_args!("the values do not end at row {end}, as stated")))?;
        let rows = row..row + array.len();
        let piece = self.take_piece(column, array).map_err(|error| match error.kind() {
            ErrorKind::Unsupported => {
                error.suggest(Hint::new(format_args!("see rows {rows:?}; {{}} reads the others"), [Setting::Columns]))
            }
            _ => error,
        })?;
        Ok(Cursor { rows, piece, rest })
    }

    fn take_piece(&self, column: &StoredColumn, array: ArrayRef) -> Result<Piece> {
        let had_nulls = has_nulls(&array);
        let (piece, null) = if column.info.labels().is_some() {
            (Piece::Text(array), "empty texts")
        } else {
            let stored = from_array(&column.info, array)?;
            let numbers = in_logical_order(self.file.schema().field(column.field), stored)?;
            (Piece::Numbers(numbers.into_values()), "NaN")
        };
        if had_nulls {
            self.input.warn(format_args!("column `{}` has nulls; reading them as {null}", column.info.name));
        }
        Ok(piece)
    }
}

impl<F: ChunkedFile> TableSource for ChunkSource<F> {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let wanted = || columns.iter().map(|&index| &self.columns[index]);
        let targets: Vec<_> =
            wanted().zip(buffers.take_all(wanted().map(|column| &column.info), rows.len())?).collect();
        let fill = |(place, (column, mut values)): (usize, (&StoredColumn, Values))| {
            let mut codebook = Codebook::new(self.input.limits());
            let cursor = self.fill(column, &rows, values.as_bytes_mut(), &mut codebook)?;
            *column.cursor() = cursor.filter(|_| place < F::MOST_OPEN_COLUMNS);
            let loaded = Column::from_values(&column.info.name, column.info.width, values)?;
            if column.info.labels().is_some() { loaded.with_labels(codebook.labels()) } else { Ok(loaded) }
        };
        // Collected twice, so that the error is that of the first bad column whichever thread is faster.
        targets.into_par_iter().enumerate().map(fill).collect::<Vec<_>>().into_iter().collect()
    }
}

/// Whether an array has nulls, at any level.
pub(super) fn has_nulls(array: &dyn Array) -> bool {
    array.null_count() > 0 || array.to_data().child_data().iter().any(|child| has_nulls(&make_array(child.clone())))
}
