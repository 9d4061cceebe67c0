//! One file that is being written.

use std::fmt;
use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use binrw::{BinWrite, Endian};
use close_err::Closable;

use super::Transaction;
use super::packed::Packed;
use crate::source::{Context, Input, Source, Wrapper};
use crate::{Cancellation, Error, Limits, Result};

const BUFFER_BYTES: usize = 64 << 10;
/// No call writes or flushes more than a slow disk takes in under a second, so that a cancellation is seen in time.
const LONGEST_WRITE_BYTES: usize = 32 << 20;

/// A buffered file or pipe. Dropping it closes it, and a failure to do so fails the whole output.
pub struct Sink {
    /// `None` only while it is dropped.
    writer: Option<BufWriter<Channel>>,
    position: u64,
    /// The bytes since a cancellable file was last put on the disk.
    unflushed: usize,
    path: PathBuf,
    transaction: Arc<Transaction>,
}

pub(super) enum Channel {
    File(File),
    Pipe(Box<dyn Write + Send>),
    Packed(Box<Packed>),
}

pub(super) fn cannot_seek() -> Error {
    Error::usage("the format goes back to fill in sizes, so it cannot be written to a pipe")
}

impl Write for Channel {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => super::reserving::write(file, bytes),
            Self::Pipe(pipe) => pipe.write(bytes),
            Self::Packed(packed) => packed.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::File(file) => file.flush(),
            Self::Pipe(pipe) => pipe.flush(),
            Self::Packed(packed) => packed.flush(),
        }
    }
}

impl Seek for Channel {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match self {
            Self::File(file) => file.seek(to),
            Self::Pipe(_) => Err(cannot_seek().into()),
            Self::Packed(packed) => packed.seek(to),
        }
    }
}

impl Sink {
    pub(super) fn to_file(file: File, path: &Path, transaction: &Arc<Transaction>) -> Self {
        Self::new(Channel::File(file), path, transaction)
    }

    pub(super) fn to_pipe(pipe: Box<dyn Write + Send>, path: &Path, transaction: &Arc<Transaction>) -> Self {
        Self::new(Channel::Pipe(pipe), path, transaction)
    }

    fn new(channel: Channel, path: &Path, transaction: &Arc<Transaction>) -> Self {
        let writer = Some(BufWriter::with_capacity(BUFFER_BYTES, channel));
        Self { writer, position: 0, unflushed: 0, path: path.to_owned(), transaction: transaction.clone() }
    }

    /// Compresses all that is written. Nothing may have been written yet.
    pub(super) fn wrapped(mut self, wrapper: Wrapper, is_live: bool) -> Result<Self> {
        if let Some(writer) = self.writer.take() {
            let packed =
                Packed::new(wrapper, writer.into_parts().0, is_live).map_err(|error| error.in_file(&self.path))?;
            self.writer = Some(BufWriter::with_capacity(BUFFER_BYTES, Channel::Packed(Box::new(packed))));
        }
        Ok(self)
    }

    /// Ends a compressed stream, and closes the file. Some file systems report a full disk only then.
    fn close(&self, channel: Channel) -> Result<()> {
        match channel {
            Channel::File(file) => {
                self.transaction.make_durable(&file)?;
                Ok(file.close()?)
            }
            Channel::Pipe(mut pipe) => Ok(pipe.flush()?),
            Channel::Packed(packed) => self.close(packed.finish()?),
        }
    }

    /// Writes a binrw value, which is little-endian unless it says otherwise.
    pub fn write_value<T: for<'a> BinWrite<Args<'a>: Default>>(&mut self, value: &T) -> Result<()> {
        value
            .write_options(self, Endian::Little, Default::default())
            .map_err(|error| Error::from(error).in_file(&self.path))
    }

    /// The offset of the next byte.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Whether it is a plain file, in which seeking costs next to nothing. A pipe or a compressed file is not.
    pub fn is_plain_file(&self) -> bool {
        matches!(self.writer.as_ref().map(BufWriter::get_ref), Some(Channel::File(_)))
    }

    /// Announces that the next `len` bytes will all be written, so that they lie together on the disk in any order.
    pub fn reserve(&mut self, len: u64) {
        if let Some(Channel::File(file)) = self.writer.as_ref().map(BufWriter::get_ref) {
            super::reserving::reserve(file, self.position, len);
        }
    }

    /// What stops this write. Writing checks it, so only long work between two writes has to.
    pub fn cancellation(&self) -> Cancellation {
        self.transaction.policy.cancellation.clone().unwrap_or_default()
    }

    /// Hands what has been written so far to `read`, unless this is a pipe or compressed.
    pub(crate) fn reread<T>(&mut self, read: impl FnOnce(&Input) -> T) -> Result<Option<T>> {
        self.flush()?;
        let Some(Channel::File(file)) = self.writer.as_ref().map(BufWriter::get_ref) else { return Ok(None) };
        let limits = Limits { frame_bytes: u64::MAX, header_bytes: u64::MAX, ..Limits::default() };
        let source = Source::from_file(&self.path, file.try_clone()?, self.position, self.cancellation());
        let result = read(&Input::from_source(source, &Context::new(limits, false)));
        // On Windows, reading at an offset moves the cursor, which the clone shares with the writer.
        let mut file: &File = file;
        file.seek(SeekFrom::Start(self.position))?;
        Ok(Some(result))
    }

    /// One flush of a large file at its end could not be cancelled.
    fn flush_in_instalments(&mut self) -> io::Result<()> {
        if self.unflushed < LONGEST_WRITE_BYTES {
            return Ok(());
        }
        self.unflushed = 0;
        if self.transaction.policy.cancellation.is_none() || !self.transaction.is_durable() {
            return Ok(());
        }
        self.attempt(|writer| match writer.get_ref() {
            Channel::File(file) => file.sync_data(),
            Channel::Pipe(_) | Channel::Packed(_) => Ok(()),
        })
    }

    /// Runs an operation, and fails the whole output if it fails: a writer may lose the error.
    fn attempt<T>(&mut self, operation: impl FnOnce(&mut BufWriter<Channel>) -> io::Result<T>) -> io::Result<T> {
        let writer = self.writer.as_mut().ok_or(io::ErrorKind::NotConnected)?;
        if let Err(cancelled) = self.transaction.policy.check_cancellation() {
            return Err(self.transaction.fail(cancelled).into());
        }
        operation(writer).map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => error,
            _ => self.transaction.fail(Error::from(error).in_file(&self.path)).into(),
        })
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.flush_in_instalments()?;
        let bytes = &bytes[..bytes.len().min(LONGEST_WRITE_BYTES)];
        let count = self.attempt(|writer| writer.write(bytes))?;
        self.position += count as u64;
        self.unflushed += count;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(Write::flush)
    }
}

impl Seek for Sink {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        if to != SeekFrom::Current(0) && to != SeekFrom::Start(self.position) {
            self.position = self.attempt(|writer| writer.seek(to))?;
        }
        Ok(self.position)
    }
}

impl Drop for Sink {
    fn drop(&mut self) {
        let flushed = self.flush();
        if let Some((channel, _)) = self.writer.take().map(BufWriter::into_parts)
            && flushed.is_ok()
            && let Err(error) = self.close(channel)
        {
            self.transaction.fail(error.in_file(&self.path));
        }
    }
}

impl fmt::Debug for Sink {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sink").field("path", &self.path).field("position", &self.position).finish_non_exhaustive()
    }
}
