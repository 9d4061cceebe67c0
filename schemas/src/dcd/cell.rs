//! The six numbers of a frame's cell, as a box.

use codec_runtime::view::{Edges, LengthsAndAngles, Stores};
use codec_runtime::{Result, SimulationBox};

use super::layout::{CellNumbers, UnitCell};

/// Later versions of CHARMM store a matrix.
pub(super) const LAST_VERSION_WITH_ANGLES: i32 = 25;

impl Stores<SimulationBox> for UnitCell {
    fn get(&self) -> Option<SimulationBox> {
        match self {
            Self::LengthsAndAngles(numbers) | Self::New(numbers) => numbers.as_lengths_and_angles(),
            Self::Matrix(numbers) => numbers.as_matrix(),
        }
    }

    /// In degrees, since a symmetric matrix would turn the box away from the positions.
    fn set(&mut self, cell: SimulationBox) -> Result<()> {
        let mut numbers = [0.0; 6];
        Stores::<_, LengthsAndAngles>::set(&mut numbers, cell)?;
        let [a, b, c, alpha, beta, gamma] = numbers;
        *self = Self::New(CellNumbers { a, gamma, b, beta, alpha, c });
        Ok(())
    }
}

impl Default for UnitCell {
    fn default() -> Self {
        Self::New(CellNumbers::default())
    }
}

impl UnitCell {
    pub(super) fn of(numbers: CellNumbers, version: i32) -> Self {
        if numbers.is_matrix(version) { Self::Matrix(numbers) } else { Self::LengthsAndAngles(numbers) }
    }
}

impl CellNumbers {
    /// Writers state versions that they do not follow, so the version counts only where the values leave a doubt.
    fn is_matrix(self, version: i32) -> bool {
        let is_promised = version > LAST_VERSION_WITH_ANGLES;
        if self.may_have_cosines() {
            // The matrix of a slightly tilted cell is as small, but does not hit whole degrees.
            let is_whole = |degrees: &f64| (degrees - degrees.round()).abs() < 1e-5;
            return is_promised && !self.degrees().iter().all(is_whole);
        }
        // Read as degrees, a matrix gives no cell, or one that has a small share of the volume of an upright one.
        let share = Self { a: 1.0, b: 1.0, c: 1.0, ..self }.as_lengths_and_angles().map_or(0.0, volume);
        let least_share = if is_promised { 0.3 } else { 0.01 };
        let are_degrees = share > least_share && self.degrees().iter().all(|angle| (0.0..180.0).contains(angle));
        let is_definite =
            self.a * self.b > self.gamma * self.gamma && self.as_matrix().is_some_and(|cell| volume(cell) >= 0.0);
        is_definite && !are_degrees
    }

    fn may_have_cosines(self) -> bool {
        [self.alpha, self.beta, self.gamma].iter().all(|angle| angle.abs() <= 1.0)
    }

    fn degrees(self) -> [f64; 3] {
        let angles = [self.alpha, self.beta, self.gamma];
        // Through the sine, so that 0 gives exactly a right angle.
        if self.may_have_cosines() { angles.map(|cosine| 90.0 - cosine.asin().to_degrees()) } else { angles }
    }

    fn as_matrix(self) -> Option<SimulationBox> {
        let Self { a, gamma, b, beta, alpha, c } = self;
        Stores::<_, Edges>::get(&[[a, gamma, beta], [gamma, b, alpha], [beta, alpha, c]])
    }

    fn as_lengths_and_angles(self) -> Option<SimulationBox> {
        let [alpha, beta, gamma] = self.degrees();
        Stores::<_, LengthsAndAngles>::get(&[self.a, self.b, self.c, alpha, beta, gamma])
    }
}

fn volume(SimulationBox { edges: [a, b, c], .. }: SimulationBox) -> f64 {
    a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) + a[2] * (b[0] * c[1] - b[1] * c[0])
}
