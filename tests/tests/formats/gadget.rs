use codec_runtime::testing::Sample;
use codec_runtime::{Column, CreateOptions, DType, ErrorKind, Frame, OpenOptions, SimulationBox, Table, check_format};
use codec_schemas::gadget::Snapshot;
use codec_tests::bytes;
use codec_tests::support::{assert_says, frame_of, frames, sample, values, warnings};

use crate::{floats, read, record, rewrite, write};

/// One gas particle, and two of the halo, whose mass of 0.5 is in the header.
fn header(time: f64, files: u32) -> Vec<u8> {
    let counts = [1_u32, 2, 0, 0, 0, 0].map(u32::to_le_bytes).concat();
    let masses = [0.0_f64, 0.5, 0.0, 0.0, 0.0, 0.0].map(f64::to_le_bytes).concat();
    let totals = [files, 2 * files, 0, 0, 0, 0].map(u32::to_le_bytes).concat();
    let redshift_and_flags = vec![0; 16];
    let cooling = 0_u32;
    bytes![to_le_bytes: counts, masses, time, redshift_and_flags, totals, cooling, files, vec![0; 128]]
}

fn usual_blocks(time: f64, files: u32) -> Vec<(&'static [u8; 4], Vec<u8>)> {
    vec![
        (b"HEAD", header(time, files)),
        (b"POS ", floats(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0])),
        (b"VEL ", floats(&[0.0; 9])),
        (b"ID  ", bytes![to_le_bytes: 10_u64, 11_u64, 12_u64]),
        (b"MASS", floats(&[0.25])),
        (b"U   ", floats(&[100.0])),
    ]
}

/// The offsets of the header's flags.
const STAR_FORMATION: usize = 88;
const COOLING: usize = 120;
const AGES: usize = 160;
const METALS: usize = 164;
const ENTROPY: usize = 192;

/// A snapshot with these flags, in which these blocks follow the density.
fn snapshot(flags: &[usize], rest: &[(&'static [u8; 4], &[f32])]) -> Vec<(&'static [u8; 4], Vec<u8>)> {
    let mut blocks = usual_blocks(1.0, 1);
    for &flag in flags {
        blocks[0].1[flag] = 1;
    }
    blocks.push((b"RHO ", floats(&[7.0])));
    blocks.extend(rest.iter().map(|(label, numbers)| (*label, floats(numbers))));
    blocks
}

fn warnings_of(bytes: Vec<u8>) -> String {
    warnings(&codec_schemas::registry().open_bytes(bytes).unwrap())
}

fn of_gas(frame: &Frame, name: &str) -> f32 {
    column(frame, "gas", name).as_slice().unwrap()[0]
}

fn plain(blocks: Vec<(&[u8; 4], Vec<u8>)>) -> Vec<u8> {
    blocks.into_iter().flat_map(|(_, block)| record(block)).collect()
}

fn labelled(blocks: Vec<(&[u8; 4], Vec<u8>)>) -> Vec<u8> {
    let with_label = |(label, block): (&[u8; 4], Vec<u8>)| {
        [record(bytes![to_le_bytes: label, block.len() as u32 + 8]), record(block)]
    };
    blocks.into_iter().flat_map(with_label).flatten().collect()
}

fn column<'a>(frame: &'a Frame, table: &str, name: &str) -> &'a Column {
    frame.table(table).unwrap().column(name).unwrap()
}

/// The frame, which a strict rewrite turns into the same bytes.
fn read_exactly(bytes: Vec<u8>) -> Frame {
    let frames = read(bytes.clone(), &OpenOptions::new()).unwrap();
    assert!(write(&frames, "gadget", CreateOptions::new().strict(true)).unwrap() == bytes);
    frames[0].clone()
}

#[test]
fn passes_the_kit() {
    let frame = || {
        let gas = vec![Column::new("position", vec![[1_f32, 2.0, 3.0]]), Column::new("density", vec![0.5_f32])];
        Frame::from(Table::new("gas", gas).unwrap()).with_time(1.5)
    };
    check_format!(Snapshot, Sample::new().frame(frame()));
    let old = CreateOptions::new().option("snap-format", "1").option("byte-order", "big");
    check_format!(Snapshot, Sample::new().named("gadget_format_1_big").frame(frame()).options(old));
}

