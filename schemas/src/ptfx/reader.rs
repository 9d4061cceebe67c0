//! Finds a dataset's files, and opens the frame that is asked for.

use std::ffi::OsString;

use codec_runtime::format::{BlockTable, FormatReader, Input, StoredFrame};
use codec_runtime::prelude::*;
use codec_runtime::{Error, ErrorKind, Hint, Result, Setting};

use super::NAME;
use super::schema::{FrameFile, Header, Particle};
use super::sidecar::{Sidecar, UnknownKeys};

pub(super) struct Reader {
    input: Input,
    header: Header,
    frames: usize,
    /// Whether frame files follow that are not read.
    has_more: bool,
    naming: Naming,
    /// Without a sidecar, `None` until a frame is asked for.
    fields: Option<Vec<String>>,
    has_sidecar: bool,
    /// Whether a whole frame has had that many fields.
    is_confirmed: bool,
    unknown: UnknownKeys,
}

#[derive(Clone, Copy)]
struct Naming {
    digits: usize,
    extension: &'static str,
}

impl Naming {
    /// The spelling that the first or the last frame has.
    fn detect(input: &Input, frames: usize) -> Result<Self> {
        let digits = if frames <= 10_000 { [4, 6] } else { [6, 4] };
        let namings = ["bin", "BIN"].map(|extension| digits.map(|digits| Self { digits, extension }));
        for index in [0, frames.saturating_sub(1)] {
            for naming in namings.as_flattened() {
                if input.optional_sibling(naming.name(input, index))?.is_some() {
                    return Ok(*naming);
                }
            }
        }
        Ok(namings[0][0])
    }

    fn name(self, input: &Input, index: usize) -> OsString {
        let mut name = input.path().file_stem().unwrap_or_default().to_owned();
        name.push(format!("_{index:0digits$}.{}", self.extension, digits = self.digits));
        name
    }
}

fn find_sidecar(input: &Input) -> Result<Option<Sidecar>> {
    let own = input.path().file_name().unwrap_or_default();
    let stem = input.path().file_stem().unwrap_or_default();
    for (start, suffix) in [(own, ".json"), (own, ".JSON"), (stem, ".ptfx.json")] {
        if let Some(file) = input.optional_sibling(OsString::from_iter([start, suffix.as_ref()]))? {
            return Sidecar::read(&file).map(Some);
        }
    }
    Ok(None)
}

/// The frames to read, and whether files follow them. Those can be a killed writer's, or left from an older run.
fn count_frames(input: &Input, naming: Naming, stated: usize) -> Result<(usize, bool)> {
    let exists = |index| input.optional_sibling(naming.name(input, index)).map(|file| file.is_some());
    if !input.salvages() {
        let has_more = exists(stated)?;
        if has_more && stated == 0 {
            let error = Error::truncated("the header counts no frame, but there are frame files");
            return Err(error.in_field("frame_count"));
        }
        return Ok((stated, has_more));
    }
    let mut found = stated;
    while exists(found)? {
        found += 1;
    }
    if found > stated {
        input.warn(format_args!("the header counts {stated} frames; salvage also reads frames {stated}..{found}"));
    }
    Ok((found, false))
}

impl Reader {
    pub(super) fn open(input: &Input) -> Result<Self> {
        let header: Header = input.parse(())?;
        let frames = header.frame_count as usize;
        let naming = Naming::detect(input, frames)?;
        let (frames, has_more) = count_frames(input, naming, frames)?;
        let sidecar = find_sidecar(input)?;
        let (fields, has_sidecar) = (sidecar.as_ref().map(Sidecar::names), sidecar.is_some());
        let unknown = sidecar.map(Sidecar::unknown_keys).unwrap_or_default();
        Ok(Self {
            input: input.clone(),
            header,
            frames,
            has_more,
            naming,
            fields,
            has_sidecar,
            is_confirmed: false,
            unknown,
        })
    }

    /// The fields of a dataset without a sidecar: as many as the first whole frame with particles has room for.
    fn infer_fields(&self) -> Result<Vec<String>> {
        let file = |index| self.input.optional_sibling(self.naming.name(&self.input, index)).transpose();
        let mut counts = (0..self.frames).map_while(file).map(|file| room_for_fields(&file?));
        let count = counts.find_map(Result::transpose).transpose()?;
        match count {
            Some(1) => {}
            Some(count) => self.input.warn(format_args!(
                "the sidecar is missing, so the names of the fields are unknown; the size of the frames shows {count}"
            )),
            None if self.input.salvages() => {
                self.input.warn("the sidecar is missing, and no frame is whole; assuming one scalar field");
            }
            None => {}
        }
        self.input.limits().check_columns(count.unwrap_or(1))?;
        let name = |index| if index == 0 { "Scalar".to_owned() } else { format!("Scalar{index}") };
        Ok((0..count.unwrap_or(1)).map(name).collect())
    }

    /// A frame whose size suits another number of fields is whole, unless other frames show that it is cut off.
    fn check_fields(&mut self, file: &Input, fields: u64) -> Result<()> {
        let Some(room) = room_for_fields(file)? else { return Ok(()) };
        self.is_confirmed |= room == fields;
        if self.is_confirmed && room <= fields {
            return Ok(());
        }
        let witness =
            if self.has_sidecar { "the sidecar names" } else { "there is no sidecar, and the first frame has" };
        let message = format!("the size of this frame suits {room} scalar fields, but {witness} {fields}");
        Err(Error::invalid(message).in_field("particles").in_file(file.path()))
    }
}

/// The number of scalar fields that would make this frame's file whole, if it has particles.
fn room_for_fields(file: &Input) -> Result<Option<u64>> {
    let (count, start) = match file.parse_at::<u32>(0, binrw::Endian::Little, ()) {
        Err(error) if error.kind() == ErrorKind::Truncated => return Ok(None),
        result => result.map_err(|error| error.in_field("count"))?,
    };
    let exactly = |bytes: u64, unit: u64| bytes.checked_div(unit).filter(|_| bytes.is_multiple_of(unit));
    let row = exactly(file.source()?.len() - start, count.into());
    Ok(row.and_then(|row| exactly(row.checked_sub(Particle::LAYOUT.size() as u64)?, size_of::<f32>() as u64)))
}

impl FormatReader for Reader {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        if index >= self.frames {
            return Ok(None);
        }
        let file = self.input.sibling(self.naming.name(&self.input, index))?;
        let fields = self.fields.clone().map_or_else(|| self.infer_fields(), Ok)?;
        self.check_fields(&file, fields.len() as u64)?;
        let FrameFile { particles } = file.parse((self.fields.insert(fields).as_slice(),))?;
        if particles.len() > self.header.max_particles as usize {
            self.input.warn(format_args!("a frame has more particles than the header's {}", self.header.max_particles));
        }
        let mut frame = StoredFrame::new(None, vec![BlockTable::of("particles", [&particles])?]);
        if self.has_more && index + 1 == self.frames {
            let what = format!("the frame files beyond the header's {}, which {{}} reads", self.frames);
            frame.omit(Hint::new(what, [Setting::Salvage]));
        }
        frame.encoding.insert(NAME, &self.header)?;
        if self.unknown != UnknownKeys::default() {
            frame.meta.insert(NAME, &self.unknown)?;
        }
        Ok(Some(frame))
    }

    fn known_len(&self) -> Option<usize> {
        Some(self.frames)
    }
}
