//! Parses what has been written, to catch a declaration whose writer and reader disagree.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufWriter, Seek};
use std::path::Path;

use super::Declared;
use crate::options::Options;
use crate::output::Sink;
use crate::source::{Context, Input, Source};
use crate::table::{StoredFrame, StoredTable};
use crate::{Cancellation, Error, ErrorKind, Limits, Result};

pub(super) fn verify<M: Declared>(sink: &mut Sink, reads_back: impl FnOnce(&Input) -> Result<bool>) -> Result<()> {
    const COUNTS: &str = "tie each count to its rows with `#[codec(rows = ..)]`, and compute flags with `#[bw(calc)]`";
    // Nothing says which options a reader of this file will need.
    if !M::ReadOptions::list().is_empty() {
        return Ok(());
    }
    let Some(outcome) = sink.reread(|written| written.limits().enforce(|| reads_back(written)))? else { return Ok(()) };
    let (cause, hint) = match outcome {
        Ok(true) => return Ok(()),
        Ok(false) => ("its header describes other rows than those that were written".to_owned(), Some(COUNTS)),
        // A mapping by hand may look for files that have no names yet, or for none but its own.
        Err(error) if matches!(error.kind(), ErrorKind::Io(_)) && M::SCHEMA.fields.is_none() => return Ok(()),
        Err(error) => {
            let place = error.field().map_or(String::new(), |field| format!("field `{field}`: "));
            // Any other error says its cause itself.
            let hint = (error.kind() == ErrorKind::Truncated).then_some(COUNTS);
            (format!("{place}{}", error.message()), hint)
        }
    };
    let error = Error::invalid(format_args!("the file would not read back: {cause}"));
    Err(match hint {
        Some(hint) => error.with_hint(hint),
        None => error,
    })
}

/// The rows of each table that has any values.
pub(super) fn row_counts(frame: &StoredFrame) -> BTreeMap<String, usize> {
    let has_values = |table: &&StoredTable| !table.is_empty() && !table.info().columns.is_empty();
    frame.tables.iter().filter(has_values).map(|table| (table.name().to_owned(), table.len())).collect()
}

fn has(frame: &StoredFrame, (table, column): &(String, String)) -> bool {
    frame.table(table).is_some_and(|table| !table.is_empty() && table.info().names().any(|name| name == column))
}

/// Whether the frame has some of these columns, each with its table, and lacks others.
pub(super) fn has_only_some(frame: &StoredFrame, columns: &[(String, String)]) -> bool {
    columns.iter().any(|column| has(frame, column)) && !columns.iter().all(|column| has(frame, column))
}

/// Where only the end of the file shows that a block is absent, a later block passes for it.
pub(super) fn check_places(
    written: &StoredFrame,
    read: &StoredFrame,
    optional: &[(String, String)],
    format: &str,
) -> Result<()> {
    let lost = optional.iter().find(|column| has(written, column) && !has(read, column));
    let invented = optional.iter().find(|column| !has(written, column) && has(read, column));
    let (Some((_, lost)), Some((_, invented))) = (lost, invented) else { return Ok(()) };
    let message = format!("{format} cannot hold `{lost}` without `{invented}`, since it would be read as that");
    Err(Error::new(ErrorKind::Missing, message).with_hint(format_args!("add `{invented}`, or leave `{lost}` out")))
}

/// Writes into a file of its own and reads that, for an output that cannot be read again, such as a pipe.
pub(super) fn in_copy<T>(
    write: impl FnOnce(&mut BufWriter<File>) -> Result<()>,
    read: impl FnOnce(&Input) -> T,
) -> Result<T> {
    let mut copy = BufWriter::new(tempfile::tempfile()?);
    write(&mut copy)?;
    let len = copy.stream_position()?;
    let file = copy.into_inner().map_err(|error| error.into_error())?;
    let source = Source::from_file(Path::new(""), file, len, Cancellation::default());
    Ok(read(&Input::from_source(source, &Context::new(Limits::default(), false))))
}
