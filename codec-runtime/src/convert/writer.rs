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
use crate::process::with_threads;
use crate::report::Report;
use crate::table::StoredFrame;
use crate::{Error, Frame, Registry, Result};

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
    pub(super) destination: Destination,
    files: Files,
    frames: usize,
    /// A frame that failed may be half written, so nothing may follow it.
    failure: Option<Error>,
}

enum Files {
    Main(Box<dyn FormatWriter>, Arc<Transaction>),
    Numbered(Box<Numbered>),
}

impl Writer {
    /// With `is_single`, a format of one frame gets exactly the destination's name.
    pub(super) fn new(destination: Destination, is_single: bool) -> Result<Self> {
        let has_one_name =
            destination.format.has_many_frames || destination.is_pipe() || (is_single && !destination.is_folder());
        let files = if has_one_name {
            let (writer, transaction) = destination.start_main()?;
            // A live file appears at once, but takes the place of an old one only when it has a frame.
            if destination.grows_in_place() && !destination.path.exists() {
                destination.commit(&transaction, &destination.notes)?;
            }
            Files::Main(writer, transaction)
        } else if destination.is_live {
            Files::Numbered(Box::new(Numbered::live(&destination)?))
        } else {
            Files::Numbered(Box::new(Numbered::together(&destination, is_single.then_some(1))?))
        };
        Ok(Self { destination, files, frames: 0, failure: None })
    }

    /// Writes the next frame. After an error the writer takes no more.
    pub fn write(&mut self, frame: &Frame) -> Result<()> {
        self.write_stored(&frame.clone().into())
    }

    /// Like [`write`](Self::write), for a frame that is still in its file. Most formats load it in batches.
    ///
    /// The files of the frame's dataset are inputs from then on, so the writer does not replace them.
    pub fn write_stored(&mut self, frame: &StoredFrame) -> Result<()> {
        if let Some(error) = &self.failure {
            return Err(error.clone());
        }
        let written = with_threads(|| self.write_next(frame));
        self.frames += 1;
        written.inspect_err(|error| self.failure = Some(error.clone()))
    }

    fn write_next(&mut self, frame: &StoredFrame) -> Result<()> {
        let destination = &self.destination;
        destination.protect_source_of(frame)?;
        match &mut self.files {
            // Only a pipe gets here, and this has the error for it.
            Files::Main(..) if self.frames > 0 && !destination.format.has_many_frames => {
                destination.series_names().map(drop)
            }
            Files::Main(writer, transaction) => {
                destination.write(&mut **writer, frame, self.frames)?;
                if destination.grows_in_place() {
                    destination.commit(transaction, &destination.notes)?;
                }
                Ok(())
            }
            Files::Numbered(files) => files.write(destination, frame, self.frames),
        }
    }

    /// Completes the files, gives them their names, and says how they differ from the frames.
    pub fn finish(self) -> Result<Report> {
        let Self { destination, files, frames, failure } = self;
        if let Some(error) = failure {
            return Err(error);
        }
        with_threads(|| match files {
            Files::Main(writer, transaction) => {
                destination.finish(writer)?;
                destination.commit(&transaction, &destination.notes.for_frame(usize::MAX))
            }
            Files::Numbered(files) => files.finish(&destination, frames),
        })?;
        Ok(destination.notes.report(frames))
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
        self.write_stored(path, &frame.clone().into(), options)
    }

    /// Like [`write_with`](Self::write_with), for a frame that is still in its file. Most formats load it in batches.
    pub fn write_stored(&self, path: impl AsRef<Path>, frame: &StoredFrame, options: &CreateOptions) -> Result<Report> {
        let mut writer = Writer::new(Destination::new(self, path.as_ref(), None, options, None)?, true)?;
        writer.write_stored(frame)?;
        writer.finish()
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
