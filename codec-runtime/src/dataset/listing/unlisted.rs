//! Warns of the files beside an index that it does not list, such as a wall or the frames after a crash.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::folder::Group;
use super::order::by_path;
use super::sequences::shape_of;
use super::{Lister, some_names};
use crate::FormatInfo;
use crate::memory::locked;
use crate::registry::Settings;
use crate::source::{Context, FileId, Input};

impl Lister<'_> {
    pub(super) fn warn_of_unlisted(&self, folder: &Path, format: &FormatInfo, indexes: &[PathBuf], beside: Vec<Group>) {
        let mut unlisted: Vec<PathBuf> = beside.into_iter().flat_map(|group| group.files).collect();
        if unlisted.is_empty() {
            return;
        }
        let context = self.trial_context();
        let listed = match indexes {
            [index] => listed_by(format, index, &context),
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
                let pieces = listed_by(inner, file, &self.trial_context()).unwrap_or_default();
                piece_shapes.extend(pieces.iter().map(|piece| shape_of(piece)));
            }
        }

        let listed: HashSet<PathBuf> = listed.into_iter().collect();
        unlisted.retain(|file| !listed.contains(file) && !piece_shapes.contains(&shape_of(file)));
        // An index can also name a file by another path.
        unlisted.retain(|file| !file.metadata().is_ok_and(|metadata| context.has_file(&FileId::of(file, &metadata))));
        if !unlisted.is_empty() {
            unlisted.sort_by(|a, b| by_path(a, b));
            unlisted.dedup();
            let (read, left) = (some_names(indexes), some_names(&unlisted));
            self.context.warn(folder, format!("reading {read}, which does not list {left}"));
        }
    }
}

fn listed_by(format: &FormatInfo, index: &Path, context: &Arc<Context>) -> Option<Vec<PathBuf>> {
    (format.open)(&Input::open(index, context).ok()?, &Settings::default()).ok()?;
    Some(locked(&context.listed).clone())
}
