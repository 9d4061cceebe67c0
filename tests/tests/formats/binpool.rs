use std::io::Cursor;

use codec_runtime::testing::{Sample, check_damaged};
use codec_runtime::{Column, CreateOptions, ErrorKind, Frame, OpenOptions, Table, check_format};
use codec_schemas::binpool::{Binpool, WriteOptions};
use codec_tests::bytes;
use codec_tests::support::{assert_says, frame_of, frames, sample, values, warnings};

use crate::{read, rewrite, write};

const U8: u16 = 1;
const F32: u16 = 1 + 8 * 6400;

fn property(type_format: u16, id: u16, updates: &[(u64, &[u8])]) -> Vec<u8> {
    let update = |(offset, data): &(u64, &[u8])| bytes![to_le_bytes: data.len() as u64, *offset, data.to_vec()];
    bytes![to_le_bytes: type_format, id, updates.iter().flat_map(update).collect::<Vec<u8>>(), 0_u64]
}

fn time(time: f32) -> Vec<u8> {
    property(F32, 0, &[(0, &time.to_le_bytes())])
}

fn pool() -> OpenOptions {
    OpenOptions::new().format("binpool")
}

fn changes_only() -> CreateOptions {
    CreateOptions::new().options(WriteOptions::default().changes_only(true))
}

#[test]
fn passes_the_kit() {
    check_format!(Binpool);
    let frame = |last: u64| frame_of([Column::new("p1", vec![1, 2, 3, last]), Column::new("p2", vec![5_u8; 4])]);
    let options = CreateOptions::new().options(WriteOptions::default().changes_only(true).names(false));
    check_format!(Binpool, Sample::new().named("binpool_changes").frame(frame(4)).frame(frame(9)).options(options));
}

#[test]
fn samples_survive_damage() {
    for name in ["binpool/crate-floats.pool", "binpool/partial-updates.pool"] {
        check_damaged(&codec_schemas::registry(), sample(name));
    }
}

#[test]
fn a_rewrite_keeps_types_shapes_and_custom_blocks() {
    let every_type = sample("binpool/every-type.pool");
    let read = frames(&codec_schemas::open(&every_type).unwrap()).unwrap();
    assert!(
        write(&read, "binpool", CreateOptions::new().option("names", "false")).unwrap()
            == std::fs::read(every_type).unwrap()
    );

    let original = frames(&codec_schemas::open(sample("binpool/partial-updates.pool")).unwrap()).unwrap();
    let rewritten = rewrite(&sample("binpool/partial-updates.pool"), tempfile::tempdir().unwrap().path());
    assert!(!original[1].meta.is_empty());
    assert_eq!(crate::read(rewritten, &pool()).unwrap(), original);
}

#[test]
fn values_persist_and_updates_land_at_their_offsets() {
    let stream = [
        [time(0.0), property(U8, 1, &[(0, &[1, 2]), (2, &[3])]), property(U8, 2, &[(0, &[7, 7, 7])])].concat(),
        [time(1.0), property(U8, 1, &[(1, &[9])])].concat(),
        [time(2.0), property(U8, 1, &[(4, &[5]), (0, &[8])])].concat(),
    ];
    let dataset = codec_schemas::registry().open_bytes(stream.concat()).unwrap();
    for (index, expected) in [(2, &[8_u8, 9, 3, 0, 5][..]), (0, &[1, 2, 3]), (1, &[1, 9, 3]), (1, &[1, 9, 3])] {
        let frame: Frame = dataset.read(index).unwrap();
        assert_eq!((frame.time, &values::<u8>(&frame, "p1")[..]), (Some(index as f64), expected));
    }
    assert_eq!(
        dataset.read::<Frame>(2).unwrap().table("length_3").unwrap().columns(),
        [Column::new("p2", vec![7_u8; 3])]
    );
    assert_eq!(dataset.frame_count().unwrap(), 3);
}

