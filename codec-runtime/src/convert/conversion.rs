//! A whole dataset into another format.

use std::fmt;
use std::ops::{Range, RangeBounds};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::destination::Destination;
use super::numbered::{Numbered, SeriesPart};
use super::progress::{Callback, Meter};
use super::series_types::{SeriesTypes, TypeSurvey};
use super::side_by_side::side_by_side;
use super::{CreateOptions, Progress, Writer};
use crate::dataset::to_range;
use crate::process::with_threads;
use crate::report::Report;
use crate::table::StoredFrame;
use crate::{Dataset, Error, ErrorKind, Hint, Result, Select, Setting};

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
    frames: ChosenFrames,
    step: usize,
    resumes: bool,
    progress: Option<Callback>,
}

#[derive(Debug)]
enum ChosenFrames {
    All,
    One(usize),
    Range(Range<usize>),
}

impl<'a> Conversion<'a> {
    /// Of every frame, whole.
    pub fn new(dataset: &'a Dataset) -> Self {
        Self { dataset, select: Select::new(), frames: ChosenFrames::All, step: 1, resumes: false, progress: None }
    }

    /// Only this part of each frame.
    pub fn select(self, select: Select) -> Self {
        Self { select, ..self }
    }

    /// Only this frame, which gets exactly the name that is given.
    pub fn frame(self, index: usize) -> Self {
        Self { frames: ChosenFrames::One(index), ..self }
    }

    /// Only these frames, as far as the dataset has them.
    ///
    /// Numbered files keep the dataset's numbers and appear one by one, so that several processes can fill one folder.
    pub fn frames(self, frames: impl RangeBounds<usize>) -> Self {
        Self { frames: ChosenFrames::Range(to_range(&frames)), ..self }
    }

    /// Only the first of the chosen frames, and then every `step`th. The others are not loaded.
    ///
    /// Numbered files keep the dataset's numbers, as with [`frames`](Self::frames). A step of 0 is an error.
    pub fn every(self, step: usize) -> Self {
        Self { step, ..self }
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
        if self.step == 0 {
            return Err(Error::usage("the step between frames has to be at least 1"));
        }
        let path = path.as_ref();
        let destination = || Destination::new(&self.dataset.registry, path, None, options, Some(self.dataset));
        with_threads(|| self.write_to(destination()?, &destination))
    }

    /// `anew` gives the same destination with an empty report.
    fn write_to(&self, destination: Destination, anew: &dyn Fn() -> Result<Destination>) -> Result<Report> {
        let dataset = self.dataset;
        let range = match self.frames {
            ChosenFrames::All => 0..usize::MAX,
            ChosenFrames::One(index) => index..index.saturating_add(1),
            ChosenFrames::Range(ref range) => range.clone(),
        };
        let total =
            dataset.known_frame_count().map(|count| (range.start..range.end.min(count)).step_by(self.step).len());
        let meter = Meter::new(self.progress.clone(), destination.policy.cancellation.clone(), total);
        let is_numbered = !destination.format.has_many_frames && !destination.is_pipe();
        if self.resumes && !is_numbered {
            return Err(Error::usage("only numbered files can be resumed")
                .with_hint("choose a format of one frame in each file"));
        }
        let is_part = match self.frames {
            ChosenFrames::All => self.resumes || self.step > 1,
            ChosenFrames::One(_) => self.resumes || destination.is_folder(),
            ChosenFrames::Range(_) => true,
        };
        if is_numbered && is_part {
            return self.write_part(&destination, range, &meter);
        }
        let first = match dataset.try_frame(range.start)? {
            Some(first) if !range.is_empty() => first,
            // Such a format can hold an empty series.
            _ if matches!(self.frames, ChosenFrames::All) && destination.format.has_many_frames => {
                return Writer::new(destination, false)?.finish();
            }
            _ => return Err(self.no_frames(&range)),
        };
        // Asked for only where the file's name depends on it, since a pipe would have to wait for it.
        let is_single = destination.format.has_many_frames || range.len() <= self.step || self.is_last(range.start)?;
        if !is_single {
            let Some(survey) = self.survey(&destination) else {
                return self.write_together(&destination, &SeriesTypes::default(), Some(first), &meter);
            };
            let types = survey.ends()?;
            let written = self.write_together(&destination, &types, Some(first), &meter);
            if !types.has_misfit() {
                return written;
            }
            // Nothing has appeared yet, so it can start again with types that hold every frame.
            let meter = Meter::new(self.progress.clone(), destination.policy.cancellation.clone(), total);
            return self.write_together(&anew()?, &survey.all()?, None, &meter);
        }
        let mut writer = Writer::new(destination, true)?;
        let later = range.step_by(self.step).skip(1).map_while(|index| dataset.try_frame(index).transpose());
        for frame in std::iter::once(Ok(first)).chain(later) {
            meter.measure(writer.destination.select(&self.select, frame?)?, |frame| writer.write_stored(frame))?;
        }
        writer.finish()
    }

    fn is_last(&self, index: usize) -> Result<bool> {
        let next = index.saturating_add(self.step);
        match self.dataset.known_frame_count() {
            Some(count) => Ok(count <= next),
            None => Ok(self.dataset.try_frame(next)?.is_none()),
        }
    }