#[test]
fn samples_are_rewritten_byte_for_byte() {
    for name in ["gadget/format1-big-gas", "gadget/format2-stars"] {
        let frames = frames(&codec_schemas::open(sample(name)).unwrap()).unwrap();
        assert!(
            write(&frames, "gadget", CreateOptions::new()).unwrap() == std::fs::read(sample(name)).unwrap(),
            "{name}"
        );
    }
}

#[test]
fn masses_come_from_the_header_or_from_their_block() {
    for bytes in [plain(usual_blocks(1.0, 1)), labelled(usual_blocks(1.0, 1))] {
        let frame = read_exactly(bytes);
        assert_eq!(column(&frame, "gas", "mass").as_slice(), Some(&[0.25_f32][..]));
        assert_eq!(column(&frame, "halo", "mass").as_slice(), Some(&[0.5_f64; 2][..]));
        assert_eq!(column(&frame, "gas", "internal_energy").as_slice(), Some(&[100_f32][..]));
        assert_eq!(column(&frame, "halo", "id").as_slice(), Some(&[11_u64, 12][..]));
    }
}

#[test]
fn masses_that_have_changed_move_into_the_block() {
    let mut frame = read_exactly(plain(usual_blocks(1.0, 1)));
    let mut columns = frame.tables[1].clone().into_columns();
    *columns.last_mut().unwrap() = Column::new("mass", vec![0.5, 0.1]);
    frame.tables[1] = Table::new("halo", columns).unwrap();
    let again =
        read(write(&[frame], "gadget", CreateOptions::new().strict(true)).unwrap(), &OpenOptions::new()).unwrap();
    assert_eq!(column(&again[0], "halo", "mass").as_slice(), Some(&[0.5, 0.1][..]));
    assert_eq!(column(&again[0], "gas", "mass").as_slice(), Some(&[0.25_f64][..]));
}

#[test]
fn unknown_blocks_are_kept_in_their_places() {
    let mut blocks = usual_blocks(1.0, 1);
    blocks.insert(2, (b"TEMP", floats(&[0.75])));
    blocks.push((b"INFO", b"hello".to_vec()));
    let frame = read_exactly(labelled(blocks.clone()));
    assert_eq!(column(&frame, "gas", "TEMP").as_slice(), Some(&[0.75_f32][..]));
    assert_eq!(column(&frame, "blocks", "INFO").as_slice(), Some(&[*b"hello"][..]));
    assert_says(
        warnings(&codec_schemas::registry().open_bytes(labelled(blocks)).unwrap()),
        &["block `TEMP` is not known"],
    );
}

#[test]
fn a_name_after_the_usual_blocks_of_format_1_is_a_guess() {
    let mut blocks = usual_blocks(1.0, 1);
    blocks.push((b"POT ", floats(&[-1.0, -2.0, -3.0])));
    assert_eq!(column(&read_exactly(plain(blocks.clone())), "halo", "potential").as_slice(), Some(&[-2_f32, -3.0][..]));
    assert_says(warnings(&codec_schemas::registry().open_bytes(plain(blocks)).unwrap()), &["a guess", "`potential`"]);
}

#[test]
fn a_file_that_ends_between_its_needed_blocks_is_cut_off() {
    let error = read(plain(usual_blocks(1.0, 1)[..4].to_vec()), &OpenOptions::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Truncated);
    assert_says(error, &["before the block `MASS`"]);
    let without_ids = codec_schemas::registry().open_bytes(labelled(usual_blocks(1.0, 1)[..3].to_vec())).unwrap();
    assert_says(warnings(&without_ids), &["no block `ID`", "may be cut off"]);
    let mut blocks = usual_blocks(1.0, 1);
    blocks[2].1.truncate(32);
    assert_says(
        read(plain(blocks), &OpenOptions::new()).unwrap_err(),
        &["32 bytes cannot be the block `VEL` of 3 particles"],
    );
}

