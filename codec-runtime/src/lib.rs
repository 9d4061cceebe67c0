//! Columnar readers and writers for particle data, generated from binrw structs.
//!
//! ```
//! use codec_runtime::prelude::*;
//!
//! #[derive(BinRead, BinWrite, Columnar)]
//! #[brw(big)]
//! struct Body {
//!     id: u32,
//!     position: [f32; 3],
//! }
//!
//! #[binrw]
//! #[brw(big, magic = b"NBDY")]
//! #[derive(Codec)]
//! #[codec(name = "nbody", extensions = ["nbd"])]
//! struct Snapshot {
//!     #[br(temp)]
//!     #[bw(try_calc = particles.len().try_into())]
//!     count: u32,
//!     #[br(count = count)]
//!     #[codec(table)]
//!     particles: Rows<Body>,
//! }
//!
//! # fn main() -> codec_runtime::Result<()> {
//! let registry = codec_runtime::Registry::new().with::<Snapshot>();
//! let bodies = BodyColumns { id: vec![7], position: vec![[1.0, 2.0, 3.0]] };
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("start.nbd");
//! registry.write(&path, &bodies.clone().into_table()?.into())?;
//! assert_eq!(registry.open(&path)?.read::<BodyColumns>(0)?, bodies);
//! # Ok(())
//! # }
//! ```
//!
//! | To | See |
//! | --- | --- |
//! | declare rows and files | [`Columnar`](macro@Columnar), [`Codec`], [`Rows`], [`Planar`], [`Record`], [`Block`], [`Frames`] |
//! | give a frame its step, its box and its columns | [`view`] |
//! | read | [`Registry`], [`Dataset`], [`Select`] |
//! | write and convert | [`Writer`], [`Conversion`], [`Report`] |
//! | map a format by hand | [`format`](mod@format) |

#[cfg(feature = "arrow")]
pub mod arrow;
mod block;
mod bulk;
mod cancellation;
mod columnar;
mod convert;
mod dataset;
mod error;
pub mod format;
mod hint;
mod layout;
mod limits;
mod memory;
mod model;
mod options;
mod output;
#[cfg(feature = "plugin")]
#[allow(missing_docs, reason = "only generated code sees these items")]
mod plugin;
mod process;
mod registry;
mod report;
#[allow(missing_docs, reason = "only generated code sees these items")]
mod schema;
mod source;
mod statistics;
mod table;
#[cfg(feature = "testing")]
pub mod testing;
#[cfg(feature = "text")]
pub mod text;
pub mod view;

pub use binrw;
pub use bulk::{
    Block, BlockArgs, Frames, FramesArgs, GrowingList, ListGrowth, LongRows, LongRowsArgs, Marker, Named, Omitted,
    Peek, Planar, PlanarRecords, Precision, PrecisionArgs, Record, Rows, Text, counted, frame_index, unless_eof,
    until_end,
};
#[cfg(feature = "text")]
pub use bulk::{
    Commented, KeyedLine, Line, LineValue, TextLayout, TextRows, TextRowsArgs, TextTable, TextTableArgs, wrapped_at,
};
pub use cancellation::Cancellation;
#[cfg(feature = "text")]
pub use codec_derive::LineValue;
pub use codec_derive::{Codec, Columnar, FixedLayout, Structure};
pub use columnar::{Columnar, Columns, CountArgs, RowIter};
pub use convert::{Conversion, CreateOptions, Progress, Writer};
pub use dataset::{Batches, Dataset, OpenOptions, Select, View};
pub use error::{Error, ErrorKind, Result, Warning};
pub use half;
pub use hint::{Hint, Setting};
pub use layout::{FixedLayout, Layout, RowLayout};
pub use limits::Limits;
pub use model::{Cell, Column, ColumnInfo, DType, Element, Frame, Half, Meta, SimulationBox, Table, TableInfo, Values};
pub use output::discard_unfinished_output;
pub use registry::{FormatInfo, Registry};
pub use report::{Change, ChangeKind, Report};
pub use schema::{Reading, Writing, name_of_table};
pub use source::is_live;
pub use statistics::{ColumnStatistics, Statistics, Summary};
pub use table::Recoding;

use model::Buffers;

/// All that a schema needs.
pub mod prelude {
    pub use ::binrw::{self, BinRead, BinWrite, binrw};
    pub use ::half;

    pub use crate::{
        Block, Cell, Codec, Columnar, Columns, FixedLayout, Frames, Half, LongRows, Named, Omitted, Peek, Planar,
        PlanarRecords, Precision, Record, Rows, Structure, Text, counted, frame_index, unless_eof, until_end,
    };
    #[cfg(feature = "text")]
    pub use crate::{Commented, KeyedLine, Line, TextRows, TextTable};
}

/// What generated code calls. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use std::boxed::Box;
    pub use std::path::PathBuf;
    pub use std::string::String;
    pub use std::vec::Vec;

    #[cfg(feature = "text")]
    pub use crate::bulk::take_choice;
    pub use crate::columnar::{Field, one_row, read_columns, write_columns};
    pub use crate::layout::{BitField, Fixed, Item, Member, Shape};
    #[cfg(feature = "plugin")]
    pub use crate::plugin::{Exported, ExportedFormat};
    pub use crate::schema::*;
}