    /// How to find the types of the series, if the output needs them and the source can be read twice.
    fn survey<'s>(&'s self, destination: &'s Destination) -> Option<TypeSurvey<'s>> {
        let first = match &self.frames {
            ChosenFrames::All => 0,
            ChosenFrames::One(index) => index % self.step,
            ChosenFrames::Range(range) => range.start % self.step,
        };
        let survey = TypeSurvey {
            dataset: self.dataset,
            select: &self.select,
            policy: &destination.policy,
            first,
            step: self.step,
        };
        (destination.format.has_series_folder && !destination.is_pipe() && !self.dataset.is_pipe).then_some(survey)
    }

    /// Writes all frames as numbered files that appear together.
    fn write_together(
        &self,
        destination: &Destination,
        types: &SeriesTypes,
        first: Option<StoredFrame>,
        meter: &Meter,
    ) -> Result<Report> {
        let files = Numbered::together(destination, self.dataset.known_frame_count())?;
        self.write_numbered(destination, files, types, 0..usize::MAX, first, meter)
    }

    fn no_frames(&self, range: &Range<usize>) -> Error {
        let empty = || Error::new(ErrorKind::Missing, format!("the range {range:?} holds no frame"));
        self.dataset.require(range.start).err().unwrap_or_else(empty)
    }

    fn write_part(&self, destination: &Destination, range: Range<usize>, meter: &Meter) -> Result<Report> {
        let is_shared = self.resumes || !matches!(self.frames, ChosenFrames::All);
        let types = match (self.survey(destination), self.dataset.known_frame_count()) {
            (Some(survey), Some(count)) if is_shared => survey.spread(count)?,
            // Counting the frames reads all their skeletons anyway, or no other process is to agree with this one.
            (Some(survey), _) => survey.all()?,
            (None, _) => SeriesTypes::default(),
        };
        let mut total = None;
        if !self.dataset.is_pipe {
            let count = self.dataset.count_frames_until(|| destination.policy.check_cancellation())?;
            self.check_numbers_are_kept(count)?;
            total = Some(count);
        }
        let frames = range.start..range.end.min(total.unwrap_or(usize::MAX));
        if matches!(self.frames, ChosenFrames::One(_)) && frames.is_empty() {
            return Err(self.no_frames(&range));
        }
        let part = SeriesPart { frames: frames.clone(), step: self.step, total, resumes: self.resumes };
        let files = Numbered::one_by_one(destination, part)?;
        self.write_numbered(destination, files, &types, frames, None, meter)
    }

    /// Refuses a dataset of `count` frames in which salvage has shifted any. That would have shifted the last one.
    fn check_numbers_are_kept(&self, count: usize) -> Result<()> {
        if !self.dataset.context.salvage || count == 0 {
            return Ok(());
        }
        let last = count - 1;
        if self.dataset.require(last)?.source_number.is_none_or(|number| number == last) {
            return Ok(());
        }
        let message = "salvage leaves out a frame and numbers the later ones anew, so parts would not fit together";
        let hint = "convert all frames at once, or those before and after the fault without {}";
        Err(Error::usage(message).suggest(Hint::new(hint, [Setting::Salvage])))
    }

    /// `first` is the first frame of the range, if it has been read already.
    fn write_numbered(
        &self,
        destination: &Destination,
        files: Numbered,
        types: &SeriesTypes,
        range: Range<usize>,
        mut first: Option<StoredFrame>,
        meter: &Meter,
    ) -> Result<Report> {
        let written = AtomicUsize::new(0);
        let skipped = AtomicUsize::new(0);
        let is_finished = |index: usize| self.resumes && files.resume(index);
        let unfinished = range.step_by(self.step).filter(|&index| {
            let skips = is_finished(index);
            if skips {
                skipped.fetch_add(1, Ordering::Relaxed);
                meter.skip_frame();
            }
            !skips
        });
        let mut frames = unfinished.map_while(|index| {
            let frame = match first.take() {
                Some(frame) => Ok(frame),
                None => self.dataset.try_frame(index).transpose()?,
            };
            let frame = frame.and_then(|frame| destination.select(&self.select, frame));
            let frame = frame.and_then(|frame| types.apply(frame, index, &destination.notes));
            Some(frame.map(|frame| (index, frame)))
        });
        let convert = |(index, frame): (usize, StoredFrame)| {
            let counter = match meter.measure(frame, |frame| files.write(destination, frame, index)) {
                Ok(()) => &written,
                // A process that was given up for dead can still finish the frame first.
                Err(error) if error.kind() == ErrorKind::Exists && is_finished(index) => &skipped,
                Err(error) => return Err(error),
            };
            counter.fetch_add(1, Ordering::Relaxed);
            Ok(())
        };
        // The first frame shows how many fit in memory together.
        if let Some((index, frame)) = frames.next().transpose()? {
            let fitting = usize::try_from(PARALLEL_BYTES / frame.size().max(1)).unwrap_or(usize::MAX);
            convert((index, frame))?;
            // Labels get their codes as they come, and these are not to depend on which thread is faster.
            let threads = if destination.notes.codebooks.are_in_use() { 1 } else { rayon::current_num_threads() };
            side_by_side(frames, fitting.min(threads), convert)?;
        }
        let written = written.into_inner();
        let skipped = skipped.into_inner();
        files.finish(destination, written + skipped)?;
        Ok(Report { skipped, ..destination.notes.report(written) })
    }
}

impl fmt::Debug for Conversion<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Conversion")
            .field("dataset", self.dataset)
            .field("frames", &self.frames)
            .field("step", &self.step)
            .finish_non_exhaustive()
    }
}
