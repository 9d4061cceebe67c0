//! The ways to open a dataset.

use std::io::Read;
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::listing::Lister;
use super::member::Identified;
use super::readers::{Readers, Reopen};
use super::salvage::Salvaged;
use super::series::Series;
use super::{Dataset, Select};
use crate::format::FormatReader;
use crate::memory::locked;
use crate::options::Options;
use crate::registry::Settings;
use crate::source::{Context, Input, Source};
use crate::table::StoredFrame;
use crate::{Cancellation, FormatInfo, Limits, Registry, Result};

/// How to open a dataset.
///
/// ```
/// let options = codec_runtime::OpenOptions::new().format("binpool").option("time", "none").salvage(true);
/// ```
#[derive(Clone, Debug, Default)]
pub struct OpenOptions {
    pub(super) format: Option<String>,
    pub(super) settings: Settings,
    /// What is applied to every frame.
    pub(super) select: Select,
    limits: Limits,
    salvage: bool,
    cancellation: Cancellation,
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

    /// Sorts the default table of every frame by this column, as [`Select::sort`] does.
    #[must_use]
    pub fn sort(self, column: impl Into<String>) -> Self {
        Self { select: Select::new().sort(column), ..self }
    }

    /// Lets another thread stop the opening, and all reading of the dataset from then on.
    #[must_use]
    pub fn cancellation(self, cancellation: Cancellation) -> Self {
        Self { cancellation, ..self }
    }

    fn context(&self) -> Arc<Context> {
        Context::cancellable(self.limits, self.salvage, self.cancellation.clone())
    }

    pub(super) fn survey_context(&self) -> Arc<Context> {
        Context::for_survey(self.limits, self.cancellation.clone())
    }
}

impl Registry {
    /// Opens a file, a folder or a glob pattern. The files of a series are in natural order: `_2` before `_10`.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Dataset> {
        self.open_with([path], &OpenOptions::new())
    }

    /// Opens any number of files, folders and patterns as one dataset. `-` is standard input.
    ///
    /// They are read in the order given, except that neighbours whose paths differ only in numbers go by those.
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
        let entries = context.run(|| Lister { registry: self, forced, options, context: &context }.list(&paths))?;
        locked(&context.listed).extend(entries.iter().flat_map(|entry| entry.files.clone()));
        if let [entry] = &entries[..]
            && let Some(file) = entry.as_file()
        {
            return self.open_input(&Input::open(file, &context)?, options, context);
        }
        let open = {
            let registry = self.clone();
            let options = options.clone();
            let context = context.clone();
            move || Series::new(&registry, entries.clone(), &options, &context)
        };
        let series = open()?;
        let format = series.common_format();
        let readers = readers(series, Some(open), &paths[0], options, &context);
        Ok(self.dataset(readers, format, &paths[0], false, options, context))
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
        let identified = context.run(|| Identified::new(self, input, options))?;
        let format = identified.format;
        options.settings.check_reading(&[format])?;
        let member = context.run(|| identified.open(options, false))?;
        let reopen = {
            let registry = self.clone();
            let input = input.clone();
            let options = options.clone().format(format.name());
            move || Identified::new(&registry, &input, &options)?.open(&options, false)
        };
        let is_pipe = input.is_pipe();
        let readers = readers(member, (!is_pipe).then_some(reopen), input.path(), options, &context);
        Ok(self.dataset(readers, Some(format.clone()), input.path(), is_pipe, options, context))
    }

    fn dataset(
        &self,
        readers: Readers,
        format: Option<FormatInfo>,
        path: &Path,
        is_pipe: bool,
        options: &OpenOptions,
        context: Arc<Context>,
    ) -> Dataset {
        let options = AssertUnwindSafe(options.clone());
        Dataset {
            readers,
            options,
            format,
            path: path.to_owned(),
            is_pipe,
            context,
            registry: self.clone(),
            inputs_of_frames: OnceLock::new(),
        }
    }
}

/// A reader whose frames all get one selection.
struct Selected<R> {
    reader: R,
    select: Select,
}

impl<R: FormatReader> FormatReader for Selected<R> {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        self.reader.frame(index)?.map(|frame| self.select.apply(frame)).transpose()
    }

    fn known_len(&self) -> Option<usize> {
        self.reader.known_len()
    }
}

/// The first reader, and the means to open more, each with salvage around it if that is wanted.
fn readers<R: FormatReader + 'static>(
    first: R,
    reopen: Option<impl Fn() -> Result<R> + Send + Sync + 'static>,
    path: &Path,
    options: &OpenOptions,
    context: &Arc<Context>,
) -> Readers {
    let select = options.select.clone();
    let path = path.to_owned();
    let context = context.clone();
    let wrap = move |reader: R| -> Box<dyn FormatReader> {
        let reader = Selected { reader, select: select.clone() };
        if context.salvage { Box::new(Salvaged::new(Box::new(reader), &path, &context)) } else { Box::new(reader) }
    };
    let first = wrap(first);
    Readers::new(first, reopen.map(|reopen| Arc::new(move || reopen().map(&wrap)) as Reopen))
}
