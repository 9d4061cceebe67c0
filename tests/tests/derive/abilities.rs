//! The recipes for what real formats need, against bytes that were put together by hand.

use std::io::Cursor;

use codec_runtime::prelude::*;
use codec_runtime::{ChangeKind, Column, CreateOptions, ErrorKind, Frame, OpenOptions, Registry, check_format};
use codec_tests::bytes;
use codec_tests::cookbook::{self as recipes, Grain};
use codec_tests::support::{assert_says, frame_of, frames, values, warnings};

use crate::cookbook::{fault, grain, read, written};

fn grains(count: u32) -> Frame {
    frame_of([
        Column::new("id", (0..count).collect()),
        Column::new("position", vec![[1_f32, 2.0, 3.0]; count as usize]),
    ])
}

/// A header that states so many frames, and those that follow it.
fn film(stated: u32, times: &[f32]) -> Vec<u8> {
    let steps: Vec<u8> = times.iter().flat_map(|time| bytes![to_le_bytes: time, grain()]).collect();
    bytes![to_le_bytes: b"FILM", b"pour\0\0\0\0", stated, 1_u32, steps]
}

#[test]
fn frames_after_one_header() {
    let file = film(3, &[0.5, 1.5, 2.5]);
    let all = read::<recipes::frames::Film>(file.clone());
    assert_eq!(all.iter().map(|frame| frame.time.unwrap()).collect::<Vec<_>>(), [0.5, 1.5, 2.5]);
    assert_eq!(all[2].meta.section("film").get::<String>("title").unwrap().unwrap(), "pour");

    let registry = Registry::new().with::<recipes::frames::Film>();
    assert_eq!(registry.open_bytes(file.clone()).unwrap().known_frame_count(), Some(3));
    assert_eq!(frames(&registry.open_stream(Cursor::new(file), &OpenOptions::new()).unwrap()).unwrap(), all);
    check_format!(recipes::frames::Film);
}

#[test]
fn frames_that_disagree_with_their_header() {
    use recipes::frames::Film;
    assert_says(fault::<Film>(film(4, &[0.5, 1.5, 2.5])), &["ends after 3 of its 4 frames", "--salvage"]);
    assert_says(fault::<Film>(film(2, &[0.5, 1.5, 2.5])), &["byte 60", "bytes follow the 2 frames"]);
    for stated in [3, u32::MAX] {
        let mut cut = film(stated, &[0.5, 1.5, 2.5]);
        cut.pop();
        assert_says(fault::<Film>(cut.clone()), &["frames[2].particles", "truncated"]);
        let salvaged = Registry::new().with::<Film>().open_bytes_with(cut, &OpenOptions::new().salvage(true)).unwrap();
        assert_eq!(frames(&salvaged).unwrap().len(), 2);
        assert_says(warnings(&salvaged), &["salvage leaves out frame 2"]);
    }
}

#[test]
fn what_the_header_holds_once_cannot_change_unnoticed() {
    let write = |frames: &[Frame]| {
        let folder = tempfile::tempdir().unwrap();
        let mut writer = Registry::new().with::<recipes::frames::Film>().create(folder.path().join("a.film"))?;
        frames.iter().try_for_each(|frame| writer.write(frame))?;
        writer.finish()
    };
    let mut titled = grains(1);
    titled.meta.insert("film", &serde_json::json!({ "title": "later" })).unwrap();
    assert_says(write(&[grains(1), titled]).unwrap(), &["dropped the changes of `title` after the first frame"]);
    assert_says(write(&[grains(1), grains(2)]).unwrap_err(), &["one count for all frames"]);
}

#[test]
fn frames_work_in_plain_binrw_code() {
    let file = film(2, &[0.5, 1.5]);
    let mut again = Cursor::new(Vec::new());
    recipes::frames::Film::read(&mut Cursor::new(&file)).unwrap().write(&mut again).unwrap();
    assert_eq!(again.into_inner(), file);
}

