//! Where frames go: the format, its options, and the names of the files.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use super::particle_order::ParticleOrder;
use super::plan::fit;
use super::translation::Translation;
use crate::format::{Description, FormatWriter};
use crate::options::Options;
use crate::output::{Numbering, Output, Pipe, Place, Policy, Protected, Sink, Transaction};
use crate::registry::{Settings, WriterMaker};
use crate::report::Notes;
use crate::source::Wrapper;
use crate::table::StoredFrame;
use crate::{Cancellation, Dataset, Error, ErrorKind, Hint, Registry, Result, Select, Setting};

/// A strict conversion goes on after a loss for so many bytes of frames, so that its error lists the others too.
const EXAMINED_BYTES: u64 = 256 << 20;
/// What a small frame counts for, since each takes some time.
const LEAST_FRAME_BYTES: u64 = EXAMINED_BYTES / 1000;

/// How to write.
///
/// ```
/// let options = codec_runtime::CreateOptions::new().option("compression", "zstd").strict(true);
/// ```
#[derive(Clone, Debug, Default)]
pub struct CreateOptions {
    format: Option<String>,
    settings: Settings,
    is_strict: bool,
    force: bool,
    is_live: bool,
    keeps_order: bool,
    makes_vectors: bool,
    cancellation: Option<Cancellation>,
}

impl CreateOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes this format, whatever the extension says.
    #[must_use]
    pub fn format(self, name: impl Into<String>) -> Self {
        Self { format: Some(name.into()), ..self }
    }

    /// Gives the format its `WriteOptions`.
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

    /// Refuses to write a frame that would lose anything.
    #[must_use]
    pub fn strict(self, is_strict: bool) -> Self {
        Self { is_strict, ..self }
    }

    /// Replaces the files that are written. A whole series also removes the old files that continue it without a gap.
    ///
    /// An input is never replaced, and output without a frame replaces nothing. The report names every file that is
    /// removed.
    #[must_use]
    pub fn force(self, force: bool) -> Self {
        Self { force, ..self }
    }

    /// Makes each frame of a [`Writer`](crate::Writer) readable at once, so that it outlasts a killed simulation.
    ///
    /// A file of many frames then grows under its final name. A format with an index file cannot do this, and
    /// neither can a compressed file whose format updates its header.
    #[must_use]
    pub fn live(self, is_live: bool) -> Self {
        Self { is_live, ..self }
    }

    /// Writes the rows in the order that they have, also to a format whose readers take the row for the particle.
    ///
    /// Otherwise such a format gets them sorted by their `id`.
    #[must_use]
    pub fn keep_order(self, keeps_order: bool) -> Self {
        Self { keeps_order, ..self }
    }

    /// Gives known quantities the names that the format's programs look for: `vx`, `vy` and `vz` become `velocity`.
    ///
    /// Without this, the report offers it where it would change something.
    #[must_use]
    pub fn vectors(self, makes_vectors: bool) -> Self {
        Self { makes_vectors, ..self }
    }

    /// Lets another thread stop the write or the conversion. Files that have not appeared by then never do.
    #[must_use]
    pub fn cancellation(self, cancellation: Cancellation) -> Self {
        Self { cancellation: Some(cancellation), ..self }
    }

    /// Writes a file of any other kind, such as a picture of `source`, by the rules of all output.
    ///
    /// If the file may not be replaced, `write` is not called.
    pub fn write_file(
        &self,
        path: impl AsRef<Path>,
        source: &Dataset,
        write: impl FnOnce(&mut Sink) -> Result<()>,
    ) -> Result<()> {
        let path = path.as_ref();
        let transaction = Transaction::beside(path, &self.policy(Some(source)));
        let mut sink = transaction.create(path.file_name().unwrap_or_default(), true)?;
        write(&mut sink)?;
        drop(sink);
        transaction.commit(&Notes::default(), true)
    }

    fn policy(&self, source: Option<&Dataset>) -> Policy {
        let inputs = Arc::new(Protected::of(source.map(Dataset::inputs)));
        Policy { force: self.force, inputs, cancellation: self.cancellation.clone() }
    }
}

pub(super) struct Destination {
    pub path: PathBuf,
    pub format: Description,
    pub policy: Policy,
    pub notes: Notes,
    pub is_live: bool,
    /// The compression that the name asks for.
    wrapper: Option<Wrapper>,
    maker: WriterMaker,
    /// `None` unless the format's rows are the particles.
    order: Option<ParticleOrder>,
    translation: Translation,
    pipe: Option<Arc<Pipe>>,
    /// Whether a loss is an error. The `notes` are strict themselves only where it has to be refused at once.
    is_strict: bool,
    /// Whether the next frames are at hand, so that a refusal can wait for their losses.
    looks_ahead: bool,
    examined_bytes: AtomicU64,
    /// Whether a frame without rows may be one of which salvage has saved nothing.
    salvages_rows: bool,
    has_content: AtomicBool,
}

