//! The mapping between a file struct and a frame, which can also be written by hand.

use crate::options::Options;
use crate::output::Output;
use crate::source::Input;
use crate::table::{Capabilities, StoredFrame};
use crate::{Layout, Result};

/// How a file struct becomes a frame, and back.
///
/// `#[derive(Codec)]` implements it from the marked fields. Where no mark can say it, write
/// `#[codec(manual)]` and implement it yourself; the derive still gives detection, the reader and the writer.
///
/// ```
/// use codec_runtime::format::{BlockTable, Capabilities, Input, Mapping, Output, Slot, StoredFrame, TableSpec};
/// use codec_runtime::prelude::*;
/// use codec_runtime::{DType, Result, RowLayout};
///
/// #[binrw]
/// #[brw(little, magic = b"SPEC")]
/// #[derive(Codec)]
/// #[codec(name = "spectra", extensions = ["spec"], manual)]
/// struct Spectra {
///     count: u32,
///     bins: u16,
///     #[br(args { count: count as usize, layout: row(bins) })]
///     rows: Block,
/// }
///
/// fn row(bins: u16) -> RowLayout {
///     RowLayout::new().column("spectrum", DType::F32, bins.into())
/// }
///
/// fn bins(frame: &StoredFrame) -> Option<u16> {
///     frame.default_table().ok()?.info().find("spectrum")?.width.try_into().ok()
/// }
///
/// impl Mapping for Spectra {
///     type ReadOptions = ();
///     type WriteOptions = ();
///
///     fn capabilities(_: &(), frame: Option<&StoredFrame>) -> Capabilities {
///         let slot = Slot::new("spectrum", DType::F32, frame.and_then(bins).unwrap_or(1).into());
///         Capabilities::new().table(TableSpec::new("particles").slot(slot))
///     }
///
///     fn into_frame(self, _: &Input) -> Result<StoredFrame> {
///         Ok(StoredFrame::new(None, vec![BlockTable::of("particles", [&self.rows])?]))
///     }
///
///     fn from_frame(frame: &StoredFrame, _: &(), _: &Output) -> Result<Self> {
///         let table = frame.default_table()?;
///         let bins = bins(frame).unwrap_or(1);
///         Ok(Self { count: table.len().try_into()?, bins, rows: Block::new(row(bins), table, 0..table.len())? })
///     }
/// }
/// # fn main() {}
/// ```
#[diagnostic::on_unimplemented(note = "`#[codec(manual)]` leaves it to you to implement `Mapping` for `{Self}`")]
pub trait Mapping: Sized + 'static {
    /// What a reader can be told. The struct gets it with `#[br(import(options: ReadOptions))]`.
    type ReadOptions: Options;
    /// What a writer can be told.
    type WriteOptions: Options;

    /// What a file can hold: in general, or of this frame, as its source has it.
    fn capabilities(options: &Self::WriteOptions, frame: Option<&StoredFrame>) -> Capabilities;

    /// The frame of a struct that has been read. `input` takes warnings.
    fn into_frame(self, input: &Input) -> Result<StoredFrame>;

    /// The struct of a frame that has been fitted to the capabilities.
    ///
    /// It has a table for each [`TableSpec`](crate::format::TableSpec), in order and empty if need be. `output`
    /// takes changes for the report.
    fn from_frame(frame: &StoredFrame, options: &Self::WriteOptions, output: &Output) -> Result<Self>;

    /// The layouts of the format's fixed-size structs.
    fn layouts() -> Vec<Layout> {
        Vec::new()
    }
}
