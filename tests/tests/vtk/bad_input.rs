//! Files that are refused, and what is said of them.

use codec_runtime::{ErrorKind, Limits, OpenOptions};
use codec_schemas::registry;

use crate::support::*;

const ZLIB: &str = r#"compressor="vtkZLibDataCompressor""#;
const BYTES: &str = r#"type="UInt8""#;

/// One line for each case, with the kind and the message of its error.
fn refusals<T: Into<Vec<u8>>>(cases: impl IntoIterator<Item = (&'static str, T)>) -> String {
    cases.into_iter().map(|(what, file)| format!("{what}\n    {:?}\n", refusal(file))).collect()
}

#[test]
fn malformed_xml() {
    let good = with_array(BYTES, "1 2");
    let entities = r#"<!DOCTYPE VTKFile [<!ENTITY x "1"><!ENTITY y "&x;&x;">]>"#;
    insta::assert_snapshot!(refusals([
        ("empty", String::new()),
        ("legacy VTK", "# vtk DataFile Version 3.0\n".into()),
        ("other XML", "<svg/>".into()),
        ("an image", good.replace("PolyData", "ImageData")),
        ("no body", r#"<VTKFile type="PolyData"/>"#.into()),
        ("a collection", r#"<VTKFile type="Collection"><Collection/></VTKFile>"#.into()),
        ("not closed", good.replace("</VTKFile>", "")),
        ("wrongly closed", good.replace("</PointData>", "")),
        ("two files in one", good.repeat(2)),
        ("a bare ampersand", good.replace("\"a\"", "\"R&D\"")),
        ("a reference to NUL", good.replace("\"a\"", "\"&#0;\"")),
        ("an attribute twice", with_array(r#"type="UInt8" type="Int8""#, "1 2")),
        ("an entity in a name", entities.to_owned() + &good.replace("\"a\"", "\"&y;\"")),
        ("an entity among values", entities.to_owned() + &with_array(BYTES, "&x; &y;")),
        ("CDATA", with_array(BYTES, "<![CDATA[1 2]]>")),
        ("deep nesting", with_array(BYTES, &"<a>".repeat(100_000))),
    ]));
}

#[test]
fn wrong_declarations() {
    let good = with_array(BYTES, "1 2");
    let piece = &good[find(good.as_bytes(), "<Piece")..find(good.as_bytes(), "</PolyData>")];
    insta::assert_snapshot!(refusals([
        ("no count", good.replace("NumberOfPoints", "Points")),
        ("a negative count", good.replace("\"2\"", "\"-2\"")),
        ("a huge count", good.replace("\"2\"", "\"18446744073709551615\"")),
        ("no points", good.replace(POINTS, "")),
        ("flat points", good.replace("\"3\"", "\"2\"")),
        ("no name", good.replace("\"a\"", "\"\"")),
        ("an unknown type", with_array(r#"type="Float128""#, "1 2")),
        ("an unknown format", with_array(r#"type="UInt8" format="hex""#, "1 2")),
        ("an unknown compressor", document(r#"compressor="zstd""#, "", "")),
        ("an unknown byte order", good.replace("LittleEndian", "Middle")),
        ("no offset", with_array(r#"type="UInt8" format="appended""#, "")),
        ("no appended data", with_array(r#"type="UInt8" offset="0""#, "")),
        ("pieces that disagree", good.replace(piece, &[piece, &piece.replace("UInt8", "Int8")].concat())),
        ("time steps", good.replace("<PolyData>", "<PolyData TimeValues=\"0\n1\">")),
    ]));
}

#[test]
fn wrong_ascii() {
    insta::assert_snapshot!(refusals([
        ("too few", with_array(BYTES, "100")),
        ("none", with_array(BYTES, "")),
        ("too wide", with_array(r#"type="UInt8" NumberOfComponents="4000000000""#, "1 2")),
        ("beyond the type", with_array(BYTES, "1\n\n300")),
        ("negative", with_array(r#"type="UInt32""#, "1 -1")),
        ("a fraction", with_array(BYTES, "1.5 2")),
        ("overflow", with_array(r#"type="Float32""#, "1 1e39")),
        ("decimal commas", with_array(r#"type="Float32""#, "1,5 2,5")),
        ("separating commas", with_array(r#"type="Float32""#, "1.5,2.5")),
        ("a hole", with_array(BYTES, "1 \0\0\u{1b}[2J")),
        ("an endless word", with_array(r#"type="Float32""#, &format!("1 1{}", "0".repeat(200_000)))),
        ("a comment", with_array(BYTES, "1 <!-- and --> 2")),
    ]));
}

#[test]
fn wrong_binary() {
    let inline = |text| with_array(r#"type="UInt8" format="binary""#, text).into_bytes();
    let at_offset = |offset: &[u8]| replaced(&with_raw_array("", &[2], &[7, 8]), "offset=\"0\"", offset);
    let utf16 = String::from_utf8(with_raw_array("", &[2], &[7, 8]))
        .unwrap()
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    insta::assert_snapshot!(refusals([
        ("not base64", inline("AgAA?AcI")),
        ("short base64", inline("AgAAAAc=")),
        ("base64 without padding", inline("AgAAAA==Bwg")),
        ("a count too small", with_raw_array("", &[1], &[7, 8])),
        ("a huge count", with_raw_array("", &[u32::MAX], &[7, 8])),
        ("a huge offset", at_offset(b"offset=\"18446744073709551615\"")),
        ("a negative offset", at_offset(b"offset=\"-1\"")),
        ("raw data as UTF-16", utf16),
        ("a huge block count", with_raw_array(ZLIB, &[u32::MAX, 2, 0], &[])),
        ("a huge block", with_raw_array(ZLIB, &[1, u32::MAX, 0, 4], &[0; 4])),
        ("a huge compressed size", with_raw_array(ZLIB, &[1, 2, 0, u32::MAX], &[0; 4])),
        ("blocks of nothing", with_raw_array(ZLIB, &[1, 0, 0, 4], &[0; 4])),
        ("a last block too large", with_raw_array(ZLIB, &[1, 2, 3, 4], &[0; 4])),
        ("no blocks", with_raw_array(ZLIB, &[0, 2, 0], &[])),
        ("not zlib", with_raw_array(ZLIB, &[1, 2, 0, 4], &[1; 4])),
        ("not xz", with_raw_array(r#"compressor="vtkLZMADataCompressor""#, &[1, 2, 0, 4], &[1; 4])),
        ("a short LZ4 block", with_raw_array(r#"compressor="vtkLZ4DataCompressor""#, &[1, 2, 0, 2], &[0x10, 7])),
    ]));
}

#[test]
fn an_overstated_count_is_refused_before_anything_is_loaded() {
    for name in ["ascii.vtp", "raw.vtp", "base64-zlib.vtp", "inline.vtp"] {
        let file = replaced(&sample_bytes(name), "NumberOfPoints=\"50\"", b"NumberOfPoints=\"4000000000\"");
        let error = registry().open_bytes(file).unwrap_err();
        assert_eq!((error.kind(), error.field()), (ErrorKind::Invalid, Some("position")), "{name}: {error}");
    }
}

#[test]
fn each_limit_applies() {
    let refusal = |lower: fn(&mut Limits)| {
        let mut limits = Limits::default();
        lower(&mut limits);
        let error = read_with(sample_bytes("base64-zlib.vtp"), OpenOptions::new().limits(limits)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        error.to_string()
    };
    assert!(refusal(|limits| limits.columns = 3).contains("--limit columns"));
    assert!(refusal(|limits| limits.nesting = 4).contains("--limit nesting"));
    assert!(refusal(|limits| limits.header_bytes = 500).contains("--limit header-bytes"));
    assert!(refusal(|limits| limits.frame_bytes = 1000).contains("--limit frame-bytes"));
}

#[test]
fn an_error_names_the_file_the_line_and_the_array() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bad.vtp");
    std::fs::write(&path, with_array(BYTES, "1\nx")).unwrap();
    let error = codec_schemas::open(&path).unwrap().read::<codec_runtime::Frame>(0).unwrap_err();
    assert_eq!((error.path(), error.line(), error.field()), (Some(&*path), Some(4), Some("a")));
}
