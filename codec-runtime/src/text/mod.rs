//! What text formats share: encodings as people save them, and numbers that read back exactly. Needs the feature `text`.

mod encoding;
mod number;

pub use encoding::{Encoding, decode_as, to_utf8};
pub use number::{parse_number, write_number};
