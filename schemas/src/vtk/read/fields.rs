//! `FieldData`: the time, and what else belongs to a whole file.

use codec_runtime::Result;

use super::array::{Array, column_of, kind_without_numbers, stored_count};
use super::document::Document;
use crate::vtk::vocabulary::TIME_ARRAYS;
use crate::vtk::xml::Element;

/// The time, and the field arrays that are left out.
pub fn read(document: &Document) -> Result<(Option<f64>, Vec<String>)> {
    // A `.vtm` has its field data beside the body.
    let arrays = || document.body.inside("FieldData").chain(document.tree.root.inside("FieldData"));
    let name_of = |array: &Element| array.attribute("Name").unwrap_or_default().into_owned();
    let mut time = None;
    for name in TIME_ARRAYS {
        if let (None, Some(array)) = (time, arrays().find(|array| name_of(array) == name)) {
            time = time_in(document, array, name)?.map(|time| (time, array.offset));
        }
    }
    let others = arrays().filter(|array| time.is_none_or(|(_, offset)| offset != array.offset));
    let omitted = others.map(|array| format!("the field array `{}`", name_of(array))).collect();
    Ok((time.map(|(time, _)| time), omitted))
}

/// The number in an array that has exactly one.
fn time_in(document: &Document, array: &Element, name: &str) -> Result<Option<f64>> {
    let read = || {
        if kind_without_numbers(array).is_some() {
            return Ok(None);
        }
        let info = column_of(array, name)?;
        let tuples = array.number("NumberOfTuples")?.map_or_else(|| stored_count(document, array), Ok)?;
        (tuples == 1 && info.width == 1).then(|| Array::open(document, array, info, 1)?.first()).transpose()
    };
    read().map_err(document.tree.locate(array))
}
