//! Which lines are comments.

use super::records::is_line_end;

/// What COMSOL and MATLAB, CloudCompare, and Fortran programs put before the lines above a table.
pub(super) const OTHER_MARKS: [&str; 3] = ["%", "//", "!"];
/// A spreadsheet's errors start with `#` too, and a row that begins with one is no comment.
const SPREADSHEET_ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

/// The marks that start a comment in one file.
#[derive(Clone, Copy)]
pub(super) enum Comments {
    None,
    Hash,
    HashAnd(&'static str),
}

impl Comments {
    /// `#` always starts a comment. Another mark does in a file that begins with it.
    pub(super) fn of(head: &[u8]) -> Self {
        let lines = head.split(is_line_end).map(<[u8]>::trim_ascii);
        let mut lines = lines.filter(|line| !line.is_empty() && !line.starts_with(b"#"));
        let first = lines.next().unwrap_or_default();
        let second = lines.next().unwrap_or_default();
        let is_mark = |mark: &&str| {
            let Some(rest) = first.strip_prefix(mark.as_bytes()) else { return false };
            // A lone header can also begin with a name such as `%Fe`.
            let could_be_name = mark.len() == 1 && rest.first().is_some_and(u8::is_ascii_alphabetic);
            let is_coordinate = matches!(rest, [b'x' | b'X', next, ..] if !next.is_ascii_alphabetic());
            !could_be_name || is_coordinate || second.starts_with(mark.as_bytes())
        };
        OTHER_MARKS.into_iter().find(is_mark).map_or(Self::Hash, Self::HashAnd)
    }

    /// Whether this line, which starts with no blank, is a comment.
    #[inline]
    pub(super) fn include(self, line: &[u8]) -> bool {
        match self {
            Self::None => false,
            Self::HashAnd(mark) if line.starts_with(mark.as_bytes()) => true,
            _ => line.starts_with(b"#") && !SPREADSHEET_ERRORS.iter().any(|error| line.starts_with(error.as_bytes())),
        }
    }

    /// The length of the marks and blanks with which this comment begins.
    pub(super) fn mark_len(self, comment: &[u8]) -> usize {
        let other = if let Self::HashAnd(mark) = self { mark.as_bytes() } else { b"" };
        comment.iter().take_while(|byte| b"# \t".contains(byte) || other.contains(byte)).count()
    }
}
