//! Legacy `.vtk` files: those that VTK wrote, the dialects of other programs, and faults.

use codec_runtime::testing::check_damaged;
use codec_runtime::{ErrorKind, Frame, OpenOptions, Result, Select, Table};
use codec_schemas::{open, registry};
use codec_tests::bytes;
use codec_tests::support::assert_says;

use crate::support::{find, particles, sample, sample_bytes, values};

const SAME_PARTICLES: [&str; 4] = ["ascii-4.2.vtk", "ascii-5.1.vtk", "binary-4.2.vtk", "binary-5.1.vtk"];

/// The frame of a file, and the warnings.
fn read(bytes: impl Into<Vec<u8>>) -> Result<(Frame, Vec<String>)> {
    let dataset = registry().open_bytes_with(bytes, &OpenOptions::new().format("vtk-legacy"))?;
    let frame = dataset.read(0)?;
    Ok((frame, dataset.take_warnings().into_iter().map(|warning| warning.message).collect()))
}

/// An ascii file of two points, with `rest` from line 7 on.
fn ascii(rest: &str) -> String {
    format!("# vtk DataFile Version 3.0\ntitle\nASCII\nDATASET POLYDATA\nPOINTS 2 float\n0 1 2 3 4 5\n{rest}")
}

/// A binary file of one point, with this point data.
fn binary(point_data: Vec<u8>) -> Vec<u8> {
    let heading = b"# vtk DataFile Version 3.0\ntitle\nBINARY\nDATASET POLYDATA\nPOINTS 1 float\n";
    bytes![to_be_bytes: *heading, 0_f32, 1_f32, 2_f32, b"\nPOINT_DATA 1\n", point_data]
}

