//! The reader that binrw parses a file's skeleton from.

use std::cell::RefCell;
use std::io::{self, Read, Seek, SeekFrom};

use binrw::{BinRead, Endian};

use crate::format::{Input, Source};
use crate::{Error, Limits, Result};

/// One page: a skeleton that is scattered over a large file must not pull in its blocks.
const BUFFER_BYTES: u64 = 4096;

thread_local! {
    // binrw hands a field nothing but a generic reader, so the file travels beside it.
    static CURRENT: RefCell<Option<Input>> = const { RefCell::new(None) };
}

struct Restore(Option<Input>);

impl Drop for Restore {
    fn drop(&mut self) {
        CURRENT.set(self.0.take());
    }
}

/// Parses a `T` at `offset`, and returns it with the offset of its end.
pub(crate) fn parse<T: BinRead>(input: &Input, offset: u64, endian: Endian, args: T::Args<'_>) -> Result<(T, u64)> {
    let source = input.source()?;
    let mut reader =
        Skeleton { source, limits: *input.limits(), position: offset, buffer: Vec::new(), start: 0, consumed: 0 };
    let _restore = Restore(CURRENT.replace(Some(input.clone())));
    match T::read_options(&mut reader, endian, args) {
        Ok(value) => Ok((value, reader.position)),
        Err(error) => Err(Error::from(error).in_file(input.path())),
    }
}

/// The file that `R` reads, if its positions are that file's offsets. Any other reader has to be copied from.
pub(super) fn file_of<R>() -> Option<Input> {
    (typeid::of::<R>() == typeid::of::<Skeleton>()).then(current_file)?
}

pub(crate) fn current_file() -> Option<Input> {
    CURRENT.with_borrow(Clone::clone)
}

struct Skeleton {
    source: Source,
    limits: Limits,
    position: u64,
    /// The bytes from `start` on.
    buffer: Vec<u8>,
    start: u64,
    consumed: u64,
}

impl Read for Skeleton {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let left = self.source.len().saturating_sub(self.position);
        if left == 0 || into.is_empty() {
            return Ok(0);
        }
        if !(self.start..self.start + self.buffer.len() as u64).contains(&self.position) {
            self.buffer = self.source.read_vec(self.position, left.min(BUFFER_BYTES))?;
            self.start = self.position;
        }
        let count = (&self.buffer[(self.position - self.start) as usize..]).read(into)?;
        self.consumed += count as u64;
        self.limits.check_header_bytes(self.consumed).map_err(|error| error.at_offset(self.position))?;
        self.position += count as u64;
        Ok(count)
    }

    fn read_exact(&mut self, mut into: &mut [u8]) -> io::Result<()> {
        self.source.check_range(self.position, into.len() as u64)?;
        while !into.is_empty() {
            let count = self.read(into)?;
            into = &mut into[count..];
        }
        Ok(())
    }
}

impl Seek for Skeleton {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = self.source.reader(self.position).seek(to)?;
        // binrw skips padding by seeking, which would pass a file that is cut inside it.
        self.source.check_range(self.position, position.saturating_sub(self.position))?;
        self.position = position;
        Ok(position)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.position)
    }
}
