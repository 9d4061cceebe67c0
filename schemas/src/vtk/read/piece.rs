//! One `Piece`: its arrays as columns, and a list of what no column can hold.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use codec_runtime::format::{BlockTable, Buffers, TableSource};
use codec_runtime::{Column, ColumnInfo, Error, Result, Values};
use rayon::prelude::*;

use super::array::{Array, column_of, is_array, kind_without_numbers, stored_count, with_component_names};
use super::document::Document;
use super::points::Points;
use super::sources::SideBySide;
use super::strings::Strings;
use crate::vtk::vocabulary::{POSITION, ROLES, Roles, TABLE};
use crate::vtk::xml::Element;

const SECTIONS: [&str; 8] = ["Points", "PointData", "CellData", "Verts", "Lines", "Strips", "Polys", "Cells"];

/// Where the values of a column are.
enum PieceArray<'a> {
    Numbers(&'a Element),
    /// `None` in a piece without points.
    Strings(Option<Box<Strings>>),
}

pub fn read(document: &Document, piece: &Element) -> Result<Points> {
    let rows = piece.number::<u64>("NumberOfPoints")?.ok_or_else(|| piece.lacks("NumberOfPoints"))?;
    let mut points = Points { rows: rows.try_into()?, ..Points::none() };
    let mut arrays = Vec::new();
    match piece.inside("Points").find(|element| is_array(element)) {
        Some(element) => {
            points.columns = vec![position_of(document, element, rows)?];
            arrays.push(PieceArray::Numbers(element));
        }
        None if rows == 0 => {}
        None => return Err(piece.lacks("Points array")),
    }
    add_point_data(document, piece, &mut points, &mut arrays)?;
    points.roles = roles_of(piece, "PointData");
    points.rename_array_named_position(document.input);
    points.omitted.extend(omitted_cells(document, piece, rows)?);
    let is_body = std::ptr::eq(piece, document.body);
    let is_known = |child: &Element| SECTIONS.iter().any(|name| child.is(name)) || (is_body && child.is("FieldData"));
    let unknown = piece.children.iter().filter(|child| !is_known(child));
    points.omitted.extend(unknown.map(|child| format!("the element `{}`", child.name())));
    if rows > 0 {
        points.source = source_of(document, arrays, &points)?;
    }
    Ok(points)
}

fn position_of(document: &Document, element: &Element, rows: u64) -> Result<ColumnInfo> {
    let locate = |error: Error| document.tree.locate(element)(error).in_field(POSITION);
    let info = column_of(element, POSITION).map_err(locate)?;
    if info.width != 3 && rows > 0 {
        return Err(locate(Error::invalid(format_args!("points need 3 components, and these have {}", info.width))));
    }
    with_component_names(ColumnInfo::new(POSITION, info.dtype, 3), element, document.input.limits())
}

/// Adds a column, and where it is stored, for each array that can be one.
fn add_point_data<'a>(
    document: &Document,
    piece: &'a Element,
    points: &mut Points,
    arrays: &mut Vec<PieceArray<'a>>,
) -> Result<()> {
    let limits = document.input.limits();
    let mut names = HashSet::new();
    let mut named_components = 0;
    for element in piece.inside("PointData") {
        if !is_array(element) {
            points.omitted.push(format!("the element `{}`", element.name()));
            continue;
        }
        let locate = document.tree.locate(element);
        let name = element.attribute("Name").ok_or_else(|| locate(element.lacks("Name")))?;
        let (column, stored) = match kind_without_numbers(element) {
            _ if names.contains(&name) => {
                points.omitted.push(format!("a second array named `{name}`"));
                continue;
            }
            None => {
                let in_array = |error| locate(error).in_field(&name);
                let column = column_of(element, &name).map_err(in_array)?;
                let column = with_component_names(column, element, limits).map_err(in_array)?;
                (column, PieceArray::Numbers(element))
            }
            Some("string") if points.rows == 0 => (ColumnInfo::labelled(&*name), PieceArray::Strings(None)),
            Some("string") => match Strings::open(document, element, &name, points.rows) {
                Ok(strings) => (ColumnInfo::labelled(&*name), PieceArray::Strings(Some(Box::new(strings)))),
                Err(error) => {
                    points.omitted.push(format!("the string array `{name}`: {}", error.message()));
                    continue;
                }
            },
            Some(kind) => {
                points.omitted.push(format!("the {kind} array `{name}`"));
                continue;
            }
        };
        // One short attribute can make a wide array hold a name for each of its components.
        named_components += column.component_names().map_or(0, <[String]>::len);
        limits.check_header_bytes((named_components * size_of::<String>()) as u64)?;
        points.columns.push(column);
        limits.check_columns(points.columns.len() as u64)?;
        points.omit_keys(element.children_named("InformationKey").filter_map(|key| key.word("name")), &name);
        arrays.push(stored);
        names.insert(name);
    }
    Ok(())
}

