//! A buffered view of a file that can pass over text without keeping it.

use std::io::{self, BufRead, Read};
use std::ops::Range;

use codec_runtime::Result;
use codec_runtime::format::Source;

/// Reads start small, so that the XML of a file with appended data pulls in little of that data.
const FIRST_READ: usize = 4 << 10;
const LARGEST_READ: usize = 256 << 10;

pub struct XmlWindow {
    source: Source,
    buffer: Vec<u8>,
    /// The part of the buffer that has not been consumed.
    unread: Range<usize>,
    position: u64,
}

impl XmlWindow {
    pub fn new(source: &Source, position: u64) -> Self {
        Self { source: source.clone(), buffer: Vec::new(), unread: 0..0, position }
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// The next byte that is no blank, which is not consumed.
    pub fn skip_blanks(&mut self) -> Result<Option<u8>> {
        loop {
            let bytes = self.fill_buf()?;
            let rest = bytes.trim_ascii_start();
            let blanks = bytes.len() - rest.len();
            let next = rest.first().copied();
            self.consume(blanks);
            if next.is_some() || blanks == 0 {
                return Ok(next);
            }
        }
    }

    /// Moves to the next `<` or the end, and says where the text before it lies, without blanks around it.
    pub fn skip_text(&mut self) -> Result<Range<u64>> {
        self.skip_blanks()?;
        let mut range = self.position..self.position;
        loop {
            let position = self.position;
            let bytes = self.fill_buf()?;
            let text = &bytes[..memchr::memchr(b'<', bytes).unwrap_or(bytes.len())];
            let len = text.len();
            let trimmed = text.trim_ascii_end().len();
            if len == 0 {
                return Ok(range);
            }
            if trimmed > 0 {
                range.end = position + trimmed as u64;
            }
            self.consume(len);
        }
    }
}

impl Read for XmlWindow {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(into)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for XmlWindow {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let left = self.source.len().saturating_sub(self.position);
        if self.unread.is_empty() && left > 0 {
            let doubled = (2 * self.buffer.len()).clamp(FIRST_READ, LARGEST_READ);
            let len = left.min(doubled as u64) as usize;
            self.buffer.resize(len, 0);
            self.source.read_at(self.position, &mut self.buffer)?;
            self.unread = 0..len;
        }
        Ok(&self.buffer[self.unread.clone()])
    }

    fn consume(&mut self, count: usize) {
        self.unread.start += count;
        self.position += count as u64;
    }
}

/// The line of a byte, counted from 1. It reads everything before that byte, so it is for errors only.
pub fn line_at(source: &Source, offset: u64) -> u64 {
    let mut before = XmlWindow::new(source, 0).take(offset);
    let mut line_feeds = 0;
    let mut returns = 0;
    while let Ok(bytes @ [_, ..]) = before.fill_buf() {
        line_feeds += memchr::memchr_iter(b'\n', bytes).count() as u64;
        returns += memchr::memchr_iter(b'\r', bytes).count() as u64;
        let len = bytes.len();
        before.consume(len);
    }
    // The greater count is right for each of LF, CRLF and CR.
    1 + line_feeds.max(returns)
}
