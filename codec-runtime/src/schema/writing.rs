//! What a `prepare` function can see and do.

use std::fmt::{self, Display};

use binrw::Endian;

use super::FrameParts;
use crate::model::{BOX, DEFAULT_TABLE};
use crate::options::Options;
use crate::table::{StoredFrame, StoredTable};
use crate::{ChangeKind, Column, DType, Result, SimulationBox};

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

impl<'a> Writing<'a> {
    pub(super) fn without_options(parts: &'a FrameParts<'a>) -> Self {
        Self { parts, options: () }
    }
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
        if let Some(cell) = self.frame().meta.get(BOX)? {
            return Ok(cell);
        }
        self.report(ChangeKind::Filled, "box", "the box with the bounds of the positions")?;
        self.bounds_as_box()
    }

    pub(super) fn bounds_as_box(&self) -> Result<SimulationBox> {
        let table = self.frame().default_table()?;
        let bounds = if table.info().find("position").is_some() { table.bounds("position")? } else { Vec::new() };
        // Readers divide by the edges, so none may be 0.
        let thick = |[lower, upper]: [f64; 2]| if lower < upper { [lower, upper] } else { [lower - 0.5, upper + 0.5] };
        Ok(SimulationBox::between([0, 1, 2].map(|axis| thick(bounds.get(axis).copied().unwrap_or_default()))))
    }

    /// The frame's box as the numbers of [`SimulationBox::centred`], rounded to `dtype`. What that loses is reported.
    ///
    /// A frame without a box that these can describe gets a cube around its positions.
    pub fn centred_box(&self, dtype: DType, periodic: [bool; 3]) -> Result<[f64; 6]> {
        let cell: Option<SimulationBox> = self.frame().meta.get(BOX)?;
        let exact = match cell.and_then(|cell| cell.lengths_and_tilts()) {
            Some(numbers) => numbers,
            None => self.cube_around_positions()?,
        };
        let rounded = Column::new("box", vec![exact]).cast(dtype)?.cast(DType::F64)?;
        let numbers = bytemuck::pod_read_unaligned(rounded.values().as_bytes());
        if cell.is_some_and(|cell| cell != SimulationBox::centred(numbers, periodic)) {
            let detail = format_args!("the exact box, for one that is centred on 0, periodic, and stored as {dtype}");
            self.report(ChangeKind::MetaDropped, "box", detail)?;
        }
        Ok(numbers)
    }

    pub(super) fn cube_around_positions(&self) -> Result<[f64; 6]> {
        self.report(ChangeKind::Filled, "box", "the box with a cube around the positions")?;
        let table = self.frame().table(DEFAULT_TABLE).map_or_else(|| self.frame().default_table(), Ok)?;
        let reach = table.bounds("position")?.concat().into_iter().map(f64::abs).fold(0.5, f64::max);
        // With a margin, since a particle on the upper face would be outside.
        let length = 2.125 * reach;
        Ok([length, length, length, 0.0, 0.0, 0.0])
    }

    /// The labels of a column of the default table, for a header that lists them.
    ///
    /// Plain numbers from 0 to 65,535 are named `0`, `1`, ..., as reported. For any other column the list is empty.
    pub fn labels_or_numbers(&self, column: &str) -> Result<Vec<String>> {
        self.labels_of(self.frame().default_table()?, column)
    }

    pub(super) fn labels_of(&self, table: &StoredTable, column: &str) -> Result<Vec<String>> {
        if let Some(labels) = table.labels(column)? {
            return Ok(labels);
        }
        if table.is_empty() || table.info().names().all(|name| name != column) {
            return Ok(Vec::new());
        }
        let [least, greatest] = table.bounds(column)?[0];
        if least < 0.0 || greatest > f64::from(u16::MAX) {
            return Ok(Vec::new());
        }
        self.report(ChangeKind::Filled, column, format_args!("the labels of `{column}` with its numbers"))?;
        Ok((0..=greatest as u16).map(|number| number.to_string()).collect())
    }

    /// Chooses the byte order of a struct that has `order_from`. By default it is that of the source, or little-endian.
    pub fn set_byte_order(&self, order: Endian) {
        self.parts.byte_order.set(order);
    }
}

/// The `prepare` of the field that names a part's table, where a part is written for `each_table`.
pub fn name_of_table(name: &mut String, writing: &Writing<'_>) -> Result<()> {
    *name = writing.frame().default_table()?.name().into();
    Ok(())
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
        function.call(value, &Writing { parts: self, options: self.occasion().options()? })
    }
}
