//! Rows whose fields are parted by blanks: one on each line, or with line breaks anywhere.

use std::borrow::Cow;
use std::ops::Range;

use super::file::{PIECE_BYTES, last_line_end, longest_row, too_long};
use super::line_counting::leading_pieces;
use super::number::respell_declared_number;
use super::pipeline::{Scratch, in_order};
use super::scan::{Stops, count_line_ends, count_word_ends, is_blank, push_word_bounds};
use super::{CodePage, Fault, Fields, Piece, Syntax, TextBlock, TextFile, count_lines, excerpt, line_at};
use crate::memory::refit;
use crate::source::Input;
use crate::{Error, Result};

/// A row on each line.
struct Lines {
    /// Whether a line may go on after its row.
    allows_more: bool,
    /// It takes the warnings, and has none of the file's bytes.
    file: Input,
}

/// What a block of lines may have besides rows of one length.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Leniency {
    /// The fields that a row needs, if rows may differ in length.
    pub needed_fields: Option<usize>,
    /// Whether lines that start with `#` may stand among the rows.
    pub has_comments: bool,
}

/// So many words make a row, wherever the lines break.
struct Words;

impl Syntax for Lines {
    fn split(&self, text: &[u8], fields: &mut Fields) -> Result<(), Fault> {
        push_word_bounds(text, &mut fields.bounds);
        let width = fields.width;
        let mut line_ends = Stops::new(text, [b'\n', b'\r']);
        let mut start = 0;
        let mut first_word = 0;
        while start < text.len() {
            let end = line_ends.next().unwrap_or(text.len());
            let words = &fields.spans()[first_word..];
            let is_in_line = |word: &[u32; 2]| (word[0] as usize) < end;
            let has_enough = width == 0 || words.get(width - 1).is_some_and(is_in_line);
            let mut found = width;
            if !has_enough || words.get(width).is_some_and(is_in_line) {
                found = words.partition_point(is_in_line);
                if !has_enough || !self.allows_more {
                    let line = excerpt(text[start..end].trim_ascii());
                    let message = format!("expected {width} fields, found {found} in {line}");
                    let is_cut_off = found < width && end == text.len();
                    let error = if is_cut_off { Error::truncated(message) } else { Error::invalid(message) };
                    return Err(Fault { offset: start, error });
                }
            }
            if first_word != fields.rows * width {
                fields.bounds.copy_within(2 * first_word..2 * (first_word + width), 2 * fields.rows * width);
            }
            first_word += found;
            fields.rows += 1;
            start = end + 1;
            if text[end..].starts_with(b"\r\n") {
                line_ends.next();
                start += 1;
            }
        }
        if first_word != fields.rows * width {
            self.file.warn(format_args!("rows have more than {width} fields; the further ones are skipped"));
        }
        Ok(())
    }

    fn respell<'a>(&self, field: &'a [u8]) -> Option<Cow<'a, [u8]>> {
        Some(respell_declared_number(field).into())
    }

    fn label<'a>(&self, field: &'a [u8]) -> Result<Cow<'a, str>> {
        if let Ok(text) = str::from_utf8(field) {
            return Ok(text.into());
        }
        self.file.warn("a line is not UTF-8; reading it as Windows-1252");
        CodePage::default().decode(field).map(Cow::Owned)
    }
}

impl Syntax for Words {
    fn split(&self, text: &[u8], fields: &mut Fields) -> Result<(), Fault> {
        push_word_bounds(text, &mut fields.bounds);
        fields.rows = fields.spans().len().checked_div(fields.width).unwrap_or(0);
        Ok(())
    }
}

/// The rows with which a text begins.
pub(super) struct Taken {
    pub len: usize,
    pub rows: usize,
}

impl TextBlock {
    /// The `rows` lines from `offset` on, each of `width` fields between spaces or tabs. The block ends after the
    /// end of its last line.
    ///
    /// Only the line ends are counted, so passing over a block costs little more than reading its bytes. A pipe is
    /// read no further than needed. Too few lines, or a last line that lacks both its end and some fields, are an
    /// error of the kind [`Truncated`](crate::ErrorKind::Truncated).
    pub fn lines(input: &Input, offset: u64, rows: usize, width: usize) -> Result<Self> {
        Self::lenient_lines(input, offset, rows, width, Leniency::default())
    }

