use codec_runtime::testing::{Sample, check_damaged};
use codec_runtime::{Column, Conversion, CreateOptions, ErrorKind, Frame, OpenOptions, Table, check_format};
use codec_schemas::ply::Ply;
use codec_tests::bytes;
use codec_tests::support::{assert_says, frame_of, sample, values, warnings};

use crate::{floats, read, rewrite, write};

const MESHES: [&str; 2] = ["ply/mesh-ascii.ply", "ply/mesh-little.ply"];
const XYZ: &str = "property float x\nproperty float32 y\nproperty float z\n";

fn first(bytes: impl Into<Vec<u8>>) -> Frame {
    read(bytes, &OpenOptions::new()).unwrap().remove(0)
}

fn ascii(header: &str, rows: &str) -> String {
    format!("ply\nformat ascii 1.0\n{header}end_header\n{rows}")
}

#[test]
fn passes_the_kit() {
    let frame = frame_of([Column::new("position", vec![[1_f32, 2.0, 3.0]; 2]), Column::new("red", vec![7_u8, 8])]);
    let sample_of = || Sample::new().frame(frame.clone());
    check_format!(Ply, sample_of());
    check_format!(Ply, sample_of().named("ply_ascii").options(CreateOptions::new().option("encoding", "ascii")));
    check_format!(Ply, sample_of().named("ply_big").options(CreateOptions::new().option("byte-order", "big")));
    MESHES.into_iter().for_each(|name| check_damaged(&codec_schemas::registry(), sample(name)));
}

#[test]
fn elements_come_in_any_order_and_lists_are_reported() {
    for name in MESHES {
        let dataset = codec_schemas::open(sample(name)).unwrap();
        let frame: Frame = dataset.read(0).unwrap();
        assert_eq!(values::<[f64; 3]>(&frame, "position"), [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, -8.5, 9.0]]);
        assert_eq!(values::<u8>(&frame, "red"), [10, 200, 255]);
        assert_eq!(frame.tables.iter().map(Table::name).collect::<Vec<_>>(), ["particles", "camera"]);
        assert_eq!(frame.tables[1].column("shift").unwrap().as_slice(), Some(&[-640_i16][..]));
        assert_eq!(frame.meta.get::<Vec<String>>("ply").unwrap().unwrap(), ["obj_info scan 4", "comment in metres"]);

        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("again.ply");
        let report = Conversion::new(&dataset).write(&path, &CreateOptions::new()).unwrap();
        assert_says(report, &["2 faces", "3 lists `views`"]);
        assert_eq!(first(std::fs::read(path).unwrap()).tables, frame.tables);
    }
}

#[test]
fn splats_and_coordinates_out_of_order_are_rewritten_byte_for_byte() {
    for name in ["ply/splats.ply", "ply/cloud-big.ply"] {
        let folder = tempfile::tempdir().unwrap();
        assert!(rewrite(&sample(name), folder.path()) == std::fs::read(sample(name)).unwrap(), "{name}");
    }
    let splats = first(std::fs::read(sample("ply/splats.ply")).unwrap());
    assert_eq!(values::<f32>(&splats, "rot_3"), [61.0, 123.0]);
    let cloud = first(std::fs::read(sample("ply/cloud-big.ply")).unwrap());
    assert_eq!(values::<[f32; 3]>(&cloud, "position"), [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]);
}

#[test]
fn one_line_end_follows_the_header_even_if_the_data_starts_with_another() {
    for end in ["\n", "\r\n"] {
        let header = "ply\nformat binary_little_endian 1.0\nelement vertex 2\nproperty uint8 a\nend_header\n";
        assert_eq!(values::<u8>(&first(header.replace('\n', end) + "\n "), "a"), [10, 32]);
    }
}

#[test]
fn a_vertex_may_span_lines_and_no_faces_are_no_loss() {
    let header = format!("element vertex 2\n{XYZ}element face 0\nproperty list uchar int vertex_indices\n");
    let dataset = codec_schemas::registry().open_bytes(ascii(&header, "1 2\n3\n\n4\r\n5 6")).unwrap();
    assert_eq!(values::<[f32; 3]>(&dataset.read(0).unwrap(), "position"), [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]);
    let folder = tempfile::tempdir().unwrap();
    Conversion::new(&dataset).write(folder.path().join("a.ply"), &CreateOptions::new().strict(true)).unwrap();
}

#[test]
fn lists_are_walked_across_the_pieces_of_a_long_text() {
    let count = 90_000_u32;
    let header = format!("element vertex {count}\nproperty list uchar int seen\nproperty uint id\n");
    let rows: String =
        (0..count).map(|id| format!("{}{} {id}\n", id % 4, " 1234567".repeat(id as usize % 4))).collect();
    assert!(values::<u32>(&first(ascii(&header, &rows)), "id").into_iter().eq(0..count));
}

