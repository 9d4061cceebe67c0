//! The format of a file that has neither a signature nor a known extension.

use super::{FormatInfo, Settings};
use crate::error::listing;
use crate::format::Detection;
use crate::source::Input;
use crate::{Error, ErrorKind, Hint, Result, Setting};

/// Whether the format reads a first frame. Nobody sees its warnings.
pub(super) fn try_reading(format: &FormatInfo, input: &Input, settings: &Settings) -> Result<bool> {
    let trial = input.for_trial();
    trial.source()?;
    Ok((format.open)(&trial, settings)?.frame(0)?.is_some())
}

/// The only one of the `possible` formats that reads the file. Otherwise the error is that of the likeliest.
pub(super) fn guess<'a>(possible: &[&'a FormatInfo], input: &Input, settings: &Settings) -> Result<&'a FormatInfo> {
    let mut readers = Vec::new();
    let mut faults = Vec::new();
    for &format in possible {
        match try_reading(format, input, settings) {
            Ok(true) => readers.push(format),
            Ok(false) => {}
            Err(fault) => faults.push((format, fault)),
        }
    }
    if readers.iter().any(|format| format.plugin().is_none()) {
        readers.retain(|format| format.plugin().is_none());
    }

    let unknown = |message: &str| {
        Error::new(ErrorKind::UnknownFormat, message)
            .suggest(Hint::new("name the format with {}", [Setting::InputFormat]))
    };
    match readers[..] {
        [only] => {
            warn_if_blind(only, input);
            Ok(only)
        }
        [] if input.head()?.is_empty() => Err(unknown("the file is empty, and its name tells no format")),
        [] => match likeliest(faults) {
            Some((format, fault)) => {
                let message = format!("read as {}, the likeliest format: {}", format.name(), fault.message());
                Err(fault
                    .restated(ErrorKind::UnknownFormat, message)
                    .suggest(Hint::new("{} names another format", [Setting::InputFormat])))
            }
            None => Err(unknown("neither the content nor the extension is that of a known format")),
        },
        _ => {
            let names = listing(readers.iter().map(|format| format.name()));
            Err(unknown(&format!("the content could be any of {names}")))
        }
    }
}

pub(super) fn warn_if_blind(format: &FormatInfo, input: &Input) {
    if is_blind(format) {
        let name = format.name();
        let message = format!(
            "guessing that this is {name}, which has no signature, only because it can be read as such; \
             {{}} says that it is"
        );
        input.advise(Hint::new(message, [Setting::ThisInputFormat(name)]));
    }
}

impl FormatInfo {
    /// What the start of a file says about its having this format.
    pub(crate) fn detection(&self, head: &[u8]) -> Detection {
        match (self.detect)(head) {
            // Rows of fixed size that run to the end of the file would take any text whose length fits.
            Detection::Possible if is_blind(self) && is_text(head) && !self.layouts().is_empty() => Detection::No,
            detection => detection,
        }
    }
}

/// Whether the format thinks any file possible, as one without a magic number does.
fn is_blind(format: &FormatInfo) -> bool {
    (format.detect)(&[]) == Detection::Possible
}

fn is_text(head: &[u8]) -> bool {
    /// So few bytes can be letters by chance.
    const SHORTEST: usize = 16;
    // The head may end inside a letter.
    let is_utf8 = str::from_utf8(head).map_or_else(|error| error.error_len().is_none(), |_| true);
    let is_control = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    head.len() >= SHORTEST && is_utf8 && !head.iter().any(is_control)
}

/// The format that recognised most: a variant that it knows and cannot read, else the one that got furthest.
fn likeliest(faults: Vec<(&FormatInfo, Error)>) -> Option<(&FormatInfo, Error)> {
    /// Any bytes get the reader of a binary format this far.
    const CHANCE_BYTES: u64 = 16;
    let rank = |format: &FormatInfo, fault: &Error| {
        let is_known_variant = fault.kind() == ErrorKind::Unsupported && !is_blind(format);
        let has_got_far = match fault.offset() {
            Some(offset) if fault.line().is_none() => offset > CHANCE_BYTES,
            _ => !is_blind(format),
        };
        (is_known_variant, has_got_far, !is_blind(format), fault.offset(), fault.line())
    };
    let (format, fault) = faults.into_iter().max_by_key(|(format, fault)| rank(format, fault))?;
    let (is_known_variant, has_got_far, ..) = rank(format, &fault);
    (is_known_variant || has_got_far).then_some((format, fault))
}
