//! What output may do to the files that exist. Everything that writes asks here.
//!
//! 1. An input is never replaced or removed.
//! 2. Without `force`, no file is.
//! 3. With it, the files that the run writes are replaced, through symbolic links.
//! 4. A run that writes a whole series also removes that series' gapless continuation.
//! 5. Nothing goes before its replacement is complete. [`Commit`](super::commit::Commit) sees to that.
//! 6. Output that holds nothing replaces nothing.

use std::collections::HashMap;
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::paths::{folder_of, follow_links};
use super::{Numbering, Protected};
use crate::source::FileId;
use crate::{Cancellation, Error, ErrorKind, Hint, Result, Setting};

/// What one run is allowed to do.
#[derive(Clone, Debug, Default)]
pub(crate) struct Policy {
    pub force: bool,
    pub inputs: Arc<Protected>,
    pub cancellation: Option<Cancellation>,
}

/// A place where a new file may go.
pub(crate) struct Target {
    /// The name that was asked for, or the end of its symbolic links.
    pub path: PathBuf,
    /// The file that is there now.
    pub old: Option<Metadata>,
}

impl Policy {
    /// Where the file of this name goes. It is an error if what is there may not be replaced.
    pub(crate) fn target(&self, name: &Path) -> Result<Target> {
        if name.symlink_metadata().is_err() {
            return Ok(Target { path: name.to_owned(), old: None });
        }
        let old = self.check_may_go(name)?;
        let path = follow_links(name).map_err(|error| Error::from(error).in_file(name))?;
        Ok(Target { path, old })
    }

    /// The targets of all files of a run, which also removes the files in `removed`.
    pub(crate) fn targets(&self, names: &[PathBuf], removed: &[PathBuf]) -> Result<Vec<Target>> {
        let targets = names.iter().map(|name| self.target(name)).collect::<Result<Vec<_>>>()?;
        let has_links = names.iter().zip(&targets).any(|(name, target)| *name != target.path);
        if has_links {
            let written = names.iter().zip(targets.iter().map(|target| &target.path));
            check_distinct(written.chain(removed.iter().zip(removed)))?;
        }
        Ok(targets)
    }

    /// The old files that would read as part of a whole new series of `count` frames, and so have to go.
    pub(crate) fn continuation(&self, folder: &Path, numbering: &Numbering, count: usize) -> Result<Vec<PathBuf>> {
        let gapless = |first: usize, total: usize| -> Vec<PathBuf> {
            let paths = (first..).map(|number| folder.join(numbering.name(number, total)));
            paths.take_while(|path| path.symlink_metadata().is_ok() && !path.is_dir()).collect()
        };
        let mut paths = gapless(count, count);
        // An older series has other digits if it was far longer or shorter. Files whose digits do not suit their
        // count are another program's.
        for total in Numbering::totals_with_other_digits(count) {
            let older = gapless(0, total);
            if Numbering::digits(older.len()) == Numbering::digits(total) {
                paths.extend(older);
            }
        }
        for path in &paths {
            self.check_may_go(path)?;
        }
        Ok(paths)
    }

    /// An error if the run has been cancelled.
    pub(crate) fn check_cancellation(&self) -> Result<()> {
        match &self.cancellation {
            Some(cancellation) => cancellation.check(),
            None => Ok(()),
        }
    }

    /// The true cause of a failure. A format's library may have turned the cancellation into an error of its own.
    pub(crate) fn explain(&self, error: Error) -> Error {
        self.check_cancellation().err().unwrap_or(error)
    }

    /// Refuses to replace or remove what has this name, unless the rules allow it. A dangling link has no metadata.
    fn check_may_go(&self, name: &Path) -> Result<Option<Metadata>> {
        let old = name.metadata().ok();
        let refuse = |error: Error| Err(error.in_file(name));
        if let Some(old) = &old {
            if old.is_dir() {
                return refuse(Error::new(ErrorKind::Exists, "a folder has this name"));
            }
            if !old.is_file() {
                return refuse(Error::new(ErrorKind::Exists, "a pipe or a device has this name"));
            }
            // Before the next rule, whose hint would be bad advice.
            if self.inputs.contains(&FileId::of(name, old))? {
                let error = Error::usage("the output would replace this file, which is an input");
                return refuse(error.with_hint("choose another name"));
            }
        }
        if !self.force {
            let hint = Hint::new("{} replaces it", [Setting::Force]);
            return refuse(Error::new(ErrorKind::Exists, "the file exists").suggest(hint));
        }
        Ok(old)
    }
}

/// Refuses two names that lead to one place, since one frame would take the place of another.
fn check_distinct<'a>(names_and_places: impl Iterator<Item = (&'a PathBuf, &'a PathBuf)>) -> Result<()> {
    let mut names = HashMap::new();
    for (name, place) in names_and_places {
        let folder = folder_of(place).canonicalize().map_err(|error| Error::from(error).in_file(name))?;
        if let Some(other) = names.insert((folder, place.file_name()), name) {
            let message = format!("a symbolic link makes this the same file as {}", other.display());
            return Err(Error::new(ErrorKind::Exists, message).in_file(name));
        }
    }
    Ok(())
}