#[test]
fn numbered_files_are_one_frame() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    for (name, time) in [("snap_000.0", 1.0), ("snap_000.1", 1.0), ("snap_001.0", 2.0), ("snap_001.1", 2.0)] {
        std::fs::write(path(name), plain(usual_blocks(time, 2))).unwrap();
    }
    let series = codec_schemas::open(&folder).unwrap();
    let all = frames(&series).unwrap();
    assert_eq!((series.format().unwrap().name(), warnings(&series).as_str()), ("gadget", ""));
    assert_eq!(all.iter().map(|frame| frame.time.unwrap()).collect::<Vec<_>>(), [1.0, 2.0]);
    assert_eq!(values::<u64>(&all[0], "id"), [11, 12, 11, 12]);
    assert_eq!(values::<f64>(&all[0], "mass"), [0.5; 4]);
    assert_eq!(
        read(write(&all[..1], "gadget", CreateOptions::new()).unwrap(), &OpenOptions::new()).unwrap()[0].tables,
        all[0].tables
    );

    let alone = codec_schemas::open(path("snap_000.1")).unwrap();
    assert_says(warnings(&alone), &["one of the 2 files of a frame"]);
    assert!(!warnings(&alone).contains("total"));
    std::fs::rename(path("snap_001.1"), path("snap_000.1")).unwrap();
    assert_says(codec_schemas::open(path("snap_000.0")).unwrap_err(), &["snap_000.1", "its time is not that of"]);
    assert_says(codec_schemas::open(path("snap_001.0")).unwrap_err(), &["snap_001.1"]);
}

#[test]
fn any_frame_with_positions_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("start.gadget");
    let report =
        codec_schemas::registry().write(&path, &frame_of([Column::new("position", vec![[0.1, 0.2, 0.3]])])).unwrap();
    assert_says(report, &["table `particles` to `halo`", "`id` with the row numbers, from 1 on", "`mass` with 1"]);
    let frame: Frame = codec_schemas::open(&path).unwrap().read(0).unwrap();
    assert_eq!(values::<[f64; 3]>(&frame, "position"), [[0.1, 0.2, 0.3]]);
    assert_eq!(column(&frame, "halo", "velocity").dtype(), DType::F64);
    assert!(rewrite(&path, tempfile::tempdir().unwrap().path()) == std::fs::read(&path).unwrap());
}

#[test]
fn the_blocks_of_cooling_and_star_formation_need_no_warning() {
    let rest: [(_, &[f32]); 5] =
        [(b"NE  ", &[1.125]), (b"NH  ", &[0.0]), (b"HSML", &[0.5]), (b"SFR ", &[3.0]), (b"Z   ", &[0.25])];
    let blocks = snapshot(&[COOLING, STAR_FORMATION, METALS, AGES], &rest);
    for bytes in [plain(blocks.clone()), labelled(blocks.clone())] {
        assert_eq!(warnings_of(bytes.clone()), "");
        let frame = read_exactly(bytes);
        let found = ["NE", "NH", "smoothing_length", "SFR", "Z"].map(|name| of_gas(&frame, name));
        assert_eq!(found, [1.125, 0.0, 0.5, 3.0, 0.25]);
    }
    // Format 1 needs the usual order and the flags, whatever the source had.
    let mut shuffled = snapshot(&[], &rest);
    shuffled[7..].reverse();
    let frames = [read_exactly(labelled(shuffled))];
    let again = write(&frames, "gadget", CreateOptions::new().option("snap-format", "1")).unwrap();
    assert!(again == plain(snapshot(&[COOLING, STAR_FORMATION, METALS], &rest)));
}

#[test]
fn gadget_4_has_the_same_flags_and_the_smoothing_length_first() {
    let rest: [(_, &[f32]); 4] = [(b"HSML", &[0.5]), (b"SFR ", &[0.25]), (b"Z   ", &[0.0]), (b"NE  ", &[1.0])];
    let frame = read_exactly(plain(snapshot(&[COOLING, STAR_FORMATION], &rest)));
    assert_eq!(["smoothing_length", "SFR", "Z", "NE"].map(|name| of_gas(&frame, name)), [0.5, 0.25, 0.0, 1.0]);
    let only_flag = plain(snapshot(&[COOLING], &rest[..1]));
    assert_eq!(warnings_of(only_flag.clone()), "");
    assert_eq!(of_gas(&read_exactly(only_flag), "smoothing_length"), 0.5);
}

