//! Warns of the files beside an index that it does not list, such as a wall or the frames after a crash.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::folder::FormatGroup;
use super::order::by_path;
use super::sequences::shape_of;
use super::{Lister, some_names};
use crate::FormatInfo;
use crate::registry::Settings;
use crate::source::{Context, FileId, Input};

impl Lister<'_> {
    pub(super) fn warn_of_unlisted(
        &self,
        folder: &Path,
        format: &FormatInfo,
        indexes: &[PathBuf],
        beside: Vec<FormatGroup>,
    ) {
        let mut unlisted: Vec<PathBuf> = beside.into_iter().flat_map(|group| group.files).collect();
        if unlisted.is_empty() {
            return;
        }
        let listed = match indexes {
            [index] => self.listed_by(format, index),
            frames => Some(frames.to_vec()),
        };
        // A faulty index is reported when it is read.
        let Some(listed) = listed else { return };

        // A listed file can name pieces in turn. A large run has millions, so one file speaks for its whole series.
        let mut opened_shapes = HashSet::new();
        let mut piece_shapes = HashSet::new();
        for file in &listed {
            if let Some(inner) = self.registry.by_extension(file).find(|format| format.description().is_index)
                && opened_shapes.insert(shape_of(file))
            {
                let pieces = self.listed_by(inner, file).unwrap_or_default();
                piece_shapes.extend(pieces.iter().map(|piece| shape_of(piece)));
            }
        }

        let listed: HashSet<PathBuf> = listed.into_iter().collect();
        unlisted.retain(|file| !listed.contains(file) && !piece_shapes.contains(&shape_of(file)));
        // An index can also name a file by another path.
        if !unlisted.is_empty() {
            let files: HashSet<FileId> = listed.iter().filter_map(|path| FileId::at(path)).collect();
            unlisted.retain(|path| FileId::at(path).is_none_or(|file| !files.contains(&file)));
        }
        if !unlisted.is_empty() {
            unlisted.sort_by(|a, b| by_path(a, b));
            unlisted.dedup();
            let read = some_names(indexes);
            let left = some_names(&unlisted);
            self.context.warn(folder, format!("reading {read}, which does not list {left}"));
        }
    }

    fn listed_by(&self, format: &FormatInfo, index: &Path) -> Option<Vec<PathBuf>> {
        let context = Context::for_survey(self.context.limits, self.context.cancellation.clone());
        (format.open)(&Input::open(index, &context).ok()?, &Settings::default()).ok()?;
        Some(context.take_named())
    }
}
