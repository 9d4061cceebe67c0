//! Compressed streams of rows.

use std::io::{self, BufRead, BufReader, Read, Write};

use serde::{Deserialize, Serialize};

use super::{Decoded, Source, Wrapper};
use crate::options::OptionValue;
use crate::{Error, ErrorKind, Limits, Result};

/// How rows that run to the end of a file are compressed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Compression {
    /// Plain rows.
    #[default]
    None,
    /// One zlib stream. Needs the feature `zlib`.
    #[cfg(feature = "zlib")]
    Zlib,
    /// Zstandard frames, written with a checksum. Needs the feature `zstd`.
    #[cfg(feature = "zstd")]
    Zstd,
}

/// A stream that has been decoded once, to learn its length.
pub(crate) struct Expanded {
    pub source: Source,
    /// Why it ends early, and how many coded bytes were good.
    pub fault: Option<(Error, u64)>,
}

impl OptionValue for Compression {
    fn values() -> String {
        Self::ALL.iter().map(|compression| compression.name()).collect::<Vec<_>>().join("|")
    }

    fn parse(text: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|compression| compression.name().eq_ignore_ascii_case(text))
    }
}

impl Compression {
    const ALL: &[Self] = &[
        Self::None,
        #[cfg(feature = "zlib")]
        Self::Zlib,
        #[cfg(feature = "zstd")]
        Self::Zstd,
    ];

    /// The compression that data with this beginning claims. Plain rows can look like zlib by chance.
    pub(crate) fn claimed_by(head: &[u8]) -> Self {
        match head {
            #[cfg(feature = "zstd")]
            [0x28, 0xb5, 0x2f, 0xfd, ..] => Self::Zstd,
            #[cfg(feature = "zlib")]
            &[method, flags, ..]
                if method & 0x8f == 8 && flags & 0x20 == 0 && u16::from_be_bytes([method, flags]) % 31 == 0 =>
            {
                Self::Zlib
            }
            _ => Self::None,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            #[cfg(feature = "zlib")]
            Self::Zlib => "zlib",
            #[cfg(feature = "zstd")]
            Self::Zstd => "zstd",
        }
    }

    /// Whether plain rows begin like this compression often enough to matter.
    pub(crate) fn has_weak_signature(self) -> bool {
        self.name() == "zlib"
    }

