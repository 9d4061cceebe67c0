//! Compression around a whole file, as in `dump.lammpstrj.gz`. The format inside sees only the plain bytes.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use super::Input;
use crate::{Error, ErrorKind, Result};

/// What one read of a decoder takes in, and gives at most.
const PIECE_BYTES: usize = 128 << 10;

/// A compression that any file can be in. All are known, so that one whose feature is off gets a clear message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wrapper {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
}

impl Wrapper {
    const ALL: [Self; 4] = [Self::Gzip, Self::Zstd, Self::Bzip2, Self::Xz];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
        }
    }

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Gzip => "gz",
            Self::Zstd => "zst",
            Self::Bzip2 => "bz2",
            Self::Xz => "xz",
        }
    }

    fn magic(self) -> &'static [u8] {
        match self {
            // The third byte is the method, which is always deflate.
            Self::Gzip => &[0x1f, 0x8b, 0x08],
            Self::Zstd => &[0x28, 0xb5, 0x2f, 0xfd],
            Self::Bzip2 => b"BZh",
            Self::Xz => b"\xfd7zXZ\0",
        }
    }

    /// The wrapper that the last extension names.
    pub(crate) fn named_by(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        Self::ALL.into_iter().find(|wrapper| extension.eq_ignore_ascii_case(wrapper.extension()))
    }

    /// The path without a wrapper's extension: `a.csv` for `a.csv.gz`.
    pub(crate) fn plain_path(path: &Path) -> Cow<'_, Path> {
        match Self::named_by(path) {
            Some(_) => path.with_extension(OsStr::new("")).into(),
            None => path.into(),
        }
    }

    /// The wrapper that an input is in. Its content decides, since downloads are often unpacked and keep their name.
    pub(crate) fn around(input: &Input) -> Result<Option<Self>> {
        let head = input.head()?;
        let named = Self::named_by(input.path());
        // pzstd starts with a frame that decoders skip, whose magic number has sixteen forms.
        let is_skippable = matches!(head[..], [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..]);
        let is_found = |wrapper: &Self| {
            let is_cut_in_magic = named == Some(*wrapper) && wrapper.magic().starts_with(&head);
            head.starts_with(wrapper.magic()) || is_cut_in_magic || (is_skippable && *wrapper == Self::Zstd)
        };
        let found = Self::ALL.into_iter().find(is_found);
        // A format without a signature can start with these bytes by chance, but what follows will not decode.
        Ok(found.filter(|&wrapper| named == Some(wrapper) || wrapper.can_start_with(&head)))
    }

    fn can_start_with(self, head: &[u8]) -> bool {
        let Ok(mut decoder) = self.decoder(head) else {
            // Without a decoder to ask, three letters prove too little.
            return self != Self::Bzip2;
        };
        !decoder.read(&mut [0]).is_err_and(|error| error.kind() != io::ErrorKind::UnexpectedEof)
    }

    /// Decodes every member or frame, one after the other, as `gzip -d` and `zstd -d` do.
    pub(crate) fn decoder<'a>(self, coded: impl BufRead + Send + 'a) -> Result<Box<dyn Read + Send + 'a>> {
        match self {
            #[cfg(feature = "zlib")]
            Self::Gzip => Ok(Box::new(flate2::bufread::MultiGzDecoder::new(coded))),
            #[cfg(feature = "zstd")]
            Self::Zstd => Ok(Box::new(zstd::Decoder::with_buffer(coded)?)),
            #[cfg(feature = "bzip2")]
            Self::Bzip2 => Ok(Box::new(bzip2::bufread::MultiBzDecoder::new(coded))),
            #[cfg(feature = "xz")]
            Self::Xz => {
                use liblzma::stream::{CONCATENATED, Stream};
                // A header can ask for a dictionary of 4 GiB. That of `xz -9` has 64 MiB.
                let memory = crate::Limits::in_force().frame_bytes.max(128 << 20);
                let stream = Stream::new_stream_decoder(memory, CONCATENATED).map_err(io::Error::from)?;
                Ok(Box::new(liblzma::bufread::XzDecoder::new_stream(coded, stream)))
            }
            #[allow(unreachable_patterns, reason = "all features may be on")]
            _ => {
                drop(coded);
                Err(self.not_built_in())
            }
        }
    }

    pub(crate) fn not_built_in(self) -> Error {
        let feature = if self == Self::Gzip { "zlib" } else { self.name() };
        Error::unsupported(format_args!("{} needs the feature `{feature}` of codec-runtime", self.name()))
    }
}

