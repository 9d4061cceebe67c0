//! A column that blocks overwrite in parts, frame after frame.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::block::{ROWS_WORTH_THREADS, Stretch, direct};
use crate::table::{BlockInfo, StoredTable, TableSource};
use crate::{Block, Buffers, Column, ColumnInfo, Error, Limits, Result, TableInfo, Values};

/// What loading a block costs apart from its bytes, in bytes.
const BLOCK_COST: u64 = 4096;
/// A small column may have a few blocks before anything is read.
const FREE_COST: u64 = 16 * BLOCK_COST;

/// A column whose values persist, and on which blocks land at row offsets. Rows that no block has set are 0.
///
/// A clone keeps the values that the column has at that moment. The blocks stay in their file until a table is
/// loaded, or until so many have piled up that replaying them would cost more than holding the result.
///
/// ```
/// use codec_runtime::format::ReplayedColumn;
/// use codec_runtime::prelude::*;
/// use codec_runtime::{BlockArgs, DType, Limits, RowLayout};
///
/// let args = BlockArgs::new(2, RowLayout::new().column("value", DType::U8, 1));
/// let block = Block::read_le_args(&mut std::io::Cursor::new([7, 8]), args)?;
/// let mut column = ReplayedColumn::new(DType::U8, 1);
/// column.update(1, block, &Limits::default())?;
/// let table = ReplayedColumn::table("particles", vec![("kind".into(), column)])?.load()?;
/// assert_eq!(table.columns()[0].as_slice(), Some(&[0_u8, 7, 8][..]));
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ReplayedColumn {
    info: ColumnInfo,
    rows: usize,
    /// What the blocks before `blocks` came to. It may be shorter or longer than the column.
    base: Arc<Values>,
    /// Each with its first row, oldest first.
    blocks: Arc<Vec<(usize, Block)>>,
    cost: u64,
    /// The blocks from this index on follow each other from row 0, and fill so many rows.
    run: Option<(usize, usize)>,
}

impl ReplayedColumn {
    /// A column of no rows.
    pub fn new(dtype: crate::DType, width: usize) -> Self {
        let info = ColumnInfo::new("", dtype, width);
        let base = Arc::new(Values::empty(dtype));
        Self { info, rows: 0, base, blocks: Arc::default(), cost: 0, run: None }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.rows == 0
    }

    /// Keeps only the first `rows`.
    pub fn truncate(&mut self, rows: usize) {
        self.rows = self.rows.min(rows);
    }

    /// Overwrites the rows from `first` on, and grows if need be. The block has one column, of this type and width.
    pub fn update(&mut self, first: u64, block: Block, limits: &Limits) -> Result<()> {
        let shapes = block.layout().columns().map(|info| (info.dtype, info.width));
        if !shapes.eq([(self.info.dtype, self.info.width)]) {
            return Err(Error::usage(format_args!("the block is no column of {}", self.info.type_name())));
        }
        let end = first.saturating_add(block.len() as u64);
        limits.check_frame_bytes(end.saturating_mul(self.info.row_bytes() as u64))?;
        let first = usize::try_from(first)?;
        let end = usize::try_from(end)?;
        self.rows = self.rows.max(end);
        self.run = match self.run {
            _ if first == 0 => Some((self.blocks.len(), end)),
            Some((start, filled)) if filled == first => Some((start, end)),
            _ => None,
        };
        self.cost += cost(&block);
        Arc::make_mut(&mut self.blocks).push((first, block));
        // A run that fills the column hides all that came before it.
        if let Some((start, filled)) = self.run
            && filled == self.rows
        {
            for (_, hidden) in Arc::make_mut(&mut self.blocks).drain(..start) {
                self.cost -= cost(&hidden);
            }
            self.base = Arc::new(Values::empty(self.info.dtype));
            self.run = Some((0, filled));
        }
        if self.cost > FREE_COST + 2 * self.rows as u64 * self.info.row_bytes() as u64 {
            let mut base = Buffers::default().take(self.info.dtype, self.rows * self.info.width)?;
            self.fill(0..self.rows, base.as_bytes_mut())?;
            self.base = Arc::new(base);
            self.blocks = Arc::default();
            self.cost = 0;
            self.run = None;
        }
        Ok(())
    }

    /// A table of these named columns, which have to be equally long.
    pub fn table(name: impl Into<String>, columns: Vec<(String, Self)>) -> Result<StoredTable> {
        let rows = columns.first().map_or(0, |(_, column)| column.rows);
        let named = |(name, mut column): (String, Self)| {
            if column.rows != rows {
                let message = format!("{} rows, but the table has {rows}", column.rows);
                return Err(Error::invalid(message).in_field(name));
            }
            column.info.name = name;
            Ok(column)
        };
        let columns: Vec<Self> = columns.into_iter().map(named).collect::<Result<_>>()?;
        let info = TableInfo::new(name, rows, columns.iter().map(|column| column.info.clone()).collect());
        StoredTable::new(info, Replay(columns))
    }

    /// The last update, if it alone has set these rows.
    fn stretch(&self, rows: &Range<usize>) -> Option<Stretch<'_>> {
        let (first, block) = self.blocks.last().filter(|(first, block)| rows.end <= first + block.len())?;
        block.stretch(rows.start.checked_sub(*first)?)
    }

    fn fill(&self, rows: Range<usize>, room: &mut [u8]) -> Result<()> {
        let size = self.info.row_bytes();
        if self.run != Some((0, self.rows)) {
            let base = self.base.as_bytes().get(rows.start * size..).unwrap_or_default();
            let (known, unset) = room.split_at_mut(base.len().min(room.len()));
            known.copy_from_slice(&base[..known.len()]);
            unset.fill(0);
        }
        for (first, block) in self.blocks.iter() {
            let shared = rows.start.max(*first)..rows.end.min(first + block.len());
            if !shared.is_empty() {
                let room = &mut room[(shared.start - rows.start) * size..][..shared.len() * size];
                block.load_into(shared.start - first..shared.end - first, vec![(0, room)])?;
            }
        }
        Ok(())
    }
}

fn cost(block: &Block) -> u64 {
    BLOCK_COST + block.layout().size_of(block.len())
}

struct Replay(Vec<ReplayedColumn>);

impl TableSource for Replay {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let columns = || columns.iter().map(|&index| &self.0[index]);
        let stretches = columns().map(|column| (&column.info, column.stretch(&rows)));
        if let Some(loaded) = direct::load(stretches, rows.len(), buffers) {
            return Ok(loaded);
        }
        let load = |(column, mut values): (&ReplayedColumn, Values)| {
            column.fill(rows.clone(), values.as_bytes_mut())?;
            Column::from_values(&column.info.name, column.info.width, values)
        };
        let rooms: Vec<_> =
            columns().zip(buffers.take_all(columns().map(|column| &column.info), rows.len())?).collect();
        if rows.len() >= ROWS_WORTH_THREADS {
            rooms.into_par_iter().with_max_len(1).map(load).collect()
        } else {
            rooms.into_iter().map(load).collect()
        }
    }

    fn blocks(&self) -> Vec<BlockInfo> {
        let blocks = self.0.iter().flat_map(|column| column.blocks.iter());
        blocks.filter_map(|(first, block)| block.info(*first..first + block.len())).collect()
    }
}
