//! The box that a simulation runs in.

use serde::{Deserialize, Serialize};

/// The box of a frame: a corner, and the three edges that start at it.
///
/// Every format that has a box keeps it in the frame's metadata under the key `box`, so it passes between them.
/// A file struct marks the stored field with a [view](crate::view), as in `#[codec(box = Edges)] cell: [[f32; 3]; 3]`.
///
/// ```
/// use codec_runtime::{Frame, SimulationBox};
///
/// let mut frame = Frame::default();
/// frame.meta.insert("box", &SimulationBox::between([[0.0, 10.0], [0.0, 10.0], [-1.0, 1.0]]))?;
/// let cell: SimulationBox = frame.meta.get("box")?.unwrap();
/// assert_eq!((cell.origin, cell.edges[2]), ([0.0, 0.0, -1.0], [0.0, 0.0, 2.0]));
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SimulationBox {
    /// The corner that the edges start at.
    pub origin: [f64; 3],
    /// The edge vectors a, b and c.
    pub edges: [[f64; 3]; 3],
    /// Whether the box repeats along each edge.
    pub periodic: [bool; 3],
}

impl SimulationBox {
    /// The part of its size by which a box may change in single precision, or in a text, and still be the same box.
    pub(crate) const ROUNDING: f64 = 1e-6;

    /// The box between the lower and the upper bound of x, y and z. It does not repeat.
    pub fn between(bounds: [[f64; 2]; 3]) -> Self {
        let [x, y, z] = bounds.map(|[lower, upper]| upper - lower);
        Self {
            origin: bounds.map(|[lower, _]| lower),
            edges: [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]],
            periodic: [false; 3],
        }
    }

    /// The box around 0 with the lengths x, y and z, and the tilts xy, xz and yz as fractions of them.
    pub fn centred([x, y, z, xy, xz, yz]: [f64; 6], periodic: [bool; 3]) -> Self {
        let edges = [[x, 0.0, 0.0], [xy * y, y, 0.0], [xz * z, yz * z, z]];
        let origin = [0, 1, 2].map(|axis| -edges.iter().map(|edge| edge[axis]).sum::<f64>() / 2.0);
        Self { origin, edges, periodic }
    }

    /// The lengths a, b and c, and the angles alpha, beta and gamma in degrees.
    pub(crate) fn lengths_and_angles(&self) -> [f64; 6] {
        let [a, b, c] = self.edges;
        let length = |edge| dot(edge, edge).sqrt();
        let angle =
            |u, v| if dot(u, v) == 0.0 { 90.0 } else { (dot(u, v) / length(u) / length(v)).acos().to_degrees() };
        [length(a), length(b), length(c), angle(b, c), angle(a, c), angle(a, b)]
    }

    /// Six lengths that stay the same when the box is turned: those of its edges and of its faces' diagonals.
    pub(crate) fn shape(&self) -> [f64; 6] {
        let [a, b, c] = self.edges;
        let sum = |u: [f64; 3], v: [f64; 3]| [0, 1, 2].map(|axis| u[axis] + v[axis]);
        [a, b, c, sum(b, c), sum(a, c), sum(a, b)].map(|vector| dot(vector, vector).sqrt())
    }

    /// Whether two lists of lengths differ by no more than this part of the box's greatest number.
    pub(crate) fn is_like(&self, these: &[f64], those: &[f64], tolerance: f64) -> bool {
        let size =
            self.edges.as_flattened().iter().chain(&self.origin).fold(0.0, |size, number| number.abs().max(size));
        these
            .iter()
            .zip(those)
            .all(|(this, that)| this.total_cmp(that).is_eq() || (this - that).abs() <= tolerance * size)
    }

    /// The numbers for [`centred`](Self::centred), if the first edge lies along x and the second in the xy plane.
    pub(crate) fn lengths_and_tilts(&self) -> Option<[f64; 6]> {
        let [[x, 0.0, 0.0], [xy, y, 0.0], [xz, yz, z]] = self.edges else { return None };
        let tilt = |shift: f64, length: f64| if length == 0.0 { 0.0 } else { shift / length };
        Some([x, y, z, tilt(xy, y), tilt(xz, z), tilt(yz, z)])
    }
}

pub(crate) fn dot(u: [f64; 3], v: [f64; 3]) -> f64 {
    u[0] * v[0] + u[1] * v[1] + u[2] * v[2]
}

pub(crate) fn cross(u: [f64; 3], v: [f64; 3]) -> [f64; 3] {
    [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]]
}
