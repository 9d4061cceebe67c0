//! A `.pvtp` or `.pvtu`: one frame whose pieces are files.

use std::collections::HashSet;

use codec_runtime::Result;
use codec_runtime::format::Input;

use super::array::kind_without_numbers;
use super::binary::check_last_array;
use super::document::{Document, read_document};
use super::fields::Fields;
use super::members::{Members, declare};
use super::piece::roles_of;
use super::points::Points;
use super::{fields, grid};
use crate::vtk::vocabulary::FileType;

/// The points of a file that holds them itself, or names its pieces.
pub fn read_file(input: &Input) -> Result<Points> {
    read_document(input, |document| match document.file_type {
        FileType::ParallelPolyData | FileType::ParallelUnstructuredGrid => read(document),
        _ => grid::read(document),
    })
}

fn read(document: &Document) -> Result<Points> {
    let body = document.body;
    // A process that had nothing to write leaves a piece without a source.
    let names: Vec<_> = body.children_named("Piece").filter_map(|piece| piece.attribute("Source")).collect();
    declare(document.input, names.iter().map(AsRef::as_ref));
    let mut members = Members::default();
    let mut pieces = Vec::new();
    for name in &names {
        // A piece may not name others, so that a few small files cannot stand for countless ones.
        pieces.push(members.read(document.input, name, grid::read_file)?);
    }
    let mut points = Points::join(pieces)?;
    let Fields { time, known, omitted } = fields::read(document)?;
    points.time = time.or(points.time);
    points.omitted.extend(omitted);
    points.take_fields(known);
    points.roles.extend(roles_of(body, "PPointData"));

    let present: HashSet<&str> = points.columns.iter().map(|column| column.name.as_str()).collect();
    let declared = body.inside("PPointData").filter(|array| kind_without_numbers(array).is_none());
    for name in declared.filter_map(|array| array.attribute("Name")) {
        if points.rows > 0 && !present.contains(&*name) {
            document.input.warn(format_args!("the array `{name}` is declared, but not every piece has it"));
        }
    }
    if present.contains("vtkGhostType") {
        document.input.warn("ghost points are read like any other; the column `vtkGhostType` marks them");
    }
    check_last_array(document)?;
    Ok(points)
}
