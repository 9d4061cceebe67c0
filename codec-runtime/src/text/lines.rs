//! Lines of text, counted and quoted for messages.

use super::scan::count_line_ends;

/// The line ends in `text`. Each of LF, CRLF and a lone CR is one.
pub fn count_lines(text: &[u8]) -> u64 {
    // A search for one byte is the fastest there is, and most texts have no CR.
    let count = match memchr::memchr(b'\r', text) {
        None => memchr::memchr_iter(b'\n', text).count(),
        Some(_) => count_line_ends(text, usize::MAX).found,
    };
    count as u64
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

/// A count with its noun, for a message: `1 row`, `2 rows`.
#[doc(hidden)]
pub fn count_of<N: std::fmt::Display + PartialEq + From<u8>>(count: N, noun: &str) -> String {
    let ending = if count == N::from(1) { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

/// Whether a terminal or an editor would act on this character: a control, or one that breaks or reorders a line.
pub fn is_control(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}
