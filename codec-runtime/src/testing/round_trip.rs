//! What was written reads back, and writes the same bytes again.

use std::path::Path;

use super::{Sample, SampleFiles};
use crate::table::StoredFrame;
use crate::{ChangeKind, Column, Frame, Registry, Select, Table};

#[track_caller]
pub(super) fn check(registry: &Registry, sample: &Sample, files: &SampleFiles) {
    let read = files.load(registry).expect("reading the sample back");
    assert_eq!(read.len(), sample.frames.len(), "the number of frames that read back");
    let changes = &files.report.changes;
    let is_reported = |name: &str| changes.iter().any(|change| change.names.iter().any(|named| named == name));
    let has_time_change =
        changes.iter().any(|change| matches!(change.kind, ChangeKind::TimeDropped | ChangeKind::TimeRounded));
    for (written, read) in sample.frames.iter().zip(&read) {
        if written.time.is_some() && !has_time_change {
            assert_eq!(read.time, written.time, "the time that reads back");
        }
        for table in written.tables.iter().filter(|table| !table.is_empty() && !is_reported(table.name())) {
            for column in table.columns().iter().filter(|column| !is_reported(column.name())) {
                let found = find(read, table.name(), column.name());
                let is_same = found.as_ref().is_some_and(|found| {
                    found.info() == column.info() && found.values().as_bytes() == column.values().as_bytes()
                });
                assert!(is_same, "table `{}`: wrote {column:?}\nand read {found:?}", table.name());
            }
        }
    }
    let name =
        Path::new("sample").with_extension(registry.formats()[0].description().extensions.first().unwrap_or(&""));
    let again = SampleFiles::write(registry, &name, &read, &sample.options).expect("writing what was read");
    assert!(!again.report.is_lossy(), "the format loses some of what it has read:\n{}", again.report);
    let bytes = |files: &SampleFiles| files.contents().into_iter().map(|(_, bytes)| bytes).collect::<Vec<_>>();
    assert!(bytes(&again) == bytes(files), "writing what was read gives other bytes");
}

/// By the shared rule, since a format may write `position` and read `x`, `y` and `z`.
fn find(frame: &Frame, table: &str, column: &str) -> Option<Column> {
    let selected = Select::new().table(table).columns([column]).apply(StoredFrame::from(frame.clone())).ok()?;
    selected.read::<Table>().ok()?.into_columns().pop()
}
