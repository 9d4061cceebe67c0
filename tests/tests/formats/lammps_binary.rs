use codec_runtime::testing::Sample;
use codec_runtime::{Column, CreateOptions, Frame, OpenOptions, SimulationBox, check_format};
use codec_schemas::lammps::BinaryDump;
use codec_tests::bytes;
use codec_tests::support::{assert_says, frame_of, frames, sample, values, warnings};
use serde_json::json;

use crate::{read, write};

fn doubles(numbers: &[f64]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

/// Step 7, in a periodic box from 1 to 11 that is tilted by `xy`.
fn dump(names: &str, xy: f64, count: u64, chunks: &[&[f64]]) -> Vec<u8> {
    let magic = bytes![to_le_bytes: -10_i64, b"DUMPCUSTOM", 1_u32, 2_u32];
    let bounds = bytes![to_le_bytes: 1_u32, [0; 24], doubles(&[1.0, 11.0 + xy, 1.0, 11.0, 1.0, 11.0, xy, 0.0, 0.0])];
    let no_units_or_time = bytes![to_le_bytes: 0_u32, 0_u8];
    let columns = names.split(' ').count() as u32;
    let names = bytes![to_le_bytes: names.len() as u32, names.as_bytes().to_vec()];
    let rows: Vec<u8> =
        chunks.iter().flat_map(|chunk| bytes![to_le_bytes: chunk.len() as u32, doubles(chunk)]).collect();
    bytes![to_le_bytes: magic, 7_i64, count, bounds, columns, no_units_or_time, names, chunks.len() as u32, rows]
}

fn first(bytes: Vec<u8>) -> Frame {
    read(bytes, &OpenOptions::new()).unwrap().remove(0)
}

fn rewritten(frame: Frame) -> Vec<u8> {
    write(&[frame], "lammps-binary", CreateOptions::new().strict(true)).unwrap()
}

#[test]
fn passes_the_kit() {
    let frame =
        |time| frame_of([Column::new("position", vec![[1.0, 2.0, 3.0]]), Column::new("q", vec![0.5])]).with_time(time);
    check_format!(BinaryDump, Sample::new().frame(frame(100.0)).frame(frame(0.5)));
}

#[test]
fn a_dump_of_lammps_is_rewritten_byte_for_byte() {
    let bytes = std::fs::read(sample("lammps-binary/triclinic.bin")).unwrap();
    assert!(
        write(&read(bytes.clone(), &OpenOptions::new()).unwrap(), "lammps-binary", CreateOptions::new()).unwrap()
            == bytes
    );
}

#[test]
fn the_time_goes_before_the_step_which_is_kept() {
    let all = frames(&codec_schemas::open(sample("lammps-binary/two-chunks.bin")).unwrap()).unwrap();
    assert_eq!((all[1].time, all[1].tables[0].len()), (Some(0.198), 48));
    assert_eq!(all[1].meta.section("lammps").get::<i64>("step").unwrap(), Some(60));
    let again = read(write(&all, "lammps-binary", CreateOptions::new().strict(true)).unwrap(), &OpenOptions::new());
    assert_eq!(again.unwrap(), all);
}

#[test]
fn coordinates_may_be_apart_unwrapped_or_scaled() {
    let apart = dump("zu id xu id yu", 0.0, 1, &[&[3.0, 9.0, 1.0, 9.0, 2.0]]);
    let frame = first(apart);
    assert_eq!(values::<[f64; 3]>(&frame, "position"), [[1.0, 2.0, 3.0]]);
    assert_eq!(rewritten(frame), dump("zu id xu id_2 yu", 0.0, 1, &[&[3.0, 9.0, 1.0, 9.0, 2.0]]));

    let scaled = first(dump("id xs ys zs", 2.0, 1, &[&[9.0, 0.5, 0.5, 0.25]]));
    assert_eq!(values::<[f64; 3]>(&scaled, "position"), [[7.0, 6.0, 3.5]]);
    let cell: SimulationBox = scaled.meta.get("box").unwrap().unwrap();
    assert_eq!(cell.edges, [[10.0, 0.0, 0.0], [2.0, 10.0, 0.0], [0.0, 0.0, 10.0]]);
    assert_eq!(rewritten(scaled), dump("id x y z", 2.0, 1, &[&[9.0, 7.0, 6.0, 3.5]]));
}

#[test]
fn the_encoding_that_a_release_has_stored_is_understood() {
    let bytes = dump("zu id xu yu", 2.0, 1, &[&[3.0, 9.0, 1.0, 2.0]]);
    let shape = json!({ "Tilted": { "ranges": [[1.0, 13.0], [1.0, 11.0], [1.0, 11.0]], "tilts": [2.0, 0.0, 0.0] } });
    let bounds = json!({ "sides": [[0, 0], [0, 0], [0, 0]], "shape": shape });
    let header = json!({ "style": { "Custom": 2 }, "step": 7, "count": 1, "bounds": bounds, "columns": 4 });
    let mut frame = first(bytes.clone());
    frame.encoding.insert("lammps-binary", &json!({ "header": header, "names": ["zu", "id", "xu", "yu"] })).unwrap();
    assert_eq!(rewritten(frame), bytes);
}

#[test]
fn chunks_and_frames_may_be_empty() {
    let bytes = [dump("id", 0.0, 0, &[&[]]), dump("id", 0.0, 3, &[&[1.0], &[], &[2.0, 3.0]])].concat();
    let all = read(bytes, &OpenOptions::new()).unwrap();
    assert_eq!([values::<f64>(&all[0], "id"), values::<f64>(&all[1], "id")], [vec![], vec![1.0, 2.0, 3.0]]);
    assert_eq!(rewritten(all[0].clone()), dump("id", 0.0, 0, &[&[]]));
    let error = read(dump("id", 0.0, 2, &[&[1.0]]), &OpenOptions::new()).unwrap_err();
    assert_says(error, &["the header counts 2 particles, and the file holds 1"]);
}

#[test]
fn the_older_layout_has_no_names_in_either_byte_order() {
    macro_rules! older {
        ($order:ident) => {
            bytes![$order: 500_i64, 1_u64, 0_u32, [0; 24], 0_f64, 1_f64, 0_f64, 1_f64, 0_f64, 1_f64,
                3_u32, 1_u32, 3_u32, 0.1_f64, 0.2_f64, 0.3_f64]
        };
    }
    for bytes in [older!(to_le_bytes), older!(to_be_bytes)] {
        let dataset = codec_schemas::registry().open_bytes(bytes.clone()).unwrap();
        let frame: Frame = dataset.read(0).unwrap();
        assert_eq!((frame.time, values::<f64>(&frame, "c2")), (Some(500.0), vec![0.3]));
        assert_says(warnings(&dataset), &["no names", "columns"]);
        assert_eq!(rewritten(frame), bytes);
        let named = read(bytes.clone(), &OpenOptions::new().option("columns", "x,y,z")).unwrap();
        assert_eq!(values::<[f64; 3]>(&first(rewritten(named[0].clone())), "position"), [[0.1, 0.2, 0.3]]);
        assert_says(read(bytes, &OpenOptions::new().option("columns", "x,y")).unwrap_err(), &["2 names for 3 columns"]);
    }
}

#[test]
fn the_box_passes_to_dcd_and_back() {
    let source = first(dump("x y z", 2.0, 1, &[&[1.0, 2.0, 3.0]]));
    let dcd = first(write(std::slice::from_ref(&source), "dcd", CreateOptions::new()).unwrap());
    let back = first(write(&[dcd], "lammps-binary", CreateOptions::new()).unwrap());
    let edges = |frame: &Frame| frame.meta.get::<SimulationBox>("box").unwrap().unwrap().edges.concat();
    assert!(edges(&back).iter().zip(edges(&source)).all(|(back, source)| (back - source).abs() < 1e-12));
    let strict = write(&[source], "dcd", CreateOptions::new().strict(true)).unwrap_err();
    assert_says(strict, &["dropped the origin of the box"]);
}
