//! Files that are being written. They get their names when all of them are complete.

mod access;
mod commit;
mod lock;
mod numbering;
mod packed;
mod paths;
mod policy;
mod protected;
mod reserving;
mod sink;
mod staging;
mod transaction;

use std::ffi::{OsStr, OsString};
use std::fmt::{self, Display};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

pub(crate) use numbering::Numbering;
pub(crate) use policy::Policy;
pub(crate) use protected::Protected;
pub use sink::Sink;
pub(crate) use staging::Leftovers;
pub use staging::discard_unfinished_output;
pub(crate) use transaction::{Transaction, note_kept};

use crate::memory::locked;
use crate::report::Notes;
use crate::source::Wrapper;
use crate::{ChangeKind, Error, Hint, Result};

/// A pipe or the like, until a writer takes it.
pub(crate) type Pipe = Mutex<Option<Box<dyn Write + Send>>>;

/// Where a [`Format`](crate::format::Format) writes: one main file, and any files beside it.
///
/// Nothing has its final name until the writer has finished and every [`Sink`] is dropped. The main file gets it last.
pub struct Output {
    path: PathBuf,
    place: Place,
    transaction: Arc<Transaction>,
    frame_number: Option<usize>,
    notes: Notes,
    /// The compression around the main file.
    pub(crate) wrapper: Option<Wrapper>,
}

pub(crate) enum Place {
    Main,
    /// A frame's file, by its series in the transaction and its index.
    Numbered(usize, usize),
    Pipe(Arc<Pipe>),
    /// A main file that goes on growing under its final name.
    Live,
}

impl Output {
    pub(crate) fn new(
        path: PathBuf,
        place: Place,
        transaction: &Arc<Transaction>,
        frame_number: Option<usize>,
        notes: Notes,
    ) -> Self {
        Self { path, place, transaction: transaction.clone(), frame_number, notes, wrapper: None }
    }

    /// The path of the main file, as errors name it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The number of this file's frame, if it is one file of a series.
    pub fn frame_number(&self) -> Option<usize> {
        self.frame_number
    }

    /// Creates the main file.
    pub fn create(&self) -> Result<Sink> {
        let sink = match &self.place {
            Place::Main | Place::Live => self.transaction.create(self.file_name(), true)?,
            Place::Numbered(series, index) => self.transaction.create_numbered(*series, *index)?,
            Place::Pipe(pipe) => {
                let pipe = locked(pipe).take().ok_or_else(|| Error::usage("a pipe takes one file only"))?;
                Sink::to_pipe(pipe, &self.path, &self.transaction)
            }
        };
        match self.wrapper {
            Some(wrapper) => sink.wrapped(wrapper, self.is_live()),
            None => Ok(sink),
        }
    }

    /// Creates a file whose name is that of the main file followed by `suffix`.
    pub fn create_sidecar(&self, suffix: &str) -> Result<Sink> {
        self.check_folder()?;
        let mut name = self.file_name().to_owned();
        name.push(suffix);
        self.transaction.create(&name, false)
    }

    /// Starts the files `<stem>_0000.<extension>`, ... beside the main file. They replace a whole older series.
    pub fn frame_files(&self, extension: &str) -> Result<FrameFiles> {
        self.check_folder()?;
        let numbering = Numbering::new(self.path.file_stem().unwrap_or_default(), OsStr::new(extension));
        let series = self.transaction.start_series(numbering.clone(), 0);
        Ok(FrameFiles { transaction: self.transaction.clone(), numbering, series, count: 0 })
    }

    /// Adds a change that the planner cannot know of to the report. `detail` follows the kind's verb.
    ///
    /// A loss is an error if the conversion is strict, so report it before writing.
    pub fn report(&self, kind: ChangeKind, name: &str, detail: impl Display) -> Result<()> {
        self.notes.add(kind, [name], detail);
        self.notes.check()
    }

    /// Like [`report`](Self::report), for a detail that names a [`Setting`](crate::Setting).
    pub fn advise(&self, kind: ChangeKind, name: &str, detail: Hint) -> Result<()> {
        self.notes.advise(kind, [name], detail);
        self.notes.check()
    }

    /// Like [`report`](Self::report), for a change that many columns can share. Those with the same `predicate`, such
    /// as "to three digits", get one line together.
    pub fn report_column(&self, kind: ChangeKind, column: &str, predicate: impl Display) -> Result<()> {
        self.notes.add_for_column(kind, column, predicate);
        self.notes.check()
    }

    /// Announces that the format goes back to its header, so that a refusal comes before any file is replaced.
    pub(crate) fn check_can_go_back(&self) -> Result<()> {
        if self.is_live() && self.wrapper.is_some() {
            return Err(packed::cannot_be_live());
        }
        Ok(())
    }

    fn is_live(&self) -> bool {
        matches!(self.place, Place::Live)
    }

    pub(crate) fn notes(&self) -> &Notes {
        &self.notes
    }

    fn file_name(&self) -> &OsStr {
        self.path.file_name().unwrap_or_default()
    }

    fn check_folder(&self) -> Result<()> {
        if let Some(wrapper) = self.wrapper {
            let message = format!("the format writes several files, and {} holds only one", wrapper.name());
            return Err(Error::usage(message).in_file(&self.path));
        }
        match self.place {
            Place::Main => Ok(()),
            _ => {
                Err(Error::usage("the format writes several files, so it needs a file name of its own")
                    .in_file(&self.path))
            }
        }
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Output").field("path", &self.path).finish_non_exhaustive()
    }
}

/// Numbered files beside a main file. They have 4 digits, and 6 beyond 10,000 frames.
#[derive(Debug)]
pub struct FrameFiles {
    transaction: Arc<Transaction>,
    numbering: Numbering,
    series: usize,
    count: usize,
}

impl FrameFiles {
    /// The name of frame `index` in a series of `total` beside the file `main`, for its readers.
    #[doc(hidden)]
    pub fn name_in_series(main: &Path, extension: &str, index: usize, total: usize) -> OsString {
        Numbering::new(main.file_stem().unwrap_or_default(), OsStr::new(extension)).name(index, total)
    }

    /// Creates the next file.
    pub fn create(&mut self) -> Result<Sink> {
        let sink = self.transaction.create_numbered(self.series, self.count)?;
        self.count += 1;
        Ok(sink)
    }

    /// The names that the files get if no more follow.
    pub fn names(&self) -> impl ExactSizeIterator<Item = OsString> {
        (0..self.count).map(|index| self.numbering.name(index, self.count))
    }
}
