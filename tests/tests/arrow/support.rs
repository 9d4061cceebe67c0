//! Frames and files that the tests share.

use std::path::Path;

use codec_runtime::format::{Buffers, Codebook};
use codec_runtime::{Column, CreateOptions, DType, Frame, Limits, Result, Table};
use codec_schemas::registry;

/// The names of the formats, which are their extensions too.
pub const FORMATS: [&str; 2] = ["parquet", "arrow"];
pub use codec_tests::support::sample;

/// The files that other programs wrote of the same ten particles.
pub const FOREIGN: [&str; 11] = [
    "arrow/pandas.feather",
    "arrow/polars.arrow",
    "arrow/pyarrow-plain.arrow",
    "arrow/pyarrow-zstd.arrow",
    "parquet/duckdb.parquet",
    "parquet/pandas.parquet",
    "parquet/polars.parquet",
    "parquet/pyarrow-brotli.parquet",
    "parquet/pyarrow-gzip.parquet",
    "parquet/pyarrow-lz4.parquet",
    "parquet/pyarrow-none.parquet",
];

/// A scalar and a vector of each type, with random bits: NaN payloads, infinities and all.
pub fn every_type(name: &str, rows: usize) -> Table {
    let mut random = fastrand::Rng::with_seed(rows as u64);
    let shapes = DType::ALL.iter().flat_map(|&dtype| [(dtype, 1), (dtype, 3)]);
    let columns = shapes.map(|(dtype, width)| {
        let mut values = Buffers::default().take(dtype, rows * width).unwrap();
        random.fill(values.as_bytes_mut());
        Column::from_values(format!("{dtype} x {width}"), width, values).unwrap()
    });
    Table::new(name, columns.collect()).unwrap()
}

/// The columns `id` and `position`, whose values tell their row.
pub fn particles(rows: std::ops::Range<u32>) -> Table {
    let position = rows.clone().map(|row| [f64::from(row), 0.5, -1.0]).collect();
    Table::new("particles", vec![Column::new("id", rows.collect()), Column::new("position", position)]).unwrap()
}

/// A column of labels with these texts in its rows.
pub fn labels(name: &str, texts: impl IntoIterator<Item = impl AsRef<str>>) -> Column {
    let mut codebook = Codebook::new(&Limits::default());
    let codes: Vec<u32> = texts.into_iter().map(|text| codebook.code(text.as_ref()).unwrap()).collect();
    Column::new(name, codes).with_labels(codebook.labels()).unwrap()
}

/// Frames of different times and lengths, the first of them empty.
pub fn frames(count: u32) -> Vec<Frame> {
    (0..count).map(|step| Frame::from(particles(step..step * 3)).with_time(f64::from(step) / 4.0)).collect()
}

pub fn write_series(path: &Path, frames: &[Frame]) {
    let mut writer = registry().create(path).unwrap();
    frames.iter().for_each(|frame| writer.write(frame).unwrap());
    writer.finish().unwrap();
}

pub fn encode(frame: &Frame, format: &str, options: &[(&str, &str)]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("frame").with_extension(format);
    let options = options.iter().fold(CreateOptions::new().strict(true), |all, (key, value)| all.option(key, value));
    registry().write_with(&path, frame, &options).unwrap();
    std::fs::read(path).unwrap()
}

pub fn decode(bytes: &[u8]) -> Result<Frame> {
    registry().open_bytes(bytes)?.read(0)
}

/// Compares bits, so that NaNs count.
#[track_caller]
pub fn assert_same(found: &Frame, expected: &Frame) {
    assert_eq!(found.time.map(f64::to_bits), expected.time.map(f64::to_bits));
    assert_eq!((&found.meta, &found.encoding), (&expected.meta, &expected.encoding));
    let infos = |frame: &Frame| frame.tables.iter().map(Table::info).collect::<Vec<_>>();
    assert_eq!(infos(found), infos(expected));
    let columns = |frame: &Frame| frame.tables.iter().flat_map(|table| table.columns().to_vec()).collect::<Vec<_>>();
    for (found, expected) in columns(found).iter().zip(columns(expected)) {
        let is_same = match expected.labels() {
            Some(_) => *found == expected,
            None => found.values().as_bytes() == expected.values().as_bytes(),
        };
        assert!(is_same, "`{}` differs", found.name());
        assert_eq!(found.info().component_names(), expected.info().component_names());
    }
}

/// The names and the content of everything in a folder, hidden or not.
pub fn contents(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let entry = |entry: std::fs::DirEntry| {
        (entry.file_name().into_string().unwrap(), std::fs::read(entry.path()).unwrap_or_default())
    };
    let mut entries: Vec<_> = folder.read_dir().unwrap().map(Result::unwrap).map(entry).collect();
    entries.sort();
    entries
}

pub fn names(folder: &Path) -> Vec<String> {
    contents(folder).into_iter().map(|(name, _)| name).collect()
}

pub fn find(bytes: &[u8], part: &[u8]) -> Option<usize> {
    bytes.windows(part.len()).position(|window| window == part)
}

/// Replaces every occurrence by bytes of the same length. There has to be one.
pub fn replace(bytes: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    assert!(find(bytes, old).is_some(), "{} is not there", old.escape_ascii());
    let mut bytes = bytes.to_vec();
    while let Some(start) = find(&bytes, old) {
        bytes[start..][..old.len()].copy_from_slice(new);
    }
    bytes
}
