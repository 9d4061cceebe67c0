//! The lines between the rows of a frame and the count of the next.

use codec_runtime::binrw::BinResult;
use codec_runtime::prelude::*;
use codec_runtime::text::excerpt;
use codec_runtime::view::Stores;
use codec_runtime::{Error, Hint, LineValue, Result, Setting, SimulationBox};

use super::layout::{Edge, Words};
use super::pairs::number;
use crate::lines::peek;

fn is_count(mut line: &str) -> bool {
    usize::take(&mut line).is_ok() && line.is_empty()
}

pub(super) fn is_edge(line: &str) -> bool {
    line.split_ascii_whitespace().next().is_some_and(|word| Edge::take(&mut format!("{word} 0 0 0").as_str()).is_ok())
}

#[binrw::parser(reader)]
pub(super) fn unless_count() -> BinResult<Option<Peek<String>>> {
    Ok(peek(reader).filter(|line| !is_count(line)).map(Peek))
}

#[binrw::parser(reader)]
pub(super) fn edge_lines() -> BinResult<Vec<Line<Edge>>> {
    let mut edges = Vec::new();
    while peek(reader).is_some_and(|line| is_edge(&line)) {
        edges.push(Line::read_le(reader)?);
    }
    // The edges belong to this frame, so one that is cut off is its fault.
    if matches!(edges.len(), 1 | 2) {
        unless_eof::<_, Peek<Line<String>>>(reader, binrw::Endian::Little, ())?;
    }
    Ok(edges)
}

#[binrw::parser(reader)]
pub(super) fn stray_lines(first_row: Option<&str>) -> BinResult<Vec<Omitted<Words>>> {
    let mut lines = Vec::new();
    while let Some(line) = peek(reader).filter(|line| !is_count(line)) {
        lines.push(Omitted::read_le_args(reader, ("the lines after the rows of a frame",))?);
        // Then a count is wrong or damaged, and to skip this line would lose a particle.
        if first_row.map_or_else(|| has_position(&line), |row| is_like(&line, row)) && !is_edge(&line) {
            let message = format!("expected a count, found one more row: {}", excerpt(line.as_bytes()));
            return Err(Error::invalid(message).at_offset(reader.stream_position()? - 1).into());
        }
    }
    Ok(lines)
}

fn has_position(line: &str) -> bool {
    line.split_ascii_whitespace().filter(|word| number(word).is_ok()).count() >= 3
}

/// Whether a line starts as this row does: with numbers for its numbers, and with a name as short as its species.
fn is_like(line: &str, row: &str) -> bool {
    const LONGEST_ELEMENT: usize = 2;
    let letters = |word: &str| word.chars().take_while(|letter| letter.is_alphabetic()).count();
    let mut words = line.split_ascii_whitespace();
    let fits = |field| match words.next() {
        Some(word) if number(field).is_ok() => number(word).is_ok(),
        Some(word) => (1..=letters(field).max(LONGEST_ELEMENT)).contains(&letters(word)),
        None => false,
    };
    !row.is_empty() && row.split_ascii_whitespace().take(4).all(fits)
}

/// Scanners give their lists of points this extension too.
pub(super) fn lacks_count() -> Error {
    let hint = Hint::new("a list of points is read with {}", [Setting::ThisInputFormat("csv")]);
    Error::invalid("expected a count, found a row of numbers").at_line(1).suggest(hint)
}

pub(super) struct PeriodicEdges;

impl Stores<SimulationBox, PeriodicEdges> for Vec<Line<Edge>> {
    fn get(&self) -> Option<SimulationBox> {
        let mut cell = SimulationBox { origin: [0.0; 3], edges: [[0.0; 3]; 3], periodic: [false; 3] };
        for line in self {
            let (axis, edge) = match **line {
                Edge::A(edge) => (0, edge),
                Edge::B(edge) => (1, edge),
                Edge::C(edge) => (2, edge),
            };
            cell.edges[axis] = edge;
            cell.periodic[axis] = true;
        }
        (!self.is_empty()).then_some(cell)
    }

    /// More programs read `Lattice`, so any box but that of the source is left to the comment.
    fn set(&mut self, _: SimulationBox) -> Result<()> {
        Vec::clear(self);
        Ok(())
    }

    fn clear(&mut self) {
        Vec::clear(self);
    }
}
