use std::fs;
use std::path::Path;

use codec_runtime::{ChangeKind, Column, Conversion, CreateOptions, Dataset, Frame, OpenOptions};
use codec_tests::support::{assert_says, frame_of, frames, listing, sample, values, warnings};

fn frame(step: u32) -> Frame {
    frame_of([Column::new("step", vec![step; 2])])
}

fn steps(dataset: &Dataset) -> Vec<u32> {
    frames(dataset).unwrap().iter().map(|frame| values::<u32>(frame, "step")[0]).collect()
}

fn write_series(path: &Path, steps: std::ops::Range<u32>, options: &CreateOptions) -> codec_runtime::Result<()> {
    let mut writer = codec_schemas::registry().create_with(path, options)?;
    steps.into_iter().try_for_each(|step| writer.write(&frame(step)))?;
    writer.finish().map(drop)
}

#[test]
fn a_folder_a_pattern_and_a_list_open_in_natural_order() {
    let registry = codec_schemas::registry();
    let folder = tempfile::tempdir().unwrap();
    let paths = [10, 2, 1, 100].map(|step| {
        let path = folder.path().join(format!("größe {step}.{}", if step == 2 { "CHPF" } else { "chpf" }));
        registry.write(&path, &frame(step)).map(|_| path).unwrap()
    });
    fs::write(folder.path().join("notes.md"), "not a frame").unwrap();
    assert_eq!(steps(&registry.open(&folder).unwrap()), [1, 2, 10, 100]);
    assert_eq!(steps(&registry.open(folder.path().join("*1*.chpf")).unwrap()), [1, 10, 100]);
    assert_eq!(steps(&registry.open_with(&paths[..3], &OpenOptions::new()).unwrap()), [1, 2, 10]);
}

#[test]
fn files_of_many_frames_and_of_one_join_up() {
    let folder = tempfile::tempdir().unwrap();
    write_series(&folder.path().join("a.pool"), 0..3, &CreateOptions::new()).unwrap();
    write_series(&folder.path().join("b.chpf"), 3..5, &CreateOptions::new()).unwrap();
    write_series(&folder.path().join("c.pool"), 5..7, &CreateOptions::new()).unwrap();
    let dataset = codec_schemas::open(folder.path().join("*")).unwrap();
    assert_eq!(values::<u32>(&dataset.read(6).unwrap(), "step"), [6, 6]);
    assert_eq!((steps(&dataset), dataset.frame_count().unwrap()), ((0..7).collect(), 7));
}

#[test]
fn only_the_files_that_are_asked_for_are_read() {
    let folder = tempfile::tempdir().unwrap();
    (0..500).for_each(|step| fs::write(folder.path().join(format!("run_{step}.chpf")), "unreadable").unwrap());
    codec_schemas::registry()
        .write_with(folder.path().join("run_77.chpf"), &frame(77), &CreateOptions::new().force(true))
        .unwrap();
    let dataset = codec_schemas::open(&folder).unwrap();
    assert_eq!(
        (dataset.frame_count().unwrap(), values::<u32>(&dataset.read(77).unwrap(), "step")),
        (500, vec![77, 77])
    );
    assert_says(dataset.frame(78).unwrap_err(), &["run_78.chpf"]);
    assert_says(dataset.frame(500).unwrap_err(), &["there is no frame 500: there are 500"]);
}

#[test]
fn many_frames_become_numbered_files_and_parts_keep_their_numbers() {
    let source = tempfile::tempdir().unwrap();
    let whole = tempfile::tempdir().unwrap();
    let parts = tempfile::tempdir().unwrap();
    write_series(&source.path().join("a.pool"), 0..4, &CreateOptions::new()).unwrap();
    let dataset = codec_schemas::open(&source).unwrap();
    let options = CreateOptions::new();
    Conversion::new(&dataset).write(whole.path().join("b.chpf"), &options).unwrap();
    assert_eq!(listing(&whole), ["b_0000.chpf", "b_0001.chpf", "b_0002.chpf", "b_0003.chpf"]);

    Conversion::new(&dataset).frames(2..3).write(parts.path().join("b.chpf"), &options).unwrap();
    assert_eq!(listing(&parts), ["b_0002.chpf"]);
    let report = Conversion::new(&dataset).resume(true).write(parts.path().join("b.chpf"), &options).unwrap();
    assert_eq!((report.frames, report.skipped, steps(&codec_schemas::open(&parts).unwrap())), (3, 1, vec![0, 1, 2, 3]));
}

