//! Each recipe reads bytes that were put together by hand, writes the same ones again, and passes the kit.

use std::io::{Cursor, Read, Write};

use codec_runtime::format::{Format, StoredFrame};
use codec_runtime::{
    Column, Conversion, CreateOptions, Error, Frame, OpenOptions, Registry, SimulationBox, check_format,
};
use codec_tests::bytes;
use codec_tests::cookbook::*;
use codec_tests::support::{assert_says, frame_of, frames, values, warnings};

pub(crate) fn grain() -> Vec<u8> {
    bytes![to_le_bytes: 7_u32, 1_f32, 2_f32, 3_f32]
}

fn record(content: Vec<u8>) -> Vec<u8> {
    bytes![to_le_bytes: content.len() as u32, content.clone(), content.len() as u32]
}

pub(crate) fn named<F: Format>() -> OpenOptions {
    OpenOptions::new().format(F::DESCRIPTION.name)
}

pub(crate) fn written<F: Format>(frame: &Frame) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let options = CreateOptions::new().format(F::DESCRIPTION.name);
    Registry::new().with::<F>().write_with(&path, frame, &options).unwrap();
    std::fs::read(path).unwrap()
}

/// Its format is detected, and a strict rewrite gives the same bytes.
pub(crate) fn read<F: Format>(bytes: Vec<u8>) -> Vec<Frame> {
    let dataset = Registry::new().with::<F>().open_bytes(bytes.clone()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let options = CreateOptions::new().format(F::DESCRIPTION.name).strict(true);
    Conversion::new(&dataset).write(folder.path().join("out"), &options).unwrap();
    assert_eq!(std::fs::read(folder.path().join("out")).unwrap(), bytes);
    frames(&dataset).unwrap()
}

pub(crate) fn fault<F: Format>(bytes: Vec<u8>) -> Error {
    Registry::new().with::<F>().open_bytes_with(bytes, &named::<F>()).and_then(|dataset| frames(&dataset)).unwrap_err()
}

#[test]
fn several_tables() {
    let frame =
        &read::<tables::Bonded>(bytes![to_le_bytes: b"BOND", 1_u32, 2_u32, grain(), 1_u32, 2_u32, 3_u32, 4_u32])[0];
    assert_eq!(values::<u32>(frame, "id"), [7]);
    assert_eq!(frame.table("bonds").unwrap().columns(), [Column::new("ends", vec![[1_u32, 2], [3, 4]])]);
    check_format!(tables::Bonded);
}

#[test]
fn field_by_field() {
    let file = bytes![to_le_bytes: b"PLAN", 2_u32, 7_u32, 8_u32, 1_f32, 2_f32, 3_f32, 4_f32, 5_f32, 6_f32];
    let frame = &read::<planar::Arrays>(file.clone())[0];
    assert_eq!(values::<u32>(frame, "id"), [7, 8]);
    assert_eq!(values::<[f32; 3]>(frame, "position")[1], [4.0, 5.0, 6.0]);
    assert_says(fault::<planar::Arrays>(file[..30].to_vec()), &["byte 16", "particles.position"]);
    check_format!(planar::Arrays);
}

#[test]
fn fortran_records() {
    let contents = [bytes![to_le_bytes: 1_u32, 1_u32], bytes![to_le_bytes: 9_u32], vec![0; 12], grain()];
    let file = contents.map(record).concat();
    let frame = &read::<records::Fortran>(file.clone())[0];
    assert_eq!(values::<u32>(frame, "id"), [9]);
    assert_eq!(frame.table("walls").unwrap().column("id").unwrap().as_slice(), Some(&[7_u32][..]));
    let changed =
        |offset: usize, byte| fault::<records::Fortran>([&file[..offset], &[byte], &file[offset + 1..]].concat());
    assert_says(changed(16, 8), &["byte 16", "particles.id", "says 8 bytes, but its content takes 4"]);
    assert_says(changed(16, 200), &["byte 16", "says 200 bytes, but its content takes 4"]);
    assert_says(changed(24, 5), &["byte 24", "a record of 4 bytes closes with the marker 5"]);
    assert_says(
        fault::<records::Fortran>(bytes![to_be_bytes: 8_u32, 0_u64, 8_u32]),
        &["in the other byte order it says 8"],
    );
    check_format!(records::Fortran);
}

#[test]
fn optional_columns() {
    let with = &read::<optional::Optional>(bytes![to_le_bytes: b"OPTS", 1_u32, 1_u8, grain(), 300_f32])[0];
    assert_eq!(values::<f32>(with, "temperature"), [300.0]);
    let without = &read::<optional::Optional>(bytes![to_le_bytes: b"OPTS", 1_u32, 0_u8, grain()])[0];
    assert_eq!(without.tables[0].columns().len(), 2);
    check_format!(optional::Optional);
}

#[test]
fn rows_in_chunks() {
    let file = bytes![to_le_bytes: b"CHNK", 3_u32, 1_u32, grain(), 0_u32, 2_u32, grain(), 9_u32, vec![0; 12]];
    let frame: Frame = Registry::new().with::<chunks::Chunked>().open_bytes(file).unwrap().read(0).unwrap();
    assert_eq!(values::<u32>(&frame, "id"), [7, 7, 9]);
    let joined = bytes![to_le_bytes: b"CHNK", 1_u32, 3_u32, grain().repeat(2), 9_u32, vec![0; 12]];
    assert_eq!(written::<chunks::Chunked>(&frame), joined);
    check_format!(chunks::Chunked);
}

#[test]
fn one_record_for_several_tables() {
    let positions = bytes![to_le_bytes: 1_f32, 2_f32, 3_f32, vec![0; 24]];
    let cold =
        [bytes![to_le_bytes: 1_u32, 2_u32], positions, bytes![to_le_bytes: 7_u32, 8_u32, 9_u32]].map(record).concat();
    let hot = [cold.clone(), record(bytes![to_le_bytes: 300_f32])].concat();
    let frame = &read::<species::Species>(hot.clone())[0];
    let gas = [
        Column::new("position", vec![[1_f32, 2.0, 3.0]]),
        Column::new("id", vec![7_u32]),
        Column::new("temperature", vec![300_f32]),
    ];
    assert_eq!(frame.table("gas").unwrap().columns(), gas);
    assert_eq!(frame.table("halo").unwrap().columns()[1], Column::new("id", vec![8_u32, 9]));
    assert_eq!(read::<species::Species>(cold)[0].table("gas").unwrap().columns(), &gas[..2]);
    let view = StoredFrame::from(frame.clone()).read::<optional::HeatColumns>();
    assert_says(view.unwrap_err(), &["`Select::table(\"gas\")`"]);

    let cut = hot[..hot.len() - 5].to_vec();
    assert_says(fault::<species::Species>(cut.clone()), &["byte 80", "heat", "truncated"]);
    let nameless = Registry::new().with::<species::Species>().open_bytes(cut).unwrap_err();
    assert_says(nameless, &["byte 80", "read as species", "--from"]);
    check_format!(species::Species);
}

#[test]
fn byte_order_from_the_header() {
    let big = read::<byte_order::Ordered>(bytes![to_be_bytes: b"ORDR", 1_u8, 1_u32, 7_u32, 1_f32, 2_f32, 3_f32]);
    let little = read::<byte_order::Ordered>(bytes![to_le_bytes: b"ORDR", 0_u8, 1_u32, grain()]);
    assert_eq!(values::<u32>(&big[0], "id"), [7]);
    assert_eq!(big[0].tables, little[0].tables);
    check_format!(byte_order::Ordered);
}

#[test]
fn precision_from_the_header() {
    let single = bytes![to_le_bytes: b"PREC", 4_u8, 1_u32, 1_f32, 2_f32, 3_f32];
    let double = bytes![to_le_bytes: b"PREC", 8_u8, 1_u32, 0.1_f64, 2_f64, 3_f64];
    assert_eq!(values::<f32>(&read::<precision::Precise>(single)[0], "position"), [1.0, 2.0, 3.0]);
    assert_eq!(values::<f64>(&read::<precision::Precise>(double.clone())[0], "position"), [0.1, 2.0, 3.0]);
    let flat = frame_of([("x", 0.1), ("y", 2.0), ("z", 3.0)].map(|(name, value)| Column::new(name, vec![value])));
    assert_eq!(written::<precision::Precise>(&flat), double);
    check_format!(precision::Precise);
}

#[test]
fn rows_to_the_end_without_magic() {
    assert_eq!(values::<u32>(&read::<to_end::Bare>(grain().repeat(3))[0], "id"), [7, 7, 7]);
    let cut = grain().repeat(3)[..40].to_vec();
    assert_says(fault::<to_end::Bare>(cut.clone()), &["byte 32", "row 2 is incomplete", "--salvage"]);
    let salvaged =
        Registry::new().with::<to_end::Bare>().open_bytes_with(cut, &named::<to_end::Bare>().salvage(true)).unwrap();
    assert_eq!(values::<u32>(&salvaged.read(0).unwrap(), "id"), [7, 7]);
    check_format!(to_end::Bare);
}

#[test]
fn repeated_frames() {
    let file =
        bytes![to_le_bytes: b"STEP", 10_i64, 1_u32, grain(), b"STEP", 20_i64, 0_u32, b"STEP", 30_i64, 1_u32, grain()];
    let read = read::<repeated::Step>(file.clone());
    let shapes: Vec<_> = read.iter().map(|frame| (frame.time.unwrap(), frame.tables[0].len())).collect();
    assert_eq!(shapes, [(10.0, 1), (20.0, 0), (30.0, 1)]);

    let registry = Registry::new().with::<repeated::Step>();
    assert_eq!(frames(&registry.open_stream(Cursor::new(file.clone()), &OpenOptions::new()).unwrap()).unwrap(), read);

    let cut = file[..file.len() - 1].to_vec();
    assert_says(fault::<repeated::Step>(cut.clone()), &["frames[2].particles", "--salvage"]);
    let salvaged = registry.open_bytes_with(cut, &OpenOptions::new().salvage(true)).unwrap();
    assert_eq!(frames(&salvaged).unwrap(), read[..2]);
    assert_says(warnings(&salvaged), &["salvage leaves out frame 2"]);

    let nanoseconds = registry.open_bytes(bytes![to_le_bytes: b"STEP", (1_i64 << 60) + 1, 0_u32]).unwrap();
    assert_says(&nanoseconds.frame(0).unwrap().omitted[0], &["the last digits of the time"]);
    check_format!(repeated::Step);
}

#[test]
fn header_with_text() {
    let file = bytes![to_le_bytes: b"HEAD", b"impact\0junk\0\0\0\0\0", 2.5_f64, 1_u32, 0_u32, grain()];
    let frame = &read::<header::Titled>(file)[0];
    assert_eq!(frame.time, Some(2.5));
    let header: header::Header = frame.meta.section("titled").get("header").unwrap().unwrap();
    assert!(header.title.as_bytes().starts_with(b"impact\0junk"));
    check_format!(header::Titled);
}

#[test]
fn renamed_and_default_columns() {
    let spheres: columns::SphereColumns =
        StoredFrame::from(frame_of([Column::new("r", vec![0.5_f32])])).read().unwrap();
    assert_eq!(serde_json::to_string(&spheres).unwrap(), r#"{"radius":[0.5],"density":[2650.0]}"#);
}

#[test]
fn layout_from_the_header() {
    let file = bytes![to_le_bytes: b"COLS", 2_u16, b"x\0\0\0\0\0\0\0", b"q\0\0\0\0\0\0\0", 1_u32, 1_f64, -2_f64];
    assert_eq!(values::<f64>(&read::<run_time_layout::Listed>(file)[0], "q"), [-2.0]);
    check_format!(run_time_layout::Listed);
}

#[test]
fn tables_that_the_file_names() {
    let file = bytes![to_le_bytes: b"SETS", b"sand\0\0\0\0", 1_u32, grain(), b"clay\0\0\0\0", 2_u32, grain(), grain()];
    let frame = &read::<named_tables::Sets>(file.clone())[0];
    let tables: Vec<_> = frame.tables.iter().map(|table| (table.name(), table.len())).collect();
    assert_eq!(tables, [("sand", 1), ("clay", 2)]);
    let folder = tempfile::tempdir().unwrap();
    let options = codec_runtime::CreateOptions::new().format("sets");
    let path = folder.path().join("again.sets");
    codec_runtime::Registry::new().with::<named_tables::Sets>().write_with(&path, frame, &options).unwrap();
    assert_eq!(std::fs::read(path).unwrap(), file);
}

#[test]
fn step_time_and_box() {
    let cell = bytes![to_le_bytes: 8_f64, 5_f64, 2_f64, 90_f64, 90_f64, 90_f64];
    let frame = &read::<cell::Crystal>(bytes![to_le_bytes: b"CELL", 40_u32, 0.5_f64, cell, grain()])[0];
    assert_eq!((frame.meta.step(), frame.time), (Some(40), Some(0.5)));
    let cell: SimulationBox = frame.meta.get("box").unwrap().unwrap();
    assert_eq!(cell.edges, [[8.0, 0.0, 0.0], [0.0, 5.0, 0.0], [0.0, 0.0, 2.0]]);
    check_format!(cell::Crystal);
}

#[test]
fn a_compressed_block() {
    let mut encoder = flate2::write::ZlibEncoder::new(bytes![to_le_bytes: b"ZLIB", 2_u32], Default::default());
    encoder.write_all(&grain().repeat(2)).unwrap();
    let dataset = Registry::new().with::<compressed::Deflated>().open_bytes(encoder.finish().unwrap()).unwrap();
    let frame: Frame = dataset.read(0).unwrap();
    assert_eq!(values::<u32>(&frame, "id"), [7, 7]);
    let again = written::<compressed::Deflated>(&frame);
    let mut plain = again[..8].to_vec();
    flate2::read::ZlibDecoder::new(&again[8..]).read_to_end(&mut plain).unwrap();
    assert_eq!(plain, bytes![to_le_bytes: b"ZLIB", 2_u32, grain().repeat(2)]);
}

#[test]
fn an_ascii_or_binary_body() {
    use ascii_or_binary::Cloud;
    let text = b"ascii\n1\n7 1.0 2.0 3.0\n".to_vec();
    let binary = read::<Cloud>([b"binary\n1\n".to_vec(), grain()].concat());
    assert_eq!(read::<Cloud>(text.clone())[0].tables, binary[0].tables);
    let as_text = CreateOptions::new().option("storage", "ascii");
    assert_eq!(crate::views::try_write::<Cloud>(&binary, as_text).unwrap().0, text);
}

#[test]
fn words_of_a_line_and_a_blank_line() {
    let text = "1 50 wet sand\n\nBOX 8.0\n7 1.0 2.0 3.0\n";
    let frames = read::<words::Worded>(text.into());
    assert_eq!((frames[0].time, frames[0].meta.get("title").unwrap()), (Some(50.0), Some("wet sand".to_owned())));
    for gap in ["\n", "\r\n \r\n\r\n"] {
        assert_eq!(crate::views::read::<words::Worded>(text.replace("\n\n", gap).into()), frames);
    }
}

#[test]
fn columns_that_a_line_names() {
    let frame = &read::<text::Readings>("ROWS 2\nCOLUMNS x heat\n1.0 2.5\n2.0 3.5\n".into())[0];
    assert_eq!(values::<f64>(frame, "heat"), [2.5, 3.5]);
    let (bytes, report) = crate::views::write::<text::Readings>(&[frame_of([Column::new("dry mass", vec![1.0])])]);
    assert_eq!(bytes, b"ROWS 1\nCOLUMNS dry_mass\n1.0\n");
    assert_says(report, &["renamed `dry mass` to `dry_mass`"]);
}

#[test]
fn tipsy() {
    let dark = bytes![to_be_bytes: 5_f32, 1_f32, 2_f32, 3_f32, vec![0; 20]];
    let file = |total: u32| bytes![to_be_bytes: 0.5_f64, total, 3_u32, 0_u32, 1_u32, 0_u32, 0_u32, dark.clone()];
    assert_eq!(values::<f32>(&read::<tipsy_plugin::Tipsy>(file(1))[0], "mass"), [5.0]);
    assert_says(fault::<tipsy_plugin::Tipsy>(file(2)), &["the counts do not add up to 2"]);
    check_format!(tipsy_plugin::Tipsy);
}
