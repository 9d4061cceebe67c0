use std::io::Write;

use codec_runtime::testing::Sample;
use codec_runtime::{ChangeKind, Column, Frame, SimulationBox, check_format};
use codec_schemas::registry;
use codec_schemas::xyz::Xyz;
use codec_tests::support::{assert_says, frames, warnings};
use serde_json::{Value, json};

use crate::support::*;

const TWO_FRAMES: &str = "1\nTime=1.5 Properties=species:S:1:pos:R:3\nH 1.5 2 3\n2\n\nO 1 2 3\nH 4 5 6.25\n";

fn all(text: &str) -> codec_runtime::Result<Vec<Frame>> {
    frames(&registry().open_bytes_with(text, &reading("xyz", ""))?)
}

#[test]
fn passes_the_kit() {
    let species = Column::new("species", vec![0_u32]).with_labels(["Ar"]).unwrap();
    let plain = frame_of([species, Column::new("position", vec![[1.0, 2.0, 3.0]])]);
    let mut extended = plain.clone().with_time(0.5);
    extended.meta.insert("box", &SimulationBox::between([[-1.0, 4.0]; 3])).unwrap();
    check_format!(Xyz, Sample::new().frame(plain).frame(extended));
}

#[test]
fn a_run_of_lammps_has_its_steps_in_prose() {
    let text = std::fs::read_to_string(sample("xyz/melt.xyz")).unwrap();
    let frames = read_all(&text).unwrap();
    assert_eq!(frames.iter().map(|frame| frame.time.unwrap()).collect::<Vec<_>>(), [0.0, 20.0, 40.0]);
    assert_eq!(cells::<[f64; 3]>(&frames[0], "position")[1], [-0.854988, 0.854988, 0.0]);
    assert!(rewritten(&text).starts_with("32\nAtoms. Timestep: 0\nKr -1.70998 0.0 0.0\n"));
}

