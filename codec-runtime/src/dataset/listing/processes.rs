//! Finds the files that the processes of one run have written, such as `a.100.0.dump` and `a.100.1.dump`.
//!
//! Their names differ in one number, they start at the same time, and no id is in two of them. Only formats of many
//! frames are looked at: a series of the others is counted without opening a file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::{ListedEntry, Lister, some_names};
use crate::dataset::parts::processes::{Processes, are_ids_distinct};
use crate::dataset::series::Opener;
use crate::format::FormatReader;
use crate::source::Wrapper;
use crate::{ErrorKind, Result};

/// A run may start without particles. So many frames are searched for one in which two files have some.
const MOST_TRIED_FRAMES: usize = 64;

impl Lister<'_> {
    /// The entries of files whose names differ only in numbers.
    pub(super) fn join_processes(&self, files: Vec<PathBuf>) -> Vec<ListedEntry> {
        let Some(groups) = self.find_processes(&files) else {
            return files.into_iter().map(ListedEntry::of).collect();
        };
        let most = groups.iter().map(Vec::len).max().unwrap_or(0);
        for group in groups.iter().filter(|group| group.len() < most) {
            let message = format!("its step has the files of only {} of {most} processes", group.len());
            self.context.warn(&group[0], message);
        }
        groups.into_iter().map(|files| ListedEntry { files, keys: Vec::new(), are_processes: true }).collect()
    }

    /// The files in groups that are to be joined, if one of the numbers in their names counts processes.
    fn find_processes(&self, files: &[PathBuf]) -> Option<Vec<Vec<PathBuf>>> {
        let [first, _, ..] = files else { return None };
        let opener = Opener::new(self.registry, self.options, &self.trial_context());
        let start = start_of(&opener, first)?;
        let mut refusal = None;
        for number in (0..pieces_of(first).iter().filter(|piece| is_number(piece)).count()).rev() {
            let groups = groups_without(number, files);
            let group = &groups[0];
            let starts_alike = |file: &PathBuf| file != first && start_of(&opener, file) == Some(start);
            if !group.get(1).is_some_and(starts_alike) {
                continue;
            }
            match objection(&opener, &groups) {
                // A fault is reported when its frame is read, and salvage keeps the frames before it.
                Ok(None) | Err(_) => return Some(groups),
                Ok(Some(reason)) => refusal = refusal.or(Some((some_names(group), reason))),
            }
        }
        if let Some((names, reason)) = refusal {
            let message = format!("{names} are read one after the other: they start at the same time, but {reason}");
            self.context.warn(first, message);
        }
        None
    }
}

/// The time of a file's first frame, if its format has many.
fn start_of(opener: &Opener, file: &Path) -> Option<f64> {
    // A look would use up the start of a pipe.
    if !file.is_file() {
        return None;
    }
    let description = *opener.identify(file).ok()?.format.description();
    if !description.has_many_frames || description.is_index {
        return None;
    }
    opener.open(file, false).ok()?.frame(0).ok()??.time
}

/// Why the files of each group are not those of processes.
fn objection(opener: &Opener, groups: &[Vec<PathBuf>]) -> Result<Option<&'static str>> {
    let mut tries = 0..MOST_TRIED_FRAMES;
    for group in groups {
        let mut processes = Processes::open(opener, group)?;
        for (index, _) in tries.by_ref().enumerate() {
            let (frame, filled) = match processes.join(index) {
                Ok(Some(joined)) => joined,
                Ok(None) => break,
                Err(error) if error.kind() == ErrorKind::Invalid => return Ok(Some("their frames do not match")),
                Err(error) => return Err(error),
            };
            if filled > 1 {
                return Ok(match are_ids_distinct(frame.default_table()?)? {
                    Some(true) => None,
                    Some(false) => Some("share ids, which the files of several processes do not"),
                    None => Some("have no ids to show that they are the files of several processes"),
                });
            }
        }
        if tries.is_empty() {
            break;
        }
    }
    Ok(None)
}

/// The files whose paths are the same but for this one of their numbers, in the order in which they first come.
fn groups_without(number: usize, files: &[PathBuf]) -> Vec<Vec<PathBuf>> {
    let mut groups: Vec<Vec<PathBuf>> = Vec::new();
    let mut place_of = HashMap::new();
    for file in files {
        let mut pieces = pieces_of(file);
        if let Some(piece) = pieces.iter_mut().filter(|piece| is_number(piece)).nth(number) {
            piece.clear();
        }
        let place = *place_of.entry(pieces).or_insert(groups.len());
        if place == groups.len() {
            groups.push(Vec::new());
        }
        groups[place].push(file.clone());
    }
    groups
}

/// The runs of digits in a path, and what lies between them.
fn pieces_of(file: &Path) -> Vec<Vec<u8>> {
    let plain = Wrapper::plain_path(file);
    let bytes = plain.as_os_str().as_encoded_bytes();
    bytes.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(<[u8]>::to_vec).collect()
}

fn is_number(piece: &[u8]) -> bool {
    piece.first().is_some_and(u8::is_ascii_digit)
}