#[test]
fn the_flag_says_whether_u_is_the_entropy() {
    for bytes in [plain(snapshot(&[ENTROPY], &[])), labelled(snapshot(&[ENTROPY], &[]))] {
        let mut frame = read_exactly(bytes);
        assert_eq!(of_gas(&frame, "entropy"), 100.0);
        let mut columns = frame.tables[0].clone().into_columns();
        columns.retain(|column| column.name() != "entropy");
        columns.push(Column::new("internal_energy", vec![5_f32]));
        frame.tables[0] = Table::new("gas", columns).unwrap();
        let again = read(write(&[frame], "gadget", CreateOptions::new()).unwrap(), &OpenOptions::new()).unwrap();
        assert_eq!(of_gas(&again[0], "internal_energy"), 5.0);
    }
}

#[test]
fn parts_that_do_not_add_up_to_the_totals_get_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let mut blocks = usual_blocks(1.0, 2);
    let total_of_halo = 100;
    blocks[0].1[total_of_halo] = 9;
    for name in ["snap.0", "snap.1"] {
        std::fs::write(folder.path().join(name), plain(blocks.clone())).unwrap();
    }
    let warned = warnings(&codec_schemas::open(folder.path().join("snap.0")).unwrap());
    assert_says(&warned, &["table `halo` has 4 rows, but the header's total is 9"]);
    assert!(!warned.contains("gas"));
}

#[test]
fn the_header_of_gadget_4_has_any_number_of_types() {
    for (types, index, table) in [(2, 1, "halo"), (6, 1, "halo"), (6, 5, "boundary"), (8, 7, "type7")] {
        let of_types = |of_gas: [u8; 8], of_other: [u8; 8]| {
            let mut numbers = vec![[0; 8]; types];
            (numbers[0], numbers[index]) = (of_gas, of_other);
            numbers.concat()
        };
        let counts = of_types(1_u64.to_le_bytes(), 2_u64.to_le_bytes());
        let masses = of_types([0; 8], 0.5_f64.to_le_bytes());
        let padding_and_trees = [0_u8; 20];
        let mut blocks = usual_blocks(1.0, 1);
        blocks[0].1 =
            bytes![to_le_bytes: counts.clone(), counts, masses, 0.25_f64, 3_f64, 100_f64, 1_u32, padding_and_trees];
        for bytes in [plain(blocks.clone()), labelled(blocks)] {
            assert_eq!(warnings_of(bytes.clone()), "");
            let frame = read_exactly(bytes);
            assert_eq!((frame.time, of_gas(&frame, "internal_energy")), (Some(0.25), 100.0));
            assert_eq!(column(&frame, table, "id").as_slice(), Some(&[11_u64, 12][..]));
            assert_eq!(column(&frame, table, "mass").as_slice(), Some(&[0.5_f64; 2][..]));
            assert_eq!(frame.meta.get::<serde_json::Value>("gadget").unwrap().unwrap()["header"]["redshift"], 3.0);
        }
    }
}

#[test]
fn the_box_size_is_the_box() {
    const BOX_SIZE: std::ops::Range<usize> = 132..140;
    let mut bytes = plain(usual_blocks(0.5, 1));
    assert_eq!(read_exactly(bytes.clone()).meta.get::<SimulationBox>("box").unwrap(), None);
    bytes[BOX_SIZE].copy_from_slice(&50_f64.to_le_bytes());
    let mut frame = read_exactly(bytes);
    let cube = |length| SimulationBox { periodic: [true; 3], ..SimulationBox::between([[0.0, length]; 3]) };
    assert_eq!(frame.meta.get("box").unwrap(), Some(cube(50.0)));

    let strict = || CreateOptions::new().strict(true);
    frame.meta.insert("box", &cube(70.0)).unwrap();
    assert_eq!(write(std::slice::from_ref(&frame), "gadget", strict()).unwrap()[BOX_SIZE], 70_f64.to_le_bytes());
    frame.meta.insert("box", &SimulationBox::between([[0.0, 1.0], [0.0, 2.0], [0.0, 3.0]])).unwrap();
    assert_says(write(&[frame], "gadget", strict()).unwrap_err(), &["dropped the box"]);
}
