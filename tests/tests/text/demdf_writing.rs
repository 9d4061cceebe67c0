//! Frames as DEMDF files.

use std::fs;

use codec_runtime::{ChangeKind, Column, ErrorKind, Frame, Report, Table};
use codec_schemas::demdf::{Simulation, Wall};

use crate::demdf_reading::{frame, hopper, simulation};
use crate::support::{
    awkward_floats, bits, cells, changed, convert, frame_of, names, read, reading, sample, write, writing,
};

fn written(frame: &Frame) -> (String, Report) {
    write(frame, &writing("demdf", "")).unwrap()
}

fn with_column(mut frame: Frame, column: Column) -> Frame {
    let mut columns = frame.tables.remove(0).into_columns();
    columns.retain(|old| old.name() != column.name());
    columns.push(column);
    frame.tables.push(Table::new("particles", columns).unwrap());
    frame
}

fn at_rest(rows: usize) -> Frame {
    frame_of(vec![Column::new("position", vec![[0.0; 3]; rows])])
}

#[test]
fn a_rewrite_keeps_everything() {
    let (text, report) = written(&frame(hopper()));
    assert_eq!(report.changes, []);
    assert_eq!(frame(&text), frame(hopper()));
    insta::assert_snapshot!("hopper", text);
}

#[test]
fn rows_without_a_type_stay_so() {
    let discs = frame(fs::read(sample("demdf/discs.demdf")).unwrap());
    let (text, report) = written(&discs);
    assert_eq!((report.changes, frame(&text).tables), (vec![], discs.tables));
    assert_eq!(
        simulation(&frame(text)).output,
        simulation(&frame(fs::read(sample("demdf/discs.demdf")).unwrap())).output
    );
}

#[test]
fn scalar_columns_become_object_types() {
    let columns = vec![
        Column::new("X", vec![0.5_f32, 1.5, 2.5]),
        Column::new("Y", vec![1.0_f32, 2.0, 3.0]),
        Column::new("r", vec![0.25, 0.5, 0.25]),
        Column::new("type", vec![1_u8, 2, 1]),
    ];
    let (text, report) = written(&frame_of(columns).with_time(2.0));
    assert!(!report.is_lossy());
    assert_eq!(cells::<u32>(&frame(&text), "object_type"), [0, 1, 0]);
    insta::assert_snapshot!("flat_2d", format!("{report}\n{text}"));
}

#[test]
fn files_of_other_formats_become_valid_files() {
    for name in ["opensph/three-materials.ssf", "opensph/rle.sdf", "csv/pile.csv"] {
        let source = codec_schemas::open(sample(name)).unwrap();
        let (text, report) = convert(&source, &writing("demdf", "")).unwrap();
        assert_eq!(frame(text).tables[0].len(), source.frame(0).unwrap().default_table().unwrap().len(), "{name}");
        assert_eq!(changed(&report, ChangeKind::Filled), ["object_type"], "{name}");
    }
}

#[test]
fn floats_read_back_exactly() {
    let numbers = awkward_floats(3 * 7000);
    let position = Column::from_values("position", 3, numbers.clone().into()).unwrap();
    let source = frame_of(vec![position, Column::new("mass", numbers[..7000].to_vec())]);
    let back = frame(written(&source).0);
    assert_eq!(bits(cells(&back, "position")), bits(&numbers));
    assert_eq!(bits(cells(&back, "mass")), bits(&numbers[..7000]));
}

#[test]
fn a_type_for_each_particle_stays_out_of_the_metadata_and_survives_a_rewrite() {
    let radii: Vec<f64> = (0..10_001).map(f64::from).collect();
    let text = written(&with_column(at_rest(radii.len()), Column::new("radius", radii.clone()))).0;
    let text = text.replace("\"radius\": 7.0}", "\"radius\": 7.0, \"tracer\": true}");
    let back = frame(&text);
    assert_eq!(cells::<f64>(&back, "radius"), radii);
    assert_eq!(simulation(&back).object_types.iter().map(|kept| kept.id).collect::<Vec<_>>(), [7]);
    assert_eq!(frame(written(&back).0), back);
}

