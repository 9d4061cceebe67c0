//! Bytes that can be read at any offset, from any thread.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Decoded;
use super::witness::Witness;
use crate::memory::zeroed;
use crate::{Cancellation, Error, Result};

/// The bytes of a file. Clones share it.
///
/// Files are read, never mapped, so one that shrinks gives an error and no signal. So does one that is rewritten.
#[derive(Clone)]
pub struct Source(Arc<Inner>);

struct Inner {
    path: PathBuf,
    len: u64,
    store: Store,
    /// That of the dataset. Every long piece of work reads, so this is where it is stopped.
    cancellation: Option<Cancellation>,
}

enum Store {
    /// A file of our own needs no witness.
    File(File, Option<Witness>),
    /// The bytes from this offset on.
    Memory(u64, Vec<u8>),
    Decoded(Decoded),
    #[cfg(feature = "plugin")]
    Foreign(Arc<dyn ForeignBytes>),
}

/// The bytes that a plugin gets from its host.
#[cfg(feature = "plugin")]
pub(crate) trait ForeignBytes: Send + Sync + std::panic::RefUnwindSafe {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()>;
    /// A file that this one names. The host opens it, so that it knows all inputs and applies its own checks.
    fn sibling(&self, name: &Path) -> Result<Source>;
}

impl Source {
    pub(crate) fn from_file(path: &Path, file: File, len: u64, cancellation: Cancellation) -> Self {
        Self::new(path, len, Store::File(file, None), Some(cancellation))
    }

    /// For a file that another program may change.
    pub(super) fn watched(path: &Path, file: File, cancellation: Cancellation) -> Result<Self> {
        let metadata = file.metadata()?;
        let witness = Witness::new(&file, &metadata)?;
        Ok(Self::new(path, metadata.len(), Store::File(file, Some(witness)), Some(cancellation)))
    }

    /// Holds the bytes from `offset` on, so that errors name offsets in the file that they came from.
    pub(crate) fn from_bytes(path: &Path, offset: u64, bytes: Vec<u8>) -> Self {
        Self::new(path, offset + bytes.len() as u64, Store::Memory(offset, bytes), None)
    }

    pub(crate) fn from_decoded(path: &Path, len: u64, decoded: Decoded) -> Self {
        Self::new(path, len, Store::Decoded(decoded), None)
    }

    #[cfg(feature = "plugin")]
    pub(crate) fn from_foreign(path: &Path, len: u64, bytes: Arc<dyn ForeignBytes>) -> Self {
        // The host's own reads heed its cancellation.
        Self::new(path, len, Store::Foreign(bytes), None)
    }

    #[cfg(feature = "plugin")]
    pub(super) fn foreign(&self) -> Option<Arc<dyn ForeignBytes>> {
        if let Store::Foreign(bytes) = &self.0.store { Some(bytes.clone()) } else { None }
    }

    fn new(path: &Path, len: u64, store: Store, cancellation: Option<Cancellation>) -> Self {
        Self(Arc::new(Inner { path: path.to_owned(), len, store, cancellation }))
    }

    /// Bytes that were decoded from these, as a source whose errors name the same file.
    #[must_use]
    pub fn with_bytes(&self, bytes: Vec<u8>) -> Self {
        Self::new(self.path(), bytes.len() as u64, Store::Memory(0, bytes), self.0.cancellation.clone())
    }

    /// The path that errors name.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// The length when it was opened.
    pub fn len(&self) -> u64 {
        self.0.len
    }

    /// Whether it has no bytes.
    pub fn is_empty(&self) -> bool {
        self.0.len == 0
    }

    /// Whether reading out of order is slow.
    pub(crate) fn is_sequential(&self) -> bool {
        matches!(self.0.store, Store::Decoded(_))
    }

    pub(crate) fn file(&self) -> Option<&File> {
        if let Store::File(file, _) = &self.0.store { Some(file) } else { None }
    }

    /// Fails if what has been read from the [`file`](Self::file) so far may not be what it had when it was opened.
    pub(crate) fn check_unchanged(&self) -> io::Result<()> {
        match &self.0.store {
            Store::File(file, Some(witness)) => witness.check(file),
            _ => Ok(()),
        }
    }

    pub(crate) fn check_cancellation(&self) -> Result<()> {
        match &self.0.cancellation {
            Some(cancellation) => cancellation.check(),
            None => Ok(()),
        }
    }

