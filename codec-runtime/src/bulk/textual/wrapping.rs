//! Writes rows of text with a fixed number of fields on each line.

use std::io::{self, Seek, Write};

use binrw::io::NoSeek;
use binrw::{BinResult, BinWrite, Endian};

/// Writes a [`TextRows`](crate::TextRows) or a [`TextTable`](crate::TextTable) with this many fields on a line, wherever
/// its rows end. It is the writing side of `wrapped: true`. Needs the feature `text`.
///
/// ```
/// use codec_runtime::prelude::*;
/// use codec_runtime::wrapped_at;
/// # #[derive(BinRead, BinWrite, Columnar)]
/// # #[brw()]
/// # struct Atom { position: [u8; 3] }
///
/// #[binrw]
/// #[brw(little)]
/// struct Coordinates {
///     #[br(args { count: 3, wrapped: true })]
///     #[bw(write_with = wrapped_at(6))]
///     atoms: TextRows<Atom>,
/// }
///
/// let mut text = std::io::Cursor::new(Vec::new());
/// Coordinates::read(&mut std::io::Cursor::new("1 2 3 4\n5 6 7 8 9\n"))?.write(&mut text)?;
/// assert_eq!(text.into_inner(), b"1 2 3 4 5 6\n7 8 9\n");
/// # Ok::<(), codec_runtime::Error>(())
/// ```
pub fn wrapped_at<T, W>(fields: usize) -> impl Fn(&T, &mut W, Endian, ()) -> BinResult<()>
where
    T: for<'a> BinWrite<Args<'a> = ()>,
    W: Write + Seek,
{
    move |rows, writer, endian, ()| {
        let mut wrapper = Wrapper { writer, per_line: fields, on_line: 0, is_between: false };
        rows.write_options(&mut NoSeek::new(&mut wrapper), endian, ())?;
        if wrapper.is_between {
            wrapper.writer.write_all(b"\n")?;
        }
        Ok(())
    }
}

struct Wrapper<'a, W> {
    writer: &'a mut W,
    per_line: usize,
    on_line: usize,
    /// A field has ended. What follows it is not known until another one starts.
    is_between: bool,
}

impl<W: Write> Write for Wrapper<'_, W> {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        let mut wrapped = Vec::with_capacity(text.len() + 1);
        for &byte in text {
            if byte == b' ' || byte == b'\n' {
                self.is_between = true;
                continue;
            }
            if std::mem::take(&mut self.is_between) {
                self.on_line = (self.on_line + 1) % self.per_line.max(1);
                wrapped.push(if self.on_line == 0 { b'\n' } else { b' ' });
            }
            wrapped.push(byte);
        }
        self.writer.write_all(&wrapped)?;
        Ok(text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
