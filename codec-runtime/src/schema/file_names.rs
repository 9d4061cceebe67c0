//! The names of the files that one frame is split into.

use std::ffi::OsString;
use std::path::Path;

/// What `files(count, "*.out{1}")` says: the text around the number, as glob patterns, and the first file's number.
#[derive(Clone, Copy, Debug)]
pub struct FilePattern {
    pub before: &'static str,
    pub first: usize,
    pub after: &'static str,
}

/// `snapshot.3`, or `snapshot.3.bin`.
pub const USUAL_FILE_NAMES: &[FilePattern] =
    &[FilePattern { before: "*.", first: 0, after: "" }, FilePattern { before: "*.", first: 0, after: ".*" }];

/// A file's name, taken apart at the number that tells it from the other files of its frame.
pub(super) struct NumberedName<'a> {
    before: &'a str,
    digits: usize,
    after: &'a str,
    first: usize,
    /// Its place among the files, from 0.
    pub place: usize,
}

impl<'a> NumberedName<'a> {
    /// If several numbers fit a pattern, it is the last.
    pub(super) fn of(path: &'a Path, patterns: &[FilePattern]) -> Option<Self> {
        let name = path.file_name()?.to_str()?;
        let fits = |pattern, text| glob::Pattern::new(pattern).is_ok_and(|pattern| pattern.matches(text));
        let mut rest = name;
        while let Some(last_digit) = rest.rfind(|letter: char| letter.is_ascii_digit()) {
            let before = name[..last_digit].trim_end_matches(|letter: char| letter.is_ascii_digit());
            let (number, after) = (&name[before.len()..=last_digit], &name[last_digit + 1..]);
            let pattern = patterns.iter().find(|pattern| fits(pattern.before, before) && fits(pattern.after, after));
            if let (Some(&FilePattern { first, .. }), Ok(value)) = (pattern, number.parse::<usize>()) {
                return Some(Self { before, digits: number.len(), after, first, place: value.checked_sub(first)? });
            }
            rest = before;
        }
        None
    }

    /// The name of the frame's file at this place.
    pub(super) fn at(&self, place: usize) -> OsString {
        format!("{}{:0digits$}{}", self.before, self.first + place, self.after, digits = self.digits).into()
    }
}
