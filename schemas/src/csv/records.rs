//! The records of a piece of text, split by the csv crate, with their places.

use std::cell::Cell;
use std::io::{Chain, Read};
use std::ops::Range;

use ::csv::{ByteRecord, Reader, ReaderBuilder};
use codec_runtime::Error;
use codec_runtime::text::count_lines;

use super::Separator;
use super::comments::Comments;

/// Follows the text. The csv crate takes an open quote in silence, but only such a record swallows all of this.
const EPILOGUE: &[u8] = b"\n\n";

/// How a file's lines are made.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub separator: Separator,
    pub comments: Comments,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Row,
    Comment,
    /// Nothing but separators.
    Bare,
    /// A quote opens in it, and does not close where it has to.
    Unclosed,
}

pub(super) struct Records<'a> {
    text: &'a [u8],
    dialect: Dialect,
    reader: Reader<Chain<&'a [u8], &'static [u8]>>,
    record: ByteRecord,
    span: Range<usize>,
    /// An offset and its line. Lines are counted only when one is asked for.
    counted: Cell<(usize, u64)>,
}

impl Dialect {
    /// Readies a text for [`Records`], whose reader knows one separator only.
    pub(super) fn prepare(self, text: &mut [u8]) {
        if self.separator == Separator::Blanks {
            text.iter_mut().for_each(|byte| *byte = if *byte == b'\t' { b' ' } else { *byte });
        }
    }
}

pub(super) fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

pub(super) fn unclosed_quote(line: u64) -> Error {
    Error::invalid("a quote opens here and is not closed").at_line(line)
}

impl<'a> Records<'a> {
    pub(super) fn new(text: &'a [u8], dialect: Dialect, first_line: u64) -> Self {
        let mut builder = ReaderBuilder::new();
        builder.delimiter(dialect.separator.byte()).has_headers(false).flexible(true);
        let reader = builder.from_reader(text.chain(EPILOGUE));
        Self { text, dialect, reader, record: ByteRecord::new(), span: 0..0, counted: Cell::new((0, first_line)) }
    }

    /// Moves to the next record that is not blank.
    pub(super) fn advance(&mut self) -> Option<Role> {
        // Bytes in memory, in records of any length, give no error.
        while self.reader.read_byte_record(&mut self.record).unwrap_or(false) {
            let (text, consumed) = (self.text, self.reader.position().byte() as usize);
            let after_line_ends = |offset: usize| offset + text[offset..].iter().take_while(|b| is_line_end(b)).count();
            self.span = after_line_ends(self.span.end)..after_line_ends(consumed.min(text.len()));
            let line = text[self.span.clone()].trim_ascii();
            if consumed == text.len() + EPILOGUE.len() {
                return Some(Role::Unclosed);
            } else if self.dialect.comments.include(line) {
                return Some(if line.iter().any(is_line_end) { Role::Unclosed } else { Role::Comment });
            } else if !self.record.as_slice().trim_ascii().is_empty() || line == b"\"\"" {
                return Some(Role::Row);
            } else if !line.is_empty() {
                return Some(Role::Bare);
            }
        }
        None
    }

    #[inline]
    pub(super) fn fields(&self) -> impl Iterator<Item = &[u8]> {
        let keeps_empty = self.dialect.separator != Separator::Blanks;
        self.record.iter().filter(move |field| keeps_empty || !field.is_empty())
    }

    /// Where the record lies in the text, with the line ends that follow it.
    pub(super) fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The line in which the record starts.
    pub(super) fn line(&self) -> u64 {
        let (offset, earlier) = self.counted.get();
        let line = earlier + count_lines(&self.text[offset..self.span.start]);
        self.counted.set((self.span.start, line));
        line
    }
}
