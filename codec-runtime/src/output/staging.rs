//! The hidden folders that hold unfinished files.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use crate::memory::locked;
use crate::{Error, ErrorKind, Result};

const MARK: &str = ".partcodec-";
const RANDOM_LETTERS: usize = 8;

/// The staging folders of this process, or `None` once they have been discarded.
static FOLDERS: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

/// Removes every unfinished file of this process, and makes all further writing fail. Call it before an early exit.
///
/// Files that are getting their final names just now get all of them first. It is meant for a Ctrl-C handler.
pub fn discard_unfinished_output() {
    let mut folders = locked(&FOLDERS);
    folders.take().into_iter().flatten().for_each(|folder| drop(std::fs::remove_dir_all(folder)));
}

/// While this is held, nothing is discarded.
pub(super) struct Hold(MutexGuard<'static, Option<Vec<PathBuf>>>);

impl Hold {
    pub(super) fn new() -> Result<Self> {
        let folders = locked(&FOLDERS);
        if folders.is_none() {
            return Err(Error::new(ErrorKind::Io(io::ErrorKind::Interrupted), "writing was interrupted"));
        }
        Ok(Self(folders))
    }

    /// Makes `.<name>.partcodec-XXXXXXXX` in `parent`, so on the file system of the final names.
    pub(super) fn stage(&mut self, parent: &Path, name: &OsStr) -> Result<PathBuf> {
        let prefix = format!(".{}{MARK}", shortened(name));
        let mut builder = tempfile::Builder::new();
        // Not `tempdir`, whose errors name the hidden folder, and whose permissions a new folder would inherit.
        let made = builder
            .prefix(&prefix)
            .rand_bytes(RANDOM_LETTERS)
            .disable_cleanup(true)
            .make_in(parent, |path| std::fs::create_dir(path))?;
        let path = made.path().to_owned();
        self.0.iter_mut().for_each(|folders| folders.push(path.clone()));
        Ok(path)
    }
}

pub(super) fn remove(folder: &Path) {
    // It may be gone already, and what cannot be removed stays hidden.
    drop(std::fs::remove_dir_all(folder));
    locked(&FOLDERS).iter_mut().for_each(|folders| folders.retain(|known| known != folder));
}

/// The end of a name, short enough to leave room for the rest within the limit of file systems.
fn shortened(name: &OsStr) -> String {
    let name = name.to_string_lossy();
    name[name.ceil_char_boundary(name.len().saturating_sub(200))..].to_owned()
}

/// The staging folders that killed processes left in `parent`, each with the name of the file that it was for.
pub(crate) fn leftovers(parent: &Path) -> Vec<(OsString, PathBuf)> {
    let leftover = |entry: std::fs::DirEntry| {
        let name = entry.file_name();
        let (file, random) = name.to_str()?.strip_prefix('.')?.rsplit_once(MARK)?;
        (random.len() == RANDOM_LETTERS).then(|| (file.into(), entry.path()))
    };
    parent.read_dir().into_iter().flatten().flatten().filter_map(leftover).collect()
}
