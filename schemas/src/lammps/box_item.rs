//! The section `ITEM: BOX BOUNDS` of a text dump.

use codec_runtime::prelude::*;
use codec_runtime::{Error, LineValue, Result};

use super::bounds::{Bounds, FIXED, PERIODIC, Shape};
use super::values::Values;

/// The letter of each boundary flag: periodic, fixed, shrink-wrapped, and the same with a minimum.
const SIDE_LETTERS: [char; 4] = ['p', 'f', 's', 'm'];
const TILTED: &str = "xy xz yz";
const GENERAL: &str = "abc origin";

#[binrw]
pub(super) struct BoxItem {
    #[brw(args("ITEM: BOX BOUNDS"))]
    pub heading: KeyedLine<BoxHeading>,
    #[br(args(heading.kind))]
    lines: BoxLines,
}

/// Such as `xy xz yz pp pp fm`.
pub(super) struct BoxHeading {
    /// [`TILTED`], [`GENERAL`] or nothing.
    kind: &'static str,
    sides: [[u32; 2]; 3],
    /// The boundary flags, unless they are as LAMMPS writes them.
    pub odd_flags: Option<String>,
}

/// A line for each axis.
#[binrw]
#[br(import(kind: &str))]
enum BoxLines {
    /// The lower and the upper bound, and a tilt.
    #[br(pre_assert(kind == TILTED))]
    Tilted([Values<([f64; 2], f64)>; 3]),
    /// An edge, and a component of the origin.
    #[br(pre_assert(kind == GENERAL))]
    General([Values<([f64; 3], f64)>; 3]),
    #[br(pre_assert(kind.is_empty()))]
    Orthogonal([Values<[f64; 2]>; 3]),
}

impl LineValue for BoxHeading {
    fn take(words: &mut &str) -> Result<Self> {
        let all = Vec::<String>::take(words)?.join(" ");
        let kind = [TILTED, GENERAL].into_iter().find(|kind| all.contains(kind)).unwrap_or("");
        let others = all.replacen(kind, "", 1);
        let flags: Vec<&str> = others.split_whitespace().collect();
        let is_usual = flags.is_empty() || (flags.len() == 3 && flags.iter().all(|flag| usual_sides(flag).is_some()));
        // Six words are one for each side.
        let mut axes = flags.iter().step_by(if flags.len() == 6 { 2 } else { 1 });
        // Dumps from before 2011 have no flags. Their readers take them as periodic, which is LAMMPS's default.
        let sides = [(); 3].map(|()| axes.next().map_or([PERIODIC; 2], |flag| sides_of(flag)));
        Ok(Self { kind, sides, odd_flags: (!is_usual).then(|| flags.join(" ")) })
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

fn usual_sides(flag: &str) -> Option<[u32; 2]> {
    let side = |letter: char| SIDE_LETTERS.iter().position(|&known| known == letter).map(|side| side as u32);
    flag.chars().map(side).collect::<Option<Vec<u32>>>()?.try_into().ok()
}

/// Other programs have flags of their own, such as SPARTA's `oo` and `rs`, but all start the periodic one with `p`.
fn sides_of(flag: &str) -> [u32; 2] {
    usual_sides(flag).unwrap_or([if flag.starts_with(['p', 'P']) { PERIODIC } else { FIXED }; 2])
}

/// The first and the second part of each line.
fn unzip<T: Copy + LineValue>(lines: [Values<(T, f64)>; 3]) -> ([T; 3], [f64; 3]) {
    (lines.map(|Values((first, _))| first), lines.map(|Values((_, second))| second))
}

fn zip<T: Copy + LineValue>(first: [T; 3], second: [f64; 3]) -> [Values<(T, f64)>; 3] {
    [0, 1, 2].map(|axis| Values((first[axis], second[axis])))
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
            Shape::Orthogonal { ranges } => ("", BoxLines::Orthogonal(ranges.map(Values))),
            Shape::Tilted { ranges, tilts } => (TILTED, BoxLines::Tilted(zip(ranges, tilts))),
            Shape::General { edges, origin } => (GENERAL, BoxLines::General(zip(edges, origin))),
        };
        Self { heading: KeyedLine(BoxHeading { kind, sides: bounds.sides, odd_flags: None }), lines }
    }
}