#[test]
fn a_step_may_write_a_property_twice() {
    let stream = [
        [time(0.0), property(U8, 1, &[(0, &[1, 2])]), property(U8, 1, &[(2, &[3, 4])])].concat(),
        [time(1.0), property(U8, 1, &[(0, &[9])]), property(U8, 1, &[(3, &[7])])].concat(),
    ];
    let dataset = codec_schemas::registry().open_bytes(stream.concat()).unwrap();
    let steps: Vec<_> = frames(&dataset).unwrap().iter().map(|frame| (frame.time, values::<u8>(frame, "p1"))).collect();
    assert_eq!(steps, [(Some(0.0), vec![1, 2, 3, 4]), (Some(1.0), vec![9, 2, 3, 7])]);
    assert_eq!(warnings(&dataset), "");
}

#[test]
fn a_time_at_the_end_of_each_step_belongs_to_that_step() {
    let step = |step: u8| [property(U8, 1, &[(0, &[step, step])]), time(step.into())].concat();
    let read = read([step(1), step(2)].concat(), &pool().option("time", "0")).unwrap();
    let steps: Vec<_> = read.iter().map(|frame| (frame.time, values::<u8>(frame, "p1"))).collect();
    assert_eq!(steps, [(Some(1.0), vec![1, 1]), (Some(2.0), vec![2, 2])]);
}

#[test]
fn values_that_no_frame_shows_get_a_warning() {
    let stream = [time(0.0), property(U8, 1, &[(0, &[1, 2])]), property(U8, 1, &[(0, &[3, 4])])].concat();
    let dataset = codec_schemas::registry().open_bytes(stream.clone()).unwrap();
    assert_eq!(frames(&dataset).unwrap().len(), 1);
    assert_says(warnings(&dataset), &["all of p1 is set again", "time=none"]);
    assert_eq!(read(stream, &pool().option("time", "none")).unwrap().len(), 2);
}

#[test]
fn an_option_names_the_time() {
    let stream = [time(4.0), property(U8, 3, &[(0, &[9])])].concat();
    let time_with = |value| read(stream.clone(), &pool().option("time", value)).unwrap()[0].time;
    assert_eq!(["first", "3", "none"].map(time_with), [Some(4.0), Some(9.0), None]);
    let growing = [time(4.0), property(F32, 0, &[(1, &[0; 4])])].concat();
    assert_says(read(growing, &pool()).unwrap_err(), &["p0", "time=none"]);
}

#[test]
fn the_largest_matrix_has_the_last_type_format() {
    let frame = frame_of([Column::new("p1", vec![[[0.5_f64; 80]; 80]; 2])]);
    let bytes = write(std::slice::from_ref(&frame), "binpool", CreateOptions::new().option("names", "false")).unwrap();
    assert_eq!(bytes[..4], bytes![to_le_bytes: 64_000_u16, 1_u16]);
    assert_eq!(read(bytes, &pool()).unwrap()[0].tables, frame.tables);
}

/// Frames that grow, shrink, change in places, and gain and lose columns, tables and the time.
fn changing_frames(seed: u64) -> Vec<Frame> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut heat = vec![0_f64; 300];
    let frame = |step: u8| {
        heat.resize(if random.u8(..4) == 0 { random.usize(..400) } else { heat.len() }, 1.0);
        heat.iter_mut().for_each(|value| *value += f64::from(u8::from(random.u8(..9) == 0)));
        let kind = match random.u8(..6) {
            0 => Column::new("kind", vec![[-1_i16, 2]; heat.len()]),
            1 => Column::new("p1", vec![step; heat.len()]),
            _ => Column::new("kind", vec![-3_i8; heat.len()]),
        };
        let mut frame = frame_of([Column::new("heat", heat.clone()), kind]);
        frame
            .tables
            .extend(random.bool().then(|| Table::new("walls", vec![Column::new("heat", vec![1_f32; 2])]).unwrap()));
        frame.time = (random.u8(..5) > 0).then_some(step.into());
        frame
    };
    (0..60).map(frame).collect()
}

