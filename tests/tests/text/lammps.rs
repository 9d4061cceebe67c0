use std::fs::read_to_string;

use codec_runtime::testing::Sample;
use codec_runtime::{ChangeKind, Column, Conversion, CreateOptions, Frame, SimulationBox, check_format};
use codec_schemas::lammps::TextDump;
use codec_schemas::registry;
use codec_tests::support::assert_says;

use crate::support::*;

const CUBE: &str = "pp ff fm\n1.0 11.0\n1.0 11.0\n1.0 11.0";

/// A frame at step 7. `bounds` is what follows `ITEM: BOX BOUNDS`.
fn dump(bounds: &str, names: &str, rows: &[&str]) -> String {
    let count = rows.len();
    let rows: String = rows.iter().map(|row| format!("{row}\n")).collect();
    format!("ITEM: TIMESTEP\n7\nITEM: NUMBER OF ATOMS\n{count}\nITEM: BOX BOUNDS {bounds}\nITEM: ATOMS {names}\n{rows}")
}

fn first(text: &str) -> Frame {
    read_all(text).unwrap().remove(0)
}

fn text_of(name: &str) -> String {
    read_to_string(sample("lammps").join(name)).unwrap()
}

fn two_frames() -> String {
    let tilted = dump("xy xz yz pp pp pp\n0 4 1\n0 2 0\n0 2 0", "id element x y z", &["1 Ar 1.5 2 3", "2 Kr 4 5 6.25"]);
    format!("{}ITEM: TIME\n1.5\n{tilted}", dump(CUBE, "id x y z", &["1 1.5 2 3"]))
}

#[test]
fn passes_the_kit() {
    let element = Column::new("element", vec![0_u32]).with_labels(["Ar"]).unwrap();
    let frame = frame_of([Column::new("position", vec![[1.0, 2.0, 3.0]]), element, Column::new("q", vec![0.5])]);
    check_format!(TextDump, Sample::new().frame(frame.clone().with_time(100.0)).frame(frame.with_time(0.5)));
}

