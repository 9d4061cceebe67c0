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
    let mut time_offset = None;
    for name in TIME_ARRAYS {
        let Some(array) = arrays().find(|array| name_of(array) == name) else { continue };
        time = time_in(document, array, name).map_err(document.tree.locate(array))?;
        if time.is_some() {
            time_offset = Some(array.offset);
            break;
        }
    }
    let others = arrays().filter(|array| Some(array.offset) != time_offset);
    let omitted = others.map(|array| format!("the field array `{}`", name_of(array))).collect();
    Ok((time, omitted))
}

/// The number in an array that has exactly one.
fn time_in(document: &Document, array: &Element, name: &str) -> Result<Option<f64>> {
    if kind_without_numbers(array).is_some() {
        return Ok(None);
    }
    let info = column_of(array, name)?;
    let tuples = match array.number("NumberOfTuples")? {
        Some(stated) => stated,
        None => stored_count(document, array)?,
    };
    if tuples != 1 || info.width != 1 {
        return Ok(None);
    }
    Array::open(document, array, info, 1)?.first().map(Some)
}
