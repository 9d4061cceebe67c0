//! The names of a series' files.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use super::paths::openable;

/// `<stem>_0000.<extension>`, and so on.
#[derive(Clone, Debug)]
pub(crate) struct Numbering {
    stem: OsString,
    /// The extension with its dot, if there is one.
    suffix: OsString,
}

impl Numbering {
    /// The longest series whose names have 4 digits.
    pub(crate) const SHORT: usize = 10_000;

    pub(crate) fn new(stem: &OsStr, extension: &OsStr) -> Self {
        let dot = OsStr::new(if extension.is_empty() { "" } else { "." });
        Self { stem: stem.to_owned(), suffix: [dot, extension].into_iter().collect() }
    }

    /// All names of a series of `total` frames have so many digits, so that they sort as text too.
    pub(super) fn digits(total: usize) -> usize {
        if total <= Self::SHORT { 4 } else { ((total - 1).ilog10() as usize + 1).max(6) }
    }

    /// A length of a series for each number of digits but that of `total`.
    pub(super) fn totals_with_other_digits(total: usize) -> impl Iterator<Item = usize> {
        let totals = [Self::SHORT, 1_000_000, 10_000_000].into_iter();
        totals.filter(move |&other| Self::digits(other) != Self::digits(total))
    }

    pub(crate) fn name(&self, number: usize, total: usize) -> OsString {
        let number = format!("_{number:0digits$}", digits = Self::digits(total));
        [&self.stem, OsStr::new(&number), &self.suffix].into_iter().collect()
    }

    /// The number of a file that would be read as part of this series.
    fn number_of(&self, name: &OsStr) -> Option<usize> {
        let rest = name.as_encoded_bytes().strip_prefix(self.stem.as_encoded_bytes())?.strip_prefix(b"_")?;
        let (digits, suffix) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
        if digits.len() < 4 || !suffix.eq_ignore_ascii_case(self.suffix.as_encoded_bytes()) {
            return None;
        }
        std::str::from_utf8(digits).ok()?.parse().ok()
    }

    /// The files in `folder` that are named like frames, in order, each with its number.
    fn look_alikes(&self, folder: &Path) -> Vec<(usize, OsString)> {
        let names = openable(folder).read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
        let mut found: Vec<_> = names.filter_map(|name| Some((self.number_of(&name)?, name))).collect();
        found.sort();
        found
    }

    fn is_member(&self, (number, name): &(usize, OsString), total: usize) -> bool {
        *number < total && *name == self.name(*number, total)
    }

    /// The frames of a series of `total` whose names are taken in `folder`.
    pub(crate) fn members(&self, folder: &Path, total: usize) -> Vec<usize> {
        let files = self.look_alikes(folder).into_iter();
        files.filter(|file| self.is_member(file, total)).map(|(number, _)| number).collect()
    }

    /// The files in `folder` that are named like frames, but are none of a series of `total`.
    pub(crate) fn strangers(&self, folder: &Path, total: usize) -> Vec<OsString> {
        let files = self.look_alikes(folder).into_iter();
        files.filter(|file| !self.is_member(file, total)).map(|(_, name)| name).collect()
    }
}
