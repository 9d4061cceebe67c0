//! What a header may have to say about the values of a column.

use std::collections::BTreeMap;

use super::{Binding, StoredTable, derive};
use crate::model::{Codebook, Finder};
use crate::{DType, Error, ErrorKind, Result};

impl StoredTable {
    /// The least and the greatest finite value of each component of a column, or zeros where there is none.
    ///
    /// The column is found by the shared rule, and read a batch at a time.
    pub fn bounds(&self, column: &str) -> Result<Vec<[f64; 2]>> {
        let table = self.column_as(column, DType::F64)?;
        let mut bounds = vec![[f64::INFINITY, f64::NEG_INFINITY]; table.info().columns[0].width];
        table.for_each_slice(0..table.len(), &[0], |_, bytes| {
            for row in bytemuck::cast_slice::<u8, f64>(bytes[0]).chunks_exact(bounds.len()) {
                for ([least, greatest], &value) in bounds.iter_mut().zip(row).filter(|(_, value)| value.is_finite()) {
                    *least = least.min(value);
                    *greatest = greatest.max(value);
                }
            }
            Ok(())
        })?;
        Ok(bounds
            .into_iter()
            .map(|[least, greatest]| if least <= greatest { [least, greatest] } else { [0.0; 2] })
            .collect())
    }

    /// How often each value occurs in a column of whole numbers.
    pub fn tally(&self, column: &str) -> Result<BTreeMap<i64, u64>> {
        let table = self.column_as(column, DType::I64)?;
        let mut counts = BTreeMap::new();
        table.for_each_slice(0..table.len(), &[0], |_, bytes| {
            for run in bytemuck::cast_slice::<u8, i64>(bytes[0]).chunk_by(i64::eq) {
                *counts.entry(run[0]).or_default() += run.len() as u64;
            }
            Ok(())
        })?;
        Ok(counts)
    }

    /// Every label that the column of exactly this name has in any batch, or `None` if it is no column of labels.
    pub(crate) fn labels(&self, column: &str) -> Result<Option<Vec<String>>> {
        let Some(index) = self.index_of(column) else { return Ok(None) };
        let Some(known) = self.info().columns[index].labels() else { return Ok(None) };
        let mut codebook = Codebook::new(self.limits());
        let mut add = |labels: &[String]| labels.iter().try_for_each(|text| codebook.code(text).map(drop));
        add(known)?;
        self.visit_batches(0..self.len(), &[index], |_, batch| add(batch.columns()[0].labels().unwrap_or_default()))?;
        Ok(Some(codebook.labels().to_vec()))
    }

    fn column_as(&self, name: &str, dtype: DType) -> Result<Self> {
        let columns = &self.info().columns;
        let Some(components) = Finder::new(columns).find(&[name])? else {
            return Err(Error::new(ErrorKind::Missing, format!("table `{}` has no column `{name}`", self.name())));
        };
        let found = Binding::gathered(columns, name, components);
        let info = crate::ColumnInfo::new(name, dtype, found.info.width);
        derive(self, 0..self.len(), vec![Binding { info, ..found }], None)
    }
}
