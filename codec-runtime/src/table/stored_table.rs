//! A table whose values are still in the file.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::{Binding, derive};
use crate::process::{beside, with_threads};
use crate::{Buffers, Column, ColumnInfo, Error, ErrorKind, Limits, Result, RowLayout, Table, TableInfo};

/// A batch is large enough for threads, and two are small enough for the last-level cache.
const BATCH_BYTES: usize = 4 << 20;

/// Up to this many columns, comparing a name with each is faster than hashing.
const FEW_COLUMNS: usize = 16;

/// Where a block lies, for a map of the file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BlockInfo {
    /// The file that holds it.
    pub path: PathBuf,
    /// Its bytes in that file.
    pub bytes: Range<u64>,
    /// The rows of the table that it fills.
    pub rows: Range<usize>,
    /// The layout of one row.
    pub layout: RowLayout,
    /// `zlib`, `zstd`, `run-length` or `with lists`, unless the rows are plain.
    pub coding: Option<&'static str>,
}

/// Loads the values of a [`StoredTable`]. A [`BlockTable`](crate::format::BlockTable) does it for binary formats.
pub trait TableSource: Send + Sync + 'static {
    /// These rows of these columns, in the order asked for. Both exist, and no column is asked for twice.
    ///
    /// The table adds the component names of its skeleton, and its labels to a column that brings none.
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>>;

    /// Whether some rows cost less than all. If not, batches are cut from one load.
    fn loads_in_parts(&self) -> bool {
        true
    }

    /// Whether this column lies in a file just as in memory, so that even a few rows are cheap to load.
    #[doc(hidden)]
    fn is_contiguous(&self, _column: usize) -> bool {
        false
    }

    /// Whether opening the file has read and checked every value already, so that a load can find no further fault.
    fn is_checked(&self) -> bool {
        false
    }

    /// Where the values lie, for a map of the file.
    fn blocks(&self) -> Vec<BlockInfo> {
        Vec::new()
    }
}

/// A table whose names, types and length are known, and whose values are loaded on request. Clones share it.
///
/// ```
/// use codec_runtime::format::StoredTable;
/// use codec_runtime::{Column, Table};
///
/// let table = StoredTable::from(Table::new("particles", vec![Column::new("id", vec![7_u32, 8])])?);
/// let mut rows = 0;
/// table.for_each_batch(|_first_row, batch| Ok(rows += batch.len()))?;
/// assert_eq!(rows, table.len());
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone)]
pub struct StoredTable {
    info: Arc<TableInfo>,
    /// The index of each name. Clones share it, so asking for every column in turn takes linear time.
    places: Arc<OnceLock<HashMap<String, usize>>>,
    content: Backing,
    path: PathBuf,
    limits: Limits,
}

#[derive(Clone)]
enum Backing {
    Memory(Arc<[Column]>),
    Source(Arc<dyn TableSource>),
}

impl StoredTable {
    /// A table that `source` loads. Two columns of one name are an error.
    pub fn new(info: TableInfo, source: impl TableSource) -> Result<Self> {
        info.check_names()?;
        info.columns.iter().try_for_each(ColumnInfo::check)?;
        Ok(Self {
            info: Arc::new(info),
            places: Arc::default(),
            content: Backing::Source(Arc::new(source)),
            path: PathBuf::new(),
            limits: Limits::default(),
        })
    }

    /// Like [`new`](Self::new), from the same file as this one.
    pub(crate) fn derive(&self, info: TableInfo, source: impl TableSource) -> Result<Self> {
        Ok(Self { path: self.path.clone(), limits: self.limits, ..Self::new(info, source)? })
    }

    /// Columns in memory that come from the same file as this table.
    pub(crate) fn holding(&self, table: Table) -> Self {
        Self { path: self.path.clone(), limits: self.limits, ..table.into() }
    }

