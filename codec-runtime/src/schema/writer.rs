//! The writer of any file struct.

use std::io::{Seek, Write};
use std::sync::{Arc, OnceLock};

use binrw::Endian;

use super::FrameParts;
use super::declaration::{Choices, Occasion};
use super::file::{BYTE_ORDER, Declared, ReadsWith};
use super::reader::read_frame;
use super::verify::{check_places, has_only_some, in_copy, row_counts, verify};
use crate::bulk::as_frame;
use crate::format::FormatWriter;
use crate::options::Options;
use crate::output::{Output, Sink};
use crate::table::{Capabilities, StoredFrame};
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
    first_moved_time: Arc<OnceLock<(usize, f64, f64)>>,
}

impl<M: Declared> StructMaker<M> {
    pub(super) fn new(output: Output, options: &M::WriteOptions) -> Self {
        Self {
            output,
            options: options.clone(),
            choices: None,
            order: None,
            frames: 0,
            first_moved_time: Arc::default(),
        }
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
        parts.first_moved_time = self.first_moved_time.clone();
        if M::SCHEMA.order_from.is_some() {
            let of_source = if parts.encoding(BYTE_ORDER)? { Endian::Big } else { Endian::Little };
            let option =
                self.options.field_named("byte_order").and_then(|option| *option.downcast_ref::<Option<Endian>>()?);
            parts.byte_order.set(option.unwrap_or(of_source));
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
            Some(fields) => self.maker.hand_out(frame, fields.take)?,
            None => {
                self.maker.frames += 1;
                as_frame(index, || M::from_frame(frame, &self.maker.options, &self.maker.output))?
            }
        };
        let order = self.maker.order.unwrap_or(Endian::Little);
        let read = |written: &_, start| as_frame(index, || read_frame::<M>(written, start, order, &Default::default()));
        let optional = self.maker.choices.as_ref().map_or(&[][..], |choices| &choices.optional_columns);
        let start = self.sink.position();
        self.maker.write(&file, &mut self.sink)?;
        self.sink.flush()?;
        let end = self.sink.position();
        if has_only_some(frame, optional) {
            let again = match self.sink.reread(|written| read(written, start))? {
                Some(again) => again,
                None => in_copy(|copy| self.maker.write(&file, copy), |written| read(written, 0))?,
            };
            // What does not parse at all is left to `verify`, which knows when that is a fault.
            if let Ok(again) = again {
                check_places(frame, &again.value, optional, M::SCHEMA.name)?;
            }
        }
        verify::<M>(&mut self.sink, |written| {
            let again = read(written, start)?;
            // A mapping by hand is free to read other tables than it writes.
            let is_manual = M::SCHEMA.fields.is_none();
            Ok(again.end == end && (is_manual || row_counts(&again.value) == row_counts(frame)))
        })
    }
}
