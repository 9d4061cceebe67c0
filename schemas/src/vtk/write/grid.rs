//! A frame as the elements of a `.vtp` or `.vtu`.

use std::ops::Range;

use codec_runtime::Result;
use codec_runtime::format::{Output, Sink, StoredFrame, StoredTable};

use super::appended::is_read_once;
use super::array::OutgoingArray;
use super::node::{Node, write_file};
use super::points::{VERTEX, active_arrays, loaded_if_small, report_lost_role};
use crate::vtk::vocabulary::{FILE_TYPES, FileType, ROLES, TIME_ARRAYS, word_for};
use crate::vtk::xml::quoted;
use crate::vtk::{Encoding, WriteOptions, fields};

/// Writes a frame as one file.
pub fn write(
    frame: &StoredFrame,
    file_type: FileType,
    options: &WriteOptions,
    output: &Output,
    sink: &mut Sink,
) -> Result<()> {
    let table = frame.default_table()?;
    let table = if is_read_once(table, options, sink) { table.clone() } else { loaded_if_small(table)? };
    write_file(&body(frame, &table, file_type, options, output)?, file_type, options, sink)
}

/// The element inside `VTKFile`, for a frame that has been fitted: its one table has the position first.
fn body(
    frame: &StoredFrame,
    table: &StoredTable,
    file_type: FileType,
    options: &WriteOptions,
    output: &Output,
) -> Result<Node> {
    let roles = role_attributes(frame, table, options, output)?;
    let mut children = Vec::new();
    let mut field_data = Vec::new();
    if let Some(time) = frame.time {
        let mut array = OutgoingArray::computed(TIME_ARRAYS[0], 1, move |_| time)?;
        array.attributes.push_str(" NumberOfTuples=\"1\"");
        field_data.push(Node::Array(array));
    }
    for array in fields::arrays_of(frame, table)? {
        field_data.push(Node::field(array, output)?);
    }
    if !field_data.is_empty() {
        children.push(Node::Element { name: "FieldData", attributes: String::new(), children: field_data });
    }
    let count = usize::from(options.pieces).min(table.len().max(1));
    // The first pieces take one row more, until the remainder is used up.
    let start_of = |index: usize| index * (table.len() / count) + index.min(table.len() % count);
    for index in 0..count {
        children.push(piece(table, start_of(index)..start_of(index + 1), &roles, file_type, options)?);
    }
    Ok(Node::Element { name: word_for(FILE_TYPES, file_type), attributes: String::new(), children })
}

fn piece(
    table: &StoredTable,
    rows: Range<usize>,
    roles: &str,
    file_type: FileType,
    options: &WriteOptions,
) -> Result<Node> {
    let columns = table.info().columns.iter().enumerate().skip(1);
    let point_data = columns.map(|(column, info)| OutgoingArray::new(&info.name, table, column, rows.clone()));
    let mut children = vec![
        Node::section("PointData", roles, point_data.collect::<Result<_>>()?),
        Node::section("Points", "", vec![OutgoingArray::new("Points", table, 0, rows.clone())?]),
    ];
    let cells = if options.cells.unwrap_or(options.encoding != Encoding::Ascii) { rows.len() } else { 0 };
    let mut attributes = format!(" NumberOfPoints=\"{}\"", rows.len());
    if file_type == FileType::PolyData {
        attributes +=
            &format!(" NumberOfVerts=\"{cells}\" NumberOfLines=\"0\" NumberOfStrips=\"0\" NumberOfPolys=\"0\"");
        if cells > 0 {
            children.push(Node::section("Verts", "", vertices(cells)?));
        }
    } else {
        attributes += &format!(" NumberOfCells=\"{cells}\"");
        let mut arrays = vertices(cells)?;
        arrays.push(OutgoingArray::computed("types", cells, |_| VERTEX)?);
        children.push(Node::section("Cells", "", arrays));
    }
    Ok(Node::Element { name: "Piece", attributes, children })
}

/// Cell `i` is point `i`, and ends at `i + 1`.
fn vertices(count: usize) -> Result<Vec<OutgoingArray>> {
    let counting = |(name, first): (&str, usize)| match i32::try_from(count) {
        Ok(_) => OutgoingArray::computed(name, count, move |index| (first + index) as i32),
        Err(_) => OutgoingArray::computed(name, count, move |index| (first + index) as i64),
    };
    [("connectivity", 0), ("offsets", 1)].into_iter().map(counting).collect()
}

/// The attributes of `PointData` that name the active arrays.
fn role_attributes(
    frame: &StoredFrame,
    table: &StoredTable,
    options: &WriteOptions,
    output: &Output,
) -> Result<String> {
    let names = || table.info().columns.iter().skip(1).map(|column| column.name.as_str());
    let roles = active_arrays(frame, table, options.scalars.as_deref())?;
    let mut attributes = String::new();
    for (role, name) in &roles {
        let exists = names().any(|known| known == name);
        if exists && ROLES.contains(&role.as_str()) {
            attributes += &format!(" {role}={}", quoted(name)?);
        } else if exists || options.split_vectors {
            // Otherwise the column was not selected, and its role rightly goes with it.
            report_lost_role(role, name, output)?;
        }
    }
    Ok(attributes)
}
