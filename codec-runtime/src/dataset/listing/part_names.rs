//! The names that query engines give to the parts of one table.

use std::path::{Path, PathBuf};

use super::name_of;
use crate::format::Description;

/// Whether this is one of the files that Spark and Dask leave beside their parts.
pub(super) fn is_marker(file: &Path) -> bool {
    ["_SUCCESS", "_metadata", "_common_metadata"].contains(&name_of(file).as_str())
}

/// Whether the files of a folder are the parts of one table, and not the frames of a series.
///
/// Simulations also write `part-0001.vtp` and `data_0.csv`, so a short name counts only in a format of query engines.
pub(super) fn are_parts(files: &[PathBuf], format: &Description) -> bool {
    let is_marked = files.first().is_some_and(|file| file.with_file_name("_SUCCESS").exists());
    let is_part = |file: &PathBuf| {
        let name = name_of(file);
        is_unique_part_name(&name) || (is_short_part_name(&name) && (format.has_series_folder || is_marked))
    };
    !format.has_many_frames && !format.is_index && files.iter().all(is_part)
}

/// The same inside a `key=value` folder, which shows that a query engine has been at work.
pub(super) fn are_parts_of_a_key(files: &[PathBuf], format: &Description) -> bool {
    let is_part = |file: &PathBuf| {
        let name = name_of(file);
        // Engines let their users choose the names. Only those of our own series are known to be frames.
        let is_chosen_name = format.has_series_folder && !name.starts_with("frame_");
        is_chosen_name || is_unique_part_name(&name) || is_short_part_name(&name)
    };
    !format.has_many_frames && !format.is_index && files.iter().all(is_part)
}

/// `part.0` of Dask, `part-0` of pyarrow, and `data_0` of DuckDB, which never pads its numbers.
fn is_short_part_name(name: &str) -> bool {
    let number_after = |prefix| name.strip_prefix(prefix).map(leading_digits).filter(|digits| !digits.is_empty());
    let is_duckdb = number_after("data_").is_some_and(|digits| digits == "0" || !digits.starts_with('0'));
    is_duckdb || number_after("part.").is_some() || number_after("part-").is_some()
}

/// `part-00000-<uuid>-c000` of Spark, `data_<uuid>` of DuckDB, and `<uuid>-0` of pyarrow.
fn is_unique_part_name(name: &str) -> bool {
    const UUID_DIGITS: usize = 32;
    let rest = match name.strip_prefix("part-") {
        Some(rest) => &rest[leading_digits(rest).len()..],
        None => name.strip_prefix("data_").unwrap_or(name),
    };
    let rest = rest.strip_prefix("-tid").unwrap_or(rest);
    let id = rest.bytes().take_while(|&byte| byte.is_ascii_hexdigit() || byte == b'-');
    id.filter(u8::is_ascii_hexdigit).count() >= UUID_DIGITS && name.contains('-')
}

fn leading_digits(text: &str) -> &str {
    &text[..text.bytes().take_while(u8::is_ascii_digit).count()]
}
