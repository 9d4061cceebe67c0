//! Which field of a skeleton each byte belongs to.
//!
//! binrw names a field only in an error, so the file is parsed again for each byte, with a trap on that byte.

use std::path::Path;

use super::SampleFiles;
use crate::Registry;
use crate::source::trap::{SPRUNG, TRAP};

/// The field that reads this byte, which has no name if it is a magic number.
pub(super) fn field_at(registry: &Registry, files: &SampleFiles, file: &Path, offset: u64) -> Option<String> {
    TRAP.set(Some((file.to_owned(), offset)));
    let parsed = files.open(registry).and_then(|dataset| dataset.frames().try_for_each(|frame| frame.map(drop)));
    TRAP.set(None);
    let error = parsed.err().filter(|error| error.message() == SPRUNG)?;
    Some(error.field().unwrap_or_default().to_owned())
}
