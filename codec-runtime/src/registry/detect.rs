//! Which format a file has: by its content, then by its extension, then by trial.

use std::path::Path;

use super::guess::{guess, try_reading, warn_if_blind};
use super::{FormatInfo, Registry, Settings};
use crate::format::Detection;
use crate::source::Input;
use crate::{Error, Hint, Result, Setting};

impl Registry {
    /// The formats that claim this path's extension, the last one added first.
    pub(crate) fn by_extension(&self, path: &Path) -> impl Iterator<Item = &FormatInfo> {
        let path = self.plain_path(path);
        let extension = path.extension().and_then(|extension| extension.to_str()).unwrap_or_default().to_owned();
        self.formats.iter().rev().filter(move |format| format.has_extension(&extension))
    }

    /// The format that a file of this name would be written in.
    pub fn format_for(&self, path: impl AsRef<Path>) -> Result<&FormatInfo> {
        let path = path.as_ref();
        self.by_extension(path).next().ok_or_else(|| {
            let plain = self.plain_path(path);
            let Some(extension) = plain.extension().map(|extension| extension.to_string_lossy()) else {
                return Error::usage("there is no extension to tell the format by")
                    .in_file(path)
                    .suggest(Hint::new("name it with {}", [Setting::OutputFormat]));
            };
            let known = self.formats.iter().flat_map(|format| format.description().extensions.iter().copied());
            let error = Error::usage(format_args!("no format has the extension `{extension}`")).in_file(path);
            error
                .with_candidates(&extension, known)
                .with_first_hint(Hint::new("name one with {}", [Setting::OutputFormat]))
        })
    }

    pub(crate) fn detect(&self, input: &Input, settings: &Settings) -> Result<&FormatInfo> {
        let head = input.head()?;
        let detected =
            |level| self.formats.iter().rev().filter(|format| format.detection(&head) == level).collect::<Vec<_>>();
        let claimed: Vec<&FormatInfo> = self.by_extension(input.path()).collect();
        let certain = detected(Detection::Certain);
        let also_claimed = certain.iter().find(|format| claimed.iter().any(|other| other.name() == format.name()));
        if let Some(format) = also_claimed.or(certain.first()) {
            return Ok(self.unless_built_in(format, &head, input, settings));
        }
        let reads = |format: &&FormatInfo| matches!(try_reading(format, input, settings), Ok(true));
        match claimed[..] {
            [] => {}
            [only] => return Ok(only),
            [last_added, ..] => return Ok(claimed.iter().copied().find(reads).unwrap_or(last_added)),
        }
        let possible = detected(Detection::Possible);
        // A trial would use up a pipe.
        let streams: Vec<_> = possible.iter().filter(|format| format.description().is_stream).collect();
        if input.is_pipe()
            && let [only] = &streams[..]
        {
            warn_if_blind(only, input);
            return Ok(only);
        }
        guess(&possible, input, settings).map_err(|error| error.in_file(input.path()))
    }

    /// The format that was chosen, unless that is a plugin's and a built-in format has reason to take the file.
    fn unless_built_in<'a>(
        &'a self,
        chosen: &'a FormatInfo,
        head: &[u8],
        input: &Input,
        settings: &Settings,
    ) -> &'a FormatInfo {
        if chosen.plugin().is_none() {
            return chosen;
        }
        let built_in = || self.formats.iter().rev().filter(|format| format.plugin().is_none());
        let by_signature = built_in().find(|format| format.detection(head) == Detection::Certain);
        let mut by_extension = self.by_extension(input.path()).filter(|format| format.plugin().is_none());
        let reads = |format: &&FormatInfo| matches!(try_reading(format, input, settings), Ok(true));
        by_signature.or_else(|| by_extension.find(reads)).unwrap_or(chosen)
    }
}
