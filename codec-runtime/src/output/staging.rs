//! The hidden folders that hold unfinished files, and old files on their way out.

use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError, RwLock, RwLockReadGuard};

use super::paths::openable;
use crate::memory::locked;
use crate::process::PerProcess;
use crate::{Error, ErrorKind, Result};

const MARK: &str = ".partcodec-";
const RANDOM_LETTERS: usize = 8;
/// The folder inside a staging folder where old files wait, under their own names, until the new ones have theirs.
pub(super) const OLD_FILES: &str = "old";

#[derive(Default)]
struct Unfinished {
    is_discarded: RwLock<bool>,
    /// The staging folders and lock files that this process may remove. Those of its parent are not among them.
    paths: Mutex<HashSet<PathBuf>>,
}

static UNFINISHED: PerProcess<Unfinished> = PerProcess::new();

/// Removes every unfinished file of this process, and makes all further writing fail. Call it before an early exit.
///
/// Files that are getting their final names just now get all of them first. It is meant for a Ctrl-C handler.
/// A program that goes on running stops one write with a [`Cancellation`](crate::Cancellation) instead.
pub fn discard_unfinished_output() {
    let unfinished = UNFINISHED.get();
    *unfinished.is_discarded.write().unwrap_or_else(PoisonError::into_inner) = true;
    for path in locked(&unfinished.paths).drain() {
        _ = fs::remove_dir_all(&path).or_else(|_| fs::remove_file(&path));
    }
}

pub(super) fn note_unfinished(path: &Path) {
    locked(&UNFINISHED.get().paths).insert(path.to_owned());
}

pub(super) fn forget_unfinished(path: &Path) {
    locked(&UNFINISHED.get().paths).remove(path);
}

/// While this is held, nothing is discarded. A thread must not take it twice.
pub(super) struct Hold {
    _guard: RwLockReadGuard<'static, bool>,
}

impl Hold {
    pub(super) fn new() -> Result<Self> {
        let is_discarded = UNFINISHED.get().is_discarded.read().unwrap_or_else(PoisonError::into_inner);
        if *is_discarded {
            return Err(Error::new(ErrorKind::Io(io::ErrorKind::Interrupted), "writing was interrupted"));
        }
        Ok(Self { _guard: is_discarded })
    }
}

/// The staging folders of one output: one in each folder that gets files, since a rename stays on its file system.
///
/// Dropping it removes them.
#[derive(Debug, Default)]
pub(super) struct Staging {
    label: OsString,
    by_parent: HashMap<PathBuf, PathBuf>,
}

impl Staging {
    /// For the output of this name.
    pub(super) fn new(label: &OsStr) -> Self {
        Self { label: label.to_owned(), by_parent: HashMap::new() }
    }

    /// The folder `.<label>.partcodec-XXXXXXXX` in `parent`, which is made at the first call.
    pub(super) fn folder_in(&mut self, parent: &Path, _: &Hold) -> io::Result<PathBuf> {
        let parent = openable(parent);
        if let Some(folder) = self.by_parent.get(parent) {
            return Ok(folder.clone());
        }
        let prefix = format!(".{}{MARK}", shortened(&self.label));
        // Not `tempdir`, whose errors name the hidden folder.
        let made = tempfile::Builder::new()
            .prefix(&prefix)
            .rand_bytes(RANDOM_LETTERS)
            .disable_cleanup(true)
            .make_in(parent, create_private_folder);
        let made = made.map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => io::Error::new(error.kind(), "its folder does not exist"),
            _ => error,
        })?;
        let folder = made.path().to_owned();
        note_unfinished(&folder);
        self.by_parent.insert(parent.to_owned(), folder.clone());
        Ok(folder)
    }

    /// Leaves the folders where they are for good, and returns them.
    pub(super) fn keep(&mut self) -> Vec<PathBuf> {
        let mut folders: Vec<PathBuf> = self.by_parent.drain().map(|(_, folder)| folder).collect();
        for folder in &folders {
            forget_unfinished(folder);
        }
        folders.sort();
        folders
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        for folder in self.by_parent.values() {
            if locked(&UNFINISHED.get().paths).contains(folder) {
                // What cannot be removed stays hidden.
                _ = fs::remove_dir_all(folder);
                forget_unfinished(folder);
            }
        }
    }
}

/// Nobody else may read a file before it has the permissions of the one that it replaces.
fn create_private_folder(path: &Path) -> io::Result<()> {
    #[cfg_attr(not(unix), allow(unused_mut))]
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.create(path)
}

/// The end of a name, short enough to leave room for the rest within the limit of file systems.
fn shortened(name: &OsStr) -> String {
    let name = name.to_string_lossy();
    name[name.ceil_char_boundary(name.len().saturating_sub(200))..].to_owned()
}

/// The staging folders that killed processes left in a folder, by the name of the file that they were for.
#[derive(Default)]
pub(crate) struct Leftovers(HashMap<OsString, Vec<PathBuf>>);

impl Leftovers {
    pub(crate) fn find(parent: &Path) -> Self {
        let mut found = Self::default();
        for entry in openable(parent).read_dir().into_iter().flatten().flatten() {
            let name = entry.file_name();
            let parts = name.to_str().and_then(|name| name.strip_prefix('.')?.rsplit_once(MARK));
            if let Some((file, random)) = parts
                && random.len() == RANDOM_LETTERS
            {
                found.0.entry(file.into()).or_default().push(entry.path());
            }
        }
        found
    }

    /// Removes those for this file, unless they hold old files, of which there may be no other copy.
    pub(crate) fn clear(&self, file: &OsStr) {
        for folder in self.0.get(file).into_iter().flatten() {
            if !folder.join(OLD_FILES).exists() {
                _ = fs::remove_dir_all(folder);
            }
        }
    }
}
