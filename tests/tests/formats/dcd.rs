use codec_runtime::testing::{Sample, check_damaged};
use codec_runtime::{Column, CreateOptions, ErrorKind, Frame, OpenOptions, Select, SimulationBox, Table, check_format};
use codec_schemas::dcd::Dcd;
use codec_tests::bytes;
use codec_tests::support::{assert_says, frame_of, frames, sample, values, warnings};

use crate::{floats, read, record, rewrite, write};

/// The 20 words of the first record, by their numbers in the description.
fn header(words: &[(usize, u32)]) -> Vec<u8> {
    let mut all = [0_u32; 20];
    all[19] = 24; // CHARMM's version
    words.iter().for_each(|&(index, word)| all[index] = word);
    bytes![to_le_bytes: b"CORD", all.map(u32::to_le_bytes).concat()]
}

fn start(words: &[(usize, u32)], atoms: u32) -> Vec<Vec<u8>> {
    vec![header(words), bytes![to_le_bytes: 1_u32, [b' '; 80]], bytes![to_le_bytes: atoms]]
}

/// The records of x, y = x + 10 and z = x + 20.
fn planes(x: &[f32]) -> Vec<Vec<u8>> {
    [0.0, 10.0, 20.0].map(|shift| floats(&x.iter().map(|x| x + shift).collect::<Vec<_>>())).into()
}

fn file(records: impl IntoIterator<Item = Vec<Vec<u8>>>) -> Vec<u8> {
    records.into_iter().flatten().flat_map(record).collect()
}

fn x_of(frame: &Frame) -> Vec<f32> {
    values::<[f32; 3]>(frame, "position").iter().map(|position| position[0]).collect()
}

fn point(time: f64) -> Frame {
    frame_of([Column::new("position", vec![[1_f32, 2.0, 3.0]])]).with_time(time)
}

#[test]
fn passes_the_kit() {
    let boxed = |time| {
        let mut frame = point(time);
        let cell =
            SimulationBox { periodic: [true; 3], ..SimulationBox::between([[0.0, 4.0], [0.0, 5.0], [0.0, 6.0]]) };
        frame.meta.insert("box", &cell).unwrap();
        frame
    };
    check_format!(Dcd, Sample::new().frame(boxed(100.0)).frame(boxed(150.0)));
    let big = CreateOptions::new().option("byte-order", "big");
    check_format!(Dcd, Sample::new().named("dcd_big").frame(point(0.5)).options(big));
}

#[test]
fn samples_are_rewritten_byte_for_byte() {
    for name in ["dcd/lammps.dcd", "dcd/big-endian.dcd", "dcd/xplor.dcd"] {
        let again = rewrite(&sample(name), tempfile::tempdir().unwrap().path());
        assert!(again == std::fs::read(sample(name)).unwrap(), "{name}");
    }
}

#[test]
fn fixed_atoms_keep_their_first_place() {
    let free = vec![bytes![to_le_bytes: 3_u32, 1_u32]];
    let bytes =
        file([start(&[(8, 2)], 4), free, planes(&[1.0, 2.0, 3.0, 4.0]), planes(&[5.0, 6.0]), planes(&[7.0, 8.0])]);
    let all = read(bytes.clone(), &OpenOptions::new()).unwrap();
    assert_eq!(
        all.iter().map(x_of).collect::<Vec<_>>(),
        [[1.0, 2.0, 3.0, 4.0], [6.0, 2.0, 5.0, 4.0], [8.0, 2.0, 7.0, 4.0]]
    );
    let registry = codec_schemas::registry();
    let rows: Table = registry.open_bytes(bytes.clone()).unwrap().read_with(2, &Select::new().rows(1..3)).unwrap();
    assert_eq!(values::<[f32; 3]>(&rows.into(), "position"), [[2.0, 12.0, 22.0], [7.0, 17.0, 27.0]]);
    let piped = registry.open_stream(std::io::Cursor::new(bytes.clone()), &OpenOptions::new()).unwrap();
    assert_eq!(x_of(&piped.read(2).unwrap()), x_of(&all[2]));
    let again = read(write(&all, "dcd", CreateOptions::new()).unwrap(), &OpenOptions::new()).unwrap();
    assert_eq!(x_of(&again[2]), x_of(&all[2]));

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("fixed.dcd"), bytes).unwrap();
    check_damaged(&registry, folder.path().join("fixed.dcd"));
}

#[test]
fn markers_can_have_eight_bytes() {
    let records = [start(&[], 1), planes(&[1.0])].concat();
    let long = |content: Vec<u8>| bytes![to_le_bytes: content.len() as u64, content.clone(), content.len() as u64];
    let bytes: Vec<u8> = records.into_iter().flat_map(long).collect();
    assert_eq!(values::<[f32; 3]>(&read(bytes, &OpenOptions::new()).unwrap()[0], "position"), [[1.0, 11.0, 21.0]]);
}

