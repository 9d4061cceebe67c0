//! What a folder stands for.

use std::fs;
use std::path::{Path, PathBuf};

use codec_runtime::format::{Description, Detection, Format, FormatReader, Input, StoredFrame};
use codec_runtime::{Column, CreateOptions, Dataset, Frame, OpenOptions, Registry, Result, Select};
use codec_schemas::{open, registry};
use codec_tests::support::{assert_says, frame_of, frames, values, warnings};
use tempfile::TempDir;

fn write(folder: &TempDir, name: &str, frame: &Frame) {
    let path = folder.path().join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    registry().write_with(path, frame, &CreateOptions::new().force(true)).unwrap();
}

/// A file of each name, whose one row has the name's place in the list as its `id`.
fn folder_of(names: &[&str]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (id, name) in (0_u32..).zip(names) {
        let mut columns = vec![Column::new("id", vec![id])];
        if name.contains(".vt") || name.ends_with(".pvd") {
            columns.push(Column::new("position", vec![[0.0_f32; 3]]));
        }
        write(&folder, name, &frame_of(columns));
    }
    folder
}

fn ids(dataset: &Dataset) -> Vec<Vec<u32>> {
    frames(dataset).unwrap().iter().map(|frame| values(frame, "id")).collect()
}

fn ids_in(names: &[&str]) -> Vec<Vec<u32>> {
    let folder = folder_of(names);
    ids(&open(&folder).unwrap())
}

#[test]
fn series_whose_numbers_overlap_are_refused_with_a_pattern_for_each() {
    let cases = [
        ["fluid0.csv", "fluid1.csv", "boundary0.csv", "boundary1.csv"],
        ["fluid0.csv", "fluid2.csv", "fluid_wall1.csv", "fluid_wall3.csv"],
        ["phase1_0.csv", "phase1_1.csv", "phase2_0.csv", "phase2_1.csv"],
        ["0_[a]_v2.csv", "1_[a]_v2.csv", "0_b_v2.csv", "1_b_v2.csv"],
    ];
    for names in cases {
        let folder = folder_of(&names);
        let message = open(&folder).unwrap_err().to_string();
        assert_says(&message, &["2 series whose numbers overlap"]);
        let mut series: Vec<_> = message.split('\'').skip(1).step_by(2).map(|it| ids(&open(it).unwrap())).collect();
        series.sort();
        assert_eq!(series, [[[0], [1]], [[2], [3]]], "{message}");
        assert_eq!(ids(&open(folder.path().join("*.csv")).unwrap()).len(), 4);
    }
    assert!(open(folder_of(&["fluid0.csv", "wall0.csv"]).path()).is_err());
}

#[test]
fn one_series_is_not_taken_for_several() {
    let cases = [
        ["a_0.csv", "a_1.csv", "restart_2.csv"],
        ["a_1_t0.csv", "a_2_t0.csv", "a_3_t1.csv"],
        ["t0.5.csv", "t1.5.csv", "t2.csv"],
        ["a_0.csv", "A_1.CSV", "final.csv"],
        ["data_0.csv", "data_1.csv", "data_2.csv"],
        ["part-0.vtp", "part-1.vtp", "part-2.vtp"],
        ["data_0000.parquet", "data_0001.parquet", "data_0002.parquet"],
    ];
    for names in cases {
        assert_eq!(ids_in(&names), [[0], [1], [2]], "{names:?}");
    }
}

#[test]
fn two_indexes_are_refused() {
    let folder = folder_of(&["fluid.pvd", "wall.pvd"]);
    assert_says(open(&folder).unwrap_err(), &["2 indexes: fluid.pvd, wall.pvd"]);
    assert_eq!(ids(&open(folder.path().join("*.pvd")).unwrap()), [[0], [1]]);
}

#[test]
fn files_that_an_index_does_not_list_get_a_warning() {
    let folder = folder_of(&["run.pvd"]);
    assert_eq!(warnings(&open(&folder).unwrap()), "");
    for name in ["hopper.vtp", "run_0001.vtp"] {
        fs::copy(folder.path().join("run_0000.vtp"), folder.path().join(name)).unwrap();
    }
    let dataset = open(&folder).unwrap();
    assert_eq!(ids(&dataset), [[0]]);
    assert_says(warnings(&dataset), &["reading run.pvd, which does not list hopper.vtp, run_0001.vtp\n"]);
}

