//! What the first rows tell of a file that does not list its columns.

use std::io::SeekFrom;

use codec_runtime::binrw::BinResult;
use codec_runtime::format::Buffers;
use codec_runtime::prelude::*;

use super::pairs::number;
use crate::header_words::is_text;
use crate::lines::next_line;

/// The rows by which it is judged whether the first field is a species. Coordinates can be whole in the first few.
const SAMPLE_ROWS: usize = 32;

#[derive(Clone, Debug, Default)]
pub(super) struct FirstRows {
    /// The very first.
    pub row: String,
    pub lack_species: bool,
}

/// Numbers stand for elements and types too, but no fractions do, and nothing below 0 does.
fn is_coordinate(field: &str) -> bool {
    let is_digits = field.bytes().all(|byte| byte.is_ascii_digit());
    !is_digits && number(field).is_ok_and(|number| number.is_finite() && (number < 1.0 || number.fract() != 0.0))
}

#[binrw::parser(reader)]
pub(super) fn first_rows(count: usize, are_listed: bool) -> BinResult<Peek<FirstRows>> {
    let start = reader.stream_position()?;
    let row = next_line(reader).unwrap_or_default();
    let mut fields = row.split_ascii_whitespace();
    let lack_species = !are_listed
        && fields.next().is_some_and(|field| {
            let mut others = (1..count.min(SAMPLE_ROWS)).map_while(|_| next_line(reader));
            let has_coordinate = |line: String| line.split_ascii_whitespace().next().is_some_and(is_coordinate);
            !is_text(field) && (fields.count() == 2 || is_coordinate(field) || others.any(has_coordinate))
        });
    reader.seek(SeekFrom::Start(start))?;
    Ok(Peek(FirstRows { row, lack_species }))
}

/// Whether a reader will know the species, which come first in these rows, without a list of the columns.
pub(super) fn species_read_back(rows: &TextTable) -> bool {
    let sample = rows.table().load_part(0..rows.len().min(SAMPLE_ROWS), &[0], &mut Buffers::default());
    // A fault is met again when the rows are written.
    sample.is_ok_and(|sample| !sample.columns()[0].texts().is_some_and(|mut texts| texts.any(is_coordinate)))
}
