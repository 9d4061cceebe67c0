//! What a `prepare` function can see and do.

use std::fmt::{self, Display};

use binrw::Endian;

use super::FrameParts;
use crate::options::Options;
use crate::table::StoredFrame;
use crate::{ChangeKind, Result, SimulationBox};

/// The frame that a struct is being made of. `#[codec(prepare = function)]` can take it as a second argument.
///
/// `O` is the struct's `write_options`.
///
/// ```
/// use codec_runtime::{ChangeKind, Result, Writing};
/// # struct Pile { height: f64, units: String }
///
/// impl Pile {
///     fn complete(&mut self, writing: &Writing) -> Result<()> {
///         let [_, highest] = writing.frame().default_table()?.bounds("position")?[2];
///         self.height = highest;
///         if self.units.is_empty() {
///             self.units = "si".into();
///             writing.report(ChangeKind::Filled, "units", "the units with `si`")?;
///         }
///         Ok(())
///     }
/// }
/// ```
pub struct Writing<'a, O = ()> {
    parts: &'a FrameParts<'a>,
    options: O,
}

impl<O> Writing<'_, O> {
    /// The options of this conversion.
    pub fn options(&self) -> &O {
        &self.options
    }

    /// The frame, with the tables and columns that the format has declared.
    pub fn frame(&self) -> &StoredFrame {
        &self.parts.frame
    }

    /// The number of frames that the file has before this one.
    pub fn frame_index(&self) -> usize {
        self.parts.index
    }

    /// Adds a change to the report. `detail` follows the kind's verb. A loss is an error if the conversion is strict.
    pub fn report(&self, kind: ChangeKind, name: &str, detail: impl Display) -> Result<()> {
        self.parts.output.report(kind, name, detail)
    }

    /// The frame's box, for a format that needs one. A frame without one gets a box around its positions, as reported.
    pub fn box_or_bounds(&self) -> Result<SimulationBox> {
        if let Some(cell) = self.frame().meta.get("box")? {
            return Ok(cell);
        }
        self.report(ChangeKind::Filled, "box", "the box with the bounds of the positions")?;
        let table = self.frame().default_table()?;
        let bounds = if table.info().find("position").is_some() { table.bounds("position")? } else { Vec::new() };
        // Readers divide by the edges, so none may be 0.
        let thick = |[lower, upper]: [f64; 2]| if lower < upper { [lower, upper] } else { [lower - 0.5, upper + 0.5] };
        Ok(SimulationBox::between([0, 1, 2].map(|axis| thick(bounds.get(axis).copied().unwrap_or_default()))))
    }

    /// Chooses the byte order of a struct that has `order_from`. By default it is that of the source, or little-endian.
    pub fn set_byte_order(&self, order: Endian) {
        self.parts.byte_order.set(order);
    }
}

impl<O> fmt::Debug for Writing<'_, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writing").field("frame", self.frame()).finish_non_exhaustive()
    }
}

/// `Arity` only tells the two implementations apart.
#[diagnostic::on_unimplemented(
    message = "this function cannot prepare a `{T}`",
    note = "it has to be a `fn(&mut {T}) -> Result<()>`, or a `fn(&mut {T}, &Writing<{O}>) -> Result<()>`"
)]
pub trait Prepare<T, O, Arity> {
    fn call(self, value: &mut T, writing: &Writing<'_, O>) -> Result<()>;
}

impl<T, O, F: FnOnce(&mut T) -> Result<()>> Prepare<T, O, [(); 1]> for F {
    fn call(self, value: &mut T, _: &Writing<'_, O>) -> Result<()> {
        self(value)
    }
}

impl<T, O, F: FnOnce(&mut T, &Writing<'_, O>) -> Result<()>> Prepare<T, O, [(); 2]> for F {
    fn call(self, value: &mut T, writing: &Writing<'_, O>) -> Result<()> {
        self(value, writing)
    }
}

impl FrameParts<'_> {
    pub fn prepare<T, O: Options, Arity>(&self, value: &mut T, function: impl Prepare<T, O, Arity>) -> Result<()> {
        function.call(value, &Writing { parts: self, options: self.occasion().options() })
    }
}