#[test]
fn a_run_of_lammps_has_its_time_its_elements_and_its_tilted_box() {
    let text = text_of("melt.lammpstrj");
    let frames = read_all(&text).unwrap();
    assert_eq!(frames.iter().map(|frame| frame.time.unwrap()).collect::<Vec<_>>(), [0.0, 0.1, 0.2]);
    assert_eq!(names(&frames[0]), ["id", "type", "element", "position", "vx", "vy", "vz", "c_energy"]);
    assert_eq!(cells::<[f64; 3]>(&frames[0], "position")[1], [-0.854988, 0.854988, 0.0]);
    assert_eq!(cells::<i64>(&frames[0], "type")[7..9], [2, 1]);
    assert_says(summary(&frames[0]), &[r#""Kr", "Ar""#]);
    assert_eq!(read_all(rewritten(&text)).unwrap(), frames);

    // LAMMPS wrote the same atoms as fractions of the box, to six digits.
    let scaled = read_all(text_of("melt-scaled.lammpstrj")).unwrap();
    assert_eq!(scaled[2].time, Some(40.0));
    let [lengths, unscaled] = [&frames[2], &scaled[2]].map(|frame| cells::<[f64; 3]>(frame, "position").as_flattened());
    assert!(lengths.iter().zip(unscaled).all(|(length, unscaled)| (length - unscaled).abs() < 2e-5));
}

#[test]
fn a_pour_of_liggghts_starts_empty_and_repeats_a_name() {
    let text = text_of("pour.liggghts");
    let frames = read_all(&text).unwrap();
    assert_eq!(frames.iter().map(|frame| frame.tables[0].len()).collect::<Vec<_>>(), [0, 6, 6]);
    assert_eq!(cells::<i64>(&frames[1], "type_2"), [1; 6]);
    assert_eq!(box_of(&frames[1]).periodic, [false; 3]);
    assert_eq!(read_all(rewritten(&text)).unwrap(), frames);
}

#[test]
fn every_kind_of_box_turns_fractions_into_lengths() {
    let boxes = [
        (CUBE, [6.0, 3.5, 11.0]),
        // The cell runs from 1 to 11 on each axis, and the bounds enclose its tilts.
        ("xy xz yz pp pp pp\n-1.0 15.0 4.0\n1.0 13.0 -2.0\n1.0 11.0 2.0", [5.0, 5.5, 11.0]),
        ("abc origin pp pp pp\n2.0 2.0 0.0 1.0\n0.0 4.0 4.0 2.0\n1.0 0.0 8.0 3.0", [3.0, 4.0, 12.0]),
    ];
    for (bounds, [x, y, z]) in boxes {
        let text = dump(bounds, "zs id xs ys", &["1 9 0.5 0.25"]);
        assert_eq!(cells::<[f64; 3]>(&first(&text), "position"), [[x, y, z]]);
        assert_eq!(rewritten(&text), dump(bounds, "x y z id", &[&format!("{x:?} {y:?} {z:?} 9")]));
    }
    assert_eq!(box_of(&first(&dump("\n0 1\n0 1\n0 1", "x y z", &[]))).periodic, [true; 3]);
}

#[test]
fn the_position_is_wrapped_else_unwrapped_and_may_be_flat() {
    let cases = [
        ("xu x yu y zu z", "1.0 2.0 3.0 4.0 5.0 6.0", "xu f64 [1.0]; position f64 [2.0, 4.0, 6.0]; yu"),
        ("xs ys zs zu yu xu", "1.0 2.0 3.0 4.0 5.0 6.0", "zs f64 [3.0]; position f64 [6.0, 5.0, 4.0]"),
        ("id x y", "1 2.0 3.0", "id i64 [1.0]; position f64 [2.0, 3.0]"),
        ("type c_s[1] typelabel", "OW 6.69514e-204 7", r#"type ["OW"]; c_s[1] f64 [6.69514e-204]; typelabel ["7"]"#),
    ];
    for (names, row, expected) in cases {
        let text = dump(CUBE, names, &[row]);
        assert_says(summary(&first(&text)), &[expected]);
        assert_eq!(rewritten(&text), text);
    }
    assert_eq!(rewritten(&dump(CUBE, "xsu ysu", &["0.5 2"])), dump(CUBE, "xu yu", &["6.0 21.0"]));
}

#[test]
fn a_step_may_exceed_32_bits() {
    let text = dump(CUBE, "x y z", &[]).replace("\n7\n", "\n5000000000\n");
    assert_eq!(first(&text).time, Some(5e9));
    assert_eq!(rewritten(&text), text);
}

#[test]
fn editors_change_nothing() {
    assert_survives_editors(&two_frames());
}

#[test]
fn a_dump_that_is_still_being_written_can_be_salvaged() {
    let text = two_frames();
    assert_cuts_are_salvaged(&text, text.find("ITEM: TIME\n").unwrap());
}

#[test]
fn faults_name_their_line() {
    let fault = |old, new| read_all(two_frames().replace(old, new)).unwrap_err();
    assert_says(fault("6.25", "6,25"), &["line 23", "position", "column 5", "6,25"]);
    assert_says(fault("2 Kr", "Kr"), &["line 23", "expected 5 fields, found 4"]);
    assert_says(fault("0 4 1", "0 4"), &["line 18", "the line ends"]);
    assert_says(fault("pp ff fm", "pp ff"), &["line 5", "boundary flags"]);
    assert_says(fault("1 1.5 2 3", "1 abc 2 3"), &["line 10", "abc"]);
    assert_says(fault("OF ATOMS", "OF ENTRIES"), &["dump local"]);
}

#[test]
fn frames_that_are_passed_over_are_not_parsed() {
    let dataset = registry().open_bytes(two_frames().replace("1 1.5 2 3", "1 ? ? ?")).unwrap();
    assert_eq!(dataset.read::<Frame>(1).unwrap(), read_all(two_frames()).unwrap()[1]);
}

#[test]
fn what_a_frame_lacks_is_filled_in_and_reported() {
    let material = Column::new("kind of grain", vec![0_u32, 1]).with_labels(["wet\nsand", ""]).unwrap();
    let frame = frame_of([material, Column::new("pos", vec![[0_f32, 1.0], [2.0, 4.0]])]);
    let (text, report) = write(&frame, &writing("lammps", "")).unwrap();
    let rows = ["1 1 0.0 1.0 0.0 wet_sand", "2 1 2.0 4.0 0.0 _"];
    let expected = dump("ff ff ff\n0.0 2.0\n1.0 4.0\n-0.5 0.5", "id type x y z kind_of_grain", &rows);
    assert_eq!(text, expected.replace("\n7\n", "\n0\n"));
    assert_eq!(changed(&report, ChangeKind::Filled), ["id", "type", "step", "box"]);
    assert!(report.is_lossy());
}

#[test]
fn labels_that_would_be_read_as_numbers_become_codes() {
    let batch = Column::new("batch", vec![0_u32, 1]).with_labels(["12", "none"]).unwrap();
    let frame = frame_of([Column::new("position", vec![[0.0; 3]; 2]), batch]);
    let (text, report) = write(&frame, &writing("lammps", "")).unwrap();
    assert_eq!(changed(&report, ChangeKind::LabelsDropped), ["batch"]);
    assert_eq!(cells::<f64>(&first(&text), "batch"), [0.0, 1.0]);
}

#[test]
fn the_box_passes_between_the_formats_that_have_one() {
    let edges = [[4.0, 0.0, 0.0], [1.0, 3.0, 0.0], [-0.5, 0.25, 2.0]];
    let cell = SimulationBox { origin: [0.0; 3], edges, periodic: [true; 3] };
    let mut frame = frame_of([Column::new("position", vec![[1.0, 2.0, 0.5]])]);
    frame.meta.insert("box", &cell).unwrap();
    let extensions = ["lammpstrj", "xyz", "lammpsbin", "dcd", "gsd"];
    for (from, to) in extensions.into_iter().flat_map(|from| extensions.map(|to| (from, to))) {
        let folder = tempfile::tempdir().unwrap();
        let source = folder.path().join(format!("in.{from}"));
        let target = folder.path().join(format!("out.{to}"));
        registry().write(&source, &frame).unwrap();
        Conversion::new(&registry().open(source).unwrap()).write(&target, &CreateOptions::new()).unwrap();
        let arrived = box_of(&registry().open(target).unwrap().read(0).unwrap());
        let mut pairs = arrived.edges.as_flattened().iter().zip(edges.as_flattened());
        assert!(pairs.all(|(found, sent)| (found - sent).abs() < 1e-6), "{from} to {to}: {arrived:?}");
    }
}