    /// Like [`lines`](Self::lines). If rows differ in length, the block has the fields that all have, up to `width`.
    pub(crate) fn lenient_lines(
        input: &Input,
        offset: u64,
        rows: usize,
        width: usize,
        Leniency { needed_fields, has_comments }: Leniency,
    ) -> Result<Self> {
        let take = |text: &[u8], is_rest, most| {
            if has_comments && memchr::memchr(b'#', text).is_some() {
                return Ok(take_lines_or_comment(input, text, is_rest, most));
            }
            Ok(take_lines(text, is_rest, most))
        };
        let leading = leading_pieces(input, offset, rows, width, has_comments)?;
        let (pieces, is_ended) = find_rows_after(leading, input, offset, rows, width, take)?;
        let width = match needed_fields {
            Some(needed) if needed < width => fewest_fields(input, &pieces)?.clamp(needed, width),
            _ => width,
        };
        let syntax = Lines { allows_more: needed_fields.is_some(), file: input.with_bytes(Vec::new()) };
        let block = Self::found(input, offset, pieces, width, syntax, is_ended)?;
        // Rows too short for their fields must not make a load set memory aside for them.
        let is_too_short = u128::from(block.end() - offset) < rows as u128 * width as u128;
        if is_too_short {
            block.check_rows(0..rows)?;
        } else if !is_ended {
            block.check_rows(rows - 1..rows)?;
        }
        Ok(block)
    }

    /// Like [`lines`](Self::lines), for `rows` times `width` words between any blanks and line ends. The block
    /// ends directly after its last word.
    pub fn words(input: &Input, offset: u64, rows: usize, width: usize) -> Result<Self> {
        if width == 0 {
            let no_text = Piece { bytes: offset..offset, rows };
            return Self::found(input, offset, vec![no_text], width, Words, true);
        }
        let take = |text: &[u8], is_rest, most| Ok(take_words(text, is_rest, most, width));
        let (pieces, is_ended) = find_rows(input, offset, rows, width, take)?;
        Self::found(input, offset, pieces, width, Words, is_ended)
    }

    /// Every word in these bytes, each as a row of one field. They are counted on all cores.
    pub fn all_words(file: TextFile, bytes: Range<u64>) -> Result<Self> {
        let mut starts = bytes.clone().step_by(PIECE_BYTES);
        let expected = starts.size_hint().0;
        let count = |start: u64, scratch: &mut Scratch| {
            // The byte after a stretch tells whether a word ends with it.
            let end = bytes.end.min(start + PIECE_BYTES as u64 + 1);
            let text = file.text(start..end, &mut scratch.bytes)?;
            let is_rest = bytes.end - start <= PIECE_BYTES as u64;
            let taken = take_words(text, is_rest, usize::MAX, 1);
            Ok((start + taken.len as u64, taken.rows))
        };
        let mut pieces: Vec<Piece> = Vec::new();
        let merge = |(end, rows)| {
            let start = pieces.last().map_or(bytes.start, |piece| piece.bytes.end);
            pieces.extend((rows > 0).then_some(Piece { bytes: start..end, rows }));
            Ok(())
        };
        in_order(expected, |_| Ok(starts.next()), count, merge)?;
        Ok(Self { end: bytes.end, ..Self::new(file, pieces, 1, Words) })
    }

    pub(super) fn found(
        input: &Input,
        offset: u64,
        pieces: Vec<Piece>,
        width: usize,
        syntax: impl Syntax,
        is_ended: bool,
    ) -> Result<Self> {
        let end = pieces.last().map_or(offset, |piece| piece.bytes.end);
        let file = TextFile::part(input, offset..end)?;
        let block = Self { end, is_ended, ..Self::new(file, pieces, width, syntax) };
        // Whoever salvages expects a cut, and it may have taken the last digits of a number.
        if input.salvages() {
            block.check_ended()?;
        }
        Ok(block)
    }
}

/// Cuts `rows` rows into pieces, and says whether the last of them has an end besides that of the file.
///
/// `take` gets some text, whether the file ends with it, and how many rows are still wanted.
pub(super) fn find_rows(
    input: &Input,
    start: u64,
    rows: usize,
    width: usize,
    take: impl Fn(&[u8], bool, usize) -> Result<Taken, Fault>,
) -> Result<(Vec<Piece>, bool)> {
    find_rows_after(Vec::new(), input, start, rows, width, take)
}

