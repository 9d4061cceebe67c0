//! The reader of any file struct.

use std::path::PathBuf;

use binrw::Endian;

use super::file::{BYTE_ORDER, Declared, ReadsWith};
use super::file_names::NumberedName;
use super::{FilePattern, FromOptions, Reading};
use crate::bulk::{FrameWalk, as_frame};
use crate::format::FormatReader;
use crate::source::{Input, Parsed};
use crate::table::StoredFrame;
use crate::{Error, Result};

pub fn open<M: Declared + ReadsWith<M::ReadOptions>>(
    input: &Input,
    options: &M::ReadOptions,
) -> Result<Box<dyn FormatReader>> {
    let input = &decoded::<M>(input)?;
    let order = byte_order::<M>(input)?;
    let options = options.clone();
    if M::SCHEMA.is_repeated {
        if input.ends_at(0)? {
            input.warn("the file is empty, so it has no frames");
        }
        let parse = move |input: &Input, offset| read_frame::<M>(input, offset, order, &options);
        let mut walk = FrameWalk::new(input, 0, None, Box::new(parse));
        if let Some(ends_with) = M::SCHEMA.trailer {
            walk.allow_trailer(Box::new(move |input, offset| ends_with(input, offset, order)));
        }
        return Ok(Box::new(Repeated(walk)));
    }
    let file = parse_whole::<M>(input, order, &options)?;
    let (Some(files), Some(fields)) = (M::SCHEMA.files, M::SCHEMA.fields) else {
        return Ok(Box::new(into_frame(file, input, order)?.value));
    };
    let mut reading = Reading::new(M::SCHEMA.name, input, 0);
    give(&file, order, &mut reading)?;
    let count = (files.count)(&file.value);
    let first = NumberedName::of(input.path(), files.names).filter(|name| name.place == 0);
    if count > 1 && first.is_none() {
        let FilePattern { before, first, .. } = files.names[0];
        let number = format!("{}{first}", before.rsplit('*').next().unwrap_or_default());
        input.warn(format_args!(
            "this is one of the {count} files of a frame; open the one that is numbered `{number}` to read them all"
        ));
        reading.expected_rows.clear();
    }
    for name in (1..count).map_while(|place| Some(first.as_ref()?.at(place))) {
        let input = decoded::<M>(&input.sibling(name)?)?;
        let file = parse_whole::<M>(&input, byte_order::<M>(&input)?, &options)?;
        reading.continue_with(&input, |reading| {
            for what in &file.omitted {
                reading.omit(what);
            }
            (fields.give)(&file.value, None, reading)
        })?;
    }
    Ok(Box::new(reading.finish()?))
}

/// Opens a struct that ends in `Frames`.
pub fn open_frames<M: Declared + ReadsWith<M::ReadOptions> + Send>(
    input: &Input,
    options: &M::ReadOptions,
) -> Result<Box<dyn FormatReader>> {
    let input = &decoded::<M>(input)?;
    let order = byte_order::<M>(input)?;
    let file = Parsed::at(input, 0, order, FromOptions::from_options(options))?;
    let mut reader = HeaderAndFrames::<M> { file, input: input.clone(), order, count: None };
    // This only learns the number of frames, where arithmetic gives it. A fault is met again by whoever reads on.
    if !input.is_pipe() {
        _ = reader.frame(0);
    }
    Ok(Box::new(reader))
}

/// The file whose frame this one continues.
pub fn first_part<M: Declared + ReadsWith<M::ReadOptions>>(input: &Input) -> Option<PathBuf> {
    let files = M::SCHEMA.files?;
    let name = NumberedName::of(input.path(), files.names).filter(|name| name.place > 0)?;
    let file = parse_whole::<M>(input, byte_order::<M>(input).ok()?, &Default::default()).ok()?;
    (name.place < (files.count)(&file.value)).then(|| input.path().with_file_name(name.at(0)))
}

