//! Views: how a stored value and a frame's value turn into each other.
//!
//! ```
//! use codec_runtime::prelude::*;
//! use codec_runtime::view::Cube;
//! # #[derive(BinRead, BinWrite, Columnar)]
//! # #[brw()]
//! # struct Body { position: [f32; 3] }
//!
//! #[binrw]
//! #[brw(little)]
//! #[derive(Codec)]
//! #[codec(name = "cosmos")]
//! struct Snapshot {
//!     #[codec(step)]
//!     step: u32,
//!     #[codec(box = Cube)]
//!     size: f32,
//!     #[br(parse_with = Rows::until_eof)]
//!     #[codec(table)]
//!     particles: Rows<Body>,
//! }
//! # fn main() {}
//! ```
//!
//! A writer starts from what the source had stored, and leaves that alone if it still means the frame's value.
//! Otherwise it stores the value, reads it back through the same view, and reports any difference. So a view never
//! reports anything itself. [`Stores`] makes a view of your own.

mod boxes;
mod column_list;
mod expected;

pub use boxes::{BoundsAndTilts, Centred, Cube, Edges, LengthsAndAngles};
pub use column_list::{ColumnEntry, row_of};
pub use expected::Expected;

use crate::{DType, Element, Error, Record, Result, SimulationBox};

/// A stored type that holds a `Value` of a frame. `As` tells apart several ways in which one type can do so.
///
/// | Mark | `Value` |
/// | --- | --- |
/// | `time` | [`Time`] |
/// | `step` | [`Step`] |
/// | `box` | [`SimulationBox`] |
/// | `rows`, `frames` | [`Count`] |
/// | `described_by` | `Vec<ColumnInfo>`, or `Vec<TableInfo>` beside `each_table` |
/// | `option` | the type of the option's values |
/// | `meta(key = path as Value)` | any serde type |
///
/// A view also works through `Option`, `Record`, `Line` and `KeyedLine`.
///
/// ```
/// use codec_runtime::Result;
/// use codec_runtime::view::{Stores, Time};
///
/// /// For `#[codec(time = Milliseconds)] clock: u32`.
/// struct Milliseconds;
///
/// impl Stores<Time, Milliseconds> for u32 {
///     fn get(&self) -> Option<Time> {
///         Some(Time(f64::from(*self) / 1000.0))
///     }
///
///     fn set(&mut self, Time(seconds): Time) -> Result<()> {
///         *self = (seconds * 1000.0).round() as u32;
///         Ok(())
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not store a `{Value}`",
    label = "no view from `{Self}` to `{Value}`",
    note = "a step or a count is an integer, `described_by` a `Vec` of `ColumnEntry`, and an option has its field's type",
    note = "a box needs the view for its type: `box = Edges` for `[[f32; 3]; 3]`, or `box = header.size as Cube` for a number",
    note = "for any other type, implement `codec_runtime::view::Stores<{Value}, {As}>`"
)]
pub trait Stores<Value, As = ()> {
    /// What it means, or `None` if it says that there is no such value.
    fn get(&self) -> Option<Value>;

    /// Stores the value as well as it can. What it cannot hold is found and reported afterwards.
    fn set(&mut self, value: Value) -> Result<()>;

    /// Makes it say that there is no value. If it cannot say that, the writer makes one up, and reports it.
    fn clear(&mut self) {}

    /// For a list of columns: the types that it can name, and the greatest width.
    #[doc(hidden)]
    const COLUMNS: (&'static [DType], usize) = (DType::ALL, 1);
}

/// A frame's time. In a header before [`Frames`](crate::Frames), its view can ask for [`frame_index`](crate::frame_index).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Time(pub f64);

/// The number of a frame's step, wide enough for every stored integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step(pub i128);

/// The number of a table's rows, or of a file's frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Count(pub usize);

macro_rules! integers {
    ($($integer:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Stores<Step> for $integer {
            fn get(&self) -> Option<Step> {
                Some(Step(*self as i128))
            }

            fn set(&mut self, Step(step): Step) -> Result<()> {
                *self = step.try_into().map_err(|_| too_large("step", step, stringify!($integer)))?;
                Ok(())
            }
        }

        #[diagnostic::do_not_recommend]
        impl Stores<Count> for $integer {
            fn get(&self) -> Option<Count> {
                usize::try_from(*self as i128).ok().map(Count)
            }

            fn set(&mut self, Count(count): Count) -> Result<()> {
                let count = count as i128;
                *self = count.try_into().map_err(|_| too_large("count", count, stringify!($integer)))?;
                Ok(())
            }
        }
    )*};
}

integers!(i8 u8 i16 u16 i32 u32 i64 u64 usize);

fn too_large(what: &str, number: i128, integer: &str) -> Error {
    Error::new(crate::ErrorKind::OutOfRange, format_args!("the {what} {number} does not fit the header's {integer}"))
}

/// A value that is stored as it is.
macro_rules! itself {
    ($(<$($parameter:ident: $bound:ident)?> $value:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($parameter: $bound)?> Stores<$value> for $value {
            fn get(&self) -> Option<Self> {
                Some(*self)
            }

            fn set(&mut self, value: Self) -> Result<()> {
                *self = value;
                Ok(())
            }
        }
    )*};
}

itself!(<T: Element> T, <> bool, <> SimulationBox);

#[diagnostic::do_not_recommend]
impl<T: Stores<Value, As> + Default, Value, As> Stores<Value, As> for Option<T> {
    const COLUMNS: (&'static [DType], usize) = T::COLUMNS;

    fn get(&self) -> Option<Value> {
        self.as_ref()?.get()
    }

    fn set(&mut self, value: Value) -> Result<()> {
        self.get_or_insert_default().set(value)
    }

    fn clear(&mut self) {
        *self = None;
    }
}

macro_rules! wrappers {
    ($($wrapper:ty $(: $marker:ident)?),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Stores<Value, As>, Value, As $(, $marker)?> Stores<Value, As> for $wrapper {
            const COLUMNS: (&'static [DType], usize) = T::COLUMNS;

            fn get(&self) -> Option<Value> {
                T::get(self)
            }

            fn set(&mut self, value: Value) -> Result<()> {
                T::set(self, value)
            }

            fn clear(&mut self) {
                T::clear(self);
            }
        }
    )*};
}

wrappers!(Record<T, M>: M);
#[cfg(feature = "text")]
wrappers!(crate::Line<T>, crate::KeyedLine<T>);
