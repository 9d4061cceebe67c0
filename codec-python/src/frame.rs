//! A frame, whose columns are loaded when they are asked for.

use std::collections::{HashMap, HashSet};
use std::sync::Mutex;

use codec_runtime::format::{Buffers, StoredFrame, StoredTable};
use codec_runtime::{ColumnInfo, Select};
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyDict};

use crate::arrays::{Column, into_writable_array};
use crate::dataset::Dataset;
use crate::errors::{Failure, exception};
use crate::running::{locked, released};
use crate::settings::Selection;
use crate::{arrow, meta};

/// A table in memory, on its way into a frame.
#[pyclass(frozen, module = "partcodec._native")]
pub struct Table(codec_runtime::Table);

#[pymethods]
impl Table {
    #[new]
    fn new(py: Python<'_>, name: &str, columns: Vec<PyRef<'_, Column>>) -> PyResult<Self> {
        let columns = columns.iter().map(|column| column.0.clone()).collect();
        codec_runtime::Table::new(name, columns).map(Self).map_err(|error| exception(py, error))
    }

    #[staticmethod]
    fn from_arrow(name: &str, stream: &Bound<'_, PyCapsule>) -> PyResult<Self> {
        Ok(Self(arrow::from_capsule(stream)?.renamed(name)))
    }
}

#[pyclass(frozen, module = "partcodec._native")]
pub struct Frame {
    pub stored: StoredFrame,
    /// `None` for a frame that Python has made.
    pub dataset: Option<Dataset>,
    /// The columns of the default table that were asked for, by the names that were used.
    ///
    /// It is locked only while the GIL is held, so a forked child never finds it locked.
    loaded: Mutex<HashMap<String, codec_runtime::Column>>,
}

/// The name, the type, the width, whether it has labels, and the names of the components.
type Described<'a> = (&'a str, &'static str, usize, bool, Option<&'a [String]>);

impl Frame {
    pub fn of(dataset: &Dataset, stored: StoredFrame) -> Self {
        Self { stored, dataset: Some(dataset.clone()), loaded: Mutex::default() }
    }

    fn changed_to(&self, stored: StoredFrame) -> Self {
        Self { stored, dataset: self.dataset.clone(), loaded: Mutex::default() }
    }

    fn read<T: Send>(&self, py: Python<'_>, work: impl FnOnce() -> Result<T, Failure> + Send) -> PyResult<T> {
        match &self.dataset {
            Some(dataset) => dataset.read(py, work),
            None => released(py, work),
        }
    }

    fn default_table(&self, py: Python<'_>) -> PyResult<&StoredTable> {
        self.stored.default_table().map_err(|error| exception(py, error))
    }

    /// A frame without tables has no columns, which is no error.
    fn column_infos(&self) -> &[ColumnInfo] {
        self.stored.default_table().map_or(&[], |table| &table.info().columns)
    }

    /// These columns of the default table. Those that are not in memory yet are read in one pass,
    /// and kept.
    fn load_columns(&self, py: Python<'_>, names: &[&str]) -> PyResult<Vec<codec_runtime::Column>> {
        let known: HashSet<&str> = {
            let loaded = locked(&self.loaded);
            names.iter().copied().filter(|name| loaded.contains_key(*name)).collect()
        };
        let missing: Vec<&str> = names.iter().copied().filter(|name| !known.contains(name)).collect();
        if !missing.is_empty() {
            let table = self.default_table(py)?;
            let columns = self.read(py, || Ok(load(table, &missing)?))?;
            let mut loaded = locked(&self.loaded);
            for (name, column) in missing.into_iter().zip(columns) {
                loaded.entry(name.to_owned()).or_insert(column);
            }
        }
        let loaded = locked(&self.loaded);
        Ok(names.iter().map(|&name| loaded[name].clone()).collect())
    }
}

