//! Finds the files that the processes of one run have written, such as `a.100.0.dump` and `a.100.1.dump`.
//!
//! Their names differ in one number, they start at the same time, and no id is in two of them. Only formats of many
//! frames are looked at: a series of the others is counted without opening a file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::{ListedEntry, Lister, some_names};
use crate::ErrorKind;
use crate::dataset::parts::processes::{Processes, are_ids_distinct};
use crate::dataset::series::Opener;
use crate::format::FormatReader;
use crate::source::Wrapper;

/// A run may start without particles. So many frames are searched for one in which two files have some.
const MOST_TRIED_FRAMES: usize = 64;
/// The files of the first step may be damaged, and then a later one has to show what they are.
const MOST_TRIED_GROUPS: usize = 3;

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
        if !has_many_frames(&opener, first) {
            return None;
        }
        let mut refusal = None;
        for number in (0..pieces_of(first).iter().filter(|piece| is_number(piece)).count()).rev() {
            let groups = groups_without(number, files);
            if groups.iter().take(MOST_TRIED_GROUPS).find_map(|group| starts_alike(&opener, group)) != Some(true) {
                continue;
            }
            let Some(reason) = objection(&opener, &groups) else { return Some(groups) };
            refusal.get_or_insert((some_names(&groups[0]), reason));
        }
        if let Some((names, reason)) = refusal {
            let message = format!("{names} are read one after the other: they start at the same time, but {reason}");
            self.context.warn(first, message);
        }
        None
    }
}

fn has_many_frames(opener: &Opener, file: &Path) -> bool {
    // A look would use up the start of a pipe.
    if !file.is_file() {
        return false;
    }
    let Ok(identified) = opener.identify(file) else { return false };
    let description = identified.format.description();
    description.has_many_frames && !description.is_index
}

/// Whether the first two files start at the same time, if both can be read.
fn starts_alike(opener: &Opener, group: &[PathBuf]) -> Option<bool> {
    let [first, second, ..] = group else { return None };
    if first == second || !group.iter().all(|file| file.is_file()) {
        return Some(false);
    }
    let start = |file| opener.open(file, false).ok()?.frame(0).ok()??.time;
    Some(start(first)? == start(second)?)
}

/// Why the files of each group are not those of processes.
///
/// A file that is cut off is no reason. That is reported when it is read, and salvage keeps the other steps.
fn objection(opener: &Opener, groups: &[Vec<PathBuf>]) -> Option<&'static str> {
    let mut tries = 0..MOST_TRIED_FRAMES;
    for group in groups.iter().take(MOST_TRIED_FRAMES) {
        let Ok(mut processes) = Processes::open(opener, group) else { continue };
        for (index, _) in tries.by_ref().enumerate() {
            let frame = match processes.join(index) {
                Ok(Some((frame, filled))) if filled > 1 => frame,
                Ok(Some(_)) => continue,
                Err(error) if error.kind() == ErrorKind::Invalid => return Some("their frames do not match"),
                Ok(None) | Err(_) => break,
            };
            match frame.default_table().and_then(are_ids_distinct) {
                Ok(Some(true)) => return None,
                Ok(Some(false)) => return Some("share ids, which the files of several processes do not"),
                Ok(None) => return Some("have no ids to show that they are the files of several processes"),
                Err(_) => {}
            }
        }
        if tries.is_empty() {
            break;
        }
    }
    None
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