    /// These bytes, if they are in memory already.
    pub fn held(&self, offset: u64, len: usize) -> Option<&[u8]> {
        let Store::Memory(start, bytes) = &self.0.store else { return None };
        let skipped = usize::try_from(offset.checked_sub(*start)?).ok()?;
        bytes.get(skipped..)?.get(..len)
    }

    /// Checks that `len` bytes exist at `offset`.
    pub fn check_range(&self, offset: u64, len: u64) -> Result<()> {
        check_range(offset, len, self.len()).map_err(|error| error.in_file(self.path()))
    }

    /// Fills `buffer` from `offset` on.
    pub fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.check_cancellation()?;
        self.check_range(offset, buffer.len() as u64)?;
        let result = match &self.0.store {
            Store::File(file, _) => read_file(file, offset, buffer).and_then(|()| self.check_unchanged()),
            Store::Decoded(decoded) => decoded.read_at(offset, buffer),
            #[cfg(feature = "plugin")]
            Store::Foreign(bytes) => return bytes.read_at(offset, buffer),
            Store::Memory(start, bytes) => {
                buffer.copy_from_slice(&bytes[(offset - start) as usize..][..buffer.len()]);
                Ok(())
            }
        };
        result.map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => self.locate(Error::truncated("the file shrank while it was read"), offset),
            _ => self.locate(error.into(), offset),
        })
    }

    /// Reads `len` bytes at `offset`. Nothing is allocated unless they exist.
    pub fn read_vec(&self, offset: u64, len: u64) -> Result<Vec<u8>> {
        self.check_range(offset, len)?;
        let mut bytes =
            zeroed(usize::try_from(len).unwrap_or(usize::MAX)).map_err(|error| error.in_file(self.path()))?;
        self.read_at(offset, &mut bytes)?;
        Ok(bytes)
    }

    /// An unbuffered reader that starts at `offset`.
    pub fn reader(&self, offset: u64) -> SourceReader {
        SourceReader { source: self.clone(), position: offset }
    }

    fn locate(&self, error: Error, offset: u64) -> Error {
        error.at_offset(offset).in_file(self.path())
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("path", &self.0.path).field("len", &self.0.len).finish()
    }
}

#[cfg(unix)]
pub(super) fn read_file(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset)
}

#[cfg(windows)]
pub(super) fn read_file(file: &File, mut offset: u64, mut buffer: &mut [u8]) -> io::Result<()> {
    while !buffer.is_empty() {
        let count = std::os::windows::fs::FileExt::seek_read(file, buffer, offset)?;
        if count == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        offset += count as u64;
        buffer = &mut buffer[count..];
    }
    Ok(())
}

/// A [`Source`] as a stream, with a position of its own.
#[derive(Clone, Debug)]
pub struct SourceReader {
    source: Source,
    position: u64,
}

impl SourceReader {
    pub(crate) fn position(&self) -> u64 {
        self.position
    }
}

impl Read for SourceReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.len().saturating_sub(self.position).min(buffer.len() as u64) as usize;
        if count > 0 {
            self.source.read_at(self.position, &mut buffer[..count])?;
            self.position += count as u64;
        }
        Ok(count)
    }
}

impl Seek for SourceReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = sought(to, self.position, || Ok(self.source.len()))?;
        Ok(self.position)
    }
}

/// Checks that `len` bytes exist at `offset`, among `total`.
pub(crate) fn check_range(offset: u64, len: u64, total: u64) -> Result<()> {
    let left = total.saturating_sub(offset);
    if len > left || offset > total {
        return Err(
            Error::truncated(format_args!("{len} bytes are needed here, and {left} are left")).at_offset(offset)
        );
    }
    Ok(())
}

/// Where a seek from `position` leads.
pub(crate) fn sought(to: SeekFrom, position: u64, len: impl FnOnce() -> Result<u64>) -> Result<u64> {
    let target = match to {
        SeekFrom::Start(offset) => Some(offset),
        SeekFrom::End(step) => len()?.checked_add_signed(step),
        SeekFrom::Current(step) => position.checked_add_signed(step),
    };
    // Bounded by `i64`, since binrw computes with positions as such.
    let target = target.filter(|&target| i64::try_from(target).is_ok());
    target.ok_or_else(|| Error::invalid("an offset points outside the file").at_offset(position))
}
