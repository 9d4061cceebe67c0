//! A file as pieces of whole records, each of which can be read and parsed alone.

use codec_runtime::format::{Input, Source};
use codec_runtime::text::{Encoding, count_lines};
use codec_runtime::{Error, ErrorKind, Result};

use super::comments::Comments;
use super::records::{Dialect, Records, Role, is_line_end};

const PIECE_BYTES: u64 = 128 << 10;
/// The lines that the start of a file has to show, besides comments.
const HEAD_LINES: usize = 50;

/// A file's bytes as text in which ASCII is itself.
#[derive(Clone)]
pub(super) struct TextFile {
    source: Source,
    pub encoding: Encoding,
    /// The length of the byte-order mark.
    pub start: u64,
    longest_line: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub offset: u64,
    pub len: u64,
    pub first_line: u64,
}

impl TextFile {
    pub(super) fn open(input: &Input) -> Result<Self> {
        let source = input.source()?;
        let (encoding, mark) = Encoding::of(&source.read_vec(0, source.len().min(4))?);
        // The csv crate can need 16 bytes for each byte of a line, and cannot fail to allocate.
        Ok(Self { source, encoding, start: mark as u64, longest_line: input.limits().header_bytes / 16 })
    }

    fn read(&self, offset: u64, most: u64) -> Result<Vec<u8>> {
        self.encoding.narrow(self.source.read_vec(offset, most.min(self.source.len() - offset))?)
    }

    /// The first lines, whole. They tell how the file is laid out.
    pub(super) fn head(&self) -> Result<Vec<u8>> {
        let mut size = PIECE_BYTES;
        loop {
            let mut text = self.read(self.start, size)?;
            if self.start + size >= self.source.len() {
                return Ok(text);
            }
            text.truncate(last_line_end(&text));
            let comments = Comments::of(&text);
            let lines = text.split(is_line_end).map(<[u8]>::trim_ascii);
            let lines = lines.filter(|line| !line.is_empty() && !comments.include(line));
            match (lines.take(HEAD_LINES).count(), size >= self.longest_line) {
                (0, true) => return Err(self.too_long("the text before the first row")),
                (HEAD_LINES, _) | (_, true) => return Ok(text),
                _ => size *= 2,
            }
        }
    }

    /// The text of a piece that [`cut`](Self::cut) gave.
    pub(super) fn text_of(&self, piece: &Piece, dialect: Dialect) -> Result<Vec<u8>> {
        let mut text = self.read(piece.offset, piece.len)?;
        dialect.prepare(&mut text);
        Ok(text)
    }

    /// The piece that follows `previous`, with its text. An empty piece says where to start.
    pub(super) fn cut(&self, previous: &mut Piece, dialect: Dialect) -> Result<Option<(Piece, Vec<u8>)>> {
        let offset = (previous.offset + previous.len).min(self.source.len());
        let (left, mut piece) = (self.source.len() - offset, Piece { offset, len: PIECE_BYTES, ..*previous });
        if left == 0 {
            return Ok(None);
        }
        let text = loop {
            let mut text = self.text_of(&piece, dialect)?;
            if piece.len >= left {
                piece.len = left;
                break text;
            }
            text.truncate(last_record_end(&text, dialect));
            if !text.is_empty() {
                piece.len = self.encoding.stored_len(&text) as u64;
                break text;
            }
            if piece.len >= self.longest_line {
                return Err(self.too_long("the line, or a quote that opens in it,").at_line(piece.first_line));
            }
            piece.len *= 2;
        };
        *previous = Piece { first_line: piece.first_line + count_lines(&text), ..piece };
        Ok(Some((piece, text)))
    }

    fn too_long(&self, what: &str) -> Error {
        Error::new(ErrorKind::Limit, format_args!("{what} is longer than {} bytes", self.longest_line))
            .with_hint("if the file is sound, raise --limit header-bytes=N to 16 times its length")
    }
}

/// The end of the last line that is known to be complete. It never parts a CR from its LF.
fn last_line_end(text: &[u8]) -> usize {
    let settled = text.strip_suffix(b"\r").unwrap_or(text);
    memchr::memrchr2(b'\n', b'\r', settled).map_or(0, |last| last + 1)
}

fn last_record_end(text: &[u8], dialect: Dialect) -> usize {
    let lines = &text[..last_line_end(text)];
    if memchr::memchr(b'"', lines).is_some() {
        // A quoted field can hold line ends.
        let mut records = Records::new(lines, dialect, 1);
        while let Some(role) = records.advance() {
            if role == Role::Unclosed && records.span().end == lines.len() {
                return records.span().start;
            }
        }
    }
    lines.len()
}