#[test]
fn one_of_several_row_types() {
    use recipes::alternatives::Kinds;
    let plain = &read::<Kinds>(bytes![to_le_bytes: b"KIND", 1_u32, 0_u8, grain()])[0];
    let hot = &read::<Kinds>(bytes![to_le_bytes: b"KIND", 1_u32, 1_u8, grain(), 300_f32])[0];
    assert_eq!(values::<f32>(hot, "temperature"), [300.0]);
    assert_eq!(values::<u32>(hot, "id"), values::<u32>(plain, "id"));

    // Without the source's encoding, the columns decide.
    let tag = |frame: &Frame| written::<Kinds>(&frame.tables[0].clone().into())[8];
    assert_eq!([tag(plain), tag(hot)], [0, 1]);
    assert_says(fault::<Kinds>(bytes![to_le_bytes: b"KIND", 1_u32, 2_u8, grain()]), &["byte 8", "Plain, Hot"]);
    check_format!(Kinds);
}

#[test]
fn byte_order_and_precision_of_a_whole_file() {
    use recipes::whole_file::Dialects;
    let big_double =
        &read::<Dialects>(bytes![to_be_bytes: 0x0102_0304_u32, 8_u8, 0.1_f64, 1_u32, 1_f64, 2_f64, 3_f64])[0];
    assert_eq!((big_double.time, values::<[f64; 3]>(big_double, "position")), (Some(0.1), vec![[1.0, 2.0, 3.0]]));
    let little_single =
        &read::<Dialects>(bytes![to_le_bytes: 0x0102_0304_u32, 4_u8, 0.5_f32, 1_u32, 1_f32, 2_f32, 3_f32])[0];
    assert_eq!(values::<[f32; 3]>(little_single, "position"), [[1.0, 2.0, 3.0]]);

    // A time that single precision would round is reason enough for double.
    let real_size = |time| written::<Dialects>(&grains(1).with_time(time))[4];
    assert_eq!([real_size(0.5), real_size(0.1)], [4, 8]);
    assert_says(fault::<Dialects>(vec![9; 40]), &["byte 0", "in either byte order"]);
    check_format!(Dialects);
}

#[test]
fn scaled_values_bit_fields_and_groups() {
    use recipes::recoded::Compact;
    let frame = &read::<Compact>(bytes![to_le_bytes: b"PACK", 0.5_f64, 1_i16, -2_i16, 30_i16, 0b1000_0101_u8])[0];
    assert_eq!(values::<[f64; 3]>(frame, "position"), [[0.5, -1.0, 15.0]]);
    assert_eq!([values::<u8>(frame, "kind"), values::<u8>(frame, "is_fixed")], [[5], [1]]);

    let write = |x: f64, kind: u8, is_strict| {
        let position = Column::new("position", vec![[0.0; 3], [x, 0.0, 0.0]]);
        let frame = frame_of([position, Column::new("kind", vec![0, kind]), Column::new("is_fixed", vec![0_u8; 2])]);
        let folder = tempfile::tempdir().unwrap();
        let options = CreateOptions::new().format("packed").strict(is_strict);
        Registry::new().with::<Compact>().write_with(folder.path().join("out"), &frame, &options)
    };
    assert!(write(0.75, 127, true).unwrap().changes.is_empty());
    assert_eq!(write(0.8, 0, false).unwrap().changes[0].kind, ChangeKind::Rounded);
    assert_eq!(write(0.8, 0, true).unwrap_err().kind(), ErrorKind::Lossy);
    assert_says(write(9000.0, 0, false).unwrap_err(), &["position[1]", "36000", "does not fit i16"]);
    assert_says(write(f64::NAN, 0, false).unwrap_err(), &["position[1]", "does not fit i16"]);
    assert_says(write(0.0, 128, false).unwrap_err(), &["kind[1]", "128 does not fit 7 bits"]);
    check_format!(Compact);
}

