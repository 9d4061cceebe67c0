//! Text in whatever encoding an editor or a spreadsheet saved it.

use std::borrow::Cow;

use crate::format::Input;
use crate::{Error, Result};

/// An encoding that the first bytes of a text reveal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// UTF-8, or a legacy code page: ASCII is itself.
    Bytes,
    /// UTF-16, little-endian.
    Utf16Le,
    /// UTF-16, big-endian.
    Utf16Be,
    /// UTF-32, little-endian.
    Utf32Le,
    /// UTF-32, big-endian.
    Utf32Be,
}

impl Encoding {
    /// The encoding of a text that starts with `head`, and the length of its byte-order mark.
    pub fn of(head: &[u8]) -> (Self, usize) {
        match head {
            [0xef, 0xbb, 0xbf, ..] => (Self::Bytes, 3),
            [0xff, 0xfe, 0, 0, ..] => (Self::Utf32Le, 4),
            [0, 0, 0xfe, 0xff, ..] => (Self::Utf32Be, 4),
            [0xff, 0xfe, ..] => (Self::Utf16Le, 2),
            [0xfe, 0xff, ..] => (Self::Utf16Be, 2),
            // Without a mark, the zeros of the first characters tell.
            [1..=255, 0, 0, 0, ..] => (Self::Utf32Le, 0),
            [0, 0, 0, 1..=255, ..] => (Self::Utf32Be, 0),
            [1..=255, 0, ..] => (Self::Utf16Le, 0),
            [0, 1..=255, ..] => (Self::Utf16Be, 0),
            _ => (Self::Bytes, 0),
        }
    }

    /// The start of a text, as far as it can be decoded. It is meant for detection.
    pub fn preview(head: &[u8]) -> Cow<'_, str> {
        let (encoding, mark) = Self::of(head);
        let text = &head[mark..];
        match encoding {
            Self::Bytes => String::from_utf8_lossy(text),
            wide => wide.characters(text).map_while(|character| character).collect(),
        }
    }

    /// The characters of a wide encoding, with `None` for each that is malformed.
    fn characters(self, text: &[u8]) -> Box<dyn Iterator<Item = Option<char>> + '_> {
        let is_big = matches!(self, Self::Utf16Be | Self::Utf32Be);
        if matches!(self, Self::Utf16Le | Self::Utf16Be) {
            let (units, rest) = text.as_chunks();
            let units =
                units.iter().map(move |&unit| if is_big { u16::from_be_bytes(unit) } else { u16::from_le_bytes(unit) });
            return Box::new(char::decode_utf16(units).map(Result::ok).chain(rest.first().map(|_| None)));
        }
        let (units, rest) = text.as_chunks();
        let units =
            units.iter().map(move |&unit| if is_big { u32::from_be_bytes(unit) } else { u32::from_le_bytes(unit) });
        Box::new(units.map(char::from_u32).chain(rest.first().map(|_| None)))
    }
}

/// Text in the encoding that a file declares. `None` if it is malformed, or the label is no superset of ASCII.
///
/// ```
/// assert_eq!(codec_runtime::text::decode_as(b"\xb5m", "ISO-8859-1").as_deref(), Some("µm"));
/// assert_eq!(codec_runtime::text::decode_as(b"\xb5m", "UTF-8"), None);
/// ```
pub fn decode_as<'a>(bytes: &'a [u8], label: &str) -> Option<Cow<'a, str>> {
    let encoding = encoding_rs::Encoding::for_label(label.as_bytes()).filter(|found| found.is_ascii_compatible())?;
    encoding.decode_without_bom_handling_and_without_replacement(bytes)
}

/// The text of `bytes`, without its byte-order mark. UTF-8 is not copied.
///
/// Bytes that are no UTF-8 are read as Windows-1252, and `input` gets a warning, since the code page is a guess.
pub fn to_utf8<'a>(bytes: &'a [u8], input: &Input) -> Result<Cow<'a, str>> {
    let (encoding, mark) = Encoding::of(bytes);
    let text = &bytes[mark..];
    if encoding == Encoding::Bytes {
        return Ok(std::str::from_utf8(text).map(Cow::Borrowed).unwrap_or_else(|error| {
            input.warn(format_args!(
                "the text is not UTF-8 at byte {}; reading it as Windows-1252",
                mark + error.valid_up_to()
            ));
            encoding_rs::WINDOWS_1252.decode_without_bom_handling(text).0
        }));
    }
    let mut decoded = String::new();
    for character in encoding.characters(text) {
        let line = || decoded.bytes().filter(|&byte| byte == b'\n').count() as u64 + 1;
        let malformed = || {
            Error::invalid("the text starts as UTF-16 or UTF-32, but a character is malformed or cut off")
                .at_line(line())
        };
        decoded.push(character.ok_or_else(malformed)?);
    }
    Ok(decoded.into())
}
