//! Files that name other files.

use std::path::{Path, PathBuf};

use codec_runtime::{Dataset, ErrorKind, Frame, OpenOptions, Result, Table};
use codec_schemas::{open, registry};
use tempfile::TempDir;

use crate::support::{document, particles, sample};

fn frames(dataset: &Dataset) -> Result<Vec<Frame>> {
    dataset.frames().map(|frame| frame?.load()).collect()
}

fn times(dataset: &Dataset) -> Vec<Option<f64>> {
    frames(dataset).unwrap().iter().map(|frame| frame.time).collect()
}

fn warnings(dataset: &Dataset) -> Vec<String> {
    dataset.take_warnings().into_iter().map(|warning| warning.message).collect()
}

fn salvaged(path: &Path) -> Dataset {
    registry().open_with([path], &OpenOptions::new().salvage(true)).unwrap()
}

/// `run.pvd`, whose frame `n` has `n + 1` rows and the time `n / 2`.
fn series(count: usize) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.pvd");
    let mut writer = registry().create(&path).unwrap();
    (0..count).for_each(|n| writer.write(&Frame::from(particles(0..n + 1)).with_time(n as f64 / 2.0)).unwrap());
    writer.finish().unwrap();
    (folder, path)
}

/// Writes an index of this type, with these elements in it.
fn index(folder: &TempDir, name: &str, kind: &str, elements: &str) -> PathBuf {
    let path = folder.path().join(name);
    std::fs::write(&path, format!("<VTKFile type=\"{kind}\"><{kind}>\n{elements}</{kind}></VTKFile>")).unwrap();
    path
}

fn collection(folder: &TempDir, data_sets: &[&str]) -> Result<Dataset> {
    let elements: String = data_sets.iter().map(|attributes| format!("<DataSet {attributes}/>\n")).collect();
    open(index(folder, "own.pvd", "Collection", &elements))
}

#[test]
fn a_collection_gives_the_times_and_joins_the_parts() {
    let dataset = open(sample("series.pvd")).unwrap();
    assert_eq!(times(&dataset), [0.5, 1.5, 2.5, 3.5].map(Some));
    frames(&dataset).unwrap().iter().for_each(|frame| assert_eq!(frame.tables, [particles(0..50)]));
    assert_eq!(dataset.take_warnings(), []);
}

#[test]
fn a_written_series_reads_back_and_stands_for_its_folder() {
    let (folder, path) = series(3);
    insta::assert_snapshot!(std::fs::read_to_string(path).unwrap());
    let dataset = open(folder.path()).unwrap();
    assert_eq!(dataset.format().unwrap().name(), "pvd");
    assert_eq!(dataset.read::<Frame>(2).unwrap(), Frame::from(particles(0..3)).with_time(1.0));
}

#[test]
fn a_series_can_have_no_frames() {
    let (_folder, path) = series(0);
    assert_eq!(open(path).unwrap().known_frame_count(), Some(0));
}

#[test]
fn frames_without_a_time_get_their_numbers() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("R&D ρ.pvd");
    let mut writer = registry().create(&path).unwrap();
    (0..2).for_each(|_| writer.write(&particles(0..1).into()).unwrap());
    assert!(!path.exists());
    assert_eq!(writer.finish().unwrap().to_string(), "filled in the time with the frame numbers\n");
    assert_eq!(times(&open(path).unwrap()), [Some(0.0), Some(1.0)]);
}

#[test]
fn only_the_frames_asked_for_are_opened() {
    let (folder, path) = series(3);
    let missing = folder.path().join("run_0001.vtp");
    std::fs::remove_file(&missing).unwrap();
    let dataset = open(path).unwrap();
    assert_eq!(dataset.known_frame_count(), Some(3));
    assert_eq!(dataset.read::<Table>(2).unwrap(), particles(0..3));
    let error = dataset.frame(1).unwrap_err();
    assert_eq!(error.path(), Some(&*missing));
    assert!(error.to_string().contains("--salvage"), "{error}");
}

#[test]
fn salvage_skips_missing_and_cut_members() {
    let (folder, path) = series(4);
    std::fs::remove_file(folder.path().join("run_0001.vtp")).unwrap();
    let last = std::fs::read(folder.path().join("run_0003.vtp")).unwrap();
    std::fs::write(folder.path().join("run_0003.vtp"), &last[..last.len() - 100]).unwrap();
    let dataset = salvaged(&path);
    assert_eq!(times(&dataset), [Some(0.0), Some(1.0)]);
    let warnings = warnings(&dataset);
    assert!(warnings[0].starts_with("salvage leaves out frame 1: "), "{warnings:?}");
    assert!(warnings[1].starts_with("salvage leaves out frame 3: "), "{warnings:?}");
}

