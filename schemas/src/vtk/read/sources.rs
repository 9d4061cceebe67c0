//! Arrays that are stored in different ways, as the columns of one table.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use codec_runtime::format::{BlockInfo, Buffers, StoredTable, TableSource};
use codec_runtime::{Column, Result, Table};

use crate::vtk::vocabulary::TABLE;

/// Several sources of the same rows.
pub struct SideBySide {
    sources: Vec<Arc<dyn TableSource>>,
    /// For each column, its source and its index there.
    places: Vec<(usize, usize)>,
}

impl SideBySide {
    /// Of sources that have one column each.
    pub fn of_singles(sources: Vec<Arc<dyn TableSource>>) -> Self {
        Self { places: (0..sources.len()).map(|source| (source, 0)).collect(), sources }
    }

    /// Puts the columns of `numbers` into the gaps that the sources of single columns leave.
    pub fn interleave(numbers: Arc<dyn TableSource>, singles: Vec<Option<Arc<dyn TableSource>>>) -> Self {
        let mut table = Self { sources: vec![numbers], places: Vec::new() };
        let mut gaps = 0;
        for single in singles {
            if let Some(source) = single {
                table.places.push((table.sources.len(), 0));
                table.sources.push(source);
            } else {
                table.places.push((0, gaps));
                gaps += 1;
            }
        }
        table
    }
}

impl TableSource for SideBySide {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let mut wanted = vec![Vec::new(); self.sources.len()];
        for &column in columns {
            let (source, index) = self.places[column];
            wanted[source].push(index);
        }
        let mut loaded = Vec::new();
        for (source, indices) in self.sources.iter().zip(wanted) {
            let own = if indices.is_empty() { Vec::new() } else { source.load(rows.clone(), &indices, buffers)? };
            loaded.push(own.into_iter());
        }
        Ok(columns.iter().filter_map(|&column| loaded[self.places[column].0].next()).collect())
    }

    fn loads_in_parts(&self) -> bool {
        self.sources.iter().all(|source| source.loads_in_parts())
    }

    fn blocks(&self) -> Vec<BlockInfo> {
        self.sources.iter().flat_map(|source| source.blocks()).collect()
    }
}

/// One column whose rows cannot be found without those before them. It is decoded when it is first asked for.
pub struct DecodedWhole<F> {
    decode: F,
    whole: OnceLock<Result<StoredTable>>,
}

impl<F: Fn() -> Result<Column> + Send + Sync + 'static> DecodedWhole<F> {
    pub fn source(decode: F) -> Arc<dyn TableSource> {
        Arc::new(Self { decode, whole: OnceLock::new() })
    }
}

impl<F: Fn() -> Result<Column> + Send + Sync + 'static> TableSource for DecodedWhole<F> {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        // Not `get_or_init`: a thread that waits for a parallel decoder may take up another load of this column.
        let whole = match self.whole.get() {
            Some(whole) => whole,
            None => {
                let table = (self.decode)().and_then(|column| Table::new(TABLE, vec![column]));
                self.whole.get_or_init(|| table.map(StoredTable::from))
            }
        };
        Ok(whole.clone()?.load_part(rows, columns, buffers)?.into_columns())
    }
}
