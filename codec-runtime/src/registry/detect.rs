//! Which format a file has: by its content, then by its extension, then by trial.

use std::path::Path;

use super::{FormatInfo, Registry, Settings};
use crate::error::listing;
use crate::format::Detection;
use crate::source::Input;
use crate::{Error, ErrorKind, Result};

impl Registry {
    /// The formats that claim this path's extension, the last one added first.
    pub(crate) fn by_extension(&self, path: &Path) -> impl Iterator<Item = &FormatInfo> {
        let extension = path.extension().and_then(|extension| extension.to_str()).unwrap_or_default().to_owned();
        self.formats.iter().rev().filter(move |format| format.has_extension(&extension))
    }

    /// The format that a file of this name would be written in.
    pub fn format_for(&self, path: impl AsRef<Path>) -> Result<&FormatInfo> {
        let path = path.as_ref();
        self.by_extension(path).next().ok_or_else(|| {
            let Some(extension) = path.extension().map(|extension| extension.to_string_lossy()) else {
                return Error::usage("there is no extension to tell the format by")
                    .in_file(path)
                    .with_hint("name it with --to");
            };
            let known = self.formats.iter().flat_map(|format| format.description().extensions.iter().copied());
            let error = Error::usage(format_args!("no format has the extension `{extension}`")).in_file(path);
            error.with_candidates(&extension, known).with_first_hint("name one with --to")
        })
    }

    pub(crate) fn detect(&self, input: &Input, settings: &Settings) -> Result<&FormatInfo> {
        let head = input.head()?;
        let detected =
            |level| self.formats.iter().rev().filter(|format| (format.detect)(&head) == level).collect::<Vec<_>>();
        let claimed: Vec<&FormatInfo> = self.by_extension(input.path()).collect();
        let certain = detected(Detection::Certain);
        let also_claimed = certain.iter().find(|format| claimed.iter().any(|other| other.name() == format.name()));
        if let Some(format) = also_claimed.or(certain.first()) {
            return Ok(format);
        }
        let trial = |format: &FormatInfo| {
            let trial = input.for_trial();
            trial.source().and_then(|_| (format.open)(&trial, settings)?.frame(0))
        };
        let reads = |format: &&FormatInfo| matches!(trial(format), Ok(Some(_)));
        match claimed[..] {
            [] => {}
            [only] => return Ok(only),
            [last_added, ..] => return Ok(claimed.iter().copied().find(reads).unwrap_or(last_added)),
        }
        let possible = detected(Detection::Possible);
        // A trial would use up a pipe.
        let streams: Vec<_> = possible.iter().filter(|format| format.description().is_stream).collect();
        if let (true, [only]) = (input.is_pipe(), &streams[..]) {
            return Ok(only);
        }
        let trials: Vec<_> = possible.into_iter().map(|format| (format, trial(format))).collect();
        let readers = trials.iter().filter(|(_, trial)| matches!(trial, Ok(Some(_)))).map(|(format, _)| *format);
        let message = match readers.collect::<Vec<_>>()[..] {
            [only] => return Ok(only),
            [] if head.is_empty() => "the file is empty, and its name tells no format".into(),
            [] => {
                let faults = trials.iter().filter_map(|(format, trial)| Some((format.name(), trial.as_ref().err()?)));
                format!("neither the content nor the extension is that of {}{}", listing(self.names()), nearest(faults))
            }
            ref several => {
                format!("the content could be any of {}", listing(several.iter().map(|format| format.name())))
            }
        };
        Err(Error::new(ErrorKind::UnknownFormat, message)
            .with_hint("name the format with --from")
            .in_file(input.path()))
    }
}

/// The fault of the format that read furthest, since a damaged file without a signature looks like no format's.
fn nearest<'a>(faults: impl Iterator<Item = (&'a str, &'a Error)>) -> String {
    /// Any bytes get a reader this far.
    const CHANCE_BYTES: u64 = 16;
    let placed = faults.filter_map(|(format, fault)| Some((fault.offset()?, format, fault.message())));
    let furthest = placed.max().filter(|(offset, ..)| *offset > CHANCE_BYTES);
    furthest
        .map_or(String::new(), |(offset, format, cause)| format!("; as {format} it reads up to byte {offset}: {cause}"))
}
