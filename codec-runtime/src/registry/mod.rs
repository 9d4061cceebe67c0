//! The formats that a program knows.

mod detect;
mod entry;
mod guess;

use std::borrow::Cow;
use std::path::Path;

pub use entry::FormatInfo;
pub(crate) use entry::{Settings, WriterMaker};

use crate::format::Format;
use crate::source::Wrapper;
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
        // The first call records the process, so that a child can tell that it is one.
        crate::process::is_forked();
        self.formats.retain(|format| format.name() != F::DESCRIPTION.name);
        self.formats.push(FormatInfo::of::<F>());
        self
    }

    /// Adds a plugin's format, so that every other format goes before it.
    #[cfg(feature = "plugin")]
    pub(crate) fn add_plugin(&mut self, mut format: FormatInfo) -> Result<()> {
        let name = format.name();
        if let Ok(other) = self.format(name) {
            let origin = other.plugin().map_or(String::new(), |library| format!(" of {}", library.display()));
            return Err(Error::invalid(format_args!(
                "the name `{name}` is taken by the format {}{origin}",
                other.name()
            )));
        }
        // An index stands for its whole folder, so it would take folders of a built-in format's files.
        let is_shared = |extension: &&str| self.format(extension).is_ok_and(|other| other.plugin().is_none());
        if format.description.extensions.iter().any(is_shared) {
            format.description.is_index = false;
        }
        // Wherever several formats claim a file, the last of the list wins.
        self.formats.insert(0, format);
        Ok(())
    }

    /// The formats: those of plugins, and then the others in the order in which they were added.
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

    /// The compression that a name such as `a.csv.gz` asks for, unless a format has that extension for itself.
    pub(crate) fn wrapper_for(&self, path: &Path) -> Option<Wrapper> {
        let is_claimed = |wrapper: &Wrapper| {
            self.formats.iter().any(|format| format.plugin().is_none() && format.has_extension(wrapper.extension()))
        };
        Wrapper::named_by(path).filter(|wrapper| !is_claimed(wrapper))
    }

    /// The path whose extension tells the format.
    fn plain_path<'a>(&self, path: &'a Path) -> Cow<'a, Path> {
        if self.wrapper_for(path).is_some() { Wrapper::plain_path(path) } else { path.into() }
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.formats.iter().map(|format| format.name())
    }
}
