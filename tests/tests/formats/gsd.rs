use codec_runtime::testing::{Sample, check_damaged};
use codec_runtime::{Column, CreateOptions, ErrorKind, Frame, OpenOptions, SimulationBox, check_format};
use codec_schemas::gsd::Gsd;
use codec_tests::bytes;
use codec_tests::support::{assert_says, frame_of, frames, sample, values, warnings};

use crate::{floats, read, write};

fn frames_of(name: &str) -> Vec<Frame> {
    frames(&codec_schemas::open(sample(name)).unwrap()).unwrap()
}

fn through(format: &str, frames: &[Frame], options: CreateOptions) -> Vec<Frame> {
    read(write(frames, format, options).unwrap(), &OpenOptions::new()).unwrap()
}

fn point_at(time: f64) -> Frame {
    frame_of([Column::new("position", vec![[time as f32, 2.0, -3.0]])]).with_time(time)
}

fn cell_of(frame: &Frame) -> SimulationBox {
    frame.meta.get("box").unwrap().unwrap()
}

fn type_names(frame: &Frame) -> Vec<&str> {
    let labels = frame.tables[0].column("typeid").unwrap().labels().unwrap();
    values::<u32>(frame, "typeid").into_iter().map(|code| labels[code as usize].as_str()).collect()
}

/// A file of version 1 with two frames of one particle. Its index precedes the chunks, unsorted.
fn version_1(schema: &str, stated_count: u32) -> Vec<u8> {
    let padded = |text: &str| bytes![to_le_bytes: text.as_bytes().to_vec(), vec![0; 64 - text.len()]];
    let lists = bytes![to_le_bytes: 256_u64, 4_u64, 384_u64, 3_u64];
    let versions = bytes![to_le_bytes: 0x1_0001_u32, 0x1_0000_u32];
    let header = bytes![to_le_bytes: 0x65DF_65DF_65DF_65DF_u64, lists, versions, padded(""), padded(schema), [0; 80]];
    let position = |frame: u64| bytes![to_le_bytes: frame, 1_u64, 580 + 12 * frame, 3_u32, 1_u16, 9_u8, 0_u8];
    let count = bytes![to_le_bytes: 0_u64, 1_u64, 576_u64, 1_u32, 0_u16, 3_u8, 0_u8];
    let index = [position(0), count, position(1), vec![0; 32]].concat();
    let names = ["particles/N", "particles/position", ""].map(padded).concat();
    bytes![to_le_bytes: header, index, names, stated_count, floats(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0])]
}

#[test]
fn passes_the_kit() {
    check_format!(Gsd, Sample::new().frame(point_at(100.0)).frame(point_at(200.0)));
    check_damaged(&codec_schemas::registry(), sample("gsd/flat-double.gsd"));
}

#[test]
fn a_missing_chunk_comes_from_frame_0_if_the_count_is_the_same_and_else_has_its_default() {
    let all = frames_of("gsd/run.gsd");
    let times: Vec<_> = all.iter().filter_map(|frame| frame.time).collect();
    assert_eq!(times, [0.0, 100.0, 200.0, 300.0]);
    let masses: Vec<Vec<f32>> = all.iter().map(|frame| values(frame, "mass")).collect();
    assert_eq!(masses, [vec![2.0, 3.0, 4.0], vec![5.0, 6.0, 7.0], vec![2.0, 3.0, 4.0], vec![1.0, 1.0]]);
    let images: Vec<[i32; 3]> = all.iter().map(|frame| values(frame, "image")[0]).collect();
    assert_eq!(images, [[0; 3], [1, 0, -1], [0; 3], [0; 3]]);
    assert_eq!(type_names(&all[2]), ["clay", "sand", "clay"]);
    assert_eq!(type_names(&all[3]), ["sand", "sand"]);
    assert_eq!(values::<f64>(&all[1], "energy"), [1.0, 2.0, 3.0]);
    let bonds = all[0].table("bonds").unwrap();
    assert_eq!(bonds.column("group").unwrap().as_slice(), Some(&[[0_u32, 1], [1, 2]][..]));
}

#[test]
fn the_only_type_has_its_default_name_until_a_frame_lists_more() {
    let all = frames_of("gsd/late-types.gsd");
    assert_eq!([type_names(&all[0]), type_names(&all[1])], [["A", "A"], ["B", "A"]]);
}

