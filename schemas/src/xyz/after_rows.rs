//! The lines between the rows of a frame and the count of the next.

use std::io::SeekFrom;

use codec_runtime::binrw::BinResult;
use codec_runtime::prelude::*;
use codec_runtime::text::excerpt;
use codec_runtime::{Error, LineValue, SimulationBox};

use super::pairs::number;
use crate::lines::next_line;

#[derive(Clone, Debug, Default)]
pub(super) struct AfterRows {
    /// From the lines `VEC1` to `VEC3`, of which AMS and ASE write one for each periodic axis.
    pub cell: Option<SimulationBox>,
    pub has_skipped_lines: bool,
}

#[binrw::parser(reader, endian)]
pub(super) fn after_rows(first_row: &[String]) -> BinResult<AfterRows> {
    let mut after = AfterRows::default();
    loop {
        let start = reader.stream_position()?;
        let Some(line) = next_line(reader) else {
            // The edges belong to this frame, so one that is cut off is its fault.
            if after.cell.is_some_and(|cell| !cell.periodic[2]) {
                unless_eof::<_, Line<String>>(reader, endian, ())?;
                reader.seek(SeekFrom::Start(start))?;
            }
            return Ok(after);
        };
        let words: Vec<&str> = line.split_ascii_whitespace().collect();
        if words.len() == 1 && usize::take(&mut line.as_str()).is_ok() {
            reader.seek(SeekFrom::Start(start))?;
            return Ok(after);
        }
        let first_word = words.first().copied().unwrap_or_default();
        if let Some(axis) = ["VEC1", "VEC2", "VEC3"].iter().position(|name| name.eq_ignore_ascii_case(first_word)) {
            reader.seek(SeekFrom::Start(start))?;
            let Line::<(String, _)>((_, edge)) = Line::read_options(reader, endian, ())?;
            let cell = after.cell.get_or_insert(NO_EDGES);
            cell.edges[axis] = edge;
            cell.periodic[axis] = true;
        } else if is_like(&words, first_row) {
            // A count is wrong or damaged, and to skip this line would lose a particle.
            let message = format!("expected a count, found one more row: {}", excerpt(line.as_bytes()));
            return Err(Error::invalid(message).at_offset(reader.stream_position()? - 1).into());
        } else {
            after.has_skipped_lines = true;
        }
    }
}

const NO_EDGES: SimulationBox = SimulationBox { origin: [0.0; 3], edges: [[0.0; 3]; 3], periodic: [false; 3] };

/// Whether a line starts as this row does: with numbers for its numbers, and with a name as short as its species.
fn is_like(line: &[&str], row: &[String]) -> bool {
    const LONGEST_ELEMENT: usize = 2;
    let letters = |word: &str| word.chars().take_while(|letter| letter.is_alphabetic()).count();
    let fits = |(place, field): (usize, &String)| match line.get(place) {
        Some(word) if number(field).is_ok() => number(word).is_ok(),
        Some(word) => (1..=letters(field).max(LONGEST_ELEMENT)).contains(&letters(word)),
        None => false,
    };
    !row.is_empty() && row.iter().enumerate().take(4).all(fits)
}
