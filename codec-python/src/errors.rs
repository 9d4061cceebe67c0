//! The library's errors and warnings as those of `partcodec._errors`, with advice in Python's
//! words.

use std::io;
use std::sync::LazyLock;

use codec_runtime::format::OptionInfo;
use codec_runtime::{Dataset, Error, ErrorKind, Registry, Setting, Warning};
use pyo3::prelude::*;

const MODULE: &str = "partcodec._errors";

/// What becomes an exception. It can be made without the GIL.
pub enum Failure {
    Library(Error),
    /// The library has one kind for all that is missing, and Python has `IndexError` beside
    /// `KeyError`.
    NoSuchFrame(Error),
    Panic(String),
    Python(PyErr),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(error)
    }
}

impl Failure {
    /// For an error of work that needed frame `index`.
    pub fn at_frame(error: Error, dataset: &Dataset, index: usize) -> Self {
        let is_beyond_the_end = || dataset.known_frame_count().is_none_or(|count| index >= count);
        if error.kind() == ErrorKind::Missing && is_beyond_the_end() && dataset.frames_from(index).next().is_none() {
            return Self::NoSuchFrame(error);
        }
        Self::Library(error)
    }

    pub fn into_exception(self, py: Python<'_>) -> PyErr {
        let (class, error) = match self {
            Self::Library(error) => (class_of(error.kind()), error),
            Self::NoSuchFrame(error) => ("NoSuchFrameError", error),
            Self::Panic(cause) => ("InternalError", Error::invalid(format_args!("partcodec has a fault: {cause}"))),
            Self::Python(exception) => return exception,
        };
        let arguments = (error.worded(&spell), error.path(), error.line(), error.offset(), error.field());
        match py.import(MODULE).and_then(|module| module.call_method1(class, arguments)) {
            Ok(exception) => PyErr::from_value(exception),
            Err(other) => other,
        }
    }
}

/// The exception for an error of the library.
pub fn exception(py: Python<'_>, error: Error) -> PyErr {
    Failure::Library(error).into_exception(py)
}

fn class_of(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::Io(io::ErrorKind::NotFound) => "NotFoundError",
        ErrorKind::Io(io::ErrorKind::PermissionDenied) => "AccessError",
        ErrorKind::Io(io::ErrorKind::AlreadyExists) | ErrorKind::Exists => "ExistsError",
        ErrorKind::Io(_) => "FileError",
        ErrorKind::Truncated => "TruncatedError",
        ErrorKind::UnknownFormat | ErrorKind::Invalid | ErrorKind::Unsupported | ErrorKind::OutOfRange => "DataError",
        ErrorKind::Limit => "LimitError",
        ErrorKind::Missing => "MissingError",
        ErrorKind::Lossy => "LossError",
        ErrorKind::Usage => "UsageError",
        _ => "Error",
    }
}

/// Hands warnings to Python's `warnings`, which may raise them.
pub fn warn(py: Python<'_>, warnings: Vec<Warning>) -> PyResult<()> {
    for warning in warnings {
        py.import(MODULE)?.call_method1("warn", (warning.worded(&spell),))?;
    }
    Ok(())
}

/// A setting as the keyword argument that it is in Python. Those of reading all belong to `open`.
pub fn spell(setting: &Setting) -> String {
    match setting {
        Setting::Force => "force=True".into(),
        Setting::Salvage => "open(..., salvage=True)".into(),
        Setting::InputFormat => "open(..., format=NAME)".into(),
        Setting::ThisInputFormat(name) => format!("open(..., format={name:?})"),
        Setting::OutputFormat => "format=NAME".into(),
        Setting::Frame => "frames=N".into(),
        Setting::Rows => "rows=slice(A, B)".into(),
        Setting::Columns => "columns=[...]".into(),
        Setting::Vectors => "vectors=True".into(),
        Setting::Table => "table=NAME".into(),
        Setting::Map { name, .. } if name.is_empty() => "map={...}".into(),
        Setting::Map { name, sources } => format!("map={{{name:?}: {sources:?}}}"),
        Setting::Limit(name) => format!("open(..., limits={{{:?}: N}})", name.replace('-', "_")),
        Setting::Option { key, value } => {
            let value = if value.is_empty() { "...".into() } else { format!("{value:?}") };
            let argument = format!("options={{{key:?}: {value}}}");
            if is_only_for_reading(key) { format!("open(..., {argument})") } else { argument }
        }
        other => other.to_string(),
    }
}

fn is_only_for_reading(key: &str) -> bool {
    static BUILT_IN: LazyLock<Registry> = LazyLock::new(codec_schemas::registry);
    let has_key = |options: Vec<OptionInfo>| options.iter().any(|option| option.key == key);
    !BUILT_IN.formats().iter().any(|format| has_key(format.write_options()))
}
