//! The field types of a file struct. binrw parses the skeleton; these only record where their rows lie.

mod block;
mod counted;
mod optional;
mod planar;
mod precision;
mod record;
mod rows;
mod skeleton;
mod text;
mod to_end;

pub use block::{Block, BlockArgs};
pub use counted::counted;
pub(crate) use counted::{check_fits, remaining};
pub(crate) use optional::rewinding;
pub use optional::unless_eof;
pub use planar::{Planar, PlanarRecords};
pub use precision::{Precision, PrecisionArgs};
pub use record::Record;
pub use rows::{CountArgs, Rows};
pub(crate) use skeleton::{current_file, parse};
pub use text::Text;
