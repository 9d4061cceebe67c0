//! The usual ways to store a box. The numbers can be of any type.

use super::Stores;
use crate::{Column, Element, Result, SimulationBox};

/// `[[T; 3]; 3]`: the edges a, b and c of a periodic box that starts at 0. Zeros mean that there is no box.
///
/// In a text it can be `[Line<[T; 3]>; 3]`.
#[derive(Clone, Copy, Debug)]
pub struct Edges;

/// `[T; 6]`: the lengths a, b and c, and the angles alpha, beta and gamma in degrees, of a periodic box that starts at 0.
///
/// Its first edge lies along x, and its second in the xy plane. Lengths of 0 mean that there is no box.
#[derive(Clone, Copy, Debug)]
pub struct LengthsAndAngles;

/// `([[T; 2]; 3], [T; 3])`: the lower and upper bounds of x, y and z, and the tilts xy, xz and yz, of a periodic box.
///
/// The bounds are those of the box before it is tilted. `[[T; 2]; 3]` alone is a box without tilts.
#[derive(Clone, Copy, Debug)]
pub struct BoundsAndTilts;

/// `[T; 6]`: the numbers of [`SimulationBox::centred`], of a periodic box.
///
/// Its first edge lies along x, and its second in the xy plane. In place of any other box, one is made up.
#[derive(Clone, Copy, Debug)]
pub struct Centred;

/// `T`: the length of a periodic cube that starts at 0. A length of 0 means that there is no box.
#[derive(Clone, Copy, Debug)]
pub struct Cube;

fn periodic_from_zero(edges: [[f64; 3]; 3]) -> Option<SimulationBox> {
    let numbers = edges.as_flattened();
    let is_box = numbers.iter().all(|number| number.is_finite()) && numbers != [0.0; 9];
    is_box.then_some(SimulationBox { origin: [0.0; 3], edges, periodic: [true; 3] })
}

/// Stores the nearest numbers that the type has.
fn store<T: Element>(stored: &mut [T], numbers: &[f64]) -> Result<()> {
    let whole_if_need_be = |number: &f64| if T::DTYPE.is_float() { *number } else { number.round() };
    let numbers: Vec<f64> = numbers.iter().map(whole_if_need_be).collect();
    let nearest = Column::new("box", numbers).cast(T::DTYPE)?;
    stored.copy_from_slice(nearest.as_slice().expect("the column has been cast to this type"));
    Ok(())
}

#[diagnostic::do_not_recommend]
impl<T: Element> Stores<SimulationBox, Edges> for [[T; 3]; 3] {
    fn get(&self) -> Option<SimulationBox> {
        periodic_from_zero(self.map(|edge| edge.map(Element::to_f64)))
    }

    fn set(&mut self, cell: SimulationBox) -> Result<()> {
        store(self.as_flattened_mut(), cell.edges.as_flattened())
    }

    fn clear(&mut self) {
        *self = Self::default();
    }
}

#[diagnostic::do_not_recommend]
impl<T: Element> Stores<SimulationBox, LengthsAndAngles> for [T; 6] {
    fn get(&self) -> Option<SimulationBox> {
        let [a, b, c, alpha, beta, gamma] = self.map(Element::to_f64);
        // Through the sine, so that a right angle gives exactly 0.
        let [alpha, beta, gamma] = [alpha, beta, gamma].map(|angle| (90.0 - angle).to_radians().sin());
        let sine = (1.0 - gamma * gamma).sqrt();
        let tilt = (alpha - beta * gamma) / sine;
        let height = (1.0 - beta * beta - tilt * tilt).sqrt();
        periodic_from_zero([[a, 0.0, 0.0], [b * gamma, b * sine, 0.0], [c * beta, c * tilt, c * height]])
    }

    fn set(&mut self, cell: SimulationBox) -> Result<()> {
        store(self, &cell.lengths_and_angles())
    }

    fn clear(&mut self) {
        *self = Self::default();
    }
}

#[diagnostic::do_not_recommend]
impl<T: Element> Stores<SimulationBox, BoundsAndTilts> for [[T; 2]; 3] {
    fn get(&self) -> Option<SimulationBox> {
        let bounds = self.map(|ends| ends.map(Element::to_f64));
        Some(SimulationBox { periodic: [true; 3], ..SimulationBox::between(bounds) })
    }

    fn set(&mut self, SimulationBox { origin, edges, .. }: SimulationBox) -> Result<()> {
        let bounds = [0, 1, 2].map(|axis| [origin[axis], origin[axis] + edges[axis][axis]]);
        store(self.as_flattened_mut(), bounds.as_flattened())
    }
}

#[diagnostic::do_not_recommend]
impl<T: Element> Stores<SimulationBox, BoundsAndTilts> for ([[T; 2]; 3], [T; 3]) {
    fn get(&self) -> Option<SimulationBox> {
        let mut cell = Stores::<_, BoundsAndTilts>::get(&self.0)?;
        [cell.edges[1][0], cell.edges[2][0], cell.edges[2][1]] = self.1.map(Element::to_f64);
        Some(cell)
    }

    fn set(&mut self, cell: SimulationBox) -> Result<()> {
        let [_, b, c] = cell.edges;
        Stores::<_, BoundsAndTilts>::set(&mut self.0, cell)?;
        store(&mut self.1, &[b[0], c[0], c[1]])
    }
}

#[diagnostic::do_not_recommend]
impl<T: Element> Stores<SimulationBox, Centred> for [T; 6] {
    fn get(&self) -> Option<SimulationBox> {
        Some(SimulationBox::centred(self.map(Element::to_f64), [true; 3]))
    }

    fn set(&mut self, cell: SimulationBox) -> Result<()> {
        store(self, &cell.lengths_and_tilts().unwrap_or_default())
    }
}

#[diagnostic::do_not_recommend]
impl<T: Element> Stores<SimulationBox, Cube> for T {
    fn get(&self) -> Option<SimulationBox> {
        let length = self.to_f64().max(0.0);
        periodic_from_zero([[length, 0.0, 0.0], [0.0, length, 0.0], [0.0, 0.0, length]])
    }

    fn set(&mut self, cell: SimulationBox) -> Result<()> {
        let length = cell.edges[0][0];
        let cube = SimulationBox::between([[0.0, length]; 3]);
        // Any other shape would give the particles other neighbours, so no box is better than a wrong one.
        let is_cube = cell.is_like(cell.edges.as_flattened(), cube.edges.as_flattened(), SimulationBox::ROUNDING);
        store(std::slice::from_mut(self), &[if is_cube { length } else { 0.0 }])
    }

    fn clear(&mut self) {
        *self = Self::default();
    }
}

/// An edge on each of three lines.
#[cfg(feature = "text")]
#[diagnostic::do_not_recommend]
impl<T: Element> Stores<SimulationBox, Edges> for [crate::Line<[T; 3]>; 3] {
    fn get(&self) -> Option<SimulationBox> {
        Stores::<_, Edges>::get(&self.map(|line| line.0))
    }

    fn set(&mut self, cell: SimulationBox) -> Result<()> {
        self.iter_mut().zip(cell.edges).try_for_each(|(line, edge)| store(&mut line.0, &edge))
    }

    fn clear(&mut self) {
        *self = Self::default();
    }
}
