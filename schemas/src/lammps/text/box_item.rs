//! What the words of `ITEM: BOX BOUNDS` mean.

use codec_runtime::prelude::*;
use codec_runtime::view::Stores;
use codec_runtime::{Result, SimulationBox};

use super::layout::{BoxHeading, BoxItem, BoxLines, GENERAL, TILTED, Values};
use crate::lammps::bounds::{Bounds, FIXED, PERIODIC, Shape};

/// The letter of each boundary flag: periodic, fixed, shrink-wrapped, and the same with a minimum.
const SIDE_LETTERS: [char; 4] = ['p', 'f', 's', 'm'];

impl BoxHeading {
    /// The kind may stand before or after the flags.
    pub(super) fn of(words: &str) -> Self {
        let kind = [TILTED, GENERAL].into_iter().find(|kind| words.contains(kind)).unwrap_or("");
        Self { kind, flags: words.replacen(kind, "", 1).split_ascii_whitespace().map(String::from).collect() }
    }

    /// Whether the flags are as LAMMPS writes them. Dumps from before 2011 have none.
    pub(super) fn is_usual(&self) -> bool {
        matches!(self.flags.len(), 0 | 3) && self.flags.iter().all(|flag| usual_sides(flag).is_some())
    }

    pub(super) fn words(&self) -> Vec<String> {
        self.kind.split_whitespace().map(String::from).chain(self.flags.clone()).collect()
    }

    fn sides(&self) -> [[u32; 2]; 3] {
        // Six words are one for each side.
        let mut axes = self.flags.iter().step_by(if self.flags.len() == 6 { 2 } else { 1 });
        // Readers take an axis without a flag as periodic, which is LAMMPS's default.
        [(); 3].map(|()| axes.next().map_or([PERIODIC; 2], |flag| sides_of(flag)))
    }
}

fn usual_sides(flag: &str) -> Option<[u32; 2]> {
    let side = |letter: u8| SIDE_LETTERS.iter().position(|&known| known == char::from(letter)).map(|side| side as u32);
    let &[lower, upper] = flag.as_bytes() else { return None };
    Some([side(lower)?, side(upper)?])
}

/// Other programs have flags of their own, such as SPARTA's `oo` and `rs`, but all start the periodic one with `p`.
fn sides_of(flag: &str) -> [u32; 2] {
    usual_sides(flag).unwrap_or([if flag.starts_with(['p', 'P']) { PERIODIC } else { FIXED }; 2])
}

/// The first and the second part of each line.
fn unzip<T: Copy>(lines: [Values<(T, f64)>; 3]) -> ([T; 3], [f64; 3]) {
    (lines.map(|Commented(Line((first, _)))| first), lines.map(|Commented(Line((_, second)))| second))
}

fn zip<T: Copy>(first: [T; 3], second: [f64; 3]) -> [Values<(T, f64)>; 3] {
    [0, 1, 2].map(|axis| Commented(Line((first[axis], second[axis]))))
}

impl From<BoxItem> for Bounds {
    fn from(item: BoxItem) -> Self {
        let shape = match item.lines {
            BoxLines::Orthogonal(lines) => Shape::Orthogonal { ranges: lines.map(|line| **line) },
            BoxLines::Tilted(lines) => {
                let (ranges, tilts) = unzip(lines);
                Shape::Tilted { ranges, tilts }
            }
            BoxLines::General(lines) => {
                let (edges, origin) = unzip(lines);
                Shape::General { edges, origin }
            }
        };
        Self { sides: item.heading.sides(), shape }
    }
}

impl From<Bounds> for BoxItem {
    fn from(bounds: Bounds) -> Self {
        let (kind, lines) = match bounds.shape {
            Shape::Orthogonal { ranges } => ("", BoxLines::Orthogonal(ranges.map(Line).map(Commented))),
            Shape::Tilted { ranges, tilts } => (TILTED, BoxLines::Tilted(zip(ranges, tilts))),
            Shape::General { edges, origin } => (GENERAL, BoxLines::General(zip(edges, origin))),
        };
        let letter = |&side: &u32| SIDE_LETTERS.get(side as usize).unwrap_or(&'f');
        let flags = bounds.sides.iter().map(|axis| axis.iter().map(letter).collect()).collect();
        Self { heading: BoxHeading { kind, flags }, lines }
    }
}

impl Default for BoxItem {
    fn default() -> Self {
        Bounds::default().into()
    }
}

impl Stores<SimulationBox> for BoxItem {
    fn get(&self) -> Option<SimulationBox> {
        Bounds::from(self.clone()).get()
    }

    fn set(&mut self, cell: SimulationBox) -> Result<()> {
        let mut bounds = Bounds::default();
        bounds.set(cell)?;
        *self = bounds.into();
        Ok(())
    }
}
