//! The writer of a struct that ends in `Frames`: one header, and then frame after frame.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Cursor, Seek, SeekFrom, Write};

use serde_json::Value as Json;

use super::file::{Declared, ReadsWith};
use super::frame_parts::Claim;
use super::verify::{row_counts, verify};
use super::writer::StructMaker;
use super::{FilePart, MetaKey, open_frames};
use crate::format::FormatWriter;
use crate::output::{Output, Sink};
use crate::table::{Capabilities, StoredFrame};
use crate::{ChangeKind, Error, Result};

pub fn create_frames<M>(output: Output, options: &M::WriteOptions) -> Result<Box<dyn FormatWriter>>
where
    M: Declared + ReadsWith<M::ReadOptions> + FilePart + Send,
{
    output.check_can_go_back()?;
    Ok(Box::new(FramesWriter::<M> {
        sink: output.create()?,
        maker: StructMaker::new(output, options),
        begun: None,
        header: Vec::new(),
        last_rows: BTreeMap::new(),
    }))
}

struct FramesWriter<M: Declared> {
    sink: Sink,
    maker: StructMaker<M>,
    begun: Option<BegunFile<M>>,
    /// The header, as the file has it now.
    header: Vec<u8>,
    last_rows: BTreeMap<String, usize>,
}

struct BegunFile<M> {
    file: M,
    first_frame: StoredFrame,
    /// What the header has taken of the first frame, and so has no room for again.
    header_claims: HashSet<Claim>,
}

impl<M: Declared + FilePart> FramesWriter<M> {
    fn admit(&mut self, frame: &StoredFrame) -> Result<BegunFile<M>> {
        let Some(mut begun) = self.begun.take() else {
            return self.maker.hand_out(frame, |parts| {
                let file = parts.file()?;
                Ok(BegunFile { file, first_frame: frame.clone(), header_claims: parts.header_claims.clone() })
            });
        };
        for claim in &begun.header_claims {
            report_change(claim, &begun.first_frame, frame, M::SCHEMA.name, &self.maker.output)?;
        }
        self.maker.hand_out(frame, |parts| {
            parts.claims = begun.header_claims.clone();
            begun.file.append(None, parts)?;
            parts.read_back(&begun.file)
        })?;
        Ok(begun)
    }

    /// Keeps the header true after each frame, so that a file which is still growing can be read.
    fn update_header(&mut self, header: Vec<u8>) -> Result<()> {
        if self.maker.frames > 1 && header != self.header {
            if header.len() != self.header.len() {
                return Err(Error::invalid("the header changes its size, and frames follow it already"));
            }
            let end = self.sink.position();
            self.sink.seek(SeekFrom::Start(0))?;
            self.sink.write_all(&header)?;
            self.sink.seek(SeekFrom::Start(end))?;
        }
        self.header = header;
        Ok(())
    }
}

impl<M: Declared + ReadsWith<M::ReadOptions> + FilePart + Send> FormatWriter for FramesWriter<M> {
    fn refine(&mut self, frame: &StoredFrame, capabilities: &mut Capabilities) -> Result<()> {
        *capabilities = self.maker.capabilities(frame)?;
        Ok(())
    }

    fn write_frame(&mut self, frame: &StoredFrame) -> Result<()> {
        let begun = self.admit(frame)?;
        let is_first = self.maker.frames == 1;
        let mut writer =
            HeaderThenFrame { header: Cursor::default(), sink: &mut self.sink, is_first, is_in_frame: false };
        self.maker.write(&begun.file, &mut writer)?;
        let header = writer.header.into_inner();
        self.update_header(header)?;
        self.begun = Some(begun);
        self.last_rows = row_counts(frame);
        Ok(self.sink.flush()?)
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        let Some(last) = self.maker.frames.checked_sub(1) else {
            return Err(Error::usage(format_args!("a {} file needs a frame to make its header of", M::SCHEMA.name)));
        };
        verify::<M>(&mut self.sink, |written| {
            let mut reader = open_frames::<M>(written, &Default::default())?;
            let is_whole = reader.frame(last)?.is_some_and(|frame| row_counts(&frame) == self.last_rows);
            Ok(is_whole && reader.frame(last + 1)?.is_none())
        })
    }
}

/// Reports it if a later frame differs from the first in something that the file stores once.
fn report_change(claim: &Claim, first: &StoredFrame, later: &StoredFrame, format: &str, output: &Output) -> Result<()> {
    let (kind, name, is_same) = match claim {
        Claim::Time => (ChangeKind::TimeDropped, "time", first.time == later.time),
        Claim::Meta(key @ (MetaKey::Own(name) | MetaKey::Shared(name))) => {
            let value = |frame: &StoredFrame| key.get::<Json>(format, &frame.meta);
            (ChangeKind::MetaDropped, *name, value(first)? == value(later)?)
        }
        Claim::Column { table, name } => {
            (ChangeKind::Dropped, name.as_str(), bytes_of(first, table, name)? == bytes_of(later, table, name)?)
        }
    };
    if is_same {
        return Ok(());
    }
    output.report(
        kind,
        name,
        format_args!("the changes of `{name}` after the first frame, since {format} stores it once"),
    )
}

fn bytes_of(frame: &StoredFrame, table: &str, name: &str) -> Result<Option<Vec<u8>>> {
    let Some(table) = frame.table(table) else { return Ok(None) };
    let Some(column) = table.info().names().position(|own| own == name) else { return Ok(None) };
    Ok(Some(table.only(&[column])?.load()?.columns()[0].values().as_bytes().to_vec()))
}

/// Takes the whole struct for each frame, since only binrw knows the frame's byte order and arguments.
///
/// The header goes to memory. `Frames` then seeks to the end, and from there on the bytes go to the file.
struct HeaderThenFrame<'a> {
    header: Cursor<Vec<u8>>,
    sink: &'a mut Sink,
    is_first: bool,
    is_in_frame: bool,
}

impl Write for HeaderThenFrame<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_in_frame { self.sink.write(bytes) } else { self.header.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for HeaderThenFrame<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        if self.is_in_frame {
            return self.sink.seek(to);
        }
        if to != SeekFrom::End(0) {
            return self.header.seek(to);
        }
        self.is_in_frame = true;
        if self.is_first {
            self.sink.write_all(self.header.get_ref())?;
        }
        Ok(self.sink.position())
    }
}
