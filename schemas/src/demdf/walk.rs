//! A walk over JSON text that knows the path of each value. It takes any text: serde judges the syntax.

use std::borrow::Cow;
use std::fmt::Write;

pub(super) enum PathStep<'a> {
    Key(Cow<'a, str>),
    Index(usize),
}

/// A place in the text, by its offset.
#[derive(Clone, Copy)]
pub(super) enum Event {
    /// The first byte of a value.
    Start(usize),
    /// The bracket that closes a list or an object.
    Close(usize),
}

pub(super) struct Walk<'a> {
    text: &'a str,
    next: usize,
    path: Vec<PathStep<'a>>,
    /// The step into the list or object that the last event started.
    opened: Option<PathStep<'a>>,
    awaits_key: bool,
}

pub(super) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\r' | b'\t')
}

/// Whether a number or a word ends before this byte.
pub(super) fn ends_word(byte: u8) -> bool {
    is_blank(byte) || matches!(byte, b',' | b']' | b'}')
}

impl<'a> Walk<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, next: 0, path: Vec::new(), opened: None, awaits_key: false }
    }

    /// The path of the value that the last event belongs to.
    pub(super) fn path(&self) -> &[PathStep<'a>] {
        &self.path
    }

    /// The path as errors name it: `objects.walls[2].normal`.
    pub(super) fn field(&self) -> String {
        let mut field = String::new();
        for step in &self.path {
            // Writing to a string cannot fail.
            let _ = match step {
                PathStep::Key(key) if field.is_empty() => write!(field, "{}", key.escape_debug()),
                PathStep::Key(key) => write!(field, ".{}", key.escape_debug()),
                PathStep::Index(index) => write!(field, "[{index}]"),
            };
        }
        field
    }

    /// Whether the path is this field. It takes no longer for a path of very long keys.
    pub(super) fn is_at(&self, field: &str) -> bool {
        let least_len = |step: &PathStep<'_>| match step {
            PathStep::Key(key) => key.len(),
            PathStep::Index(_) => "[0]".len(),
        };
        self.path.iter().map(least_len).sum::<usize>() <= field.len() && self.field() == field
    }

    /// Passes over the value that has just started, and that ends before `end`.
    pub(super) fn skip_to(&mut self, end: usize) {
        self.next = end;
        self.opened = None;
    }

    fn pass_string(&mut self) {
        let bytes = self.text.as_bytes();
        while let Some(found) = bytes.get(self.next..).and_then(|rest| memchr::memchr2(b'"', b'\\', rest)) {
            self.next += found + 1;
            if bytes[self.next - 1] == b'"' {
                return;
            }
            // A backslash escapes the byte after it.
            self.next += 1;
        }
        self.next = bytes.len();
    }
}

fn unquoted(string: &str) -> Cow<'_, str> {
    match string.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(key) if !key.contains('\\') => Cow::Borrowed(key),
        _ => Cow::Owned(serde_json::from_str(string).unwrap_or_default()),
    }
}

impl Iterator for Walk<'_> {
    type Item = Event;

    fn next(&mut self) -> Option<Event> {
        if let Some(step) = self.opened.take() {
            self.awaits_key = matches!(step, PathStep::Key(_));
            self.path.push(step);
        }
        let bytes = self.text.as_bytes();
        loop {
            let start = self.next;
            let byte = *bytes.get(start)?;
            self.next += 1;
            match byte {
                b',' => match self.path.last_mut() {
                    Some(PathStep::Index(index)) => *index += 1,
                    _ => self.awaits_key = true,
                },
                b']' | b'}' => {
                    self.path.pop();
                    self.awaits_key = false;
                    return Some(Event::Close(start));
                }
                b'[' | b'{' => {
                    self.opened = Some(if byte == b'[' { PathStep::Index(0) } else { PathStep::Key("".into()) });
                    return Some(Event::Start(start));
                }
                b'"' => {
                    self.pass_string();
                    match (std::mem::take(&mut self.awaits_key), self.path.last_mut()) {
                        (true, Some(PathStep::Key(key))) => *key = unquoted(&self.text[start..self.next]),
                        _ => return Some(Event::Start(start)),
                    }
                }
                _ if byte == b':' || is_blank(byte) => {}
                _ => {
                    self.next += bytes[self.next..].iter().take_while(|&&byte| !ends_word(byte)).count();
                    return Some(Event::Start(start));
                }
            }
        }
    }
}
