//! String arrays as labels, and the names of components.

use codec_runtime::{Column, Conversion, CreateOptions, Frame, Limits, OpenOptions, Select, Table};
use codec_schemas::vtk::WriteOptions;
use codec_schemas::{open, registry};
use codec_tests::support::{assert_says, frame_of};

use crate::support::{POINTS, read, read_with, refusal, sample, values, with_array, write};

fn texts<'a>(table: &'a Table, name: &str) -> Vec<&'a str> {
    table.column(name).unwrap().texts().unwrap().collect()
}

fn component_names(frame: &Frame, name: &str) -> String {
    frame.tables[0].column(name).unwrap().info().component_names().unwrap().join(" ")
}

#[test]
fn a_string_array_of_vtk_is_read_as_labels() {
    let dataset = open(sample("mesh.vtp")).unwrap();
    assert_eq!(texts(&dataset.read(0).unwrap(), "species"), ["H", "He", "Li"]);
    let part: Table = dataset.read_with(0, &Select::new().columns(["species", "id"]).rows(1..)).unwrap();
    assert_eq!(texts(&part, "species"), ["He", "Li"]);
}

#[test]
fn ascii_strings_are_bytes_with_or_without_a_sign() {
    let (frame, warnings) = read(with_array(r#"type="String""#, "-61 -123 0 195 133 0"));
    assert_eq!((texts(&frame.tables[0], "a"), warnings.len()), (vec!["Å", "Å"], 0));

    let (frame, warnings) = read(with_array(r#"type="String""#, "197 0 0"));
    assert_eq!(texts(&frame.tables[0], "a"), ["Å", ""]);
    assert_says(&warnings[0], &["not UTF-8"]);

    assert_says(refusal(with_array(r#"type="String""#, "72 0 72")), &["line 3", "expected 2 strings, found 1"]);
}

#[test]
fn strings_that_are_no_labels_are_reported() {
    let (_, warnings) = read(with_array(r#"type="String" NumberOfComponents="2""#, "0 0 0 0"));
    assert_eq!(warnings, ["not read: the string array `a`: it has several strings for each point"]);

    let mut limits = Limits::default();
    limits.header_bytes = 5000;
    let remarks = format!("{}0 {}0", "97 ".repeat(2000), "98 ".repeat(2000));
    let (_, warnings) = read_with(with_array(r#"type="String""#, &remarks), OpenOptions::new().limits(limits)).unwrap();
    assert_says(&warnings[0], &["the string array `a`", "more different texts than the limit"]);
}

#[test]
fn the_labels_of_pieces_are_joined() {
    let piece = |bytes: &str| {
        let array = format!(r#"<Array type="String" Name="a">{bytes}</Array>"#);
        format!(r#"<Piece NumberOfPoints="2">{POINTS}<PointData>{array}</PointData></Piece>"#)
    };
    let pieces = piece("79 0 72 0") + &piece("72 0 67 0");
    let (frame, _) = read(format!(r#"<VTKFile type="PolyData"><PolyData>{pieces}</PolyData></VTKFile>"#));
    assert_eq!(texts(&frame.tables[0], "a"), ["O", "H", "H", "C"]);
}

#[test]
fn component_names_survive_a_rewrite() {
    let attributes = r#"type="UInt8" NumberOfComponents="3" ComponentName2="a&amp;b" ComponentName0="up""#;
    let (frame, warnings) = read(with_array(attributes, "1 2 3 4 5 6"));
    assert_eq!((component_names(&frame, "a"), warnings.len()), ("up  a&b".into(), 0));
    let (bytes, report) = write("a.vtp", &frame, WriteOptions::default()).unwrap();
    assert_eq!((component_names(&read(bytes).0, "a"), report.to_string()), ("up  a&b".into(), String::new()));
}

#[test]
fn a_symmetric_tensor_goes_from_opensph_to_vtk_and_back() {
    let source = open(codec_tests::support::sample("opensph/three-materials.ssf")).unwrap();
    let original: Vec<[f64; 6]> = values(&source.read(0).unwrap(), "velocity_gradient");
    assert!(original.iter().any(|[.., xz, yz]| xz != yz));

    let folder = tempfile::tempdir().unwrap();
    let convert = |from: &str, to: &str| {
        let dataset = if from.is_empty() { &source } else { &open(folder.path().join(from)).unwrap() };
        let report = Conversion::new(dataset).write(folder.path().join(to), &CreateOptions::new()).unwrap();
        (open(folder.path().join(to)).unwrap().read::<Frame>(0).unwrap(), report)
    };
    convert("", "a.parquet");
    let (in_vtk, report) = convert("a.parquet", "a.vtp");
    assert_says(report, &["reordered the components of `velocity_gradient` to xx, yy, zz, xy, yz, xz"]);
    let swapped: Vec<[f64; 6]> = original.iter().map(|&[xx, yy, zz, xy, xz, yz]| [xx, yy, zz, xy, yz, xz]).collect();
    assert_eq!(values::<[f64; 6]>(&in_vtk, "velocity_gradient"), swapped);
    assert_eq!(component_names(&in_vtk, "deviatoric_stress"), "xx yy xy xz yz");

    convert("a.vtp", "a.arrow");
    assert_eq!(values::<[f64; 6]>(&convert("a.arrow", "a.ssf").0, "velocity_gradient"), original);
}

#[test]
fn only_named_components_are_reordered() {
    let to_opensph = |tensor: Column| {
        let folder = tempfile::tempdir().unwrap();
        let frame = frame_of([Column::new("position", vec![[0.0; 3]]), tensor]);
        let (bytes, _) = write("a.vtp", &frame, WriteOptions::default()).unwrap();
        registry().write(folder.path().join("a.ssf"), &read(bytes).0).unwrap();
        values::<[f64; 6]>(&open(&folder).unwrap().read(0).unwrap(), "velocity_gradient")[0]
    };
    let tensor = Column::new("velocity_gradient", vec![[0.0, 1.0, 2.0, 3.0, 4.0, 5.0]]);
    let named = |names: [&str; 6]| tensor.clone().with_component_names(names).unwrap();
    assert_eq!(to_opensph(tensor.clone()), [0.0, 1.0, 2.0, 3.0, 4.0, 5.0]);
    assert_eq!(to_opensph(named(["a", "b", "c", "d", "e", "f"])), [0.0, 1.0, 2.0, 3.0, 4.0, 5.0]);
    assert_eq!(to_opensph(named(["XX", "YY", "ZZ", "YZ", "ZX", "XY"])), [0.0, 1.0, 2.0, 5.0, 4.0, 3.0]);
}
