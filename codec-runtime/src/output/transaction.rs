//! A set of files that appear together or not at all.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::staging::{self, Hold};
use super::{Numbering, Sink};
use crate::memory::locked;
use crate::source::{Context, FileId};
use crate::{Error, ErrorKind, Result};

/// Which existing files may be replaced.
#[derive(Clone, Debug, Default)]
pub(crate) struct Policy {
    pub force: bool,
    /// The dataset that is being read, whose files never may.
    pub source: Option<Arc<Context>>,
}

impl Policy {
    /// Whether something is at `path`. It is an error if that may not be replaced.
    pub(crate) fn check(&self, path: &Path) -> Result<bool> {
        let Ok(own) = path.symlink_metadata() else { return Ok(false) };
        let id = path.metadata().ok().map(|metadata| FileId::of(path, &metadata));
        let error = if self.source.as_ref().zip(id).is_some_and(|(source, id)| source.has_file(&id)) {
            Error::usage("the output would replace this file, which is an input").with_hint("choose another name")
        } else if own.is_dir() {
            Error::new(ErrorKind::Exists, "a folder has this name")
        } else if !self.force {
            Error::new(ErrorKind::Exists, "the file exists").with_hint("--force replaces it")
        } else {
            return Ok(true);
        };
        Err(error.in_file(path))
    }
}

#[derive(Debug)]
pub(crate) struct Transaction {
    /// Where the files go.
    folder: PathBuf,
    /// Whether that folder is itself new, and appears with them.
    makes_folder: bool,
    label: OsString,
    policy: Policy,
    state: Mutex<State>,
}

#[derive(Debug, Default)]
struct State {
    staging: Option<PathBuf>,
    /// Staged as `file-<index>`.
    files: Vec<OsString>,
    main: Option<usize>,
    /// Each with its count, staged as `series-<series>-<index>`.
    series: Vec<(Numbering, usize)>,
    /// Older output of the same name, which goes although no new file has its name.
    superseded: Vec<PathBuf>,
    /// Whether the files have to be on the disk before they get their names.
    is_durable: bool,
    failure: Option<Error>,
}

fn parent_of(path: &Path) -> PathBuf {
    path.parent().unwrap_or(Path::new("")).to_owned()
}

