//! The eleven number types, as values and as Rust types.

use std::fmt::{self, Debug, Display};
use std::io::{Read, Seek, Write};

use binrw::{BinRead, BinResult, BinWrite, Endian};
use bytemuck::{Pod, Zeroable};
use half::f16;
use serde::{Deserialize, Serialize};

use super::Values;
use super::cast::Cast;

/// A half-precision float that binrw can read and write.
///
/// ```
/// let half = codec_runtime::Half::from_f32(1.5);
/// assert_eq!(f32::from(half), 1.5);
/// ```
#[derive(Clone, Copy, Default, PartialEq, PartialOrd, Pod, Zeroable)]
#[repr(transparent)]
pub struct Half(pub f16);

impl Half {
    /// The nearest half.
    pub fn from_f32(value: f32) -> Self {
        Self(f16::from_f32(value))
    }
}

impl From<Half> for f32 {
    fn from(half: Half) -> Self {
        half.0.to_f32()
    }
}

impl From<Half> for f64 {
    fn from(half: Half) -> Self {
        half.0.to_f64()
    }
}

impl Debug for Half {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Debug::fmt(&self.0, f)
    }
}

impl Display for Half {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(&self.0, f)
    }
}

impl BinRead for Half {
    type Args<'a> = ();

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, (): ()) -> BinResult<Self> {
        u16::read_options(reader, endian, ()).map(|bits| Self(f16::from_bits(bits)))
    }
}

impl BinWrite for Half {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, writer: &mut W, endian: Endian, (): ()) -> BinResult<()> {
        self.0.to_bits().write_options(writer, endian, ())
    }
}

/// What one row of a column holds: a number, or an array of cells. Use it as the bound of a generic row struct.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number or an array of numbers",
    note = "use i8 to u64, `Half`, f32, f64 or an array of them; bound a type parameter with `Cell`"
)]
pub trait Cell:
    Pod + Debug + PartialEq + Send + Sync + for<'a> BinRead<Args<'a> = ()> + for<'a> BinWrite<Args<'a> = ()> + Sealed
{
    /// The type of the numbers.
    type Element: Element;
    /// How many numbers there are.
    const WIDTH: usize;
}

pub trait Sealed {}

impl<T: Cell, const N: usize> Sealed for [T; N] {}

impl<T: Cell, const N: usize> Cell for [T; N] {
    type Element = T::Element;
    const WIDTH: usize = N * T::WIDTH;
}

/// One of the eleven number types.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a number type", note = "use i8 to u64, `Half`, f32 or f64")]
pub trait Element: Cell<Element = Self> + Default + Display + PartialOrd + Cast + Variant {
    /// This type as a value.
    const DTYPE: DType;

    /// The nearest `f64`. Only 64-bit integers can be rounded.
    fn to_f64(self) -> f64 {
        self.exact().to_f64()
    }
}

/// Ties a number type to its variant of [`Values`].
pub trait Variant: Sized {
    fn wrap(values: Vec<Self>) -> Values;
    fn unwrap(values: Values) -> Result<Vec<Self>, Values>;
}

macro_rules! dtypes {
    ($($variant:ident $name:literal $type:ty,)*) => {
        /// The type of a column's numbers.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[serde(rename_all = "lowercase")]
        pub enum DType {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        impl DType {
            /// Every type.
            pub const ALL: &[DType] = &[$(Self::$variant),*];

            /// The name in messages and listings: `u8`, `f16`, ...
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The bytes of one number.
            pub const fn size(self) -> usize {
                match self { $(Self::$variant => size_of::<$type>(),)* }
            }
        }

        $(
            impl Sealed for $type {}

            impl Cell for $type {
                type Element = Self;
                const WIDTH: usize = 1;
            }

            impl Element for $type {
                const DTYPE: DType = DType::$variant;
            }

            impl Variant for $type {
                fn wrap(values: Vec<Self>) -> Values {
                    Values::$variant(values)
                }

                fn unwrap(values: Values) -> Result<Vec<Self>, Values> {
                    match values {
                        Values::$variant(values) => Ok(values),
                        other => Err(other),
                    }
                }
            }
        )*
    };
}

dtypes! {
    I8 "i8" i8, U8 "u8" u8, I16 "i16" i16, U16 "u16" u16, I32 "i32" i32, U32 "u32" u32, I64 "i64" i64, U64 "u64" u64,
    F16 "f16" Half, F32 "f32" f32, F64 "f64" f64,
}

impl DType {
    /// Whether this is `f16`, `f32` or `f64`.
    pub const fn is_float(self) -> bool {
        matches!(self, Self::F16 | Self::F32 | Self::F64)
    }

    const fn is_unsigned(self) -> bool {
        matches!(self, Self::U8 | Self::U16 | Self::U32 | Self::U64)
    }

    /// Whether `other` holds every value of this type exactly.
    pub fn widens_to(self, other: Self) -> bool {
        let same_family = other.is_float() || (!self.is_float() && (self.is_unsigned() || !other.is_unsigned()));
        self == other || (same_family && other.size() > self.size())
    }

    /// The first of `candidates` that holds all of `types` exactly.
    pub(crate) fn holding(types: &[Self], candidates: &[Self]) -> Option<Self> {
        candidates.iter().copied().find(|&wide| types.iter().all(|dtype| dtype.widens_to(wide)))
    }
}

impl Display for DType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Runs an expression with `T` standing for the Rust type of a [`DType`].
///
/// ```
/// use codec_runtime::{DType, with_dtype};
///
/// assert_eq!(with_dtype!(DType::U16, T => size_of::<T>()), 2);
/// ```
#[macro_export]
macro_rules! with_dtype {
    ($dtype:expr, $type:ident => $body:expr) => {
        match $dtype {
            $crate::DType::I8 => {
                type $type = i8;
                $body
            }
            $crate::DType::U8 => {
                type $type = u8;
                $body
            }
            $crate::DType::I16 => {
                type $type = i16;
                $body
            }
            $crate::DType::U16 => {
                type $type = u16;
                $body
            }
            $crate::DType::I32 => {
                type $type = i32;
                $body
            }
            $crate::DType::U32 => {
                type $type = u32;
                $body
            }
            $crate::DType::I64 => {
                type $type = i64;
                $body
            }
            $crate::DType::U64 => {
                type $type = u64;
                $body
            }
            $crate::DType::F16 => {
                type $type = $crate::Half;
                $body
            }
            $crate::DType::F32 => {
                type $type = f32;
                $body
            }
            $crate::DType::F64 => {
                type $type = f64;
                $body
            }
        }
    };
}