/// The bytes that the struct is parsed from. They differ from the file's only for a text in UTF-16 or UTF-32.
fn decoded<M: Declared>(input: &Input) -> Result<Input> {
    match M::SCHEMA.fields.is_some_and(|fields| fields.has_text) {
        #[cfg(feature = "text")]
        true => super::text_parts::narrowed(input),
        _ => Ok(input.clone()),
    }
}

/// The order in which the start of the file parses. If it does in neither, the error is that which lies further on.
fn byte_order<M: Declared>(input: &Input) -> Result<Endian> {
    let Some(parses) = M::SCHEMA.order_from else { return Ok(Endian::Little) };
    if input.ends_at(0)? {
        return Ok(Endian::Little);
    }
    #[cfg(feature = "testing")]
    let _lifted = crate::source::trap::Lifted::new();
    let Err(little) = parses(input, Endian::Little) else { return Ok(Endian::Little) };
    let Err(big) = parses(input, Endian::Big) else { return Ok(Endian::Big) };
    Err(if big.offset() > little.offset() { big } else { little })
}

pub(super) fn read_frame<M: Declared + ReadsWith<M::ReadOptions>>(
    input: &Input,
    offset: u64,
    order: Endian,
    options: &M::ReadOptions,
) -> Result<Parsed<StoredFrame>> {
    into_frame::<M>(Parsed::at(input, offset, order, FromOptions::from_options(options))?, input, order)
}

fn parse_whole<M: Declared + ReadsWith<M::ReadOptions>>(
    input: &Input,
    order: Endian,
    options: &M::ReadOptions,
) -> Result<Parsed<M>> {
    let len = input.source()?.len();
    let mut file = Parsed::<M>::at(input, 0, order, FromOptions::from_options(options))?;
    let extra = if input.has_nothing_from(file.end)? { 0 } else { len - file.end };
    if extra > 0 && !M::SCHEMA.allows_trailing {
        let error = Error::invalid(format_args!("{extra} bytes follow the end of the data"));
        return Err(input.after_text(error.at_offset(file.end)).in_file(input.path()));
    }
    if extra > 0 {
        file.omitted.push(format!("the last {extra} bytes, which the format does not declare"));
    }
    Ok(file)
}

fn into_frame<M: Declared>(file: Parsed<M>, input: &Input, order: Endian) -> Result<Parsed<StoredFrame>> {
    let frame = if M::SCHEMA.fields.is_some() {
        let mut reading = Reading::new(M::SCHEMA.name, input, 0);
        give(&file, order, &mut reading)?;
        reading.finish()?
    } else {
        let mut frame = file.value.into_frame(input)?;
        frame.omitted.extend(file.omitted);
        frame
    };
    Ok(Parsed { value: frame, end: file.end, omitted: Vec::new() })
}

fn give<M: Declared>(file: &Parsed<M>, order: Endian, reading: &mut Reading<'_>) -> Result<()> {
    if order == Endian::Big {
        reading.encoding(BYTE_ORDER, &true)?;
    }
    for what in &file.omitted {
        reading.omit(what);
    }
    match M::SCHEMA.fields {
        Some(fields) => (fields.give)(&file.value, None, reading),
        None => Ok(()),
    }
}

/// The same struct again and again, to the end of the file.
struct Repeated(FrameWalk<StoredFrame>);

impl FormatReader for Repeated {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        Ok(self.0.get(index)?.map(|frame| frame.value))
    }

    fn known_len(&self) -> Option<usize> {
        self.0.known_len()
    }
}

struct HeaderAndFrames<M> {
    file: Parsed<M>,
    input: Input,
    order: Endian,
    count: Option<usize>,
}

impl<M: Declared + Send> FormatReader for HeaderAndFrames<M> {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        let mut reading = Reading::new(M::SCHEMA.name, &self.input, index);
        let given = as_frame(index, || give(&self.file, self.order, &mut reading));
        self.count = reading.frame_count;
        given?;
        if reading.is_past_end { Ok(None) } else { reading.finish().map(Some) }
    }

    fn known_len(&self) -> Option<usize> {
        self.count
    }
}
