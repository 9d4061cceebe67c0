//! The formats that a program knows.

mod detect;
mod entry;
mod guess;

pub use entry::FormatInfo;
pub(crate) use entry::{Settings, WriterMaker};

use crate::format::Format;
use crate::{Error, Result};

/// A set of formats, and the way in to reading and writing them.
///
/// ```no_run
/// # fn registry() -> codec_runtime::Registry { codec_runtime::Registry::new() }
/// let registry = registry();
/// let frame: codec_runtime::Frame = registry.open("impact.ssf")?.read(0)?;
/// let report = registry.write("impact.vtp", &frame)?;
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Registry {
    formats: Vec<FormatInfo>,
}

impl Registry {
    /// No formats.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a format. It replaces one of the same name, and goes before earlier ones that claim the same file.
    #[must_use]
    pub fn with<F: Format>(mut self) -> Self {
        self.formats.retain(|format| format.name() != F::DESCRIPTION.name);
        self.formats.push(FormatInfo::of::<F>());
        self
    }

    /// The formats, in the order in which they were added.
    pub fn formats(&self) -> &[FormatInfo] {
        &self.formats
    }

    /// The format of this name, or else of this extension.
    pub fn format(&self, name: &str) -> Result<&FormatInfo> {
        let named = self.formats.iter().find(|format| format.name().eq_ignore_ascii_case(name));
        named.or_else(|| self.formats.iter().rev().find(|format| format.has_extension(name))).ok_or_else(|| {
            Error::usage(format_args!("there is no format `{name}`")).with_candidates(name, self.names())
        })
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.formats.iter().map(|format| format.name())
    }
}
