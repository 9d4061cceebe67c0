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

pub use blocks::BlockIndex;
use codec_runtime::Result;
use codec_runtime::format::{Input, StoredFrame};
pub use collection::Collection;
pub use points::{Points, into_frame};
pub use sources::{DecodedWhole, SideBySide};
pub use strings::{SEVERAL_STRINGS, TOO_VARIED, code_of};

use super::vocabulary::TABLE;

/// The frame of a file of points, or of one that names its pieces.
pub fn frame(input: &Input) -> Result<StoredFrame> {
    into_frame(vec![(TABLE.into(), parallel::read_file(input)?)])
}
