//! For text formats that skip lines which they do not know.

use std::io::{Read, Seek, SeekFrom};

use codec_runtime::prelude::*;

/// Takes the next line that is not blank. If none can be read, the reader stays where it is.
///
/// A fault here is not one of the frame before it, which is whole. Whoever reads on meets it again.
pub(crate) fn next_line<R: Read + Seek>(reader: &mut R) -> Option<String> {
    let start = reader.stream_position().ok()?;
    while let Ok(Some(Line::<String>(line))) = unless_eof(reader, binrw::Endian::Little, ()) {
        // A crash can leave zeros at the end of a file, which are damage and no text.
        if line.contains('\0') {
            break;
        }
        if !line.is_empty() {
            return Some(line);
        }
    }
    reader.seek(SeekFrom::Start(start)).ok()?;
    None
}

/// Like [`next_line`], but the reader always stays where it is.
pub(crate) fn peek<R: Read + Seek>(reader: &mut R) -> Option<String> {
    let start = reader.stream_position().ok()?;
    let line = next_line(reader);
    reader.seek(SeekFrom::Start(start)).ok()?;
    line
}
