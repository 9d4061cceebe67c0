use std::fs::read_to_string;
use std::io::Write;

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
fn each_axis_has_its_own_kind_of_coordinate() {
    // The fractions 0.5, 0.25 and 1 are the point 5, 5.5, 11.
    let tilted = "xy xz yz pp pp pp\n-1.0 15.0 4.0\n1.0 13.0 -2.0\n1.0 11.0 2.0";
    for kinds in 0..64 {
        let axes =
            [("x", 5.0, 0.5), ("y", 5.5, 0.25), ("z", 11.0, 1.0)].into_iter().zip([kinds, kinds / 4, kinds / 16]);
        let (mut names, mut lengths, mut row) = (Vec::new(), Vec::new(), Vec::new());
        for ((axis, length, fraction), kind) in axes {
            names.push(format!("{axis}{}", ["", "u", "s", "su"][kind % 4]));
            lengths.push(format!("{axis}{}", ["", "u"][kind % 2]));
            row.push(f64::to_string(&if kind % 4 < 2 { length } else { fraction }));
        }
        let text = dump(tilted, &names.join(" "), &[&row.join(" ")]);
        let found = cells::<[f64; 3]>(&first(&text), "position")[0];
        assert!(found.iter().zip([5.0, 5.5, 11.0]).all(|(a, b)| (a - b).abs() < 1e-14), "{names:?}: {found:?}");
        assert_says(rewritten(&text), &[&format!("ITEM: ATOMS {}\n", lengths.join(" "))]);
    }
}

#[test]
fn items_come_in_any_order_and_only_the_count_is_needed() {
    let usual = dump(CUBE, "id x y z", &["1 1.5 2 3"]);
    let moved = usual.replace("ITEM: TIMESTEP\n7\n", "").replace("ITEM: ATOMS", "ITEM: TIMESTEP\n7\nITEM: ATOMS");
    assert_eq!(read_warned(moved, "lammps"), (vec![first(&usual)], String::new()));

    let bare = "ITEM: NUMBER OF ATOMS\n1\nITEM: ATOMS x y z\n1 2 3\n";
    let frame = first(bare);
    assert_eq!(summary(&frame), "position f64 [1.0, 2.0, 3.0]");
    assert!(frame.time.is_none() && frame.meta.is_empty());
    let (text, report) = write(&frame, &writing("lammps", "")).unwrap();
    assert_says(text, &["ITEM: TIMESTEP\n0\n", "ITEM: BOX BOUNDS ff ff ff\n0.5 1.5\n"]);
    assert_eq!(changed(&report, ChangeKind::Filled), ["step", "box"]);
    assert_says(read_all(bare.replace('x', "xs")).unwrap_err(), &["scaled coordinates need"]);
}

#[test]
fn comments_and_unknown_items_are_skipped_wherever_they_stand() {
    let text = two_frames();
    let expected = read_all(&text).unwrap();
    for start in text.match_indices('\n').map(|(end, _)| end + 1).chain([0]) {
        let with = |lines: &str| format!("{}{lines}{}", &text[..start], &text[start..]);
        for end in ["\n", "\r\n", "\r"] {
            assert_eq!(read_all(with("# one\n #two\n").replace('\n', end)).unwrap(), expected, "at {start}");
        }
        if text[start..].starts_with("ITEM") || start == text.len() {
            let (frames, warnings) = read_warned(with("# one\nITEM: ENERGY total\n1 2\nthree\n"), "lammps");
            assert_eq!(frames, expected);
            assert_says(warnings, &["start with `#`", "unknown item \"ENERGY total\""]);
        }
    }
}

#[test]
fn only_comments_and_unknown_items_may_follow_the_last_frame() {
    for ending in ["ITEM: ENERGY\n1\nITEM: TIMESTEP\n8\n", "# end\nITEM: ENER", "ITEM: ENERGY\n1\nITE"] {
        assert_says(read_all(two_frames() + ending).unwrap_err(), &["frames[2]", "the file ends"]);
    }
    assert_says(read_all(two_frames() + "# end\n3 4\n").unwrap_err(), &["line 25", "expected `ITEM:`"]);
}

