//! A set of files that appear together or not at all.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::commit::Commit;
use super::lock::FolderLock;
use super::paths::{flush_file, folder_of};
use super::policy::Target;
use super::staging::{Hold, Staging};
use super::{Numbering, Policy, Sink};
use crate::memory::locked;
use crate::report::{Notes, quoted};
use crate::{ChangeKind, Error, ErrorKind, Result};

#[derive(Debug)]
pub(crate) struct Transaction {
    /// Where the files go.
    folder: PathBuf,
    /// Where that folder goes, if it is itself new and appears with them.
    new_folder: Option<PathBuf>,
    label: OsString,
    pub(super) policy: Policy,
    state: Mutex<TransactionState>,
}

#[derive(Debug, Default)]
struct TransactionState {
    pending: Pending,
    /// Whether the files have to be on the disk before they get their names.
    is_durable: bool,
    failure: Option<Error>,
}

/// What the next commit does.
#[derive(Debug, Default)]
struct Pending {
    staging: Staging,
    files: Vec<NamedFile>,
    series: Vec<NumberedFiles>,
    /// How many of the files are not known to be on the disk.
    unflushed: usize,
}

#[derive(Debug)]
struct NamedFile {
    staged: PathBuf,
    name: PathBuf,
    is_main: bool,
}

/// A whole series. Its names depend on its length, so they are known only at the end.
#[derive(Debug)]
struct NumberedFiles {
    numbering: Numbering,
    count: usize,
    /// The staging folder that has the files, unless they have their names already.
    staging: Option<PathBuf>,
}

/// What a commit does to the files that exist.
struct Effect {
    targets: Vec<Target>,
    removed: Vec<PathBuf>,
}

impl Effect {
    /// One of the old files that go, if any does. It is the main file if that is among them.
    fn victim(&self) -> Option<&PathBuf> {
        let replaced = self.targets.iter().rfind(|target| target.old.is_some());
        replaced.map(|target| &target.path).or(self.removed.first())
    }
}

fn numbered_staging_name(series: usize, index: usize) -> String {
    format!("series-{series}-{index}")
}

impl Transaction {
    /// For the file at `path`, and files beside it.
    pub(crate) fn beside(path: &Path, policy: &Policy) -> Arc<Self> {
        Self::new(path.parent().unwrap_or(Path::new("")), None, path, policy)
    }

    /// For files in `folder`, which is made if need be.
    pub(crate) fn inside(folder: &Path, policy: &Policy) -> Result<Arc<Self>> {
        let new_folder = if folder.is_dir() { None } else { Some(policy.target(folder)?.path) };
        Ok(Self::new(folder, new_folder, folder, policy))
    }

    fn new(folder: &Path, new_folder: Option<PathBuf>, output: &Path, policy: &Policy) -> Arc<Self> {
        let label = output.file_name().unwrap_or_default().to_owned();
        let pending = Pending { staging: Staging::new(&label), ..Pending::default() };
        let state = Mutex::new(TransactionState { pending, ..TransactionState::default() });
        Arc::new(Self { folder: folder.to_owned(), new_folder, label, policy: policy.clone(), state })
    }

    /// Creates a file. The main one gets its name last.
    pub(crate) fn create(self: &Arc<Self>, name: &OsStr, is_main: bool) -> Result<Sink> {
        let name = self.folder.join(name);
        let target = self.policy.target(&name)?;
        let mut state = locked(&self.state);
        state.is_durable |= target.old.is_some();
        let staged_name = format!("file-{}", state.pending.files.len());
        let (file, staged) =
            self.stage(&mut state, &target.path, &staged_name).map_err(|error| error.in_file(&name))?;
        let sink = Sink::to_file(file, &name, self);
        state.pending.files.push(NamedFile { staged, name, is_main });
        Ok(sink)
    }

    /// Starts a whole series, and returns its index. Its first `finished` files have their names already.
    pub(crate) fn start_series(&self, numbering: Numbering, finished: usize) -> usize {
        let series = &mut locked(&self.state).pending.series;
        series.push(NumberedFiles { numbering, count: finished, staging: None });
        series.len() - 1
    }

    pub(super) fn create_numbered(self: &Arc<Self>, series: usize, index: usize) -> Result<Sink> {
        let numbering = locked(&self.state).pending.series[series].numbering.clone();
        let name = self.folder.join(numbering.name(index, index + 1));
        // The commit asks again. Asking now spares the user the wait for a refusal.
        let target = self.policy.target(&name)?;
        let mut state = locked(&self.state);
        state.is_durable |= target.old.is_some();
        let staged_name = numbered_staging_name(series, index);
        let (file, staged) = self.stage(&mut state, &name, &staged_name).map_err(|error| error.in_file(&name))?;
        let series = &mut state.pending.series[series];
        series.count = series.count.max(index + 1);
        series.staging.get_or_insert_with(|| folder_of(&staged).to_owned());
        Ok(Sink::to_file(file, &name, self))
    }

