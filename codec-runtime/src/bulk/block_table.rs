//! A table that is made of blocks.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use rayon::prelude::*;

use crate::block::{ROWS_WORTH_THREADS, Stretch, direct};
use crate::memory::repeat;
use crate::model::Codebook;
use crate::table::{BlockInfo, StoredTable, TableSource};
use crate::{Block, Buffers, Column, ColumnInfo, Element, Error, Result, TableInfo, Values};

/// Puts blocks together into a table: side by side for more columns, one below the other for more rows.
///
/// The blocks of a column have to come in order of their rows, and leave no gap.
#[derive(Debug)]
pub struct BlockTable {
    info: TableInfo,
    index_of: HashMap<String, usize>,
    /// The rows of each column so far.
    filled: Vec<usize>,
    pieces: Vec<Piece>,
    /// The indices of the pieces that have each column.
    pieces_of: Vec<Vec<usize>>,
}

#[derive(Debug)]
struct Piece {
    rows: Range<usize>,
    /// The table's index of each of the piece's columns.
    columns: Vec<usize>,
    content: Filling,
}

#[derive(Debug)]
enum Filling {
    Block(Block),
    Constant(Values),
    /// Columns that are made from stored ones.
    Table(StoredTable),
}

impl BlockTable {
    /// A table without columns.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            info: TableInfo::new(name, 0, Vec::new()),
            index_of: HashMap::new(),
            filled: Vec::new(),
            pieces: Vec::new(),
            pieces_of: Vec::new(),
        }
    }

    /// The table of these blocks.
    pub fn of<'a>(name: impl Into<String>, blocks: impl IntoIterator<Item = &'a Block>) -> Result<StoredTable> {
        let mut table = Self::new(name);
        blocks.into_iter().try_for_each(|block| table.push(block))?;
        table.finish()
    }

    /// Adds a block's columns, or appends its rows to the columns of the same names.
    pub fn push(&mut self, block: &Block) -> Result<()> {
        self.push_piece(block.layout().columns(), block.len(), Filling::Block(block.clone()))
    }

    /// Appends `rows` copies of a value that the file does not store row by row.
    pub fn push_constant<T: Element>(&mut self, column: &str, rows: usize, value: T) -> Result<()> {
        self.push_copies(&Column::new(column, vec![value]), rows)
    }

    pub(super) fn push_copies(&mut self, row: &Column, rows: usize) -> Result<()> {
        self.push_piece([row.info()].into_iter(), rows, Filling::Constant(row.values().clone()))
    }

    pub(crate) fn push_table(&mut self, table: &StoredTable) -> Result<()> {
        self.push_piece(table.info().columns.iter(), table.len(), Filling::Table(table.clone()))
    }

    fn push_piece<'a>(
        &mut self,
        infos: impl Iterator<Item = &'a ColumnInfo>,
        rows: usize,
        content: Filling,
    ) -> Result<()> {
        let mut columns = Vec::new();
        let mut first = None;
        for info in infos {
            let index = *self.index_of.entry(info.name.clone()).or_insert(self.filled.len());
            if index == self.filled.len() {
                self.info.columns.push(info.clone());
                self.filled.push(0);
                self.pieces_of.push(Vec::new());
            }
            let start = *first.get_or_insert(self.filled[index]);
            let is_repeated = self.info.columns[index] != *info
                || (rows == 0 && self.pieces_of[index].last() == Some(&self.pieces.len()));
            if is_repeated || start != self.filled[index] {
                // Of two columns that start at different rows, an earlier piece has filled the one that starts later.
                let twice = if is_repeated || self.filled[index] > start { index } else { columns[0] };
                let (table, column) = (&self.info.name, &self.info.columns[twice].name);
                return Err(Error::invalid(format_args!("table `{table}` has two columns named `{column}`")));
            }
            self.filled[index] = start.checked_add(rows).ok_or_else(|| Error::invalid("too many rows"))?;
            columns.push(index);
            self.pieces_of[index].push(self.pieces.len());
        }
        let first = first.unwrap_or(0);
        self.pieces.push(Piece { rows: first..first + rows, columns, content });
        Ok(())
    }

    fn stretch(&self, column: usize, rows: &Range<usize>) -> Option<Stretch<'_>> {
        let holds =
            |piece: &&Piece| piece.columns == [column] && piece.rows.start <= rows.start && rows.end <= piece.rows.end;
        match self.pieces_of[column].iter().map(|&piece| &self.pieces[piece]).find(holds)? {
            Piece { content: Filling::Block(block), rows: own, .. } => block.stretch(rows.start - own.start),
            _ => None,
        }
    }

    /// Checks that all columns are equally long.
    pub fn finish(mut self) -> Result<StoredTable> {
        self.info.rows = self.filled.first().copied().unwrap_or(0);
        if let Some(odd) = self.filled.iter().position(|&rows| rows != self.info.rows) {
            let message = format!(
                "{} rows, but the first column of table `{}` has {}",
                self.filled[odd], self.info.name, self.info.rows
            );
            return Err(Error::invalid(message).in_field(&self.info.columns[odd].name));
        }
        StoredTable::new(self.info.clone(), self)
    }

    /// Each piece has a list of labels of its own, so their codes cannot simply be put below each other.
    fn load_labels(&self, rows: &Range<usize>, column: usize, buffers: &mut Buffers) -> Result<Column> {
        let name = &self.info.columns[column].name;
        let mut codebook = None;
        let mut codes = Vec::new();
        for piece in self.pieces_of[column].iter().map(|&piece| &self.pieces[piece]) {
            let Some(index) = piece.columns.iter().position(|&own| own == column) else { continue };
            let Filling::Table(table) = &piece.content else {
                return Err(Error::invalid("some of its rows are labels, and others are numbers").in_field(name));
            };
            let within = |row: usize| row.clamp(piece.rows.start, piece.rows.end) - piece.rows.start;
            let loaded = table.load_part(within(rows.start)..within(rows.end), &[index], buffers)?;
            let codebook = codebook.get_or_insert_with(|| Codebook::new(table.limits()));
            codes.extend(codebook.codes_of(&loaded.columns()[0])?);
        }
        Column::new(name, codes).with_labels(codebook.as_ref().map_or(&[][..], Codebook::labels))
    }

    fn load_numbers(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let infos = || columns.iter().map(|&column| &self.info.columns[column]);
        let stretches = columns.iter().map(|&column| self.stretch(column, &rows));
        if let Some(loaded) = direct::load(infos().zip(stretches), rows.len(), buffers) {
            return Ok(loaded);
        }
        let mut values = buffers.take_all(infos(), rows.len())?;
        let rooms = values.iter_mut().map(Values::as_bytes_mut);
        let mut unfilled: BTreeMap<usize, &mut [u8]> = columns.iter().copied().zip(rooms).collect();
        let pieces: BTreeSet<usize> = columns.iter().flat_map(|&column| &self.pieces_of[column]).copied().collect();

        // The pieces of a column are in order, so each takes its room off the front.
        let mut jobs = Vec::new();
        for piece in pieces.into_iter().map(|piece| &self.pieces[piece]) {
            let shared = rows.start.max(piece.rows.start)..rows.end.min(piece.rows.end);
            let room = |(index, &column): (usize, &usize)| {
                let bytes = shared.len() * self.info.columns[column].row_bytes();
                Some((index, unfilled.get_mut(&column)?.split_off_mut(..bytes)?))
            };
            let rooms: Vec<(usize, &mut [u8])> = piece.columns.iter().enumerate().filter_map(room).collect();
            if !shared.is_empty() && !rooms.is_empty() {
                jobs.push((piece, shared.start - piece.rows.start..shared.end - piece.rows.start, rooms));
            }
        }
        let run = |(piece, rows, rooms): (&Piece, _, Vec<(usize, &mut [u8])>)| match &piece.content {
            Filling::Block(block) => block.load_into(rows, rooms).err(),
            Filling::Table(table) => table.load_into(rows, rooms).err(),
            Filling::Constant(value) => {
                rooms.into_iter().for_each(|(_, room)| repeat(value.as_bytes(), room));
                None
            }
        };
        let worth_threads = jobs.len() > 1 && rows.len() >= ROWS_WORTH_THREADS;
        let failure = if worth_threads {
            jobs.into_par_iter().with_max_len(1).find_map_first(run)
        } else {
            jobs.into_iter().find_map(run)
        };
        if let Some(error) = failure {
            return Err(error);
        }
        infos().zip(values).map(|(info, values)| Column::from_values(&info.name, info.width, values)).collect()
    }
}

