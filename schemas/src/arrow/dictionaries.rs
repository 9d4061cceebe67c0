//! One dictionary for each column of labels, which serves all batches of a file.
//!
//! An IPC file cannot replace a dictionary, and Polars does not read one that grows from batch to batch.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, DictionaryArray, Int32Array};
use codec_runtime::arrow::to_array;
use codec_runtime::format::{Codebook, StoredTable};
use codec_runtime::{Column, Limits, Result};

use super::common::from_arrow;

/// The codes and the texts of each column of labels, by its name.
pub(super) struct FileDictionaries(HashMap<String, (Codebook, ArrayRef)>);

impl FileDictionaries {
    /// Reads the table's columns of labels, and no others, to learn all their texts.
    pub(super) fn gather(table: &StoredTable) -> Result<Self> {
        let columns = &table.info().columns;
        let labelled: Vec<usize> = (0..columns.len()).filter(|&index| columns[index].labels().is_some()).collect();
        let mut codebooks = vec![Codebook::new(&Limits::default()); labelled.len()];
        if !labelled.is_empty() {
            table.only(&labelled)?.for_each_batch(|_, batch| {
                for (codebook, column) in codebooks.iter_mut().zip(batch.columns()) {
                    codebook.codes_of(column)?;
                }
                Ok(())
            })?;
        }
        let mut dictionaries = HashMap::new();
        for (index, codebook) in labelled.into_iter().zip(codebooks) {
            let name = &columns[index].name;
            let no_rows = Column::new(name, Vec::<u32>::new()).with_labels(codebook.labels())?;
            let texts = to_array(no_rows)?.as_any_dictionary().values().clone();
            dictionaries.insert(name.clone(), (codebook, texts));
        }
        Ok(Self(dictionaries))
    }

    /// Like [`to_array`], but labels refer to the dictionary of the whole file.
    pub(super) fn array_of(&mut self, column: Column) -> Result<ArrayRef> {
        let Some((codebook, texts)) = self.0.get_mut(column.name()) else { return to_array(column) };
        let keys = Int32Array::from_iter_values(codebook.codes_of(&column)?.into_iter().map(u32::cast_signed));
        Ok(Arc::new(DictionaryArray::try_new(keys, texts.clone()).map_err(from_arrow)?))
    }
}