    /// Creates a file in the staging folder that is nearest to `target`.
    fn stage(&self, state: &mut TransactionState, target: &Path, staged_name: &str) -> Result<(File, PathBuf)> {
        if let Some(error) = &state.failure {
            return Err(error.clone());
        }
        self.policy.check_cancellation()?;
        let hold = Hold::new()?;
        let parent = folder_of(self.new_folder.as_deref().unwrap_or(target));
        let staged = state.pending.staging.folder_in(parent, &hold)?.join(staged_name);
        let file = File::options().read(true).write(true).create_new(true).open(&staged)?;
        state.pending.unflushed += 1;
        Ok((file, staged))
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

    pub(super) fn is_durable(&self) -> bool {
        locked(&self.state).is_durable
    }

    /// Puts a complete file on the disk, if it is known by now that this is needed.
    pub(super) fn make_durable(&self, file: &File) -> io::Result<()> {
        if self.is_durable() {
            file.sync_data()?;
            let pending = &mut locked(&self.state).pending;
            // A live writer's file is closed after its commit.
            pending.unflushed = pending.unflushed.saturating_sub(1);
        }
        Ok(())
    }

    /// Gives the files so far their names, and notes what else went or stayed. If that fails, nothing has changed.
    pub(crate) fn commit(&self, notes: &Notes, has_content: bool) -> Result<()> {
        let mut pending = self.take_pending()?;
        let (staged, names) = self.new_files(&mut pending);
        if names.is_empty() && pending.series.iter().all(|series| series.count == 0) {
            return Ok(());
        }
        let mut effect = self.effect(&pending, &names, has_content)?;
        if effect.victim().is_some() {
            self.flush(&mut pending, &staged, &names)?;
        }
        // One file, or one new folder, gets its name in a single step.
        let mut _lock = None;
        if self.new_folder.is_none() && (names.len() > 1 || !pending.series.is_empty()) {
            _lock = FolderLock::take(&self.folder, &self.policy)?;
            // Another run may have had its turn meanwhile.
            effect = self.effect(&pending, &names, has_content)?;
        }
        let replaces = effect.victim().is_some();
        if replaces {
            self.flush(&mut pending, &staged, &names)?;
        }
        self.policy.check_cancellation()?;

        let Effect { targets, removed } = effect;
        let failed = |path: &Path, error: io::Error| Error::from(error).in_file(path);
        let mut commit = Commit::new(&mut pending.staging)?;
        for file in &removed {
            commit.remove(file).map_err(|error| failed(file, error))?;
        }
        if self.new_folder.is_some() {
            commit.put_folder(&staged, &names, &targets[0]).map_err(|error| failed(&self.folder, error))?;
        } else {
            let is_alone = names.len() == 1 && removed.is_empty();
            for (staged, target) in staged.iter().zip(&targets) {
                commit.put(staged, target, is_alone).map_err(|error| failed(&target.path, error))?;
            }
        }
        commit.run(replaces || self.is_durable())?;

        note_removed(&removed, notes);
        for series in &pending.series {
            note_kept(&series.numbering.strangers(&self.folder, series.count), notes);
        }
        Ok(())
    }

    /// Asks the policy about the files of these names, and about those that would continue them.
    fn effect(&self, pending: &Pending, names: &[PathBuf], has_content: bool) -> Result<Effect> {
        let mut removed = Vec::new();
        for series in &pending.series {
            removed.extend(self.policy.continuation(&self.folder, &series.numbering, series.count)?);
        }
        let targets = match self.new_folder {
            Some(_) => vec![self.policy.target(&self.folder)?],
            None => self.policy.targets(names, &removed)?,
        };
        let effect = Effect { targets, removed };
        if !has_content && let Some(victim) = effect.victim() {
            let message = "the new output would hold no data, so it does not replace this file";
            return Err(Error::new(ErrorKind::Missing, message).in_file(victim));
        }
        Ok(effect)
    }

    /// Puts the staged files on the disk, unless they are known to be there.
    fn flush(&self, pending: &mut Pending, staged: &[PathBuf], names: &[PathBuf]) -> Result<()> {
        if std::mem::take(&mut pending.unflushed) == 0 {
            return Ok(());
        }
        for (staged, name) in staged.iter().zip(names) {
            self.policy.check_cancellation()?;
            flush_file(staged).map_err(|error| Error::from(error).in_file(name))?;
        }
        Ok(())
    }

    fn take_pending(&self) -> Result<Pending> {
        let mut state = locked(&self.state);
        if let Some(error) = &state.failure {
            return Err(error.clone());
        }
        let next = Pending { staging: Staging::new(&self.label), ..Pending::default() };
        Ok(std::mem::replace(&mut state.pending, next))
    }

    /// Where each new file is, and the name that it gets. The main file is the last.
    fn new_files(&self, pending: &mut Pending) -> (Vec<PathBuf>, Vec<PathBuf>) {
        let mut files = Vec::new();
        for (series, NumberedFiles { numbering, count, staging }) in pending.series.iter().enumerate() {
            let Some(staging) = staging else { continue };
            for index in 0..*count {
                let staged = staging.join(numbered_staging_name(series, index));
                files.push((staged, self.folder.join(numbering.name(index, *count))));
            }
        }
        pending.files.sort_by_key(|file| file.is_main);
        files.extend(pending.files.drain(..).map(|file| (file.staged, file.name)));
        files.into_iter().unzip()
    }
}

fn note_removed(files: &[PathBuf], notes: &Notes) {
    let names: Vec<_> = files.iter().map(|file| file.file_name().unwrap_or_default().to_string_lossy()).collect();
    if !names.is_empty() {
        // One at a time, since other lists are cut short, and this one must not be.
        let all: Vec<String> = names.iter().map(|name| quoted(&[name])).collect();
        notes.add(ChangeKind::Replaced, names, format_args!("the older output, and removed {}", all.join(", ")));
    }
}

/// Tells the user of files that are named like the new series, and are no part of it.
pub(crate) fn note_kept(files: &[OsString], notes: &Notes) {
    let names: Vec<_> = files.iter().map(|name| name.to_string_lossy()).collect();
    if !names.is_empty() {
        let detail = format!("{} beside the series; a folder or a pattern would read them together", quoted(&names));
        notes.add(ChangeKind::Kept, names, detail);
    }
}
