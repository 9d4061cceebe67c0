//! A series in a format of one frame: a file for each.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::destination::{Destination, SeriesNames};
use crate::memory::locked;
use crate::output::{Place, Transaction, leftovers};
use crate::report::Notes;
use crate::table::StoredFrame;
use crate::{ChangeKind, ColumnInfo, Error, Result};

/// The numbered files of one output. Frames can be written from any thread, in any order.
pub(super) struct Numbered {
    names: SeriesNames,
    mode: Mode,
    /// The columns so far, of a folder that is queried as one table.
    columns: Mutex<HashMap<String, ColumnInfo>>,
}

enum Mode {
    /// All files appear at the end.
    Together { transaction: Arc<Transaction>, series: usize },
    /// Each file appears when it is complete, with a name for a series of `total` frames.
    OneByOne { total: usize, leftovers: HashMap<OsString, Vec<PathBuf>> },
}

impl Numbered {
    pub(super) fn together(destination: &Destination) -> Result<Self> {
        let names = destination.series_names()?;
        let transaction = match names.owns_folder {
            true => Transaction::inside(&names.folder, &destination.policy)?,
            false => Transaction::beside(&destination.path, &destination.policy),
        };
        let series = transaction.start_series(names.numbering.clone())?;
        // An older output of one frame has the name itself, and would read as a frame of this series.
        if !names.owns_folder && destination.policy.check(&destination.path).unwrap_or(false) {
            destination.supersede(&transaction, vec![destination.path.clone()]);
        }
        Ok(Self { names, columns: Mutex::default(), mode: Mode::Together { transaction, series } })
    }

    /// For a part of a series of `total` frames. Other processes may be writing the rest.
    ///
    /// Files that cannot belong to that series are removed now, if the policy allows it. Those are all, without a total.
    pub(super) fn one_by_one(destination: &Destination, total: Option<usize>) -> Result<Self> {
        let names = destination.series_names()?;
        let failed = |error: std::io::Error, path: &Path| Error::from(error).in_file(path);
        if names.owns_folder && !names.folder.is_dir() {
            if names.folder.is_file() && destination.policy.check(&names.folder)? {
                std::fs::remove_file(&names.folder).map_err(|error| failed(error, &names.folder))?;
            }
            std::fs::create_dir_all(&names.folder).map_err(|error| failed(error, &names.folder))?;
        }
        let is_stale = |number, name: &OsStr| {
            total.is_none_or(|total| number >= total || name != names.numbering.name(number, total))
        };
        for path in Transaction::beside(&names.folder.join("any"), &destination.policy)
            .old_members(&names.numbering, is_stale)?
        {
            match std::fs::remove_file(&path) {
                Err(error) if error.kind() != std::io::ErrorKind::NotFound => return Err(failed(error, &path)),
                _ => {}
            }
        }
        let mut by_name: HashMap<OsString, Vec<PathBuf>> = HashMap::new();
        leftovers(&names.folder.join("."))
            .into_iter()
            .for_each(|(name, path)| by_name.entry(name).or_default().push(path));
        Ok(Self {
            names,
            columns: Mutex::default(),
            mode: Mode::OneByOne { total: total.unwrap_or(0), leftovers: by_name },
        })
    }

    fn path(&self, number: usize) -> PathBuf {
        let total = match self.mode {
            Mode::Together { .. } => number + 1,
            Mode::OneByOne { total, .. } => total,
        };
        self.names.folder.join(self.names.numbering.name(number, total))
    }

    /// Clears away what a killed attempt at this frame left, and says whether its file is there.
    pub(super) fn resume(&self, number: usize) -> bool {
        let path = self.path(number);
        if let Mode::OneByOne { leftovers, .. } = &self.mode {
            let folders = path.file_name().and_then(|name| leftovers.get(name));
            folders.into_iter().flatten().for_each(|folder| drop(std::fs::remove_dir_all(folder)));
        }
        path.is_file()
    }

    fn note_mixed_types(&self, frame: &StoredFrame, notes: &Notes) {
        let mut known = locked(&self.columns);
        for column in frame.default_table().into_iter().flat_map(|table| &table.info().columns) {
            if known.entry(column.name.clone()).or_insert_with(|| column.clone()) != column {
                let detail = format!("types of `{}` in one folder, which query engines misread or refuse", column.name);
                notes.add(ChangeKind::Mixed, [&column.name], detail);
            }
        }
    }

    /// Writes frame `number`.
    pub(super) fn write(&self, destination: &Destination, frame: &StoredFrame, number: usize) -> Result<()> {
        if destination.format.has_series_folder {
            self.note_mixed_types(frame, &destination.notes.for_frame(number));
        }
        let path = self.path(number);
        match &self.mode {
            Mode::Together { transaction, series } => {
                destination.write_member(path, Place::Numbered(*series, number), transaction, frame, number)
            }
            Mode::OneByOne { .. } => {
                let transaction = Transaction::beside(&path, &destination.policy);
                // A resumed conversion trusts the name. A running simulation is not to wait for the disk.
                if !destination.is_live {
                    transaction.require_durability();
                }
                destination.write_member(path, Place::Main, &transaction, frame, number)?;
                transaction.commit()
            }
        }
    }

    pub(super) fn finish(self) -> Result<()> {
        match self.mode {
            Mode::Together { transaction, .. } => transaction.commit(),
            Mode::OneByOne { .. } => Ok(()),
        }
    }
}
