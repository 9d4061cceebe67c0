//! Lines of text: counted and quoted for messages, and printed on all cores.

use std::io::Write;

use rayon::prelude::*;

use crate::Result;

/// The line ends in `text`. Each of LF, CRLF and a lone CR is one.
pub fn count_lines(text: &[u8]) -> u64 {
    let Some((last, rest)) = text.split_last() else { return 0 };
    let ends_line = |(&byte, &next): (&u8, &u8)| u8::from((byte == b'\n') | ((byte == b'\r') & (next != b'\n')));
    // Sums that fit a byte let the compiler use vector instructions.
    let blocks = rest.chunks(128).zip(text[1..].chunks(128));
    let inner: u64 = blocks.map(|(bytes, next)| u64::from(bytes.iter().zip(next).map(ends_line).sum::<u8>())).sum();
    inner + u64::from(matches!(last, b'\n' | b'\r'))
}

/// The start of `text` in quotes and with escapes, for a message.
///
/// ```
/// assert_eq!(codec_runtime::text::excerpt(b"1.5\tkg"), r#""1.5\tkg""#);
/// ```
pub fn excerpt(text: &[u8]) -> String {
    const LONGEST: usize = 40;
    let start = String::from_utf8_lossy(&text[..text.len().min(4 * LONGEST + 1)]);
    match start.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{:?}...", &start[..end]),
        None => format!("{start:?}"),
    }
}

/// Whether a terminal or an editor would act on this character: a control, or one that breaks or reorders a line.
pub fn is_control(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// Writes the text that `print` appends for each of `rows` rows of about `width` numbers, in order.
///
/// The rows are printed on all cores, and only a few megabytes are held at a time.
pub fn write_rows(
    out: &mut impl Write,
    rows: usize,
    width: usize,
    print: impl Fn(usize, &mut Vec<u8>) + Sync,
) -> Result<()> {
    const PIECE_NUMBERS: usize = 1 << 14;
    let piece_rows = (PIECE_NUMBERS / width.max(1)).max(1);
    let step = piece_rows * 4 * rayon::current_num_threads();
    // One set of pieces is written while the next is printed.
    let (mut ready, mut next): (Vec<Vec<u8>>, _) = (Vec::new(), Vec::new());
    for first in (0..rows).step_by(step) {
        next.resize((rows - first).min(step).div_ceil(piece_rows), Vec::new());
        let print_piece = |(index, room): (usize, &mut Vec<u8>)| {
            // The lengths of neighbouring pieces share a cache line, which threads would fight over.
            let (start, mut text) = (first + index * piece_rows, std::mem::take(room));
            text.clear();
            (start..rows.min(start + piece_rows)).for_each(|row| print(row, &mut text));
            *room = text;
        };
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| next.par_iter_mut().enumerate().for_each(print_piece));
            ready.iter().try_for_each(|text| out.write_all(text))
        })?;
        std::mem::swap(&mut ready, &mut next);
    }
    Ok(ready.iter().try_for_each(|text| out.write_all(text))?)
}
