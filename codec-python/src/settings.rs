//! The records of `partcodec._settings` as the library's options.

use std::path::PathBuf;

use codec_runtime::{Cancellation, CreateOptions, Dataset, Error, Limits, OpenOptions, Registry, Result, Select};
use pyo3::prelude::*;

/// What to open, and how.
#[derive(FromPyObject)]
pub struct Opening {
    paths: Vec<PathBuf>,
    format: Option<String>,
    options: Vec<(String, String)>,
    salvage: bool,
    limits: Vec<(String, u64)>,
    sort: Option<String>,
}

impl Opening {
    pub fn open(&self, registry: &Registry, cancellation: Cancellation) -> Result<Dataset> {
        let mut options = OpenOptions::new().salvage(self.salvage).limits(self.limits()?).cancellation(cancellation);
        if let Some(format) = &self.format {
            options = options.format(format);
        }
        for (key, value) in &self.options {
            options = options.option(key, value);
        }
        if let Some(column) = &self.sort {
            options = options.sort(column);
        }
        registry.open_with(&self.paths, &options)
    }

    fn limits(&self) -> Result<Limits> {
        let mut limits = Limits::default();
        for (name, value) in &self.limits {
            match name.as_str() {
                "frame_bytes" => limits.frame_bytes = *value,
                "header_bytes" => limits.header_bytes = *value,
                "columns" => limits.columns = *value,
                "nesting" => limits.nesting = *value,
                _ => {
                    let error = Error::usage(format_args!("there is no limit `{name}`"));
                    return Err(error.with_candidates(name, ["frame_bytes", "header_bytes", "columns", "nesting"]));
                }
            }
        }
        Ok(limits)
    }
}

/// A part of a frame.
#[derive(FromPyObject)]
pub struct Selection {
    table: Option<String>,
    columns: Option<Vec<String>>,
    rows: Option<(usize, usize)>,
    map: Vec<(String, Vec<String>)>,
}

impl From<Selection> for Select {
    fn from(selection: Selection) -> Self {
        let mut select = Self::new();
        if let Some(table) = selection.table {
            select = select.table(table);
        }
        if let Some(columns) = selection.columns {
            select = select.columns(columns);
        }
        if let Some((start, end)) = selection.rows {
            select = select.rows(start..end);
        }
        for (name, sources) in selection.map {
            select = select.map(name, sources);
        }
        select
    }
}

/// Where to write, and how.
#[derive(FromPyObject)]
pub struct Creating {
    pub path: PathBuf,
    format: Option<String>,
    options: Vec<(String, String)>,
    strict: bool,
    force: bool,
    live: bool,
    keep_order: bool,
    vectors: bool,
}

impl Creating {
    pub fn options(&self, cancellation: &Cancellation) -> CreateOptions {
        let mut options = CreateOptions::new().strict(self.strict).force(self.force).live(self.live);
        if let Some(format) = &self.format {
            options = options.format(format);
        }
        for (key, value) in &self.options {
            options = options.option(key, value);
        }
        options.keep_order(self.keep_order).vectors(self.vectors).cancellation(cancellation.clone())
    }
}
