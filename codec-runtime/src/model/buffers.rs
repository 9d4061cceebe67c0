//! Room for columns, new or used before.

use rayon::prelude::*;

use super::{ColumnInfo, DType, Table, Values};
use crate::memory::refit;
use crate::process::with_threads;
use crate::{Result, with_values};

/// The allocator clears what it recycles, and from this size on that is worth all cores.
const BYTES_WORTH_THREADS: usize = 4 << 20;

/// Column memory that waits to be used again. New pages cost more than decoding does.
#[derive(Debug, Default)]
pub struct Buffers {
    spare: Vec<Values>,
}

impl Buffers {
    /// Room for `len` numbers, reused or newly allocated. Their values are unspecified: overwrite them all.
    pub fn take(&mut self, dtype: DType, len: usize) -> Result<Values> {
        fitted((self.tightest(dtype, len), len))
    }

    /// Room for `rows` of each of these columns.
    pub fn take_all<'a>(
        &mut self,
        columns: impl IntoIterator<Item = &'a ColumnInfo>,
        rows: usize,
    ) -> Result<Vec<Values>> {
        let sized = |info: &ColumnInfo| (info.dtype, rows.saturating_mul(info.width));
        let rooms: Vec<_> =
            columns.into_iter().map(sized).map(|(dtype, len)| (self.tightest(dtype, len), len)).collect();
        let new = rooms.iter().filter(|(spare, len)| spare.capacity() < *len);
        let bytes = new.map(|(spare, len)| len.saturating_mul(spare.dtype().size())).fold(0, usize::saturating_add);
        if bytes >= BYTES_WORTH_THREADS {
            with_threads(|| rooms.into_par_iter().with_max_len(1).map(fitted).collect())
        } else {
            rooms.into_iter().map(fitted).collect()
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.spare.is_empty()
    }

    /// Takes the smallest spare that has room for `len`, or else the largest.
    fn tightest(&mut self, dtype: DType, len: usize) -> Values {
        let candidates = self.spare.iter().enumerate().filter(|(_, spare)| spare.dtype() == dtype);
        match candidates.min_by_key(|(_, spare)| (spare.capacity() < len, spare.capacity().abs_diff(len))) {
            Some((index, _)) => self.spare.remove(index),
            None => Values::empty(dtype),
        }
    }

    /// Keeps the memory of these values for a later [`take`](Self::take).
    pub fn put(&mut self, values: Values) {
        // Bounds the search in `take`, and what a source that never takes can pile up.
        const MOST: usize = 256;
        if values.capacity() > 0 && self.spare.len() < MOST {
            self.spare.push(values);
        }
    }

    /// Holds the memory of these tables' columns, as far as nothing else shares it.
    pub(crate) fn from_tables(tables: Vec<Table>) -> Self {
        let mut buffers = Self::default();
        for column in tables.into_iter().flat_map(Table::into_columns) {
            column.recycle(&mut buffers);
        }
        buffers
    }
}

fn fitted((mut values, len): (Values, usize)) -> Result<Values> {
    with_values!(&mut values, numbers => refit(numbers, len))?;
    Ok(values)
}
