//! The section `ITEM: BOX BOUNDS` of a text dump.

use codec_runtime::prelude::*;
use codec_runtime::text::excerpt;
use codec_runtime::{Error, LineValue, Result};

use super::bounds::{Bounds, Shape};

/// The letter of each boundary flag: periodic, fixed, shrink-wrapped, and the same with a minimum.
const SIDE_LETTERS: [char; 4] = ['p', 'f', 's', 'm'];
const TILTED: &str = "xy xz yz";
const GENERAL: &str = "abc origin";

#[binrw]
pub(super) struct BoxItem {
    #[brw(args("ITEM: BOX BOUNDS"))]
    heading: KeyedLine<BoxHeading>,
    #[br(args(heading.kind))]
    lines: BoxLines,
}

/// Such as `xy xz yz pp pp fm`.
struct BoxHeading {
    /// [`TILTED`], [`GENERAL`] or nothing.
    kind: &'static str,
    sides: [[u32; 2]; 3],
}

/// A line for each axis.
#[binrw]
#[br(import(kind: &str))]
enum BoxLines {
    /// The lower and the upper bound, and a tilt.
    #[br(pre_assert(kind == TILTED))]
    Tilted([Line<([f64; 2], f64)>; 3]),
    /// An edge, and a component of the origin.
    #[br(pre_assert(kind == GENERAL))]
    General([Line<([f64; 3], f64)>; 3]),
    #[br(pre_assert(kind.is_empty()))]
    Orthogonal([Line<[f64; 2]>; 3]),
}

impl LineValue for BoxHeading {
    fn take(words: &mut &str) -> Result<Self> {
        let all = Vec::<String>::take(words)?.join(" ");
        let kind = [TILTED, GENERAL].into_iter().find(|kind| all.starts_with(kind)).unwrap_or("");
        let flags = all[kind.len()..].trim_start();
        // Dumps from before 2011 have no flags. Their readers take them as periodic, which is LAMMPS's default.
        let sides = sides_of(if flags.is_empty() { "pp pp pp" } else { flags }).ok_or_else(|| {
            let found = excerpt(flags.as_bytes());
            Error::invalid(format_args!("expected three boundary flags such as `pp ff fm`, found {found}"))
        })?;
        Ok(Self { kind, sides })
    }

    fn print(&self, words: &mut Vec<String>) -> Result<()> {
        let letter = |side: &u32| SIDE_LETTERS.get(*side as usize).ok_or_else(|| Error::invalid("no boundary flag"));
        words.extend(self.kind.split_whitespace().map(String::from));
        for axis in &self.sides {
            words.push(axis.iter().map(letter).collect::<Result<_>>()?);
        }
        Ok(())
    }
}

fn sides_of(flags: &str) -> Option<[[u32; 2]; 3]> {
    let side = |letter: char| SIDE_LETTERS.iter().position(|&known| known == letter).map(|side| side as u32);
    let axis = |word: &str| word.chars().map(side).collect::<Option<Vec<u32>>>()?.try_into().ok();
    flags.split(' ').map(axis).collect::<Option<Vec<[u32; 2]>>>()?.try_into().ok()
}

/// The first and the second part of each line.
fn unzip<T: Copy>(lines: [Line<(T, f64)>; 3]) -> ([T; 3], [f64; 3]) {
    (lines.map(|Line((first, _))| first), lines.map(|Line((_, second))| second))
}

fn zip<T: Copy>(first: [T; 3], second: [f64; 3]) -> [Line<(T, f64)>; 3] {
    [0, 1, 2].map(|axis| Line((first[axis], second[axis])))
}

impl From<BoxItem> for Bounds {
    fn from(item: BoxItem) -> Self {
        let shape = match item.lines {
            BoxLines::Orthogonal(lines) => Shape::Orthogonal { ranges: lines.map(|line| line.0) },
            BoxLines::Tilted(lines) => {
                let (ranges, tilts) = unzip(lines);
                Shape::Tilted { ranges, tilts }
            }
            BoxLines::General(lines) => {
                let (edges, origin) = unzip(lines);
                Shape::General { edges, origin }
            }
        };
        Self { sides: item.heading.sides, shape }
    }
}

impl From<Bounds> for BoxItem {
    fn from(bounds: Bounds) -> Self {
        let (kind, lines) = match bounds.shape {
            Shape::Orthogonal { ranges } => ("", BoxLines::Orthogonal(ranges.map(Line))),
            Shape::Tilted { ranges, tilts } => (TILTED, BoxLines::Tilted(zip(ranges, tilts))),
            Shape::General { edges, origin } => (GENERAL, BoxLines::General(zip(edges, origin))),
        };
        Self { heading: KeyedLine(BoxHeading { kind, sides: bounds.sides }), lines }
    }
}
