//! The six numbers of a frame's cell.

use codec_runtime::SimulationBox;
use codec_runtime::prelude::*;
use serde::{Deserialize, Serialize};

/// Later versions of CHARMM store the lower half of a symmetric matrix, row by row, in the same six places.
pub(super) const LAST_VERSION_WITH_ANGLES: i32 = 25;

type Edges = [[f64; 3]; 3];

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
    /// A cell without lengths is no box.
    pub(super) fn to_box(self, version: i32) -> Option<SimulationBox> {
        if [self.a, self.b, self.c] == [0.0; 3] {
            return None;
        }
        let edges = if self.is_matrix(version) { self.as_matrix() } else { self.as_lengths_and_angles() };
        let cell = SimulationBox { origin: [0.0; 3], edges, periodic: [true; 3] };
        edges.as_flattened().iter().all(|number| number.is_finite()).then_some(cell)
    }

    /// The source's own numbers if they still describe the box, so that a rewrite gives the same bytes.
    ///
    /// Any other box is stored in degrees, since a symmetric matrix would turn it away from the positions.
    pub(super) fn nearest(cell: Option<SimulationBox>, of_source: Option<&Self>, version: i32) -> Self {
        if let Some(same) = of_source.filter(|stored| stored.to_box(version) == cell) {
            return *same;
        }
        let Some(SimulationBox { edges: [a, b, c], .. }) = cell else { return Self::default() };
        let dot = |u: [f64; 3], v: [f64; 3]| u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
        let length = |edge| dot(edge, edge).sqrt();
        let angle =
            |u, v| if dot(u, v) == 0.0 { 90.0 } else { (dot(u, v) / length(u) / length(v)).acos().to_degrees() };
        Self { a: length(a), gamma: angle(a, b), b: length(b), beta: angle(a, c), alpha: angle(b, c), c: length(c) }
    }

    /// Writers state versions that they do not follow, so the version counts only where the values leave a doubt.
    fn is_matrix(self, version: i32) -> bool {
        let is_promised = version > LAST_VERSION_WITH_ANGLES;
        let angles = [self.alpha, self.beta, self.gamma];
        if self.may_have_cosines() {
            // The matrix of a slightly tilted cell is as small, but does not hit whole degrees.
            let is_whole = |degrees: f64| (degrees - degrees.round()).abs() < 1e-5;
            return is_promised && !angles.iter().all(|cosine| is_whole(cosine.acos().to_degrees()));
        }
        // Read as degrees, a matrix gives no cell, or one that has a small share of the volume of an upright one.
        let share = volume(Self { a: 1.0, b: 1.0, c: 1.0, ..self }.as_lengths_and_angles());
        let least_share = if is_promised { 0.3 } else { 0.01 };
        let are_degrees = share > least_share && angles.iter().all(|angle| (0.0..180.0).contains(angle));
        let is_definite = self.a * self.b > self.gamma * self.gamma && volume(self.as_matrix()) >= 0.0;
        is_definite && !are_degrees
    }

    fn may_have_cosines(self) -> bool {
        [self.alpha, self.beta, self.gamma].iter().all(|angle| angle.abs() <= 1.0)
    }

    fn as_matrix(self) -> Edges {
        let Self { a, gamma, b, beta, alpha, c } = self;
        [[a, gamma, beta], [gamma, b, alpha], [beta, alpha, c]]
    }

    /// With the first edge along x, and the second in the xy plane.
    fn as_lengths_and_angles(self) -> Edges {
        let Self { a, gamma, b, beta, alpha, c } = self;
        // Through the sine, so that a right angle gives exactly 0.
        let cosine = |angle: f64| if self.may_have_cosines() { angle } else { (90.0 - angle).to_radians().sin() };
        let [alpha, beta, gamma] = [alpha, beta, gamma].map(cosine);
        let sine = (1.0 - gamma * gamma).sqrt();
        let tilt = (alpha - beta * gamma) / sine;
        let height = (1.0 - beta * beta - tilt * tilt).sqrt();
        [[a, 0.0, 0.0], [b * gamma, b * sine, 0.0], [c * beta, c * tilt, c * height]]
    }
}

fn volume([a, b, c]: Edges) -> f64 {
    a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) + a[2] * (b[0] * c[1] - b[1] * c[0])
}
