//! Columns of labels in selections, batches and conversions.

use std::ops::Range;

use codec_runtime::format::{
    Buffers, Codebook, Description, Format, FormatReader, Input, StoredFrame, StoredTable, TableSource,
};
use codec_runtime::prelude::*;
use codec_runtime::{
    Column, ColumnInfo, Conversion, CreateOptions, Dataset, ErrorKind, Limits, Result, Select, Table, TableInfo,
};
use codec_tests::support::{assert_says, frames, values};
use tempfile::TempDir;

/// A format whose lines are frames, with a one-letter label in each row. Each load makes a list of its own.
struct Letters;

struct Lines(Vec<String>);

struct Line(String);

impl Format for Letters {
    type ReadOptions = ();
    type WriteOptions = ();
    const DESCRIPTION: Description = Description::new("letters", "a letter in each row", &["letters"]).many_frames();

    fn open(input: &Input, (): &()) -> Result<Box<dyn FormatReader>> {
        Ok(Box::new(Lines(std::fs::read_to_string(input.path())?.lines().map(String::from).collect())))
    }
}

impl FormatReader for Lines {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        let Some(line) = self.0.get(index) else { return Ok(None) };
        let info = TableInfo::new("particles", line.len(), vec![ColumnInfo::labelled("element")]);
        Ok(Some(StoredFrame::new(None, vec![StoredTable::new(info, Line(line.clone()))?])))
    }
}

impl TableSource for Line {
    fn load(&self, rows: Range<usize>, columns: &[usize], _: &mut Buffers) -> Result<Vec<Column>> {
        let mut codebook = Codebook::new(&Limits::default());
        let codes = rows.map(|row| codebook.code(&self.0[row..=row])).collect::<Result<Vec<u32>>>()?;
        let column = Column::new("element", codes).with_labels(codebook.labels())?;
        Ok(vec![column; columns.len()])
    }
}

fn open(lines: &str) -> (Dataset, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.letters");
    std::fs::write(&path, lines).unwrap();
    (codec_schemas::registry().with::<Letters>().open(path).unwrap(), folder)
}

fn letters(table: &Table) -> String {
    table.columns()[0].texts().unwrap().collect()
}

#[test]
fn selections_and_batches_keep_the_texts() {
    let (dataset, _folder) = open("OHHCN");
    let select = Select::new().map("species", ["element"]).columns(["SPECIES"]).rows(1..);
    assert_eq!(letters(&dataset.read_with(0, &select).unwrap()), "HHCN");

    let batches = dataset.batches::<Table>(0, &select, 3).unwrap();
    assert_eq!(batches.map(|batch| letters(&batch.unwrap())).collect::<Vec<_>>(), ["HHC", "N"]);

    let in_memory = StoredFrame::from(dataset.frame(0).unwrap().load().unwrap());
    assert_eq!(letters(&select.apply(in_memory).unwrap().read().unwrap()), "HHCN");
}

#[test]
fn the_batches_of_a_typed_view_agree_on_the_codes() {
    #[derive(BinRead, BinWrite, Columnar)]
    #[brw(little)]
    struct Atom {
        element: u32,
    }

    let (dataset, _folder) = open("OHHOCH");
    let batches = dataset.batches::<AtomColumns>(0, &Select::new(), 2).unwrap();
    assert_eq!(batches.flat_map(|batch| batch.unwrap().element).collect::<Vec<_>>(), [0, 1, 1, 0, 2, 1]);
}

#[test]
fn a_format_without_labels_gets_the_same_codes_in_every_frame() {
    let (dataset, folder) = open("OH\nHCO\nNC\nSN");
    let report = Conversion::new(&dataset).write(folder.path().join("out.chpf"), &CreateOptions::new()).unwrap();
    assert_eq!(
        report.to_string(),
        "dropped the labels of `element`: 0 is \"O\", 1 is \"H\", 2 is \"C\", 3 is \"N\", 4 is \"S\"\n"
    );
    let written = frames(&codec_schemas::open(folder.path().join("out_*.chpf")).unwrap()).unwrap();
    let codes: Vec<Vec<u32>> = written.iter().map(|frame| values(frame, "element")).collect();
    assert_eq!(codes, [vec![0, 1], vec![1, 2, 0], vec![3, 2], vec![4, 3]]);
}

#[test]
fn a_strict_conversion_does_not_drop_labels() {
    let (dataset, folder) = open("OH");
    let written = Conversion::new(&dataset).write(folder.path().join("out.chpf"), &CreateOptions::new().strict(true));
    assert_says(written.unwrap_err(), &["would have dropped the labels of `element`"]);
}

#[test]
fn every_code_needs_a_label() {
    let codes = Column::new("kind", vec![0_u32, 2]);
    assert_says(codes.clone().with_labels(["a", "b"]).unwrap_err(), &["kind[1]", "2 has no label"]);
    assert_says(Column::new("kind", vec![0_i32]).with_labels(["a"]).unwrap_err(), &["one u32 in each row"]);

    let table = StoredTable::from(Table::new("particles", vec![codes]).unwrap());
    let described = table.with_column_info([ColumnInfo::labelled("kind").with_labels(["a", "b"])]);
    assert_says(described.unwrap_err(), &["kind[1]", "2 has no label"]);
}

#[test]
fn columns_are_equal_by_their_texts() {
    let column = |codes: [u32; 2], labels: [&str; 2]| Column::new("kind", codes.to_vec()).with_labels(labels).unwrap();
    assert_eq!(column([0, 1], ["a", "b"]), column([1, 0], ["b", "a"]));
    assert_ne!(column([0, 1], ["a", "b"]), column([0, 1], ["b", "a"]));
    assert_ne!(column([0, 1], ["a", "b"]), Column::new("kind", vec![0_u32, 1]));
}

#[test]
fn a_codebook_stays_within_the_limits() {
    let mut limits = Limits::default();
    limits.header_bytes = 100_000;
    limits.frame_bytes = 20_000;
    let mut codebook = Codebook::new(&limits);
    for row in 0..200 {
        assert_eq!(codebook.code(&(row % 100).to_string()).unwrap(), row % 100);
    }
    assert!(codebook.is_too_varied(100, 10_000));
    assert!(!codebook.is_too_varied(100, 500), "so few rows fit");
    assert!(!codebook.is_too_varied(200, 10_000), "each text came twice");

    let error = (100..1000).find_map(|row| codebook.code(&row.to_string()).err());
    assert_eq!(error.unwrap().kind(), ErrorKind::Limit);
}
