//! Whether two paths lead to one file.

use std::collections::HashSet;
use std::fmt::Debug;
use std::fs::Metadata;
use std::panic::RefUnwindSafe;
use std::path::Path;

use crate::Result;

/// The files that a dataset can reach, opened or not.
pub(crate) trait Inputs: Debug + Send + Sync + RefUnwindSafe {
    fn contains(&self, file: &FileId) -> Result<bool>;
    fn all(&self) -> Result<HashSet<FileId>>;
}

/// A file, whatever path leads to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FileId(#[cfg(unix)] (u64, u64), #[cfg(not(unix))] std::path::PathBuf);

impl FileId {
    /// The file that a path leads to, if there is one.
    pub(crate) fn at(path: &Path) -> Option<Self> {
        path.metadata().ok().map(|metadata| Self::of(path, &metadata))
    }

    #[cfg(unix)]
    pub(crate) fn of(_: &Path, metadata: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self((metadata.dev(), metadata.ino()))
    }

    #[cfg(not(unix))]
    pub(crate) fn of(path: &Path, _: &Metadata) -> Self {
        Self(path.canonicalize().unwrap_or_else(|_| path.to_owned()))
    }
}
