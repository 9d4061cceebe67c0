//! The names of a series' files.

use std::ffi::{OsStr, OsString};

/// `<stem>_0000.<extension>`, and so on.
#[derive(Clone, Debug)]
pub(crate) struct Numbering {
    prefix: OsString,
    suffix: OsString,
}

impl Numbering {
    pub(crate) fn new(stem: &OsStr, extension: &OsStr) -> Self {
        let dot = OsStr::new(if extension.is_empty() { "" } else { "." });
        Self { prefix: [stem, OsStr::new("_")].into_iter().collect(), suffix: [dot, extension].into_iter().collect() }
    }

    /// All names of a series have the same length, so that they sort as text too.
    pub(crate) fn name(&self, number: usize, total: usize) -> OsString {
        let digits = if total <= 10_000 { 4 } else { ((total - 1).ilog10() as usize + 1).max(6) };
        [&self.prefix, OsStr::new(&format!("{number:0digits$}")), &self.suffix].into_iter().collect()
    }

    /// The number of a file that would be read as part of this series.
    pub(crate) fn number_of(&self, name: &OsStr) -> Option<usize> {
        let rest = name.as_encoded_bytes().strip_prefix(self.prefix.as_encoded_bytes())?;
        let (digits, suffix) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
        let belongs = digits.len() >= 4 && suffix.eq_ignore_ascii_case(self.suffix.as_encoded_bytes());
        std::str::from_utf8(digits).ok().filter(|_| belongs)?.parse().ok()
    }
}
