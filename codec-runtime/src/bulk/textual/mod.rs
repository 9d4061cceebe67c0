//! The field types of a text format: lines of a header, and rows on the text engine.

mod choice;
mod commented;
mod layout;
mod line;
mod line_value;
mod raw_line;
mod rows;
mod table;
mod wrapping;

pub use choice::take_choice;
pub use commented::Commented;
pub use layout::TextLayout;
pub use line::{KeyedLine, Line};
pub use line_value::LineValue;
pub use rows::{TextRows, TextRowsArgs};
pub use table::{TextTable, TextTableArgs};
pub use wrapping::wrapped_at;
