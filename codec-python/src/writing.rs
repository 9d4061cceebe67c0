//! Writing one frame, a series, or a whole dataset.

use std::sync::{Arc, Mutex, OnceLock};

use codec_runtime::format::StoredFrame;
use codec_runtime::{Cancellation, Change, Conversion, Error, Report};
use pyo3::prelude::*;

use crate::dataset::Dataset;
use crate::errors::{self, Failure, spell};
use crate::frame::Frame;
use crate::registry::registry;
use crate::running::{interruptible, locked, released};
use crate::settings::{Creating, Opening, Selection};

/// A frame of fewer bytes is written before anybody could press Ctrl-C, and a thread would add much
/// to its cost.
const BYTES_WORTH_A_THREAD: usize = 1 << 20;

/// A report, as the dict that `partcodec._report` takes.
#[derive(IntoPyObject)]
pub struct ReportFields {
    changes: Vec<ChangeFields>,
    frames: usize,
    skipped: usize,
}

#[derive(IntoPyObject)]
struct ChangeFields {
    kind: String,
    names: Vec<String>,
    table: Option<String>,
    text: String,
    is_loss: bool,
}

impl From<Report> for ReportFields {
    fn from(report: Report) -> Self {
        let fields = |change: Change| ChangeFields {
            kind: format!("{:?}", change.kind),
            text: change.worded(&spell),
            is_loss: change.kind.is_loss(),
            names: change.names,
            table: change.table,
        };
        Self {
            changes: report.changes.into_iter().map(fields).collect(),
            frames: report.frames,
            skipped: report.skipped,
        }
    }
}

/// Runs work that writes `frame`, and passes on the warnings of reading it.
fn write_frame<T: Send + 'static>(
    py: Python<'_>,
    frame: &Frame,
    cancellation: &Cancellation,
    write: impl FnOnce(&StoredFrame) -> Result<T, Failure> + Send + 'static,
) -> PyResult<T> {
    let sizes = frame.stored.tables.iter().map(|table| table.len().saturating_mul(table.info().row_bytes()));
    let is_small = sizes.fold(0, usize::saturating_add) < BYTES_WORTH_A_THREAD;
    let stored = frame.stored.clone();
    let work = move || write(&stored);
    let result = if is_small { released(py, work) } else { interruptible(py, cancellation, work) };
    if let Some(dataset) = &frame.dataset {
        dataset.warn(py)?;
    }
    result
}

#[pyfunction]
pub fn write(py: Python<'_>, frame: &Frame, creating: Creating) -> PyResult<ReportFields> {
    let registry = registry(py)?;
    let cancellation = Cancellation::new();
    let options = creating.options(&cancellation);
    let write = move |frame: &_| Ok(registry.write_stored(&creating.path, frame, &options)?);
    write_frame(py, frame, &cancellation, write).map(Into::into)
}

#[pyclass(frozen, module = "partcodec._native")]
pub struct Writer {
    /// `None` once it is finished or discarded. It is locked only without the GIL, which its holder
    /// may need.
    writer: Arc<Mutex<Option<codec_runtime::Writer>>>,
    cancellation: Cancellation,
}

fn closed() -> Error {
    Error::usage("the writer has been finished or discarded")
}

#[pymethods]
impl Writer {
    #[new]
    fn create(py: Python<'_>, creating: Creating) -> PyResult<Self> {
        let registry = registry(py)?;
        let cancellation = Cancellation::new();
        let writer = released(py, || Ok(registry.create_with(&creating.path, &creating.options(&cancellation))?))?;
        Ok(Self { writer: Arc::new(Mutex::new(Some(writer))), cancellation })
    }

    fn write(&self, py: Python<'_>, frame: &Frame) -> PyResult<()> {
        let writer = self.writer.clone();
        write_frame(py, frame, &self.cancellation, move |frame| {
            Ok(locked(&writer).as_mut().ok_or_else(closed)?.write_stored(frame)?)
        })
    }

    fn finish(&self, py: Python<'_>) -> PyResult<ReportFields> {
        let writer = self.writer.clone();
        let work = move || Ok(locked(&writer).take().ok_or_else(closed)?.finish()?);
        interruptible(py, &self.cancellation, work).map(Into::into)
    }

    fn discard(&self, py: Python<'_>) -> PyResult<()> {
        let writer = self.writer.clone();
        interruptible(py, &self.cancellation, move || {
            *locked(&writer) = None;
            Ok(())
        })
    }
}

#[derive(FromPyObject)]
pub enum Source {
    Open(Dataset),
    /// It is opened with the conversion's cancellation, so that Ctrl-C also stops a long first
    /// pass.
    Closed(Opening),
}

#[derive(Clone, Copy, FromPyObject)]
pub enum Frames {
    One(usize),
    /// The start, the end and the step.
    Range(usize, usize, usize),
}

#[pyfunction]
pub fn convert(
    py: Python<'_>,
    source: Source,
    frames: Option<Frames>,
    selection: Selection,
    resumes: bool,
    creating: Creating,
) -> PyResult<ReportFields> {
    let registry = registry(py)?;
    let cancellation = Cancellation::new();
    let opened = Arc::new(OnceLock::new());
    let work = {
        let cancellation = cancellation.clone();
        let opened = opened.clone();
        move || {
            let dataset = match source {
                Source::Open(dataset) => dataset.0,
                Source::Closed(opening) => opening.open(registry, cancellation.clone())?.into(),
            };
            let dataset = opened.get_or_init(|| dataset);
            let all = Conversion::new(dataset).select(selection.into()).resume(resumes);
            let options = creating.options(&cancellation);
            let write = |conversion: Conversion| conversion.write(&creating.path, &options);
            match frames {
                None => Ok(write(all)?),
                Some(Frames::Range(start, end, step)) => Ok(write(all.frames(start..end).every(step))?),
                Some(Frames::One(index)) => {
                    write(all.frame(index)).map_err(|error| Failure::at_frame(error, dataset, index))
                }
            }
        }
    };
    let result = interruptible(py, &cancellation, work);
    if let Some(dataset) = opened.get() {
        errors::warn(py, dataset.take_warnings())?;
    }
    result.map(Into::into)
}
