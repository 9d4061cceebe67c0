//! Several files as one sequence of frames. A file is opened when one of its frames is asked for.

use std::path::Path;
use std::sync::Arc;

use super::listing::{Key, ListedEntry, Lister};
use super::member::{Identified, Member};
use super::parts::processes::Processes;
use super::salvage::{is_cut_off, warn_of_skipped};
use super::{OpenOptions, count_frames, parts};
use crate::format::FormatReader;
use crate::source::{Context, Input};
use crate::table::StoredFrame;
use crate::{Error, FormatInfo, Registry, Result};

/// All that it takes to open a file of a dataset.
#[derive(Clone)]
pub(super) struct Opener {
    registry: Registry,
    options: OpenOptions,
    pub context: Arc<Context>,
}

impl Opener {
    pub(super) fn new(registry: &Registry, options: &OpenOptions, context: &Arc<Context>) -> Self {
        Self { registry: registry.clone(), options: options.clone(), context: context.clone() }
    }

    pub(super) fn identify(&self, file: &Path) -> Result<Identified<'_>> {
        Identified::new(&self.registry, &Input::open(file, &self.context)?, &self.options)
    }

    /// With `is_one_frame`, a file that can have many is refused, since the others would be passed over.
    pub(super) fn open(&self, file: &Path, is_one_frame: bool) -> Result<Member> {
        let identified = self.identify(file)?;
        if is_one_frame && identified.format.description().has_many_frames {
            let name = identified.format.name();
            let message = format!("its name promises one frame, but it is a {name} file, which can have many");
            return Err(Error::invalid(message).in_file(file));
        }
        identified.open(&self.options, true)
    }
}

/// The frames of one entry, with its keys.
struct OpenEntry {
    reader: Box<dyn FormatReader>,
    keys: Vec<Key>,
}

impl FormatReader for OpenEntry {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        let Some(mut frame) = self.reader.frame(index)? else { return Ok(None) };
        for key in &self.keys {
            key.add_to(&mut frame)?;
        }
        Ok(Some(frame))
    }

    fn known_len(&self) -> Option<usize> {
        self.reader.known_len()
    }
}

pub(super) struct Series {
    opener: Opener,
    entries: Vec<ListedEntry>,
    /// The formats that the files' names promise, or `None` if one name promises nothing.
    formats: Option<Vec<FormatInfo>>,
    /// The first frame of each entry, as far as the entries before it have been counted.
    starts: Vec<usize>,
    /// The entries whose ends salvage has left out, in order.
    cut_files: Vec<usize>,
    current: Option<(usize, OpenEntry)>,
    /// The entry and the time of the frame that was read last.
    latest: Option<(usize, f64)>,
    has_warned_of_time: bool,
}

impl Series {
    pub(super) fn new(
        registry: &Registry,
        entries: Vec<ListedEntry>,
        options: &OpenOptions,
        context: &Arc<Context>,
    ) -> Result<Self> {
        let formats = match &options.format {
            Some(name) => Some(vec![registry.format(name)?]),
            None => promised_formats(registry, &entries),
        };
        options.settings.check_reading(&formats.clone().unwrap_or_else(|| registry.formats().iter().collect()))?;
        let formats = formats.map(|formats| formats.into_iter().cloned().collect());
        let opener = Opener::new(registry, options, context);
        Ok(Self {
            opener,
            entries,
            formats,
            starts: vec![0],
            cut_files: Vec::new(),
            current: None,
            latest: None,
            has_warned_of_time: false,
        })
    }

    /// The format that all names promise, or else the one whose signature all files have.
    pub(super) fn common_format(&self) -> Option<FormatInfo> {
        if let Some([only]) = self.formats.as_deref() {
            return Some(only.clone());
        }
        let Opener { registry, options, context } = &self.opener;
        let lister = Lister { registry, forced: None, options, context };
        let mut formats = self.entries.iter().map(|entry| lister.format_by_content(&entry.files[0]));
        let first = formats.next()??;
        formats.all(|format| format.is_some_and(|format| format.name() == first.name())).then(|| first.clone())
    }