#[test]
fn every_way_of_writing_gives_the_frames_back_from_a_file_and_a_pipe() {
    for seed in 0..6 {
        let written = changing_frames(seed);
        for options in [CreateOptions::new(), changes_only(), changes_only().option("tags", "crate")] {
            let bytes = write(&written, "binpool", options).unwrap();
            let piped = codec_schemas::registry().open_stream(Cursor::new(bytes.clone()), &OpenOptions::new()).unwrap();
            for read in [read(bytes, &pool()).unwrap(), frames(&piped).unwrap()] {
                let content = |frames: &[Frame]| {
                    frames.iter().map(|frame| (frame.time, frame.tables.clone())).collect::<Vec<_>>()
                };
                assert!(content(&read) == content(&written), "seed {seed}");
            }
            assert_eq!(warnings(&piped), "");
        }
    }
}

#[test]
fn only_changes_are_written() {
    let mut heat = vec![0_f64; 10_000];
    let before = frame_of([Column::new("heat", heat.clone())]);
    (heat[17], heat[9_000]) = (-0.0, 1.0);
    let size = |frames: &[Frame]| write(frames, "binpool", changes_only()).unwrap().len();
    let first = size(std::slice::from_ref(&before));
    // The block of names, and a property of two updates of one number.
    assert_eq!(size(&[before, frame_of([Column::new("heat", heat)])]) - first, (28 + 26) + (12 + 2 * 24));
}

#[test]
fn a_frame_is_read_as_soon_as_it_is_written() {
    let (reading, writing) = std::io::pipe().unwrap();
    let registry = codec_schemas::registry();
    let mut writer = registry.create_stream(writing, &changes_only().format("binpool")).unwrap();
    let frame = |step: i8| frame_of([Column::new("step", vec![step, 0])]).with_time(step.into());
    writer.write(&frame(0)).unwrap();
    let dataset = registry.open_stream(reading, &OpenOptions::new()).unwrap();
    for step in 0..3 {
        assert_eq!(values::<i8>(&dataset.read(step as usize).unwrap(), "step"), [step, 0]);
        writer.write(&frame(step + 1)).unwrap();
    }
    assert_says(dataset.frame(0).unwrap_err(), &["a pipe is read once"]);
}

#[test]
fn no_cut_of_our_stream_passes_a_partial_frame_as_whole() {
    let frame =
        |step: u8| frame_of([Column::new("a", vec![step; 2]), Column::new("b", vec![step; 2])]).with_time(step.into());
    let bytes = write(&[frame(1), frame(2), frame(3)], "binpool", CreateOptions::new()).unwrap();
    let whole = read(bytes.clone(), &pool()).unwrap();
    // Up to the end of the first time, nothing tells our stream from another's.
    for len in 37..bytes.len() {
        match read(&bytes[..len], &pool()) {
            Ok(frames) => assert!(whole.starts_with(&frames), "{len} bytes"),
            Err(error) => assert_says(error, &["truncated", "--salvage"]),
        }
        assert!(
            read(&bytes[..len], &pool().salvage(true)).map_or(true, |frames| whole.starts_with(&frames)),
            "{len} bytes"
        );
    }
    assert_eq!(read(&bytes[..bytes.len() - 5], &pool().salvage(true)).unwrap(), whole[..2]);
}

#[test]
fn faults_name_their_place() {
    let fault = |bytes: Vec<u8>| read(bytes, &pool()).unwrap_err();
    assert_says(
        fault(property(F32, 7, &[(0, &[0; 6])])),
        &["byte 4", "p7", "6 bytes are no whole number of items of 4"],
    );
    assert_says(fault([time(0.0), vec![0, 0, 1]].concat()), &["byte 34", "bytes follow the end"]);
    assert_eq!(fault(property(F32, 7, &[(u64::MAX, &[0; 8])])).kind(), ErrorKind::Limit);
    assert_says(
        fault([property(U8, 1, &[(0, &[0; 8])]), property(F32, 1, &[(2, &[0; 4])])].concat()),
        &["changes its type"],
    );
}

#[test]
fn a_stream_without_names_refuses_to_shrink() {
    let frames = [3, 2].map(|rows| frame_of([Column::new("p1", vec![0_u8; rows])]));
    assert_says(
        write(&frames, "binpool", CreateOptions::new().option("names", "false")).unwrap_err(),
        &["cannot shrink"],
    );
}
