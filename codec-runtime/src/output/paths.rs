//! The calls to the file system that need more care than `std::fs` takes.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// The folder of a file, in a form that can be opened: a bare name is in `.`.
pub(super) fn folder_of(path: &Path) -> &Path {
    openable(path.parent().unwrap_or(Path::new("")))
}

pub(super) fn openable(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

/// The end of a chain of symbolic links, which need not exist.
pub(super) fn follow_links(path: &Path) -> io::Result<PathBuf> {
    /// As in Linux.
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if !path.is_symlink() {
            return Ok(path);
        }
        path = folder_of(&path).join(path.read_link()?);
    }
    Err(io::Error::other("the symbolic links form a loop"))
}

/// Renames, unless the new name is taken: another process may have taken it since the policy was asked.
pub(super) fn rename_to_free_name(from: &Path, to: &Path) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        use rustix::io::Errno;
        match renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE) {
            // The file system cannot do it in one step, as NFS cannot.
            Err(Errno::INVAL | Errno::NOSYS | Errno::OPNOTSUPP) => {}
            result => return Ok(result?),
        }
    }
    if to.symlink_metadata().is_ok() {
        return Err(io::ErrorKind::AlreadyExists.into());
    }
    fs::rename(from, to)
}

pub(super) fn flush_file(path: &Path) -> io::Result<()> {
    File::options().write(true).open(path)?.sync_data()
}

/// Puts a folder's names on the disk, where the system has a way to do so.
pub(super) fn flush_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => Ok(()),
        result => result,
    }
}
