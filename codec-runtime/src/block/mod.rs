//! The engine: moves blocks of rows to columns and back.

mod compression;
mod direct;
mod engine;
mod kernel;
mod plan;
mod replay;
mod run_length;
mod source;
mod stream;
mod table;
mod vector;

pub use compression::Compression;
pub(crate) use direct::Stretch;
pub(crate) use engine::{Bytes, decode, encode, read_now, split, whole_rows, write};
pub(crate) use kernel::swap_in_place;
pub use replay::ReplayedColumn;
pub(crate) use run_length::{RunWriter, expand_runs};
pub use source::{Source, SourceReader};
pub(crate) use source::{check_range, sought};
pub(crate) use table::repeat;
pub use table::{BlockInfo, BlockTable};

/// With fewer rows, handing a table's blocks to other threads costs more than it saves.
const ROWS_WORTH_THREADS: usize = 1 << 15;
