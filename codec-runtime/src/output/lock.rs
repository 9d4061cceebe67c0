//! Lets one run at a time change several files of a folder, so that two never leave a mixture.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::Policy;
use super::staging::{Hold, forget_unfinished, note_unfinished};
use crate::source::FileId;
use crate::{Error, ErrorKind, Result};

/// A file, since a lock on the folder itself would not reach the other machines that share it.
const NAME: &str = ".partcodec-lock";
const PAUSE: Duration = Duration::from_millis(5);
/// Enough for the renames of a million files. A run that takes longer has been stopped.
const PATIENCE: Duration = Duration::from_secs(600);

/// The system frees it if the process dies, so a file that is left behind blocks nobody.
pub(super) struct FolderLock {
    path: PathBuf,
    _file: File,
}

impl FolderLock {
    /// Waits for its turn. There is none where the file system has no locks, or the folder cannot be written.
    pub(super) fn take(folder: &Path, policy: &Policy) -> Result<Option<Self>> {
        let path = folder.join(NAME);
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            policy.check_cancellation()?;
            let hold = Hold::new()?;
            let opened = File::options().write(true).create(true).truncate(false).open(&path);
            // Another user's file can still be read.
            let Ok(file) = opened.or_else(|_| File::open(&path)) else { return Ok(None) };
            match file.try_lock() {
                Ok(()) if has_name(&file, &path) => {
                    note_unfinished(&path);
                    return Ok(Some(Self { path, _file: file }));
                }
                // Its holder has removed the file since it was opened.
                Ok(()) | Err(TryLockError::WouldBlock) => {}
                Err(TryLockError::Error(_)) => {
                    _ = fs::remove_file(&path);
                    return Ok(None);
                }
            }
            drop(hold);
            std::thread::sleep(PAUSE);
        }
        Err(Error::new(ErrorKind::Io(io::ErrorKind::TimedOut), "another run keeps this folder locked").in_file(path))
    }
}

fn has_name(file: &File, path: &Path) -> bool {
    file.metadata().is_ok_and(|metadata| FileId::at(path) == Some(FileId::of(path, &metadata)))
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        // Without a hold it has been discarded, and the name may be another run's by now.
        if let Ok(_hold) = Hold::new() {
            forget_unfinished(&self.path);
            _ = fs::remove_file(&self.path);
        }
    }
}
