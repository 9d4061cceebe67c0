//! What the fuzz targets do with their bytes.

use std::sync::LazyLock;

use codec_runtime::{Column, CreateOptions, Dataset, Frame, Limits, OpenOptions, Registry, Result, Select, Table};

/// Stands between the files of one input.
const SEPARATOR: &[u8] = b"<<next>>";
const MOST_FRAMES: usize = 16;

static REGISTRY: LazyLock<Registry> = LazyLock::new(codec_schemas::registry);

/// Small limits, so that an allocation beyond the fuzzer's own cap is one that ignores them.
fn limited() -> OpenOptions {
    let mut limits = Limits::default();
    (limits.frame_bytes, limits.header_bytes, limits.columns) = (4 << 20, 1 << 20, 1 << 10);
    OpenOptions::new().limits(limits)
}

/// The readers contain the panics of the arrow crates. One that escapes still ends the fuzzer.
pub fn allow_caught_panics() {
    drop(std::panic::take_hook());
}

fn frames(dataset: &Dataset) -> Result<Vec<Frame>> {
    dataset.frames().take(MOST_FRAMES).map(|frame| frame?.load()).collect()
}

fn exercise(format: &str, open: impl Fn(&OpenOptions) -> Result<Dataset>) {
    for salvage in [false, true] {
        let Ok(dataset) = open(&limited().format(format).salvage(salvage)) else { continue };
        if frames(&dataset).is_ok() {
            return drop(dataset.read_with::<Table>(0, &Select::new().rows(1..3)));
        }
    }
}

/// Reads one file, from memory and through a pipe.
pub fn read(format: &str, bytes: &[u8]) {
    exercise(format, |options| REGISTRY.open_bytes_with(bytes, options));
    if REGISTRY.format(format).unwrap().description().is_stream {
        exercise(format, |options| REGISTRY.open_stream(std::io::Cursor::new(bytes.to_vec()), options));
    }
}

/// Reads a dataset of several files, through the first.
pub fn read_files(formats: &[&str], names: &[&str], bytes: &[u8]) {
    let folder = tempfile::tempdir().unwrap();
    let mut rest = Some(bytes);
    for name in names {
        let Some(bytes) = rest else { break };
        let end = bytes.windows(SEPARATOR.len()).position(|window| window == SEPARATOR);
        std::fs::write(folder.path().join(name), &bytes[..end.unwrap_or(bytes.len())]).unwrap();
        rest = end.map(|end| &bytes[end + SEPARATOR.len()..]);
    }
    for format in formats {
        exercise(format, |options| REGISTRY.open_with([folder.path().join(names[0])], options));
    }
}

/// Whatever is written reads back, and a column that the report does not name keeps its values.
pub fn rewrite(bytes: &[u8], choice: u8) {
    let writable: Vec<_> = REGISTRY.formats().iter().filter(|format| format.capabilities().is_some()).collect();
    let Ok(dataset) = REGISTRY.open_bytes_with(bytes, &limited()) else { return };
    let Ok(frame) = dataset.read::<Frame>(0) else { return };
    let format = writable.get(usize::from(choice % 32)).copied().or(dataset.format()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("a.{}", format.description().extensions[0]));
    let Ok(report) = REGISTRY.write_with(&path, &frame, &CreateOptions::new()) else { return };
    let again: Frame = REGISTRY.open(&path).and_then(|dataset| dataset.read(0)).expect("reading what was written");
    let is_reported = |name: &str| report.changes.iter().any(|change| change.names.iter().any(|named| named == name));
    // Text formats print every NaN alike.
    let printed = |column: &Column| match column.texts() {
        Some(texts) => format!("{:?}", texts.collect::<Vec<_>>()),
        None => format!("{} {:?}", column.width(), column.values()),
    };
    for table in frame.tables.iter().filter(|table| !table.is_empty() && !is_reported(table.name())) {
        for column in table.columns().iter().filter(|column| !is_reported(column.name())) {
            let found = again.table(table.name()).and_then(|table| table.column(column.name()));
            let found = found.and_then(|found| found.cast(column.dtype()).ok());
            assert_eq!(found.as_ref().map(printed), Some(printed(column)), "as {}, with\n{report}", format.name());
        }
    }
}