#[test]
fn a_rewrite_loses_nothing() {
    let all = &frames_of("gsd/run.gsd")[..3];
    assert_eq!(through("gsd", all, CreateOptions::new().strict(true)), all);
    let flat = frames_of("gsd/flat-double.gsd");
    assert_eq!(through("gsd", &flat, CreateOptions::new().strict(true)), flat);
}

#[test]
fn doubles_and_two_dimensions_are_read_and_other_chunks_are_reported() {
    let dataset = codec_schemas::open(sample("gsd/flat-double.gsd")).unwrap();
    let frame: Frame = dataset.read(0).unwrap();
    assert_eq!(frame.time, Some((1_u64 << 40) as f64));
    assert_eq!(values::<[f64; 3]>(&frame, "position"), [[0.1, 0.2, 0.0], [0.3, 0.4, 0.0]]);
    assert_eq!(cell_of(&frame).periodic, [true, true, false]);
    let folder = tempfile::tempdir().unwrap();
    let report = codec_runtime::Conversion::new(&dataset).write(folder.path().join("a.gsd"), &CreateOptions::new());
    assert_says(report.unwrap(), &["`log/pressure`", "`particles/type_shapes`"]);
    let single = through("gsd", &[frame], CreateOptions::new().option("single", "true"));
    assert_eq!(values::<[f32; 3]>(&single[0], "position")[0], [0.1, 0.2, 0.0]);
}

#[test]
fn version_1_is_read_and_faults_are_named() {
    let all = read(version_1("hoomd", 1), &OpenOptions::new()).unwrap();
    assert_eq!(values::<[f32; 3]>(&all[1], "position"), [[4.0, 5.0, 6.0]]);
    let refusal = |bytes| read(bytes, &OpenOptions::new()).unwrap_err();
    assert_says(refusal(version_1("other", 1)), &["schema", "other"]);
    assert_says(refusal(version_1("hoomd", 2)), &["`particles/position` is not 2 rows of 3"]);
}

#[test]
fn salvage_keeps_the_frames_before_a_cut() {
    let mut cut = std::fs::read(sample("gsd/run.gsd")).unwrap();
    cut.pop();
    assert_eq!(read(cut.clone(), &OpenOptions::new()).unwrap_err().kind(), ErrorKind::Truncated);
    let dataset = codec_schemas::registry().open_bytes_with(cut, &OpenOptions::new().salvage(true)).unwrap();
    assert_eq!(frames(&dataset).unwrap(), frames_of("gsd/run.gsd")[..3]);
    assert_says(warnings(&dataset), &["leaves out frame 3"]);
}

#[test]
fn a_frame_is_reached_without_parsing_those_before_it() {
    let mut bytes = version_1("hoomd", 1);
    let rows_of_first_entry = 256 + 8;
    bytes[rows_of_first_entry] = 9;
    let dataset = codec_schemas::registry().open_bytes(bytes).unwrap();
    assert_eq!(values::<[f32; 3]>(&dataset.read(1).unwrap(), "position"), [[4.0, 5.0, 6.0]]);
    assert!(dataset.read::<Frame>(0).is_err());
}

#[test]
fn the_index_outgrows_its_room_and_times_need_not_be_steps() {
    let sent: Vec<Frame> = (0..70).map(|index| point_at(f64::from(index) / 4.0)).collect();
    let back = through("gsd", &sent, CreateOptions::new().strict(true));
    assert_eq!(back.len(), sent.len());
    for (back, sent) in back.iter().zip(&sent) {
        assert_eq!((back.time, &back.tables), (sent.time, &sent.tables));
    }
}

#[test]
fn species_or_numbered_types_become_the_types() {
    let with = |column: Column| {
        let frame = frame_of([Column::new("position", vec![[0.5_f32; 3]; 2]), column]);
        through("gsd", &[frame], CreateOptions::new()).remove(0)
    };
    let species = Column::new("species", vec![1_u32, 0]).with_labels(["Ar", "Na"]).unwrap();
    assert_eq!(type_names(&with(species)), ["Na", "Ar"]);
    assert_eq!(type_names(&with(Column::new("type", vec![2.0, 1.0]))), ["2", "1"]);
    assert_eq!(values::<i8>(&with(Column::new("type", vec![-1_i8, 1])), "type"), [-1, 1]);
}

