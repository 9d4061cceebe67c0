use std::io::{Read, Write};

use codec_runtime::testing::{Sample, check_damaged};
use codec_runtime::{Column, CreateOptions, DType, ErrorKind, Half, OpenOptions, check_format};
use codec_schemas::chpf;
use codec_tests::bytes;
use codec_tests::support::{assert_says, frame_of, sample, values, warnings};

use crate::{read, rewrite, write};

const SAMPLES: [&str; 4] = ["v1-every-type", "v2-zlib", "v3-default-zstd", "v3-named"];

/// A version 3 file of one `u16` column, with garbage in the gap.
fn file(compression: u16, rows: Vec<u8>) -> Vec<u8> {
    bytes![to_le_bytes: b"ChPF", 3_u16, 2_u16, 28_u32, 1_u32, 5_u16, compression, b"count\0", 0_u16, rows]
}

fn zlib(plain: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(plain).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn passes_the_kit() {
    check_format!(chpf::File);
    check_format!(
        chpf::File,
        Sample::new()
            .named("chpf_v2_zlib")
            .frame(frame_of([Column::new("c0", vec![1_u8, 2])]))
            .options(CreateOptions::new().option("version", "2").option("compression", "zlib"))
    );
}

#[test]
fn samples_survive_damage() {
    SAMPLES.iter().for_each(|name| check_damaged(&codec_schemas::registry(), sample(&format!("chpf/{name}.chpf"))));
}

#[test]
fn plain_samples_are_rewritten_byte_for_byte() {
    for name in ["chpf/v1-every-type.chpf", "chpf/v3-named.chpf"] {
        assert!(
            rewrite(&sample(name), tempfile::tempdir().unwrap().path()) == std::fs::read(sample(name)).unwrap(),
            "{name}"
        );
    }
}

#[test]
fn type_codes_follow_the_description() {
    let codes: Vec<u8> = (0..11_u16).flat_map(u16::to_le_bytes).collect();
    let row =
        bytes![to_le_bytes: -1_i8, -2_i16, -3_i32, -4_i64, 5_u8, 6_u16, 7_u32, u64::MAX, 0x3e00_u16, 0.5_f32, 0.1_f64];
    let frame = &read(bytes![to_le_bytes: b"ChPF", 1_u16, 0xffff_u16, 38_u32, 11_u32, codes, row], &OpenOptions::new())
        .unwrap()[0];
    let types: Vec<_> = frame.tables[0].columns().iter().map(|column| column.dtype().name()).collect();
    assert_eq!(types, ["i8", "i16", "i32", "i64", "u8", "u16", "u32", "u64", "f16", "f32", "f64"]);
    assert_eq!(values::<u64>(frame, "c7"), [u64::MAX]);
    assert_eq!(values::<Half>(frame, "c8"), [Half::from_f32(1.5)]);
    assert_eq!(values::<f64>(frame, "c10"), [0.1]);
}

#[test]
fn unstated_compression_is_told_by_the_data() {
    let count = |rows| read(file(0xffff, rows), &OpenOptions::new()).map(|frames| values::<u16>(&frames[0], "count"));
    assert_eq!(count(vec![1, 0, 2, 0]).unwrap(), [1, 2]);
    assert_eq!(count(zlib(&[1, 0, 2, 0])).unwrap(), [1, 2]);
    assert_eq!(count(vec![0x78, 0x9c, 0xff, 0xff]).unwrap(), [0x9c78, 0xffff]);
    let whole = zlib(&(0..=255).collect::<Vec<u8>>());
    assert_eq!(count(whole[..100].to_vec()).unwrap_err().kind(), ErrorKind::Truncated);
}

#[test]
fn another_decoder_reads_our_zlib() {
    let frame = frame_of([Column::new("count", vec![1_u16, 2])]);
    let bytes = write(&[frame], "chpf", CreateOptions::new().option("compression", "zlib")).unwrap();
    let mut plain = Vec::new();
    flate2::read::ZlibDecoder::new(&bytes[512..]).read_to_end(&mut plain).unwrap();
    assert_eq!(plain, [1, 0, 2, 0]);
}

#[test]
fn faults_name_their_place() {
    let fault = |bytes| read(bytes, &OpenOptions::new()).unwrap_err();
    assert_says(fault(file(0, vec![1, 0, 2])), &["byte 30", "field `rows`", "row 1 is incomplete", "--salvage"]);
    assert_says(fault(file(7, vec![])), &["byte 18", "columns.compression", "found 7"]);
    let clumps = bytes![to_le_bytes: b"ChPF", 1_u16, 0_u16, 20_u32, 2_u32, 9_u16, 11_u16];
    assert_says(fault(clumps), &["byte 16", "columns.types", "column 1 has the type code 11"]);
    let overstated = bytes![to_le_bytes: b"ChPF", 1_u16, 0_u16, 20_u32, 900_u32, 9_u16, 9_u16];
    assert_says(fault(overstated), &["byte 12", "column_count", "900 columns do not fit"]);
    assert_says(fault(bytes![to_le_bytes: b"ChPF", 4_u16, vec![0; 20]]), &["byte 4", "version", "found 4"]);
}

#[test]
fn salvage_keeps_the_complete_rows_of_a_cut_stream() {
    let whole = zlib(&(0..2000).map(|_| fastrand::u8(..)).collect::<Vec<u8>>());
    let options = OpenOptions::new().salvage(true);
    let dataset = codec_schemas::registry().open_bytes_with(file(1, whole[..1000].to_vec()), &options).unwrap();
    let kept = values::<u16>(&dataset.read(0).unwrap(), "count");
    assert!(kept.len() > 400 && values::<u16>(&read(file(1, whole), &options).unwrap()[0], "count").starts_with(&kept));
    assert_says(warnings(&dataset), &[&format!("salvaged {} complete rows", kept.len())]);
}

#[test]
fn a_recurring_name_does_not_become_that_of_another_column() {
    let preamble = bytes![to_le_bytes: b"ChPF", 3_u16, 2_u16, 36_u32, 3_u32];
    // Three `u8` columns and no compression, then the names and the padding.
    let columns = bytes![to_le_bytes: 4_u16, 4_u16, 4_u16, 0_u16, b"a_c2\0a\0a\0", b"\0\0\0"];
    let frame = &read([preamble, columns, vec![1, 2, 3]].concat(), &OpenOptions::new()).unwrap()[0];
    let names: Vec<&str> = frame.tables[0].columns().iter().map(Column::name).collect();
    assert_eq!(names, ["a_c2", "a", "a_c2_c2"]);
}

#[test]
fn names_are_kept_or_refused() {
    let named = |name: &str| write(&[frame_of([Column::new(name, vec![1_u8])])], "chpf", CreateOptions::new());
    let frame = &read(named("θ \"<&>\n\x1b[0m").unwrap(), &OpenOptions::new()).unwrap()[0];
    assert_eq!(frame.tables[0].column("θ \"<&>\n\x1b[0m").unwrap().dtype(), DType::U8);
    assert_says(named("a\0b").unwrap_err(), &["cannot hold NUL"]);
}
