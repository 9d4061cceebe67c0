//! Text in a field of fixed size.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::io::{Read, Seek, Write};
use std::str::FromStr;

use binrw::{BinRead, BinResult, BinWrite, Endian};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::layout::{Fixed, Shape};
use crate::{Error, ErrorKind, Result};

/// Text in a field of `N` bytes, filled up with NULs. Every byte survives a rewrite, whatever it is.
///
/// As metadata it is a string, or a list of bytes if they are not UTF-8.
///
/// ```
/// let title: codec_runtime::Text<8> = "impact".parse()?;
/// assert_eq!(title.as_bytes(), b"impact\0\0");
/// assert_eq!(title.to_string(), "impact");
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Text<const N: usize>([u8; N]);

impl<const N: usize> Text<N> {
    /// All bytes of the field.
    pub fn as_bytes(&self) -> &[u8; N] {
        &self.0
    }

    /// The text up to the first NUL, without the blanks that Fortran fills it with.
    fn visible(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(self.0.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii_end())
    }

    fn filled(text: &[u8]) -> Result<Self> {
        let mut bytes = [0; N];
        let too_long =
            || Error::new(ErrorKind::OutOfRange, format!("a text of {} bytes does not fit a field of {N}", text.len()));
        bytes.get_mut(..text.len()).ok_or_else(too_long)?.copy_from_slice(text);
        Ok(Self(bytes))
    }
}

impl<const N: usize> Default for Text<N> {
    fn default() -> Self {
        Self([0; N])
    }
}

impl<const N: usize> FromStr for Text<N> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::filled(text.as_bytes())
    }
}

impl<const N: usize> Display for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.visible())
    }
}

impl<const N: usize> fmt::Debug for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.visible(), f)
    }
}

impl<const N: usize> Fixed for Text<N> {
    const SHAPE: Shape = Shape::Text(N);
}

impl<const N: usize> BinRead for Text<N> {
    type Args<'a> = ();

    fn read_options<R: Read + Seek>(reader: &mut R, _: Endian, (): ()) -> BinResult<Self> {
        let mut text = Self::default();
        crate::source::rewinding(reader, |reader| reader.read_exact(&mut text.0))?;
        Ok(text)
    }
}

impl<const N: usize> BinWrite for Text<N> {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, writer: &mut W, _: Endian, (): ()) -> BinResult<()> {
        Ok(writer.write_all(&self.0)?)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum TextOrBytes {
    Text(String),
    Bytes(Vec<u8>),
}

impl<const N: usize> Serialize for Text<N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let used = self.0.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        let text = String::from_utf8(self.0[..used].to_vec());
        text.map_or_else(|error| TextOrBytes::Bytes(error.into_bytes()), TextOrBytes::Text).serialize(serializer)
    }
}

impl<'de, const N: usize> Deserialize<'de> for Text<N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match TextOrBytes::deserialize(deserializer)? {
            TextOrBytes::Text(text) => Self::filled(text.as_bytes()),
            TextOrBytes::Bytes(bytes) => Self::filled(&bytes),
        }
        .map_err(serde::de::Error::custom)
    }
}
