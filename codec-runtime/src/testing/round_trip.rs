//! What was written reads back, and writes the same bytes again.

use std::path::Path;

use super::{Sample, SampleFiles};
use crate::model::BOX;
use crate::table::StoredFrame;
use crate::{ChangeKind, Column, Frame, Registry, Select, SimulationBox, Table};

#[track_caller]
pub(super) fn check(registry: &Registry, sample: &Sample, files: &SampleFiles) {
    let read = check_by_name(registry, &sample.frames, files, "the sample");
    let name =
        Path::new("sample").with_extension(registry.formats()[0].description().extensions.first().unwrap_or(&""));
    let again = SampleFiles::write(registry, &name, &read, &sample.options).expect("writing what was read");
    assert!(!again.report.is_lossy(), "the format loses some of what it has read:\n{}", again.report);
    let bytes = |files: &SampleFiles| files.contents().into_iter().map(|(_, bytes)| bytes).collect::<Vec<_>>();
    assert!(bytes(&again) == bytes(files), "writing what was read gives other bytes");
}

/// Whatever the report does not name has to read back under its name.
#[track_caller]
pub(super) fn check_by_name(registry: &Registry, frames: &[Frame], files: &SampleFiles, what: &str) -> Vec<Frame> {
    let read = files.load(registry).unwrap_or_else(|error| panic!("reading {what} back: {error}"));
    assert_eq!(read.len(), frames.len(), "the number of frames that read back from {what}");
    let changes = &files.report.changes;
    let is_reported = |name: &str| changes.iter().any(|change| change.names.iter().any(|named| named == name));
    let has_time_change =
        changes.iter().any(|change| matches!(change.kind, ChangeKind::TimeDropped | ChangeKind::TimeRounded));
    for (written, read) in frames.iter().zip(&read) {
        if written.time.is_some() && !has_time_change {
            assert_eq!(read.time, written.time, "the time that reads back from {what}");
        }
        if let Ok(Some(cell)) = written.meta.get::<SimulationBox>(BOX)
            && !is_reported(BOX)
        {
            assert_eq!(read.meta.get(BOX).ok().flatten(), Some(cell), "the box that reads back from {what}");
        }
        for table in written.tables.iter().filter(|table| !table.is_empty() && !is_reported(table.name())) {
            for column in table.columns().iter().filter(|column| !is_reported(column.name())) {
                let found = find(read, table.name(), column.name());
                let is_same = found.as_ref().is_some_and(|found| {
                    found.info() == column.info() && found.values().as_bytes() == column.values().as_bytes()
                });
                assert!(is_same, "{what}, table `{}`: wrote {column:?}\nand read {found:?}", table.name());
            }
        }
    }
    read
}

/// By the shared rule, since a format may write `position` and read `x`, `y` and `z`.
fn find(frame: &Frame, table: &str, column: &str) -> Option<Column> {
    let selected = Select::new().table(table).columns([column]).apply(StoredFrame::from(frame.clone())).ok()?;
    selected.read::<Table>().ok()?.into_columns().pop()
}