/// The active arrays that the sections of this name state.
pub fn roles_of(parent: &Element, section: &str) -> Roles {
    let mut roles = Roles::new();
    for role in ROLES {
        if let Some(array) = parent.children_named(section).find_map(|data| data.attribute(role)) {
            roles.insert(role.into(), array.into());
        }
    }
    roles
}

/// Cells are left out. One vertex for each point is not worth a word: it is what a writer adds again.
fn omitted_cells(document: &Document, piece: &Element, rows: u64) -> Result<Vec<String>> {
    let count = |key: &str| Ok::<u64, Error>(piece.number(key)?.unwrap_or(0));
    let mut omitted = Vec::new();
    for (key, cells) in [("NumberOfLines", "lines"), ("NumberOfStrips", "strips"), ("NumberOfPolys", "polygons")] {
        if count(key)? > 0 {
            omitted.push(format!("the cells ({cells})"));
        }
    }
    let has_one_point_each = |section: &'static str, cells: u64| {
        let connectivity = piece.inside(section).find(|array| array.word("Name").as_deref() == Some("connectivity"));
        cells == rows
            && connectivity.is_some_and(|array| stored_count(document, array).is_ok_and(|count| count == rows))
    };
    let kinds = [
        ("NumberOfVerts", "Verts", "the cells (vertices that are not one for each point)"),
        ("NumberOfCells", "Cells", "the cells"),
    ];
    for (key, section, what) in kinds {
        let cells = count(key)?;
        if cells > 0 && !has_one_point_each(section, cells) {
            omitted.push(what.into());
        }
    }
    let name = |array: &Element| format!("the cell array `{}`", array.attribute("Name").unwrap_or_default());
    omitted.extend(piece.inside("CellData").map(name));
    Ok(omitted)
}

fn source_of(document: &Document, arrays: Vec<PieceArray>, points: &Points) -> Result<Arc<dyn TableSource>> {
    let mut numbers = Vec::new();
    let mut singles = Vec::new();
    for (stored, info) in arrays.into_iter().zip(&points.columns) {
        match stored {
            PieceArray::Numbers(element) => {
                numbers.push(Array::open(document, element, info.clone(), points.rows)?);
                singles.push(None);
            }
            PieceArray::Strings(strings) => singles.push(strings.map(|strings| strings.into_source(info.name.clone()))),
        }
    }
    Ok(Arc::new(SideBySide::interleave(source_of_numbers(numbers)?, singles)))
}

fn source_of_numbers(arrays: Vec<Array>) -> Result<Arc<dyn TableSource>> {
    // The runtime's engine reads them if all lie in the file as they are.
    let blocks: Option<Vec<_>> = arrays.iter().map(Array::as_block).collect::<Result<_>>()?;
    let Some(blocks) = blocks else { return Ok(Arc::new(Encoded(arrays))) };
    let mut table = BlockTable::new(TABLE);
    for block in &blocks {
        table.push(block)?;
    }
    Ok(Arc::new(table))
}

/// Arrays that have to be decoded.
struct Encoded(Vec<Array>);

impl TableSource for Encoded {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let arrays: Vec<&Array> = columns.iter().map(|&column| &self.0[column]).collect();
        // The first error by column is taken, so that it does not depend on the threads.
        if let Some(error) = arrays.par_iter().find_map_first(|array| array.check().err()) {
            return Err(error);
        }
        let mut values = buffers.take_all(arrays.iter().map(|array| &array.info), rows.len())?;
        let read = |(array, values): (&&Array, &mut Values)| array.read(rows.start, values).err();
        if let Some(error) = arrays.par_iter().zip(&mut values).find_map_first(read) {
            return Err(error);
        }
        let column =
            |(array, values): (&Array, Values)| Column::from_values(&array.info.name, array.info.width, values);
        arrays.into_iter().zip(values).map(column).collect()
    }

    fn loads_in_parts(&self) -> bool {
        self.0.iter().all(Array::loads_in_parts)
    }
}
