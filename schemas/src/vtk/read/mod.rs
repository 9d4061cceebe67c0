//! Reading. Opening a file parses its XML and the sizes of its arrays; values are decoded when they are loaded.

mod appended;
mod array;
mod ascii;
mod binary;
mod blocks;
mod bytes;
mod collection;
mod document;
mod fields;
mod grid;
mod members;
mod parallel;
mod parts;
mod piece;
mod points;
mod sources;
mod strings;
mod tables;

pub use blocks::Blocks;
use codec_runtime::format::{Input, StoredFrame};
use codec_runtime::{Error, Result};
pub use collection::Collection;
use document::Document;
pub use points::{Points, into_frame};
pub use sources::{DecodedWhole, SideBySide};
pub use strings::{SEVERAL_STRINGS, TOO_VARIED, code_of};

use super::vocabulary::{FileType, TABLE};
use super::xml::Tree;

/// The frame of a file of points, or of one that names its pieces.
pub fn frame(input: &Input) -> Result<StoredFrame> {
    into_frame(vec![(TABLE.into(), read_points(input, Nesting::MayNamePieces)?)])
}

/// Whether a file may name others. Pieces may not, so that a few small files cannot stand for countless ones.
#[derive(Clone, Copy, PartialEq)]
enum Nesting {
    MayNamePieces,
    IsPiece,
}

fn read_points(input: &Input, nesting: Nesting) -> Result<Points> {
    let read = || {
        let tree = Tree::parse(input)?;
        if let Some(cut) = &tree.cut {
            return Err(cut.clone());
        }
        let document = Document::new(input, &tree)?;
        let points = match (document.file_type, nesting) {
            (FileType::PolyData | FileType::UnstructuredGrid, _) => grid::read(&document)?,
            (FileType::Collection | FileType::MultiBlock, _) | (_, Nesting::IsPiece) => {
                return Err(Error::unsupported("this is a collection of files, where a file of points is expected"));
            }
            (FileType::ParallelPolyData | FileType::ParallelUnstructuredGrid, _) => parallel::read(&document)?,
        };
        document.check_end().map(|()| points)
    };
    read().map_err(|error| error.in_file(input.path()))
}
