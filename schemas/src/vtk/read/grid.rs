//! A `.vtp` or `.vtu`: its pieces and its time.

use codec_runtime::format::Input;
use codec_runtime::{Error, Result};

use super::binary::check_last_array;
use super::document::{Document, read_document};
use super::fields::Fields;
use super::points::Points;
use super::{fields, piece};
use crate::vtk::vocabulary::FileType;
use crate::vtk::xml::Element;

/// The points of a file that holds them itself.
pub fn read_file(input: &Input) -> Result<Points> {
    read_document(input, read)
}

pub fn read(document: &Document) -> Result<Points> {
    if !matches!(document.file_type, FileType::PolyData | FileType::UnstructuredGrid) {
        return Err(Error::unsupported("this is a collection of files, where a file of points is expected"));
    }
    let Document { body, tree, .. } = *document;
    if body.word("TimeValues").is_some_and(|times| times.contains(' ')) {
        return Err(tree.locate(body)(Error::unsupported("several time steps in one file (TimeValues) are not read")));
    }
    let step_time = body.number::<f64>("TimeValues").map_err(tree.locate(body))?;
    let Fields { time, known, mut omitted } = fields::read(document)?;
    let mut pieces = Vec::new();
    if is_its_own_piece(body) {
        pieces.push(piece::read(document, body).map_err(tree.locate(body))?);
    } else {
        for child in body.children.iter().filter(|child| !child.is("FieldData")) {
            if child.is("Piece") {
                pieces.push(piece::read(document, child).map_err(tree.locate(child))?);
            } else {
                omitted.push(format!("the element `{}`", child.name()));
            }
        }
    }
    let mut points = Points::join(pieces)?;
    points.time = time.or(step_time);
    points.omitted.extend(omitted);
    points.take_fields(known);
    check_last_array(document)?;
    Ok(points)
}

/// Where there is no `Piece`, VTK takes the body for the only one.
fn is_its_own_piece(body: &Element) -> bool {
    let has = |name| body.children_named(name).next().is_some();
    !has("Piece") && (has("Points") || body.word("NumberOfPoints").is_some())
}
