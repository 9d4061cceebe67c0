//! The least and the greatest finite value, as the header and the sidecar record them.

/// Divisible by the width of a position, and by that of a vector register.
const LANES: usize = 48;

#[derive(Clone, Copy)]
pub(super) struct FiniteRange {
    lower: f32,
    upper: f32,
}

impl FiniteRange {
    pub(super) const NONE: Self = Self { lower: f32::INFINITY, upper: f32::NEG_INFINITY };

    /// Widens each of `bounds` by its component of every row.
    pub(super) fn observe(bounds: &mut [Self], numbers: &[f32]) {
        let mut lower = [Self::NONE.lower; LANES];
        let mut upper = [Self::NONE.upper; LANES];
        let (chunks, rest) = numbers.as_chunks::<LANES>();
        let mut last = [f32::NAN; LANES];
        last[..rest.len()].copy_from_slice(rest);
        for chunk in chunks.iter().chain([&last]) {
            for ((lower, upper), value) in lower.iter_mut().zip(&mut upper).zip(chunk) {
                // An infinity becomes NaN, which no comparison takes. Without a branch, the loop is vectorised.
                let value = value + value * 0.0;
                *lower = if value < *lower { value } else { *lower };
                *upper = if value > *upper { value } else { *upper };
            }
        }
        for (lane, (lower, upper)) in lower.into_iter().zip(upper).enumerate() {
            let known = &mut bounds[lane % bounds.len()];
            *known = Self { lower: known.lower.min(lower), upper: known.upper.max(upper) };
        }
    }

    /// Zeros, if there was no finite value.
    pub(super) fn range(self) -> [f32; 2] {
        if self.lower <= self.upper { [self.lower, self.upper] } else { [0.0; 2] }
    }
}
