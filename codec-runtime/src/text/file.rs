//! A file as text, and as pieces of whole rows, each of which can be read and parsed alone.

use std::ops::Range;

use super::pipeline::{Scratch, in_order};
use super::{Encoding, Fields, count_lines};
use crate::memory::refit;
use crate::source::{Input, Source};
use crate::{Error, ErrorKind, Hint, Limits, Result, Setting};

/// A piece and the places of its fields fit the second cache of a core.
pub(super) const PIECE_BYTES: usize = 128 << 10;

/// A part of a file that has whole rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    /// Where it lies in the file.
    pub bytes: Range<u64>,
    /// How many rows it has.
    pub rows: usize,
}

/// A file's bytes as text in which ASCII is itself. Clones share the file.
#[derive(Clone, Debug)]
pub struct TextFile {
    source: Source,
    encoding: Encoding,
    /// The offset of the first character that can be read, and its line.
    start: u64,
    first_line: u64,
    pub(super) limits: Limits,
}

impl TextFile {
    /// In the encoding that its first bytes reveal. A pipe is read to its end.
    pub fn open(input: &Input) -> Result<Self> {
        let source = input.source()?;
        let (encoding, mark) = Encoding::of(&source.read_vec(0, source.len().min(4))?);
        Ok(Self { encoding, start: mark as u64, ..Self::new(source, input.limits()) })
    }

    /// Of bytes in which ASCII is itself already.
    pub fn new(source: Source, limits: &Limits) -> Self {
        Self { source, encoding: Encoding::Bytes, start: 0, first_line: 1, limits: *limits }
    }

    /// A file of which these bytes can be read. Those of a pipe are copied.
    pub(super) fn part(input: &Input, bytes: Range<u64>) -> Result<Self> {
        let file = Self::new(input.part(bytes.clone())?, input.limits());
        match input.line_in_pipe(bytes.start) {
            Some(first_line) => Ok(Self { start: bytes.start, first_line, ..file }),
            None => Ok(file),
        }
    }

    /// Whether it has a byte-order mark or wide characters, which rule out a legacy code page.
    pub fn is_unicode(&self) -> bool {
        self.start > 0 || self.encoding != Encoding::Bytes
    }

    pub(super) fn source(&self) -> &Source {
        &self.source
    }

