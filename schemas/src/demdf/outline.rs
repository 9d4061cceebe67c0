//! The first pass over a file: finds its two long lists, and holds the rest to the limits.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::Range;

use codec_runtime::{Error, ErrorKind, Limits, Result};
use serde::de::IgnoredAny;

use super::document::{DEEPEST, JsonText, line_at};
use super::rows::RowIndex;
use super::walk::{Event, PathStep, Walk};
use super::{Simulation, out_of_memory};

/// About what a JSON value takes in memory, besides its text. Two bytes of text can make one.
const VALUE_BYTES: u64 = 128;

#[derive(Default)]
pub(super) struct JsonOutline {
    pub rows: Option<RowIndex>,
    /// The list `objectTypes`.
    pub types: Option<Range<usize>>,
    /// What each object type takes in memory.
    pub type_bytes: Vec<u64>,
    /// What everything outside the two lists takes in memory.
    pub settings_bytes: u64,
}

impl JsonOutline {
    pub(super) fn of(text: &str, limits: &Limits) -> Result<Self> {
        let mut outline = Self::default();
        let Err(error) = outline.survey(text, limits) else { return Ok(outline) };
        // Broken syntax leads the walk astray, so it is the likelier cause.
        match serde_json::from_str::<IgnoredAny>(text) {
            Err(syntax) => Err(JsonText { text, particles: None }.explain(&syntax, text, |offset| offset)),
            Ok(_) => Err(error),
        }
    }

    fn survey(&mut self, text: &str, limits: &Limits) -> Result<()> {
        let mut walk = Walk::new(text);
        // The keys so far of each open object, by depth.
        let mut keys: Vec<HashSet<Cow<'_, str>>> = Vec::new();
        let mut previous = 0;
        while let Some(event) = walk.next() {
            let is_types = matches!(walk.path(), [PathStep::Key(key)] if key == "objectTypes");
            let start = match (event, &mut self.types) {
                (Event::Start(start), _) => start,
                (Event::Close(close), Some(types)) if is_types => {
                    types.end = close + 1;
                    continue;
                }
                (Event::Close(_), _) => continue,
            };
            let rest = &text.as_bytes()[start..];
            if is_types && rest[0] == b'[' {
                self.types = Some(start..text.len());
            }
            let bytes = VALUE_BYTES + (start - previous) as u64;
            previous = start;
            let locate = |error: Error| error.in_field(walk.field()).at_line(line_at(text.as_bytes(), start));
            let opens_level = matches!(rest[0], b'[' | b'{');
            check_depth(walk.path().len() + usize::from(opens_level), limits).map_err(locate)?;
            check_key(walk.path(), &mut keys).map_err(locate)?;
            self.charge(walk.path(), bytes, limits).map_err(locate)?;
            if is_particle_list(walk.path(), rest) {
                if self.rows.is_some() {
                    return Err(locate(Error::invalid("the file has a second list of particles")));
                }
                let rows = RowIndex::of(text.as_bytes(), start, walk.field())?;
                previous = rows.span.end;
                self.rows = Some(rows);
                walk.skip_to(previous);
            }
        }
        Ok(())
    }

    /// Each object type is held to the limit alone, since they are parsed one at a time.
    fn charge(&mut self, path: &[PathStep<'_>], bytes: u64, limits: &Limits) -> Result<()> {
        let is_in_type = matches!(path, [PathStep::Key(key), PathStep::Index(_), ..] if key == "objectTypes");
        if is_in_type && path.len() == 2 {
            self.type_bytes.try_reserve(1).map_err(out_of_memory)?;
            self.type_bytes.push(0);
        }
        let account = match self.type_bytes.last_mut() {
            Some(of_type) if is_in_type => of_type,
            _ => &mut self.settings_bytes,
        };
        *account += bytes;
        limits.check_header_bytes(*account)
    }

    /// Parses everything but the two lists, which it takes as empty.
    pub(super) fn settings(&self, document: &JsonText<'_>, limits: &Limits) -> Result<Simulation> {
        let mut lists: Vec<&Range<usize>> = self.rows.iter().map(|rows| &rows.span).chain(&self.types).collect();
        lists.sort_by_key(|list| list.start);
        // Only broken syntax makes one list lie in the other.
        lists.dedup_by(|later, earlier| later.start < earlier.end);
        let mut pieces = Vec::new();
        let mut end = 0;
        for list in &lists {
            pieces.extend([&document.text[end..list.start], "[]"]);
            end = list.end;
        }
        pieces.push(&document.text[end..]);
        limits.check_header_bytes(pieces.iter().map(|piece| piece.len() as u64).sum())?;
        let settings = pieces.concat();
        // In the whole text, an offset lies further on by what was cut from the lists before it.
        let to_offset = |mut offset: usize| {
            for list in &lists {
                if offset > list.start {
                    offset = offset + list.len() - "[]".len();
                }
            }
            offset
        };
        serde_json::from_str(&settings).map_err(|error| document.explain(&error, &settings, to_offset))
    }
}

/// The JSON Schema has the list at the top, where the same key could also mean something else.
fn is_particle_list(path: &[PathStep<'_>], value: &[u8]) -> bool {
    let Some(items) = value.strip_prefix(b"[") else { return false };
    match path {
        [PathStep::Key(outer), PathStep::Key(inner)] => outer == "objects" && inner == "particles",
        [PathStep::Key(key)] => key == "particles" && items.trim_ascii_start().starts_with(b"["),
        _ => false,
    }
}

fn check_depth(depth: usize, limits: &Limits) -> Result<()> {
    limits.check_nesting(depth as u64)?;
    if depth > DEEPEST {
        return Err(Error::new(ErrorKind::Limit, format_args!("JSON is read to a depth of {DEEPEST} at most")));
    }
    Ok(())
}

fn check_key<'a>(path: &[PathStep<'a>], keys: &mut Vec<HashSet<Cow<'a, str>>>) -> Result<()> {
    keys.resize_with(path.len(), HashSet::new);
    if let Some(PathStep::Key(key)) = path.last()
        && let Some(earlier) = keys.last_mut()
        && !earlier.insert(key.clone())
    {
        return Err(Error::invalid("the key occurs twice, and either value could be meant"));
    }
    Ok(())
}
