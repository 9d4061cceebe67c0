//! A byte whose parsing fails, by which the test kit learns the name of its field.

use std::cell::RefCell;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::{Error, Result};

pub(crate) const SPRUNG: &str = "the test kit's trap";

thread_local! {
    pub(crate) static TRAP: RefCell<Option<(PathBuf, u64)>> = const { RefCell::new(None) };
}

/// Fails if the trap lies among these bytes.
pub(super) fn spring(file: &Path, bytes: Range<u64>) -> Result<()> {
    let is_hit = |(path, offset): &(PathBuf, u64)| bytes.contains(offset) && path == file;
    if TRAP.with_borrow(|trap| trap.as_ref().is_some_and(is_hit)) {
        return Err(Error::invalid(SPRUNG));
    }
    Ok(())
}

/// Takes the trap away for as long as it lives, so that a look ahead does not pass for the byte's field.
pub(crate) struct Lifted(Option<(PathBuf, u64)>);

impl Lifted {
    pub fn new() -> Self {
        Self(TRAP.take())
    }
}

impl Drop for Lifted {
    fn drop(&mut self) {
        TRAP.set(self.0.take());
    }
}
