//! The records of a piece of text, and where their fields lie.

use std::borrow::Cow;
use std::ops::Range;

use codec_runtime::Error;
use codec_runtime::text::{Fields, Stops, count_lines};

use super::Separator;
use super::comments::Comments;

/// How a file's lines are made.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub separator: Separator,
    pub comments: Comments,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RecordRole {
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
    /// A text that makes its field empty.
    missing: Option<&'a [u8]>,
    /// The separators and line ends that have not been passed, also those in quotes.
    stops: Stops<'a, 4>,
    span: Range<usize>,
    line: u64,
    /// The line at the end of `span`.
    next_line: u64,
}

pub(super) fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

pub(super) fn unclosed_quote(line: u64) -> Error {
    Error::invalid("a quote opens here and is not closed").at_line(line)
}

impl Dialect {
    /// The bytes at which a field ends, unless it is in quotes.
    fn stops(self) -> [u8; 4] {
        let separator = self.separator.byte();
        [separator, if self.separator == Separator::Blanks { b'\t' } else { separator }, b'\n', b'\r']
    }

    /// Splits a piece at once if it has no quotes, comments, blanks or gaps, which is the usual case.
    pub(super) fn split_simply(self, text: &[u8], missing: Option<&str>, fields: &mut Fields) -> bool {
        missing.is_none() && fields.push_simple_rows(text, self.separator.byte())
    }

    /// How many bytes of these whole lines are whole records. A field in quotes can hold line ends.
    pub(super) fn whole_records(self, lines: &[u8]) -> usize {
        let mut offset = 0;
        while let Some(found) = memchr::memchr(b'"', &lines[offset..]) {
            let quote = offset + found;
            let opens_field = quote == 0 || self.stops().contains(&lines[quote - 1]);
            if !opens_field {
                offset = quote + 1;
            } else if let Some(closing) = closing_quote(lines, quote) {
                offset = closing + 1;
            } else {
                return self.last_record_start(lines);
            }
        }
        lines.len()
    }

    fn last_record_start(self, lines: &[u8]) -> usize {
        let mut records = Records::new(lines, self, 1);
        let mut fields = Fields::default();
        let mut start = 0;
        while records.advance(&mut fields).is_some() {
            start = records.span.start;
        }
        start
    }
}

impl<'a> Records<'a> {
    pub(super) fn new(text: &'a [u8], dialect: Dialect, first_line: u64) -> Self {
        let stops = Stops::new(text, dialect.stops());
        Self { text, dialect, missing: None, stops, span: 0..0, line: first_line, next_line: first_line }
    }

    pub(super) fn with_missing(self, missing: Option<&'a str>) -> Self {
        Self { missing: missing.map(str::as_bytes), ..self }
    }

    /// Moves to the next record that is not blank, and makes its fields the open row.
    ///
    /// They are without the blanks around them, and without their quotes unless they hold further ones.
    #[inline]
    pub(super) fn advance(&mut self, fields: &mut Fields) -> Option<RecordRole> {
        while self.span.end < self.text.len() {
            fields.drop_row();
            self.line = self.next_line;
            let start = self.span.end;
            let Some(end) = self.push_fields(start, fields) else {
                self.span = start..self.text.len();
                return Some(RecordRole::Unclosed);
            };
            let is_one_line = self.line == self.next_line;
            self.span = start..self.pass_line_end(end);

            let line = self.text[start..end].trim_ascii_start();
            let has_text = |field: Range<usize>| !self.text[field].trim_ascii_start().is_empty();
            if self.dialect.comments.include(line) {
                return Some(if is_one_line { RecordRole::Comment } else { RecordRole::Unclosed });
            } else if fields.open_row().any(has_text) || line.trim_ascii_end() == b"\"\"" {
                self.empty_the_missing(fields);
                return Some(RecordRole::Row);
            } else if !line.is_empty() {
                return Some(RecordRole::Bare);
            }
        }
        None
    }

    /// Returns the end of the last field, or `None` if a quote is not closed.
    #[inline]
    fn push_fields(&mut self, mut start: usize, fields: &mut Fields) -> Option<usize> {
        let text = self.text;
        loop {
            let mut end = self.stops.next().unwrap_or(text.len());
            // Blanks and the quote come before all digits and signs in ASCII.
            if start < end && text[start] > b'"' && text[end - 1] > b' ' {
                fields.push(start..end);
            } else {
                end = self.push_unusual_field(start, end, fields)?;
            }
            if text.get(end).is_none_or(is_line_end) {
                return Some(end);
            }
            start = end + 1;
        }
    }

    /// For a field that is empty, or has blanks or quotes. Returns its end, which quotes can move beyond `end`.
    fn push_unusual_field(&mut self, start: usize, mut end: usize, fields: &mut Fields) -> Option<usize> {
        let text = self.text;
        if start == end && self.dialect.separator == Separator::Blanks {
            return Some(end);
        }
        if text.get(start) == Some(&b'"') {
            let closing = closing_quote(text, start)?;
            if end < closing {
                self.next_line += count_lines(&text[end..closing]);
                end = self.stops.find(|&stop| stop > closing).unwrap_or(text.len());
            }
        }
        let start = end - text[start..end].trim_ascii_start().len();
        match text[start..end].trim_ascii_end() {
            [b'"', inner @ .., b'"'] if !inner.contains(&b'"') => fields.push(start + 1..start + 1 + inner.len()),
            field => fields.push(start..start + field.len()),
        }
        Some(end)
    }

    /// Returns the start of the next line.
    #[inline]
    fn pass_line_end(&mut self, end: usize) -> usize {
        self.next_line += 1;
        if self.text[end..].starts_with(b"\r\n") {
            self.stops.next();
            return end + 2;
        }
        self.text.len().min(end + 1)
    }

    #[inline]
    fn empty_the_missing(&self, fields: &mut Fields) {
        let Some(missing) = self.missing else { return };
        let is_missing = |field: Range<usize>| self.text[field].trim_ascii() == missing;
        if fields.open_row().any(is_missing) {
            let row: Vec<Range<usize>> = fields.open_row().collect();
            fields.drop_row();
            for field in row {
                fields.push(if is_missing(field.clone()) { field.start..field.start } else { field });
            }
        }
    }

    /// The texts of the record's fields.
    pub(super) fn texts(&self, fields: &Fields) -> impl ExactSizeIterator<Item = &'a [u8]> {
        fields.open_row().map(|field| &self.text[field])
    }

    /// Where the record lies in the text, with its line end.
    pub(super) fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The line in which the record starts.
    pub(super) fn line(&self) -> u64 {
        self.line
    }
}

/// The quote that closes the one at `opening`. Two in a row stand for one that is part of the text.
fn closing_quote(text: &[u8], opening: usize) -> Option<usize> {
    let mut offset = opening + 1;
    loop {
        offset += memchr::memchr(b'"', &text[offset..])?;
        if text.get(offset + 1) != Some(&b'"') {
            return Some(offset);
        }
        offset += 2;
    }
}

/// The text of a field that may still have its quotes.
pub(super) fn unquoted(field: &[u8]) -> Cow<'_, [u8]> {
    if !field.starts_with(b"\"") {
        return field.into();
    }
    let Some(closing) = closing_quote(field, 0) else { return field.into() };
    let mut text = Vec::new();
    let mut inner = field[1..closing].iter();
    while let Some(&byte) = inner.next() {
        text.push(byte);
        if byte == b'"' {
            inner.next();
        }
    }
    text.extend(&field[closing + 1..]);
    text.into()
}