    /// The text of these bytes. Unless it is in memory already, it is read into `buffer`.
    pub(super) fn text<'a>(&'a self, bytes: Range<u64>, buffer: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        // The places of fields have 32 bits, and narrowing can make a text half as long again.
        let len = bytes.end.saturating_sub(bytes.start);
        if len > u64::from(u32::MAX / 2) {
            return Err(Error::new(ErrorKind::Limit, "a few rows of text take more than 2 GiB").at_offset(bytes.start));
        }
        match self.source.held(bytes.start, len as usize) {
            Some(text) if self.encoding == Encoding::Bytes => Ok(text),
            _ => self.read(bytes, buffer).map(|()| buffer.as_slice()),
        }
    }

    fn read(&self, bytes: Range<u64>, buffer: &mut Vec<u8>) -> Result<()> {
        let len = bytes.end.saturating_sub(bytes.start);
        self.source.check_range(bytes.start, len)?;
        refit(buffer, usize::try_from(len)?)?;
        self.source.read_at(bytes.start, buffer)?;
        *buffer = self.encoding.narrow(std::mem::take(buffer))?;
        Ok(())
    }

    /// The line of the byte at `offset`. It reads all that comes before, so it is for errors only.
    pub(super) fn line_at(&self, offset: u64) -> Result<u64> {
        let mut line = self.first_line;
        let mut buffer = Vec::new();
        let mut was_return = false;
        for start in (self.start..offset).step_by(PIECE_BYTES) {
            let text = self.text(start..offset.min(start + PIECE_BYTES as u64), &mut buffer)?;
            line += count_lines(text) - u64::from(was_return && text.starts_with(b"\n"));
            was_return = text.ends_with(b"\r");
        }
        Ok(line)
    }

    /// Whole lines from the start on, until `rows_in` counts `rows` in them, or they are as long as a row may be.
    pub fn head(&self, rows: usize, rows_in: impl Fn(&[u8]) -> usize) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        let mut size = PIECE_BYTES as u64;
        loop {
            let end = self.source.len().min(self.start + size);
            self.read(self.start..end, &mut text)?;
            if end == self.source.len() {
                return Ok(text);
            }
            text.truncate(last_line_end(&text));
            if rows_in(&text) >= rows {
                return Ok(text);
            }
            if size >= longest_row(&self.limits) {
                return if rows_in(&text) > 0 {
                    Ok(text)
                } else {
                    Err(too_long("the text before the first row", &self.limits))
                };
            }
            size *= 2;
        }
    }

    /// Cuts all the lines after `above`, which is the start of the [`head`](Self::head), into pieces.
    ///
    /// This is for a table whose length and types only its rows tell.
    ///
    /// - `whole_rows` gets whole lines, and says how many of their bytes are whole rows.
    /// - `inspect` runs on all cores. It gets a piece, the number of its first line and some room, and returns the
    ///   number of rows with whatever else it found.
    /// - `merge` gets those findings in order.
    pub fn survey<Findings: Send>(
        &self,
        above: &[u8],
        whole_rows: impl Fn(&[u8]) -> usize + Sync,
        inspect: impl Fn(&[u8], u64, &mut Fields) -> Result<(usize, Findings)> + Sync,
        mut merge: impl FnMut(Findings) + Send,
    ) -> Result<Vec<Piece>> {
        let mut offset = self.source.len().min(self.start + self.encoding.stored_len(above) as u64);
        let mut line = self.first_line + count_lines(above);
        let expected = (self.source.len() - offset).div_ceil(PIECE_BYTES as u64) as usize;
        let cut = |scratch: &mut Scratch| {
            if offset == self.source.len() {
                return Ok(None);
            }
            let end = self.cut(offset, line, &whole_rows, &mut scratch.bytes)?;
            let job = (offset..end, line);
            offset = end;
            line += count_lines(&scratch.bytes);
            Ok(Some(job))
        };
        let work = |(bytes, first_line), scratch: &mut Scratch| {
            let (rows, findings) = inspect(&scratch.bytes, first_line, &mut scratch.fields)?;
            Ok((Piece { bytes, rows }, findings))
        };
        let mut pieces = Vec::new();
        in_order(expected, cut, work, |(piece, findings)| {
            pieces.push(piece);
            merge(findings);
            Ok(())
        })?;
        Ok(pieces)
    }

    /// Reads the piece that starts at `offset` into `text`, and returns its end.
    fn cut(&self, offset: u64, line: u64, whole_rows: &impl Fn(&[u8]) -> usize, text: &mut Vec<u8>) -> Result<u64> {
        let mut size = PIECE_BYTES as u64;
        loop {
            let end = self.source.len().min(offset + size);
            self.read(offset..end, text)?;
            if end == self.source.len() {
                return Ok(end);
            }
            text.truncate(whole_rows(&text[..last_line_end(text)]));
            if !text.is_empty() {
                return Ok(offset + self.encoding.stored_len(text) as u64);
            }
            if size >= longest_row(&self.limits) {
                return Err(too_long("the line, or a quote that opens in it,", &self.limits).at_line(line));
            }
            size *= 2;
        }
    }
}

/// The line of the byte at `offset`, counted from 1. It reads all of a file before that byte, so it is for errors only.
pub fn line_at(input: &Input, offset: u64) -> Result<u64> {
    let offset = offset.min(input.reach(offset)?);
    TextFile::part(input, offset..offset)?.line_at(offset)
}

/// The end of the last line that is known to be complete. It never parts a CR from its LF.
pub(super) fn last_line_end(text: &[u8]) -> usize {
    let settled = text.strip_suffix(b"\r").unwrap_or(text);
    memchr::memrchr2(b'\n', b'\r', settled).map_or(0, |last| last + 1)
}

/// The bytes that a row may have. The places of its fields can take 16 times as much memory.
pub(crate) fn longest_row(limits: &Limits) -> u64 {
    (limits.header_bytes / 16).min(1 << 29)
}

pub(crate) fn too_long(what: &str, limits: &Limits) -> Error {
    Error::new(ErrorKind::Limit, format_args!("{what} is longer than {} bytes", longest_row(limits)))
        .suggest(Hint::new("if the file is sound, raise {} to 16 times its length", [Setting::Limit("header-bytes")]))
}