#[test]
fn salvage_reads_what_a_cut_index_lists() {
    let (_folder, path) = series(3);
    let text = std::fs::read_to_string(&path).unwrap();
    std::fs::write(&path, &text[..text.find("run_0002").unwrap()]).unwrap();
    let error = open(&path).unwrap_err();
    assert!(error.kind() == ErrorKind::Truncated && error.to_string().contains("--salvage"), "{error}");
    let dataset = salvaged(&path);
    assert_eq!(times(&dataset), [Some(0.0), Some(0.5)]);
    assert_eq!(warnings(&dataset), ["truncated: the list ends after 2 frames; any later ones are missing"]);
}

#[test]
fn damage_to_a_series_never_panics_and_its_errors_name_a_file() {
    let (_folder, path) = series(1);
    codec_runtime::testing::check_damaged(&registry(), path);
}

#[test]
fn data_sets_keep_their_order_and_a_repeated_time_is_a_new_frame() {
    let (folder, _) = series(2);
    let data_sets =
        [r#"timestep="9" file="run_0000.vtp""#, r#"file=".\run_0001.vtp""#, r#"timestep="9" file="run_0001.vtp""#];
    let dataset = collection(&folder, &data_sets).unwrap();
    assert_eq!(times(&dataset), [Some(9.0), Some(0.5), Some(9.0)]);
    assert_eq!(warnings(&dataset), ["data sets have the same time and part; reading each as a frame of its own"]);
}

#[test]
fn a_part_with_other_arrays_is_a_table_of_its_own() {
    let (folder, _) = series(2);
    std::fs::write(folder.path().join("wall.vtp"), document("", "", "")).unwrap();
    let parts = [r#"part="0" file="run_0000.vtp""#, r#"part="1" file="wall.vtp""#, r#"part="2" file="run_0001.vtp""#];
    let frame: Frame = collection(&folder, &parts).unwrap().read(0).unwrap();
    let tables: Vec<_> = frame.tables.iter().map(|table| (table.name(), table.len())).collect();
    assert_eq!(tables, [("particles", 3), ("part_1", 2)]);
}

#[test]
fn a_wrong_data_set_is_refused_with_its_line() {
    let folder = tempfile::tempdir().unwrap();
    let error = collection(&folder, &[r#"file="a""#, r#"timestep="0,5" file="b""#]).unwrap_err();
    assert_eq!(
        (error.line(), error.message()),
        (Some(3), r#"timestep is "0,5", which is not a number with a decimal point"#)
    );
    assert_eq!(collection(&folder, &[r#"timestep="1""#]).unwrap_err().message(), r#""DataSet" has no file"#);
}

#[test]
fn a_collection_cannot_name_itself_or_another() {
    let (folder, _) = series(1);
    let refusal = |attributes| collection(&folder, &[attributes]).unwrap().frame(0).unwrap_err().message().to_owned();
    assert_eq!(refusal(r#"file="./own.pvd""#), "the collection names itself");
    assert_eq!(refusal(r#"file="run.pvd""#), "this is a collection of files, where a file of points is expected");
    assert_eq!(refusal(r#"file=".""#), "this is no regular file");
    let own = index(&folder, "own.pvtp", "PPolyData", r#"<Piece Source="own.pvtp"/>"#);
    assert_eq!(open(own).unwrap_err().message(), "the collection names itself");
}

#[test]
fn many_pieces_are_read_without_holding_their_files_open() {
    let folder = tempfile::tempdir().unwrap();
    let mut pieces = String::from("<Piece/>");
    for row in 0..40 {
        registry().write(folder.path().join(format!("{row}.vtu")), &particles(row..row + 1).into()).unwrap();
        pieces += &format!("<Piece Source=\"{row}.vtu\"/>");
    }
    let dataset = open(index(&folder, "all.pvtu", "PUnstructuredGrid", &pieces)).unwrap();
    assert_eq!(dataset.read::<Table>(0).unwrap(), particles(0..40));
    std::fs::copy(sample("base64-zlib.vtu"), folder.path().join("39.vtu")).unwrap();
    assert_eq!(dataset.read::<Table>(0).unwrap_err().message(), "the file changed while it was read");
}
