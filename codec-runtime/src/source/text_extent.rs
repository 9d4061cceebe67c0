//! How far a file has turned out to be text, which decides how errors name their place and where the file ends.

use std::sync::{Arc, Mutex};

use super::Input;
use crate::memory::locked;
use crate::{Error, ErrorKind, Result};

/// The line of a byte. It is the text engine's, which lies above this module.
type LineAt = fn(&Input, u64) -> Result<u64>;

/// The offset up to which the fields of a struct have read text. Clones share it.
#[derive(Clone, Default)]
pub(super) struct TextExtent(Arc<Mutex<Option<(u64, LineAt)>>>);

/// Notes that the file which `R` reads has text just before `end`.
#[cfg(feature = "text")]
pub(crate) fn note_text<R>(end: u64, line_at: LineAt) {
    if let Some(file) = super::file_of::<R>() {
        let mut extent = locked(&file.text_extent.0);
        let furthest = extent.map_or(end, |(known, _)| known.max(end));
        *extent = Some((furthest, line_at));
    }
}

impl Input {
    /// Adds the line to an error that lies in text. Counting lines is slow, so it waits until a parse has failed.
    pub(super) fn with_line(&self, error: Error) -> Error {
        let extent = *locked(&self.text_extent.0);
        let (Some((end, line_at)), Some(offset), None) = (extent, error.offset(), error.line()) else { return error };
        // What fails directly after a text is a check of its last line, or binary data that is cut off.
        if offset > end || (offset == end && error.kind() == ErrorKind::Truncated) {
            return error;
        }
        match line_at(self, offset.min(end.saturating_sub(1))) {
            Ok(line) => error.at_line(line),
            Err(_) => error,
        }
    }

    /// Adds the line to an error about bytes that directly follow a text.
    pub(crate) fn after_text(&self, error: Error) -> Error {
        let extent = *locked(&self.text_extent.0);
        match extent.filter(|&(end, _)| error.offset() == Some(end)).map(|(end, line_at)| line_at(self, end)) {
            Some(Ok(line)) => error.at_line(line),
            _ => error,
        }
    }

    /// Like [`ends_at`](Self::ends_at), but blank lines that follow a text do not count.
    pub(crate) fn has_nothing_from(&self, start: u64) -> Result<bool> {
        let follows_text = locked(&self.text_extent.0).is_some_and(|(end, _)| start <= end);
        if !follows_text {
            return self.ends_at(start);
        }
        let mut offset = start;
        loop {
            // No header may start with more blanks than its limit allows, so a pipe need not keep them.
            let fits_header = self.limits().check_header_bytes(offset - start);
            if fits_header.is_err() {
                self.release_before(offset);
            }
            let step = (offset - start).clamp(256, 64 << 10);
            let size = self.reach(offset + 1)?.saturating_sub(offset).min(step);
            if size == 0 {
                return Ok(true);
            }
            if !self.part(offset..offset + size)?.read_vec(offset, size)?.trim_ascii().is_empty() {
                if self.is_pipe() {
                    fits_header.map_err(|error| error.at_offset(start).in_file(self.path()))?;
                }
                return Ok(false);
            }
            offset += size;
        }
    }
}