    fn decoder<'a>(self, coded: impl BufRead + Send + 'a) -> io::Result<Box<dyn Read + Send + 'a>> {
        Ok(match self {
            Self::None => Box::new(coded),
            #[cfg(feature = "zlib")]
            Self::Zlib => Box::new(flate2::bufread::ZlibDecoder::new(coded)),
            #[cfg(feature = "zstd")]
            Self::Zstd => Box::new(zstd::Decoder::with_buffer(coded)?),
        })
    }

    /// Decodes all from `offset` on. A short result is kept; a long one is decoded again when it is loaded.
    pub(crate) fn expand(self, coded: &Source, offset: u64, limits: &Limits) -> Result<Expanded> {
        const KEPT_BYTES: u64 = 16 << 20;
        let open = move |coded: &Source| BufReader::with_capacity(128 << 10, coded.reader(offset));
        let mut input = open(coded);
        let mut decoder = self.decoder(&mut input)?;
        let mut piece = vec![0; 128 << 10];
        let mut kept = Vec::new();
        let mut len = 0;
        let failure = loop {
            let count = match decoder.read(&mut piece) {
                Ok(0) => break None,
                Ok(count) => count,
                Err(error) => break Some(error),
            };
            len += count as u64;
            limits.check_frame_bytes(len)?;
            if len <= KEPT_BYTES {
                kept.extend_from_slice(&piece[..count]);
            }
        };
        drop(decoder);
        let end = input.get_ref().position() - input.buffer().len() as u64;
        let name = self.name();
        let fault = match failure.map(Error::from) {
            Some(error) if error.path().is_some() => return Err(error),
            Some(error) if error.kind() == ErrorKind::Truncated => {
                Some(Error::truncated(format_args!("the {name} stream is incomplete")))
            }
            Some(error) => Some(Error::invalid(format_args!("the {name} stream is damaged: {}", error.message()))),
            None if end < coded.len() => {
                Some(Error::invalid(format_args!("{} bytes follow the {name} stream", coded.len() - end)))
            }
            None => None,
        };
        let source = if len <= KEPT_BYTES {
            Source::from_bytes(coded.path(), 0, kept)
        } else {
            let again = coded.clone();
            Source::from_decoded(coded.path(), len, Decoded::new(move || self.decoder(open(&again))))
        };
        Ok(Expanded { source, fault: fault.map(|error| (error.at_offset(end), end - offset)) })
    }

    /// Compresses the rows that `write_rows` writes, on all threads if the compression allows that.
    #[cfg_attr(not(feature = "zstd"), expect(unused_variables))]
    pub(crate) fn compress_rows(
        self,
        row_bytes: usize,
        writer: &mut dyn Write,
        write_rows: &mut dyn FnMut(&mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        #[cfg(feature = "zstd")]
        if self == Self::Zstd && row_bytes > 1 {
            let mut frames = super::zstd_frames::ZstdFrames::new(writer, row_bytes);
            write_rows(&mut frames)?;
            return Ok(frames.finish()?);
        }
        let mut compressor = self.compressor(writer)?;
        write_rows(&mut compressor)?;
        compressor.finish().map(drop)
    }

    /// Wraps a writer, so that what is written to it is compressed.
    fn compressor<W: Write>(self, writer: W) -> Result<Compressor<W>> {
        Ok(Compressor(match self {
            Self::None => Encoder::None(writer),
            #[cfg(feature = "zlib")]
            Self::Zlib => Encoder::Zlib(flate2::write::ZlibEncoder::new(writer, flate2::Compression::default())),
            #[cfg(feature = "zstd")]
            Self::Zstd => {
                let mut encoder = zstd::Encoder::new(writer, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                encoder.include_checksum(true)?;
                Encoder::Zstd(encoder)
            }
        }))
    }
}

impl Wrapper {
    /// Wraps a writer, so that what is written to it is compressed at the usual level of `gzip` or `zstd`.
    pub(crate) fn compressor<W: Write>(self, writer: W) -> Result<Compressor<W>> {
        match self {
            #[cfg(feature = "zlib")]
            Self::Gzip => Ok(Compressor(Encoder::Gzip(flate2::write::GzEncoder::new(writer, Default::default())))),
            #[cfg(feature = "zstd")]
            Self::Zstd => Compression::Zstd.compressor(writer),
            Self::Bzip2 | Self::Xz => {
                let error = Error::unsupported(format_args!("{} is only read", self.name()));
                Err(error.with_hint("a name that ends in `.zst` or `.gz` compresses the output"))
            }
            #[cfg(not(all(feature = "zlib", feature = "zstd")))]
            _ => {
                drop(writer);
                Err(self.not_built_in())
            }
        }
    }
}

/// A writer that compresses. The stream is incomplete until [`finish`](Self::finish).
pub(crate) struct Compressor<W: Write>(Encoder<W>);

enum Encoder<W: Write> {
    None(W),
    #[cfg(feature = "zlib")]
    Zlib(flate2::write::ZlibEncoder<W>),
    #[cfg(feature = "zlib")]
    Gzip(flate2::write::GzEncoder<W>),
    #[cfg(feature = "zstd")]
    Zstd(zstd::Encoder<'static, W>),
}

impl<W: Write> Compressor<W> {
    /// Ends the stream, and gives the writer back.
    pub(crate) fn finish(self) -> Result<W> {
        Ok(match self.0 {
            Encoder::None(writer) => writer,
            #[cfg(feature = "zlib")]
            Encoder::Zlib(encoder) => encoder.finish()?,
            #[cfg(feature = "zlib")]
            Encoder::Gzip(encoder) => encoder.finish()?,
            #[cfg(feature = "zstd")]
            Encoder::Zstd(encoder) => encoder.finish()?,
        })
    }

    fn inner(&mut self) -> &mut dyn Write {
        match &mut self.0 {
            Encoder::None(writer) => writer,
            #[cfg(feature = "zlib")]
            Encoder::Zlib(encoder) => encoder,
            #[cfg(feature = "zlib")]
            Encoder::Gzip(encoder) => encoder,
            #[cfg(feature = "zstd")]
            Encoder::Zstd(encoder) => encoder,
        }
    }
}

impl<W: Write> Write for Compressor<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner().flush()
    }
}
