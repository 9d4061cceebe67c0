//! The part of a pipe that is in memory.

use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::Path;

use super::{Context, Source};
use crate::limits::out_of_memory;
use crate::{Error, ErrorKind, Limits, Result};

/// What one read of a pipe gives at most on Linux.
const READ_BYTES: usize = 64 << 10;
/// A compressed file that is needed whole goes to a temporary file if it is larger.
const MOST_IN_MEMORY: u64 = 32 << 20;

/// A window on a pipe: it grows as far as a parser looks ahead, and lets go of what has been used.
pub(super) struct PipeWindow {
    /// The offset of the window.
    start: u64,
    window: Vec<u8>,
    /// The line feeds that have been let go of, since an error in a text names its line.
    released_lines: u64,
    /// The bytes before this offset have been let go of, though the window may still have them.
    released: u64,
    /// `None` once the pipe has ended.
    rest: Option<Box<dyn Read + Send>>,
    /// A look ahead may pass over an error, and a stream that has failed may then seem to have ended.
    failure: Option<Error>,
}

impl PipeWindow {
    pub(super) fn new(stream: Box<dyn Read + Send>) -> Self {
        Self { start: 0, released: 0, window: Vec::new(), released_lines: 0, rest: Some(stream), failure: None }
    }

    /// Waits until the bytes before `end` are there or the pipe has ended, and returns how many have come.
    pub(super) fn reach(&mut self, end: u64, limits: &Limits) -> Result<u64> {
        while self.start + (self.window.len() as u64) < end
            && let Some(rest) = &mut self.rest
        {
            if let Some(failure) = &self.failure {
                return Err(failure.clone());
            }
            let held = self.window.len();
            limits.check_frame_bytes(self.start + held as u64 - self.released)?;
            self.window.try_reserve(READ_BYTES).map_err(|_| out_of_memory(held + READ_BYTES))?;
            self.window.resize(held + READ_BYTES, 0);
            let read = rest.read(&mut self.window[held..]);
            self.window.truncate(held + read.as_ref().map_or(0, |count| *count));
            match read {
                Ok(0) => self.rest = None,
                Ok(_) => {}
                Err(error) => match error.kind() {
                    io::ErrorKind::Interrupted => {}
                    io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut => return Err(error.into()),
                    _ => self.failure = Some(error.into()),
                },
            }
        }
        Ok(self.start + self.window.len() as u64)
    }

    /// These bytes, as far as they have come.
    pub(super) fn bytes(&self, range: Range<u64>) -> Result<&[u8]> {
        if range.start < self.released {
            return Err(Error::usage("a pipe is read once, front to back, and this part has passed"));
        }
        let index = |offset: u64| offset.saturating_sub(self.start).min(self.window.len() as u64) as usize;
        Ok(&self.window[index(range.start)..index(range.end)])
    }

    pub(super) fn release_before(&mut self, offset: u64) {
        let end = offset.clamp(self.released, self.start + self.window.len() as u64);
        self.released_lines += self.bytes(self.released..end).map_or(0, count_line_feeds);
        self.released = end;
        // Draining moves all that is kept, so it waits until that is the smaller half. Otherwise a reader
        // that has looked far ahead would move the whole stream once for each frame.
        let unused = (self.released - self.start) as usize;
        if unused >= self.window.len() / 2 {
            self.window.drain(..unused);
            self.start = self.released;
        }
    }

    /// The line of a byte that has not been let go of, counted from 1.
    #[cfg(feature = "text")]
    pub(super) fn line_at(&self, offset: u64) -> u64 {
        1 + self.released_lines + self.bytes(self.released..offset.max(self.released)).map_or(0, count_line_feeds)
    }

    /// Every byte, from the first to the last.
    pub(super) fn take_all(&mut self, limits: &Limits) -> Result<Vec<u8>> {
        self.bytes(0..0)?;
        self.reach(u64::MAX, limits)?;
        Ok(std::mem::take(&mut self.window))
    }

    /// Whether `offset` lies far beyond what has come, and it is not too late to [`spool`](Self::spool).
    pub(super) fn should_spool_for(&self, offset: u64) -> bool {
        self.released == 0 && offset.saturating_sub(self.window.len() as u64) > MOST_IN_MEMORY
    }

    /// Like [`take_all`](Self::take_all), but what is large goes to a temporary file.
    ///
    /// A compressed file can hold many times more than the memory, and the same file works when it is plain.
    pub(super) fn spool(&mut self, path: &Path, context: &Context) -> Result<Source> {
        let limits = &context.limits;
        self.bytes(0..0)?;
        let mut len = self.reach(MOST_IN_MEMORY, limits)?;
        if self.rest.is_none() {
            limits.check_frame_bytes(len)?;
            return Ok(Source::from_bytes(path, 0, std::mem::take(&mut self.window)));
        }
        let no_room = |cause: io::Error| {
            let message = format!("cannot unpack it into {}: {cause}", std::env::temp_dir().display());
            Error::new(ErrorKind::Io(cause.kind()), message).with_hint("TMPDIR names another folder")
        };
        let mut file = tempfile::tempfile().map_err(no_room)?;
        while !self.window.is_empty() {
            limits.check_frame_bytes(len)?;
            file.write_all(&self.window).map_err(no_room)?;
            self.release_before(len);
            len = self.reach(len + 16 * READ_BYTES as u64, limits)?;
        }
        self.window = Vec::new();
        Ok(Source::from_file(path, file, len, context.cancellation.clone()))
    }
}

fn count_line_feeds(bytes: &[u8]) -> u64 {
    // Sums that fit a byte let the compiler use vector instructions.
    let count = |block: &[u8]| block.iter().map(|&byte| u8::from(byte == b'\n')).sum::<u8>();
    bytes.chunks(128).map(|block| u64::from(count(block))).sum()
}