impl TableSource for BlockTable {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let has_labels = |column: usize| self.info.columns[column].labels().is_some();
        let numbers: Vec<usize> = columns.iter().copied().filter(|&column| !has_labels(column)).collect();
        let mut loaded = self.load_numbers(rows.clone(), &numbers, buffers)?;
        for (place, &column) in columns.iter().enumerate().filter(|&(_, &column)| has_labels(column)) {
            loaded.insert(place, self.load_labels(&rows, column, buffers)?);
        }
        Ok(loaded)
    }

    fn is_contiguous(&self, column: usize) -> bool {
        self.stretch(column, &(0..self.info.rows)).is_some()
    }

    fn is_checked(&self) -> bool {
        self.pieces.iter().all(|piece| match &piece.content {
            Filling::Block(block) => block.is_checked(),
            Filling::Constant(_) => true,
            Filling::Table(table) => table.is_checked(),
        })
    }

    fn blocks(&self) -> Vec<BlockInfo> {
        let info = |piece: &Piece| match &piece.content {
            Filling::Block(block) => block.info(piece.rows.clone()).into_iter().collect(),
            Filling::Constant(_) => Vec::new(),
            Filling::Table(table) => {
                let moved = |rows: &Range<usize>| piece.rows.start + rows.start..piece.rows.start + rows.end;
                table.blocks().into_iter().map(|block| BlockInfo { rows: moved(&block.rows), ..block }).collect()
            }
        };
        self.pieces.iter().flat_map(info).collect()
    }
}