/// Like [`find_rows`], where these first pieces are known already.
fn find_rows_after(
    mut pieces: Vec<Piece>,
    input: &Input,
    start: u64,
    rows: usize,
    width: usize,
    take: impl Fn(&[u8], bool, usize) -> Result<Taken, Fault>,
) -> Result<(Vec<Piece>, bool)> {
    let mut text = Vec::new();
    let mut offset = pieces.last().map_or(start, |piece| piece.bytes.end);
    let mut found: usize = pieces.iter().map(|piece| piece.rows).sum();
    // The bytes at `offset` that are known to hold no whole row.
    let mut too_few = 0;
    let mut is_ended = true;
    while found < rows {
        // A small frame must not pull in a whole piece. Its first rows tell how long the others are.
        let row_bytes = (offset - start).checked_div(found as u64).unwrap_or(8 * width as u64) as usize;
        let guess = row_bytes.saturating_add(row_bytes / 16 + 1).saturating_mul(rows - found);
        let wanted = guess.clamp(256, PIECE_BYTES).max(2 * too_few);

        let available = input.reach(offset + too_few as u64 + 1)?.saturating_sub(offset);
        let is_rest = available <= too_few as u64;
        let end = offset + available.min(wanted as u64);
        refit(&mut text, (end - offset) as usize)?;
        if !text.is_empty() {
            input.part(offset..end)?.read_at(offset, &mut text)?;
        }

        let taken = match take(&text, is_rest, rows - found) {
            Ok(taken) => taken,
            Err(fault) => return Err(fault.error.at_line(line_at(input, offset + fault.offset as u64)?)),
        };
        if taken.len > 0 {
            is_ended = !is_rest || taken.len < text.len() || text.ends_with(b"\r");
            pieces.extend(
                (taken.rows > 0).then_some(Piece { bytes: offset..offset + taken.len as u64, rows: taken.rows }),
            );
            offset += taken.len as u64;
            found += taken.rows;
            too_few = 0;
        } else if is_rest {
            let message = format!("expected {rows} rows, and the file ends after {found}");
            return Err(Error::truncated(message).at_line(line_at(input, end)?));
        } else if text.len() as u64 >= longest_row(input.limits()).max(PIECE_BYTES as u64) {
            return Err(too_long("the row", input.limits()).at_line(line_at(input, offset)?));
        } else {
            too_few = text.len();
        }
    }
    Ok((pieces, is_ended))
}

/// The fields of the shortest line in these pieces. A line without its end may be cut off, so it does not count.
fn fewest_fields(input: &Input, pieces: &[Piece]) -> Result<usize> {
    let mut left = pieces.iter();
    let count = |piece: &Piece, scratch: &mut Scratch| {
        let file = TextFile::part(input, piece.bytes.clone())?;
        let text = file.text(piece.bytes.clone(), &mut scratch.bytes)?;
        let mut fewest = usize::MAX;
        let mut start = 0;
        for end in Stops::new(text, [b'\n', b'\r']) {
            if end > start {
                fewest = fewest.min(count_word_ends(&text[start..=end], usize::MAX).found);
            }
            start = end + 1;
        }
        Ok(fewest)
    };
    let mut fewest = usize::MAX;
    let keep = |of_piece| {
        fewest = fewest.min(of_piece);
        Ok(())
    };
    in_order(pieces.len(), |_| Ok(left.next()), count, keep)?;
    Ok(fewest)
}

/// The rows before the first comment, or else that comment, as no rows.
fn take_lines_or_comment(input: &Input, text: &[u8], is_rest: bool, most: usize) -> Taken {
    let line_start = |mark: usize| {
        let before = text[..mark].iter().rposition(|byte| !matches!(byte, b' ' | b'\t'));
        before.map_or(Some(0), |before| matches!(text[before], b'\n' | b'\r').then_some(before + 1))
    };
    match memchr::memchr_iter(b'#', text).find_map(line_start) {
        None => take_lines(text, is_rest, most),
        Some(0) => {
            input.warn("lines that start with `#` are skipped");
            Taken { len: take_lines(text, is_rest, 1).len, rows: 0 }
        }
        // With its first byte it is certain that a CR before it is a whole line end.
        Some(start) => take_lines(&text[..=start], false, most),
    }
}

fn take_lines(text: &[u8], is_rest: bool, most: usize) -> Taken {
    let lines = &text[..last_line_end(text)];
    let count = count_lines(lines) as usize;
    if count > most {
        let last = count_line_ends(lines, most).last;
        let end_len = if lines[last..].starts_with(b"\r\n") { 2 } else { 1 };
        return Taken { len: last + end_len, rows: most };
    }
    if count == 0 && is_rest && !text.trim_ascii().is_empty() {
        return Taken { len: text.len(), rows: 1 };
    }
    Taken { len: lines.len(), rows: count }
}

fn take_words(text: &[u8], is_rest: bool, most: usize, width: usize) -> Taken {
    let most_words = most.saturating_mul(width);
    let mut words = count_word_ends(text, most_words);
    if is_rest && words.found < most_words && text.last().is_some_and(|&byte| !is_blank(byte)) {
        words.found += 1;
        words.last = text.len();
    }
    let rows = words.found / width;
    // The words of a row that is not complete are left for the next piece.
    let mut len = words.last;
    for _ in rows * width..words.found {
        let word_start = text[..len].iter().rposition(|&byte| is_blank(byte)).unwrap_or(0);
        len = text[..word_start].iter().rposition(|&byte| !is_blank(byte)).map_or(0, |last| last + 1);
    }
    Taken { len, rows }
}