#[test]
fn a_changed_column_changes_the_types() {
    let (text, report) = written(&with_column(frame(hopper()), Column::new("radius", vec![0.5, 0.75, 0.5])));
    assert_eq!(report.changes, []);
    assert!(text.contains(r#"{"id": 12, "type": "particle", "radius": 0.5, "density": 2500, "material": "glass"}"#));
}

#[test]
fn particles_of_one_type_that_differ_get_new_types() {
    let source = with_column(frame(hopper()), Column::new("radius", vec![0.5, 0.75, 1.0]));
    let (text, report) = written(&source);
    assert_eq!(changed(&report, ChangeKind::Dropped), ["object_type"]);
    assert_eq!(cells::<u32>(&frame(&text), "object_type"), [12, 3, 1]);
    assert!(text.contains(r#"{"id": 1, "type": "particle", "radius": 1.0, "density": 2500, "material": "glass"}"#));
    assert_eq!(write(&source, &writing("demdf", "").strict(true)).unwrap_err().kind(), ErrorKind::Lossy);
}

#[test]
fn losses_are_reported() {
    let (text, report) = written(&with_column(at_rest(1), Column::new("id", vec![u64::MAX])).with_time(-1.0));
    assert_eq!(changed(&report, ChangeKind::Rounded), ["id"]);
    assert_eq!(changed(&report, ChangeKind::Renamed), ["id"]);
    assert_eq!(changed(&report, ChangeKind::TimeDropped), ["time"]);
    let back = frame(text);
    assert_eq!((back.time, names(&back)), (None, vec!["position", "velocity", "object_type", "particle_id"]));
}

#[test]
fn no_particles_make_a_valid_file() {
    assert_eq!(frame(written(&at_rest(0)).0).tables[0].len(), 0);
}

#[test]
fn what_json_cannot_hold_is_refused() {
    let refusal = |frame: &Frame| {
        let error = write(frame, &writing("demdf", "keep-invalid=true")).unwrap_err();
        format!("{}: {}", error.field().unwrap(), error.message())
    };
    let mass = Column::new("mass", vec![1.0, f64::NAN]);
    assert_eq!(refusal(&with_column(at_rest(2), mass)), "mass[1]: JSON cannot hold NaN");
    assert_eq!(refusal(&at_rest(1).with_time(f64::INFINITY)), "time: JSON cannot hold inf");
    let mut source = at_rest(1);
    let mut settings = Simulation::default();
    settings.objects.walls.push(Wall::new([0.0, f64::NAN, 0.0], [0.0; 3]));
    source.meta.insert("demdf", &settings).unwrap();
    assert_eq!(refusal(&source), "objects.walls.normal: JSON cannot hold NaN or infinity");
}

#[test]
fn an_invalid_file_is_written_only_on_request() {
    let escaped = with_column(frame(hopper()), Column::new("position", vec![[9.0; 3]; 3]));
    let error = write(&escaped, &writing("demdf", "")).unwrap_err().to_string();
    assert!(error.ends_with("(the first of 3 such particles); -o keep-invalid=true writes the file anyway"), "{error}");
    let (text, _) = write(&escaped, &writing("demdf", "keep-invalid=true")).unwrap();
    assert_eq!(cells::<f64>(&read(text, &reading("demdf", "lenient=true")).unwrap().0, "position"), [9.0; 9]);
}

#[test]
fn names_are_escaped() {
    let name = "a\"\\\0\n\x1b[31m\u{9b}\u{202e}ä";
    let (text, _) = written(&with_column(at_rest(1), Column::new(name, vec![1.5])));
    assert!(text.contains(r#""a\"\\\u0000\n\u001b[31m\u009b\u202eä": 1.5"#), "{text}");
    assert_eq!(cells::<f64>(&frame(text), name), [1.5]);
}