    /// Ties it to the file that errors name, and to the limits of its dataset.
    pub(crate) fn adopt(&mut self, path: &Path, limits: &Limits) -> Result<()> {
        path.clone_into(&mut self.path);
        self.limits = *limits;
        // A column that is split becomes as many columns as it is wide.
        let widest = self.info.columns.iter().map(|column| column.width).max().unwrap_or(0);
        limits.check_columns(self.info.columns.len().max(widest) as u64)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The name, the length and the columns.
    pub fn info(&self) -> &TableInfo {
        &self.info
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.info.name
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.info.rows
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.info.rows == 0
    }

    /// The same columns under another table name.
    #[must_use]
    pub fn renamed(mut self, name: impl Into<String>) -> Self {
        Arc::make_mut(&mut self.info).name = name.into();
        self
    }

    /// Gives columns the component names or the labels of `infos`, which have their names, types and widths.
    ///
    /// ```
    /// use codec_runtime::format::StoredTable;
    /// use codec_runtime::{Column, ColumnInfo, Table};
    ///
    /// let table = StoredTable::from(Table::new("particles", vec![Column::new("kind", vec![1_u32])])?);
    /// let table = table.with_column_info([ColumnInfo::labelled("kind").with_labels(["sand", "clay"])])?;
    /// assert!(table.load()?.columns()[0].texts().unwrap().eq(["clay"]));
    /// # Ok::<(), codec_runtime::Error>(())
    /// ```
    pub fn with_column_info(mut self, infos: impl IntoIterator<Item = ColumnInfo>) -> Result<Self> {
        let infos: Vec<ColumnInfo> = infos.into_iter().collect();
        for (index, info) in self.indices_of(infos.iter())?.into_iter().zip(infos) {
            info.check()?;
            if let Backing::Memory(columns) = &mut self.content {
                let described = columns[index].clone().described_by(&info, 0)?;
                Arc::make_mut(columns)[index] = described;
            }
            Arc::make_mut(&mut self.info).columns[index] = info;
        }
        Ok(self)
    }

    /// Lets `describe` say what each column means. It leaves the names, types and widths as they are.
    pub(crate) fn describe_columns(&mut self, describe: impl FnMut(&mut ColumnInfo)) -> Result<()> {
        let infos = &mut Arc::make_mut(&mut self.info).columns;
        infos.iter_mut().for_each(describe);
        if let Backing::Memory(columns) = &mut self.content {
            let described = columns.iter().zip(infos).map(|(column, info)| column.clone().described_by(info, 0));
            *columns = described.collect::<Result<_>>()?;
        }
        Ok(())
    }

    /// Only the columns of these indices. Nothing is read.
    pub fn only(&self, columns: &[usize]) -> Result<Self> {
        let all = &self.info.columns;
        match columns.iter().find(|&&index| index >= all.len()) {
            Some(index) => Err(Error::usage(format_args!("column {index} does not exist"))),
            None => {
                derive(self, 0..self.len(), columns.iter().map(|&index| Binding::whole(all, index)).collect(), None)
            }
        }
    }

    /// Where its values lie.
    pub fn blocks(&self) -> Vec<BlockInfo> {
        match &self.content {
            Backing::Memory(_) => Vec::new(),
            Backing::Source(source) => source.blocks(),
        }
    }

    /// Loads everything. Columns that are in memory already are shared, not copied.
    pub fn load(&self) -> Result<Table> {
        self.load_with(&mut Buffers::default())
    }

    pub(crate) fn load_with(&self, buffers: &mut Buffers) -> Result<Table> {
        self.load_part(0..self.len(), &self.all_columns(), buffers)
    }

    /// Loads these rows of these columns, given by their indices, into `buffers` as far as they have room.
    pub fn load_part(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Table> {
        self.load_columns(rows.clone(), columns, buffers)
            .and_then(|columns| Table::with_rows(self.name(), rows.len(), columns))
            .map_err(|error| error.in_file(&self.path))
    }

    /// Copies these rows of some columns, each given by its index and its room.
    pub(crate) fn load_into(&self, rows: Range<usize>, rooms: Vec<(usize, &mut [u8])>) -> Result<()> {
        let wanted: Vec<usize> = rooms.iter().map(|(index, _)| *index).collect();
        let loaded = self.load_part(rows, &wanted, &mut Buffers::default())?;
        for ((_, room), column) in rooms.into_iter().zip(loaded.columns()) {
            room.copy_from_slice(column.values().as_bytes());
        }
        Ok(())
    }

    fn load_columns(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        self.check_rows(&rows)?;
        let mut sorted = columns.to_vec();
        sorted.sort_unstable();
        let repeated = sorted.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| &pair[0]);
        if let Some(index) = repeated.or(sorted.last().filter(|&&index| index >= self.info.columns.len())) {
            return Err(Error::usage(format_args!("column {index} does not exist, or is asked for twice")));
        }
        let source = match &self.content {
            Backing::Memory(all) => {
                return columns.iter().map(|&index| all[index].slice(rows.clone(), buffers)).collect();
            }
            Backing::Source(source) => source,
        };
        self.limits.check_frame_bytes((self.row_bytes(columns) as u64).saturating_mul(rows.len() as u64))?;
        let loaded = with_threads(|| source.load(rows.clone(), columns, buffers))?;
        if !loaded.iter().map(Column::info).eq(columns.iter().map(|&index| &self.info.columns[index])) {
            return Err(Error::invalid("the columns that were loaded are not those that the skeleton describes"));
        }
        let describe = |(column, &index): (Column, &usize)| column.described_by(&self.info.columns[index], rows.start);
        loaded.into_iter().zip(columns).map(describe).collect()
    }

    /// Hands all rows to `visit`, a few megabytes at a time, with the number of each batch's first row.
    ///
    /// While `visit` works on one batch, the next is loaded on other threads.
    pub fn for_each_batch(&self, visit: impl FnMut(usize, &Table) -> Result<()>) -> Result<()> {
        self.visit_batches(0..self.len(), &self.all_columns(), visit)
    }

    pub(crate) fn visit_batches(
        &self,
        rows: Range<usize>,
        columns: &[usize],
        mut visit: impl FnMut(usize, &Table) -> Result<()>,
    ) -> Result<()> {
        if !self.loads_in_parts() {
            let whole = Self::from(self.load_part(rows.clone(), columns, &mut Buffers::default())?);
            let visit: &mut dyn FnMut(usize, &Table) -> Result<()> =
                &mut |first, batch| visit(rows.start + first, batch);
            return whole.visit_parts(0..whole.len(), &whole.all_columns(), visit);
        }
        self.visit_parts(rows, columns, &mut visit)
    }

    fn visit_parts(
        &self,
        rows: Range<usize>,
        columns: &[usize],
        visit: &mut dyn FnMut(usize, &Table) -> Result<()>,
    ) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        let batch_bytes = BATCH_BYTES.min(self.limits.frame_bytes.try_into().unwrap_or(usize::MAX));
        let step = batch_bytes.checked_div(self.row_bytes(columns)).unwrap_or(usize::MAX).max(1);
        let load = |first: usize, buffers: &mut Buffers| {
            self.load_part(first..rows.end.min(first.saturating_add(step)), columns, buffers)
        };
        let mut buffers = Buffers::default();
        let mut first = rows.start;
        let mut batch = load(first, &mut buffers)?;
        while rows.end - first > step {
            let mut visited = Ok(());
            let mut next = Ok(Table::default());
            beside(&mut || visited = visit(first, &batch), &mut || next = load(first + step, &mut buffers));
            visited?;
            for column in std::mem::replace(&mut batch, next?).into_columns() {
                column.recycle(&mut buffers);
            }
            first += step;
        }
        visit(first, &batch)
    }