#[test]
fn a_pipe_gives_a_frame_before_the_next_one_starts() {
    let (output, mut input) = std::io::pipe().unwrap();
    let frame = dump(CUBE, "id x y z", &["1 1.5 2 3"; 500]);
    input.write_all(frame.as_bytes()).unwrap();
    let dataset = registry().open_stream(output, &reading("lammps", "")).unwrap();
    for index in 0..2 {
        assert_eq!(dataset.read::<Frame>(index).unwrap(), first(&frame));
        input.write_all(format!("# next\n{frame}").as_bytes()).unwrap();
    }
}

#[test]
fn the_step_beside_a_time_and_the_units_are_the_metadata_lammps() {
    let text = format!("ITEM: UNITS\nlj\nITEM: TIME\n7.0\n{}", dump(CUBE, "x y z", &[]));
    let mut meta = first(&text).meta;
    meta.remove("box");
    assert_eq!(serde_json::json!(meta), serde_json::json!({ "lammps": { "step": 7, "units": "lj" } }));
    assert_eq!(rewritten(&text), text);
}

#[test]
fn the_encoding_that_a_release_has_stored_is_understood() {
    let text = dump(CUBE, "zu id xu yu", &["3.0 9 1.0 2.0"]);
    let ranges = [[1.0, 11.0]; 3];
    let bounds =
        serde_json::json!({ "sides": [[0, 0], [1, 1], [1, 3]], "shape": { "Orthogonal": { "ranges": ranges } } });
    let mut frame = first(&text);
    frame
        .encoding
        .insert("lammps", &serde_json::json!({ "bounds": bounds, "names": ["zu", "id", "xu", "yu"] }))
        .unwrap();
    assert_eq!(write(&frame, &writing("lammps", "")).unwrap().0, text);
}

#[test]
fn a_flat_run_can_be_given_a_third_axis() {
    let flat = first(&dump(CUBE, "xu yu id", &["1 2 9"]));
    let mut frame = frame_of([Column::new("id", vec![9_i64]), Column::new("position", vec![[1.0, 2.0, 3.0]])]);
    frame.encoding = flat.encoding;
    assert_says(write(&frame, &writing("lammps", "")).unwrap().0, &["ITEM: ATOMS xu yu zu id\n1.0 2.0 3.0 9\n"]);
}

#[test]
fn a_comment_deep_in_a_long_frame_is_no_row() {
    let rows: Vec<String> = (0..200_000).map(|id| format!("{id} 1 2 3")).collect();
    let text = dump(CUBE, "id x y z", &rows.iter().map(String::as_str).collect::<Vec<_>>());
    let (frames, warnings) = read_warned(text.replace("\n50000 ", "\n# second half\n50000 "), "lammps");
    assert!(cells::<i64>(&frames[0], "id").iter().copied().eq(0..200_000));
    assert_says(warnings, &["start with `#`"]);
}

#[test]
fn any_words_are_boundary_flags() {
    let cases =
        [("oo rs pp", [false, false, true]), ("f p", [false, true, true]), ("p p f f s s", [true, false, false])];
    for (flags, periodic) in cases {
        let (frames, warnings) = read_warned(dump(&CUBE.replace("pp ff fm", flags), "x y z", &[]), "lammps");
        assert_eq!(box_of(&frames[0]).periodic, periodic);
        assert_says(warnings, &[flags]);
    }
    let tilted = |heading| box_of(&first(&dump(&format!("{heading}\n0 4 1\n0 2 0\n0 2 0"), "x y z", &[])));
    assert_eq!(tilted("pp ff pp xy xz yz"), tilted("xy xz yz pp ff pp"));
}

#[test]
fn one_number_beside_the_step_is_the_time_unless_it_has_another_name() {
    let with = |step: &str| read_warned(dump(CUBE, "x y z", &[]).replace("\n7\n", step), "lammps");
    assert_eq!(with("\n7  0.5\n").0[0].time, Some(0.5));
    for step in [" energy\n7 0.5\n", "\n7 0.5 1\n", "\n7 # restart\n"] {
        let (frames, warnings) = with(step);
        assert_eq!(frames[0].time, Some(7.0));
        assert_says(warnings, &["beside the step"]);
    }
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
    assert_says(fault("ITEM: ATOMS id x", "ITEM: BONDS id x"), &["line 13", "TIMESTEP` comes a second time"]);
    assert_says(fault("NUMBER OF ATOMS", "NUMBER OF CELLS"), &["line 9", "no `ITEM: NUMBER OF ATOMS`"]);
    assert_says(fault("ATOMS\n2", "ATOMS\n1"), &["line 23", "expected `ITEM:`"]);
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
