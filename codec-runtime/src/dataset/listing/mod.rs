//! The files that paths, folders and patterns stand for, in the order of their frames.
//!
//! Every file that is named or matches a pattern is read. In a folder, they are chosen.

mod folder;
mod keys;
mod order;
mod part_names;
mod processes;
mod sequences;
mod unlisted;

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) use keys::Key;

use super::OpenOptions;
use super::member::{signed_format, wrapper_of};
use crate::source::{Context, Input};
use crate::{Error, ErrorKind, FormatInfo, Registry, Result};

/// One step of a listing: a file, the part files of one table, or the files of the processes of one run.
#[derive(Clone, Debug)]
pub(super) struct ListedEntry {
    /// At least one.
    pub files: Vec<PathBuf>,
    /// The `key=value` folders that it lies in.
    pub keys: Vec<Key>,
    /// Whether each file has its own particles of every frame.
    pub are_processes: bool,
}

impl ListedEntry {
    fn of(file: PathBuf) -> Self {
        Self::of_parts(vec![file], Vec::new())
    }

    fn of_parts(files: Vec<PathBuf>, keys: Vec<Key>) -> Self {
        Self { files, keys, are_processes: false }
    }

    /// Its file, if that is all there is to it.
    pub(super) fn as_file(&self) -> Option<&Path> {
        (self.files.len() == 1 && self.keys.is_empty()).then(|| self.files[0].as_path())
    }
}

pub(super) struct Lister<'a> {
    pub registry: &'a Registry,
    /// The format that the user has named.
    pub forced: Option<&'a FormatInfo>,
    pub options: &'a OpenOptions,
    pub context: &'a Arc<Context>,
}

impl<'a> Lister<'a> {
    pub(super) fn list(&self, paths: &[PathBuf]) -> Result<Vec<ListedEntry>> {
        let mut entries = Vec::new();
        let mut files = Vec::new();
        for path in &order::series_in(paths.to_vec()).concat() {
            let pattern = path.to_str().filter(|text| text.contains(['*', '?', '[']));
            match (path.metadata(), pattern) {
                (Ok(metadata), _) if metadata.is_dir() => {
                    entries.extend(self.among_files(std::mem::take(&mut files)));
                    entries.extend(self.in_folder(path)?);
                }
                (Ok(_), _) => files.push(path.clone()),
                (Err(_), Some(pattern)) => files.extend(matching(pattern)?),
                (Err(error), None) => return Err(Error::from(error).in_file(path)),
            }
        }
        entries.extend(self.among_files(files));
        if entries.is_empty() {
            return Err(Error::usage("there is no file to open"));
        }
        Ok(entries)
    }

    fn among_files(&self, files: Vec<PathBuf>) -> Vec<ListedEntry> {
        self.entries_of(self.without_further_parts(files))
    }

    fn entries_of(&self, files: Vec<PathBuf>) -> Vec<ListedEntry> {
        order::series_in(files).into_iter().flat_map(|series| self.join_processes(series)).collect()
    }

    /// Leaves out the files that another of them reads as parts of its own frame.
    fn without_further_parts(&self, mut files: Vec<PathBuf>) -> Vec<PathBuf> {
        if files.len() < 2 {
            return files;
        }
        let listed: HashSet<PathBuf> = files.iter().cloned().collect();
        files.retain(|file| {
            let is_named = self.registry.by_extension(file).next().is_some();
            is_named || !self.first_part_of(file).is_some_and(|first| first != *file && listed.contains(&first))
        });
        // Output must not replace them either.
        crate::memory::locked(&self.context.listed).extend(listed);
        files
    }

    fn first_part_of(&self, file: &Path) -> Option<PathBuf> {
        let input = self.peek(file)?;
        match self.forced {
            Some(format) => (format.first_part)(&input),
            None => self.registry.formats().iter().rev().find_map(|format| (format.first_part)(&input)),
        }
    }

    /// The format whose signature a file has.
    pub(super) fn format_by_content(&self, file: &Path) -> Option<&'a FormatInfo> {
        signed_format(self.registry, &self.peek(file)?.head().ok()?)
    }

    /// Opens a file for a look. Whatever is wrong with it is reported when it is read.
    fn peek(&self, file: &Path) -> Option<Input> {
        // A look would use up the start of a pipe.
        if !file.is_file() {
            return None;
        }
        let input = Input::open(file, &self.trial_context()).ok()?;
        match wrapper_of(self.registry, &input).ok()? {
            Some(wrapper) => input.unwrapped(wrapper).ok(),
            None => Some(input),
        }
    }

    /// A context whose warnings nobody sees.
    fn trial_context(&self) -> Arc<Context> {
        Context::new(self.context.limits, self.context.salvage)
    }
}

fn not_found(message: &str, path: impl AsRef<Path>) -> Error {
    Error::new(ErrorKind::Io(io::ErrorKind::NotFound), message).in_file(path)
}

fn name_of(file: &Path) -> String {
    file.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// A few names for a message.
fn some_names(files: &[PathBuf]) -> String {
    const MOST: usize = 5;
    let names: Vec<String> = files.iter().take(MOST).map(|file| name_of(file)).collect();
    match files.len() - names.len() {
        0 => names.join(", "),
        more => format!("{} and {more} more", names.join(", ")),
    }
}

fn matching(pattern: &str) -> Result<Vec<PathBuf>> {
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let paths = glob::glob_with(pattern, options).map_err(|error| Error::usage(error).in_file(pattern))?;
    let unreadable =
        |error: glob::GlobError| Error::new(ErrorKind::Io(error.error().kind()), error.error()).in_file(error.path());
    let mut files = paths.collect::<Result<Vec<_>, _>>().map_err(unreadable)?;
    files.retain(|file| !file.is_dir());
    files.sort_by(|a, b| order::by_path(a, b));
    if files.is_empty() { Err(not_found("no file has this name or matches this pattern", pattern)) } else { Ok(files) }
}
