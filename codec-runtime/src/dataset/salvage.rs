//! Skips the frames that are cut off or missing, and says which.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::format::FormatReader;
use crate::source::Context;
use crate::table::StoredFrame;
use crate::{Error, ErrorKind, Result};

/// So many missing files in a row end the search: a header can claim four billion frames.
pub(super) const LONGEST_GAP: usize = 10_000;

pub(super) fn is_cut_off(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Truncated | ErrorKind::Io(io::ErrorKind::NotFound))
}

/// The warning for a frame that salvage leaves out.
pub(super) fn warn_of_skipped(context: &Context, path: &Path, what: &str, error: &Error) {
    let offset = error.offset().map_or(String::new(), |offset| format!("byte {offset}: "));
    context.warn(error.path().unwrap_or(path), format!("salvage leaves out {what}: {offset}{}", error.message()));
}

pub(super) struct Salvaged {
    reader: Box<dyn FormatReader>,
    path: PathBuf,
    context: Arc<Context>,
    /// The reader's indices of the complete frames so far.
    complete: Vec<usize>,
    next: Option<usize>,
    /// Why the first frame was left out, for a dataset that has no other.
    first_fault: Option<Error>,
}

impl Salvaged {
    pub(super) fn new(reader: Box<dyn FormatReader>, path: &Path, context: &Arc<Context>) -> Self {
        Self {
            reader,
            path: path.to_owned(),
            context: context.clone(),
            complete: Vec::new(),
            next: Some(0),
            first_fault: None,
        }
    }

    /// The reader's frame `index`, which keeps that number unless the reader has given it one.
    fn read(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        let frame = self.reader.frame(index)?;
        Ok(frame.map(|frame| StoredFrame { source_number: frame.source_number.or(Some(index)), ..frame }))
    }

    fn find_next(&mut self) -> Result<Option<StoredFrame>> {
        let Some(first) = self.next else { return Ok(None) };
        let known = self.reader.known_len();
        // The first of a run of frames whose files do not exist, which get one warning together.
        let mut gap: Option<(usize, Error)> = None;
        for index in first.. {
            let frame = self.read(index);
            let is_absent = frame.as_ref().is_err_and(|error| error.kind() == ErrorKind::Io(io::ErrorKind::NotFound));
            let gives_up = index - first >= LONGEST_GAP && is_absent;
            if let Some((start, error)) = gap.take_if(|_| !is_absent || gives_up) {
                let end = if gives_up { known.unwrap_or(index) } else { index };
                let what = if end - start == 1 { format!("frame {start}") } else { format!("frames {start}..{end}") };
                warn_of_skipped(&self.context, &self.path, &what, &error);
            }
            let error = match frame {
                Ok(Some(frame)) => {
                    self.complete.push(index);
                    self.next = Some(index + 1);
                    return Ok(Some(frame));
                }
                Err(error) if !is_cut_off(&error) => return Err(error),
                Err(error) if !gives_up => error,
                _ => break,
            };
            self.first_fault.get_or_insert_with(|| error.clone());
            if known.is_none() {
                warn_of_skipped(&self.context, &self.path, &format!("frame {index} and any after it"), &error);
                break;
            } else if is_absent {
                gap.get_or_insert((index, error));
            } else {
                warn_of_skipped(&self.context, &self.path, &format!("frame {index}"), &error);
            }
        }
        self.next = None;
        Ok(None)
    }
}

impl FormatReader for Salvaged {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        if let Some(&known) = self.complete.get(index) {
            return self.read(known);
        }
        while let Some(frame) = self.find_next()? {
            if self.complete.len() > index {
                return Ok(Some(frame));
            }
        }
        match &self.first_fault {
            Some(error) if self.complete.is_empty() => Err(error.clone().with_first_hint("no frame is complete")),
            _ => Ok(None),
        }
    }

    fn known_len(&self) -> Option<usize> {
        (self.next.is_none() && !self.complete.is_empty()).then_some(self.complete.len())
    }
}
