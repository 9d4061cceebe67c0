//! The part of a pipe that is in memory.

use std::io::{self, Read};
use std::ops::Range;

use crate::limits::out_of_memory;
use crate::{Error, Limits, Result};

/// What one read of a pipe gives at most on Linux.
const READ_BYTES: usize = 64 << 10;

/// A window on a pipe: it grows as far as a parser looks ahead, and lets go of what has been used.
pub(super) struct PipeWindow {
    /// The offset of the window.
    start: u64,
    window: Vec<u8>,
    /// `None` once the pipe has ended.
    rest: Option<Box<dyn Read + Send>>,
}

impl PipeWindow {
    pub(super) fn new(stream: Box<dyn Read + Send>) -> Self {
        Self { start: 0, window: Vec::new(), rest: Some(stream) }
    }

    /// Waits until the bytes before `end` are there or the pipe has ended, and returns how many have come.
    pub(super) fn reach(&mut self, end: u64, limits: &Limits) -> Result<u64> {
        while let Some(rest) = self.rest.as_mut().filter(|_| self.start + (self.window.len() as u64) < end) {
            let held = self.window.len();
            limits.check_frame_bytes(held as u64)?;
            self.window.try_reserve(READ_BYTES).map_err(|_| out_of_memory(held + READ_BYTES))?;
            self.window.resize(held + READ_BYTES, 0);
            let read = rest.read(&mut self.window[held..]);
            self.window.truncate(held + read.as_ref().map_or(0, |count| *count));
            match read {
                Ok(0) => self.rest = None,
                Err(error) if error.kind() != io::ErrorKind::Interrupted => return Err(error.into()),
                _ => {}
            }
        }
        Ok(self.start + self.window.len() as u64)
    }

    /// These bytes, as far as they have come.
    pub(super) fn bytes(&self, range: Range<u64>) -> Result<&[u8]> {
        let index = |offset: u64| offset.checked_sub(self.start).map(|index| index.min(self.window.len() as u64));
        let (start, end) = index(range.start).zip(index(range.end)).ok_or_else(used_up)?;
        Ok(&self.window[start as usize..end as usize])
    }

    pub(super) fn release_before(&mut self, offset: u64) {
        let count = offset.saturating_sub(self.start).min(self.window.len() as u64);
        self.window.drain(..count as usize);
        self.start += count;
    }

    /// Every byte, from the first to the last.
    pub(super) fn take_all(&mut self, limits: &Limits) -> Result<Vec<u8>> {
        self.bytes(0..0)?;
        self.reach(u64::MAX, limits)?;
        Ok(std::mem::take(&mut self.window))
    }
}

fn used_up() -> Error {
    Error::usage("a pipe is read once, front to back, and this part has passed")
}
