//! Finds a dataset's files, and opens the frame that is asked for.

use std::ffi::OsString;

use codec_runtime::format::{BlockTable, FormatReader, FrameFiles, Input, StoredFrame};
use codec_runtime::prelude::*;
use codec_runtime::{Error, ErrorKind, Hint, Result, Setting};

use super::NAME;
use super::schema::{FrameFile, Header, Particle};
use super::sidecar::{Sidecar, UnknownKeys};

/// The longest series whose numbers have so many digits.
const FOUR_DIGITS: usize = 10_000;
const SIX_DIGITS: usize = 1_000_000;

pub(super) struct PtfxReader {
    input: Input,
    header: Header,
    frames: usize,
    /// Whether frame files follow that are not read.
    has_more: bool,
    spelling: FrameSpelling,
    /// Without a sidecar, `None` until a frame is asked for.
    fields: Option<Vec<String>>,
    has_sidecar: bool,
    /// Whether a whole frame has had that many fields.
    is_confirmed: bool,
    unknown: UnknownKeys,
}

/// How the frame files are named. Other writers differ from ours in digits and in case.
#[derive(Clone, Copy)]
struct FrameSpelling {
    /// The length of a series whose numbers have as many digits.
    total: usize,
    extension: &'static str,
}

impl FrameSpelling {
    /// The spelling that the first or the last frame has, and otherwise our own.
    fn detect(input: &Input, frames: usize) -> Result<Self> {
        for index in [0, frames.saturating_sub(1)] {
            for extension in ["bin", "BIN"] {
                for total in [frames, FOUR_DIGITS, SIX_DIGITS] {
                    let spelling = Self { total, extension };
                    if input.optional_sibling(spelling.name(input, index))?.is_some() {
                        return Ok(spelling);
                    }
                }
            }
        }
        Ok(Self { total: frames, extension: "bin" })
    }

    fn name(self, input: &Input, index: usize) -> OsString {
        FrameFiles::name_in_series(input.path(), self.extension, index, self.total)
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
fn count_frames(input: &Input, spelling: FrameSpelling, stated: usize) -> Result<(usize, bool)> {
    let exists = |index| input.optional_sibling(spelling.name(input, index)).map(|file| file.is_some());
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

impl PtfxReader {
    pub(super) fn open(input: &Input) -> Result<Self> {
        let header: Header = input.parse(())?;
        let frames = header.frame_count as usize;
        let spelling = FrameSpelling::detect(input, frames)?;
        let (frames, has_more) = count_frames(input, spelling, frames)?;
        let sidecar = find_sidecar(input)?;
        let has_sidecar = sidecar.is_some();
        let fields = sidecar.as_ref().map(Sidecar::names);
        let unknown = sidecar.map(Sidecar::unknown_keys).unwrap_or_default();
        Ok(Self {
            input: input.clone(),
            header,
            frames,
            has_more,
            spelling,
            fields,
            has_sidecar,
            is_confirmed: false,
            unknown,
        })
    }

    /// The fields of a dataset without a sidecar: as many as the first whole frame with particles has room for.
    fn infer_fields(&self) -> Result<Vec<String>> {
        let mut count = None;
        for index in 0..self.frames {
            let name = self.spelling.name(&self.input, index);
            let Some(file) = self.input.optional_sibling(name)? else { break };
            count = room_for_fields(&file)?;
            if count.is_some() {
                break;
            }
        }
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
        let count = count.unwrap_or(1);
        self.input.limits().check_columns(count)?;
        let name = |index| if index == 0 { "Scalar".to_owned() } else { format!("Scalar{index}") };
        Ok((0..count).map(name).collect())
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
    Ok(fields_in(file.source()?.len() - start, count.into()))
}

/// The number of scalar fields with which `particles` rows fill exactly so many bytes.
fn fields_in(bytes: u64, particles: u64) -> Option<u64> {
    const FIELD_BYTES: u64 = size_of::<f32>() as u64;
    if particles == 0 || !bytes.is_multiple_of(particles) {
        return None;
    }
    let scalar_bytes = (bytes / particles).checked_sub(Particle::LAYOUT.size() as u64)?;
    scalar_bytes.is_multiple_of(FIELD_BYTES).then_some(scalar_bytes / FIELD_BYTES)
}

impl FormatReader for PtfxReader {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        if index >= self.frames {
            return Ok(None);
        }
        let file = self.input.sibling(self.spelling.name(&self.input, index))?;
        let fields = match &self.fields {
            Some(fields) => fields.clone(),
            None => self.infer_fields()?,
        };
        self.check_fields(&file, fields.len() as u64)?;
        // Inferred fields are kept only once a frame has agreed with them.
        let fields = self.fields.insert(fields).as_slice();
        let FrameFile { particles } = file.parse((fields,))?;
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
