//! What the first rows tell of a file that does not list its columns.

use codec_runtime::Result;
use codec_runtime::binrw::BinResult;
use codec_runtime::format::{Buffers, StoredFrame};
use codec_runtime::prelude::*;

use super::pairs::number;
use crate::header_words::{is_text, source_table};
use crate::lines::next_line;

/// The rows by which it is judged whether the first field is a species. Coordinates can be whole in the first few.
const SAMPLE_ROWS: usize = 32;

#[derive(Default)]
pub(super) struct FirstRows {
    /// The fields of the very first.
    pub row: Vec<String>,
    pub lack_species: bool,
}

/// Numbers stand for elements and types too, but no fractions do, and nothing below 0 does.
fn is_coordinate(field: &str) -> bool {
    let is_digits = field.bytes().all(|byte| byte.is_ascii_digit());
    !is_digits && number(field).is_ok_and(|number| number.is_finite() && (number < 1.0 || number.fract() != 0.0))
}

#[binrw::parser(reader, endian)]
pub(super) fn first_rows(count: usize) -> BinResult<FirstRows> {
    let Some(Line::<Vec<String>>(row)) = unless_eof(reader, endian, ())? else { return Ok(FirstRows::default()) };
    let Some(field) = row.first().filter(|field| !is_text(field)) else {
        return Ok(FirstRows { row, lack_species: false });
    };
    let mut others = (1..count.min(SAMPLE_ROWS)).map_while(|_| next_line(reader));
    let lack_species = row.len() == 3
        || is_coordinate(field)
        || others.any(|line| line.split_ascii_whitespace().next().is_some_and(is_coordinate));
    Ok(FirstRows { row, lack_species })
}

/// Whether a reader will know the species of this frame without a list of the columns.
pub(super) fn species_read_back(frame: &StoredFrame) -> Result<bool> {
    let Some(table) = source_table(Some(frame)) else { return Ok(true) };
    let Some(column) = table.info().columns.iter().position(|column| column.name == "species") else { return Ok(true) };
    let rows = table.load_part(0..table.len().min(SAMPLE_ROWS), &[column], &mut Buffers::default())?;
    Ok(!rows.columns()[0].texts().is_some_and(|mut texts| texts.any(is_coordinate)))
}
