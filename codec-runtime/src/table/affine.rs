//! Stored numbers that stand for `stored * factor + offset`.

use crate::model::Exact;
use crate::{Buffers, Column, DType, Element, Error, ErrorKind, Result, Values, with_values};

/// Takes a row of stored numbers to the row that it stands for.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Affine {
    /// A factor and an offset for each component. A list of one serves all components.
    Scaled { factors: Vec<f64>, offsets: Vec<f64> },
    /// The stored numbers are fractions of three edges.
    Fractions { origin: [f64; 3], edges: [[f64; 3]; 3] },
}

/// The numbers to store for a column, and whether they stand for other values than it has.
pub(super) struct Quantised {
    pub values: Values,
    pub is_rounded: bool,
}

impl Affine {
    pub(super) fn check_width(&self, width: usize) -> Result<()> {
        let fits = |list: &[f64]| list.len() == 1 || list.len() == width;
        let is_usable = match self {
            Self::Scaled { factors, offsets } => fits(factors) && fits(offsets),
            Self::Fractions { .. } => width <= 3,
        };
        if is_usable {
            return Ok(());
        }
        Err(Error::invalid(format_args!("the scale does not fit a column of {width} components")))
    }

    /// The `f64` values that a stored column stands for.
    pub(super) fn values_of(&self, stored: &Column, buffers: &mut Buffers) -> Result<Values> {
        let mut values = buffers.take(DType::F64, stored.values().len())?;
        let room: &mut [f64] = bytemuck::cast_slice_mut(values.as_bytes_mut());
        with_values!(stored.values(), numbers => {
            for (value, number) in room.iter_mut().zip(numbers) {
                *value = number.to_f64();
            }
        });
        for row in room.chunks_exact_mut(stored.width()) {
            self.apply(row);
        }
        Ok(values)
    }

    /// The nearest numbers of this type that stand for an `f64` column, which starts at row `first` of its table.
    pub(super) fn quantise(
        &self,
        column: &Column,
        dtype: DType,
        first: usize,
        buffers: &mut Buffers,
    ) -> Result<Quantised> {
        let column = column.cast(DType::F64)?;
        let mut values = buffers.take(dtype, column.values().len())?;
        let is_rounded = with_values!(&mut values, stored => self.quantise_into(&column, first, stored))?;
        Ok(Quantised { values, is_rounded })
    }

    fn quantise_into<T: Element>(&self, column: &Column, first: usize, stored: &mut [T]) -> Result<bool> {
        let wanted: &[f64] = bytemuck::cast_slice(column.values().as_bytes());
        let rows = wanted.chunks_exact(column.width()).zip(stored.chunks_exact_mut(column.width()));
        let mut scratch = vec![0.0; column.width()];
        let mut is_rounded = false;
        for (row, (wanted, stored)) in rows.enumerate() {
            scratch.copy_from_slice(wanted);
            self.invert(&mut scratch);
            for ((number, stored), value) in scratch.iter_mut().zip(stored).zip(wanted) {
                let nearest = if T::DTYPE.is_float() { *number } else { number.round() };
                let Some((nearest, _)) = T::nearest(Exact::Float(nearest)) else {
                    let message = format!("{value} would be stored as {nearest}, which does not fit {}", T::DTYPE);
                    let field = format!("{}[{}]", column.name(), first + row);
                    return Err(Error::new(ErrorKind::OutOfRange, message).in_field(field));
                };
                *stored = nearest;
                *number = nearest.to_f64();
            }
            self.apply(&mut scratch);
            is_rounded |= scratch.iter().zip(wanted).any(|(read, wanted)| read != wanted && !wanted.is_nan());
        }
        Ok(is_rounded)
    }

    // The product and the sum are rounded one after the other, as other readers do. A fused multiply-add would give
    // other bits.
    #[inline]
    fn apply(&self, row: &mut [f64]) {
        match self {
            Self::Scaled { factors, offsets } => {
                for (index, number) in row.iter_mut().enumerate() {
                    *number = *number * of(factors, index) + of(offsets, index);
                }
            }
            Self::Fractions { origin, edges: [a, b, c] } => {
                let [u, v, w] = padded(row);
                for (axis, number) in row.iter_mut().enumerate() {
                    *number = origin[axis] + u * a[axis] + v * b[axis] + w * c[axis];
                }
            }
        }
    }

    #[inline]
    fn invert(&self, row: &mut [f64]) {
        match self {
            Self::Scaled { factors, offsets } => {
                for (index, number) in row.iter_mut().enumerate() {
                    *number = (*number - of(offsets, index)) / of(factors, index);
                }
            }
            Self::Fractions { origin, edges } => {
                for (number, start) in row.iter_mut().zip(origin) {
                    *number -= start;
                }
                let point = padded(row);
                // Cramer's rule: the point takes the place of each edge in turn.
                for (edge, fraction) in row.iter_mut().enumerate() {
                    let mut replaced = *edges;
                    replaced[edge] = point;
                    *fraction = volume(&replaced) / volume(edges);
                }
            }
        }
    }
}

#[inline]
fn of(list: &[f64], component: usize) -> f64 {
    list[component.min(list.len() - 1)]
}

#[inline]
fn padded(row: &[f64]) -> [f64; 3] {
    std::array::from_fn(|axis| row.get(axis).copied().unwrap_or(0.0))
}

fn volume([a, b, c]: &[[f64; 3]; 3]) -> f64 {
    a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0])
}