    fn is_one_frame_each(&self) -> bool {
        self.formats.as_ref().is_some_and(|formats| formats.iter().all(|format| !format.description().has_many_frames))
    }

    fn member(&mut self, place: usize) -> Result<&mut OpenEntry> {
        let current = match self.current.take() {
            Some((open, entry)) if open == place => (open, entry),
            _ => {
                let entry = &self.entries[place];
                let reader: Box<dyn FormatReader> = match &entry.files[..] {
                    [file] => Box::new(self.opener.open(file, self.is_one_frame_each())?),
                    files if entry.are_processes => Box::new(Processes::open(&self.opener, files)?),
                    files => Box::new(parts::join(&self.opener, files)?),
                };
                (place, OpenEntry { reader, keys: entry.keys.clone() })
            }
        };
        Ok(&mut self.current.insert(current).1)
    }

    /// Frame `index` of an entry. It warns once if the time is before that of an earlier entry.
    fn read(&mut self, place: usize, index: usize) -> Result<Option<StoredFrame>> {
        let frame = self.member(place)?.frame(index)?;
        let Some(time) = frame.as_ref().and_then(|frame| frame.time) else { return Ok(frame) };
        if let Some((earlier, before)) = self.latest.replace((place, time))
            && earlier < place
            && time < before
            && !std::mem::replace(&mut self.has_warned_of_time, true)
        {
            let other = self.entries[earlier].files[0].display();
            let message = format!("time runs backwards in the series: {time} here follows {before} in {other}");
            self.opener.context.warn(&self.entries[place].files[0], message);
        }
        Ok(frame)
    }

    /// The frames of a file. Salvage counts those before its first fault.
    fn count(&mut self, file: usize) -> Result<usize> {
        if !self.opener.context.salvage {
            return count_frames(self.member(file)?);
        }
        for count in 0.. {
            match self.member(file).and_then(|member| member.frame(count)) {
                Ok(Some(_)) => continue,
                Ok(None) => {}
                Err(error) if !is_cut_off(&error) => return Err(error),
                Err(error) => {
                    let what = format!("frame {count} of this file and any after it");
                    warn_of_skipped(&self.opener.context, &self.entries[file].files[0], &what, &error);
                    self.cut_files.push(file);
                }
            }
            return Ok(count);
        }
        unreachable!("a file has fewer than usize::MAX frames")
    }
}

fn promised_formats<'a>(registry: &'a Registry, entries: &[ListedEntry]) -> Option<Vec<&'a FormatInfo>> {
    let mut formats: Vec<&FormatInfo> = Vec::new();
    for file in entries.iter().flat_map(|entry| &entry.files) {
        registry.by_extension(file).next()?;
        for format in registry.by_extension(file) {
            if formats.iter().all(|known| known.name() != format.name()) {
                formats.push(format);
            }
        }
    }
    Some(formats)
}

impl FormatReader for Series {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        if self.is_one_frame_each() {
            return if index < self.entries.len() { self.read(index, 0) } else { Ok(None) };
        }
        loop {
            let file = self.starts.partition_point(|&start| start <= index) - 1;
            if file == self.entries.len() {
                return Ok(None);
            }
            let start = self.starts[file];
            let is_counted = file + 1 < self.starts.len();
            if (is_counted || !self.opener.context.salvage)
                && let Some(frame) = self.read(file, index - start)?
            {
                // Each cut has cost at least one frame.
                let lost = self.cut_files.partition_point(|&cut| cut < file);
                return Ok(Some(StoredFrame { source_number: Some(index + lost), ..frame }));
            }
            if is_counted {
                return Err(Error::truncated("the file shrank while it was read").in_file(&self.entries[file].files[0]));
            }
            let count = self.count(file)?;
            self.starts.push(start.saturating_add(count));
        }
    }

    fn known_len(&self) -> Option<usize> {
        if self.is_one_frame_each() { Some(self.entries.len()) } else { self.starts.get(self.entries.len()).copied() }
    }
}