#[test]
fn the_box_passes_through_dcd_and_lammps() {
    let source = &frames_of("gsd/run.gsd")[..1];
    let cell = cell_of(&source[0]);
    assert_eq!(cell.edges, [[10.0, 0.0, 0.0], [10.0, 20.0, 0.0], [0.0, 10.0, 40.0]]);
    assert_eq!(cell.origin, [-10.0, -15.0, -20.0]);
    for format in ["dcd", "lammps-binary"] {
        let back = through("gsd", &through(format, source, CreateOptions::new()), CreateOptions::new());
        let edges = cell_of(&back[0]).edges.concat();
        assert!(edges.iter().zip(cell.edges.concat()).all(|(back, sent)| (back - sent).abs() < 1e-5), "{format}");
    }
    let off_centre = frames_of("lammps-binary/triclinic.bin");
    assert_says(
        write(&off_centre, "gsd", CreateOptions::new().strict(true)).unwrap_err(),
        &["dropped the origin of the box"],
    );
}

#[test]
fn an_index_that_is_out_of_order_is_refused() {
    let frame_of_second_entry = 256 + 32;
    let mut late = version_1("hoomd", 1);
    late[frame_of_second_entry] = 3;
    let mut with_gap = version_1("hoomd", 1);
    with_gap[frame_of_second_entry..][..32].fill(0);
    for bytes in [late, with_gap] {
        assert_says(read(bytes, &OpenOptions::new()).unwrap_err(), &["the index is out of order", "entry 2"]);
    }
}

/// The times of a file of ours in which another program has set these steps, and whether they give a warning.
fn times_after_edit(times: &[f64], steps: &[u64], is_of_first_release: bool) -> (Vec<f64>, bool) {
    let sent: Vec<Frame> = times.iter().copied().map(point_at).collect();
    let mut bytes = write(&sent, "gsd", CreateOptions::new()).unwrap();
    let number_at = |bytes: &[u8], at: usize| u64::from_le_bytes(bytes[at..][..8].try_into().unwrap()) as usize;
    // The step has the first name, so it is each frame's first entry.
    let entries = (number_at(&bytes, 8)..).step_by(32);
    for (frame, step) in steps.iter().enumerate() {
        let entry = entries.clone().find(|&entry| number_at(&bytes, entry) == frame).unwrap();
        let chunk = number_at(&bytes, entry + 16);
        bytes[chunk..][..8].copy_from_slice(&step.to_le_bytes());
    }
    if is_of_first_release {
        let name = bytes.windows(18).position(|name| name == b"log/partcodec/step").unwrap();
        bytes[name + 4] = b'_';
    }
    let dataset = codec_schemas::registry().open_bytes(bytes).unwrap();
    let times = frames(&dataset).unwrap().iter().filter_map(|frame| frame.time).collect();
    (times, warnings(&dataset).contains("a step has changed"))
}

#[test]
fn a_changed_step_overrules_the_logged_time() {
    for is_old in [false, true] {
        assert_eq!(times_after_edit(&[100.0, 200.0], &[1100, 1200], is_old), (vec![1100.0, 1200.0], true));
        assert_eq!(times_after_edit(&[100.0, 200.0], &[0, 1], is_old), (vec![0.0, 1.0], true));
        assert_eq!(times_after_edit(&[0.5, 1.5], &[10, 20], is_old), (vec![10.0, 20.0], true));
        assert_eq!(times_after_edit(&[7.0, 7.5, 8.0], &[7, 1, 2], is_old), (vec![7.0, 7.5, 8.0], false));
    }
}

#[test]
fn the_step_stays_the_step_beside_a_time() {
    let frame = |step, time| format!("ITEM: TIME\n{time:?}\nITEM: TIMESTEP\n{step}\n{DUMP_OF_ONE_ATOM}");
    let dump = read([frame(0, 0.0), frame(500, 2.5), frame(1000, 5.0)].concat(), &OpenOptions::new()).unwrap();
    let clocks = |frames: &[Frame]| frames.iter().map(|frame| (frame.meta.step(), frame.time)).collect::<Vec<_>>();
    let expected = [(Some(0), Some(0.0)), (Some(500), Some(2.5)), (Some(1000), Some(5.0))];
    let gsd = through("gsd", &dump, CreateOptions::new());
    assert_eq!(clocks(&gsd), expected);
    assert_eq!(clocks(&through("gsd", &gsd, CreateOptions::new().strict(true))), expected);
    // Steps that only count the frames are not taken for the run's own.
    let made_up = through("gsd", &[point_at(0.5), point_at(1.0)], CreateOptions::new());
    assert_eq!(clocks(&made_up), [(None, Some(0.5)), (None, Some(1.0))]);
}

const DUMP_OF_ONE_ATOM: &str =
    "ITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS pp pp pp\n-1 1\n-1 1\n-1 1\nITEM: ATOMS x y z\n0 0 0\n";
