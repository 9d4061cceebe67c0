//! The words and lines between the arrays of a file.

use std::fmt::Display;

use codec_runtime::format::{Input, Source};
use codec_runtime::text::{excerpt, line_at, parse_number, respell_number, to_utf8};
use codec_runtime::{Error, Result};

use super::Encoding;
use super::vocabulary::unescaped;
use crate::vtk::vocabulary::{Vocabulary, meaning_of};

/// One page, so that the keywords of a large file do not pull in its arrays.
const WINDOW_BYTES: u64 = 4096;
/// VTK's own words have at most 255 bytes. A far longer one is binary data in the wrong place.
const LONGEST_WORD: usize = 4096;

/// A place in a file.
#[derive(Clone)]
pub struct WordCursor {
    pub input: Input,
    pub encoding: Encoding,
    pub offset: u64,
    /// Whether a sign starts a number even without a blank before it, as Fortran's fixed widths have it.
    pub signs_part_numbers: bool,
    source: Source,
    /// The bytes from `window_start` on.
    window: Vec<u8>,
    window_start: u64,
    /// Where the last word or line began, for errors.
    last_start: u64,
    /// The bytes of all words and lines that have been kept.
    header_bytes: u64,
}

impl WordCursor {
    pub fn new(input: &Input, offset: u64) -> Result<Self> {
        Ok(Self {
            input: input.clone(),
            encoding: Encoding::Ascii,
            offset,
            signs_part_numbers: false,
            source: input.source()?,
            window: Vec::new(),
            window_start: 0,
            last_start: offset,
            header_bytes: 0,
        })
    }

    /// The bytes from here to the end of the file.
    pub fn remaining(&self) -> u64 {
        self.source.len().saturating_sub(self.offset)
    }

    pub fn byte_at(&mut self, offset: u64) -> Result<Option<u8>> {
        if offset >= self.source.len() {
            return Ok(None);
        }
        if !(self.window_start..self.window_start + self.window.len() as u64).contains(&offset) {
            self.window = self.source.read_vec(offset, WINDOW_BYTES.min(self.source.len() - offset))?;
            self.window_start = offset;
        }
        Ok(Some(self.window[(offset - self.window_start) as usize]))
    }

    fn next_if(&mut self, is_wanted: impl Fn(u8) -> bool) -> Result<Option<u8>> {
        match self.byte_at(self.offset)? {
            Some(byte) if is_wanted(byte) => {
                self.offset += 1;
                Ok(Some(byte))
            }
            _ => Ok(None),
        }
    }

