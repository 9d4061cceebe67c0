//! The formats, and the command.

use std::ffi::OsString;
use std::sync::OnceLock;

use codec_runtime::{FormatInfo, Registry};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors;
use crate::running::released;

/// The built-in formats and those of plugins.
///
/// Plugins are loaded at the first use and not at import, so that a script can still set
/// `PARTCODEC_PLUGINS`.
pub fn registry(py: Python<'_>) -> PyResult<&'static Registry> {
    static REGISTRY: OnceLock<Registry> = OnceLock::new();
    let mut warnings = Vec::new();
    // The GIL is held throughout, so no other thread waits here or forks meanwhile.
    let registry = REGISTRY.get_or_init(|| {
        let mut registry = codec_schemas::registry();
        warnings = registry.load_plugins();
        registry
    });
    errors::warn(py, warnings)?;
    Ok(registry)
}

/// The fields of a `partcodec.Format` for each format.
#[pyfunction]
pub fn formats(py: Python<'_>) -> PyResult<Vec<Bound<'_, PyDict>>> {
    registry(py)?.formats().iter().map(|format| describe(py, format)).collect()
}

fn describe<'py>(py: Python<'py>, format: &FormatInfo) -> PyResult<Bound<'py, PyDict>> {
    let description = format.description();
    let fields = PyDict::new(py);
    fields.set_item("name", description.name)?;
    fields.set_item("summary", description.summary)?;
    fields.set_item("extensions", description.extensions)?;
    fields.set_item("has_many_frames", description.has_many_frames)?;
    fields.set_item("is_writable", format.capabilities().is_some())?;
    fields.set_item("plugin", format.plugin())?;
    Ok(fields)
}

/// Runs the `partcodec` command, which loads the plugins itself, and returns its status.
#[pyfunction]
pub fn run_command(py: Python<'_>, words: Vec<OsString>) -> PyResult<u8> {
    released(py, || Ok(codec_cli::run_with(codec_schemas::registry(), words)))
}
