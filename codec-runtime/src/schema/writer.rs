//! The writer of any file struct.

use std::collections::BTreeMap;
use std::io::{Seek, Write};

use binrw::Endian;

use super::FrameParts;
use super::declaration::{Choices, Occasion};
use super::file::{BYTE_ORDER, Declared, ReadsWith};
use super::reader::read_frame;
use crate::format::FormatWriter;
use crate::options::Options;
use crate::output::{Output, Sink};
use crate::source::Input;
use crate::table::{Capabilities, StoredFrame, StoredTable};
use crate::{Error, ErrorKind, Result};

pub fn create<M: Declared + ReadsWith<M::ReadOptions>>(
    output: Output,
    options: &M::WriteOptions,
) -> Result<Box<dyn FormatWriter>> {
    Ok(Box::new(StructWriter::<M> { sink: output.create()?, maker: StructMaker::new(output, options) }))
}

/// Makes the struct of each frame.
pub(super) struct StructMaker<M: Declared> {
    pub output: Output,
    options: M::WriteOptions,
    choices: Option<Choices>,
    /// The first frame settles it for the whole file.
    pub order: Option<Endian>,
    pub frames: usize,
}

impl<M: Declared> StructMaker<M> {
    pub(super) fn new(output: Output, options: &M::WriteOptions) -> Self {
        Self { output, options: options.clone(), choices: None, order: None, frames: 0 }
    }

    pub(super) fn capabilities(&mut self, frame: &StoredFrame) -> Result<Capabilities> {
        let Some(fields) = M::SCHEMA.fields else { return Ok(M::capabilities(&self.options, Some(frame))) };
        let (capabilities, choices) = self.occasion(frame).declare(fields.declare)?;
        self.choices = Some(choices);
        Ok(capabilities)
    }

    fn occasion<'a>(&'a self, frame: &'a StoredFrame) -> Occasion<'a> {
        Occasion { format: M::SCHEMA.name, frame: Some(frame), options: &self.options, earlier: self.choices.as_ref() }
    }

    /// Lets the fields take the next frame.
    pub(super) fn hand_out<T>(
        &mut self,
        frame: &StoredFrame,
        take: impl FnOnce(&mut FrameParts<'_>) -> Result<T>,
    ) -> Result<T> {
        check_something_is_left(frame, M::SCHEMA.name)?;
        let choices = self.choices.clone().unwrap_or_default();
        let mut parts = FrameParts::new(self.occasion(frame), &choices, &self.output, frame);
        parts.index = self.frames;
        if M::SCHEMA.order_from.is_some() && parts.encoding(BYTE_ORDER)? {
            parts.byte_order.set(Endian::Big);
        }
        let taken = take(&mut parts)?;
        let order = parts.byte_order.get();
        self.order.get_or_insert(order);
        self.frames += 1;
        Ok(taken)
    }

    pub(super) fn write(&self, file: &M, writer: &mut (impl Write + Seek)) -> Result<()> {
        Ok(file.write_options(writer, self.order.unwrap_or(Endian::Little), Default::default())?)
    }
}

/// A file of no rows, from a frame that had some, would pass for a result.
fn check_something_is_left(frame: &StoredFrame, format: &str) -> Result<()> {
    match frame.tables.iter().find(|table| !table.is_empty()) {
        Some(table) if row_counts(frame).is_empty() => {
            let message = format!("{format} has a place for none of the columns of table `{}`", table.name());
            Err(Error::new(ErrorKind::Missing, message))
        }
        _ => Ok(()),
    }
}

struct StructWriter<M: Declared> {
    sink: Sink,
    maker: StructMaker<M>,
}

impl<M: Declared + ReadsWith<M::ReadOptions>> FormatWriter for StructWriter<M> {
    fn refine(&mut self, frame: &StoredFrame, capabilities: &mut Capabilities) -> Result<()> {
        *capabilities = self.maker.capabilities(frame)?;
        Ok(())
    }

    fn write_frame(&mut self, frame: &StoredFrame) -> Result<()> {
        let index = self.maker.frames;
        let file = match M::SCHEMA.fields {
            Some(fields) => self.maker.hand_out(frame, |parts| (fields.take)(None, parts))?,
            None => M::from_frame(frame, &self.maker.options, &self.maker.output)?,
        };
        let start = self.sink.position();
        self.maker.write(&file, &mut self.sink)?;
        self.sink.flush()?;
        let end = self.sink.position();
        let order = self.maker.order.unwrap_or(Endian::Little);
        verify::<M>(&mut self.sink, |written| {
            let again = crate::bulk::as_frame(index, || read_frame::<M>(written, start, order, &Default::default()))?;
            // A mapping by hand is free to read other tables than it writes.
            let is_manual = M::SCHEMA.fields.is_none();
            Ok(again.end == end && (is_manual || row_counts(&again.value) == row_counts(frame)))
        })
    }
}

/// Parses what has been written, to catch a header whose counts nobody has set.
pub(super) fn verify<M: Declared>(sink: &mut Sink, reads_back: impl FnOnce(&Input) -> Result<bool>) -> Result<()> {
    // Nothing says which options a reader of this file will need.
    if !M::ReadOptions::list().is_empty() {
        return Ok(());
    }
    let Some(outcome) = sink.reread(|written| written.limits().enforce(|| reads_back(written)))? else { return Ok(()) };
    let cause = match outcome {
        Ok(true) => return Ok(()),
        Ok(false) => "its header describes other rows than those that were written".to_owned(),
        // A mapping by hand may look for files that have no names yet, or for none but its own.
        Err(error) if matches!(error.kind(), ErrorKind::Io(_)) && M::SCHEMA.fields.is_none() => return Ok(()),
        Err(error) => match error.field() {
            Some(field) => format!("field `{field}`: {}", error.message()),
            None => error.message().to_owned(),
        },
    };
    let hint = "compute the header's counts and flags with `#[bw(calc)]`, or set them in `#[codec(prepare = ..)]`";
    Err(Error::invalid(format_args!("the file would not read back: {cause}")).with_hint(hint))
}

/// The rows of each table that has any values.
pub(super) fn row_counts(frame: &StoredFrame) -> BTreeMap<String, usize> {
    let has_values = |table: &&StoredTable| !table.is_empty() && !table.info().columns.is_empty();
    frame.tables.iter().filter(has_values).map(|table| (table.name().to_owned(), table.len())).collect()
}
