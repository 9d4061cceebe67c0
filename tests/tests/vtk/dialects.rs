//! Files as other writers and editors leave them.

use codec_runtime::Frame;

use crate::support::*;

const BYTES: &str = r#"type="UInt8" format="binary""#;

fn names(frame: &Frame) -> Vec<&str> {
    frame.tables[0].columns().iter().map(|column| column.name()).collect()
}

#[test]
fn text_reads_the_same_however_it_was_saved() {
    for name in ["ascii.vtp", "inline.vtp", "base64-zlib.vtp"] {
        let text = String::from_utf8(sample_bytes(name)).unwrap();
        let marked = format!("\u{feff}{text}");
        let variants = [
            marked.clone().into_bytes(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('"', "'").replace("Name=", "name =").replace("PointData", "POINTDATA").into(),
            text.replace("<VTKFile", "<!-- <Piece> --><!DOCTYPE VTKFile>\n<VTKFile").into(),
        ];
        for (index, variant) in variants.into_iter().enumerate() {
            assert_eq!(read(variant), read(text.clone()), "{name}, variant {index}");
        }
    }
}

#[test]
fn a_declared_code_page_is_obeyed_and_any_other_is_a_warning() {
    let file = replaced(with_array(r#"type="UInt8""#, "1 2").as_bytes(), "\"a\"", b"\"\xe6\"");
    let (frame, warnings) = read([br#"<?xml version="1.0" encoding="windows-1251"?>"#, &file[..]].concat());
    assert_eq!((names(&frame), warnings), (vec!["position", "ж"], vec![]));
    let (frame, warnings) = read(file);
    assert_eq!(names(&frame), ["position", "æ"]);
    assert_eq!(warnings, ["a tag is neither UTF-8 nor in a declared encoding; reading it as Windows-1252"]);
}

#[test]
fn numbers_can_be_spelled_in_many_ways() {
    let text = "+1 .5\t1.\r\n1E3 -inf -0 1e-45 1.00000005960464477539062500001";
    let (frame, _) = read(with_array(r#"type="Float32" NumberOfComponents=" 4 ""#, text));
    let expected = [1.0, 0.5, 1.0, 1e3, f32::NEG_INFINITY, -0.0, 1e-45, 1.000_000_1];
    assert_eq!(
        values::<f32>(&frame, "a").into_iter().map(f32::to_bits).collect::<Vec<_>>(),
        expected.map(f32::to_bits)
    );
    let (frame, _) = read(with_array(r#"type="Int64" NumberOfComponents="0""#, "010 9007199254740993"));
    assert_eq!(values::<i64>(&frame, "a"), [10, 9_007_199_254_740_993]);
}

#[test]
fn fortran_exponents_are_read() {
    let (frame, _) = read(with_array(r#"type="Float64""#, "1.5D+02 1.0-100"));
    assert_eq!(frame.tables[0].column("a").unwrap().as_slice::<f64>().unwrap(), [150.0, 1e-100]);
}

#[test]
fn values_can_come_before_or_after_keys_and_comments() {
    let key = r#"<InformationKey name="L2_NORM_RANGE"><Value index="0">9</Value></InformationKey>"#;
    for text in [format!("7 8{key}"), format!("{key}7 8"), "<!-- 9 -->7 8".into()] {
        let (frame, warnings) = read(with_array(r#"type="UInt8""#, &text));
        assert_eq!((values::<u8>(&frame, "a"), warnings), (vec![7, 8], vec![]), "{text}");
    }
}

#[test]
fn base64_can_be_joined_padded_anywhere_or_wrapped() {
    for text in ["AgAAAAcI", "AgAAAA==Bwg=", "AgAAAA==Bw==CA==", "AgA=AAA=Bwg=", "AgAA\n  AAcI", "Ag\nAAAA==\nBwg="] {
        let (frame, warnings) = read(with_array(BYTES, text));
        assert_eq!((values::<u8>(&frame, "a"), warnings), (vec![7, 8], vec![]), "{text}");
    }
}

#[test]
fn surplus_values_are_left_with_a_warning() {
    let cases = [
        (with_array(r#"type="UInt8""#, "7 8 9").into(), "the array `a` has 3 values; reading the 2 that are due"),
        (with_raw_array("", &[6], &[7, 8]), "the array `a` has 6 bytes; reading the 2 that are due"),
        (with_raw_array("", &[2], &[7, 8, 0]), "more bytes follow the array `a` than its header declares"),
        (with_array(BYTES, "AgAAAAcICQ==").into(), "more bytes follow the array `a` than its header declares"),
    ];
    for (file, warning) in cases {
        let (frame, warnings) = read(file);
        assert_eq!((values::<u8>(&frame, "a"), warnings), (vec![7, 8], vec![warning.into()]));
    }
}

#[test]
fn raw_data_can_look_like_blanks_or_markup() {
    for data in [*b" \n", *b"</", [0, 0xff]] {
        assert_eq!(values::<u8>(&read(with_raw_array("", &[2], &data)).0, "a"), data);
    }
}

#[test]
fn arrays_can_share_an_offset() {
    let file = replaced(
        &with_raw_array("", &[2], &[7, 8]),
        "</PointData>",
        br#"<DataArray Name="b" type="Int8" offset="0"/></PointData>"#,
    );
    assert_eq!(values::<i8>(&read(file).0, "b"), [7, 8]);
}

#[test]
fn an_array_named_position_is_renamed_and_a_second_of_one_name_is_reported() {
    let array = |name, text| format!(r#"<DataArray type="UInt8" Name="{name}">{text}</DataArray>"#);
    let arrays = [array("position", "1 2"), array("position_", "3 4"), array("position_", "5 6")].concat();
    let (frame, warnings) = read(document("", &arrays, "").replace("<PointData>", r#"<PointData Scalars="position">"#));
    assert_eq!(names(&frame), ["position", "position__", "position_"]);
    assert_eq!(values::<u8>(&frame, "position_"), [3, 4]);
    assert_eq!(serde_json::to_string(&frame.meta).unwrap(), r#"{"vtk":{"Scalars":"position__"}}"#);
    let expected = [
        "the points are `position`, so the array of that name is read as `position__`",
        "not read: a second array named `position_`",
    ];
    assert_eq!(warnings, expected);
}

#[test]
fn pieces_are_matched_by_name_and_empty_ones_have_no_say() {
    let array = |name, text| format!(r#"<DataArray type="UInt8" Name="{name}">{text}</DataArray>"#);
    let piece = |arrays: &[String]| {
        format!(r#"<Piece NumberOfPoints="2">{POINTS}<PointData>{}</PointData></Piece>"#, arrays.concat())
    };
    let first = piece(&[array("a", "1 2"), array("b", "5 6"), array("c", "0 0")]);
    let second = piece(&[array("b", "7 8"), array("a", "3 4")]);
    let (frame, warnings) = read(format!(
        r#"<VTKFile type="PolyData"><PolyData><Piece NumberOfPoints="0"/>{first}{second}</PolyData></VTKFile>"#
    ));
    assert_eq!((values::<u8>(&frame, "a"), values::<u8>(&frame, "b")), (vec![1, 2, 3, 4], vec![5, 6, 7, 8]));
    assert_eq!(warnings, ["not read: the array `c`, which some pieces lack"]);
}

#[test]
fn the_time_can_be_named_time() {
    let field = r#"<PolyData><FieldData><DataArray type="Float32" Name="TIME">1.5</DataArray></FieldData>"#;
    assert_eq!(read(document("", "", "").replace("<PolyData>", field)).0.time, Some(1.5));
}

#[test]
fn as_many_cells_as_points_are_reported_unless_they_are_vertices() {
    let warnings = |connectivity| {
        let cells = format!(r#"<Cells><DataArray type="Int32" Name="connectivity">{connectivity}</DataArray></Cells>"#);
        let grid = document("", "", "").replace("PolyData", "UnstructuredGrid");
        read(grid.replace("\"2\">", &format!("\"2\" NumberOfCells=\"2\">{cells}"))).1
    };
    assert_eq!(warnings("0 1"), [""; 0]);
    assert_eq!(warnings("0 1 1 0"), ["not read: the cells"]);
}

#[test]
fn keys_and_unknown_elements_are_reported() {
    let file = with_array(r#"type="UInt8""#, r#"1 2<InformationKey name="UNITS_LABEL">m</InformationKey>"#);
    let (_, warnings) =
        read(file.replace("</Piece>", "<RowData/></Piece>").replace("</VTKFile>", "<Piece/></VTKFile>"));
    let expected = [
        "ignoring the element \"Piece\", which is outside PolyData",
        "not read: the key UNITS_LABEL of `a`",
        "not read: the element `RowData`",
    ];
    assert_eq!(warnings, expected);
}

#[test]
fn a_plain_count_may_overstate_beyond_a_small_file() {
    // The count 800, then 1 and 2.
    let array = r#"<DataArray type="Float32" Name="a" format="binary">IAMAAAAAgD8AAABA</DataArray>"#;
    let dataset = codec_schemas::registry().open_bytes(document("", array, "")).unwrap();
    assert_eq!(codec_tests::support::values::<f32>(&dataset.read(0).unwrap(), "a"), [1.0, 2.0]);
    assert!(dataset.take_warnings()[0].message.contains("800 bytes"));
}

#[test]
fn as_many_poly_vertices_as_points_are_still_cells() {
    let verts =
        r#"2" NumberOfVerts="2"><Verts><DataArray type="Int32" Name="connectivity">0 1 1 0</DataArray></Verts>"#;
    let dataset = codec_schemas::registry().open_bytes(document("", "", "").replace(r#"2">"#, verts)).unwrap();
    assert_eq!(dataset.frame(0).unwrap().omitted, ["the cells (vertices that are not one for each point)"]);
}

#[test]
fn a_body_without_a_piece_is_its_own_piece() {
    let with_piece = with_array(r#"type="UInt8""#, "7 8");
    let without = with_piece.replace(">\n<Piece", "").replace("</Piece>", "<FieldData/>");
    assert_eq!(read(without.clone()), read(with_piece));
    assert!(refusal(without.replace("NumberOfPoints", "Size")).message().contains("has no NumberOfPoints"));
}

#[test]
fn a_single_time_value_or_a_field_named_time_is_the_time() {
    let plain = with_array(r#"type="UInt8" TimeStep="0""#, "7 8");
    let field = r#"<PolyData><FieldData><DataArray Name="time" type="Float64">0.25</DataArray></FieldData>"#;
    for start in ["<PolyData TimeValues=\"\n0.25    \n\">", field] {
        let (frame, warnings) = read(plain.replace("<PolyData>", start));
        assert_eq!((frame.time, warnings), (Some(0.25), vec![]));
    }
}

#[test]
fn values_can_follow_an_array_that_closes_itself() {
    let arrays = r#"<DataArray Name="a" type="UInt8"/> 7 8 <DataArray Name="b" type="UInt8"/>9 10"#;
    let (frame, _) = read(document("", arrays, ""));
    assert_eq!((values::<u8>(&frame, "a"), values::<u8>(&frame, "b")), (vec![7, 8], vec![9, 10]));
}

#[test]
fn signs_part_numbers_only_where_that_gives_the_right_count() {
    let array = |text| with_array(r#"type="Float64""#, text);
    assert_eq!(values::<f64>(&read(array("+0.15E+01-0.25E-01")).0, "a"), [1.5, -0.025]);
    assert_eq!(values::<f64>(&read(array("1.0-100 2.0")).0, "a"), [1e-100, 2.0]);
    assert!(refusal(array("1.0-100-2.0")).message().contains("is not a number"));
}
