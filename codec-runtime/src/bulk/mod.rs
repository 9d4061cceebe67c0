//! The field types of a file struct. binrw parses the skeleton; these only record where their rows lie.

mod block;
mod block_table;
mod counted;
mod frame_walk;
mod frames;
mod growing_list;
mod long_rows;
mod named;
mod omitted;
mod optional;
mod peek;
mod planar;
mod precision;
mod record;
mod replay;
mod rows;
mod small_blocks;
mod text;
#[cfg(feature = "text")]
mod textual;
mod to_end;

pub use block::{Block, BlockArgs};
pub use block_table::BlockTable;
pub use counted::counted;
pub use frame_walk::frame_index;
pub(crate) use frame_walk::{FrameWalk, as_frame};
pub use frames::{Frames, FramesArgs};
pub use growing_list::{GrowingList, ListGrowth};
pub use long_rows::{LongRows, LongRowsArgs};
pub use named::Named;
pub use omitted::Omitted;
pub use optional::{unless_eof, until_end};
pub use peek::Peek;
pub use planar::{Planar, PlanarRecords};
pub use precision::{Precision, PrecisionArgs};
pub use record::{Marker, Record};
pub use replay::ReplayedColumn;
pub use rows::Rows;
pub use text::Text;
#[cfg(feature = "text")]
pub use textual::{
    Commented, KeyedLine, Line, LineValue, TextLayout, TextRows, TextRowsArgs, TextTable, TextTableArgs, take_choice,
    wrapped_at,
};
