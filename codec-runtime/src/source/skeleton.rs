//! The reader that binrw parses a file's skeleton from.

use std::cell::RefCell;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use binrw::{BinRead, BinResult, Endian};

use super::Input;
use super::bytes::{check_range, sought};
use crate::{Error, Result};

/// One page: a skeleton that is scattered over a large file must not pull in its blocks.
const BUFFER_BYTES: u64 = 4096;

thread_local! {
    // binrw hands a field nothing but a generic reader, so the file travels beside it.
    static CURRENT: RefCell<Option<Input>> = const { RefCell::new(None) };
    static OMITTED: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

struct Restore(Option<Input>);

impl Drop for Restore {
    fn drop(&mut self) {
        CURRENT.set(self.0.take());
    }
}

/// How a struct was parsed.
pub(super) struct Trace {
    pub end: u64,
    /// The bytes that a field has read, claimed for a block, or skipped as padding.
    pub covered: Vec<Range<u64>>,
    pub omitted: Vec<String>,
}

/// Parses a `T` at `offset`.
pub(super) fn parse<T: BinRead>(input: &Input, offset: u64, endian: Endian, args: T::Args<'_>) -> Result<(T, Trace)> {
    let mut reader = Skeleton {
        input: input.clone(),
        position: offset,
        buffer: Vec::new(),
        start: 0,
        consumed: 0,
        covered: Vec::new(),
    };
    let _restore = Restore(CURRENT.replace(Some(input.clone())));
    // The frames of a file are parsed while its header still is, and each has omissions of its own.
    let outer = OMITTED.take();
    let parsed = input.limits().enforce(|| T::read_options(&mut reader, endian, args));
    let omitted = OMITTED.replace(outer);
    let value = parsed.map_err(|error| input.with_line(error.into()).in_file(input.path()))?;
    Ok((value, Trace { end: reader.position, covered: reader.covered, omitted }))
}

/// Notes that the struct which `R` is parsed for holds something that its frame will not.
pub(crate) fn omit<R>(what: String) {
    if file_of::<R>().is_some() {
        OMITTED.with_borrow_mut(|omitted| {
            if omitted.last() != Some(&what) {
                omitted.push(what);
            }
        });
    }
}

/// Whether the struct that is being parsed comes through a pipe, for use in binrw attributes.
///
/// A look past the end of a frame then holds that frame back until its writer starts the next one.
pub fn is_live() -> bool {
    CURRENT.with_borrow(|file| file.as_ref().is_some_and(Input::is_live))
}

/// The file that `R` reads, if its positions are that file's offsets. Any other reader has to be copied from.
pub(crate) fn file_of<R>() -> Option<Input> {
    (typeid::of::<R>() == typeid::of::<Skeleton>()).then(current_file)?
}

fn current_file() -> Option<Input> {
    CURRENT.with_borrow(Clone::clone)
}

/// The reader's position, and the bytes after it. A pipe is read only until `wanted` of them have come.
pub(crate) fn remaining<R: Seek>(reader: &mut R, wanted: u64) -> Result<(u64, u64)> {
    let position = reader.stream_position()?;
    if let Some(file) = file_of::<R>() {
        return Ok((position, file.reach(position.saturating_add(wanted))?.saturating_sub(position)));
    }
    let end = reader.seek(SeekFrom::End(0))?;
    reader.seek(SeekFrom::Start(position))?;
    Ok((position, end.saturating_sub(position)))
}

/// The bytes of `count` rows, which have to be available.
pub(crate) fn check_fits(count: usize, size: usize, available: u64) -> Result<u64> {
    let needed = count as u128 * size as u128;
    if needed > u128::from(available) {
        return Err(Error::truncated(format_args!(
            "{count} rows of {size} bytes need {needed} bytes, and {available} are left"
        )));
    }
    Ok(needed as u64)
}

/// Goes back if `read` fails, as binrw's own types do. Otherwise `#[br(try)]` would skip what it could not parse.
pub(crate) fn rewinding<R: Seek, T, E: Into<binrw::Error>>(
    reader: &mut R,
    read: impl FnOnce(&mut R) -> Result<T, E>,
) -> BinResult<T> {
    let start = reader.stream_position()?;
    read(reader).or_else(|error| {
        reader.seek(SeekFrom::Start(start))?;
        Err(error.into())
    })
}

struct Skeleton {
    input: Input,
    position: u64,
    /// The bytes from `start` on.
    buffer: Vec<u8>,
    start: u64,
    consumed: u64,
    covered: Vec<Range<u64>>,
}

impl Skeleton {
    fn advance_to(&mut self, end: u64) {
        match self.covered.last_mut() {
            Some(last) if (last.start..=last.end).contains(&self.position) => last.end = last.end.max(end),
            _ => self.covered.push(self.position..end),
        }
        self.position = end;
    }

    fn buffered(&self) -> u64 {
        if self.position < self.start {
            0
        } else {
            (self.start + self.buffer.len() as u64).saturating_sub(self.position)
        }
    }

    fn check_ahead(&self, bytes: u64) -> Result<()> {
        if bytes <= self.buffered() {
            return Ok(());
        }
        check_range(self.position, bytes, self.input.reach(self.position.saturating_add(bytes))?)
    }
}

impl Read for Skeleton {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if into.is_empty() {
            return Ok(0);
        }
        if self.buffered() == 0 {
            let size = self.input.reach(self.position + 1)?.saturating_sub(self.position).min(BUFFER_BYTES);
            if size == 0 {
                return Ok(0);
            }
            self.buffer = self.input.part(self.position..self.position + size)?.read_vec(self.position, size)?;
            self.start = self.position;
        }
        let count = (&self.buffer[(self.position - self.start) as usize..]).read(into)?;
        #[cfg(feature = "testing")]
        super::trap::spring(self.input.path(), self.position..self.position + count as u64)?;
        self.consumed += count as u64;
        self.input.limits().check_header_bytes(self.consumed).map_err(|error| error.at_offset(self.position))?;
        self.advance_to(self.position + count as u64);
        Ok(count)
    }

    fn read_exact(&mut self, mut into: &mut [u8]) -> io::Result<()> {
        self.check_ahead(into.len() as u64)?;
        while !into.is_empty() {
            let count = self.read(into)?;
            into = &mut into[count..];
        }
        Ok(())
    }
}

impl Seek for Skeleton {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match to {
            SeekFrom::Start(offset) => self.input.prepare_jump(offset)?,
            SeekFrom::End(_) => self.input.prepare_jump(u64::MAX)?,
            SeekFrom::Current(_) => {}
        }
        let position = sought(to, self.position, || self.input.reach(u64::MAX))?;
        // binrw skips padding by seeking, which would pass a file that is cut inside it.
        self.check_ahead(position.saturating_sub(self.position))?;
        // Padding and blocks are stepped over. A jump to an offset says nothing of the bytes in between.
        if matches!(to, SeekFrom::Current(1..)) {
            self.advance_to(position);
        }
        self.position = position;
        Ok(position)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.position)
    }
}
