//! What a folder stands for: an index, a series of files, one table in parts, or `key=value` folders.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::order::by_path;
use super::{ListedEntry, Lister, keys, not_found, part_names, sequences, some_names};
use crate::source::Wrapper;
use crate::{Error, FormatInfo, Hint, Result, Setting};

/// What lies directly in a folder, in natural order and without the hidden names.
pub(super) struct FolderContents {
    pub files: Vec<PathBuf>,
    pub key_folders: Vec<PathBuf>,
}

impl FolderContents {
    pub(super) fn of(folder: &Path) -> Result<Self> {
        let failed = |error| Error::from(error).in_file(folder);
        let mut contents = Self { files: Vec::new(), key_folders: Vec::new() };
        for entry in folder.read_dir().map_err(failed)? {
            let entry = entry.map_err(failed)?;
            let path = entry.path();
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                contents.files.push(path);
            } else if keys::key_of(&path).is_some() {
                contents.key_folders.push(path);
            }
        }
        contents.files.sort_by(|a, b| by_path(a, b));
        contents.key_folders.sort_by(|a, b| by_path(a, b));
        Ok(contents)
    }
}

/// The files of one format in a folder.
pub(super) struct FormatGroup<'a> {
    pub format: &'a FormatInfo,
    pub files: Vec<PathBuf>,
}

impl FormatGroup<'_> {
    /// An index stands for its frames, and otherwise the most numerous format is meant.
    fn rank(&self) -> (bool, bool, usize) {
        let description = self.format.description();
        (description.is_index, description.is_index && description.has_many_frames, self.files.len())
    }
}

impl<'a> Lister<'a> {
    pub(super) fn in_folder(&self, folder: &Path) -> Result<Vec<ListedEntry>> {
        let contents = FolderContents::of(folder)?;
        let mut groups = self.groups(&contents.files);
        let key_folders = &contents.key_folders;
        if !key_folders.is_empty() {
            if groups.last().is_none_or(|group| group.rank() <= (false, false, key_folders.len())) {
                self.warn_of_unread(folder, "the key=value folders", &groups);
                return self.in_key_folders(folder, key_folders);
            }
            self.context
                .warn(folder, format!("reading its own files, and not the folders {}", some_names(key_folders)));
        }
        let Some(chosen) = groups.pop() else { return Err(no_known_file(folder)) };

        let description = chosen.format.description();
        let files = self.files_to_read(folder, chosen.files);
        if part_names::are_parts(&files, description) {
            self.warn_of_other_formats(folder, chosen.format, &groups);
            return Ok(vec![ListedEntry::of_parts(files, Vec::new())]);
        }
        if description.is_index {
            sequences::check_indexes(folder, &files, description.has_many_frames)?;
            self.warn_of_unlisted(folder, chosen.format, &files, groups);
        } else {
            self.warn_of_other_formats(folder, chosen.format, &groups);
        }
        let entries = self.entries_of(files);
        let first_files: Vec<PathBuf> = entries.iter().map(|entry| entry.files[0].clone()).collect();
        sequences::check_one_series(folder, &first_files)?;
        Ok(entries)
    }

    /// The files of each format that has any. The format that is meant comes last.
    pub(super) fn groups(&self, files: &[PathBuf]) -> Vec<FormatGroup<'a>> {
        let formats = self.registry.formats();
        let mut groups: Vec<FormatGroup> =
            formats.iter().map(|format| FormatGroup { format, files: Vec::new() }).collect();
        let place_of = |format: &FormatInfo| formats.iter().position(|known| known.name() == format.name());
        let mut unnamed = Vec::new();
        for file in files {
            let mut claims = self.registry.by_extension(file).filter_map(place_of).peekable();
            if claims.peek().is_none() {
                unnamed.push(file);
            }
            for place in claims {
                groups[place].files.push(file.clone());
            }
        }

        // An index needs no other file to be looked at, and the frames of some have no extension of their own.
        let has_index = groups.iter().any(|group| group.format.description().is_index && !group.files.is_empty());
        if !has_index {
            // Beside files that have their format's extension, one without it is a backup or is still being written.
            let is_open: Vec<bool> =
                groups.iter().map(|group| group.files.is_empty() && !group.format.description().is_index).collect();
            for file in unnamed {
                if let Some(place) = self.format_by_content(file).and_then(place_of).filter(|&place| is_open[place]) {
                    groups[place].files.push(file.clone());
                }
            }
        }

        groups.retain(|group| !group.files.is_empty());
        groups.sort_by_key(FormatGroup::rank);
        let Some(format) = self.forced else { return groups };
        let own = groups.into_iter().find(|group| group.format.name() == format.name());
        let is_data = |file: &&PathBuf| !part_names::is_marker(file);
        let files = match own {
            Some(group) => group.files,
            None => files.iter().filter(is_data).cloned().collect(),
        };
        if files.is_empty() { Vec::new() } else { vec![FormatGroup { format, files }] }
    }

    /// Leaves out the files that would give a frame a second time.
    pub(super) fn files_to_read(&self, folder: &Path, mut files: Vec<PathBuf>) -> Vec<PathBuf> {
        // In natural order `a.csv` comes before `a.csv.gz`, so the plain file is the one that stays.
        let mut seen = HashSet::new();
        let copies: Vec<PathBuf> =
            files.extract_if(.., |file| !seen.insert(Wrapper::plain_path(file).into_owned())).collect();
        if !copies.is_empty() {
            self.context.warn(folder, format!("not reading the compressed copies {}", some_names(&copies)));
        }
        self.without_further_parts(files)
    }

    pub(super) fn warn_of_other_formats(&self, folder: &Path, format: &FormatInfo, others: &[FormatGroup]) {
        for other in others {
            let read = format.name();
            let left = other.format.name();
            let count = other.files.len();
            let message = format!("reading the {read} files, and not the {count} of {left}; {{}} chooses");
            self.context.warn(folder, Hint::new(message, [Setting::InputFormat]));
        }
    }

    fn warn_of_unread(&self, folder: &Path, read: &str, groups: &[FormatGroup]) {
        for group in groups {
            self.context.warn(folder, format!("reading {read}, and not {}", some_names(&group.files)));
        }
    }
}

pub(super) fn no_known_file(folder: &Path) -> Error {
    not_found("the folder has no file with the extension of a known format", folder)
        .suggest(Hint::new("name the format with {}", [Setting::InputFormat]))
}