#[test]
fn all_eleven_types_have_their_usual_names_and_survive_a_rewrite() {
    let names = "int8_t uint8 short UInt16 int32 uint long uint64 half float32 double";
    let header: String = names.split(' ').map(|name| format!("property {name} {name}\n")).collect();
    let rows = "-1 2 -3 4 -5 6 -9007199254740993 18446744073709551615 0.5 1.5 2.5\n";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("types.ply");
    std::fs::write(&path, ascii(&format!("element vertex 1\n{header}"), rows)).unwrap();
    let frame: Frame = codec_schemas::open(&path).unwrap().read(0).unwrap();
    let types: Vec<String> = frame.tables[0].columns().iter().map(|column| column.dtype().to_string()).collect();
    assert_eq!(types.join(" "), "i8 u8 i16 u16 i32 u32 i64 u64 f16 f32 f64");
    assert_eq!(values::<i64>(&frame, "long"), [-9_007_199_254_740_993]);
    assert_eq!(first(rewrite(&path, tempfile::tempdir().unwrap().path())), frame);
}

#[test]
fn an_element_without_properties_has_no_rows() {
    let text = ascii(&format!("element e 99999999999999\nelement vertex 1\n{XYZ}"), "1 2 3\n");
    let binary = text.replace("ascii", "binary_big_endian").replace("1 2 3\n", "twelve bytes");
    for file in [text, binary] {
        assert_eq!(first(file).tables.iter().map(Table::len).collect::<Vec<_>>(), [0, 1]);
    }
}

#[test]
fn faults_are_named_with_their_line() {
    let refusal = |header: &str, rows: &str| read(ascii(header, rows), &OpenOptions::new()).unwrap_err();
    assert_says(refusal("element vertex 1\nproperty real x\n", "1\n"), &["line 4", "\"real\""]);
    assert_says(refusal("property float x\n", ""), &["`x` comes before any element"]);
    assert_says(refusal("element vertex 2\nproperty uchar a\n", "1\n256\n"), &["line 7", "256"]);
    assert_says(refusal("element vertex 2\nproperty uchar a\n", "1 2\n3 4\n"), &["line 7", "more numbers"]);
    let faces = "element face 2\nproperty list uchar int corners\n";
    assert_says(refusal(faces, "1 0\n0.5 0\n"), &["line 7", "the length of a list", "0.5"]);
}

#[test]
fn salvage_keeps_the_whole_rows_and_gives_no_later_element_the_rest() {
    let header = format!("element vertex 3\n{XYZ}element camera 1\nproperty float focal\n");
    let binary = ascii(&header, "").replace("ascii", "binary_little_endian");
    let binary = bytes![to_le_bytes: binary.into_bytes(), floats(&[1.0, 2.0, 3.0, 4.0, 5.0])];
    for cut in [binary, ascii(&header, "1 2 3\n4 5 6").into_bytes()] {
        assert_eq!(read(cut.clone(), &OpenOptions::new()).unwrap_err().kind(), ErrorKind::Truncated);
        let dataset = codec_schemas::registry().open_bytes_with(cut, &OpenOptions::new().salvage(true)).unwrap();
        let frame: Frame = dataset.read(0).unwrap();
        assert_eq!(values::<[f32; 3]>(&frame, "position"), [[1.0, 2.0, 3.0]]);
        assert!(frame.tables[1].is_empty());
        assert_says(warnings(&dataset), &["salvaged 1 of 3 rows"]);
    }
}

#[test]
fn any_frame_gets_the_names_and_types_that_ply_has() {
    let frame = frame_of([
        Column::new("id", vec![-5_i64]),
        Column::new("serial", vec![1_u64 << 40]),
        Column::new("Normals", vec![[0_f32, 0.0, 1.0]]),
        Column::new("position", vec![[0.5, 1.5]]),
        Column::new("wet mass", vec![2_f32]),
    ]);
    let text = write(&[frame], "ply", CreateOptions::new().option("encoding", "ascii")).unwrap();
    let properties = "double x,double y,double z,float nx,float ny,float nz,int id,double serial,float wet_mass";
    let header: String = properties.split(',').map(|property| format!("property {property}\n")).collect();
    assert!(text.starts_with(ascii(&format!("element vertex 1\n{header}"), "").as_bytes()), "{}", text.escape_ascii());
    assert_eq!(values::<f64>(&first(text), "serial"), [(1_u64 << 40) as f64]);
}

#[test]
fn only_the_names_that_change_are_reported() {
    let vectors = ["position", "normal"].map(|name| Column::new(name, vec![[0_f32; 3]]));
    let frame = frame_of(vectors.into_iter().chain([Column::new("wet mass", vec![2_f32])]));
    let folder = tempfile::tempdir().unwrap();
    let report = codec_schemas::registry().write_with(folder.path().join("a.ply"), &frame, &CreateOptions::new());
    assert_eq!(report.unwrap().to_string(), "renamed `wet mass` to `wet_mass`\n");
}

#[test]
fn the_encoding_of_a_release_still_gives_the_storage_and_the_order() {
    let mut frame = frame_of([Column::new("position", vec![[1_f32, 2.0, 3.0]])]);
    frame.encoding.insert("ply", &serde_json::json!({ "storage": "Ascii", "order": ["z", "x", "y"] })).unwrap();
    let header = "element vertex 1\nproperty float z\nproperty float x\nproperty float y\n";
    assert_eq!(write(&[frame], "ply", CreateOptions::new()).unwrap(), ascii(header, "3.0 1.0 2.0\n").as_bytes());
}
