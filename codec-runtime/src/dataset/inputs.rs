//! Every file that a dataset can reach, opened or not, so that no output replaces one.

use std::collections::HashSet;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::member::Identified;
use super::salvage::LONGEST_GAP;
use super::{Dataset, OpenOptions};
use crate::format::FormatReader;
use crate::memory::locked;
use crate::source::{Context, FileId, Input, Inputs};
use crate::table::StoredFrame;
use crate::{Registry, Result};

/// Nothing is looked up until an output's name turns out to be taken.
struct Reach {
    registry: Registry,
    options: AssertUnwindSafe<OpenOptions>,
    context: Arc<Context>,
    is_standard_input: bool,
    /// The files that the user named, and whether an index is among them.
    listed: OnceLock<(HashSet<FileId>, bool)>,
    /// The files that those name in turn.
    named: OnceLock<HashSet<FileId>>,
}

impl Dataset {
    /// Marks a frame as made of this dataset, whose files a writer then does not replace.
    #[doc(hidden)]
    pub fn mark_as_own(&self, frame: StoredFrame) -> StoredFrame {
        // All frames share one, or writing each on its own would look up every file each time.
        StoredFrame { inputs: Some(self.inputs_of_frames.get_or_init(|| self.inputs()).clone()), ..frame }
    }

    pub(crate) fn inputs(&self) -> Arc<dyn Inputs> {
        Arc::new(Reach {
            registry: self.registry.clone(),
            options: AssertUnwindSafe(self.options.clone()),
            context: self.context.clone(),
            is_standard_input: self.path == Path::new("-"),
            listed: OnceLock::new(),
            named: OnceLock::new(),
        })
    }
}

impl Inputs for Reach {
    fn contains(&self, file: &FileId) -> Result<bool> {
        if self.listed().0.contains(file) || self.context.has_opened(file) {
            return Ok(true);
        }
        Ok(self.named()?.is_some_and(|named| named.contains(file)))
    }

    fn all(&self) -> Result<HashSet<FileId>> {
        let mut files = self.context.opened();
        files.extend(self.listed().0.iter().cloned());
        files.extend(self.named()?.into_iter().flatten().cloned());
        Ok(files)
    }
}

impl fmt::Debug for Reach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reach").finish_non_exhaustive()
    }
}

impl Reach {
    fn listed(&self) -> &(HashSet<FileId>, bool) {
        self.listed.get_or_init(|| self.find_listed())
    }

    fn named(&self) -> Result<Option<&HashSet<FileId>>> {
        let (_, has_index) = self.listed();
        if !has_index && !self.context.has_siblings() {
            return Ok(None);
        }
        if let Some(named) = self.named.get() {
            return Ok(Some(named));
        }
        // Outside `get_or_init`, since readers use rayon, whose waiting threads can come here again.
        let named = self.context.run(|| Ok(self.find_named()))?;
        Ok(Some(self.named.get_or_init(|| named)))
    }

    fn is_index(&self, path: &Path) -> bool {
        self.registry.by_extension(path).any(|format| format.description().is_index)
    }

    fn find_listed(&self) -> (HashSet<FileId>, bool) {
        let paths = locked(&self.context.listed);
        let mut files: HashSet<FileId> = paths.iter().filter_map(|path| FileId::at(path)).collect();
        if self.is_standard_input {
            // The shell may have connected it to a file.
            files.extend(FileId::at(Path::new("/dev/stdin")));
        }
        let forced = self.options.format.as_deref().and_then(|name| self.registry.format(name).ok());
        let is_forced_index = forced.is_some_and(|format| format.description().is_index);
        (files, is_forced_index || paths.iter().any(|path| self.is_index(path)))
    }

    fn find_named(&self) -> HashSet<FileId> {
        let mut found = HashSet::new();
        // The user's choice of a format is not meant for the files that an index names.
        let mut for_named = self.options.clone();
        for_named.format = None;
        let listed: HashSet<PathBuf> = locked(&self.context.listed).iter().cloned().collect();
        let mut waiting: Vec<_> = listed.into_iter().map(|path| (path, &*self.options)).collect();
        while let Some((index, options)) = waiting.pop() {
            for path in files_named_by(&self.registry, &index, options) {
                let is_new = FileId::at(&path).is_some_and(|file| found.insert(file));
                if is_new && self.is_index(&path) {
                    waiting.push((path, &for_named));
                }
            }
        }
        found
    }
}

/// The files that the file at `path` names, as far as it can be read. They need not exist. Nobody is warned.
fn files_named_by(registry: &Registry, path: &Path, options: &OpenOptions) -> Vec<PathBuf> {
    // Opening a pipe again would take its data.
    if !path.is_file() {
        return Vec::new();
    }
    let context = options.survey_context();
    let open = || Identified::new(registry, &Input::open(path, &context)?, options)?.open(options, false);
    if let Ok(mut member) = open()
        && !context.has_full_list()
    {
        visit_frames(&mut member);
    }
    context.take_named()
}

/// Lets a reader that lists nothing ask for the files of each frame.
fn visit_frames(reader: &mut dyn FormatReader) {
    let mut faults_in_a_row = 0;
    for index in 0.. {
        match reader.frame(index) {
            Ok(Some(_)) => faults_in_a_row = 0,
            Err(_) if reader.known_len().is_some_and(|len| index < len) && faults_in_a_row < LONGEST_GAP => {
                faults_in_a_row += 1;
            }
            _ => return,
        }
    }
}