#[test]
fn every_version_and_encoding_gives_the_values_the_time_and_the_active_scalar() {
    let select = Select::new().columns(["position", "id", "mass", "kind"]);
    for name in SAME_PARTICLES {
        let dataset = registry().open_bytes(sample_bytes(name)).unwrap();
        assert_eq!(dataset.format().unwrap().name(), "vtk-legacy");
        for rows in [0..50, 0..0, 2..19, 49..50] {
            let frame: Frame = dataset.read_with(0, &select.clone().rows(rows.clone())).unwrap();
            assert_eq!(frame.tables, [particles(rows)], "{name}");
            assert_eq!(frame.time, Some(0.25), "{name}");
            assert_eq!(serde_json::to_string(&frame.meta).unwrap(), r#"{"vtk":{"Scalars":"mass"}}"#, "{name}");
        }
        assert_eq!(dataset.take_warnings(), [], "{name}");
    }
}

#[test]
fn every_kind_of_array_is_read_or_reported() {
    for name in ["attributes-ascii.vtk", "attributes-binary.vtk"] {
        let stored = open(sample(name)).unwrap().frame(0).unwrap();
        let omitted = [
            "the cells (polygons)",
            "the cell array `area`",
            "the lookup table `lookup_table`",
            "the array `flag`: it holds bits",
            "the array `anything`: it holds variants",
            "the key UNITS_LABEL of `spin`",
            "the field array `gravity`",
        ];
        assert_eq!(stored.omitted, omitted, "{name}");

        let frame = stored.load().unwrap();
        assert_eq!(values::<[u8; 3]>(&frame, "colour"), [[0, 128, 255], [1, 2, 3], [10, 13, 32]]);
        assert_eq!(values::<[f64; 3]>(&frame, "50% normal")[2], [6.0, 7.0, 8.0]);
        assert_eq!(values::<[f64; 6]>(&frame, "stress")[1], [6.0, 7.0, 8.0, 9.0, 10.0, 11.0]);
        assert_eq!(values::<[f64; 2]>(&frame, "uv")[2], [4.0, 5.0]);
        assert_eq!(values::<i32>(&frame, "global"), [5, 6, 7]);
        assert_eq!(values::<i8>(&frame, "last"), [-1, 0, 1]);

        let column = |name| frame.tables[0].column(name).unwrap();
        assert!(column("species").texts().unwrap().eq(["H", "He", "Li"]));
        assert!(column("remark").texts().unwrap().eq(["", &format!("glacé\n{}", "x".repeat(70)), ""]));
        assert_eq!(column("spin").info().component_names().unwrap(), ["spin up", "", "down"]);
        assert_eq!(column("stress").info().component_names().unwrap(), ["xx", "yy", "zz", "xy", "yz", "xz"]);
        assert_says(serde_json::to_string(&frame.meta).unwrap(), &[r#""Normals":"50% normal""#, r#""TCoords":"uv""#]);
    }
}

#[test]
fn only_the_columns_asked_for_are_parsed() {
    let mut bytes = sample_bytes("ascii-5.1.vtk");
    let start = find(&bytes, "1003");
    bytes[start] = b'?';
    let dataset = registry().open_bytes(bytes).unwrap();
    let masses: Table = dataset.read_with(0, &Select::new().columns(["mass"])).unwrap();
    assert_eq!(masses.column("mass"), particles(0..50).column("mass"));
    assert_eq!(dataset.read::<Table>(0).unwrap_err().field(), Some("id[3]"));
}

#[test]
fn binary_arrays_are_blocks_of_the_file() {
    let blocks = open(sample("binary-5.1.vtk")).unwrap().frame(0).unwrap().tables[0].blocks();
    let sizes: Vec<u64> = blocks.iter().map(|block| block.bytes.end - block.bytes.start).collect();
    assert_eq!(sizes, [600, 400, 400, 50]);
}

#[test]
fn text_as_people_save_it_gives_the_same_frame() {
    let text = String::from_utf8(sample_bytes("attributes-ascii.vtk")).unwrap();
    let expected = read(text.clone()).unwrap();
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let variants = [
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\t").replacen("vtk\toutput", "vtk output", 1).into(),
        format!("\u{feff}{text}\n \n").into(),
        text.replace("\n0.25 ", "\n2.5D-1 ").into(),
        utf16,
    ];
    for (index, variant) in variants.into_iter().enumerate() {
        assert_eq!(read(variant).unwrap(), expected, "variant {index}");
    }
}

#[test]
fn keywords_are_read_as_loosely_as_programs_write_them() {
    let rest = "cell_data 0\npoint_data 2\n\n\
                scalars a Unsigned_Int\nlookup_table never_defined\n1\n2\n\
                SCALARS b vtktypeuint8 2\n1 2 3 4\n\
                SCALARS c int LOOKUP_TABLE default 5 6\n\
                FIELD f 4\nNULL_ARRAY\nMETADATA 1 2 int 7 8\nposition 1 2 int 9 10\nshort 1 1 int 0\n\
                VECTORS a float 0 0 0 0 0 0\n";
    let (frame, warnings) = read(ascii(rest)).unwrap();
    assert_eq!(values::<u32>(&frame, "a"), [1, 2]);
    assert_eq!(values::<[u8; 2]>(&frame, "b"), [[1, 2], [3, 4]]);
    assert_eq!(["c", "METADATA", "position_"].map(|name| values::<i32>(&frame, name)), [[5, 6], [7, 8], [9, 10]]);
    let expected = [
        "the points are `position`, so the array of that name is read as `position_`",
        "not read: the array `short`: it does not have a row for each point",
        "not read: a second array named `a`",
    ];
    assert_eq!(warnings, expected);
}

#[test]
fn metadata_without_its_empty_line_hides_no_array() {
    let (frame, _) = read(ascii("METADATA\nINFORMATION 0\nPOINT_DATA 2\nSCALARS a int\n1 2\n")).unwrap();
    assert_eq!(values::<i32>(&frame, "a"), [1, 2]);
}

#[test]
fn a_file_that_ends_inside_metadata_is_cut_off() {
    let names = "METADATA\nCOMPONENT_NAMES\na\nb\nc\n";
    let metadata = format!("{names}INFORMATION 1\nNAME L2_NORM_RANGE LOCATION vtkDataArray\nDATA 2 0 7\n");
    for len in 1..=metadata.len() {
        let read = read(ascii(&metadata[..len]));
        if [names.len(), metadata.len()].contains(&len) {
            assert_says(read.unwrap().1.join("\n"), &["may be cut off"]);
        } else {
            assert_eq!(read.unwrap_err().kind(), ErrorKind::Truncated, "{:?}", &metadata[..len]);
        }
    }
}

#[test]
fn a_sign_parts_two_numbers_only_where_the_counts_demand_it() {
    let scalars = |words| read(ascii(&format!("POINT_DATA 2\nSCALARS a double\n{words}\nSCALARS b-1 int\n3 4\n")));
    assert_eq!(values::<f64>(&scalars("1.5E+02-2.5E-01").unwrap().0, "a"), [150.0, -0.25]);
    assert_eq!(values::<f64>(&scalars("1.5-100").unwrap().0, "a"), [1.5, -100.0]);
    assert_eq!(values::<f64>(&scalars("1.5-100 2").unwrap().0, "a"), [1.5e-100, 2.0]);
}

#[test]
fn binary_values_may_start_like_blanks_and_need_no_line_end() {
    let file = binary(bytes![to_be_bytes: b"FIELD f 2\r\na 1 1 int \r\n", b"\n \r\t", b"b 1 1 unsigned_char\n", b"\n"]);
    let (frame, _) = read(file).unwrap();
    assert_eq!((values::<i32>(&frame, "a"), values::<u8>(&frame, "b")), (vec![0x0a20_0d09], vec![0x0a]));
}

#[test]
fn a_long_has_the_size_that_its_writer_gave_it() {
    let with = |value: Vec<u8>| binary(bytes![to_be_bytes: b"FIELD f 2\na 1 1 long\n", value, b"\nb 1 1 char\nA\n"]);
    assert_eq!(values::<i64>(&read(with(bytes![to_be_bytes: -7_i64])).unwrap().0, "a"), [-7]);
    assert_eq!(values::<i32>(&read(with(bytes![to_be_bytes: -7_i32])).unwrap().0, "a"), [-7]);
}

#[test]
fn a_cut_file_is_truncated_or_lacks_whole_sections() {
    for name in SAME_PARTICLES {
        let bytes = sample_bytes(name);
        for len in 0..bytes.len() {
            match read(&bytes[..len]) {
                Err(error) => assert_eq!(error.kind(), ErrorKind::Truncated, "{name} cut at {len}: {error}"),
                // Nothing in a file says which sections follow. Only a warning excuses a number that is cut.
                Ok((frame, warnings)) => {
                    let whole = particles(0..50);
                    let is_whole = frame.tables[0].columns().iter().all(|it| whole.column(it.name()) == Some(it));
                    assert!(is_whole || warnings.iter().any(|warning| warning.contains("cut off")), "{name} {len}");
                }
            }
        }
    }
}

#[test]
fn samples_survive_damage() {
    for name in ["attributes-ascii.vtk", "attributes-binary.vtk"] {
        check_damaged(&registry(), sample(name));
    }
}

#[test]
fn faults_name_their_place_and_their_cause() {
    let scalars = |rest: &str| ascii(&format!("POINT_DATA 2\nSCALARS a {rest}\n")).into_bytes();
    let cases: [(&str, Vec<u8>); 14] = [
        ("another format", "x,y,z\n1,2,3\n".into()),
        ("an image", ascii("").replace("POLYDATA", "STRUCTURED_POINTS").into()),
        ("no encoding", ascii("").replace("ASCII\n", "").into()),
        ("a misspelt keyword", ascii("POINTDATA 2\n").into()),
        ("data for other points", ascii("POINT_DATA 3\n").into()),
        ("an array without an owner", ascii("VECTORS a float\n").into()),
        ("an unknown type", scalars("real\n1 2")),
        ("no components", scalars("int 0\n1 2")),
        ("too many values", scalars("int\n1 2 3")),
        ("too few values", scalars("int\n1\nVECTORS b int\n1 2 3 4 5 6")),
        ("a decimal comma", scalars("float\n1\n2,5")),
        ("a colour beyond 1", ascii("POINT_DATA 2\nCOLOR_SCALARS a 1\n1 255\n").into()),
        ("a count beyond the file", binary(b"FIELD f 1\na 1 4000000000 double\n12345678\n".into())),
        ("a string beyond the file", binary(b"FIELD f 1\na 1 1 string\n\x3f\xff\xff\xff\xff\xff\xff\xff\n".into())),
    ];
    let lines = cases.map(|(title, bytes)| {
        let error = read(bytes).unwrap_err();
        format!("{title}\n    {error} ({:?})\n", error.kind())
    });
    insta::assert_snapshot!(lines.concat());
}
