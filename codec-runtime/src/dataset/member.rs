//! One open file of a dataset: its reader's errors get the file's name, and its frames the limits.

use super::OpenOptions;
use super::salvage::is_cut_off;
use crate::format::FormatReader;
use crate::source::Input;
use crate::table::StoredFrame;
use crate::{Error, FormatInfo, Registry, Result};

pub(super) struct Member {
    reader: Box<dyn FormatReader>,
    input: Input,
    /// Whether salvage could read more than an error gives.
    has_salvage: bool,
}

impl Member {
    pub(super) fn format_of<'a>(
        registry: &'a Registry,
        input: &Input,
        options: &OpenOptions,
    ) -> Result<&'a FormatInfo> {
        match &options.format {
            Some(name) => registry.format(name),
            None => registry.detect(input, &options.settings),
        }
    }

    pub(super) fn open(format: &FormatInfo, input: &Input, options: &OpenOptions, in_series: bool) -> Result<Self> {
        let description = format.description();
        let reader = (format.open)(input, &options.settings)
            .map_err(|error| explain(error, input, in_series || description.has_row_salvage))?;
        let has_salvage = in_series || description.has_row_salvage || description.has_many_frames;
        Ok(Self { reader, input: input.clone(), has_salvage })
    }
}

fn explain(error: Error, input: &Input, has_salvage: bool) -> Error {
    let error = error.in_file(input.path());
    match has_salvage && !input.salvages() && is_cut_off(&error) {
        true => error.with_first_hint("--salvage reads what is complete"),
        false => error,
    }
}

impl FormatReader for Member {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        let adopt = |mut frame: StoredFrame| {
            frame.tables.iter_mut().try_for_each(|table| table.adopt(self.input.path(), self.input.limits()))?;
            Ok(frame)
        };
        let frame = self.reader.frame(index).and_then(|frame| frame.map(adopt).transpose());
        frame.map_err(|error| explain(error, &self.input, self.has_salvage))
    }

    fn known_len(&self) -> Option<usize> {
        self.reader.known_len()
    }
}
