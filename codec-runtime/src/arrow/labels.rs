//! Columns of labels as Arrow dictionaries, and Arrow's text as labels.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, DictionaryArray, Int32Array, StringArray, downcast_dictionary_array};
use arrow_buffer::ArrowNativeType;
use arrow_schema::DataType;

use crate::model::Codebook;
use crate::{Column, Error, Limits, Result};

/// A dictionary up to this long is taken whole, so that a categorical keeps its order and unused texts.
/// A longer one would cost more than the rows do, and again for each batch of them.
const SHORT_DICTIONARY: usize = 4096;

/// The keys are signed, since not every reader takes unsigned ones.
pub(super) fn dictionary_type() -> DataType {
    DataType::Dictionary(Box::new(DataType::Int32), Box::new(DataType::Utf8))
}

pub(super) fn is_text(data_type: &DataType) -> bool {
    let is_string =
        |data_type: &DataType| matches!(data_type, DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View);
    match data_type {
        DataType::Dictionary(_, values) => is_string(values),
        other => is_string(other),
    }
}

pub(super) fn to_dictionary(column: &Column) -> Result<ArrayRef> {
    // pandas refuses a dictionary that has a text twice, and a codebook has each once.
    let mut codebook = Codebook::new(&Limits::default());
    let codes = codebook.codes_of(column)?;
    let bytes: usize = codebook.labels().iter().map(String::len).sum();
    if i32::try_from(bytes).is_err() {
        return Err(Error::unsupported("the texts of a dictionary have to stay under 2 GiB").in_field(column.name()));
    }
    let keys = Int32Array::from(bytemuck::cast_vec::<u32, i32>(codes));
    let texts = Arc::new(StringArray::from_iter_values(codebook.labels()));
    Ok(Arc::new(DictionaryArray::try_new(keys, texts).map_err(Error::invalid)?))
}

/// The column of an array whose type [`is_text`]. A null becomes the empty text.
pub(super) fn from_text(name: &str, array: &dyn Array) -> Result<Column> {
    let mut codebook = Codebook::new(&Limits::default());
    let codes = downcast_dictionary_array!(
        array => {
            let keys = array.keys().iter().map(|key| key.map(ArrowNativeType::as_usize));
            look_up(keys, array.values(), &mut codebook)?
        },
        _ => code_each(array, &mut codebook)?
    );
    Column::new(name, codes).with_labels(codebook.labels())
}

fn code_each(strings: &dyn Array, codebook: &mut Codebook) -> Result<Vec<u32>> {
    let text_at = texts_of(strings);
    (0..strings.len()).map(|row| codebook.code(text_at(row))).collect()
}

fn look_up(
    keys: impl Iterator<Item = Option<usize>>,
    strings: &dyn Array,
    codebook: &mut Codebook,
) -> Result<Vec<u32>> {
    if strings.len() <= SHORT_DICTIONARY {
        let codes = code_each(strings, codebook)?;
        return keys.map(|key| key.map_or_else(|| codebook.code(""), |key| Ok(codes[key]))).collect();
    }
    let text_at = texts_of(strings);
    let mut code_of_key = HashMap::new();
    let code = |key: Option<usize>| {
        if let Some(&code) = code_of_key.get(&key) {
            return Ok(code);
        }
        let code = codebook.code(key.map_or("", &text_at))?;
        code_of_key.insert(key, code);
        Ok(code)
    };
    keys.map(code).collect()
}

/// Gives the text at an index, for each of Arrow's three kinds of strings.
fn texts_of<'a>(strings: &'a dyn Array) -> impl Fn(usize) -> &'a str {
    move |index| match strings.data_type() {
        _ if strings.is_null(index) => "",
        DataType::Utf8 => strings.as_string::<i32>().value(index),
        DataType::LargeUtf8 => strings.as_string::<i64>().value(index),
        _ => strings.as_string_view().value(index),
    }
}