/// The plain bytes of a wrapped input, from its start.
pub(super) struct Unwrapped {
    wrapper: Wrapper,
    input: Input,
    decoder: Box<dyn Read + Send>,
    /// The bytes that were decoded so far.
    count: u64,
    /// A decoder need not fail twice, and a second try must not look like the end of the data.
    failure: Option<Error>,
    /// Whether the data has ended at a cut, which salvage goes on from.
    is_cut: bool,
}

impl Unwrapped {
    pub(super) fn start(wrapper: Wrapper, input: &Input) -> Result<Box<dyn Read + Send>> {
        let coded = BufReader::with_capacity(PIECE_BYTES, Coded { input: input.clone(), position: 0 });
        let decoder = wrapper.decoder(coded)?;
        let plain = Self { wrapper, input: input.clone(), decoder, count: 0, failure: None, is_cut: false };
        if !input.salvages() {
            return Ok(Box::new(plain));
        }
        Ok(Box::new(WholeLines { plain, held: Vec::new(), ready: 0..0, is_text: true }))
    }

    fn explain(&self, cause: io::Error) -> Error {
        let name = self.wrapper.name();
        let cause = Error::from(cause);
        let error = match cause.kind() {
            // It comes from reading the file, and not from its content.
            _ if cause.path().is_some() => return cause,
            ErrorKind::Truncated => Error::truncated(format_args!("the {name} stream is cut off")),
            _ => Error::invalid(format_args!("the {name} stream is damaged: {}", cause.message())),
        };
        error.at_offset(self.count).in_file(self.input.path())
    }
}

impl Read for Unwrapped {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(error) = &self.failure {
            return Err(error.clone().into());
        }
        if self.is_cut {
            return Ok(0);
        }
        let error = match self.decoder.read(buffer) {
            Ok(count) => {
                self.count += count as u64;
                return Ok(count);
            }
            Err(cause) => self.explain(cause),
        };
        if error.kind() == ErrorKind::Truncated && self.input.salvages() {
            let name = self.wrapper.name();
            let count = self.count;
            self.input.warn(format_args!("truncated: the {name} stream is cut off after {count} bytes of data"));
            self.is_cut = true;
            return Ok(0);
        }
        self.failure = Some(error.clone());
        Err(error.into())
    }
}

/// Leaves out the last line of a text that is cut off, where `1.25` would otherwise be read as `1.2`.
struct WholeLines {
    plain: Unwrapped,
    held: Vec<u8>,
    /// The part of `held` that can be handed on. The start of a line follows it.
    ready: std::ops::Range<usize>,
    /// Whether no control character has come so far.
    is_text: bool,
}

impl WholeLines {
    /// Decodes the next piece, and says whether there may be more to hand on.
    fn fill(&mut self) -> io::Result<bool> {
        self.held.drain(..self.ready.end);
        self.ready = 0..0;
        let old_len = self.held.len();
        self.held.resize(old_len + PIECE_BYTES, 0);
        let read = self.plain.read(&mut self.held[old_len..]);
        self.held.truncate(old_len + *read.as_ref().unwrap_or(&0));
        if read? == 0 {
            if self.plain.is_cut {
                self.held.clear();
            }
            self.ready = 0..self.held.len();
            return Ok(!self.held.is_empty());
        }
        self.is_text = self.is_text && self.held[old_len..].iter().all(|&byte| byte >= b'\t');
        let line_start = self.held.iter().rposition(|byte| b"\r\n".contains(byte)).map_or(0, |end| end + 1);
        // A line of this length is no row, and holding it back would take memory without a bound.
        let is_row = self.is_text && self.held.len() - line_start < PIECE_BYTES;
        self.ready = 0..if is_row { line_start } else { self.held.len() };
        Ok(true)
    }
}

impl Read for WholeLines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.is_empty() {
            if !self.fill()? {
                return Ok(0);
            }
        }
        let count = (&self.held[self.ready.clone()]).read(buffer)?;
        self.ready.start += count;
        Ok(count)
    }
}

/// The bytes of a file or a pipe, front to back.
struct Coded {
    input: Input,
    position: u64,
}

impl Read for Coded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let available = self.input.reach(self.position + 1)?.saturating_sub(self.position);
        let count = available.min(buffer.len() as u64);
        let end = self.position + count;
        self.input.part(self.position..end)?.read_at(self.position, &mut buffer[..count as usize])?;
        self.input.release_before(end);
        self.position = end;
        Ok(count as usize)
    }
}
