//! An open dataset, and the batches of a table.

use std::sync::{Arc, Mutex};

use codec_runtime::{Cancellation, Select};
use pyo3::prelude::*;

use crate::errors::{self, Failure};
use crate::frame::Frame;
use crate::registry::registry;
use crate::running::{interruptible, locked, released};
use crate::settings::{Opening, Selection};

/// Clones share the dataset.
#[pyclass(frozen, from_py_object, module = "partcodec._native")]
#[derive(Clone)]
pub struct Dataset(pub Arc<codec_runtime::Dataset>);

impl Dataset {
    /// Runs work that reads the dataset, and then passes on its warnings, also if the work failed.
    pub fn read<T: Send>(&self, py: Python<'_>, work: impl FnOnce() -> Result<T, Failure> + Send) -> PyResult<T> {
        let result = released(py, work);
        self.warn(py)?;
        result
    }

    pub fn warn(&self, py: Python<'_>) -> PyResult<()> {
        errors::warn(py, self.0.take_warnings())
    }
}

#[pymethods]
impl Dataset {
    #[new]
    fn open(py: Python<'_>, opening: Opening) -> PyResult<Self> {
        let registry = registry(py)?;
        let opened = released(py, || Ok(opening.open(registry, Cancellation::new())?))?;
        let dataset = Self(Arc::new(opened));
        dataset.warn(py)?;
        Ok(dataset)
    }

    #[getter]
    fn format(&self) -> Option<&'static str> {
        self.0.format().map(|format| format.name())
    }

    #[getter]
    fn is_pipe(&self) -> bool {
        self.0.is_pipe()
    }

    #[getter]
    fn known_frame_count(&self) -> Option<usize> {
        self.0.known_frame_count()
    }

    fn frame_count(&self, py: Python<'_>) -> PyResult<usize> {
        if let Some(count) = self.0.known_frame_count() {
            return Ok(count);
        }
        // The dataset stays usable after Ctrl-C, so the walk through its file is not cancelled.
        let dataset = self.0.clone();
        let count = interruptible(py, &Cancellation::new(), move || Ok(dataset.frame_count()?));
        self.warn(py)?;
        count
    }

    fn frame(&self, py: Python<'_>, index: usize) -> PyResult<Frame> {
        let frame = self.read(py, || self.0.frame(index).map_err(|error| Failure::at_frame(error, &self.0, index)))?;
        Ok(Frame::of(self, frame))
    }

    /// `None` beyond the last frame.
    fn try_frame(&self, py: Python<'_>, index: usize) -> PyResult<Option<Frame>> {
        let frame = self.read(py, || Ok(self.0.frames_from(index).next().transpose()?))?;
        Ok(frame.map(|frame| Frame::of(self, frame)))
    }

    fn batches(&self, py: Python<'_>, index: usize, selection: Selection, rows: usize) -> PyResult<Batches> {
        let select = Select::from(selection);
        let start = || self.0.batches(index, &select, rows).map_err(|error| Failure::at_frame(error, &self.0, index));
        Ok(Batches { batches: Mutex::new(self.read(py, start)?), dataset: self.clone() })
    }
}

#[pyclass(frozen, module = "partcodec._native")]
pub struct Batches {
    batches: Mutex<codec_runtime::Batches<codec_runtime::Frame>>,
    dataset: Dataset,
}

#[pymethods]
impl Batches {
    /// `None` after the last batch.
    fn read_next(&self, py: Python<'_>) -> PyResult<Option<Frame>> {
        let batch = self.dataset.read(py, || Ok(locked(&self.batches).next().transpose()?))?;
        Ok(batch.map(|batch| Frame::of(&self.dataset, self.dataset.0.mark_as_own(batch.into()))))
    }
}
