//! The lines of a text's header.

use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::{Deref, DerefMut};

use binrw::{BinRead, BinResult, BinWrite, Endian};
use serde::{Deserialize, Serialize};

use super::LineValue;
use super::raw_line::RawLine;
use crate::source::{file_of, note_text, rewinding};
use crate::text::{excerpt, line_at};
use crate::{Error, Result};

/// A line of text that holds a `T`, which is any [`LineValue`]. Needs the feature `text`.
///
/// ```
/// use codec_runtime::prelude::*;
///
/// #[binrw]
/// #[brw(little)]
/// struct Header {
///     title: Line<String>,
///     sizes: Line<(usize, [f64; 2])>,
/// }
///
/// let header = Header::read(&mut std::io::Cursor::new("Wet sand\r\n 7\t2 3.0D+01\r\n"))?;
/// assert_eq!(*header.title, "Wet sand");
/// assert_eq!(*header.sizes, (7, [2.0, 30.0]));
/// # Ok::<(), codec_runtime::Error>(())
/// ```
///
/// A line ends with one LF, CRLF or CR, so binary data can follow it. A byte-order mark and blanks around the words
/// mean nothing. Blank lines before it are skipped, unless `T` can be empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Line<T>(pub T);

/// A [`Line`] that starts with a keyword, which is its argument. Needs the feature `text`.
///
/// A line break in the keyword puts the value on the next line. binrw passes no arguments to a field with `calc`, so
/// compute the value to write with `#[bw(map = |_| KeyedLine(..))]`.
///
/// ```
/// use codec_runtime::prelude::*;
///
/// #[binrw]
/// #[brw(little)]
/// struct Header {
///     #[brw(args("units"))]
///     #[br(parse_with = KeyedLine::optional)]
///     units: Option<KeyedLine<String>>,
///     #[brw(args("BOX\n"))]
///     edges: KeyedLine<[f64; 3]>,
/// }
///
/// let header = Header::read(&mut std::io::Cursor::new("BOX\n1 2 3\n"))?;
/// assert_eq!(header.units, None);
/// assert_eq!(*header.edges, [1.0, 2.0, 3.0]);
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct KeyedLine<T>(pub T);

/// The binrw arguments of a [`KeyedLine`].
type Keyword = (&'static str,);

impl<T: LineValue> KeyedLine<T> {
    /// Parses the line if its keyword comes next: `#[br(parse_with = KeyedLine::optional)]`.
    ///
    /// With `#[br(try)]` a damaged line would pass for an absent one.
    pub fn optional<R: Read + Seek>(reader: &mut R, endian: Endian, (keyword,): Keyword) -> BinResult<Option<Self>> {
        let start = reader.stream_position()?;
        let next = RawLine::read_filled(reader)?;
        reader.seek(SeekFrom::Start(start))?;
        let first_line = keyword.lines().next().unwrap_or_default();
        if next.is_absent() || after_keyword(&next.text, first_line).is_none() {
            return Ok(None);
        }
        Self::read_options(reader, endian, (keyword,)).map(Some)
    }

    /// Parses lines as long as they start with the keyword: `#[br(parse_with = KeyedLine::repeated)]`.
    pub fn repeated<R: Read + Seek>(reader: &mut R, endian: Endian, keyword: Keyword) -> BinResult<Vec<Self>> {
        rewinding(reader, |reader| {
            std::iter::from_fn(|| Self::optional(reader, endian, keyword).transpose()).collect::<BinResult<_>>()
        })
    }
}

impl<T: LineValue> BinRead for Line<T> {
    type Args<'a> = ();

    fn read_options<R: Read + Seek>(reader: &mut R, _: Endian, (): ()) -> BinResult<Self> {
        rewinding(reader, |reader| parse_line(reader, "").map(Self))
    }
}

impl<T: LineValue> BinRead for KeyedLine<T> {
    type Args<'a> = Keyword;

    fn read_options<R: Read + Seek>(reader: &mut R, _: Endian, (keyword,): Keyword) -> BinResult<Self> {
        let (above, beside) = keyword.rsplit_once('\n').unwrap_or(("", keyword));
        rewinding(reader, |reader| {
            for heading in above.lines() {
                parse_line::<R, ()>(reader, heading)?;
            }
            parse_line(reader, beside).map(Self)
        })
    }
}

impl<T: LineValue> BinWrite for Line<T> {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, writer: &mut W, _: Endian, (): ()) -> BinResult<()> {
        Ok(write_line(writer, "", &self.0)?)
    }
}

