//! The box that a simulation runs in.

use serde::{Deserialize, Serialize};

/// The box of a frame: a corner, and the three edges that start at it.
///
/// Every format that has a box keeps it in the frame's metadata under the key `box`, so it passes between them.
/// A file struct declares it as `#[codec(meta = "box")] cell: Option<SimulationBox>`.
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
    /// The box between the lower and the upper bound of x, y and z. It does not repeat.
    pub fn between(bounds: [[f64; 2]; 3]) -> Self {
        let [x, y, z] = bounds.map(|[lower, upper]| upper - lower);
        Self {
            origin: bounds.map(|[lower, _]| lower),
            edges: [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]],
            periodic: [false; 3],
        }
    }
}
