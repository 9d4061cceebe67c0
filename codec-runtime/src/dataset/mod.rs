//! Reading: datasets, series, selections and typed views.

mod inputs;
mod listing;
mod member;
mod open;
mod parts;
mod readers;
mod salvage;
mod select;
mod series;
mod view;

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub use open::OpenOptions;
pub use select::Select;
pub(crate) use select::to_range;
pub(crate) use view::read;
pub use view::{Batches, View};

use self::readers::Readers;
use crate::format::FormatReader;
use crate::source::{Context, Inputs};
use crate::table::StoredFrame;
use crate::{Error, ErrorKind, FormatInfo, Hint, Registry, Result, Warning};

/// A sequence of frames, opened lazily: one file, or a series of them. Any number of threads can read it at once.
///
/// ```no_run
/// # use codec_runtime::prelude::*;
/// use codec_runtime::{Frame, Select};
///
/// #[derive(BinRead, BinWrite, Columnar)]
/// #[brw(little)]
/// struct Body {
///     position: [f64; 3],
/// }
///
/// # fn main() -> codec_runtime::Result<()> {
/// # let registry = codec_runtime::Registry::new();
/// let dataset = registry.open("run/*.vtp")?;
/// let first: Frame = dataset.read(0)?;
/// let mut bodies = BodyColumns::default();
/// for index in 0..dataset.frame_count()? {
///     dataset.read_into(index, &Select::new(), &mut bodies)?;
/// }
/// # Ok(())
/// # }
/// ```
pub struct Dataset {
    readers: Readers,
    /// They are never changed, so no panic can leave them half changed.
    options: AssertUnwindSafe<OpenOptions>,
    format: Option<FormatInfo>,
    path: PathBuf,
    pub(crate) is_pipe: bool,
    pub(crate) context: Arc<Context>,
    pub(crate) registry: Registry,
    inputs_of_frames: OnceLock<Arc<dyn Inputs>>,
}

impl Dataset {
    /// The path that was opened, or the first of several.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The format of the file. That of a series is told by its extensions or signatures, and is `None` if they differ.
    pub fn format(&self) -> Option<&FormatInfo> {
        self.format.as_ref()
    }

    /// Whether the frames come through a pipe, so that they can be read only once and in order.
    pub fn is_pipe(&self) -> bool {
        self.is_pipe
    }

    /// The number of frames, if that is known without reading them.
    pub fn known_frame_count(&self) -> Option<usize> {
        self.readers.known_len()
    }

    /// The number of frames. Unless that is known, their skeletons are read, which uses up a pipe.
    pub fn frame_count(&self) -> Result<usize> {
        self.count_frames_until(|| Ok(()))
    }

    /// The skeleton of a frame: its time, metadata, tables and columns, without their values.
    pub fn frame(&self, index: usize) -> Result<StoredFrame> {
        self.require(index).map(|frame| self.hand_out(frame))
    }

    /// The skeletons of all frames, in order. It ends after an error.
    ///
    /// Frames that `skip`, `nth` or `step_by` pass over are not opened, unless that is the only way to find the next.
    pub fn frames(&self) -> impl Iterator<Item = Result<StoredFrame>> {
        self.frames_from(0)
    }

    /// Like [`frames`](Self::frames), from frame `first` on.
    pub fn frames_from(&self, first: usize) -> impl Iterator<Item = Result<StoredFrame>> {
        Skeletons { dataset: self, next: Some(first) }
    }

    /// Loads a [`Frame`](crate::Frame), its default [`Table`](crate::Table), or a typed view of that table.
    pub fn read<T: View>(&self, index: usize) -> Result<T> {
        self.read_with(index, &Select::new())
    }

    /// Like [`read`](Self::read), for a part of the frame. Nothing else is read.
    pub fn read_with<T: View>(&self, index: usize, select: &Select) -> Result<T> {
        read(self.frame(index)?, select, T::default())
    }

    /// Like [`read_with`](Self::read_with), into the memory that `view` has. After an error it is empty.
    pub fn read_into<T: View>(&self, index: usize, select: &Select, view: &mut T) -> Result<()> {
        let old = std::mem::take(view);
        *view = read(self.frame(index)?, select, old)?;
        Ok(())
    }

    /// Loads one table of a frame, `rows` rows at a time, for tables that are larger than memory.
    pub fn batches<T: View>(&self, index: usize, select: &Select, rows: usize) -> Result<Batches<T>> {
        Batches::new(self.frame(index)?, select, rows)
    }

    /// The warnings since the last call.
    pub fn take_warnings(&self) -> Vec<Warning> {
        self.context.take_warnings()
    }

    pub(crate) fn try_frame(&self, index: usize) -> Result<Option<StoredFrame>> {
        self.context.run(|| self.readers.with(|reader| reader.frame(index)))
    }

    /// Like [`frame_count`](Self::frame_count), but it stops when `check` fails.
    pub(crate) fn count_frames_until(&self, check: impl Fn() -> Result<()>) -> Result<usize> {
        let mut count = 0;
        loop {
            if let Some(known) = self.known_frame_count() {
                return Ok(known);
            }
            check()?;
            if self.try_frame(count)?.is_none() {
                return Ok(count);
            }
            count += 1;
        }
    }

    pub(crate) fn require(&self, index: usize) -> Result<StoredFrame> {
        self.try_frame(index)?.ok_or_else(|| {
            let count = if self.is_pipe { None } else { self.frame_count().ok() };
            let count = match count {
                None => String::new(),
                Some(0) => ": the dataset is empty".into(),
                Some(count) => format!(": there are {count}, counted from 0"),
            };
            Error::new(ErrorKind::Missing, format!("there is no frame {index}{count}")).in_file(&self.path)
        })
    }

    /// Prepares a frame for a caller, who is warned of what it omits.
    fn hand_out(&self, frame: StoredFrame) -> StoredFrame {
        let path = frame.tables.first().map_or(self.path(), |table| table.path());
        for what in frame.omissions() {
            self.context.warn(path, Hint::from("not read: ").followed_by(what));
        }
        self.mark_as_own(frame)
    }
}

struct Skeletons<'a> {
    dataset: &'a Dataset,
    /// `None` after the end or an error.
    next: Option<usize>,
}

impl Iterator for Skeletons<'_> {
    type Item = Result<StoredFrame>;

    fn next(&mut self) -> Option<Self::Item> {
        self.nth(0)
    }

    fn nth(&mut self, skipped: usize) -> Option<Self::Item> {
        let index = self.next.take()?.checked_add(skipped)?;
        let frame = self.dataset.try_frame(index).transpose()?;
        if frame.is_ok() {
            self.next = index.checked_add(1);
        }
        Some(frame.map(|frame| self.dataset.hand_out(frame)))
    }
}

fn count_frames(reader: &mut dyn FormatReader) -> Result<usize> {
    let mut count = 0;
    loop {
        if let Some(known) = reader.known_len() {
            return Ok(known);
        }
        if reader.frame(count)?.is_none() {
            return Ok(count);
        }
        count += 1;
    }
}

impl fmt::Debug for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dataset").field("path", &self.path).field("format", &self.format).finish_non_exhaustive()
    }
}
