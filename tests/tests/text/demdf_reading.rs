//! What valid DEMDF files give.

use std::fs;

use codec_runtime::{Frame, OpenOptions, Select};
use codec_schemas::demdf::{Outputs, Simulation};
use serde_json::json;

use crate::support::{cells, names, read, reading, sample, summary, utf16};

pub fn hopper() -> String {
    fs::read_to_string(sample("demdf/hopper.json")).unwrap()
}

pub fn frame(text: impl AsRef<[u8]>) -> Frame {
    let (frame, warnings) = read(text, &reading("demdf", "")).unwrap();
    assert_eq!(warnings, [""; 0]);
    frame
}

pub fn simulation(frame: &Frame) -> Simulation {
    frame.meta.get("demdf").unwrap().unwrap()
}

#[test]
fn particles_get_the_numbers_that_all_their_types_define() {
    let frame = frame(hopper());
    assert_eq!(frame.time, Some(0.25));
    assert_eq!(names(&frame), ["position", "velocity", "object_type", "density", "radius"]);
    assert_eq!(cells::<[f64; 3]>(&frame, "position")[1], [-1.25, 0.75, 0.25]);
    assert_eq!(cells::<[f64; 3]>(&frame, "velocity")[2], [1e-9, 0.0, 0.1 + 0.2]);
    assert_eq!(cells::<u32>(&frame, "object_type"), [12, 3, 12]);
    assert_eq!(cells::<f64>(&frame, "radius"), [0.125, 0.25, 0.125]);
}

#[test]
fn a_property_loads_for_some_rows_alone() {
    let select = Select::new().rows(1..3).columns(["radius", "object_type"]);
    let part: Frame = codec_schemas::open(sample("demdf/hopper.json")).unwrap().read_with(0, &select).unwrap();
    assert_eq!(summary(&part), "radius f64 [0.25, 0.125]; object_type u32 [3.0, 12.0]");
}

#[test]
fn every_documented_property_is_typed() {
    let found = simulation(&frame(hopper()));
    assert_eq!((found.file_format.as_deref(), found.file_format_version), (Some("demdf"), Some(0.01)));
    assert_eq!((found.name.as_deref(), found.dimensionality), (Some("Schüttung in a hopper"), Some(3)));
    assert_eq!([found.time, found.time_end, found.time_step], [0.25, 4.0, 1e-5].map(Some));
    assert_eq!([found.time_step_count, found.time_step_count_end], [25_000, 400_000].map(Some));
    assert_eq!([found.event_count, found.event_count_end], [0, 1_000_000].map(Some));
    assert_eq!(found.domain, Some([vec![2.0, 2.0, 3.0], vec![-2.0, -2.0, 0.0]]));
    assert_eq!(found.body_force, Some(vec![0.0, 0.0, -9.81]));
    let Some(Outputs::List(routines)) = found.output else { panic!("the output is no list") };
    assert_eq!((routines[0].save_count, &routines[0].other["gzip"]), (Some(5), &json!(false)));
    assert_eq!((found.object_types[2].id, found.object_types[2].kind.as_deref()), (0, Some("wall")));
    assert_eq!(found.interactions[0].object_types, [12, 3]);
    assert_eq!((&found.objects.walls[0].normal, found.objects.walls[0].object_type), (&vec![0.0, 0.0, 1.0], Some(0)));
    assert_eq!(json!(found.other), json!({"solver": {"cells": [8, 8, 6], "$schema": null, "seed": u64::MAX}}));
    assert_eq!(json!(found.objects.other), json!({"meshes": ["funnel.stl"]}));
}

#[test]
fn the_rows_tell_the_dimensions_and_may_lack_the_type() {
    let discs: Frame = codec_schemas::open(sample("demdf/discs.demdf")).unwrap().read(0).unwrap();
    assert_eq!(names(&discs), ["position", "velocity"]);
    assert_eq!(cells::<[f64; 2]>(&discs, "velocity"), [[-1.0, 0.0], [1.0, 0.25]]);
    assert!(matches!(simulation(&discs).output, Some(Outputs::Object(object)) if object.other.contains_key("energy")));
}

#[test]
fn the_list_may_be_at_the_top_as_in_the_json_schema() {
    let frame = frame(r#"{"particles": [[1, 2, 3, 4, 5, 6]]}"#);
    assert_eq!(summary(&frame), "position f64 [1.0, 2.0, 3.0]; velocity f64 [4.0, 5.0, 6.0]");
    assert!(simulation(&frame).other.is_empty());
}

#[test]
fn only_the_real_list_is_taken_for_particles() {
    let text = r#"{"name": "\"particles\": [[9]]", "particles": 1, "extra": {"objects": {"particles": [[8]]}},
        "obj\u0065cts": {"particles": [[1, 2, 3, 4]]}}"#;
    let frame = frame(text);
    assert_eq!(summary(&frame), "position f64 [1.0, 2.0]; velocity f64 [3.0, 4.0]");
    assert_eq!(json!(simulation(&frame).other), json!({"particles": 1, "extra": {"objects": {"particles": [[8]]}}}));
}

#[test]
fn a_file_without_particles_has_the_dimensions_that_it_states() {
    for (settings, width) in [(r#""dimensionality": 2"#, 2), (r#""domain": [[0, 0], [1, 1]]"#, 2), (r#""time": 0"#, 3)]
    {
        let frame = frame(format!(r#"{{{settings}, "objects": {{"particles": [ ]}}}}"#));
        assert_eq!((frame.tables[0].len(), frame.tables[0].columns()[0].width()), (0, width), "{settings}");
    }
}

#[test]
fn other_ways_to_save_the_file_give_the_same_frame() {
    let text = hopper();
    let mut reversed: serde_json::Map<_, _> = serde_json::from_str(&text).unwrap();
    reversed = reversed.into_iter().rev().collect();
    let variants = [
        format!("\u{feff}{text}").into_bytes(),
        utf16(&text, u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace(", 12]", ", 12.0]").replace("\"id\": 3", "\"id\": 3.0").into_bytes(),
        serde_json::to_vec(&reversed).unwrap(),
        serde_json::to_vec_pretty(&reversed).unwrap(),
    ];
    for (index, variant) in variants.iter().enumerate() {
        assert_eq!(read(variant, &OpenOptions::new()).unwrap(), (frame(&text), vec![]), "variant {index}");
    }
}

#[test]
fn a_legacy_code_page_is_a_guess_that_is_told() {
    let bytes: Vec<u8> = hopper().chars().map(|letter| letter as u8).collect();
    let (found, warnings) = read(bytes, &reading("demdf", "")).unwrap();
    assert_eq!(found, frame(hopper()));
    assert_eq!(warnings, ["the text is not UTF-8 at byte 70; reading it as Windows-1252"]);
}
