//! One type for each column in a Parquet folder.

use std::fs;
use std::path::Path;

use codec_runtime::{Conversion, CreateOptions, DType, Dataset};
use codec_schemas::open;
use codec_tests::support::{assert_says, frames, listing, values};
use tempfile::TempDir;

/// A CSV series in which `heat` is 0, but for a fraction in frame `warm`.
fn series(count: usize, warm: usize) -> (TempDir, Dataset) {
    let folder = tempfile::tempdir().unwrap();
    for step in 0..count {
        let heat = if step == warm { "0.5" } else { "0" };
        fs::write(folder.path().join(format!("a_{step}.csv")), format!("id,heat\n{step},{heat}\n")).unwrap();
    }
    let dataset = open(&folder).unwrap();
    (folder, dataset)
}

/// It fails unless `heat` is `f64` in every file.
fn heats(folder: &Path) -> Vec<f64> {
    frames(&open(folder).unwrap()).unwrap().iter().flat_map(|frame| values::<f64>(frame, "heat")).collect()
}

#[test]
fn a_column_has_one_type_wherever_its_fraction_is_and_parts_give_the_same_bytes() {
    for warm in 0..4 {
        let (_source, dataset) = series(4, warm);
        let out = tempfile::tempdir().unwrap();
        let whole = out.path().join("whole.parquet");
        let parts = out.path().join("parts.parquet");
        let report = Conversion::new(&dataset).write(&whole, &CreateOptions::new().strict(true)).unwrap();
        assert_eq!((report.frames, report.to_string()), (4, "retyped `heat` from u32 to f64\n".into()));
        assert_eq!(heats(&whole), (0..4).map(|step| if step == warm { 0.5 } else { 0.0 }).collect::<Vec<_>>());

        for step in 0..4 {
            Conversion::new(&dataset).frames(step..step + 1).write(&parts, &CreateOptions::new()).unwrap();
        }
        for name in listing(&whole) {
            assert_eq!(fs::read(whole.join(&name)).unwrap(), fs::read(parts.join(&name)).unwrap());
        }
        assert_eq!(listing(&out), ["parts.parquet", "whole.parquet"]);
    }
}

#[test]
fn a_part_refuses_a_frame_that_the_sample_did_not_foresee() {
    // Of so many frames only every second is looked at.
    let (_source, dataset) = series(300, 1);
    let out = tempfile::tempdir().unwrap();
    let path = out.path().join("a.parquet");
    let error = Conversion::new(&dataset).frames(0..2).write(&path, &CreateOptions::new()).unwrap_err();
    assert_says(error, &["a_1.csv", "`heat`", "frame 1 has it as f64", "-o floats=heat"]);
    assert_eq!(listing(&path), ["frame_0000.parquet"]);
}

#[test]
fn a_frame_without_rows_gets_the_columns_of_the_others() {
    let (source, dataset) = series(3, 2);
    fs::write(source.path().join("a_0.csv"), "id\n").unwrap();
    let path = source.path().join("a.parquet");
    let report = Conversion::new(&dataset).write(&path, &CreateOptions::new()).unwrap();
    assert_says(report, &["filled in `heat` in frames without rows"]);
    let first = open(&path).unwrap().frame(0).unwrap();
    let types: Vec<DType> = first.tables[0].info().columns.iter().map(|column| column.dtype).collect();
    assert_eq!((types, heats(&path)), (vec![DType::U32, DType::F64], vec![0.0, 0.5]));
}

#[test]
fn an_integer_that_the_common_type_rounds_is_a_loss() {
    let (source, dataset) = series(2, 1);
    fs::write(source.path().join("a_0.csv"), "id,heat\n0,9007199254740993\n").unwrap();
    let report = Conversion::new(&dataset).write(source.path().join("a.parquet"), &CreateOptions::new()).unwrap();
    assert_eq!(report.to_string(), "rounded `heat` from i64 to f64\n");
}

#[test]
fn a_column_that_only_some_files_have_is_reported() {
    for late in 1..4 {
        let (source, dataset) = series(4, 0);
        fs::write(source.path().join(format!("a_{late}.csv")), "id,heat,age\n7,0.5,1\n").unwrap();
        let out = tempfile::tempdir().unwrap();
        let options = CreateOptions::new().strict(true);
        let whole = Conversion::new(&dataset).write(out.path().join("whole.parquet"), &options);
        let part = Conversion::new(&dataset).frames(late..late + 1).write(out.path().join("part.arrow"), &options);
        let mut writer = codec_schemas::registry().create(out.path().join("one-by-one.parquet")).unwrap();
        for frame in frames(&dataset).unwrap() {
            writer.write(&frame).unwrap();
        }
        for report in [whole, part, writer.finish()] {
            let report = report.unwrap().to_string();
            assert_eq!(report.matches("mixed `age` into only some files of the folder").count(), 1, "{report}");
        }
    }
}