fn load(table: &StoredTable, names: &[&str]) -> codec_runtime::Result<Vec<codec_runtime::Column>> {
    // Selecting costs several microseconds, which a small frame would feel for each column.
    if let [name] = names
        && let Some(index) = table.info().columns.iter().position(|known| known.name == *name)
    {
        return Ok(table.load_part(0..table.len(), &[index], &mut Buffers::default())?.into_columns());
    }
    let alone = StoredFrame::new(None, vec![table.clone()]);
    let selected = Select::new().columns(names.iter().copied()).apply(alone)?;
    Ok(selected.default_table()?.load()?.into_columns())
}

#[pymethods]
impl Frame {
    #[new]
    fn new(tables: Vec<PyRef<'_, Table>>) -> Self {
        let tables = tables.iter().map(|table| table.0.clone().into()).collect();
        Self { stored: StoredFrame::new(None, tables), dataset: None, loaded: Mutex::default() }
    }

    #[getter]
    fn time(&self) -> Option<f64> {
        self.stored.time
    }

    #[getter]
    fn meta<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        meta::to_dict(py, &self.stored.meta)
    }

    #[getter]
    fn tables(&self) -> Vec<&str> {
        self.stored.tables.iter().map(StoredTable::name).collect()
    }

    #[getter]
    fn table(&self) -> Option<&str> {
        self.stored.default_table().ok().map(StoredTable::name)
    }

    #[getter]
    fn rows(&self) -> usize {
        self.stored.default_table().map_or(0, StoredTable::len)
    }

    #[getter]
    fn columns(&self) -> Vec<&str> {
        self.column_infos().iter().map(|info| info.name.as_str()).collect()
    }

    fn describe_columns(&self) -> Vec<Described<'_>> {
        let infos = self.column_infos().iter();
        infos
            .map(|info| (&*info.name, info.dtype.name(), info.width, info.labels().is_some(), info.component_names()))
            .collect()
    }

    fn has_column(&self, name: &str) -> bool {
        self.stored.default_table().is_ok_and(|table| table.info().find(name).is_some())
    }

    fn column(&self, py: Python<'_>, name: &str) -> PyResult<Column> {
        Ok(Column(self.load_columns(py, &[name])?.remove(0)))
    }

    /// The name, a writable array and any labels of each column. Nothing is kept, so that nothing
    /// is shared.
    fn take_arrays<'py>(&self, py: Python<'py>) -> PyResult<Vec<TakenArray<'py>>> {
        let table = self.default_table(py)?;
        let columns = self.read(py, || Ok(table.load()?))?.into_columns();
        let take = |column: codec_runtime::Column| {
            let name = column.name().to_owned();
            let labels = column.labels().map(<[String]>::to_vec);
            Ok((name, into_writable_array(py, column)?, labels))
        };
        columns.into_iter().map(take).collect()
    }

    fn arrow_stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let name = self.default_table(py)?.name();
        let table = codec_runtime::Table::new(name, self.load_columns(py, &self.columns())?);
        arrow::to_capsule(py, table.map_err(|error| exception(py, error))?)
    }

    fn select(&self, py: Python<'_>, selection: Selection) -> PyResult<Self> {
        let selected = self.read(py, || Ok(Select::from(selection).apply(self.stored.clone())?))?;
        Ok(self.changed_to(selected))
    }

    /// The same frame with all tables in memory.
    fn load(&self, py: Python<'_>) -> PyResult<Self> {
        let tables = self.read(py, || Ok(self.stored.load()?))?.tables;
        let mut stored = self.stored.clone();
        stored.tables = tables.into_iter().map(Into::into).collect();
        Ok(self.changed_to(stored))
    }

    /// The same tables. What is `None` stays as it is.
    fn replace(&self, time: Option<f64>, meta: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let mut stored = self.stored.clone();
        stored.time = time.or(stored.time);
        if let Some(meta) = meta {
            stored.meta = meta::from_dict(meta)?;
        }
        Ok(self.changed_to(stored))
    }
}

/// The name, the array and any labels.
type TakenArray<'py> = (String, Bound<'py, PyAny>, Option<Vec<String>>);
