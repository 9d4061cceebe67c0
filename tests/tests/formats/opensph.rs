use codec_runtime::testing::{Sample, check_damaged};
use codec_runtime::{ChangeKind, Column, Conversion, CreateOptions, Frame, OpenOptions, Report, Select, check_format};
use codec_schemas::opensph::{DataFile, SettingValue, StateFile, StateMeta};
use codec_tests::bytes;
use codec_tests::support::{assert_says, frame_of, sample, values};

use crate::{read, rewrite, write};

const SAMPLES: [&str; 6] =
    ["attractors.ssf", "empty.ssf", "no-material.ssf", "three-materials.ssf", "plain.sdf", "rle.sdf"];

/// Version 0: one particle with a position of order 0 and a `flag`, in a material with one setting.
fn state_file(flag: i64) -> Vec<u8> {
    let header = bytes![to_le_bytes: b"SPH\0", 2.5_f64, 1_i64, 2_i64, 1_i64, 0.01_f64, vec![0; 212]];
    let quantities = bytes![to_le_bytes: 0_i64, 0_i64, 1_i64, 42_i64, 0_i64, 5_i64];
    let range = |id: i64| bytes![to_le_bytes: id, f64::NEG_INFINITY, f64::INFINITY, 0_f64];
    let material = bytes![to_le_bytes: b"MAT\0", 0_i64, 1_i64, 9_i64, 2_i64, 2700_f64, range(0), range(42)];
    bytes![to_le_bytes: header, quantities, material, 0_i64, 1_i64, 1_f64, 2_f64, 3_f64, 0.5_f64, flag]
}

#[test]
fn pass_the_kit() {
    check_format!(StateFile);
    check_format!(DataFile);
    let with_material = read(state_file(7), &OpenOptions::new()).unwrap().remove(0);
    check_format!(StateFile, Sample::new().named("ssf_material").frame(with_material));
    let resting = frame_of([
        Column::new("position", vec![[1_f32, 2.0, 3.0]; 4]),
        Column::new("mass", vec![1_f32, 1.0, 1.0, 2.0]),
    ]);
    check_format!(
        DataFile,
        Sample::new().named("sdf_run_length").frame(resting).options(CreateOptions::new().option("run-length", "true"))
    );
}

#[test]
fn samples_are_rewritten_byte_for_byte() {
    for path in SAMPLES.map(|name| sample(&format!("opensph/{name}"))) {
        assert!(rewrite(&path, tempfile::tempdir().unwrap().path()) == std::fs::read(&path).unwrap(), "{path:?}");
    }
}

#[test]
fn samples_survive_damage() {
    for name in ["opensph/no-material.ssf", "opensph/rle.sdf"] {
        check_damaged(&codec_schemas::registry(), sample(name));
    }
}

#[test]
fn a_state_file_gives_columns_and_typed_settings() {
    let frame = &read(state_file(7), &OpenOptions::new()).unwrap()[0];
    assert_eq!(
        (frame.time, values::<[f64; 3]>(frame, "position"), values::<f64>(frame, "h")),
        (Some(2.5), vec![[1.0, 2.0, 3.0]], vec![0.5])
    );
    assert_eq!((values::<u32>(frame, "flag"), values::<u32>(frame, "material_id")), (vec![7], vec![0]));
    let meta: StateMeta = frame.meta.get("ssf").unwrap().unwrap();
    assert_eq!(meta.materials[0].settings.entries[0].value, SettingValue::Float(2700.0));
    assert_eq!(meta.materials[0].ranges[1].upper, f64::INFINITY);
}

#[test]
fn an_index_beyond_u32_is_refused() {
    for flag in [1 << 32, -1] {
        assert_says(read(state_file(flag), &OpenOptions::new()).unwrap_err(), &["byte 464", "flag"]);
    }
}

#[test]
fn a_selection_across_materials_equals_a_part_of_the_whole() {
    let dataset = codec_schemas::open(sample("opensph/three-materials.ssf")).unwrap();
    let whole: Frame = dataset.read(0).unwrap();
    let rows = 2..whole.tables[0].len() - 1;
    let part: Frame =
        dataset.read_with(0, &Select::new().columns(["material_id", "velocity"]).rows(rows.clone())).unwrap();
    assert_eq!(values::<u32>(&part, "material_id"), values::<u32>(&whole, "material_id")[rows.clone()]);
    assert_eq!(values::<[f64; 3]>(&part, "velocity"), values::<[f64; 3]>(&whole, "velocity")[rows]);
    assert_ne!(values::<u32>(&part, "material_id").last(), values::<u32>(&part, "material_id").first());
}

#[test]
fn a_foreign_frame_takes_h_from_the_radius() {
    let foreign = frame_of([Column::new("position", vec![[1_f32, 2.0]]), Column::new("r", vec![0.5_f32])]);
    let bytes = write(&[foreign], "ssf", CreateOptions::new()).unwrap();
    assert_eq!(bytes[44..52], 20210808_i64.to_le_bytes());
    let body =
        bytes![to_le_bytes: 0_i64, 2_i64, 1_i64, b"NOMAT\0", 0_i64, 1_i64, 1_f64, 2_f64, 0_f64, 0.5_f64, vec![0; 64]];
    assert_eq!(bytes[256..], body);
}

