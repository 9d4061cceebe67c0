//! The field types of a file struct. binrw parses the skeleton; these only record where their rows lie.

mod block;
mod block_table;
mod counted;
mod optional;
mod planar;
mod precision;
mod record;
mod replay;
mod rows;
#[allow(missing_docs, reason = "only generated code sees these items")]
mod table_field;
mod text;
mod to_end;

pub use block::{Block, BlockArgs};
pub use block_table::BlockTable;
pub use counted::counted;
pub use optional::unless_eof;
pub use planar::{Planar, PlanarRecords};
pub use precision::{Precision, PrecisionArgs};
pub use record::Record;
pub use replay::ReplayedColumn;
pub use rows::Rows;
pub use table_field::{TableField, TableSlot, Tables};
use table_field::{filled_table, slots_of};
pub use text::Text;