#[test]
fn rows_that_are_longer_than_their_struct() {
    use recipes::long_rows::Long;
    let frame = &read::<Long>(bytes![to_le_bytes: b"LONG", 1_u32, 19_u16, grain(), [4_u8, 5, 6]])[0];
    assert_eq!(values::<[u8; 3]>(frame, "spare_bytes"), [[4, 5, 6]]);
    assert_says(fault::<Long>(bytes![to_le_bytes: b"LONG", 1_u32, 15_u16, grain()]), &["15 bytes", "`Grain` takes 16"]);
    check_format!(Long);
}

#[test]
fn blocks_found_by_label() {
    use recipes::labelled::Tagged;
    let file = bytes![to_le_bytes: b"TAGS", b"q\0\0\0\0\0\0\0", 1_u32, -1_f64, b"mass\0\0\0\0", 1_u32, 2_f64];
    let frame = &read::<Tagged>(file.clone())[0];
    assert_eq!([values::<f64>(frame, "q"), values::<f64>(frame, "mass")], [[-1.0], [2.0]]);
    assert_says(fault::<Tagged>(file[..file.len() - 1].to_vec()), &["arrays.1.values", "truncated"]);
    check_format!(Tagged);
}

#[test]
fn bytes_that_a_seek_skips_are_reported() {
    let omitted = |gap: [u8; 4]| {
        let file = bytes![to_le_bytes: b"SEEK", 1_u32, 16_u32, gap, grain()];
        Registry::new().with::<recipes::at_offset::Pointed>().open_bytes(file).unwrap().frame(0).unwrap().omitted
    };
    assert_eq!(omitted(*b"note"), ["the bytes 12..16, which the format skips"]);
    assert!(omitted([0; 4]).is_empty());
    check_format!(recipes::at_offset::Pointed);
}

#[test]
fn header_values_from_the_rows_and_the_options() {
    use recipes::derived_header::{Pile, PileOptions};
    let registry = Registry::new().with::<Pile>();
    let write = |options: PileOptions| {
        let folder = tempfile::tempdir().unwrap();
        let options = CreateOptions::new().format("pile").options(options);
        let report = registry.write_with(folder.path().join("out"), &grains(1), &options).unwrap();
        (std::fs::read(folder.path().join("out")).unwrap()[4..20].to_vec(), report.to_string())
    };
    assert_eq!(
        write(PileOptions::default()),
        (bytes![to_le_bytes: 3_f64, 1_f64], "filled in the radius with 1\n".into())
    );
    assert_eq!(write(PileOptions::default().radius(Some(0.5))), (bytes![to_le_bytes: 3_f64, 0.5_f64], String::new()));
    let negative = registry.open_bytes(bytes![to_le_bytes: b"PILE", 0_f64, -1_f64]).unwrap();
    assert_says(warnings(&negative), &["the radius is negative"]);
    check_format!(Pile);
}

#[test]
fn each_chunk_can_have_a_scale_of_its_own() {
    #[binrw]
    #[derive(Codec)]
    #[codec(part)]
    struct Chunk {
        #[codec(encoding)]
        origin: [f32; 3],
        #[br(count = 1)]
        #[codec(table, scale(position, plus = origin))]
        rows: Rows<Grain>,
    }

    #[binrw]
    #[brw(little, magic = b"CELL")]
    #[derive(Codec)]
    #[codec(name = "cells")]
    struct Cells {
        #[br(parse_with = until_end(|_| ()))]
        #[codec(table)]
        particles: Vec<Chunk>,
    }
    let file = bytes![to_le_bytes: b"CELL", 10_f32, 0_f32, 0_f32, grain(), 0_f32, 20_f32, 0_f32, grain()];
    let frame = Registry::new().with::<Cells>().open_bytes(file).unwrap().read(0).unwrap();
    assert_eq!(values::<[f64; 3]>(&frame, "position"), [[11.0, 2.0, 3.0], [1.0, 22.0, 3.0]]);
}