/// The files of a series in a format of one frame.
pub(super) struct SeriesNames {
    pub folder: PathBuf,
    pub numbering: Numbering,
    /// Whether the folder is the output, and may have to be made.
    pub owns_folder: bool,
}

impl SeriesNames {
    pub(super) fn path(&self, number: usize, total: usize) -> PathBuf {
        self.folder.join(self.numbering.name(number, total))
    }
}

fn is_folder(path: &Path) -> bool {
    let last = path.as_os_str().as_encoded_bytes().last();
    path.is_dir() || last.is_some_and(|&last| std::path::is_separator(last.into()))
}

impl Destination {
    pub(super) fn new(
        registry: &Registry,
        path: &Path,
        pipe: Option<Box<dyn Write + Send>>,
        options: &CreateOptions,
        source: Option<&Dataset>,
    ) -> Result<Self> {
        let format = match &options.format {
            Some(name) => registry.format(name)?,
            None => registry.format_for(path)?,
        };
        let maker = format.writer_maker(&options.settings)?;
        let is_rewrite = source.and_then(Dataset::format).is_some_and(|source| source.name() == format.name());
        let order = maker
            .capabilities
            .rows_are_particles
            .then(|| ParticleOrder::new(format.name(), is_rewrite, options.keeps_order));
        let pipe: Option<Box<dyn Write + Send>> = match pipe {
            None if path == Path::new("-") => Some(Box::new(std::io::stdout())),
            // A named pipe or a device is written to, never replaced.
            None if path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir()) => {
                let file = File::options().write(true).open(path);
                Some(Box::new(file.map_err(|error| Error::from(error).in_file(path))?))
            }
            pipe => pipe,
        };
        let shows_at_once = pipe.is_some() || options.is_live;
        let salvages_rows = |dataset: &Dataset| {
            dataset.context.salvage && dataset.format().is_none_or(|format| format.description().has_row_salvage)
        };
        Ok(Self {
            path: path.to_owned(),
            format: *format.description(),
            policy: options.policy(source),
            notes: Notes::new(options.is_strict && shows_at_once),
            is_live: options.is_live,
            wrapper: if is_folder(path) { None } else { registry.wrapper_for(path) },
            maker,
            order,
            translation: Translation::new(format.description(), options.makes_vectors),
            pipe: pipe.map(|pipe| Arc::new(Mutex::new(Some(pipe)))),
            is_strict: options.is_strict,
            looks_ahead: source.is_some_and(|dataset| !dataset.is_pipe),
            examined_bytes: AtomicU64::new(0),
            salvages_rows: source.is_some_and(salvages_rows),
            has_content: AtomicBool::new(false),
        })
    }

    pub(super) fn is_pipe(&self) -> bool {
        self.pipe.is_some()
    }

    pub(super) fn is_folder(&self) -> bool {
        is_folder(&self.path)
    }

    pub(super) fn series_names(&self) -> Result<SeriesNames> {
        if self.is_pipe() {
            let message = format!("a {} file holds one frame, and a pipe takes one file", self.format.name);
            return Err(Error::usage(message).suggest(Hint::new("choose one with {}", [Setting::Frame])));
        }
        let usual = OsStr::new(self.format.extensions.first().copied().unwrap_or_default());
        if self.is_folder() || (self.format.has_series_folder && self.wrapper.is_none()) {
            let numbering = Numbering::new(OsStr::new("frame"), usual);
            return Ok(SeriesNames { folder: self.path.clone(), numbering, owns_folder: true });
        }
        // The number goes before both extensions: `run_0000.csv.gz`.
        let plain = if self.wrapper.is_some() { Wrapper::plain_path(&self.path) } else { (&self.path).into() };
        let mut extension = plain.extension().unwrap_or(usual).to_owned();
        if self.wrapper.is_some()
            && let Some(last) = self.path.extension()
        {
            extension.extend([OsStr::new("."), last]);
        }
        let numbering = Numbering::new(plain.file_stem().unwrap_or_default(), &extension);
        let folder = self.path.parent().unwrap_or(Path::new("")).to_owned();
        Ok(SeriesNames { folder, numbering, owns_folder: false })
    }

    /// Starts the one file, or the one index, that the path names.
    pub(super) fn start_main(&self) -> Result<(Box<dyn FormatWriter>, Arc<Transaction>)> {
        if self.is_folder() {
            let message = format!("this is a folder, and a {} dataset needs a file name", self.format.name);
            return Err(Error::usage(message).in_file(&self.path));
        }
        let transaction = Transaction::beside(&self.path, &self.policy);
        let place = match &self.pipe {
            Some(pipe) => Place::Pipe(pipe.clone()),
            None if self.grows_in_place() && self.format.is_index => {
                let name = self.format.name;
                let message = format!("{name} cannot be written live, since its index is complete only at the end");
                return Err(Error::usage(message));
            }
            None => {
                // An index is created last, and its refusal is not to wait for that.
                self.policy.target(&self.path)?;
                if self.grows_in_place() { Place::Live } else { Place::Main }
            }
        };
        let output = Output::new(self.path.clone(), place, &transaction, None, self.notes.clone());
        Ok((self.start(output)?, transaction))
    }

    /// Whether the one file has its name while it is still being written.
    pub(super) fn grows_in_place(&self) -> bool {
        self.is_live && self.format.has_many_frames
    }

    fn start(&self, mut output: Output) -> Result<Box<dyn FormatWriter>> {
        output.wrapper = self.wrapper;
        let path = output.path().to_owned();
        (self.maker.create)(output).map_err(|error| error.in_file(path))
    }

    /// The selected part of a frame, for [`write`](Self::write).
    pub(super) fn select(&self, select: &Select, frame: StoredFrame) -> Result<StoredFrame> {
        if self.order.is_some() { ParticleOrder::select(select, frame) } else { select.apply(frame) }
    }

    /// Keeps the output from replacing the dataset that a frame comes from.
    pub(super) fn protect_source_of(&self, frame: &StoredFrame) -> Result<()> {
        match &frame.inputs {
            Some(inputs) if self.policy.force => self.policy.inputs.add(inputs),
            _ => Ok(()),
        }
    }

    /// Fits a frame to the format, and writes it.
    pub(super) fn write(&self, writer: &mut dyn FormatWriter, frame: &StoredFrame, number: usize) -> Result<()> {
        let mut capabilities = self.maker.capabilities.clone();
        let mut notes = self.notes.for_frame(number);
        notes.is_strict |= self.is_strict && !self.has_time_to_examine(frame);
        if !self.salvages_rows || frame.tables.iter().any(|table| !table.is_empty()) {
            self.has_content.store(true, Ordering::Relaxed);
        }
        let mut write = || {
            self.policy.check_cancellation()?;
            let sorted = match &self.order {
                Some(order) => order.arrange(frame, &notes)?,
                None => None,
            };
            let frame = &self.translation.apply(sorted.as_ref().unwrap_or(frame), &notes)?;
            writer.refine(frame, &mut capabilities)?;
            for table in &mut capabilities.tables {
                table.quantities = self.format.quantities;
            }
            let fitted = fit(frame, &capabilities, self.format.name, &notes)?;
            if let Some(order) = &self.order {
                order.check(&fitted, &notes)?;
            }
            writer.write_frame(&fitted)?;
            notes.check()
        };
        write().map_err(|mut error| {
            if error.kind() == ErrorKind::Lossy && notes.is_strict {
                error = error.with_hint("it stopped there, so there may be further losses");
            }
            self.policy.explain(error).in_file(&self.path)
        })?;
        if self.looks_ahead { Ok(()) } else { self.refuse_losses() }
    }

    fn has_time_to_examine(&self, frame: &StoredFrame) -> bool {
        let bytes = frame.size().clamp(LEAST_FRAME_BYTES, EXAMINED_BYTES);
        self.examined_bytes.fetch_add(bytes, Ordering::Relaxed) + bytes < EXAMINED_BYTES
    }

    fn refuse_losses(&self) -> Result<()> {
        let mut notes = self.notes.clone();
        notes.is_strict = self.is_strict;
        notes.check().map_err(|error| error.in_file(&self.path))
    }

    /// Gives the files so far their names, unless that would lose something.
    pub(super) fn commit(&self, transaction: &Transaction, notes: &Notes) -> Result<()> {
        self.refuse_losses()?;
        transaction.commit(notes, self.has_content.load(Ordering::Relaxed))
    }

    pub(super) fn finish(&self, writer: Box<dyn FormatWriter>) -> Result<()> {
        let finished = writer.finish().and_then(|()| self.notes.check());
        finished.map_err(|error| self.policy.explain(error).in_file(&self.path))
    }

    /// Writes one file of a series, as part of `transaction`.
    pub(super) fn write_member(
        &self,
        path: PathBuf,
        place: Place,
        transaction: &Arc<Transaction>,
        frame: &StoredFrame,
        number: usize,
    ) -> Result<()> {
        let mut writer =
            self.start(Output::new(path, place, transaction, Some(number), self.notes.for_frame(number)))?;
        self.write(&mut *writer, frame, number)?;
        self.finish(writer)
    }
}
