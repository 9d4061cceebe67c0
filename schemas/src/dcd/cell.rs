//! The six numbers of a frame's cell.

use codec_runtime::SimulationBox;
use codec_runtime::prelude::*;
use serde::{Deserialize, Serialize};

/// Later versions of CHARMM store the lower half of a symmetric matrix, row by row, in the same six places.
const LAST_VERSION_WITH_ANGLES: i32 = 25;

/// The angles are in degrees, or are cosines.
#[derive(Clone, Copy, Debug, Default, PartialEq, BinRead, BinWrite, FixedLayout, Serialize, Deserialize)]
#[brw()]
pub(super) struct UnitCell {
    a: f64,
    gamma: f64,
    b: f64,
    beta: f64,
    alpha: f64,
    c: f64,
}

impl UnitCell {
    /// The box, with its first edge along x and its second in the xy plane. A cell without lengths is none.
    pub(super) fn to_box(self, version: i32) -> Option<SimulationBox> {
        let Self { a, gamma, b, beta, alpha, c } = self;
        if [a, b, c] == [0.0; 3] {
            return None;
        }
        let edges = if version > LAST_VERSION_WITH_ANGLES {
            [[a, gamma, beta], [gamma, b, alpha], [beta, alpha, c]]
        } else {
            let are_cosines = [alpha, beta, gamma].iter().all(|angle| angle.abs() <= 1.0);
            // Through the sine, so that a right angle gives exactly 0.
            let cosine = |angle: f64| if are_cosines { angle } else { (90.0 - angle).to_radians().sin() };
            let [alpha, beta, gamma] = [alpha, beta, gamma].map(cosine);
            let sine = (1.0 - gamma * gamma).sqrt();
            let tilt = (alpha - beta * gamma) / sine;
            let height = (1.0 - beta * beta - tilt * tilt).sqrt();
            [[a, 0.0, 0.0], [b * gamma, b * sine, 0.0], [c * beta, c * tilt, c * height]]
        };
        let cell = SimulationBox { origin: [0.0; 3], edges, periodic: [true; 3] };
        edges.as_flattened().iter().all(|number| number.is_finite()).then_some(cell)
    }

    /// The source's own numbers if they still describe the box, so that a rewrite gives the same bytes.
    pub(super) fn nearest(cell: Option<SimulationBox>, of_source: Option<&Self>, version: i32) -> Self {
        if let Some(same) = of_source.filter(|stored| stored.to_box(version) == cell) {
            return *same;
        }
        let Some(SimulationBox { edges: [a, b, c], .. }) = cell else { return Self::default() };
        if version > LAST_VERSION_WITH_ANGLES {
            return Self { a: a[0], gamma: b[0], b: b[1], beta: c[0], alpha: c[1], c: c[2] };
        }
        let dot = |u: [f64; 3], v: [f64; 3]| u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
        let length = |edge| dot(edge, edge).sqrt();
        let angle =
            |u, v| if dot(u, v) == 0.0 { 90.0 } else { (dot(u, v) / length(u) / length(v)).acos().to_degrees() };
        Self { a: length(a), gamma: angle(a, b), b: length(b), beta: angle(a, c), alpha: angle(b, c), c: length(c) }
    }
}
