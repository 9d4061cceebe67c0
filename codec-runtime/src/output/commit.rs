//! The renames that put complete files in the place of old ones, and that are undone if one of them fails.

#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::access::inherit_access;
use super::paths::{flush_file, flush_folder, folder_of, rename_to_free_name};
use super::policy::Target;
use super::staging::{Hold, OLD_FILES, Staging};
use crate::{Error, ErrorKind, Result};

/// One call that changes what the user sees, or makes it last.
#[derive(Clone, Debug)]
enum CommitStep {
    /// Moves an old file into the staging folder.
    Retire { file: PathBuf, backup: PathBuf },
    /// Gives a new file a name that is free.
    Place { staged: PathBuf, file: PathBuf },
    /// Does both at once. The backup is a second link to the old file.
    Swap { staged: PathBuf, file: PathBuf, backup: PathBuf },
    /// Puts a folder's names on the disk.
    Flush { folder: PathBuf },
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forwards,
    Back,
}

impl CommitStep {
    fn run(&self, direction: Direction) -> io::Result<()> {
        use Direction::{Back, Forwards};
        match (self, direction) {
            (Self::Retire { file, backup }, Forwards) => fs::rename(file, backup),
            (Self::Place { staged, file }, Forwards) => rename_to_free_name(staged, file),
            (Self::Swap { staged, file, .. }, Forwards) => fs::rename(staged, file),
            (Self::Flush { folder }, Forwards) => flush_folder(folder),
            (Self::Retire { file, backup } | Self::Swap { file, backup, .. }, Back) => fs::rename(backup, file),
            (Self::Place { staged, file }, Back) => fs::rename(file, staged),
            (Self::Flush { .. }, Back) => Ok(()),
        }
    }

    fn explain(&self, error: io::Error) -> Error {
        let (Self::Retire { file: path, .. }
        | Self::Place { file: path, .. }
        | Self::Swap { file: path, .. }
        | Self::Flush { folder: path }) = self;
        match error.kind() {
            io::ErrorKind::AlreadyExists => Error::new(ErrorKind::Exists, "the file appeared meanwhile").in_file(path),
            _ => Error::from(error).in_file(path),
        }
    }
}

/// A change of several files that happens whole or not at all. Nothing that the user sees changes before `run`.
///
/// First the old files go and then the new ones come, so that no moment shows a mixture. The file that is added
/// last goes first and comes last, which suits an index.
pub(super) struct Commit<'a> {
    staging: &'a mut Staging,
    hold: Hold,
    retirements: Vec<CommitStep>,
    placements: Vec<CommitStep>,
    /// The folders whose names change.
    folders: BTreeSet<PathBuf>,
}

impl<'a> Commit<'a> {
    pub(super) fn new(staging: &'a mut Staging) -> Result<Self> {
        let hold = Hold::new()?;
        Ok(Self { staging, hold, retirements: Vec::new(), placements: Vec::new(), folders: BTreeSet::new() })
    }

    /// Removes a file. If it is a symbolic link, the link alone goes.
    pub(super) fn remove(&mut self, file: &Path) -> io::Result<()> {
        let old_files = self.staging_beside(file)?.join(OLD_FILES);
        fs::create_dir_all(&old_files)?;
        let backup = old_files.join(file.file_name().unwrap_or_default());
        self.retirements.push(CommitStep::Retire { file: file.to_owned(), backup });
        Ok(())
    }

    /// Puts a staged file at its target. If it `is_alone`, there is no moment at which the name has no file.
    pub(super) fn put(&mut self, staged: &Path, target: &Target, is_alone: bool) -> io::Result<()> {
        let file = target.path.clone();
        let staging = self.staging_beside(&file)?;
        let staged = move_into(&staging, staged)?;
        if let Some(old) = &target.old {
            inherit_access(&staged, &file, old)?;
            let backup = staging.join("replaced");
            if is_alone && fs::hard_link(&file, &backup).is_ok() {
                self.placements.push(CommitStep::Swap { staged, file, backup });
                return Ok(());
            }
            self.remove(&file)?;
        }
        self.placements.push(CommitStep::Place { staged, file });
        Ok(())
    }

    /// Puts a new folder at its target, with these staged files in it, each under the name beside it.
    pub(super) fn put_folder(&mut self, staged: &[PathBuf], names: &[PathBuf], target: &Target) -> io::Result<()> {
        let folder = self.staging_beside(&target.path)?.join("folder");
        fs::create_dir(&folder)?;
        for (staged, name) in staged.iter().zip(names) {
            fs::rename(staged, folder.join(name.file_name().unwrap_or_default()))?;
        }
        if target.old.is_some() {
            self.remove(&target.path)?;
        }
        self.placements.push(CommitStep::Place { staged: folder, file: target.path.clone() });
        self.folders.insert(target.path.clone());
        Ok(())
    }

    /// Makes the change. If it `is_durable`, it is on the disk before the old files are deleted.
    pub(super) fn run(self, is_durable: bool) -> Result<()> {
        self.run_with(is_durable, CommitStep::run)
    }

    fn run_with(self, is_durable: bool, mut run: impl FnMut(&CommitStep, Direction) -> io::Result<()>) -> Result<()> {
        let mut steps: Vec<CommitStep> = self.retirements.into_iter().rev().chain(self.placements).collect();
        if is_durable {
            steps.extend(self.folders.into_iter().map(|folder| CommitStep::Flush { folder }));
        }
        for (done, step) in steps.iter().enumerate() {
            let Err(error) = run(step, Direction::Forwards) else { continue };
            let error = step.explain(error);
            // One that fails is no reason to leave the others undone.
            let failures = steps[..done].iter().rev().filter(|step| run(step, Direction::Back).is_err()).count();
            if failures == 0 {
                return Err(error);
            }
            let kept: Vec<String> = self.staging.keep().iter().map(|folder| folder.display().to_string()).collect();
            return Err(error.with_hint(format_args!(
                "undoing the change failed too, so the output is incomplete; any old files that are missing are in {}",
                kept.join(" and ")
            )));
        }
        Ok(())
    }

    fn staging_beside(&mut self, file: &Path) -> io::Result<PathBuf> {
        let folder = folder_of(file);
        if !self.folders.contains(folder) {
            self.folders.insert(folder.to_owned());
        }
        self.staging.folder_in(folder, &self.hold)
    }
}

/// Moves a staged file to the staging folder of its target, which a symbolic link can put on another file system.
fn move_into(staging: &Path, staged: &Path) -> io::Result<PathBuf> {
    let moved = staging.join(staged.file_name().unwrap_or_default());
    if moved == staged {
        return Ok(moved);
    }
    match fs::rename(staged, &moved) {
        Err(error) if error.kind() == io::ErrorKind::CrossesDevices => {
            fs::copy(staged, &moved)?;
            flush_file(&moved)?;
        }
        result => result?,
    }
    Ok(moved)
}
