use std::fs;
use std::path::{Path, PathBuf};

use codec_runtime::prelude::*;
use codec_runtime::testing::check_damaged;
use codec_runtime::{Column, Conversion, CreateOptions, Frame, OpenOptions, check_format};
use codec_schemas::ptfx::{Header, Ptfx};
use codec_tests::bytes;
use codec_tests::support::{assert_says, frame_of, frames, listing, sample, values, warnings};

use crate::rewrite;

/// Two frames of three particles, with so many scalar fields.
fn dataset(folder: &Path, digits: usize, fields: usize, sidecar: Option<&[u8]>) -> PathBuf {
    let row = |id: u32| bytes![to_le_bytes: id, 1_f32, 2_f32, 3_f32, 9.5_f32.to_le_bytes().repeat(fields)];
    for index in 0..2 {
        fs::write(
            folder.join(format!("a.b_1_{index:0digits$}.bin")),
            bytes![to_le_bytes: 3_u32, row(index), row(5), row(6)],
        )
        .unwrap();
    }
    sidecar.into_iter().for_each(|text| fs::write(folder.join("a.b_1.ptfx.json"), text).unwrap());
    fs::write(folder.join("a.b_1.ptfx"), bytes![to_le_bytes: b"PTFX", 1_u32, 3_u32, 2_u32, vec![0; 32]]).unwrap();
    folder.join("a.b_1.ptfx")
}

fn names(frame: &Frame) -> Vec<&str> {
    frame.tables[0].columns()[2..].iter().map(Column::name).collect()
}

fn write_all(path: &Path, frames: &[Frame]) -> codec_runtime::Report {
    let mut writer = codec_schemas::registry().create(path).unwrap();
    frames.iter().for_each(|frame| writer.write(frame).unwrap());
    writer.finish().unwrap()
}

#[test]
fn passes_the_kit() {
    check_format!(Ptfx);
    check_damaged(&codec_schemas::registry(), sample("ptfx/run.ptfx"));
}

#[test]
fn the_sample_is_rewritten_byte_for_byte() {
    let folder = tempfile::tempdir().unwrap();
    rewrite(&sample("ptfx/run.ptfx"), folder.path());
    assert_eq!(listing(&folder), listing(sample("ptfx")));
    for name in listing(&folder) {
        assert_eq!(
            fs::read(folder.path().join(&name)).unwrap().trim_ascii_end(),
            fs::read(sample("ptfx").join(&name)).unwrap().trim_ascii_end()
        );
    }
}

#[test]
fn without_a_sidecar_the_size_tells_the_fields() {
    for (digits, expected, warns) in [(4, &["Scalar"][..], false), (6, &["Scalar", "Scalar1"], true), (4, &[], true)] {
        let folder = tempfile::tempdir().unwrap();
        let opened = codec_schemas::open(dataset(folder.path(), digits, expected.len(), None)).unwrap();
        let frame: Frame = opened.read(1).unwrap();
        assert_eq!((names(&frame), values::<u32>(&frame, "id")), (expected.to_vec(), vec![1, 5, 6]));
        assert_eq!(warnings(&opened).contains("the sidecar is missing"), warns);
    }
}

