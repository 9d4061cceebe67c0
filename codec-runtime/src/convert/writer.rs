//! Writing frames that a program has made.

use std::fmt;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use super::CreateOptions;
use super::destination::Destination;
use super::numbered::Numbered;
use crate::format::FormatWriter;
use crate::output::Transaction;
use crate::report::Report;
use crate::table::StoredFrame;
use crate::{Error, FormatInfo, Frame, Registry, Result};

/// Writes a series, frame by frame. A format of one frame gets numbered files.
///
/// Nothing appears before [`finish`](Self::finish), unless the writer is [`live`](CreateOptions::live).
///
/// ```no_run
/// # let (registry, frame) = (codec_runtime::Registry::new(), codec_runtime::Frame::default());
/// let mut writer = registry.create("run.pvd")?;
/// for step in 0..100 {
///     writer.write(&frame.clone().with_time(f64::from(step) * 0.01))?;
/// }
/// eprint!("{}", writer.finish()?);
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[must_use = "the files get their names in `finish`"]
pub struct Writer {
    destination: Destination,
    files: Files,
    frames: usize,
    /// A frame that failed may be half written, so nothing may follow it.
    failure: Option<Error>,
}

enum Files {
    Main(Box<dyn FormatWriter>, Arc<Transaction>),
    Numbered(Numbered),
}

impl Writer {
    /// With `is_single`, a format of one frame gets exactly the destination's name.
    pub(super) fn new(destination: Destination, is_single: bool) -> Result<Self> {
        let files =
            if destination.format.has_many_frames || destination.is_pipe() || (is_single && !destination.is_folder()) {
                let (writer, transaction) = destination.start_main()?;
                Files::Main(writer, transaction)
            } else if destination.is_live {
                Files::Numbered(Numbered::one_by_one(&destination, None)?)
            } else {
                Files::Numbered(Numbered::together(&destination)?)
            };
        Ok(Self { destination, files, frames: 0, failure: None })
    }

    /// Lets one file replace the numbered files that its name stands for, where the policy allows it.
    pub(super) fn replace_series(&self, registry: &Registry) {
        let (Files::Main(_, transaction), destination) = (&self.files, &self.destination) else { return };
        // A series is other data if it lies beside a file of this very name, has an index, or does not start at 0.
        if !destination.policy.force || destination.format.has_many_frames || destination.path.exists() {
            return;
        }
        let indexes = registry.formats().iter().map(FormatInfo::description).filter(|format| format.is_index);
        if indexes.flat_map(|format| format.extensions).any(|end| destination.path.with_extension(end).exists()) {
            return;
        }
        let Some(names) = destination.series_names().ok().filter(|names| !names.owns_folder) else { return };
        let members = transaction.old_members(&names.numbering, |_, _| true).unwrap_or_default();
        if members.first().and_then(|first| names.numbering.number_of(first.file_name()?)) == Some(0) {
            destination.supersede(transaction, members);
        }
    }

    /// Writes the next frame. After an error the writer takes no more.
    pub fn write(&mut self, frame: &Frame) -> Result<()> {
        self.write_stored(&frame.clone().into())
    }

    /// Like [`write`](Self::write), for a frame that is still in its file. Most formats load it in batches.
    pub fn write_stored(&mut self, frame: &StoredFrame) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)?;
        let Self { destination, frames, .. } = self;
        let written = match &mut self.files {
            Files::Main(..) if *frames > 0 && !destination.format.has_many_frames => {
                destination.series_names().map(drop)
            }
            Files::Main(writer, _) => destination.write(&mut **writer, frame, *frames),
            Files::Numbered(files) => files.write(destination, frame, *frames),
        };
        *frames += 1;
        written.inspect_err(|error| self.failure = Some(error.clone()))
    }

    /// Completes the files, gives them their names, and says how they differ from the frames.
    pub fn finish(self) -> Result<Report> {
        self.failure.map_or(Ok(()), Err)?;
        match self.files {
            Files::Main(writer, transaction) => self.destination.finish(writer).and_then(|()| transaction.commit())?,
            Files::Numbered(files) => files.finish()?,
        }
        Ok(self.destination.notes.report(self.frames))
    }

    fn write_only(mut self, frame: &Frame) -> Result<Report> {
        self.write(frame)?;
        self.finish()
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer")
            .field("path", &self.destination.path)
            .field("frames", &self.frames)
            .finish_non_exhaustive()
    }
}

impl Registry {
    /// Writes one frame, in the format that the extension names.
    pub fn write(&self, path: impl AsRef<Path>, frame: &Frame) -> Result<Report> {
        self.write_with(path, frame, &CreateOptions::new())
    }

    /// Like [`write`](Self::write), with options. `-` is standard output.
    pub fn write_with(&self, path: impl AsRef<Path>, frame: &Frame, options: &CreateOptions) -> Result<Report> {
        Writer::new(Destination::new(self, path.as_ref(), None, options, None)?, true)?.write_only(frame)
    }

    /// Starts a series, in the format that the extension names.
    pub fn create(&self, path: impl AsRef<Path>) -> Result<Writer> {
        self.create_with(path, &CreateOptions::new())
    }

    /// Like [`create`](Self::create), with options. `-` is standard output.
    pub fn create_with(&self, path: impl AsRef<Path>, options: &CreateOptions) -> Result<Writer> {
        Writer::new(Destination::new(self, path.as_ref(), None, options, None)?, false)
    }

    /// Starts writing to a pipe, a socket or the like. The options have to name the format.
    pub fn create_stream(&self, stream: impl Write + Send + 'static, options: &CreateOptions) -> Result<Writer> {
        Writer::new(Destination::new(self, Path::new("-"), Some(Box::new(stream)), options, None)?, false)
    }
}
