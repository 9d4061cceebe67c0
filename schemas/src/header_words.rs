//! What formats share whose header lists the columns as words.

use std::collections::BTreeSet;

use codec_runtime::format::{StoredFrame, StoredTable};

/// A name that recurs, as in `id type type`, gets a number: `type_2`.
pub(crate) fn distinct<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let mut repeats = 1;
    let mut distinct = Vec::new();
    for name in names {
        let mut candidate = name.to_owned();
        while !taken.insert(candidate.clone()) {
            repeats += 1;
            candidate = format!("{name}_{repeats}");
        }
        distinct.push(candidate);
    }
    distinct
}

/// The name as a header can hold it: without blanks, and without the letters that the format has `reserved`.
pub(crate) fn word_of(name: &str, reserved: &[char]) -> String {
    let is_separator = |letter: char| letter.is_whitespace() || letter.is_control() || reserved.contains(&letter);
    if name.is_empty() { "_".into() } else { name.replace(is_separator, "_") }
}

/// The table of a frame that a format with the one table `particles` will write.
pub(crate) fn source_table(frame: Option<&StoredFrame>) -> Option<&StoredTable> {
    frame?.table("particles").or(frame?.default_table().ok())
}

/// Whether a field is clearly text. A damaged number, such as `1.5x` or `****`, is not.
#[cfg(any(feature = "lammps", feature = "xyz"))]
pub(crate) fn is_text(field: &str) -> bool {
    use codec_runtime::text::{parse_number, respell_number};
    field.starts_with(char::is_alphabetic) && parse_number::<f64>(&respell_number(field.as_bytes())).is_none()
}