#[test]
fn the_pieces_of_parallel_files_count_as_listed() {
    let folder = folder_of(&["s0_0.vtp", "s0_1.vtp", "s1_0.vtp", "s1_1.vtp", "hopper.vtp"]);
    let index = |name: &str, kind: &str, elements: &str| {
        fs::write(folder.path().join(name), format!("<VTKFile type='{kind}'><{kind}>{elements}</{kind}></VTKFile>"))
            .unwrap();
    };
    index("s0.pvtp", "PPolyData", "<Piece Source='s0_0.vtp'/><Piece Source='s0_1.vtp'/>");
    index("s1.pvtp", "PPolyData", "<Piece Source='s1_0.vtp'/><Piece Source='s1_1.vtp'/>");
    let check = || {
        let dataset = open(&folder).unwrap();
        assert_eq!(ids(&dataset), [[0, 1], [2, 3]]);
        assert_says(warnings(&dataset), &["does not list hopper.vtp\n"]);
    };
    check();
    index("run.pvd", "Collection", "<DataSet timestep='0' file='./s0.pvtp'/><DataSet timestep='1' file='s1.pvtp'/>");
    check();
}

#[test]
fn the_part_files_of_query_engines_are_one_table() {
    let uuid = "3f2a9c1e-7b4d-4e8a-9c55-0d1f6a2b8e77";
    let schemes = [
        "part.#.parquet".to_owned(),
        "part-#.arrow".to_owned(),
        "data_#.parquet".to_owned(),
        format!("part-0000#-{uuid}-c000.snappy.parquet"),
        format!("part-0000#-{uuid}-c000.csv"),
        format!("{}-#.parquet", uuid.replace('-', "")),
    ];
    for scheme in schemes {
        let folder = folder_of(&[&scheme.replace('#', "0"), &scheme.replace('#', "1")]);
        assert_eq!(ids(&open(&folder).unwrap()), [[0, 1]], "{scheme}");
        assert_eq!(ids(&open(folder.path().join("*")).unwrap()), [[0], [1]], "{scheme}");
    }
}

#[test]
fn any_rows_of_many_parts_are_read_with_one_type() {
    let folder = tempfile::tempdir().unwrap();
    for part in 0..40_u8 {
        let heat = if part == 30 { Column::new("heat", vec![0.5_f32; 2]) } else { Column::new("heat", vec![part; 2]) };
        let mut columns = vec![Column::new("id", vec![2 * part, 2 * part + 1]), heat];
        columns.extend((part == 3).then(|| Column::new("rare", vec![0_u8; 2])));
        write(&folder, &format!("part.{part}.parquet"), &frame_of(columns));
    }
    write(&folder, "part.40.parquet", &frame_of([Column::new("id", Vec::<f64>::new())]));
    let dataset = open(&folder).unwrap();
    let frame: Frame = dataset.read_with(0, &Select::new().rows(59..63)).unwrap();
    assert_eq!(values::<u8>(&frame, "id"), [59, 60, 61, 62]);
    assert_eq!(values::<f32>(&frame, "heat"), [29.0, 0.5, 0.5, 31.0]);
    assert_eq!(values::<u8>(&dataset.read(0).unwrap(), "id"), (0..80).collect::<Vec<_>>());
    assert_says(warnings(&dataset), &["column `rare`, which some part files lack"]);
}

#[test]
fn parts_that_do_not_fit_together_are_refused() {
    let folder = folder_of(&["part.0.parquet"]);
    let refusal = |frame: Frame| {
        write(&folder, "part.1.parquet", &frame);
        open(&folder).unwrap().frame(0).unwrap_err()
    };
    assert_says(refusal(frame_of([Column::new("id", vec![[1_u32, 2]])])), &["`id`", "another as u32 x 2"]);
    assert_says(refusal(frame_of([Column::new("other", vec![1_u8])])), &["no column in common"]);
    assert_says(refusal(frame_of([Column::new("id", vec![1_u32])]).with_time(1.0)), &["times differ", "*' reads them"]);
}

#[test]
fn salvage_leaves_out_a_part_that_is_cut_off() {
    let folder = folder_of(&["part.0.parquet", "part.1.parquet", "part.2.parquet"]);
    fs::write(folder.path().join("part.1.parquet"), "PAR1").unwrap();
    assert_says(open(&folder).unwrap().frame(0).unwrap_err(), &["part.1.parquet", "--salvage"]);
    let dataset = registry().open_with([&folder], &OpenOptions::new().salvage(true)).unwrap();
    assert_eq!(ids(&dataset), [[0, 2]]);
    assert_says(warnings(&dataset), &["part.1.parquet: salvage leaves out this part"]);
}