impl<T: LineValue> BinWrite for KeyedLine<T> {
    type Args<'a> = Keyword;

    fn write_options<W: Write + Seek>(&self, writer: &mut W, _: Endian, (keyword,): Keyword) -> BinResult<()> {
        Ok(write_line(writer, keyword, &self.0)?)
    }
}

macro_rules! deref_to_value {
    ($($line:ident),*) => {$(
        impl<T> Deref for $line<T> {
            type Target = T;

            fn deref(&self) -> &T {
                &self.0
            }
        }

        impl<T> DerefMut for $line<T> {
            fn deref_mut(&mut self) -> &mut T {
                &mut self.0
            }
        }
    )*};
}

deref_to_value!(Line, KeyedLine);

fn parse_line<R: Read + Seek, T: LineValue>(reader: &mut R, keyword: &str) -> Result<T> {
    let mut line = RawLine::read(reader)?;
    let mut value = value_of(&line.text, keyword);
    if value.is_err() && line.text.is_empty() {
        line = RawLine::read_filled(reader)?;
        value = value_of(&line.text, keyword);
    }
    note_text::<R>(line.end, line_at);
    // Whoever salvages expects a cut, and it may have taken the last digits of a number.
    let may_lack_end = || value.is_ok() && !line.is_absent() && !file_of::<R>().is_some_and(|file| file.salvages());
    if line.is_ended || may_lack_end() {
        return value.map_err(|error| error.at_offset(line.start));
    }
    let error = match keyword {
        _ if !line.is_absent() => Error::truncated(format_args!("the file ends in {}", excerpt(line.text.as_bytes()))),
        "" => Error::truncated("the file ends before this line"),
        _ => Error::truncated(format_args!("the file ends before `{keyword}`")),
    };
    Err(match file_of::<R>() {
        Some(file) => error.at_line(line_at(&file, line.start)?),
        None => error.at_offset(line.start),
    })
}

fn value_of<T: LineValue>(line: &str, keyword: &str) -> Result<T> {
    let Some(mut words) = after_keyword(line, keyword) else {
        return Err(Error::invalid(format_args!("expected `{keyword}`, found {}", excerpt(line.as_bytes()))));
    };
    let value = T::take_last(&mut words)?;
    if !words.is_empty() {
        return Err(Error::invalid(format_args!("expected the end of the line, found {}", excerpt(words.as_bytes()))));
    }
    Ok(value)
}

/// The rest of a line that starts with the words of `keyword`.
fn after_keyword<'a>(mut line: &'a str, keyword: &str) -> Option<&'a str> {
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    for word in keyword.split_ascii_whitespace() {
        let rest = line.strip_prefix(word)?;
        // `TIME` is not the start of `TIMESTEP`, but `#` is that of `#x`.
        if word.ends_with(is_in_word) && rest.starts_with(is_in_word) {
            return None;
        }
        line = rest.trim_ascii_start();
    }
    Some(line)
}

fn write_line(writer: &mut impl Write, keyword: &str, value: &impl LineValue) -> Result<()> {
    let mut words = Vec::new();
    value.print_last(&mut words)?;
    let text = words.join(" ");
    if text.contains(['\n', '\r']) {
        return Err(Error::invalid(format_args!("{} does not fit one line", excerpt(text.as_bytes()))));
    }
    let is_joined = keyword.is_empty() || text.is_empty() || keyword.ends_with(['\n', ' ']);
    Ok(writeln!(writer, "{keyword}{}{text}", if is_joined { "" } else { " " })?)
}
