//! A whole dataset into another format.

use std::fmt;
use std::ops::{Range, RangeBounds};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use super::destination::Destination;
use super::numbered::Numbered;
use super::progress::{Callback, Meter};
use super::{CreateOptions, Progress, Writer};
use crate::dataset::to_range;
use crate::memory::locked;
use crate::report::Report;
use crate::table::StoredFrame;
use crate::{Dataset, Error, ErrorKind, Result, Select};

/// Frames are converted side by side only as far as they fit in this together.
const PARALLEL_BYTES: u64 = 256 << 20;

/// Converts a dataset. It holds a bounded number of frames, however long the series is.
///
/// One frame gets exactly the name that is given. Several, in a format of one frame, get numbered names.
///
/// ```no_run
/// use codec_runtime::{Conversion, CreateOptions, Select};
///
/// # let registry = codec_runtime::Registry::new();
/// let dataset = registry.open("run.ptfx")?;
/// let report = Conversion::new(&dataset)
///     .select(Select::new().columns(["position"]))
///     .write("run.pvd", &CreateOptions::new())?;
/// eprint!("{report}");
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[must_use = "nothing is converted before `write`"]
pub struct Conversion<'a> {
    dataset: &'a Dataset,
    select: Select,
    frames: Frames,
    resumes: bool,
    progress: Option<Callback>,
}

#[derive(Debug)]
enum Frames {
    All,
    One(usize),
    Range(Range<usize>),
}

impl<'a> Conversion<'a> {
    /// Of every frame, whole.
    pub fn new(dataset: &'a Dataset) -> Self {
        Self { dataset, select: Select::new(), frames: Frames::All, resumes: false, progress: None }
    }

    /// Only this part of each frame.
    pub fn select(self, select: Select) -> Self {
        Self { select, ..self }
    }

    /// Only this frame, which gets exactly the name that is given.
    pub fn frame(self, index: usize) -> Self {
        Self { frames: Frames::One(index), ..self }
    }

    /// Only these frames, as far as the dataset has them.
    ///
    /// Numbered files keep the dataset's numbers and appear one by one, so that several processes can fill one folder.
    pub fn frames(self, frames: impl RangeBounds<usize>) -> Self {
        Self { frames: Frames::Range(to_range(&frames)), ..self }
    }

    /// Skips the frames whose numbered files exist, and lets the others appear one by one.
    pub fn resume(self, resumes: bool) -> Self {
        Self { resumes, ..self }
    }

