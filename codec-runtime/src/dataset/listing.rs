//! The files that paths, folders and patterns stand for, in natural order.

use std::cmp::Ordering;
use std::io;
use std::path::{Path, PathBuf};

use crate::source::Context;
use crate::{Error, ErrorKind, FormatInfo, Registry, Result};

pub(super) fn list_files(
    registry: &Registry,
    paths: &[PathBuf],
    forced: Option<&FormatInfo>,
    context: &Context,
) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        let pattern = path.to_str().filter(|text| text.contains(['*', '?', '[']));
        match (path.metadata(), pattern) {
            (Ok(metadata), _) if metadata.is_dir() => files.extend(in_folder(registry, path, forced, context)?),
            (Ok(_), _) => files.push(path.clone()),
            (Err(_), Some(pattern)) => files.extend(matching(pattern)?),
            (Err(error), None) => return Err(Error::from(error).in_file(path)),
        }
    }
    if files.is_empty() {
        return Err(Error::usage("there is no file to open"));
    }
    files.sort_by(|a, b| {
        natural_order(a.as_os_str().as_encoded_bytes(), b.as_os_str().as_encoded_bytes()).then_with(|| a.cmp(b))
    });
    Ok(files)
}

fn not_found(message: &str, path: impl AsRef<Path>) -> Error {
    Error::new(ErrorKind::Io(io::ErrorKind::NotFound), message).in_file(path)
}

fn matching(pattern: &str) -> Result<Vec<PathBuf>> {
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let paths = glob::glob_with(pattern, options).map_err(|error| Error::usage(error).in_file(pattern))?;
    let unreadable =
        |error: glob::GlobError| Error::new(ErrorKind::Io(error.error().kind()), error.error()).in_file(error.path());
    let mut files = paths.collect::<Result<Vec<_>, _>>().map_err(unreadable)?;
    files.retain(|file| !file.is_dir());
    if files.is_empty() { Err(not_found("no file has this name or matches this pattern", pattern)) } else { Ok(files) }
}

/// The files of one format: an index stands for its frames, and otherwise the most numerous format is meant.
fn in_folder(
    registry: &Registry,
    folder: &Path,
    forced: Option<&FormatInfo>,
    context: &Context,
) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder.read_dir().map_err(|error| Error::from(error).in_file(folder))? {
        let entry = entry.map_err(|error| Error::from(error).in_file(folder))?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") && !entry.file_type().is_ok_and(|kind| kind.is_dir())
        {
            files.push(entry.path());
        }
    }
    let claims =
        |format: &FormatInfo, file: &Path| registry.by_extension(file).any(|claim| claim.name() == format.name());
    let count = |format: &FormatInfo| files.iter().filter(|file| claims(format, file)).count();
    let groups: Vec<_> =
        registry.formats().iter().map(|format| (format, count(format))).filter(|(_, count)| *count > 0).collect();
    let rank = |(format, count): &&(&FormatInfo, usize)| {
        let description = format.description();
        (description.is_index, description.is_index && description.has_many_frames, *count)
    };
    match (forced, groups.iter().max_by_key(rank)) {
        (Some(format), _) if count(format) == 0 => {}
        (Some(format), _) => files.retain(|file| claims(format, file)),
        (None, Some((format, _))) => {
            let others = groups.iter().filter(|(other, _)| other.name() != format.name());
            // The files beside an index are taken to be its frames.
            let others =
                others.filter(|(other, _)| !format.description().is_index || other.description().has_many_frames);
            for (other, count) in others {
                let (read, left) = (format.name(), other.name());
                context
                    .warn(folder, format!("reading the {read} files, and not the {count} of {left}; --from chooses"));
            }
            files.retain(|file| claims(format, file));
        }
        (None, None) => files.clear(),
    }
    if files.is_empty() {
        return Err(not_found("the folder has no file with the extension of a known format", folder)
            .with_hint("name the format with --from"));
    }
    Ok(files)
}

/// Compares runs of digits as whole numbers, and letters without their case.
fn natural_order(mut a: &[u8], mut b: &[u8]) -> Ordering {
    fn digits<'a>(text: &mut &'a [u8]) -> &'a [u8] {
        let (run, rest) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
        *text = rest;
        &run[run.iter().take_while(|&&digit| digit == b'0').count()..]
    }
    while let (Some(first), Some(second)) = (a.first(), b.first()) {
        let order = if first.is_ascii_digit() && second.is_ascii_digit() {
            let (first, second) = (digits(&mut a), digits(&mut b));
            (first.len(), first).cmp(&(second.len(), second))
        } else {
            (a, b) = (&a[1..], &b[1..]);
            first.to_ascii_lowercase().cmp(&second.to_ascii_lowercase())
        };
        if order.is_ne() {
            return order;
        }
    }
    a.len().cmp(&b.len())
}
