//! Several files as one sequence of frames. A file is opened when one of its frames is asked for.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::member::Member;
use super::salvage::{is_cut_off, warn_of_skipped};
use super::{OpenOptions, count_frames};
use crate::format::FormatReader;
use crate::source::{Context, Input};
use crate::table::StoredFrame;
use crate::{Error, FormatInfo, Registry, Result};

pub(super) struct Series {
    registry: Registry,
    options: OpenOptions,
    context: Arc<Context>,
    files: Vec<PathBuf>,
    /// The formats that the files' names promise, or `None` if one name promises nothing.
    formats: Option<Vec<FormatInfo>>,
    /// The first frame of each file, as far as the files before it have been counted.
    starts: Vec<usize>,
    current: Option<(usize, Member)>,
}

impl Series {
    pub(super) fn new(
        registry: &Registry,
        files: Vec<PathBuf>,
        options: &OpenOptions,
        context: &Arc<Context>,
    ) -> Result<Self> {
        let formats = match &options.format {
            Some(name) => Some(vec![registry.format(name)?]),
            None => promised_formats(registry, &files),
        };
        options.settings.check_reading(&formats.clone().unwrap_or_else(|| registry.formats().iter().collect()))?;
        let formats = formats.map(|formats| formats.into_iter().cloned().collect());
        let (registry, options, context) = (registry.clone(), options.clone(), context.clone());
        Ok(Self { registry, options, context, files, formats, starts: vec![0], current: None })
    }

    pub(super) fn common_format(&self) -> Option<FormatInfo> {
        self.formats.as_ref().filter(|formats| formats.len() == 1).map(|formats| formats[0].clone())
    }

    fn is_one_frame_each(&self) -> bool {
        self.formats.as_ref().is_some_and(|formats| formats.iter().all(|format| !format.description().has_many_frames))
    }

    fn member(&mut self, file: usize) -> Result<&mut Member> {
        let current = match self.current.take() {
            Some((open, member)) if open == file => (open, member),
            _ => {
                let input = Input::open(&self.files[file], &self.context)?;
                let format = Member::format_of(&self.registry, &input, &self.options)?;
                if self.is_one_frame_each() && format.description().has_many_frames {
                    let message =
                        format!("its name promises one frame, but it is a {} file, which can have many", format.name());
                    return Err(Error::invalid(message).in_file(input.path()));
                }
                (file, Member::open(format, &input, &self.options, true)?)
            }
        };
        Ok(&mut self.current.insert(current).1)
    }

    /// The frames of a file. Salvage counts those before its first fault.
    fn count(&mut self, file: usize) -> Result<usize> {
        if !self.context.salvage {
            return count_frames(self.member(file)?);
        }
        for count in 0.. {
            match self.member(file).and_then(|member| member.frame(count)) {
                Ok(Some(_)) => continue,
                Ok(None) => {}
                Err(error) if !is_cut_off(&error) => return Err(error),
                Err(error) => {
                    let what = format!("frame {count} of this file and any after it");
                    warn_of_skipped(&self.context, &self.files[file], &what, &error);
                }
            }
            return Ok(count);
        }
        unreachable!("a file has fewer than usize::MAX frames")
    }
}

fn promised_formats<'a>(registry: &'a Registry, files: &[PathBuf]) -> Option<Vec<&'a FormatInfo>> {
    let mut formats: Vec<&FormatInfo> = Vec::new();
    for file in files {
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
            return if index < self.files.len() { self.member(index)?.frame(0) } else { Ok(None) };
        }
        loop {
            let file = self.starts.partition_point(|&start| start <= index) - 1;
            if file == self.files.len() {
                return Ok(None);
            }
            let (start, is_counted) = (self.starts[file], file + 1 < self.starts.len());
            if (is_counted || !self.context.salvage)
                && let Some(frame) = self.member(file)?.frame(index - start)?
            {
                return Ok(Some(frame));
            }
            if is_counted {
                return Err(Error::truncated("the file shrank while it was read").in_file(&self.files[file]));
            }
            let follows_a_gap = self.context.has_skipped.load(Relaxed);
            let count = self.count(file)?;
            self.context.has_renumbered.fetch_or(follows_a_gap && count > 0, Relaxed);
            self.starts.push(start.saturating_add(count));
        }
    }

    fn known_len(&self) -> Option<usize> {
        if self.is_one_frame_each() { Some(self.files.len()) } else { self.starts.get(self.files.len()).copied() }
    }
}
