//! The text engine, and what else text formats share. Needs the feature `text`.
//!
//! | To | See |
//! | --- | --- |
//! | declare a text format as a struct | [`Line`](crate::Line), [`TextRows`](crate::TextRows), [`TextTable`](crate::TextTable) |
//! | read rows whose fields are parted by blanks | [`TextBlock::lines`], [`TextBlock::words`], [`TextColumn`] |
//! | read rows of another grammar | [`Syntax`], [`TextFile::survey`], [`TextBlock::new`] |
//! | write rows | [`write_columns`], [`write_rows`] |
//! | read or write one number exactly | [`parse_number`], [`write_number`] |
//! | take text as people save it | [`Encoding`], [`to_utf8`] |

mod blanks;
mod block;
mod column;
mod digits;
mod encoding;
mod file;
mod line_counting;
mod lines;
mod lists;
mod number;
mod parse;
mod pipeline;
mod plain;
mod print;
mod rounding;
mod scan;
mod separated;
mod short;
mod syntax;

pub(crate) use blanks::Leniency;
pub use block::TextBlock;
pub use column::TextColumn;
pub use encoding::{CodePage, Encoding, to_utf8};
pub use file::{Piece, TextFile, line_at};
pub(crate) use file::{longest_row, too_long};
pub use lines::{count_lines, count_of, excerpt, is_control};
pub(crate) use number::respell_declared_number;
pub use number::{parse_leading_float, parse_leading_number, parse_number, respell_number, write_number};
pub use print::{label_as_word, write_columns, write_rows};
pub use scan::Stops;
pub use syntax::{BadField, Fault, Fields, Shape, Syntax};