#[test]
fn sidecars_are_read_as_windows_saves_them() {
    let text = "{\r\n\"scalarFields\": [{\"name\": \"T °C\", \"min\": 0, \"max\": 1E+2}]\r\n}\r\n";
    let utf16 = [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let latin = text.chars().map(|letter| letter as u8).collect();
    for sidecar in [format!("\u{feff}{text}").into_bytes(), utf16, latin] {
        let folder = tempfile::tempdir().unwrap();
        let frame = codec_schemas::open(dataset(folder.path(), 4, 1, Some(&sidecar))).unwrap().read(0).unwrap();
        assert_eq!(values::<f32>(&frame, "T °C"), [9.5; 3]);
    }
}

#[test]
fn a_sidecar_that_contradicts_the_sizes_is_an_error_even_for_salvage() {
    for fields in [1, 3] {
        let folder = tempfile::tempdir().unwrap();
        let path = dataset(folder.path(), 4, fields, Some(br#"{"scalarFields": [{"name": "a"}, {"name": "b"}]}"#));
        let opened = codec_schemas::registry().open_with([path], &OpenOptions::new().salvage(true)).unwrap();
        assert_says(
            opened.frame(0).unwrap_err(),
            &["a.b_1_0000.bin", &format!("suits {fields} scalar fields, but the sidecar names 2")],
        );
    }
}

#[test]
fn unknown_sidecar_keys_survive_a_rewrite() {
    let folder = tempfile::tempdir().unwrap();
    let out = tempfile::tempdir().unwrap();
    rewrite(
        &dataset(folder.path(), 4, 1, Some(br#"{"solver": "x", "scalarFields": [{"name": "T", "unit": "K"}]}"#)),
        out.path(),
    );
    let sidecar: serde_json::Value =
        serde_json::from_slice(&fs::read(out.path().join("a.b_1.ptfx.json")).unwrap()).unwrap();
    assert_eq!(
        sidecar,
        serde_json::json!({"scalarFields": [{"name": "T", "min": 9.5, "max": 9.5, "unit": "K"}], "solver": "x"})
    );
}

#[test]
fn only_the_frame_that_is_asked_for_has_to_be_there() {
    let folder = tempfile::tempdir().unwrap();
    let path = dataset(folder.path(), 6, 1, Some(br#"{"scalarFields": [{"name": "T"}]}"#));
    fs::remove_file(folder.path().join("a.b_1_000000.bin")).unwrap();
    let opened = codec_schemas::open(&path).unwrap();
    assert_eq!(values::<u32>(&opened.read(1).unwrap(), "id"), [1, 5, 6]);
    assert_says(opened.frame(0).unwrap_err(), &["a.b_1_000000.bin", "--salvage"]);
}

#[test]
fn salvage_keeps_the_complete_rows_and_says_which_are_missing() {
    let folder = tempfile::tempdir().unwrap();
    let path = dataset(folder.path(), 4, 2, None);
    // What is left happens to be the size of three rows with one field.
    fs::File::options().write(true).open(folder.path().join("a.b_1_0001.bin")).unwrap().set_len(4 + 3 * 20).unwrap();
    let opened = codec_schemas::registry().open_with([&path], &OpenOptions::new().salvage(true)).unwrap();
    assert_eq!(values::<u32>(&frames(&opened).unwrap()[1], "id"), [1, 5]);
    assert_says(warnings(&opened), &["a.b_1_0001.bin", "rows 2..3 are missing"]);
    assert_says(
        frames(&codec_schemas::open(&path).unwrap()).unwrap_err(),
        &["a.b_1_0001.bin", "truncated", "--salvage"],
    );
}

#[test]
fn the_header_records_the_finite_values_of_all_frames() {
    let folder = tempfile::tempdir().unwrap();
    let frame = |positions: Vec<[f32; 3]>, heat: f32| {
        frame_of([Column::new("heat", vec![heat; positions.len()]), Column::new("position", positions)])
    };
    let long = (0..100_u8).map(|index| [index.into(), f32::INFINITY, -f32::from(index)]).collect();
    let written = [
        frame(vec![[-1.0, 2.0, f32::NAN]], 5.0),
        frame(long, f32::NEG_INFINITY),
        frame(vec![[0.0, 3.0, 1.0]], -f32::MAX),
    ];
    write_all(&folder.path().join("run.ptfx"), &written);
    let header: Header = codec_schemas::open(&folder).unwrap().frame(0).unwrap().encoding.get("ptfx").unwrap().unwrap();
    assert_eq!((header.max_particles, header.frame_count, header.scalar_range), (100, 3, [-f32::MAX, 5.0]));
    assert_eq!((header.lower_corner, header.upper_corner), ([-1.0, 2.0, -99.0], [99.0, 3.0, 1.0]));
}

#[test]
fn the_first_frame_with_particles_settles_the_fields() {
    let folder = tempfile::tempdir().unwrap();
    let frame = |name| frame_of([Column::new("position", vec![[0_f32; 3]]), Column::new(name, vec![1_f32])]);
    let report = write_all(&folder.path().join("run.ptfx"), &[frame_of([]), frame("a"), frame("b")]);
    assert_says(report, &["filled in `a` with NaN", "dropped `b`"]);
    let read = frames(&codec_schemas::open(&folder).unwrap()).unwrap();
    assert!(read.iter().all(|frame| names(frame) == ["a"]) && values::<f32>(&read[2], "a")[0].is_nan());
}

#[test]
fn more_than_10000_frames_get_six_digits_and_a_shorter_series_replaces_them_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.ptfx");
    write_all(&path, &vec![frame_of([Column::new("position", vec![[0_f32; 3]])]); 10_001]);
    assert_eq!((&listing(&folder)[2][..], &listing(&folder)[10_002][..]), ("run_000000.bin", "run_010000.bin"));
    assert_eq!(codec_schemas::open(&path).unwrap().frame(10_000).unwrap().tables[0].len(), 1);
    Conversion::new(&codec_schemas::open(sample("ptfx/run.ptfx")).unwrap())
        .write(&path, &CreateOptions::new().force(true))
        .unwrap();
    assert_eq!(listing(&folder), listing(sample("ptfx")));
}

#[test]
fn a_series_of_over_a_million_frames_is_found_under_its_seven_digits() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.ptfx");
    write_all(&path, &[frame_of([Column::new("position", vec![[0_f32; 3]])])]);
    let mut header = Header::read(&mut fs::File::open(&path).unwrap()).unwrap();
    header.frame_count = 1_000_001;
    header.write(&mut fs::File::create(&path).unwrap()).unwrap();
    fs::rename(folder.path().join("run_0000.bin"), folder.path().join("run_0000000.bin")).unwrap();
    assert_eq!(codec_schemas::open(&path).unwrap().frame(0).unwrap().tables[0].len(), 1);
}

#[test]
fn frames_beyond_a_stale_count_are_reported_and_can_be_salvaged() {
    let folder = tempfile::tempdir().unwrap();
    listing(sample("ptfx"))
        .iter()
        .for_each(|name| _ = fs::copy(sample("ptfx").join(name), folder.path().join(name)).unwrap());
    let path = folder.path().join("run.ptfx");
    let open = |count: u32, salvage| {
        let mut header = Header::read(&mut fs::File::open(&path).unwrap()).unwrap();
        header.frame_count = count;
        header.write(&mut fs::File::create(&path).unwrap()).unwrap();
        codec_schemas::registry().open_with([&path], &OpenOptions::new().salvage(salvage))
    };
    assert_says(open(0, false).unwrap_err(), &["counts no frame", "--salvage"]);
    let strict = Conversion::new(&open(2, false).unwrap())
        .write(folder.path().join("b.pool"), &CreateOptions::new().strict(true));
    assert_says(strict.unwrap_err(), &["the frame files beyond the header's 2"]);
    for count in [0, 2] {
        let salvaged = open(count, true).unwrap();
        assert_eq!(frames(&salvaged).unwrap().len(), 4);
        assert_says(warnings(&salvaged), &[&format!("also reads frames {count}..4")]);
    }
}
