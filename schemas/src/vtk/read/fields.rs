//! `FieldData`: the time, and what else belongs to a whole file.

use codec_runtime::format::Buffers;
use codec_runtime::{Column, Result};

use super::array::{Array, column_of, kind_without_numbers, stored_count};
use super::document::Document;
use super::strings::Strings;
use crate::vtk::fields::{is_known, left_out};
use crate::vtk::vocabulary::TIME_ARRAYS;
use crate::vtk::xml::Element;

pub struct Fields {
    pub time: Option<f64>,
    /// Those that may hold the box or the texts of labels.
    pub known: Vec<Column>,
    pub omitted: Vec<String>,
}

pub fn read(document: &Document) -> Result<Fields> {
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
    let mut fields = Fields { time, known: Vec::new(), omitted: Vec::new() };
    for array in arrays().filter(|array| Some(array.offset) != time_offset) {
        let name = name_of(array);
        // The points can be read without it.
        match load_if_known(document, array, &name) {
            Ok(Some(column)) => fields.known.push(column),
            Ok(None) => fields.omitted.push(left_out(&name)),
            Err(error) => fields.omitted.push(format!("{}: {}", left_out(&name), error.message())),
        }
    }
    Ok(fields)
}

fn load_if_known(document: &Document, element: &Element, name: &str) -> Result<Option<Column>> {
    let kind = kind_without_numbers(element);
    if !is_known(name, kind == Some("string"), 0) {
        return Ok(None);
    }
    let Some(rows @ 1..) = element.number::<u32>("NumberOfTuples")? else { return Ok(None) };
    let rows = rows as usize;
    if kind == Some("string") {
        return Strings::open(document, element, name, rows)?.decode(name).map(Some);
    }
    let info = column_of(element, name)?;
    let count = rows.saturating_mul(info.width);
    if !is_known(name, false, count) {
        return Ok(None);
    }
    let array = Array::open(document, element, info, rows)?;
    array.check()?;
    let mut values = Buffers::default().take(array.info.dtype, count)?;
    array.read(0, &mut values)?;
    Column::from_values(name, array.info.width, values).map(Some)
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
