//! Takes one line from a reader, and no byte more.

use std::io::{Read, Seek, SeekFrom};

use crate::source::{file_of, note_text};
use crate::text::{CodePage, line_at, longest_row, too_long};
use crate::{Limits, Result};

/// A line as the file has it.
pub(super) struct RawLine {
    /// Without the blanks at its ends.
    pub text: String,
    pub start: u64,
    pub end: u64,
    /// Whether it has an end besides that of the file.
    pub is_ended: bool,
}

impl RawLine {
    /// Reads up to the end of the line, and leaves the reader behind it.
    pub(super) fn read<R: Read + Seek>(reader: &mut R) -> Result<Self> {
        let start = reader.stream_position()?;
        let mut bytes = Vec::new();
        let mut chunk = [0; 128];
        let line_end = loop {
            let count = reader.read(&mut chunk)?;
            let found = memchr::memchr2(b'\n', b'\r', &chunk[..count]);
            bytes.extend_from_slice(&chunk[..found.unwrap_or(count)]);
            if found.is_some() || count == 0 {
                break found.map(|index| chunk[index]);
            }
            let limits = Limits::in_force();
            if bytes.len() as u64 > longest_row(&limits) {
                note_text::<R>(start + 1, line_at);
                return Err(too_long("the line", &limits).at_offset(start));
            }
        };
        let mut end = start + bytes.len() as u64 + u64::from(line_end.is_some());
        if line_end == Some(b'\r') {
            reader.seek(SeekFrom::Start(end))?;
            let is_crlf = reader.read(&mut chunk[..1])? == 1 && chunk[0] == b'\n';
            end += u64::from(is_crlf);
        }
        reader.seek(SeekFrom::Start(end))?;
        Ok(Self { text: decode::<R>(&bytes)?, start, end, is_ended: line_end.is_some() })
    }

    /// The next line that is not blank.
    pub(super) fn read_filled<R: Read + Seek>(reader: &mut R) -> Result<Self> {
        loop {
            let line = Self::read(reader)?;
            if !line.text.is_empty() || !line.is_ended {
                return Ok(line);
            }
        }
    }

    pub(super) fn is_absent(&self) -> bool {
        self.text.is_empty() && !self.is_ended
    }
}

fn decode<R>(line: &[u8]) -> Result<String> {
    // Files that were joined with `cat` have a byte-order mark in the middle.
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii();
    if let Ok(text) = str::from_utf8(line) {
        return Ok(text.to_owned());
    }
    if let Some(file) = file_of::<R>() {
        file.warn("a line is not UTF-8; reading it as Windows-1252");
    }
    CodePage::default().decode(line)
}
