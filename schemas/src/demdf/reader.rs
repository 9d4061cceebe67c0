//! A DEMDF file as a frame.

use std::borrow::Cow;

use codec_runtime::format::{Input, StoredFrame, zeroed};
use codec_runtime::text::{Encoding, TextFile, to_utf8};
use codec_runtime::{Error, ErrorKind, Hint, Result, Setting};
use rayon::prelude::*;

use super::document::JsonText;
use super::outline::JsonOutline;
use super::properties::TypeList;
use super::rows::ParticleColumns;
use super::table::particle_table;
use super::validation::{Candidate, Culprit, Violation};
use super::{NAME, ReadOptions, Simulation, UNTYPED_ROWS};

const MOST_WARNINGS: usize = 20;

/// The columns depend on the particles' types, so there is no skeleton short of the whole file.
pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<StoredFrame> {
    let stored = input.source()?.with_bytes(all_bytes(input)?);
    let bytes = stored.held(0, stored.len() as usize).unwrap_or_default();
    let text = to_utf8(bytes, input)?;
    let is_guessed = matches!(text, Cow::Owned(_)) && Encoding::of(bytes).0 == Encoding::Bytes;
    // UTF-8 is parsed where it lies, after its byte-order mark.
    let (source, offset) = match &text {
        Cow::Borrowed(text) => (stored.clone(), bytes.len() - text.len()),
        Cow::Owned(text) => (stored.with_bytes(text.clone().into_bytes()), 0),
    };
    let file = TextFile::new(source, input.limits());
    parse(&text, file, offset, input, options).map_err(|error| match error.kind() {
        // Shift JIS and GBK have characters whose second byte is a backslash.
        ErrorKind::Invalid if is_guessed => error.with_hint("the text is not UTF-8, which may be the cause"),
        _ => error,
    })
}

/// `text` lies in `file` from `offset` on.
fn parse(text: &str, file: TextFile, offset: usize, input: &Input, options: &ReadOptions) -> Result<StoredFrame> {
    let limits = input.limits();
    if text.trim_ascii().is_empty() {
        return Err(Error::truncated("the file is empty"));
    }
    let outline = JsonOutline::of(text, limits)?;
    let document = JsonText { text, particles: outline.rows.as_ref().map(|rows| rows.span.clone()) };
    let locate = |Violation { place, message }| match (place, &outline.rows) {
        (Culprit::Field(field), _) => document.at_field(&field, Error::invalid(message)),
        (Culprit::Particle(row), Some(rows)) => rows.at_row(Error::invalid(message), row, text.as_bytes()),
        (Culprit::Particle(_), None) => Error::invalid(message),
    };

    let particles = match &outline.rows {
        Some(rows) => rows.parse(text.as_bytes(), file, offset, limits)?,
        None => None,
    };
    let mut simulation = outline.settings(&document, limits)?;
    remove_particle_list(&mut simulation, &outline).map_err(locate)?;
    if simulation.file_format.is_none() && outline.rows.is_none() {
        return Err(Error::invalid("this JSON is not DEMDF: it has neither `fileFormat` nor `objects.particles`"));
    }
    let particles = agree(particles, &simulation).map_err(locate)?;
    let of_particles = particles.object_type.as_deref().unwrap_or_default();
    let types = TypeList::read(&document, &outline, of_particles)?;

    let content = Candidate {
        simulation: &simulation,
        dimensions: particles.dimensions,
        position: &particles.position,
        object_type: of_particles,
        defined: &types.defined,
    };
    let mut faults = content.faults().into_iter();
    for fault in faults.by_ref().take(MOST_WARNINGS) {
        if !options.lenient {
            let hint = Hint::new("{} loads the file anyway", [Setting::option("lenient", "true")]);
            return Err(locate(fault).suggest(hint));
        }
        input.warn(locate(fault));
    }
    if faults.len() > 0 {
        input.warn(format_args!("{} further faults are not listed", faults.len()));
    }

    let properties = types.into_properties(&mut simulation, limits)?;
    let mut frame = StoredFrame::new(simulation.time, Vec::new());
    frame.meta.insert(NAME, &simulation)?;
    if particles.object_type.is_none() {
        frame.encoding.insert(NAME, UNTYPED_ROWS)?;
    }
    frame.tables.push(particle_table(particles, properties)?);
    Ok(frame)
}

/// Reads on all cores, since new pages cost more than copying does.
fn all_bytes(input: &Input) -> Result<Vec<u8>> {
    const PIECE_BYTES: usize = 4 << 20;
    let source = input.source()?;
    input.limits().check_frame_bytes(source.len())?;
    let mut bytes = zeroed(source.len().try_into()?)?;
    let pieces = bytes.par_chunks_mut(PIECE_BYTES).enumerate();
    pieces.try_for_each(|(index, piece)| source.read_at((index * PIECE_BYTES) as u64, piece))?;
    Ok(bytes)
}

/// serde sees the list as empty, and takes it for an unknown key.
fn remove_particle_list(simulation: &mut Simulation, outline: &JsonOutline) -> Result<(), Violation> {
    match simulation.objects.other.shift_remove("particles") {
        Some(list) if !list.is_array() => Err(Violation {
            place: Culprit::Field("objects.particles".into()),
            message: "expected a list of rows".into(),
        }),
        None if outline.rows.is_some() => {
            simulation.other.shift_remove("particles");
            Ok(())
        }
        _ => Ok(()),
    }
}

/// The particles, if they have the dimensions that the file states.
fn agree(particles: Option<ParticleColumns>, simulation: &Simulation) -> Result<ParticleColumns, Violation> {
    let statements = [
        ("dimensionality", simulation.dimensionality.map(|dimensions| dimensions as usize)),
        ("domain", simulation.domain.as_ref().map(|corners| corners[0].len())),
    ];
    let stated = statements.into_iter().find_map(|(key, found)| match found {
        Some(dimensions @ (2 | 3)) => Some((key, dimensions)),
        // Validation reports any other number.
        _ => None,
    });
    match (particles, stated) {
        (Some(particles), Some((key, dimensions))) if particles.dimensions != dimensions => {
            let found = 2 * particles.dimensions + usize::from(particles.object_type.is_some());
            let needed = 2 * dimensions + 1;
            let message = format!("the row has {found} numbers, but `{key}` says {dimensions}D, which needs {needed}");
            Err(Violation { place: Culprit::Particle(0), message })
        }
        (Some(particles), _) => Ok(particles),
        (None, stated) => Ok(ParticleColumns {
            dimensions: stated.map_or(3, |(_, dimensions)| dimensions),
            position: Vec::new(),
            velocity: Vec::new(),
            object_type: Some(Vec::new()),
        }),
    }
}
