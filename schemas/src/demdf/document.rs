//! The text of a file, as the source of lines and fields for errors.

use std::ops::Range;

use codec_runtime::Error;
use codec_runtime::text::{count_lines, excerpt};

use super::walk::{Event, Walk, ends_word};

/// serde_json refuses to go deeper, whatever the limit says.
pub(super) const DEEPEST: usize = 127;
/// More than a message shows of a word.
const LONGEST_WORD: usize = 100;

pub(super) struct JsonText<'a> {
    pub text: &'a str,
    /// The list of particles, which a search need not enter.
    pub particles: Option<Range<usize>>,
}

pub(super) fn line_at(text: &[u8], offset: usize) -> u64 {
    count_lines(&text[..offset.min(text.len())]) + 1
}

/// Says what stands at `offset`, where something else was expected.
pub(super) fn unexpected(expectation: &str, text: &[u8], offset: usize) -> Error {
    let rest = text.get(offset..).unwrap_or_default();
    // The first byte counts even if it is a comma or a bracket, so that there is something to show.
    let further = rest.iter().skip(1).take(LONGEST_WORD).take_while(|&&byte| !ends_word(byte)).count();
    let word = &rest[..rest.len().min(1 + further)];
    let error = Error::invalid(format_args!("{expectation}, found {}", excerpt(word)));
    match word.strip_prefix(b"-").unwrap_or(word).to_ascii_lowercase().as_slice() {
        b"nan" | b"inf" | b"infinity" => error.with_hint("JSON has no NaN or infinity"),
        [b'/' | b'#', ..] => error.with_hint("JSON has no comments"),
        _ => error,
    }
}

impl JsonText<'_> {
    /// Gives an error the line of this field.
    pub(super) fn at_field(&self, field: &str, error: Error) -> Error {
        let mut walk = Walk::new(self.text);
        while let Some(event) = self.step(&mut walk) {
            if let Event::Start(offset) = event
                && walk.is_at(field)
            {
                return error.in_field(field).at_line(line_at(self.text.as_bytes(), offset));
            }
        }
        error.in_field(field)
    }

    /// Explains an error of serde in `part`, whose offsets `to_offset` turns into those of the whole text.
    pub(super) fn explain(&self, error: &serde_json::Error, part: &str, to_offset: impl Fn(usize) -> usize) -> Error {
        let lines_before = part.split_inclusive('\n').take(error.line().saturating_sub(1));
        let line_start: usize = lines_before.map(str::len).sum();
        // serde counts columns from 1.
        let offset = to_offset((line_start + error.column()).saturating_sub(1));
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
        let bytes = self.text.as_bytes();
        let ends_in_number = offset + 1 >= bytes.len() && self.text.ends_with(['.', '-', '+', 'e', 'E']);
        let error = if error.is_eof() || (ends_in_number && cause == "invalid number") {
            Error::truncated("the text ends before the JSON does")
        } else if error.is_syntax() {
            // serde stops inside a word such as `nan`.
            let begun = bytes[..offset.min(bytes.len())].iter().rev().take_while(|byte| byte.is_ascii_alphanumeric());
            let is_in_word = bytes.get(offset).is_some_and(u8::is_ascii_alphanumeric);
            let start = if is_in_word { offset - begun.count() } else { offset };
            unexpected(&format!("this is not JSON: {cause}"), bytes, start)
        } else {
            Error::invalid(cause)
        };
        let field = self.field_at(offset);
        let error = if field.is_empty() { error } else { error.in_field(field) };
        error.at_line(line_at(bytes, offset))
    }

    fn field_at(&self, offset: usize) -> String {
        // The walk that finds the last event has passed it, so a second one stops there.
        let mut scout = Walk::new(self.text);
        let mut walk = Walk::new(self.text);
        while let Some(Event::Start(at) | Event::Close(at)) = self.step(&mut scout)
            && at <= offset
        {
            self.step(&mut walk);
        }
        walk.field()
    }

    fn step(&self, walk: &mut Walk<'_>) -> Option<Event> {
        let event = walk.next()?;
        if walk.path().len() > DEEPEST {
            return None;
        }
        if let Event::Start(offset) = event
            && let Some(particles) = &self.particles
            && offset == particles.start
        {
            walk.skip_to(particles.end);
        }
        Some(event)
    }
}