#[test]
fn key_folders_are_frames_in_the_order_of_their_keys() {
    let names =
        ["time=-1/data_0.csv", "time=0.25/data_0.csv", "time=0.25/data_1.csv", "time=0.5/a.csv", "time=10/a.csv"];
    let folder = folder_of(&names);
    let dataset = open(&folder).unwrap();
    assert_eq!(ids(&dataset), [vec![0], vec![1, 2], vec![3], vec![4]]);
    for (frame, time) in frames(&dataset).unwrap().iter().zip([-1.0, 0.25, 0.5, 10.0]) {
        assert_eq!((frame.time, values::<f64>(frame, "time")[0]), (Some(time), time));
    }
}

#[test]
fn nested_keys_become_columns_of_numbers_and_labels() {
    let folder = folder_of(&["step=2/kind=fine%20sand/a.parquet", "step=10/kind=7/a.parquet"]);
    let keys = |frame: &Frame| {
        let kind = frame.tables[0].column("kind").unwrap().texts().unwrap().next().unwrap().to_owned();
        (values::<i64>(frame, "step")[0], kind, frame.time)
    };
    let found: Vec<_> = frames(&open(&folder).unwrap()).unwrap().iter().map(keys).collect();
    assert_eq!(found, [(2, "fine sand".into(), None), (10, "7".into(), None)]);
}

#[test]
fn key_folders_that_are_no_frames_are_refused() {
    let study = folder_of(&["Re=100/out_0.csv", "Re=100/out_1.csv"]);
    assert_says(open(&study).unwrap_err(), &["Re=100", "holds a series"]);
    assert_says(open(folder_of(&["a=1/a.csv", "b=1/a.csv"]).path()).unwrap_err(), &["the keys `a`, and others `b`"]);
}

/// A snapshot in the files `name.0`, `name.1`, ... Each is a signature, the number of files, and one value.
struct Split;

impl Format for Split {
    type ReadOptions = ();
    type WriteOptions = ();
    const DESCRIPTION: Description = Description::new("split", "a frame in several files", &["split"]);

    fn detect(head: &[u8]) -> Detection {
        if head.starts_with(b"SPLIT") { Detection::Certain } else { Detection::No }
    }

    fn first_part(input: &Input) -> Option<PathBuf> {
        let head = input.source().ok()?.read_vec(0, 6).ok()?;
        (head.starts_with(b"SPLIT") && head[5] > 1).then(|| input.path().with_extension("0"))
    }

    fn open(input: &Input, _: &()) -> Result<Box<dyn FormatReader>> {
        let head = input.source()?.read_vec(0, 7)?;
        let mut ids = vec![u32::from(head[6])];
        for part in 1..head[5] {
            let name = Path::new(input.path().file_name().unwrap()).with_extension(part.to_string());
            ids.push(input.sibling(name)?.source()?.read_vec(6, 1)?[0].into());
        }
        Ok(Box::new(StoredFrame::from(frame_of([Column::new("id", ids)]))))
    }
}

#[test]
fn the_further_parts_of_a_frame_are_no_frames() {
    let registry = Registry::new().with::<Split>();
    for (files, expected) in [(2, vec![vec![0, 1], vec![2, 3]]), (1, vec![vec![0], vec![1], vec![2], vec![3]])] {
        let folder = tempfile::tempdir().unwrap();
        for (id, name) in (0..).zip(["snap_000.0", "snap_000.1", "snap_001.0", "snap_001.1"]) {
            fs::write(folder.path().join(name), [&b"SPLIT"[..], &[files, id]].concat()).unwrap();
        }
        assert_eq!(ids(&registry.open(folder.path().join("snap_*")).unwrap()), expected);
        fs::write(folder.path().join("parameters"), "no snapshot").unwrap();
        assert_eq!(ids(&registry.open(&folder).unwrap()), expected);
    }
}

#[test]
fn the_labels_of_parts_keep_their_texts() {
    let folder = tempfile::tempdir().unwrap();
    for (name, texts) in [("part.0.parquet", ["sand", "clay"]), ("part.1.parquet", ["silt", "sand"])] {
        write(&folder, name, &frame_of([Column::new("kind", vec![0_u32, 1]).with_labels(texts).unwrap()]));
    }
    let frame: Frame = open(&folder).unwrap().read(0).unwrap();
    assert!(frame.tables[0].columns()[0].texts().unwrap().eq(["sand", "clay", "silt", "sand"]));
}
