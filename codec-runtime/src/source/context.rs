//! What the files of one dataset share: the limits, the warnings, and which files there are.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use super::FileId;
use crate::memory::locked;
use crate::process::with_threads;
use crate::{Cancellation, Hint, Limits, Result, Warning};

/// What the files of one dataset share.
#[derive(Debug, Default)]
pub(crate) struct Context {
    pub limits: Limits,
    pub salvage: bool,
    pub cancellation: Cancellation,
    /// The files that the user's paths, folders and patterns stand for.
    pub listed: Mutex<Vec<PathBuf>>,
    warnings: Mutex<Warnings>,
    pub(super) opened: Mutex<HashSet<FileId>>,
    /// Whether any file has named another.
    has_siblings: AtomicBool,
    /// The names themselves are kept only where somebody wants them, since there can be millions.
    survey: Option<Mutex<NamedFiles>>,
}

#[derive(Debug, Default)]
struct Warnings {
    pending: Vec<Warning>,
    files_by_message: HashMap<Hint, HashSet<PathBuf>>,
}

#[derive(Debug, Default)]
struct NamedFiles {
    paths: Vec<PathBuf>,
    /// Whether the reader has listed all of them.
    is_full: bool,
}

impl Context {
    pub(crate) fn new(limits: Limits, salvage: bool) -> Arc<Self> {
        Self::cancellable(limits, salvage, Cancellation::new())
    }

    pub(crate) fn cancellable(limits: Limits, salvage: bool, cancellation: Cancellation) -> Arc<Self> {
        Arc::new(Self { limits, salvage, cancellation, ..Self::default() })
    }

    /// For finding out which files a file names. It salvages, since a cut-off index still names some.
    pub(crate) fn for_survey(limits: Limits, cancellation: Cancellation) -> Arc<Self> {
        Arc::new(Self { limits, salvage: true, cancellation, survey: Some(Mutex::default()), ..Self::default() })
    }

    /// Runs a format's code for this dataset: with threads, under its limits, and unless it is cancelled.
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        self.cancellation.check()?;
        let result = with_threads(|| self.limits.enforce(work));
        // This goes first, since a reader may have made an error of its own of it, or gone on from it.
        self.cancellation.check()?;
        result
    }

    /// Keeps a warning once, and for a few files only: a series can have the same one 100,000 times.
    pub(crate) fn warn(&self, path: &Path, message: impl Into<Hint>) {
        let mut message = message.into();
        // What salvage leaves out is said in full.
        let most_files = if self.salvage { usize::MAX } else { 3 };
        let mut warnings = locked(&self.warnings);
        let files = warnings.files_by_message.entry(message.clone()).or_default();
        if files.len() == most_files || !files.insert(path.to_owned()) {
            return;
        }
        if files.len() == most_files {
            message = message.followed_by(" (further files with this warning are not listed)");
        }
        warnings.pending.push(Warning::new(path, message));
    }

    pub(crate) fn take_warnings(&self) -> Vec<Warning> {
        std::mem::take(&mut locked(&self.warnings).pending)
    }

    pub(crate) fn has_opened(&self, file: &FileId) -> bool {
        locked(&self.opened).contains(file)
    }

    pub(crate) fn opened(&self) -> HashSet<FileId> {
        locked(&self.opened).clone()
    }

    pub(crate) fn has_siblings(&self) -> bool {
        self.has_siblings.load(Ordering::Relaxed)
    }

    /// Records files that another names. With `is_full`, it names no others.
    pub(super) fn note_named(&self, paths: impl IntoIterator<Item = PathBuf>, is_full: bool) {
        self.has_siblings.store(true, Ordering::Relaxed);
        if let Some(survey) = &self.survey {
            let paths: Vec<PathBuf> = paths.into_iter().collect();
            let mut named = locked(survey);
            named.paths.extend(paths);
            named.is_full |= is_full;
        }
    }

    pub(crate) fn has_full_list(&self) -> bool {
        self.survey.as_ref().is_some_and(|survey| locked(survey).is_full)
    }

    pub(crate) fn take_named(&self) -> Vec<PathBuf> {
        self.survey.as_ref().map(|survey| std::mem::take(&mut locked(survey).paths)).unwrap_or_default()
    }
}
