//! Text in whatever encoding an editor or a spreadsheet saved it.

use std::borrow::Cow;

use crate::limits::out_of_memory;
use crate::options::OptionValue;
use crate::source::Input;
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

    /// The bytes of the shortest character.
    pub fn unit(self) -> usize {
        match self {
            Self::Bytes => 1,
            Self::Utf16Le | Self::Utf16Be => 2,
            Self::Utf32Le | Self::Utf32Be => 4,
        }
    }

    /// A part of a text, in bytes in which ASCII is itself. A malformed wide character becomes U+FFFD.
    pub fn narrow(self, part: Vec<u8>) -> Result<Vec<u8>> {
        if self == Self::Bytes {
            return Ok(part);
        }
        let mut text = room_for(self.characters(&part).map(|character| character.map_or(3, char::len_utf8)).sum())?;
        text.extend(self.characters(&part).map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)));
        Ok(text.into_bytes())
    }

    /// The bytes that this text had before [`narrow`](Self::narrow).
    pub fn stored_len(self, text: &[u8]) -> usize {
        let units = |byte: &u8| match byte {
            0x80..0xc0 => 0,
            0xf0.. if self.unit() == 2 => 2,
            _ => 1,
        };
        if self == Self::Bytes { text.len() } else { self.unit() * text.iter().map(units).sum::<usize>() }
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

/// The text of `bytes`, without its byte-order mark. UTF-8 is not copied.
///
/// Bytes that are no UTF-8 are read as Windows-1252, and `input` gets a warning, since the code page is a guess.
pub fn to_utf8<'a>(bytes: &'a [u8], input: &Input) -> Result<Cow<'a, str>> {
    let (encoding, mark) = Encoding::of(bytes);
    let text = &bytes[mark..];
    if encoding == Encoding::Bytes {
        return std::str::from_utf8(text).map(Cow::Borrowed).or_else(|error| {
            input.warn(format_args!(
                "the text is not UTF-8 at byte {}; reading it as Windows-1252",
                mark + error.valid_up_to()
            ));
            CodePage::default().decode(text).map(Cow::Owned)
        });
    }
    let mut decoded = room_for(encoding.characters(text).flatten().map(char::len_utf8).sum())?;
    for character in encoding.characters(text) {
        let malformed = || {
            Error::invalid("the text starts as UTF-16 or UTF-32, but a character is malformed or cut off")
                .at_line(super::count_lines(decoded.as_bytes()) + 1)
        };
        decoded.push(character.ok_or_else(malformed)?);
    }
    Ok(decoded.into())
}

fn room_for(bytes: usize) -> Result<String> {
    let mut text = String::new();
    text.try_reserve_exact(bytes).map_err(|_| out_of_memory(bytes))?;
    Ok(text)
}

/// A legacy encoding in which ASCII is itself. The default is Windows-1252.
///
/// ```
/// use codec_runtime::format::OptionValue;
/// use codec_runtime::text::CodePage;
///
/// assert_eq!(CodePage::parse("windows-1251").unwrap().decode(b"\xec\xe0\xf1\xf1\xe0")?, "масса");
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodePage(&'static encoding_rs::Encoding);

impl Default for CodePage {
    fn default() -> Self {
        Self(encoding_rs::WINDOWS_1252)
    }
}

impl CodePage {
    /// The text of these bytes. A malformed character becomes U+FFFD.
    pub fn decode(self, bytes: &[u8]) -> Result<String> {
        let mut decoder = self.0.new_decoder_without_bom_handling();
        let mut text = room_for(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(usize::MAX))?;
        // With that much room it takes all the bytes.
        let _ = decoder.decode_to_string(bytes, &mut text, true);
        Ok(text)
    }
}

impl OptionValue for CodePage {
    fn values() -> String {
        "windows-1252|windows-1251|gbk|shift_jis|...".into()
    }

    fn parse(label: &str) -> Option<Self> {
        encoding_rs::Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible()).map(Self)
    }
}
