//! What text formats share: encodings as people save them, and numbers that read back exactly. Needs the feature `text`.

mod encoding;
mod lines;
mod number;

pub use encoding::{CodePage, Encoding, to_utf8};
pub use lines::{count_lines, excerpt, is_control, write_rows};
pub use number::{parse_leading_float, parse_leading_number, parse_number, write_number};
