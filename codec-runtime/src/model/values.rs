//! The numbers behind a column.

use std::ops::Range;

use super::dtype::Variant;
use super::{Buffers, Cell, DType, Element, Half};
use crate::{Result, with_dtype};

/// The numbers of a column, row after row.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Values {
    I8(Vec<i8>),
    U8(Vec<u8>),
    I16(Vec<i16>),
    U16(Vec<u16>),
    I32(Vec<i32>),
    U32(Vec<u32>),
    I64(Vec<i64>),
    U64(Vec<u64>),
    F16(Vec<Half>),
    F32(Vec<f32>),
    F64(Vec<f64>),
}

/// Runs an expression on the `Vec` inside [`Values`], whatever its type.
///
/// ```
/// use codec_runtime::{Element, Values, with_values};
///
/// let values = Values::from(vec![1_u8, 2]);
/// assert_eq!(with_values!(&values, numbers => numbers.iter().map(|n| n.to_f64()).sum::<f64>()), 3.0);
/// ```
#[macro_export]
macro_rules! with_values {
    ($values:expr, $numbers:pat => $body:expr) => {
        match $values {
            $crate::Values::I8($numbers) => $body,
            $crate::Values::U8($numbers) => $body,
            $crate::Values::I16($numbers) => $body,
            $crate::Values::U16($numbers) => $body,
            $crate::Values::I32($numbers) => $body,
            $crate::Values::U32($numbers) => $body,
            $crate::Values::I64($numbers) => $body,
            $crate::Values::U64($numbers) => $body,
            $crate::Values::F16($numbers) => $body,
            $crate::Values::F32($numbers) => $body,
            $crate::Values::F64($numbers) => $body,
        }
    };
}

impl Values {
    /// No numbers, of this type.
    pub fn empty(dtype: DType) -> Self {
        with_dtype!(dtype, T => T::wrap(Vec::new()))
    }

    /// The type of the numbers.
    pub fn dtype(&self) -> DType {
        fn of<T: Element>(_: &[T]) -> DType {
            T::DTYPE
        }
        with_values!(self, numbers => of(numbers))
    }

    /// How many numbers there are.
    pub fn len(&self) -> usize {
        with_values!(self, numbers => numbers.len())
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The numbers as bytes, in this machine's byte order.
    pub fn as_bytes(&self) -> &[u8] {
        with_values!(self, numbers => bytemuck::cast_slice(numbers))
    }

    /// The numbers as bytes to fill, in this machine's byte order.
    pub fn as_bytes_mut(&mut self) -> &mut [u8] {
        with_values!(self, numbers => bytemuck::cast_slice_mut(numbers))
    }

    /// The numbers as `T`, such as `f32` or `[f32; 3]`, if that is their type.
    pub fn as_slice<T: Cell>(&self) -> Option<&[T]> {
        match self.dtype() == T::Element::DTYPE {
            true if self.is_empty() => Some(&[]),
            true => bytemuck::try_cast_slice(self.as_bytes()).ok(),
            false => None,
        }
    }

    /// The numbers as `T`, without copying, if that is their type.
    pub fn into_vec<T: Cell>(self) -> Option<Vec<T>> {
        let mut numbers = T::Element::unwrap(self).ok()?;
        if !numbers.capacity().is_multiple_of(T::WIDTH) {
            numbers.shrink_to_fit();
        }
        bytemuck::try_cast_vec(numbers).ok()
    }

    /// Reverses the bytes of each number.
    pub fn swap_bytes(&mut self) {
        let size = self.dtype().size();
        crate::memory::swap_in_place(self.as_bytes_mut(), size);
    }

    pub(crate) fn copy_range(&self, range: Range<usize>, buffers: &mut Buffers) -> Result<Self> {
        let size = self.dtype().size();
        let mut copy = buffers.take(self.dtype(), range.len())?;
        copy.as_bytes_mut().copy_from_slice(&self.as_bytes()[range.start * size..range.end * size]);
        Ok(copy)
    }

    pub(super) fn capacity(&self) -> usize {
        with_values!(self, numbers => numbers.capacity())
    }
}

impl<T: Cell> From<Vec<T>> for Values {
    /// Flattens the cells without copying.
    fn from(cells: Vec<T>) -> Self {
        const { assert!(T::WIDTH > 0, "a column cannot be an array of no numbers") };
        T::Element::wrap(bytemuck::cast_vec(cells))
    }
}
