//! The three kinds of box.

use codec_runtime::prelude::*;
use codec_runtime::view::{BoundsAndTilts, Stores};
use codec_runtime::{Result, SimulationBox};
use serde::{Deserialize, Serialize};

pub(super) const PERIODIC: u32 = 0;
pub(super) const FIXED: u32 = 1;

/// A box as LAMMPS states it.
#[binrw]
#[derive(Clone, Copy, Debug, Default, Structure, Serialize, Deserialize)]
pub(super) struct Bounds {
    #[br(temp)]
    #[bw(calc = shape.kind())]
    kind: u32,
    /// For the lower and the upper side of x, y and z: 0 periodic, 1 fixed, 2 shrink-wrapped, 3 the same with a minimum.
    #[br(assert(sides.as_flattened().iter().all(|&side| side <= 3), "expected boundary flags of 0 to 3"))]
    pub sides: [[u32; 2]; 3],
    #[br(args(kind))]
    pub shape: Shape,
}

#[binrw]
#[br(import(kind: u32))]
#[derive(Clone, Copy, Debug, Structure, Serialize, Deserialize)]
pub(super) enum Shape {
    #[br(pre_assert(kind == 0))]
    Orthogonal { ranges: [[f64; 2]; 3] },
    /// The ranges enclose the tilted cell. The tilts are xy, xz and yz.
    #[br(pre_assert(kind == 1))]
    Tilted { ranges: [[f64; 2]; 3], tilts: [f64; 3] },
    #[br(pre_assert(kind == 2))]
    General { edges: [[f64; 3]; 3], origin: [f64; 3] },
}

impl Default for Shape {
    fn default() -> Self {
        Self::Orthogonal { ranges: Default::default() }
    }
}

impl Shape {
    fn kind(&self) -> u32 {
        match self {
            Self::Orthogonal { .. } => 0,
            Self::Tilted { .. } => 1,
            Self::General { .. } => 2,
        }
    }
}

/// Moves the ends of the ranges by as much as the tilts reach out: outwards for a `sign` of 1, inwards for -1.
fn with_overhang([x, y, z]: [[f64; 2]; 3], [xy, xz, yz]: [f64; 3], sign: f64) -> [[f64; 2]; 3] {
    let moved = |[lower, upper]: [f64; 2], corners: &[f64]| {
        let below = corners.iter().copied().fold(0.0, f64::min);
        let above = corners.iter().copied().fold(0.0, f64::max);
        [lower + sign * below, upper + sign * above]
    };
    [moved(x, &[xy, xz, xy + xz]), moved(y, &[yz]), z]
}

impl Stores<SimulationBox> for Bounds {
    fn get(&self) -> Option<SimulationBox> {
        let periodic = self.sides.map(|[lower, _]| lower == PERIODIC);
        let upright = match self.shape {
            Shape::Orthogonal { ranges } => (ranges, [0.0; 3]),
            Shape::Tilted { ranges, tilts } => (with_overhang(ranges, tilts, -1.0), tilts),
            Shape::General { edges, origin } => return Some(SimulationBox { origin, edges, periodic }),
        };
        Some(SimulationBox { periodic, ..Stores::<_, BoundsAndTilts>::get(&upright)? })
    }

    /// It takes the simplest kind that holds the box.
    fn set(&mut self, SimulationBox { origin, edges, periodic }: SimulationBox) -> Result<()> {
        let [a, b, c] = edges;
        let ranges = [0, 1, 2].map(|axis| [origin[axis], origin[axis] + edges[axis][axis]]);
        let tilts = [b[0], c[0], c[1]];
        self.sides = periodic.map(|is_periodic| [if is_periodic { PERIODIC } else { FIXED }; 2]);
        self.shape = if [a[1], a[2], b[2]] != [0.0; 3] || a[0].min(b[1]).min(c[2]) < 0.0 {
            Shape::General { edges, origin }
        } else if tilts == [0.0; 3] {
            Shape::Orthogonal { ranges }
        } else {
            Shape::Tilted { ranges: with_overhang(ranges, tilts, 1.0), tilts }
        };
        Ok(())
    }
}