#[test]
fn a_cell_has_degrees_cosines_or_a_matrix() {
    let edges = |version, cell: [f64; 6]| {
        let bytes =
            file([start(&[(10, 1), (19, version)], 1), vec![cell.map(f64::to_le_bytes).concat()], planes(&[1.0])]);
        let cell = read(bytes, &OpenOptions::new()).unwrap()[0].meta.get::<SimulationBox>("box").unwrap();
        cell.map(|cell| cell.edges.map(|edge| edge.map(|number| (number * 1e3).round() / 1e3)))
    };
    let slanted = Some([[2.0, 0.0, 0.0], [2.0, 3.464, 0.0], [0.0, 0.0, 5.0]]);
    let matrix = |[a, xy, b, xz, yz, c]: [f64; 6]| Some([[a, xy, xz], [xy, b, yz], [xz, yz, c]]);
    for version in [24, 36] {
        assert_eq!(edges(version, [2.0, 60.0, 4.0, 90.0, 90.0, 5.0]), slanted);
        assert_eq!(edges(version, [2.0, 0.5, 4.0, 0.0, 0.0, 5.0]), slanted);
        assert_eq!(
            edges(version, [500.0, 90.0, 500.0, 90.0, 90.0, 500.0]),
            matrix([500.0, 0.0, 500.0, 0.0, 0.0, 500.0])
        );
        for cell in [[9.659, 2.588, 9.659, 0.0, 0.0, 10.0], [480.0, -96.0, 480.0, -96.0, -96.0, 480.0]] {
            assert_eq!(edges(version, cell), matrix(cell));
        }
        assert_eq!(edges(version, [0.0; 6]), None);
    }
    // These make sense either way.
    for cell in [[30.0, 0.26, 40.0, 0.0, 0.0, 50.0], [60.0, 14.0, 60.0, 14.0, 14.0, 60.0]] {
        assert_eq!(edges(36, cell), matrix(cell));
        assert_eq!(edges(24, cell).unwrap()[0], [cell[0], 0.0, 0.0]);
    }
}

#[test]
fn a_new_box_in_a_file_of_late_charmm_keeps_its_lengths_and_angles() {
    let step = || [vec![[10_f64, -2.0, 10.0, 0.0, 0.0, 10.0].map(f64::to_le_bytes).concat()], planes(&[1.0])].concat();
    let source = file([start(&[(0, 2), (2, 1), (9, 1_f32.to_bits()), (10, 1), (19, 36)], 1), step(), step()]);
    let all = read(source.clone(), &OpenOptions::new()).unwrap();
    assert!(write(&all, "dcd", CreateOptions::new().strict(true)).unwrap() == source);
    let edges = [[10.0, 0.0, 0.0], [5.0, 75_f64.sqrt(), 0.0], [0.0, 0.0, 10.0]];
    for (first_changed, version) in [(0, 24), (1, 36)] {
        let mut all = all.clone();
        for frame in &mut all[first_changed..] {
            frame.meta.insert("box", &SimulationBox { origin: [0.0; 3], edges, periodic: [true; 3] }).unwrap();
        }
        let bytes = write(&all, "dcd", CreateOptions::new()).unwrap();
        assert_eq!(bytes[84], version);
        let back: SimulationBox = read(bytes, &OpenOptions::new()).unwrap()[1].meta.get("box").unwrap().unwrap();
        assert!(back.edges.concat().iter().zip(edges.concat()).all(|(back, sent)| (back - sent).abs() < 1e-9));
    }
}

#[test]
fn charges_end_each_frame_if_the_header_says_so() {
    let words = [(0, 2), (2, 1), (9, 1_f32.to_bits()), (11, 1), (12, 1)];
    let step = |x: f32| [planes(&[x]), vec![floats(&[0.0]), floats(&[-x])]].concat();
    let source = file([start(&words, 1), step(1.0), step(2.0)]);
    let mut all = read(source.clone(), &OpenOptions::new()).unwrap();
    assert_eq!((all.len(), x_of(&all[1]), values::<f32>(&all[1], "charge")), (2, vec![2.0], vec![-2.0]));
    assert!(write(&all, "dcd", CreateOptions::new().strict(true)).unwrap() == source);

    // Few readers know the record, so charges from elsewhere stay out.
    all[1].encoding = Default::default();
    assert_says(write(&all[1..], "dcd", CreateOptions::new().strict(true)).unwrap_err(), &["`charge`"]);
    assert_says(write(&all, "dcd", CreateOptions::new()).unwrap_err(), &["frame 1 differs from the first"]);
}

#[test]
fn fixed_atoms_have_charges_in_every_frame() {
    let free = vec![bytes![to_le_bytes: 2_u32]];
    let charges = |first: f32| vec![floats(&[first, -first])];
    let records =
        [start(&[(8, 1), (12, 1)], 2), free, planes(&[1.0, 2.0]), charges(0.5), planes(&[3.0]), charges(0.25)];
    let last = &read(file(records), &OpenOptions::new()).unwrap()[1];
    assert_eq!((x_of(last), values::<f32>(last, "charge")), (vec![1.0, 3.0], vec![0.25, -0.25]));
}