/// The report and the bytes of a file of these columns.
fn written(name: &str, columns: Vec<Column>, options: &CreateOptions) -> (Report, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    let report = codec_schemas::registry().write_with(&path, &frame_of(columns), options).unwrap();
    (report, std::fs::read(path).unwrap())
}

#[test]
fn a_foreign_frame_gets_what_opensph_needs() {
    let columns = vec![
        Column::new("position", vec![[1.0, 2.0, 3.0]]),
        Column::new("radius", vec![9.0]),
        Column::new("smoothing_length", vec![0.5]),
        // OpenSPH's are a vector, a traceless tensor and a scalar.
        Column::new("friction", vec![0.3]),
        Column::new("deviatoric_stress", vec![[0.0; 6]]),
        Column::new("density", vec![[0.0; 3]]),
    ];
    let (report, bytes) = written("a.ssf", columns, &CreateOptions::new());
    let quantity_count = &bytes[20..28];
    let time_step = &bytes[36..44];
    assert_eq!(quantity_count, 1_i64.to_le_bytes());
    assert_eq!(time_step, 0.1_f64.to_le_bytes());
    assert_eq!(values::<f64>(&read(bytes, &OpenOptions::new()).unwrap()[0], "h"), [0.5]);
    assert_says(report, &["dropped `radius`, `friction`, `deviatoric_stress`, `density`", "the time step with 0.1"]);
}

#[test]
fn no_material_is_written_without_particles() {
    let dataset = codec_schemas::open(sample("opensph/three-materials.ssf")).unwrap();
    let whole: Frame = dataset.read(0).unwrap();
    let materials = |frame: &Frame| frame.meta.get::<StateMeta>("ssf").unwrap().unwrap().materials;
    let cut = |rows| {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.ssf");
        let report = Conversion::new(&dataset).select(Select::new().rows(rows)).write(&path, &CreateOptions::new());
        (report.unwrap(), codec_schemas::open(path).unwrap().read::<Frame>(0).unwrap())
    };

    let count = whole.tables[0].len();
    let (report, last) = cut(count - 1..count);
    assert_eq!(materials(&last).len(), 1);
    assert_eq!(materials(&last)[0].settings, materials(&whole)[2].settings);
    assert_eq!(values::<u32>(&last, "material_id"), [0]);
    assert_says(report, &["dropped material 0", "dropped material 1", "renamed material 2 to 0"]);

    assert_eq!(materials(&cut(0..0).1), []);
}

#[test]
fn runs_that_opensph_would_misread_are_written_plain() {
    let is_coded = |position: [[f32; 3]; 2], h: [f32; 2], mass: [f32; 2]| {
        let columns = vec![
            Column::new("position", position.to_vec()),
            Column::new("h", h.to_vec()),
            Column::new("mass", mass.to_vec()),
        ];
        let (report, bytes) = written("a.sdf", columns, &CreateOptions::new().option("run-length", "true"));
        let is_coded = bytes[15..19] == 1_i32.to_le_bytes();
        assert_eq!(report.changes.iter().any(|change| change.kind == ChangeKind::Recoded), !is_coded);
        is_coded
    };
    let apart = [[1.0; 3], [2.0; 3]];
    let together = [[1.0; 3]; 2];
    assert!(is_coded(together, [1.0, 1.0], [0.0, 0.0]));
    assert!(is_coded(apart, [0.0, -0.0], [1.0, f32::NAN]));
    assert!(!is_coded(apart, [1.0, 1.0], [0.0, -0.0]));
    assert!(!is_coded(apart, [1.0, 1.0], [f32::NAN, f32::NAN]));
    assert!(!is_coded(together, [1.0, 2.0], [1.0, 1.0]));
    assert!(!is_coded([[0.0; 3], [-0.0; 3]], [1.0, 1.0], [1.0, 1.0]));
}

#[test]
fn runs_expand_and_may_not_overstate() {
    let file = |copies: i32| {
        let header = bytes![to_le_bytes: b"CPRSPH\0", 0_f32, 4_i32, 1_i32, vec![0; 238]];
        let vectors = bytes![to_le_bytes: 42_i32, vec![0; 32], 3_i32];
        bytes![to_le_bytes: header, vectors.clone(), vectors, 1_i32, 1_i32, 42_i32, 5_f32, 6_f32, 6_f32, copies]
    };
    assert_eq!(values::<f32>(&read(file(2), &OpenOptions::new()).unwrap()[0], "mass"), [5.0, 6.0, 6.0, 6.0]);
    assert_says(
        read(file(i32::MAX), &OpenOptions::new()).unwrap_err(),
        &["quantities.values.rows", "but there are 4 rows"],
    );
}

#[test]
fn a_setting_in_a_code_page_keeps_its_bytes() {
    use codec_runtime::prelude::*;
    type Setting = codec_schemas::opensph::Setting<i64, f64>;
    let file = bytes![to_le_bytes: 7_i64, 4_i64, b"caf\xe9\0"];
    let json = serde_json::to_string(&Setting::read_le(&mut std::io::Cursor::new(&file)).unwrap()).unwrap();
    assert_eq!(json, r#"{"id":7,"value":{"raw_text":[99,97,102,233]}}"#);
    let mut written = std::io::Cursor::new(Vec::new());
    serde_json::from_str::<Setting>(&json).unwrap().write_le(&mut written).unwrap();
    assert_eq!(written.into_inner(), file);
}