    fn take_while(&mut self, most: usize, is_wanted: impl Fn(u8) -> bool) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while bytes.len() < most
            && let Some(byte) = self.next_if(&is_wanted)?
        {
            bytes.push(byte);
        }
        Ok(bytes)
    }

    /// The next `len` bytes, which have to be there.
    pub fn bytes(&mut self, len: u64) -> Result<Vec<u8>> {
        self.source.check_range(self.offset, len)?;
        self.input.limits().check_header_bytes(len)?;
        self.take_while(len.try_into()?, |_| true)
    }

    pub fn skip(&mut self, len: u64) -> Result<()> {
        self.source.check_range(self.offset, len)?;
        self.offset += len;
        Ok(())
    }

    pub fn skip_blanks(&mut self) -> Result<()> {
        while self.next_if(|byte| byte.is_ascii_whitespace())?.is_some() {}
        Ok(())
    }

    /// The rest of the line without its end, which is LF, CRLF or CR. `None` at the end of the file.
    pub fn line(&mut self) -> Result<Option<Vec<u8>>> {
        if self.remaining() == 0 {
            return Ok(None);
        }
        self.last_start = self.offset;
        let limits = *self.input.limits();
        let too_long = usize::try_from(limits.header_bytes.saturating_add(1)).unwrap_or(usize::MAX);
        let line = self.take_while(too_long, |byte| !matches!(byte, b'\n' | b'\r'))?;
        limits.check_header_bytes(line.len() as u64)?;
        self.next_if(|byte| byte == b'\r')?;
        self.next_if(|byte| byte == b'\n')?;
        Ok(Some(line))
    }

    /// Whether only blanks are left of this line.
    pub fn is_at_line_end(&mut self) -> Result<bool> {
        while self.next_if(|byte| matches!(byte, b' ' | b'\t'))?.is_some() {}
        Ok(matches!(self.byte_at(self.offset)?, None | Some(b'\n' | b'\r')))
    }

    /// Goes to the start of the next line. Binary values begin there, and their first bytes may look like blanks.
    pub fn end_line(&mut self) -> Result<()> {
        if !self.is_at_line_end()? {
            let word = self.word("the end of the line")?;
            return Err(self.unexpected("the end of the line", &word));
        }
        self.line().map(drop)
    }

    /// The next word, on whichever line. `None` at the end of the file.
    pub fn next_word(&mut self) -> Result<Option<Vec<u8>>> {
        self.skip_blanks()?;
        self.last_start = self.offset;
        let word = self.take_while(LONGEST_WORD, |byte| !byte.is_ascii_whitespace())?;
        if word.len() == LONGEST_WORD {
            return Err(self.unexpected("a word", &word));
        }
        self.keep(word.len())?;
        Ok((!word.is_empty()).then_some(word))
    }

    /// The next `count` numbers, with a blank before each sign that follows a digit.
    pub fn numbers_with_blanks(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        for _ in 0..count {
            self.skip_blanks()?;
            let start = text.len();
            let is_next = |text: &[u8], byte: u8| {
                byte.is_ascii_whitespace() || matches!((text.last(), byte), (Some(b'0'..=b'9' | b'.'), b'+' | b'-'))
            };
            while text.len() - start < LONGEST_WORD
                && let Some(byte) = self.next_if(|byte| !is_next(&text, byte))?
            {
                text.push(byte);
            }
            if parse_number::<f64>(&respell_number(&text[start..])).is_none() {
                return Err(self.unexpected("a number", &text[start..]));
            }
            self.input.limits().check_frame_bytes(text.len() as u64)?;
            text.push(b' ');
        }
        // The end of the file may have cut the last one.
        if self.remaining() == 0 {
            text.pop();
        }
        Ok(text)
    }

    /// Counts a text of this length against the limit on headers, with about what it takes to hold it.
    pub fn keep(&mut self, len: usize) -> Result<()> {
        self.header_bytes += (len + size_of::<String>()) as u64;
        self.input.limits().check_header_bytes(self.header_bytes)
    }

    /// The next word, which has to be there. `what` is its name in an error.
    pub fn word(&mut self, what: &str) -> Result<Vec<u8>> {
        self.next_word()?.ok_or_else(|| self.error(format_args!("expected {what}, and the file ends")))
    }

    /// Passes over this keyword if it comes next, and otherwise stays where it is.
    pub fn takes(&mut self, keyword: &str) -> Result<bool> {
        let start = self.offset;
        self.skip_blanks()?;
        let word = self.take_while(keyword.len() + 1, |byte| !byte.is_ascii_whitespace())?;
        let is_there = word.eq_ignore_ascii_case(keyword.as_bytes());
        if !is_there {
            self.offset = start;
        }
        Ok(is_there)
    }

    pub fn expect(&mut self, keyword: &str) -> Result<()> {
        let word = self.word(keyword)?;
        if word.eq_ignore_ascii_case(keyword.as_bytes()) { Ok(()) } else { Err(self.unexpected(keyword, &word)) }
    }

    /// What the next word stands for.
    pub fn choice<T: Copy>(&mut self, what: &str, words: Vocabulary<T>) -> Result<T> {
        let word = self.word(what)?;
        meaning_of(words, &String::from_utf8_lossy(&word)).ok_or_else(|| self.unexpected(what, &word))
    }

    pub fn count(&mut self, what: &str) -> Result<usize> {
        let word = self.word(what)?;
        let count = parse_number::<u64>(&word).and_then(|count| count.try_into().ok());
        count.ok_or_else(|| self.unexpected(what, &word))
    }

    pub fn name(&mut self) -> Result<String> {
        let word = self.word("a name")?;
        self.text_of(&word)
    }

    /// The text that an escaped word stands for.
    pub fn text_of(&self, word: &[u8]) -> Result<String> {
        match String::from_utf8(unescaped(word)) {
            Ok(text) => Ok(text),
            Err(error) => Ok(to_utf8(error.as_bytes(), &self.input)?.into_owned()),
        }
    }

    pub fn unexpected(&self, what: &str, word: &[u8]) -> Error {
        self.error(format_args!("expected {what}, found {}", excerpt(word)))
    }

    /// An error about the last word. If the file ends with that word, it is taken to be cut off.
    pub fn error(&self, message: impl Display) -> Error {
        self.locate(if self.remaining() == 0 { Error::truncated(message) } else { Error::invalid(message) })
    }

    /// Adds the place of the last word to an error that has none. Lines mean nothing after binary values.
    pub fn locate(&self, error: Error) -> Error {
        if error.line().is_some() || error.offset().is_some() {
            return error;
        }
        match (self.encoding, line_at(&self.input, self.last_start)) {
            (Encoding::Ascii, Ok(line)) => error.at_line(line),
            _ => error.at_offset(self.last_start),
        }
    }
}
