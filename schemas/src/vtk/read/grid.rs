//! A `.vtp` or `.vtu`: its pieces and its time.

use codec_runtime::{Error, Result};

use super::document::Document;
use super::points::Points;
use super::{fields, piece};

pub fn read(document: &Document) -> Result<Points> {
    let (body, tree) = (document.body, document.tree);
    if body.word("TimeValues").is_some_and(|times| times.contains(' ')) {
        return Err(tree.locate(body)(Error::unsupported("several time steps in one file (TimeValues) are not read")));
    }
    let (time, mut omitted) = fields::read(document)?;
    let mut pieces = Vec::new();
    for child in body.children.iter().filter(|child| !child.is("FieldData")) {
        match child.is("Piece") {
            true => pieces.push(piece::read(document, child).map_err(tree.locate(child))?),
            false => omitted.push(format!("the element `{}`", child.name())),
        }
    }
    let mut points = Points::join(pieces)?;
    points.time = time;
    points.omitted.extend(omitted);
    Ok(points)
}
