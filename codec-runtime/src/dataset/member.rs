//! One open file of a dataset: its reader's errors get the file's name, and its frames the limits.

use super::OpenOptions;
use super::salvage::is_cut_off;
use crate::error::listing;
use crate::format::{Detection, FormatReader};
use crate::model::Quantities;
use crate::registry::Settings;
use crate::source::{Input, Wrapper};
use crate::table::StoredFrame;
use crate::{Error, FormatInfo, Hint, Registry, Result, Setting};

/// A file whose format is known, and which is ready to be read.
pub(super) struct Identified<'a> {
    pub format: &'a FormatInfo,
    /// What the format reads.
    input: Input,
    /// The compressed file that `input` is decoded from, unless there is none or it can be read only once.
    packed: Option<(Wrapper, Input)>,
}

impl<'a> Identified<'a> {
    pub(super) fn new(registry: &'a Registry, file: &Input, options: &OpenOptions) -> Result<Self> {
        let wrapper = match wrapper_of(registry, file)? {
            Some(_) if is_read_as_it_is(registry, file, options) => None,
            wrapper => wrapper,
        };
        let input = match wrapper {
            Some(wrapper) => file.unwrapped(wrapper)?,
            None => file.clone(),
        };
        let packed = match wrapper {
            Some(wrapper) if !file.is_pipe() => Some((wrapper, file.clone())),
            _ => None,
        };
        let format = match &options.format {
            Some(name) => registry.format(name)?,
            None => {
                // Detection guesses where a pipe allows no trial. A file need not be guessed at.
                let is_named = registry.by_extension(file.path()).next().is_some();
                if packed.is_some() && !is_named && signed_format(registry, &input.head()?).is_none() {
                    input.source()?;
                }
                registry.detect(&input, &options.settings)?
            }
        };
        Ok(Self { format, input, packed })
    }

    pub(super) fn open(self, options: &OpenOptions, in_series: bool) -> Result<Member> {
        let Self { format, input, packed } = self;
        let description = format.description();
        let has_salvage = in_series || description.has_row_salvage || description.has_many_frames;
        if input.is_unwrapped() && !description.is_stream {
            input.source().map_err(|error| explain(error, &input, has_salvage))?;
        }
        let reader = (format.open)(&input, &options.settings)
            .map_err(|error| explain(error, &input, in_series || description.has_row_salvage))?;
        let rewind = packed.map(|(wrapper, file)| Rewind {
            wrapper,
            file,
            format: format.clone(),
            settings: options.settings.clone(),
            latest: 0,
            len: None,
        });
        Ok(Member { reader, input, has_salvage, rewind, quantities: description.quantities })
    }
}

/// The compression around a file, unless a format reads such files as they are.
pub(super) fn wrapper_of(registry: &Registry, file: &Input) -> Result<Option<Wrapper>> {
    let Some(wrapper) = Wrapper::around(file)? else { return Ok(None) };
    let is_claimed = Wrapper::named_by(file.path()).is_some() && registry.wrapper_for(file.path()).is_none();
    if is_claimed {
        return Ok(None);
    }
    let is_unsigned = file.head().is_ok_and(|head| signed_format(registry, &head).is_none());
    Ok(is_unsigned.then_some(wrapper))
}

/// Whether a format whose own files are gzip or zstd streams reads this one, which has no wrapper's extension.
fn is_read_as_it_is(registry: &Registry, file: &Input, options: &OpenOptions) -> bool {
    let format = match &options.format {
        Some(name) => registry.format(name).ok(),
        None => registry.by_extension(file.path()).next(),
    };
    let reads = |format: &FormatInfo| (format.open)(&file.for_trial(), &options.settings)?.frame(0);
    let is_open_question = !file.is_pipe() && Wrapper::named_by(file.path()).is_none();
    is_open_question && format.is_some_and(|format| matches!(reads(format), Ok(Some(_))))
}

/// The format whose signature these bytes start with.
pub(super) fn signed_format<'a>(registry: &'a Registry, head: &[u8]) -> Option<&'a FormatInfo> {
    registry.formats().iter().rev().find(|format| format.detection(head) == Detection::Certain)
}

pub(super) struct Member {
    reader: Box<dyn FormatReader>,
    input: Input,
    /// Whether salvage could read more than an error gives.
    has_salvage: bool,
    rewind: Option<Rewind>,
    quantities: Quantities,
}

/// How to start a compressed file again. Its reader sees a pipe, which has let go of the earlier frames.
struct Rewind {
    wrapper: Wrapper,
    file: Input,
    format: FormatInfo,
    settings: Settings,
    /// The frame that was asked for last.
    latest: usize,
    /// The number of frames, if an earlier reader has found it.
    len: Option<usize>,
}

impl Member {
    fn read(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        if let Some(rewind) = &mut self.rewind {
            rewind.len = rewind.len.or(self.reader.known_len());
            if rewind.len.is_some_and(|len| index >= len) {
                return Ok(None);
            }
            if index < rewind.latest && self.input.is_pipe() {
                let input = rewind.file.unwrapped(rewind.wrapper)?;
                self.reader = (rewind.format.open)(&input, &rewind.settings)?;
                self.input = input;
            }
            rewind.latest = index;
        }
        let Some(mut frame) = self.reader.frame(index)? else { return Ok(None) };
        let has_no_column = frame.tables.iter().all(|table| table.info().columns.is_empty());
        if has_no_column && !frame.omitted.is_empty() {
            // It would pass for a frame without particles.
            let left_out = listing(frame.omitted.iter().map(String::as_str));
            return Err(Error::unsupported(format_args!("no column can be read; the file has only {left_out}")));
        }
        for table in &mut frame.tables {
            table.adopt(self.input.path(), self.input.limits())?;
            if self.quantities != Quantities::NONE {
                table.describe_columns(|column| column.set_quantities(self.quantities))?;
            }
        }
        Ok(Some(frame))
    }
}

fn explain(error: Error, input: &Input, has_salvage: bool) -> Error {
    let error = error.in_file(input.path());
    if has_salvage && !input.salvages() && is_cut_off(&error) {
        return error.with_first_hint(Hint::new("{} reads what is complete", [Setting::Salvage]));
    }
    error
}

impl FormatReader for Member {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        self.read(index).map_err(|error| explain(error, &self.input, self.has_salvage))
    }

    fn known_len(&self) -> Option<usize> {
        self.reader.known_len().or(self.rewind.as_ref().and_then(|rewind| rewind.len))
    }
}
