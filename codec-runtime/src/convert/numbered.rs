//! A series in a format of one frame: a file for each.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use super::destination::{Destination, SeriesNames};
use super::series_types::note_unshared;
use crate::memory::locked;
use crate::output::{Leftovers, Numbering, Place, Policy, Transaction, note_kept};
use crate::report::Notes;
use crate::table::StoredFrame;
use crate::{ChangeKind, ColumnInfo, Error, ErrorKind, Result};

/// The numbered files of one output. Frames can be written from any thread, in any order.
pub(super) struct Numbered {
    names: SeriesNames,
    mode: Mode,
    columns: Mutex<FolderColumns>,
    has_made_folder: AtomicBool,
}

/// The columns so far, of a folder that is queried as one table.
#[derive(Default)]
struct FolderColumns {
    files: usize,
    /// Each with its table, and the number of files that have it.
    known: BTreeMap<String, (ColumnInfo, String, usize)>,
}

enum Mode {
    /// All files appear at the end.
    Together { transaction: Arc<Transaction>, series: usize },
    /// Each file appears when it is complete.
    OneByOne { part: SeriesPart, leftovers: Leftovers, makes_folder: bool },
}

/// The frames of a series that one run is to write. Other processes may be writing the rest.
pub(super) struct SeriesPart {
    pub frames: Range<usize>,
    /// Of those, the first and then every so many.
    pub step: usize,
    /// The length of the series, if it is known. Otherwise the files get the names of a short one.
    pub total: Option<usize>,
    /// Whether frames whose files exist are skipped.
    pub resumes: bool,
}

impl SeriesPart {
    fn is_whole(&self) -> bool {
        self.frames.start == 0 && self.step == 1 && self.frames.end >= self.total.unwrap_or(usize::MAX)
    }

    fn contains(&self, number: usize) -> bool {
        self.frames.contains(&number) && (number - self.frames.start).is_multiple_of(self.step)
    }
}

impl Numbered {
    /// For a whole series, whose length may be known.
    pub(super) fn together(destination: &Destination, total: Option<usize>) -> Result<Self> {
        let names = destination.series_names()?;
        let transaction = if names.owns_folder {
            Transaction::inside(&names.folder, &destination.policy)?
        } else {
            Transaction::beside(&destination.path, &destination.policy)
        };
        check_ahead(
            &names,
            &SeriesPart { frames: 0..usize::MAX, step: 1, total, resumes: false },
            &destination.policy,
        )?;
        let series = transaction.start_series(names.numbering.clone(), 0);
        Ok(Self {
            names,
            columns: Mutex::default(),
            has_made_folder: false.into(),
            mode: Mode::Together { transaction, series },
        })
    }

    pub(super) fn one_by_one(destination: &Destination, part: SeriesPart) -> Result<Self> {
        let names = destination.series_names()?;
        check_ahead(&names, &part, &destination.policy)?;
        let leftovers = if part.resumes { Leftovers::find(&names.folder) } else { Leftovers::default() };
        let makes_folder = names.owns_folder && names.folder.symlink_metadata().is_err();
        Ok(Self {
            names,
            columns: Mutex::default(),
            has_made_folder: false.into(),
            mode: Mode::OneByOne { part, leftovers, makes_folder },
        })
    }

    /// For a simulation that is running.
    pub(super) fn live(destination: &Destination) -> Result<Self> {
        let files =
            Self::one_by_one(destination, SeriesPart { frames: 0..usize::MAX, step: 1, total: None, resumes: false })?;
        // It may get to any number, and had better be refused now than in a week.
        for name in files.names.numbering.strangers(&files.names.folder, 0) {
            destination.policy.target(&files.names.folder.join(name))?;
        }
        Ok(files)
    }

    fn path(&self, number: usize) -> PathBuf {
        let total = match &self.mode {
            Mode::Together { .. } => number + 1,
            Mode::OneByOne { part, .. } => part.total.unwrap_or(0),
        };
        self.names.path(number, total)
    }

    /// Clears away what a killed attempt at this frame left, and says whether its file is there.
    pub(super) fn resume(&self, number: usize) -> bool {
        let path = self.path(number);
        if let Mode::OneByOne { leftovers, .. } = &self.mode {
            leftovers.clear(path.file_name().unwrap_or_default());
        }
        path.is_file()
    }

    fn note_mixed_types(&self, frame: &StoredFrame, notes: &Notes) {
        let mut columns = locked(&self.columns);
        columns.files += 1;
        let Ok(table) = frame.default_table() else { return };
        for column in &table.info().columns {
            let first = || (column.clone(), table.name().to_owned(), 0);
            let (known, _, files) = columns.known.entry(column.name.clone()).or_insert_with(first);
            *files += 1;
            if known != column {
                let detail = format!("types of `{}` in one folder, which query engines misread or refuse", column.name);
                notes.add(ChangeKind::Mixed, [&column.name], detail);
            }
        }
    }

    fn note_unshared_columns(&self, notes: &Notes) {
        let columns = locked(&self.columns);
        for (name, (_, table, files)) in &columns.known {
            if *files < columns.files {
                note_unshared(name, &notes.for_table(table));
            }
        }
    }