#[test]
fn a_shorter_series_leaves_nothing_of_a_longer_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.chpf");
    write_series(&path, 0..5, &CreateOptions::new()).unwrap();
    assert_says(write_series(&path, 7..9, &CreateOptions::new()).unwrap_err(), &["run_0000.chpf", "--force"]);
    write_series(&path, 7..9, &CreateOptions::new().force(true)).unwrap();
    assert_eq!(steps(&codec_schemas::open(&folder).unwrap()), [7, 8]);
}

#[test]
fn one_frame_and_a_series_leave_each_other_alone() {
    let source = tempfile::tempdir().unwrap();
    let folder = tempfile::tempdir().unwrap();
    write_series(&source.path().join("a.chpf"), 0..2, &CreateOptions::new()).unwrap();
    let convert = |from: &Path| {
        let dataset = codec_schemas::open(from).unwrap();
        let report = Conversion::new(&dataset).write(folder.path().join("b.chpf"), &CreateOptions::new().force(true));
        report.unwrap().to_string()
    };
    convert(source.path());
    assert_eq!(convert(&source.path().join("a_0001.chpf")), "");
    assert_says(convert(source.path()), &["kept `b.chpf` beside the series"]);
    assert_eq!(listing(&folder), ["b.chpf", "b_0000.chpf", "b_0001.chpf"]);
}

#[test]
fn the_report_names_every_file_that_went_and_those_that_stayed() {
    let folder = tempfile::tempdir().unwrap();
    let old: Vec<String> = (0..60).map(|number| format!("n_{number:04}.bin")).collect();
    let strangers = ["n_000000.bin", "n_0061.bin", "n_2024.bin"];
    for name in old.iter().map(String::as_str).chain(strangers) {
        fs::write(folder.path().join(name), "").unwrap();
    }
    let dataset = codec_schemas::open(sample("ptfx/run.ptfx")).unwrap();
    let report = Conversion::new(&dataset).write(folder.path().join("n.ptfx"), &CreateOptions::new().force(true));
    let report = report.unwrap();
    let change = |kind| report.changes.iter().find(|change| change.kind == kind).unwrap();
    assert_eq!(change(ChangeKind::Replaced).names, old[report.frames..]);
    assert!(old[report.frames..].iter().all(|name| report.to_string().contains(name)));
    assert_eq!(change(ChangeKind::Kept).names, strangers);
    assert_eq!(listing(&folder).len(), 2 + report.frames + strangers.len());
}

#[test]
fn a_writer_reports_a_type_that_changes_within_a_parquet_folder() {
    let folder = tempfile::tempdir().unwrap();
    let mut writer = codec_schemas::registry().create(folder.path().join("a.parquet")).unwrap();
    writer.write(&frame_of([Column::new("heat", vec![0_i64])])).unwrap();
    writer.write(&frame_of([Column::new("heat", vec![0.5])])).unwrap();
    let report = writer.finish().unwrap().to_string();
    assert_eq!(report, "mixed types of `heat` in one folder, which query engines misread or refuse\n");
}

#[test]
fn parts_are_refused_where_salvage_shifts_the_numbers() {
    for (extension, cut, is_refused) in [("chpf", 1, true), ("chpf", 2, false), ("pool", 1, true), ("pool", 2, false)] {
        let source = tempfile::tempdir().unwrap();
        let out = tempfile::tempdir().unwrap();
        let path = |step| source.path().join(format!("run_{step}.{extension}"));
        (0..3).for_each(|step| _ = codec_schemas::registry().write(path(step), &frame(step)).unwrap());
        fs::File::options().write(true).open(path(cut)).unwrap().set_len(30).unwrap();
        let dataset = codec_schemas::registry().open_with([&source], &OpenOptions::new().salvage(true)).unwrap();
        let part = Conversion::new(&dataset).frames(1..).write(out.path().join("b.chpf"), &CreateOptions::new());
        assert_eq!(part.is_err_and(|error| error.message().contains("numbers the later ones anew")), is_refused);
        assert_eq!(listing(&out).len(), usize::from(!is_refused), "{extension}, {cut}");
    }
}