    /// Calls this as the work goes on, from any thread.
    pub fn on_progress(self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(callback)), ..self }
    }

    /// Writes the output, and says how it differs from the source. `-` is standard output.
    pub fn write(self, path: impl AsRef<Path>, options: &CreateOptions) -> Result<Report> {
        let dataset = self.dataset;
        let destination = Destination::new(&dataset.registry, path.as_ref(), None, options, Some(&dataset.context))?;
        let range = match self.frames {
            Frames::All => 0..usize::MAX,
            Frames::One(index) => index..index.saturating_add(1),
            Frames::Range(ref range) => range.clone(),
        };
        let total = |count: Option<usize>| count.map(|count| range.end.min(count).saturating_sub(range.start));
        let meter = Meter::new(self.progress.clone(), total(dataset.known_frame_count()));
        let is_numbered = !destination.format.has_many_frames && !destination.is_pipe();
        if self.resumes && !is_numbered {
            return Err(Error::usage("only numbered files can be resumed")
                .with_hint("choose a format of one frame in each file"));
        }
        let is_part = match self.frames {
            Frames::All => self.resumes,
            Frames::One(_) => self.resumes || destination.is_folder(),
            Frames::Range(_) => true,
        };
        if is_numbered && is_part {
            return self.write_part(&destination, range, &meter);
        }
        let Some(first) = dataset.try_frame(range.start)?.filter(|_| !range.is_empty()) else {
            return match self.frames {
                Frames::All if destination.format.has_many_frames => Writer::new(destination, false)?.finish(),
                _ => Err(self.no_frames(&range)),
            };
        };
        // Asked for only where the file's name depends on it, since a pipe would have to wait for it.
        let is_single = destination.format.has_many_frames
            || range.len() == 1
            || dataset.known_frame_count().map_or_else(
                || dataset.try_frame(range.start + 1).map(|next| next.is_none()),
                |count| Ok(count == range.start + 1),
            )?;
        if !is_single {
            let files = Numbered::together(&destination)?;
            let report = self.write_numbered(&destination, &files, range, Some(first), &meter)?;
            return files.finish().map(|()| report);
        }
        let mut writer = Writer::new(destination, true)?;
        if matches!(self.frames, Frames::All) {
            writer.replace_series(&dataset.registry);
        }
        let mut first = Some(first);
        for index in range {
            let Some(frame) = first.take().map_or_else(|| dataset.try_frame(index), |first| Ok(Some(first)))? else {
                break;
            };
            meter.measure(self.select.apply(frame)?, |frame| writer.write_stored(frame))?;
        }
        writer.finish()
    }

    fn no_frames(&self, range: &Range<usize>) -> Error {
        let empty = || Error::new(ErrorKind::Missing, format!("the range {range:?} holds no frame"));
        self.dataset.require(range.start).err().unwrap_or_else(empty)
    }

    fn write_part(&self, destination: &Destination, range: Range<usize>, meter: &Meter) -> Result<Report> {
        let total = if self.dataset.is_pipe { None } else { Some(self.dataset.frame_count()?) };
        if self.dataset.context.has_renumbered.load(Ordering::Relaxed) {
            let error = Error::usage(
                "salvage leaves out a frame and numbers the later ones anew, so parts would not fit together",
            );
            return Err(
                error.with_hint("convert all frames at once, or those before and after the fault without --salvage")
            );
        }
        let end = range.end.min(total.unwrap_or(usize::MAX));
        if matches!(self.frames, Frames::One(_)) && range.start >= end {
            return Err(self.no_frames(&range));
        }
        // The length of a pipe is unknown, so its frames get the names of a short series.
        let files = Numbered::one_by_one(destination, total.or(Some(10_000)))?;
        self.write_numbered(destination, &files, range.start..end, None, meter)
    }

    fn write_numbered(
        &self,
        destination: &Destination,
        files: &Numbered,
        range: Range<usize>,
        first: Option<StoredFrame>,
        meter: &Meter,
    ) -> Result<Report> {
        let (written, skipped) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let queue = Mutex::new((range, first));
        let stop = || locked(&queue).0 = 0..0;
        // Under one lock, so that a pipe is read in order.
        let next = || {
            let (range, first) = &mut *locked(&queue);
            for index in range.by_ref() {
                if self.resumes && files.resume(index) {
                    skipped.fetch_add(1, Ordering::Relaxed);
                    meter.skip_frame();
                    continue;
                }
                return first
                    .take()
                    .map(Ok)
                    .or_else(|| self.dataset.try_frame(index).transpose())
                    .map(|frame| (index, frame));
            }
            None
        };
        let convert = |(index, frame): (usize, Result<StoredFrame>)| {
            let frame = frame.and_then(|frame| self.select.apply(frame));
            let size = frame.as_ref().map_or(0, StoredFrame::size);
            let done = frame.and_then(|frame| meter.measure(frame, |frame| files.write(destination, frame, index)));
            let counter = match done {
                Ok(()) => &written,
                // A process that was given up for dead can still finish the frame first.
                Err(error) if self.resumes && error.kind() == ErrorKind::Exists && files.resume(index) => &skipped,
                Err(error) => {
                    stop();
                    return Err((index, error));
                }
            };
            counter.fetch_add(1, Ordering::Relaxed);
            Ok(size)
        };
        let work = || std::iter::from_fn(next).find_map(|frame| convert(frame).err());
        // The first frame shows how many fit in memory together.
        let size = next().map_or(Ok(0), convert).map_err(|(_, error)| error)?;
        let workers = rayon::current_num_threads().min((PARALLEL_BYTES / size.max(1)).max(1) as usize);
        // Labels get their codes as they come, and these are not to depend on which thread is faster.
        let workers = if destination.notes.codebooks.are_in_use() { 1 } else { workers };
        let failure = std::thread::scope(|scope| {
            let helpers: Vec<_> =
                (1..workers).filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, work).ok()).collect();
            let own = work();
            let theirs = helpers
                .into_iter()
                .map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            theirs.chain([own]).flatten().min_by_key(|(index, _)| *index)
        });
        failure.map_or(Ok(()), |(_, error)| Err(error))?;
        Ok(Report {
            skipped: skipped.load(Ordering::Relaxed),
            ..destination.notes.report(written.load(Ordering::Relaxed))
        })
    }
}

impl fmt::Debug for Conversion<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Conversion")
            .field("dataset", self.dataset)
            .field("frames", &self.frames)
            .finish_non_exhaustive()
    }
}