    /// Hands these rows to `visit`, as a count and the bytes of each column. What is in memory is not copied.
    pub(crate) fn for_each_slice(
        &self,
        rows: Range<usize>,
        columns: &[usize],
        mut visit: impl FnMut(usize, &[&[u8]]) -> Result<()>,
    ) -> Result<()> {
        let Backing::Memory(all) = &self.content else {
            return self.visit_batches(rows, columns, |_, batch| {
                visit(batch.len(), &batch.columns().iter().map(|column| column.values().as_bytes()).collect::<Vec<_>>())
            });
        };
        let slice = |&index: &usize| {
            let size = all[index].info().row_bytes();
            &all[index].values().as_bytes()[rows.start * size..rows.end * size]
        };
        visit(rows.len(), &columns.iter().map(slice).collect::<Vec<_>>())
    }

    /// Whether its columns are in memory, so that loading them whole costs nothing.
    pub fn is_in_memory(&self) -> bool {
        matches!(self.content, Backing::Memory(_))
    }

    /// Whether every value has been read and checked already, as when a compressed stream was decoded to count its rows.
    pub fn is_checked(&self) -> bool {
        match &self.content {
            Backing::Memory(_) => true,
            // Only a load compares the codes of labels with their list.
            Backing::Source(_) if self.info.columns.iter().any(|column| column.labels().is_some()) => false,
            Backing::Source(source) => source.is_checked(),
        }
    }

    pub(crate) fn loads_in_parts(&self) -> bool {
        match &self.content {
            Backing::Memory(_) => true,
            Backing::Source(source) => source.loads_in_parts(),
        }
    }

    pub(super) fn is_contiguous(&self, column: usize) -> bool {
        matches!(&self.content, Backing::Source(source) if source.is_contiguous(column))
    }

    pub(crate) fn all_columns(&self) -> Vec<usize> {
        (0..self.info.columns.len()).collect()
    }

    /// The index of the column of exactly this name.
    pub(crate) fn index_of(&self, name: &str) -> Option<usize> {
        if self.info.columns.len() <= FEW_COLUMNS {
            return self.info.names().position(|own| own == name);
        }
        let places = self.places.get_or_init(|| self.info.names().map(String::from).zip(0..).collect());
        places.get(name).copied()
    }

    /// The indices of the columns that have exactly these names, types and widths.
    pub(crate) fn indices_of<'a>(&self, wanted: impl Iterator<Item = &'a ColumnInfo>) -> Result<Vec<usize>> {
        let index = |info: &ColumnInfo| {
            let found = self.index_of(&info.name).filter(|&index| self.info.columns[index] == *info);
            found.ok_or_else(|| Error::new(ErrorKind::Missing, format!("table `{}` has no column {info}", self.name())))
        };
        wanted.map(index).collect()
    }

    pub(crate) fn check_rows(&self, rows: &Range<usize>) -> Result<()> {
        if rows.start > rows.end || rows.end > self.len() {
            return Err(Error::new(
                ErrorKind::Missing,
                format!("table `{}` has {} rows, not {rows:?}", self.name(), self.len()),
            ));
        }
        Ok(())
    }

    fn row_bytes(&self, columns: &[usize]) -> usize {
        columns.iter().map(|&index| self.info.columns[index].row_bytes()).fold(0, usize::saturating_add)
    }
}

impl From<Table> for StoredTable {
    fn from(table: Table) -> Self {
        let info = Arc::new(table.info());
        Self {
            info,
            places: Arc::default(),
            content: Backing::Memory(table.into_columns().into()),
            path: PathBuf::new(),
            limits: Limits::default(),
        }
    }
}

impl fmt::Debug for StoredTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("StoredTable").field(&self.info).finish()
    }
}