#[test]
fn salvage_skips_the_cut_files_and_names_them() {
    let folder = tempfile::tempdir().unwrap();
    write_series(&folder.path().join("run.chpf"), 0..4, &CreateOptions::new()).unwrap();
    for (name, len) in [("run_0001.chpf", 0), ("run_0003.chpf", 517)] {
        fs::File::options().write(true).open(folder.path().join(name)).unwrap().set_len(len).unwrap();
    }
    assert_says(
        frames(&codec_schemas::open(&folder).unwrap()).unwrap_err(),
        &["run_0001.chpf", "truncated", "--salvage"],
    );
    let dataset = codec_schemas::registry().open_with([&folder], &OpenOptions::new().salvage(true)).unwrap();
    assert_eq!(steps(&dataset), [0, 2, 3]);
    assert_says(
        warnings(&dataset),
        &["run_0001.chpf: salvage leaves out frame 1", "run_0003.chpf", "salvaged 1 complete rows"],
    );
}

#[test]
fn a_live_writer_leaves_its_frames_when_it_dies() {
    for name in ["run.pool", "run.chpf"] {
        let folder = tempfile::tempdir().unwrap();
        let mut writer =
            codec_schemas::registry().create_with(folder.path().join(name), &CreateOptions::new().live(true)).unwrap();
        (0..3).for_each(|step| writer.write(&frame(step)).unwrap());
        std::mem::forget(writer);
        assert_eq!(steps(&codec_schemas::open(&folder).unwrap()), [0, 1, 2]);
    }
}

#[test]
fn every_nth_frame_is_taken_and_the_others_are_not_opened() {
    let source = tempfile::tempdir().unwrap();
    let out = tempfile::tempdir().unwrap();
    write_series(&source.path().join("a.chpf"), 0..8, &CreateOptions::new()).unwrap();
    for skipped in [0, 2, 3, 5, 6] {
        fs::write(source.path().join(format!("a_000{skipped}.chpf")), "unreadable").unwrap();
    }
    let dataset = codec_schemas::open(&source).unwrap();
    let taken =
        dataset.frames_from(1).step_by(3).map(|frame| values::<u32>(&frame.unwrap().load().unwrap(), "step")[0]);
    assert_eq!(taken.collect::<Vec<_>>(), [1, 4, 7]);

    let convert = |name, step| {
        Conversion::new(&dataset).frames(1..).every(step).write(out.path().join(name), &CreateOptions::new())
    };
    for name in ["b.pool", "b.parquet"] {
        assert_eq!(convert(name, 3).unwrap().frames, 3);
        assert_eq!(steps(&codec_schemas::open(out.path().join(name)).unwrap()), [1, 4, 7]);
    }
    assert_eq!(
        listing(out.path().join("b.parquet")),
        ["frame_0001.parquet", "frame_0004.parquet", "frame_0007.parquet"]
    );
    assert_says(convert("c.pool", 0).unwrap_err(), &["at least 1"]);
}

#[test]
fn every_nth_frame_removes_none_of_an_older_series_and_names_those_between() {
    let source = tempfile::tempdir().unwrap();
    let out = tempfile::tempdir().unwrap();
    write_series(&source.path().join("a.pool"), 0..4, &CreateOptions::new()).unwrap();
    write_series(&out.path().join("b.chpf"), 10..14, &CreateOptions::new()).unwrap();
    let dataset = codec_schemas::open(&source).unwrap();
    let report = Conversion::new(&dataset).every(2).write(out.path().join("b.chpf"), &CreateOptions::new().force(true));
    assert_says(report.unwrap(), &["`b_0001.chpf`, `b_0003.chpf` beside the series"]);
    assert_eq!(steps(&codec_schemas::open(&out).unwrap()), [0, 11, 2, 13]);
}
