//! Conversion between number types that notices every change.

use super::{Element, Half, Values};
use crate::{Error, ErrorKind, Result, with_values};

/// Any number, exactly.
#[derive(Clone, Copy)]
pub enum Exact {
    Signed(i64),
    Unsigned(u64),
    Float(f64),
}

impl Exact {
    #[inline]
    pub(super) fn to_f64(self) -> f64 {
        match self {
            Self::Signed(value) => value as f64,
            Self::Unsigned(value) => value as f64,
            Self::Float(value) => value,
        }
    }

    #[inline]
    fn to_f32(self) -> f32 {
        match self {
            Self::Signed(value) => value as f32,
            Self::Unsigned(value) => value as f32,
            Self::Float(value) => value as f32,
        }
    }

    /// Whether the float `nearest` differs from this number, or `None` if it has become infinite.
    #[inline]
    fn rounded_by(self, nearest: f64) -> Option<bool> {
        let (finite, differs) = match self {
            Self::Signed(value) => (true, nearest as i128 != i128::from(value)),
            Self::Unsigned(value) => (true, nearest as u128 != u128::from(value)),
            Self::Float(value) => (value.is_finite(), nearest != value && !value.is_nan()),
        };
        (!finite || nearest.is_finite()).then_some(differs)
    }
}

pub trait Cast: Sized {
    fn exact(self) -> Exact;

    /// The nearest value and whether it was rounded, or `None` if the number would change its meaning.
    fn nearest(number: Exact) -> Option<(Self, bool)>;
}

macro_rules! integers {
    ($variant:ident: $($type:ty)*) => {$(
        impl Cast for $type {
            #[inline]
            fn exact(self) -> Exact {
                Exact::$variant(self.into())
            }

            #[inline]
            fn nearest(number: Exact) -> Option<(Self, bool)> {
                let value = match number {
                    Exact::Signed(value) => Self::try_from(value).ok(),
                    Exact::Unsigned(value) => Self::try_from(value).ok(),
                    Exact::Float(value) if value.fract() == 0.0 => Self::try_from(value as i128).ok(),
                    Exact::Float(_) => None,
                };
                value.map(|value| (value, false))
            }
        }
    )*};
}

integers!(Signed: i8 i16 i32 i64);
integers!(Unsigned: u8 u16 u32 u64);

macro_rules! floats {
    ($($type:ty: $round:expr,)*) => {$(
        impl Cast for $type {
            #[inline]
            fn exact(self) -> Exact {
                Exact::Float(self.into())
            }

            #[inline]
            fn nearest(number: Exact) -> Option<(Self, bool)> {
                let value: Self = $round(number);
                Some((value, number.rounded_by(value.into())?))
            }
        }
    )*};
}

floats! {
    Half: |number: Exact| nearest_half(number.to_f64()),
    f32: Exact::to_f32,
    f64: Exact::to_f64,
}

/// `f16::from_f64` rounds to `f32` first, which can turn a number beside a tie into the tie.
#[inline]
fn nearest_half(number: f64) -> Half {
    // The bits that an `f32` lacks are cut off, and its last bit tells whether there were any.
    const CUT: u64 = (1 << (f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS)) - 1;
    let bits = number.to_bits();
    let odd = if bits & CUT == 0 { bits } else { bits & !CUT | (CUT + 1) };
    Half::from_f32(f64::from_bits(odd) as f32)
}

/// One component of every row: the numbers at `index`, `index + width`, ...
#[derive(Clone, Copy)]
pub(crate) struct Lane {
    pub index: usize,
    pub width: usize,
}

impl Lane {
    /// Every number.
    pub const WHOLE: Self = Self { index: 0, width: 1 };
}

/// Copies a lane into one of another type, and says whether a value was rounded.
/// An error comes with the position in the lane of the value that does not fit.
pub(crate) fn copy_lane(from: &Values, source: Lane, to: &mut Values, target: Lane) -> Result<bool, (usize, Error)> {
    with_values!(from, from => with_values!(&mut *to, to => copy(from, source, to, target)))
}

fn copy<A: Element, B: Element>(from: &[A], source: Lane, to: &mut [B], target: Lane) -> Result<bool, (usize, Error)> {
    let mut rounded = false;
    let rows = from.chunks_exact(source.width).zip(to.chunks_exact_mut(target.width));
    for (position, (from, to)) in rows.enumerate() {
        let value = from[source.index];
        if A::DTYPE == B::DTYPE {
            // By its bits, so that the payload of a NaN survives.
            to[target.index] = bytemuck::cast(value);
            continue;
        }
        let Some((nearest, differs)) = B::nearest(value.exact()) else {
            return Err((position, Error::new(ErrorKind::OutOfRange, format!("{value:?} does not fit {}", B::DTYPE))));
        };
        to[target.index] = nearest;
        rounded |= differs;
    }
    Ok(rounded)
}
