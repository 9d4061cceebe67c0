//! The ways to open a dataset.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::Dataset;
use super::listing::Lister;
use super::member::Identified;
use super::salvage::Salvaged;
use super::series::Series;
use crate::format::FormatReader;
use crate::memory::locked;
use crate::options::Options;
use crate::registry::Settings;
use crate::source::{Context, Input, Source};
use crate::{FormatInfo, Limits, Registry, Result};

/// How to open a dataset.
///
/// ```
/// let options = codec_runtime::OpenOptions::new().format("binpool").option("time", "none").salvage(true);
/// ```
#[derive(Clone, Debug, Default)]
pub struct OpenOptions {
    pub(super) format: Option<String>,
    pub(super) settings: Settings,
    limits: Limits,
    salvage: bool,
}

impl OpenOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads this format, whatever the content and the extension say.
    #[must_use]
    pub fn format(mut self, name: impl Into<String>) -> Self {
        self.format = Some(name.into());
        self
    }

    /// Gives a format its `ReadOptions`.
    #[must_use]
    pub fn options(mut self, options: impl Options) -> Self {
        self.settings.push_typed(options);
        self
    }

    /// Sets one of the format's options from text.
    #[must_use]
    pub fn option(mut self, key: &str, value: &str) -> Self {
        self.settings.push_text(key, value);
        self
    }

    /// Replaces the default limits.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Reads the complete rows and frames of data that is cut off. Warnings say what is missing.
    #[must_use]
    pub fn salvage(self, salvage: bool) -> Self {
        Self { salvage, ..self }
    }

    fn context(&self) -> Arc<Context> {
        Context::new(self.limits, self.salvage)
    }
}

impl Registry {
    /// Opens a file, a folder or a glob pattern. The files of a series are in natural order: `_2` before `_10`.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Dataset> {
        self.open_with([path], &OpenOptions::new())
    }

    /// Opens any number of files, folders and patterns as one dataset. `-` is standard input.
    pub fn open_with(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        options: &OpenOptions,
    ) -> Result<Dataset> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
        if paths == [Path::new("-")] {
            return self.open_stream(std::io::stdin(), options);
        }
        let context = options.context();
        let forced = options.format.as_deref().map(|name| self.format(name)).transpose()?;
        let entries = Lister { registry: self, forced, context: &context }.list(&paths)?;
        if let [entry] = &entries[..]
            && let Some(file) = entry.as_file()
        {
            return self.open_input(&Input::open(file, &context)?, options, context);
        }
        locked(&context.listed).extend(entries.iter().flat_map(|entry| entry.files.clone()));
        let series = Series::new(self, entries, options, &context)?;
        let format = series.common_format();
        Ok(self.dataset(Box::new(series), format, &paths[0], false, context))
    }

    /// Opens a pipe, a socket or the like. Unless its format is a stream, it is read into memory.
    pub fn open_stream(&self, stream: impl Read + Send + 'static, options: &OpenOptions) -> Result<Dataset> {
        let context = options.context();
        self.open_input(&Input::from_stream(Path::new("-"), Box::new(stream), &context)?, options, context)
    }

    /// Opens a file that is in memory.
    pub fn open_bytes(&self, bytes: impl Into<Vec<u8>>) -> Result<Dataset> {
        self.open_bytes_with(bytes, &OpenOptions::new())
    }

    /// Like [`open_bytes`](Self::open_bytes), with options.
    pub fn open_bytes_with(&self, bytes: impl Into<Vec<u8>>, options: &OpenOptions) -> Result<Dataset> {
        let context = options.context();
        self.open_input(
            &Input::from_source(Source::from_bytes(Path::new(""), 0, bytes.into()), &context),
            options,
            context,
        )
    }

    fn open_input(&self, input: &Input, options: &OpenOptions, context: Arc<Context>) -> Result<Dataset> {
        let identified = Identified::new(self, input, options)?;
        let format = identified.format;
        options.settings.check_reading(&[format])?;
        let member = identified.open(options, false)?;
        Ok(self.dataset(Box::new(member), Some(format.clone()), input.path(), input.is_pipe(), context))
    }

    fn dataset(
        &self,
        reader: Box<dyn FormatReader>,
        format: Option<FormatInfo>,
        path: &Path,
        is_pipe: bool,
        context: Arc<Context>,
    ) -> Dataset {
        let reader = if context.salvage { Box::new(Salvaged::new(reader, path, &context)) } else { reader };
        Dataset { reader: Mutex::new(reader), format, path: path.to_owned(), is_pipe, context, registry: self.clone() }
    }
}
