//! The bytes of a binary array, raw or as base64, to be read at any offset.

use std::ops::Range;

use base64_simd::forgiving_decode_inplace;
use codec_runtime::format::{Source, zeroed};
use codec_runtime::{Error, Result};

/// Base64 spells each group of 3 bytes with 4 letters.
const GROUP_BYTES: u64 = 3;
const GROUP_LETTERS: u64 = 4;

#[derive(Clone)]
pub struct ArrayBytes {
    source: Source,
    range: Range<u64>,
    coding: ByteCoding,
    /// Whether nothing follows, so that too few bytes mean a file that is cut off.
    ends_the_file: bool,
    /// So many of the last raw bytes may be markup, and not data.
    slack: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum ByteCoding {
    Raw,
    /// Raw, but no longer in the file.
    Decoded,
    /// Without the first `skipped` bytes, and the last `padding` ones.
    Base64 {
        skipped: u64,
        padding: u64,
    },
}

impl ArrayBytes {
    pub fn raw(source: &Source, range: Range<u64>) -> Self {
        Self { source: source.clone(), range, coding: ByteCoding::Raw, ends_the_file: false, slack: 0 }
    }

    pub fn base64(source: &Source, range: Range<u64>) -> Result<Self> {
        let tail = (range.end - range.start).min(2);
        let padding = padding_of(&source.read_vec(range.end - tail, tail)?) as u64;
        Ok(Self { coding: ByteCoding::Base64 { skipped: 0, padding }, ..Self::raw(source, range) })
    }

    pub fn ending_the_file(self, slack: u64) -> Self {
        Self { ends_the_file: true, slack, ..self }
    }

    pub fn start(&self) -> u64 {
        self.range.start
    }

    pub fn is_raw(&self) -> bool {
        self.coding == ByteCoding::Raw
    }

    pub fn is_base64(&self) -> bool {
        matches!(self.coding, ByteCoding::Base64 { .. })
    }

    pub fn len(&self) -> u64 {
        let stored = self.range.end - self.range.start;
        match self.coding {
            ByteCoding::Base64 { skipped, padding } => {
                (stored / GROUP_LETTERS * GROUP_BYTES).saturating_sub(skipped + padding)
            }
            _ => stored,
        }
    }

    /// Whether this is `len` bytes and nothing else. In base64, that rules out line breaks.
    pub fn is_exactly(&self, len: u64) -> bool {
        match self.coding {
            ByteCoding::Base64 { .. } => {
                self.len() == len && (self.range.end - self.start()).is_multiple_of(GROUP_LETTERS)
            }
            ByteCoding::Raw => (self.len().saturating_sub(self.slack)..=self.len()).contains(&len),
            ByteCoding::Decoded => self.len() == len,
        }
    }

    /// Checks that `len` bytes are there for `what`.
    pub fn require(&self, len: u64, what: &str) -> Result<()> {
        if len <= self.len() {
            return Ok(());
        }
        let message = format!("{len} bytes are needed for {what}, and {} are there", self.len());
        Err(if self.ends_the_file { Error::truncated(message) } else { Error::invalid(message) })
    }

    /// The first `len` bytes, which are a header.
    pub fn header(&self, len: u64) -> Result<Vec<u8>> {
        self.require(len, "the array's header")?;
        let mut scratch = Vec::new();
        Ok(self.read(0..len, &mut scratch)?.to_vec())
    }

    /// What follows a [`header`](Self::header). In base64 that either goes on in the same group, or after padding.
    pub fn after(&self, len: u64) -> Result<Self> {
        let ByteCoding::Base64 { padding, .. } = self.coding else {
            return Ok(Self { range: self.start() + len..self.range.end, ..self.clone() });
        };
        let padded_end = self.start() + len.div_ceil(GROUP_BYTES) * GROUP_LETTERS;
        let (start, skipped) = match self.source.read_vec(padded_end - 1, 1)?[..] {
            [b'='] => (padded_end, 0),
            _ => (self.start() + len / GROUP_BYTES * GROUP_LETTERS, len % GROUP_BYTES),
        };
        Ok(Self { range: start..self.range.end, coding: ByteCoding::Base64 { skipped, padding }, ..self.clone() })
    }

    /// These bytes, which have to exist, somewhere in `scratch`.
    pub fn read<'a>(&self, part: Range<u64>, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        let ByteCoding::Base64 { skipped, .. } = self.coding else {
            return Ok(self.fetch(part, scratch)?);
        };
        let start = part.start + skipped;
        let end = part.end + skipped;
        let groups = start / GROUP_BYTES..end.div_ceil(GROUP_BYTES);
        let letters = self.fetch(groups.start * GROUP_LETTERS..groups.end * GROUP_LETTERS, scratch)?;
        let expected = ((groups.end - groups.start) * GROUP_BYTES) as usize - padding_of(letters);
        let decoded = forgiving_decode_inplace(letters).map_err(|_| not_base64())?;
        // The decoder passes over blanks, which would shift every later byte.
        if decoded.len() != expected {
            return Err(not_base64());
        }
        let first = (start % GROUP_BYTES) as usize;
        decoded.get(first..first + (end - start) as usize).ok_or_else(not_base64)
    }

    fn fetch<'a>(&self, stored: Range<u64>, scratch: &'a mut Vec<u8>) -> Result<&'a mut [u8]> {
        let len = usize::try_from(stored.end - stored.start)?;
        if scratch.len() < len {
            *scratch = zeroed(len)?;
        }
        self.source.read_at(self.start() + stored.start, &mut scratch[..len])?;
        Ok(&mut scratch[..len])
    }

    /// Decodes base64 that has line breaks, or padding in any group.
    pub fn decode_whole(&self) -> Result<Self> {
        let mut text = self.source.read_vec(self.start(), self.range.end - self.start())?;
        text.retain(|letter| !letter.is_ascii_whitespace());
        let letters = text.len() - text.len() % GROUP_LETTERS as usize;
        let mut read = 0;
        let mut written = 0;
        // The decoder takes padding only at the end, so it gets the text up to each padded group.
        while read < letters {
            let padded = memchr::memchr(b'=', &text[read..letters]);
            let end = padded.map_or(letters, |at| (read + at + 1).next_multiple_of(GROUP_LETTERS as usize));
            let len = forgiving_decode_inplace(&mut text[read..end]).map_err(|_| not_base64())?.len();
            text.copy_within(read..read + len, written);
            read = end;
            written += len;
        }
        text.truncate(written);
        Ok(Self {
            source: self.source.with_bytes(text),
            range: 0..written as u64,
            coding: ByteCoding::Decoded,
            ..*self
        })
    }
}

fn padding_of(letters: &[u8]) -> usize {
    letters.iter().rev().take(2).take_while(|&&letter| letter == b'=').count()
}

fn not_base64() -> Error {
    Error::invalid("the data is not valid base64")
}
