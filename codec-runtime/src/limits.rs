//! How much a file may ask for.

use std::cell::Cell;
use std::fmt::Display;

use crate::{Error, ErrorKind, Hint, Result, Setting};

/// Bounds on what a file may make a reader allocate or do. The defaults lie above real use.
///
/// ```
/// let mut limits = codec_runtime::Limits::default();
/// limits.frame_bytes = 64 << 30;
/// let options = codec_runtime::OpenOptions::new().limits(limits);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Decoded bytes of one frame that are held at once, or that one compressed stream expands to. 16 GiB.
    pub frame_bytes: u64,
    /// Columns in a table. 65,536.
    pub columns: u64,
    /// Bytes of headers and metadata in a frame. 64 MiB.
    pub header_bytes: u64,
    /// Depth of XML elements, JSON values, and files that name other files. 64.
    pub nesting: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { frame_bytes: 16 << 30, columns: 1 << 16, header_bytes: 64 << 20, nesting: 64 }
    }
}

thread_local! {
    static IN_FORCE: Cell<Option<Limits>> = const { Cell::new(None) };
}

/// Puts the limits that were in force before back when it is dropped.
struct Outer(Option<Limits>);

impl Drop for Outer {
    fn drop(&mut self) {
        IN_FORCE.set(self.0);
    }
}

impl Limits {
    /// The limits of the dataset that this thread is opening or reading a skeleton of. Otherwise the defaults.
    ///
    /// It is for binrw attributes and [`into_frame`](crate::format::Mapping::into_frame).
    pub fn in_force() -> Self {
        IN_FORCE.get().unwrap_or_default()
    }

    /// Runs `work` with these limits in force.
    pub(crate) fn enforce<T>(self, work: impl FnOnce() -> T) -> T {
        let _outer = Outer(IN_FORCE.replace(Some(self)));
        work()
    }

    /// Refuses more decoded bytes than [`frame_bytes`](Self::frame_bytes).
    pub fn check_frame_bytes(&self, bytes: u64) -> Result<()> {
        check(bytes, "decoded bytes", self.frame_bytes, "frame-bytes")
    }

    /// Refuses more columns than [`columns`](Self::columns).
    pub fn check_columns(&self, columns: u64) -> Result<()> {
        check(columns, "columns", self.columns, "columns")
    }

    /// Refuses more bytes than [`header_bytes`](Self::header_bytes).
    pub fn check_header_bytes(&self, bytes: u64) -> Result<()> {
        check(bytes, "bytes of headers and metadata", self.header_bytes, "header-bytes")
    }

    /// Refuses more levels than [`nesting`](Self::nesting).
    pub fn check_nesting(&self, depth: u64) -> Result<()> {
        check(depth, "levels of nesting", self.nesting, "nesting")
    }
}

fn check(found: u64, unit: &str, limit: u64, name: &'static str) -> Result<()> {
    if found <= limit {
        return Ok(());
    }
    let error = Error::new(ErrorKind::Limit, format_args!("{found} {unit} exceed the limit of {limit}"));
    Err(error.suggest(Hint::new("if the file is sound, raise it with {}", [Setting::Limit(name)])))
}

pub(crate) fn out_of_memory(bytes: impl Display) -> Error {
    Error::new(ErrorKind::Limit, format_args!("cannot allocate {bytes} bytes: beyond the memory limit of this process"))
}
