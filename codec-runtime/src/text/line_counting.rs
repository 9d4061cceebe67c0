//! Counts the lines of a long block on all cores, which is most of the work of passing over a frame.

use super::file::PIECE_BYTES;
use super::pipeline::{Scratch, in_order};
use super::{Piece, count_lines};
use crate::Result;
use crate::memory::refit;
use crate::source::{Input, Source};

/// Fewer stretches are not worth the threads.
const FEWEST_STRETCHES: u64 = 8;

/// The pieces with which `rows` lines from `start` on begin. The caller finds the rest, and reports whatever is amiss.
///
/// Nothing tells where the block ends, so each round takes a little less than the lines so far lead it to expect.
pub(super) fn leading_pieces(
    input: &Input,
    start: u64,
    rows: usize,
    width: usize,
    has_comments: bool,
) -> Result<Vec<Piece>> {
    let mut pieces: Vec<Piece> = Vec::new();
    let mut found = 0;
    while !input.is_pipe() {
        let offset = pieces.last().map_or(start, |piece| piece.bytes.end);
        // A field has at least one letter, and a blank after it.
        let row_bytes = (offset - start).checked_div(found as u64).unwrap_or(2 * width as u64);
        let expected = row_bytes.saturating_mul((rows - found) as u64) / 16 * 15;
        let source = input.source()?;
        let stretches = expected.min(source.len().saturating_sub(offset + 1)) / PIECE_BYTES as u64;
        if stretches < FEWEST_STRETCHES || source.is_sequential() {
            break;
        }
        for (end, count) in count_stretches(&source, offset, stretches as usize, has_comments)? {
            if count == 0 || count > rows - found {
                return Ok(pieces);
            }
            let begin = pieces.last().map_or(start, |piece| piece.bytes.end);
            pieces.push(Piece { bytes: begin..end, rows: count });
            found += count;
        }
    }
    Ok(pieces)
}

/// For each stretch, where its last line ends and how many lines end in it. One that may have a comment counts none.
fn count_stretches(source: &Source, offset: u64, stretches: usize, has_comments: bool) -> Result<Vec<(u64, usize)>> {
    let mut starts = (offset..).step_by(PIECE_BYTES).take(stretches);
    let count = |start: u64, scratch: &mut Scratch| {
        // The byte after the stretch tells whether a CR at its end is a line end, or the first half of one.
        refit(&mut scratch.bytes, PIECE_BYTES + 1)?;
        source.read_at(start, &mut scratch.bytes)?;
        let text = scratch.bytes.strip_suffix(b"\r\n").unwrap_or(&scratch.bytes[..PIECE_BYTES]);
        if has_comments && memchr::memchr(b'#', text).is_some() {
            return Ok((start, 0));
        }
        let len = memchr::memrchr2(b'\n', b'\r', text).map_or(0, |last| last + 1);
        Ok((start + len as u64, count_lines(text) as usize))
    };
    let mut counts = Vec::with_capacity(stretches);
    let keep = |counted| {
        counts.push(counted);
        Ok(())
    };
    in_order(stretches, |_| Ok(starts.next()), count, keep)?;
    Ok(counts)
}