    /// Writes frame `number`.
    pub(super) fn write(&self, destination: &Destination, frame: &StoredFrame, number: usize) -> Result<()> {
        if destination.format.has_series_folder {
            self.note_mixed_types(frame, &destination.notes.for_frame(number));
        }
        let path = self.path(number);
        let folder = &self.names.folder;
        let transaction = match &self.mode {
            Mode::Together { transaction, series } => {
                return destination.write_member(path, Place::Numbered(*series, number), transaction, frame, number);
            }
            Mode::OneByOne { makes_folder: true, .. } => {
                self.has_made_folder.store(true, Ordering::Relaxed);
                fs::create_dir_all(folder).map_err(|error| Error::from(error).in_file(folder))?;
                Transaction::beside(&path, &destination.policy)
            }
            // A file has the folder's name, and goes only when the first frame is complete.
            Mode::OneByOne { .. } if self.names.owns_folder && !folder.is_dir() => {
                Transaction::inside(folder, &destination.policy)?
            }
            Mode::OneByOne { .. } => Transaction::beside(&path, &destination.policy),
        };
        // A resumed conversion trusts the name. A running simulation is not to wait for the disk.
        if !destination.is_live {
            transaction.require_durability();
        }
        destination.write_member(path, Place::Main, &transaction, frame, number)?;
        destination.commit(&transaction, &destination.notes)
    }

    /// Ends the series, of which this run has written or skipped `count` frames.
    pub(super) fn finish(self, destination: &Destination, count: usize) -> Result<()> {
        let SeriesNames { folder, numbering, owns_folder } = &self.names;
        let notes = &destination.notes.for_frame(usize::MAX);
        self.note_unshared_columns(notes);
        match &self.mode {
            Mode::Together { transaction, .. } => destination.commit(transaction, notes)?,
            // Beyond its digits, a series of unknown length has no continuation that could be told from itself.
            Mode::OneByOne { part, .. } if part.total.is_none() && count > Numbering::SHORT => {}
            Mode::OneByOne { part, .. } if part.is_whole() => {
                let transaction = Transaction::beside(&self.path(count), &destination.policy);
                transaction.start_series(numbering.clone(), count);
                transaction.commit(notes, count > 0)?;
            }
            Mode::OneByOne { part: part @ SeriesPart { total: Some(total), .. }, .. } => {
                let mut kept = numbering.strangers(folder, *total);
                if part.step > 1 {
                    let mut between = numbering.members(folder, *total);
                    between.retain(|&number| part.frames.contains(&number) && !part.contains(number));
                    kept.extend(between.into_iter().map(|number| numbering.name(number, *total)));
                }
                note_kept(&kept, notes);
            }
            Mode::OneByOne { .. } => {}
        }
        if !owns_folder && destination.path.is_file() {
            note_kept(&[destination.path.file_name().unwrap_or_default().to_owned()], notes);
        }
        Ok(())
    }
}

impl Drop for Numbered {
    fn drop(&mut self) {
        // A part without frames must not take away the folder that another has just made.
        if *self.has_made_folder.get_mut() {
            // This fails, as it should, unless the run has left the folder empty.
            _ = fs::remove_dir(&self.names.folder);
        }
    }
}

/// A single frame is no new series, so it must not remove an old one whose folder happens to have its name.
fn check_holds_no_series(names: &SeriesNames, policy: &Policy) -> Result<()> {
    // A hint to use force would be bad advice.
    let forced = Policy { force: true, ..policy.clone() };
    if forced.continuation(&names.folder, &names.numbering, 1)?.is_empty() {
        return Ok(());
    }
    let error = Error::new(ErrorKind::Exists, "this folder holds a series, which a single frame does not replace");
    Err(error.with_hint("choose another name, or remove the folder").in_file(&names.folder))
}

/// Asks the policy about every file of a part, so that a refusal comes before the work and before any change.
fn check_ahead(names: &SeriesNames, part: &SeriesPart, policy: &Policy) -> Result<()> {
    if names.owns_folder && !names.folder.is_dir() {
        return policy.target(&names.folder).map(drop);
    }
    // The files that are skipped need no leave to be replaced, but an input must not pass for a finished frame.
    let for_frames = Policy { force: policy.force || part.resumes, ..policy.clone() };
    let Some(total) = part.total else {
        return for_frames.target(&names.path(part.frames.start, 0)).map(drop);
    };
    // A header can claim four billion frames, so only the names that are taken are looked at.
    let mut taken = names.numbering.members(&names.folder, total);
    taken.retain(|&number| part.contains(number));
    let paths: Vec<PathBuf> = taken.into_iter().map(|number| names.path(number, total)).collect();
    if part.is_whole() && total == 1 && names.owns_folder {
        check_holds_no_series(names, policy)?;
    }
    let removed = if part.is_whole() && total > 0 {
        policy.continuation(&names.folder, &names.numbering, total)?
    } else {
        Vec::new()
    };
    for_frames.targets(&paths, &removed).map(drop)
}