/// A folder that can be listed: the empty path means the current one.
fn listable(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

impl Transaction {
    /// For the file at `path`, and files beside it.
    pub(crate) fn beside(path: &Path, policy: &Policy) -> Arc<Self> {
        Self::new(parent_of(path), false, path, policy)
    }

    /// For files in `folder`, which is made if need be.
    pub(crate) fn inside(folder: &Path, policy: &Policy) -> Result<Arc<Self>> {
        let is_new = !folder.is_dir();
        if is_new {
            policy.check(folder)?;
        }
        Ok(Self::new(folder.to_owned(), is_new, folder, policy))
    }

    fn new(folder: PathBuf, makes_folder: bool, path: &Path, policy: &Policy) -> Arc<Self> {
        let label = path.file_name().unwrap_or_default().to_owned();
        Arc::new(Self { folder, makes_folder, label, policy: policy.clone(), state: Mutex::default() })
    }

    pub(super) fn create(self: &Arc<Self>, name: &OsStr, is_main: bool) -> Result<Sink> {
        let path = self.folder.join(name);
        let replaces = self.policy.check(&path)?;
        let mut state = locked(&self.state);
        let index = state.files.len();
        state.is_durable |= replaces;
        let sink = self.stage(&mut state, &format!("file-{index}"), &path)?;
        state.files.push(name.to_owned());
        state.main = state.main.or(is_main.then_some(index));
        Ok(sink)
    }

    pub(crate) fn start_series(&self, numbering: Numbering) -> Result<usize> {
        let replaces = !self.old_members(&numbering, |_, _| true)?.is_empty();
        let mut state = locked(&self.state);
        state.is_durable |= replaces;
        state.series.push((numbering, 0));
        Ok(state.series.len() - 1)
    }

    pub(super) fn create_numbered(self: &Arc<Self>, series: usize, index: usize) -> Result<Sink> {
        let mut state = locked(&self.state);
        let (numbering, count) = &mut state.series[series];
        *count = (*count).max(index + 1);
        let path = self.folder.join(numbering.name(index, index + 1));
        self.stage(&mut state, &format!("series-{series}-{index}"), &path)
    }

    fn stage(self: &Arc<Self>, state: &mut State, staged_name: &str, path: &Path) -> Result<Sink> {
        state.failure.clone().map_or(Ok(()), Err)?;
        let mut create = || {
            let mut hold = Hold::new()?;
            let parent = if self.makes_folder { parent_of(&self.folder) } else { self.folder.clone() };
            let staging = match &state.staging {
                Some(staging) => staging,
                None => state.staging.insert(hold.stage(listable(&parent), &self.label)?),
            };
            Ok(File::options().read(true).write(true).create_new(true).open(staging.join(staged_name))?)
        };
        Ok(Sink::to_file(create().map_err(|error: Error| error.in_file(path))?, path, self))
    }

    /// The existing files of a series that `is_stale` picks by number and name. They have to be replaceable.
    pub(crate) fn old_members(
        &self,
        numbering: &Numbering,
        is_stale: impl Fn(usize, &OsStr) -> bool,
    ) -> Result<Vec<PathBuf>> {
        let names = listable(&self.folder).read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
        let stale = names.filter(|name| numbering.number_of(name).is_some_and(|number| is_stale(number, name)));
        let mut paths: Vec<PathBuf> = stale.map(|name| self.folder.join(name)).collect();
        paths.sort();
        paths.iter().try_for_each(|path| self.policy.check(path).map(drop))?;
        Ok(paths)
    }

    /// Removes these files too when it commits. The policy has to allow that.
    pub(crate) fn supersede(&self, paths: Vec<PathBuf>) {
        let mut state = locked(&self.state);
        state.is_durable = true;
        state.superseded.extend(paths);
    }

    /// Keeps the first failure, and returns this one.
    pub(super) fn fail(&self, error: Error) -> Error {
        locked(&self.state).failure.get_or_insert_with(|| error.clone());
        error
    }

    /// For files whose names are taken as proof that they are complete, even after the machine has crashed.
    pub(crate) fn require_durability(&self) {
        locked(&self.state).is_durable = true;
    }

    /// Old data goes only once the new data is on the disk.
    pub(super) fn make_durable(&self, file: &File) -> io::Result<()> {
        let is_durable = locked(&self.state).is_durable;
        if is_durable { file.sync_data() } else { Ok(()) }
    }

    /// Gives every file its name. If that fails, everything is put back.
    pub(crate) fn commit(&self) -> Result<()> {
        let state = locked(&self.state);
        state.failure.clone().map_or(Ok(()), Err)?;
        let Some(staging) = &state.staging else { return Ok(()) };
        let moves = self.moves(&state, staging)?;
        let _hold = Hold::new()?;
        for (done, (from, to)) in moves.iter().enumerate() {
            if let Err(error) = fs::rename(from, to) {
                moves[..done].iter().rev().for_each(|(from, to)| drop(fs::rename(to, from)));
                return Err(Error::from(error).in_file(if from.starts_with(staging) { to } else { from }));
            }
        }
        Ok(())
    }

    /// Old files out, the index first, so that it never names a mixture; then new files in, the index last.
    fn moves(&self, state: &State, staging: &Path) -> Result<Vec<(PathBuf, PathBuf)>> {
        let mut new = Vec::new();
        for (series, (numbering, count)) in state.series.iter().enumerate() {
            new.extend((0..*count).map(|index| (format!("series-{series}-{index}"), numbering.name(index, *count))));
        }
        let mut order: Vec<usize> = (0..state.files.len()).collect();
        order.sort_by_key(|&index| Some(index) == state.main);
        new.extend(order.iter().map(|&index| (format!("file-{index}"), state.files[index].clone())));

        let mut old = state.superseded.clone();
        if self.makes_folder {
            old.extend(self.policy.check(&self.folder)?.then(|| self.folder.clone()));
        } else {
            for path in order.iter().rev().map(|&index| self.folder.join(&state.files[index])) {
                // A single file is replaced by its rename, so that one of the two is always there.
                old.extend((self.policy.check(&path)? && new.len() > 1).then_some(path));
            }
            for (numbering, _) in &state.series {
                old.extend(self.old_members(numbering, |_, _| true)?);
            }
        }
        let target = if self.makes_folder { staging.join("folder") } else { self.folder.clone() };
        let mut moves: Vec<_> =
            old.into_iter().enumerate().map(|(index, path)| (path, staging.join(format!("old-{index}")))).collect();
        moves.extend(new.into_iter().map(|(staged, name)| (staging.join(staged), target.join(name))));
        if self.makes_folder {
            fs::create_dir(&target).map_err(|error| Error::from(error).in_file(&self.folder))?;
            moves.push((target, self.folder.clone()));
        }
        Ok(moves)
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        locked(&self.state).staging.iter().for_each(|folder| staging::remove(folder));
    }
}
