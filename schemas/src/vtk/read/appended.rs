//! The data after the XML, and where each array lies in it.

use std::io::BufRead;

use codec_runtime::format::{Input, Source};
use codec_runtime::{Error, Result};

use super::bytes::ArrayBytes;
use crate::vtk::xml::{Element, Tree, XmlWindow};

/// The closing tags are looked for in this much of the file's end.
const TAIL_BYTES: u64 = 4096;

pub struct Appended {
    source: Source,
    is_raw: bool,
    /// Where offset 0 lies in the file.
    start: u64,
    /// The offsets of all arrays, in order. Each array ends where the next starts.
    offsets: Vec<u64>,
    /// Where the data ends in the file.
    end: u64,
    /// Whether the closing tags follow, so that the file is not cut off.
    is_closed: bool,
    /// The last raw bytes that may be blanks, or a part of the closing tags.
    slack: u64,
}

impl Appended {
    pub fn find(input: &Input, tree: &Tree) -> Result<Option<Self>> {
        let Some((element, after_tag)) = &tree.appended else { return Ok(None) };
        let encoding = element.choice("encoding", &[("raw", true), ("base64", false)]);
        let is_raw = encoding.map_err(tree.locate(element))?.unwrap_or(false);
        if is_raw && tree.is_transcoded {
            return Err(Error::invalid(
                "the file was saved as UTF-16 or UTF-32 text, which destroys raw appended data",
            ));
        }
        let mut offsets = Vec::new();
        collect_offsets(&tree.root, &mut offsets);
        offsets.sort_unstable();
        let mut window = XmlWindow::new(&tree.source, *after_tag);
        match window.skip_blanks()? {
            Some(b'_') => window.consume(1),
            Some(_) if !offsets.is_empty() => input.warn("the appended data lacks its `_`; starting at its first byte"),
            _ => {}
        }
        let source = tree.source.clone();
        let start = window.position();
        let tail_start = start.max(source.len().saturating_sub(TAIL_BYTES));
        let tail = source.read_vec(tail_start, source.len() - tail_start)?;
        let is_closed = tail.trim_ascii_end().ends_with(b"</VTKFile>");
        let data = if !is_raw {
            let markup = memchr::memchr(b'<', &tail);
            tail[..markup.unwrap_or(tail.len())].trim_ascii_end()
        } else if is_closed {
            // The same bytes can be data, so they only count where the file ends as XML does.
            let closing_tag = memchr::memmem::rfind(&tail, b"</AppendedData");
            &tail[..closing_tag.unwrap_or(tail.len())]
        } else {
            &tail[..]
        };
        let end = tail_start + data.len() as u64;
        let certain_len = if is_closed { data.trim_ascii_end().len() } else { 0 };
        let slack = (data.len() - certain_len) as u64;
        Ok(Some(Self { source, is_raw, start, offsets, end, is_closed, slack }))
    }

    pub fn position_of(&self, offset: u64) -> u64 {
        self.start.saturating_add(offset)
    }

    /// The offset of the last array, if the file may be cut off.
    pub fn unclosed_offset(&self) -> Option<u64> {
        if self.is_closed { None } else { self.offsets.last().copied() }
    }

    /// The bytes from this offset to the next array, or to the end of the data.
    pub fn array_at(&self, offset: u64) -> Result<ArrayBytes> {
        let start = self.position_of(offset);
        let len = self.source.len();
        if start > len {
            return Err(Error::truncated(format_args!(
                "offset {offset} lies beyond the end of the file, at byte {len}"
            )));
        }
        let next = self.offsets.get(self.offsets.partition_point(|&other| other <= offset));
        let next = next.map(|&next| self.position_of(next)).filter(|&next| next < self.end);
        let end = next.unwrap_or(self.end.max(start));
        let bytes = if self.is_raw {
            ArrayBytes::raw(&self.source, start..end)
        } else {
            ArrayBytes::base64(&self.source, start..end)?
        };
        Ok(if next.is_none() { bytes.ending_the_file(self.slack) } else { bytes })
    }
}

fn collect_offsets(element: &Element, offsets: &mut Vec<u64>) {
    if let Ok(Some(offset)) = element.number("offset") {
        offsets.push(offset);
    }
    for child in &element.children {
        collect_offsets(child, offsets);
    }
}
