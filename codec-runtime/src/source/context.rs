//! What the files of one dataset share: the limits, the warnings, and which files there are.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use super::FileId;
use crate::memory::locked;
use crate::{Limits, Warning};

/// What the files of one dataset share.
#[derive(Debug, Default)]
pub(crate) struct Context {
    pub limits: Limits,
    pub salvage: bool,
    /// Whether salvage has left out a frame, and whether it has kept a later one, whose number has thus changed.
    pub has_skipped: AtomicBool,
    pub has_renumbered: AtomicBool,
    warnings: Mutex<Warnings>,
    pub(super) opened: Mutex<HashSet<FileId>>,
    /// The files of a series, until somebody asks what they are.
    pub listed: Mutex<Vec<PathBuf>>,
}

#[derive(Debug, Default)]
struct Warnings {
    pending: Vec<Warning>,
    files_by_message: HashMap<String, Vec<PathBuf>>,
}

impl Context {
    pub(crate) fn new(limits: Limits, salvage: bool) -> Arc<Self> {
        Arc::new(Self { limits, salvage, ..Self::default() })
    }

    /// Keeps a warning once, and for a few files only: a series can have the same one 100,000 times.
    pub(crate) fn warn(&self, path: &Path, mut message: String) {
        const MOST_FILES: usize = 3;
        let mut warnings = locked(&self.warnings);
        let files = warnings.files_by_message.entry(message.clone()).or_default();
        // What salvage leaves out is said in full.
        if files.iter().any(|file| file == path) || (files.len() >= MOST_FILES && !self.salvage) {
            return;
        }
        files.push(path.to_owned());
        if files.len() == MOST_FILES && !self.salvage {
            message.push_str(" (further files with this warning are not listed)");
        }
        warnings.pending.push(Warning { path: path.to_owned(), message });
    }

    /// Whether this file has been opened or is part of the series, so that no output may replace it.
    pub(crate) fn has_file(&self, id: &FileId) -> bool {
        let mut opened = locked(&self.opened);
        let listed = std::mem::take(&mut *locked(&self.listed));
        opened.extend(listed.iter().filter_map(|path| Some(FileId::of(path, &path.metadata().ok()?))));
        opened.contains(id)
    }

    pub(crate) fn take_warnings(&self) -> Vec<Warning> {
        std::mem::take(&mut locked(&self.warnings).pending)
    }
}