#[test]
fn plain_files_are_read_by_counting_lines() {
    let text = "1\n\n8 1 2 3\n\n\n0\nstep 2\n1\n7\nO\t1 2 3 0.5 ring\n\n";
    let summaries: Vec<String> = all(text).unwrap().iter().map(summary).collect();
    assert_eq!(summaries[0], r#"species ["8"]; position f64 [1.0, 2.0, 3.0]"#);
    assert_eq!(summaries[1], "species []; position f64 []");
    assert_eq!(summaries[2], r#"species ["O"]; position f64 [1.0, 2.0, 3.0]; c4 f64 [0.5]; c5 ["ring"]"#);
}

#[test]
fn an_extended_comment_has_columns_a_box_and_any_keys() {
    let keys = r#"note="a = \"b\"" relaxed energy=-1.5 Lattice="2 0 0 1 3 0 0 0 4" Origin="1 1 1" pbc="T F T""#;
    let properties = "Properties=id:I:1:species:S:1:pos:R:3:fixed:L:2:tag:S:1";
    let text = format!("1\n{keys} {properties} Time=0.5\n7 Si 1 2 3 T F 01\n");
    let frame = read_all(&text).unwrap().remove(0);
    let columns = r#"id i64 [7.0]; species ["Si"]; position f64 [1.0, 2.0, 3.0]; fixed u8 [1.0, 0.0]; tag ["01"]"#;
    assert_eq!(summary(&frame), columns);
    assert_eq!(frame.time, Some(0.5));
    let edges = [[2.0, 0.0, 0.0], [1.0, 3.0, 0.0], [0.0, 0.0, 4.0]];
    assert_eq!(box_of(&frame), SimulationBox { origin: [1.0; 3], edges, periodic: [true, false, true] });
    let kept: Value = frame.meta.get("xyz").unwrap().unwrap();
    assert_eq!(kept, json!({ "keys": { "note": "a = \"b\"", "relaxed": true, "energy": -1.5 } }));

    let again = rewritten(&text);
    assert_says(&again, &["Properties=species:S:1:pos:R:3:id:I:1:fixed:L:2:tag:S:1", "\nSi 1.0 2.0 3.0 7 T F 01\n"]);
    assert_says(&again, &[r#"note="a = \"b\"" relaxed=T energy=-1.5"#]);
    assert_eq!(read_all(again).unwrap()[0].meta, frame.meta);
}

#[test]
fn keys_are_read_as_people_spell_them() {
    let text = "1\nLattice=\"4d0 5 6\" origin=relaxation time=25D-1\nH 1d0 7.5*^-1 3\n";
    let frame = all(text).unwrap().remove(0);
    assert_eq!(box_of(&frame).edges, [[4.0, 0.0, 0.0], [0.0, 5.0, 0.0], [0.0, 0.0, 6.0]]);
    assert_eq!(frame.time, Some(2.5));
    assert_eq!(cells::<[f64; 3]>(&frame, "position"), [[1.0, 0.75, 3.0]]);
    assert_says(rewritten(text), &[" time=2.5 origin=relaxation\n"]);
}

#[test]
fn a_label_may_be_latin_1() {
    let (frames, warnings) = read_warned(b"2\n\nH 1 2 3\n\xc5 4 5 6\n", "xyz");
    assert_says(summary(&frames[0]), &[r#"species ["H", "Å"]"#]);
    assert_says(warnings, &["Windows-1252"]);
}

#[test]
fn fields_that_are_not_declared_or_not_in_every_row_are_skipped() {
    let expected = r#"species ["O", "H", "H"]; position f64 [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0]"#;
    let listed = "Properties=species:S:1:pos:R:3";
    let cases = [
        ("", ["", " # fixed", ""], ""),
        ("", [" 0.5 a", "", " 1"], ""),
        ("", [" # a", " # b", " # c"], ""),
        ("", [" 1 2", " 3", " 4 5 6"], "; c4 f64 [1.0, 3.0, 4.0]"),
        (listed, [" 1 2", " 3 4", " 5 6"], ""),
    ];
    for (comment, [a, b, c], further) in cases {
        let (frames, warnings) = read_warned(format!("3\n{comment}\nO 1 2 3{a}\nH 4 5 6{b}\nH 7 8 9{c}\n"), "xyz");
        assert_eq!(summary(&frames[0]), format!("{expected}{further}"));
        assert_says(warnings, &["further ones are skipped"]);
    }
    assert_says(all("2\n\nO 1 2 3 0.5\nH 4 5 6").unwrap_err(), &["expected 5 fields, found 4", "--salvage"]);
    let dataset = registry().open_bytes(format!("1\n{listed}\nH 1 2 3 4\n")).unwrap();
    assert_says(convert(&dataset, &writing("xyz", "").strict(true)).unwrap_err(), &["after the first 4"]);
}

#[test]
fn lines_between_and_after_frames_are_skipped() {
    for lines in [">\n", "\n$end\n\n", "7.5 17.4 119.5 101.2\nCO CO\n", "dipole 1 2 3\n", "# 5\n"] {
        let (frames, warnings) = read_warned(TWO_FRAMES.replace("2\n\n", &format!("{lines}2\n\n")) + lines, "xyz");
        assert_eq!(frames, all(TWO_FRAMES).unwrap());
        assert_says(warnings, &["lines after the rows"]);
    }
    // A whole frame must not pass for such lines.
    assert_says(all(&TWO_FRAMES.replace("2\n\n", "2x\n\n")).unwrap_err(), &["line 6", "one more row"]);
}

#[test]
fn vec_lines_are_the_periodic_edges() {
    let text = "1\n\nH 1 2 3\nVEC1 4 0 0\nVEC2 1 5 0\n1\n\nH 1 2 3\nVEC1 4 0 0\nVEC2 1 5 0\nVEC3 0 0 6\n";
    let (frames, warnings) = read_warned(text, "xyz");
    assert_eq!(box_of(&frames[0]).periodic, [true, true, false]);
    assert_eq!(box_of(&frames[1]).edges, [[4.0, 0.0, 0.0], [1.0, 5.0, 0.0], [0.0, 0.0, 6.0]]);
    assert_eq!(warnings, "");
}

#[test]
fn vec_lines_are_rewritten_while_the_file_is_plain_and_has_that_box() {
    let text = "1\nTimestep: 5\nH 1.0 2.0 3.0\nVEC1 4.0 0.0 0.0\n";
    assert_eq!(rewritten(text), text);
    let frame = all(text).unwrap().remove(0);
    let mut resized = frame.clone();
    resized.meta.insert("box", &SimulationBox::between([[0.0, 2.0]; 3])).unwrap();
    for changed in [resized, frame.with_time(6.0)] {
        let (again, _) = write(&changed, &writing("xyz", "").strict(true)).unwrap();
        assert!(again.contains("Lattice=") && !again.contains("VEC"), "{again}");
        assert_eq!(box_of(&all(&again).unwrap()[0]), box_of(&changed));
    }
}

#[test]
fn a_pipe_delivers_an_extended_frame_before_the_next_starts() {
    let frame = |time| format!("1\nProperties=species:S:1:pos:R:3 Time={time}\nH 1 2 3\n");
    let (source, mut pipe) = std::io::pipe().unwrap();
    pipe.write_all(frame(0).as_bytes()).unwrap();
    let dataset = registry().open_stream(source, &reading("xyz", "")).unwrap();
    for time in 0..2 {
        assert_eq!(dataset.read::<Frame>(time).unwrap().time, Some(time as f64));
        write!(pipe, "$end\n{}", frame(time + 1)).unwrap();
    }
    assert_says(warnings(&dataset), &["lines after the rows"]);
    write!(pipe, "H 4 5 6\n{}", frame(3)).unwrap();
    assert_says(dataset.read::<Frame>(3).unwrap_err(), &["one more row"]);
}

#[test]
fn the_encoding_of_a_release_still_names_the_logical_columns() {
    let mut frame = frame_of([Column::new("position", vec![[0.0; 3]]), Column::new("fixed", vec![1_u8])]);
    frame.encoding.insert("xyz", &json!({ "logical": ["fixed"] })).unwrap();
    assert_says(write(&frame, &writing("xyz", "")).unwrap().0, &[":fixed:L:1\n", " 0.0 T\n"]);
}

#[test]
fn a_fraction_is_no_species() {
    let first = |rows: &str| summary(&all(&format!("2\n\n{rows}")).unwrap()[0]);
    assert_eq!(first("0 2 3 4\n0.5 6 7 8\n"), "position f64 [0.0, 2.0, 3.0, 0.5, 6.0, 7.0]; c3 f64 [4.0, 8.0]");
    assert_says(first("1.0 2 3 4\n8.0 6 7 8\n"), &[r#"species ["1.0", "8.0"]"#]);
    let listed = "1\nProperties=species:S:1:pos:R:3\n0.5 1.0 2.0 3.0\n";
    assert_eq!(rewritten(listed), listed);
}

#[test]
fn editors_change_nothing() {
    assert_survives_editors(TWO_FRAMES);
}

#[test]
fn a_file_that_is_still_being_written_can_be_salvaged() {
    assert_cuts_are_salvaged(TWO_FRAMES, TWO_FRAMES.find("2\n\n").unwrap());
}

#[test]
fn an_empty_file_gets_a_warning() {
    let dataset = registry().open_bytes_with("", &reading("xyz", "")).unwrap();
    assert_eq!(dataset.frame_count().unwrap(), 0);
    assert_says(warnings(&dataset), &["empty"]);
}

#[test]
fn faults_name_their_line() {
    let fault = |old, new| all(&TWO_FRAMES.replace(old, new)).unwrap_err();
    assert_says(fault("R:3", "Q:3"), &["line 2", "Properties", "pos:Q:3"]);
    assert_says(fault("R:3", "R:4"), &["line 3", "expected 5 fields, found 4"]);
    assert_says(fault("Time=1.5", "Lattice=\"1 2\""), &["line 2", "expected 9 values, found 2"]);
    assert_says(fault("6.25", "six"), &["line 7", "position", "six"]);
    assert_says(fault("2\n\n", "1\n\n"), &["line 7", "expected a count"]);
    assert_says(all("1 2 3\n4 5 6\n").unwrap_err(), &["line 1", "--from csv"]);
}

#[test]
fn any_frame_with_positions_is_written() {
    let frame = frame_of([
        Column::new("a:b c", vec![0_u32]).with_labels(["wet\r\nsand"]).unwrap(),
        Column::new("position", vec![[0.5_f32, 2.0]]),
        Column::new("id", vec![7_u64]),
        Column::new("hash", vec![1_u64 << 63]),
    ]);
    let (text, report) = write(&frame, &writing("xyz", "")).unwrap();
    let properties = "Properties=species:S:1:pos:R:3:hash:R:1:a_b_c:S:1:id:I:1";
    assert_eq!(text, format!("1\n{properties}\nX 0.5 2.0 0.0 9.223372036854776e+18 wet__sand 7\n"));
    assert_eq!(changed(&report, ChangeKind::Filled), ["species"]);
    assert_eq!(changed(&report, ChangeKind::Renamed), ["a:b c"]);
    assert_eq!(changed(&report, ChangeKind::Omitted), ["a:b c"]);
}
