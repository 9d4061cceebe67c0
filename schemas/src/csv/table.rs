//! The second pass: parses the pieces that hold the rows asked for, on all cores, straight into the columns.

use std::ops::Range;

use codec_runtime::format::{Buffers, TableSource};
use codec_runtime::{Column, ColumnInfo, Error, Result, Values};

use super::cell::{Cell, Spelling};
use super::pieces::{Piece, TextFile};
use super::records::{Dialect, Records, Role};

/// A file whose rows have been counted and typed.
pub(super) struct SurveyedFile {
    pub file: TextFile,
    pub dialect: Dialect,
    pub spelling: Spelling,
    /// Each piece with the rows that it holds.
    pub pieces: Vec<(Range<usize>, Piece)>,
    /// Each column with the index of its field.
    pub columns: Vec<(usize, ColumnInfo)>,
}

/// A part of a column that is to be filled.
enum Lane<'a> {
    U8(&'a mut [u8]),
    U32(&'a mut [u32]),
    I32(&'a mut [i32]),
    I64(&'a mut [i64]),
    U64(&'a mut [u64]),
    F64(&'a mut [f64]),
}

/// For each field of a row, its lane if it is wanted.
type Lanes<'a> = Vec<Option<Lane<'a>>>;

impl<'a> Lane<'a> {
    fn of(values: &'a mut Values) -> Option<Self> {
        match values {
            Values::U8(numbers) => Some(Self::U8(numbers)),
            Values::U32(numbers) => Some(Self::U32(numbers)),
            Values::I32(numbers) => Some(Self::I32(numbers)),
            Values::I64(numbers) => Some(Self::I64(numbers)),
            Values::U64(numbers) => Some(Self::U64(numbers)),
            Values::F64(numbers) => Some(Self::F64(numbers)),
            _ => None,
        }
    }

    fn split_off_front(&mut self, rows: usize) -> Option<Self> {
        match self {
            Self::U8(numbers) => numbers.split_off_mut(..rows).map(Self::U8),
            Self::U32(numbers) => numbers.split_off_mut(..rows).map(Self::U32),
            Self::I32(numbers) => numbers.split_off_mut(..rows).map(Self::I32),
            Self::I64(numbers) => numbers.split_off_mut(..rows).map(Self::I64),
            Self::U64(numbers) => numbers.split_off_mut(..rows).map(Self::U64),
            Self::F64(numbers) => numbers.split_off_mut(..rows).map(Self::F64),
        }
    }

    /// `None` if the column's type does not hold the cell.
    #[inline]
    fn set(&mut self, row: usize, cell: Cell) -> Option<()> {
        match (self, cell) {
            (Self::U32(numbers), Cell::Integer(number)) => numbers[row] = number.try_into().ok()?,
            (Self::I32(numbers), Cell::Integer(number)) => numbers[row] = number.try_into().ok()?,
            (Self::I64(numbers), Cell::Integer(number)) => numbers[row] = number.try_into().ok()?,
            (Self::U64(numbers), Cell::Integer(number)) => numbers[row] = number.try_into().ok()?,
            (Self::F64(numbers), Cell::Integer(number)) => numbers[row] = number as f64,
            (Self::F64(numbers), Cell::Float(number, _)) => numbers[row] = number,
            (Self::F64(numbers), Cell::Empty | Cell::Missing) => numbers[row] = f64::NAN,
            (Self::U8(numbers), Cell::Boolean(is_true)) => numbers[row] = is_true.into(),
            (Self::F64(numbers), Cell::Boolean(is_true)) => numbers[row] = is_true.into(),
            _ => return None,
        }
        Some(())
    }
}

impl TableSource for SurveyedFile {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let wanted = || columns.iter().map(|&column| &self.columns[column]);
        let mut values = buffers.take_all(wanted().map(|(_, info)| info), rows.len())?;
        let mut lanes = Lanes::new();
        lanes.resize_with(wanted().map(|(field, _)| field + 1).max().unwrap_or(0), || None);
        wanted().zip(&mut values).for_each(|((field, _), values)| lanes[*field] = Lane::of(values));
        if !rows.is_empty() && !lanes.is_empty() {
            let first = self.pieces.partition_point(|(held, _)| held.end <= rows.start);
            let end = self.pieces.partition_point(|(held, _)| held.start < rows.end);
            self.fill(&self.pieces[first..end], rows, lanes)?;
        }
        wanted().zip(values).map(|((_, info), values)| Column::from_values(&info.name, 1, values)).collect()
    }
}

impl SurveyedFile {
    fn fill(&self, pieces: &[(Range<usize>, Piece)], rows: Range<usize>, mut lanes: Lanes<'_>) -> Result<()> {
        if let [(held, piece)] = pieces {
            let text = self.file.text_of(piece, self.dialect)?;
            let mut records = Records::new(&text, self.dialect, piece.first_line);
            let changed = |line| Error::invalid("the file changed while it was read").at_line(line);
            return self.parse(&mut records, held.start, rows, &mut lanes).ok_or_else(|| changed(records.line()));
        }
        let (front, back) = pieces.split_at(pieces.len() / 2);
        let middle = back[0].0.start;
        let front_lanes = lanes.iter_mut().map(|lane| lane.as_mut()?.split_off_front(middle - rows.start)).collect();
        let (front, back) = rayon::join(
            || self.fill(front, rows.start..middle, front_lanes),
            || self.fill(back, middle..rows.end, lanes),
        );
        front.and(back)
    }

    /// `None` if the records are not those that were surveyed.
    fn parse(&self, records: &mut Records<'_>, first: usize, rows: Range<usize>, lanes: &mut Lanes<'_>) -> Option<()> {
        for row in first..rows.end {
            while records.advance()? != Role::Row {}
            let Some(place) = row.checked_sub(rows.start) else { continue };
            let mut fields = records.fields();
            for lane in lanes.iter_mut() {
                let field = fields.next()?;
                lane.as_mut().map_or(Some(()), |lane| lane.set(place, self.spelling.read(field)))?;
            }
        }
        Some(())
    }
}