#[test]
fn a_velocity_file_has_velocities_and_stays_one() {
    let mut source = file([start(&[(0, 1), (2, 1), (9, 1_f32.to_bits())], 1), planes(&[1.0])]);
    source[4..8].copy_from_slice(b"VELD");
    let mut all = read(source.clone(), &OpenOptions::new()).unwrap();
    assert_eq!(all[0].tables[0].columns(), [Column::new("velocity", vec![[1_f32, 11.0, 21.0]])]);
    assert!(write(&all, "dcd", CreateOptions::new().strict(true)).unwrap() == source);
    all[0].tables = point(0.0).tables;
    assert_eq!(&write(&all, "dcd", CreateOptions::new()).unwrap()[4..8], b"CORD");
}

#[test]
fn the_size_of_the_file_overrules_the_count() {
    for (stated, is_warned) in [(0, false), (2, false), (9, true)] {
        let bytes = file([start(&[(0, stated)], 1), planes(&[1.0]), planes(&[2.0]), planes(&[3.0])]);
        let dataset = codec_schemas::registry().open_bytes(bytes).unwrap();
        assert_eq!(frames(&dataset).unwrap().len(), 3);
        assert_eq!(warnings(&dataset).contains("the header counts 9 frames, and the file holds 3"), is_warned);
    }
}

#[test]
fn a_late_frame_is_reached_without_those_before_it() {
    // Whoever parsed one of the frames in between would fail.
    let between = vec![0xff; 99_997 * 36];
    let bytes = [file([start(&[], 1), planes(&[1.0]), planes(&[2.0])]), between, file([planes(&[3.0])])].concat();
    let dataset = codec_schemas::registry().open_bytes(bytes).unwrap();
    assert_eq!(dataset.known_frame_count(), Some(100_000));
    assert_eq!(x_of(&dataset.read(99_999).unwrap()), [3.0]);
    assert_says(dataset.frame(2).unwrap_err(), &["frames[2]"]);
}

#[test]
fn salvage_keeps_the_frames_before_a_cut() {
    let whole = std::fs::read(sample("dcd/lammps.dcd")).unwrap();
    let cut = &whole[..whole.len() - 100];
    let error = read(cut, &OpenOptions::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Truncated);
    assert_says(error, &["frames[4]", "--salvage"]);
    assert_eq!(
        read(cut, &OpenOptions::new().salvage(true)).unwrap(),
        read(whole.clone(), &OpenOptions::new()).unwrap()[..4]
    );
}

#[test]
fn times_in_equal_steps_are_kept_and_others_reported() {
    let again = |times: &[f64], is_strict| {
        let frames: Vec<Frame> = times.iter().map(|&time| point(time)).collect();
        let bytes = write(&frames, "dcd", CreateOptions::new().strict(is_strict))?;
        read(bytes, &OpenOptions::new()).map(|read| read.iter().map(|frame| frame.time.unwrap()).collect::<Vec<_>>())
    };
    for times in [[0.0, 60.0, 120.0], [1000.0, 1250.0, 1500.0], [0.0, 0.25, 0.5], [1.5, 2.0, 2.5], [1.5, 2.5, 3.5]] {
        assert_eq!(again(&times, true).unwrap(), times);
    }
    assert_says(
        again(&[0.0, 1.0, 5.0], true).unwrap_err(),
        &["dropped times that dcd cannot hold: frame 2 is at 5, and will be read as 2"],
    );
    assert!((again(&[0.0, 0.1, 0.2], false).unwrap()[2] - 0.2).abs() < 1e-8);
}

#[test]
fn the_number_of_particles_cannot_change() {
    let two = frame_of([Column::new("position", vec![[0_f32; 3]; 2])]);
    assert_says(
        write(&[point(0.0), two], "dcd", CreateOptions::new()).unwrap_err(),
        &["frame 1 has 2 particles and the first 1"],
    );
}

#[test]
fn large_planes_are_interleaved_from_any_row_on() {
    const ATOMS: usize = 70_001;
    let x: Vec<f32> = (0..ATOMS).map(|row| row as f32).collect();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("large.dcd");
    std::fs::write(&path, file([start(&[], ATOMS as u32), planes(&x)])).unwrap();
    let dataset = codec_schemas::open(&path).unwrap();
    for rows in [0..ATOMS, 5..ATOMS - 3, 60_000..60_010] {
        let frame: Frame = dataset.read_with(0, &Select::new().rows(rows.clone())).unwrap();
        let expected: Vec<[f32; 3]> = x[rows].iter().map(|&x| [x, x + 10.0, x + 20.0]).collect();
        assert!(values::<[f32; 3]>(&frame, "position") == expected);
    }
}
