//! Which field of a skeleton each byte belongs to.
//!
//! binrw names a field only in an error, so the file is parsed again for each byte, with a trap on that byte.

use std::cell::RefCell;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::Files;
use crate::{Error, Registry, Result};

const SPRUNG: &str = "the test kit's trap";

thread_local! {
    static TRAP: RefCell<Option<(PathBuf, u64)>> = const { RefCell::new(None) };
}

/// Fails if the trap lies among these bytes.
pub(crate) fn spring_trap(file: &Path, bytes: Range<u64>) -> Result<()> {
    let is_hit = |(path, offset): &(PathBuf, u64)| bytes.contains(offset) && path == file;
    match TRAP.with_borrow(|trap| trap.as_ref().is_some_and(is_hit)) {
        true => Err(Error::invalid(SPRUNG)),
        false => Ok(()),
    }
}

/// The field that reads this byte, which has no name if it is a magic number.
pub(super) fn field_at(registry: &Registry, files: &Files, file: &Path, offset: u64) -> Option<String> {
    TRAP.set(Some((file.to_owned(), offset)));
    let parsed = files.open(registry).and_then(|dataset| dataset.frames().try_for_each(|frame| frame.map(drop)));
    TRAP.set(None);
    let error = parsed.err().filter(|error| error.message() == SPRUNG)?;
    Some(error.field().unwrap_or_default().to_owned())
}
