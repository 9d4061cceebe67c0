//! Which frame comes when: the order of files, and the files of several processes.

use std::fs;

use codec_runtime::{Dataset, OpenOptions};
use codec_schemas::{open, registry};
use codec_tests::support::{assert_says, frames, values, warnings};
use tempfile::TempDir;

/// A step and the ids of its particles.
type Step<'a> = (u32, &'a [i64]);

fn dump(steps: &[Step]) -> String {
    let mut text = String::new();
    for (step, ids) in steps {
        text += &format!("ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{}\n", ids.len());
        text += "ITEM: BOX BOUNDS pp pp pp\n0 1\n0 1\n0 1\nITEM: ATOMS id x y z\n";
        text.extend(ids.iter().map(|id| format!("{id} 0 0 0\n")));
    }
    text
}

fn folder_of(files: &[(&str, &[Step])]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, steps) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, dump(steps)).unwrap();
    }
    folder
}

fn open_all(folder: &TempDir, names: &[&str]) -> Dataset {
    registry().open_with(names.iter().map(|name| folder.path().join(name)), &OpenOptions::new()).unwrap()
}

#[track_caller]
fn assert_steps(dataset: &Dataset, expected: &[Step]) {
    let frames = frames(dataset).unwrap();
    let found: Vec<(u32, Vec<i64>)> = frames.iter().map(|it| (it.time.unwrap() as u32, values(it, "id"))).collect();
    let found: Vec<Step> = found.iter().map(|(step, ids)| (*step, &ids[..])).collect();
    assert_eq!(found, expected);
    assert_eq!(dataset.frame_count().unwrap(), expected.len());
}

#[test]
fn files_come_as_given_unless_only_their_numbers_differ() {
    let cases = [
        ["equil.dump", "cont_10.dump", "cont_2.dump"],
        ["equil/a.9.dump", "cont/a.2.dump", "cont/a.1.dump"],
        ["start/a.dump", "run10/a.dump", "run2/a.dump"],
    ];
    for [first, third, second] in cases {
        let folder = folder_of(&[(first, &[(0, &[1])]), (second, &[(1, &[1])]), (third, &[(2, &[1])])]);
        let dataset = open_all(&folder, &[first, third, second]);
        assert_steps(&dataset, &[(0, &[1]), (1, &[1]), (2, &[1])]);
        assert_eq!(warnings(&dataset), "");
    }
}

#[test]
fn folders_and_patterns_come_as_given_too() {
    let folder = folder_of(&[("z/a.dump", &[(0, &[1])]), ("y/a.dump", &[(1, &[1])]), ("x/a.dump", &[(2, &[1])])]);
    assert_steps(&open_all(&folder, &["z/*.dump", "y", "x/a.dump"]), &[(0, &[1]), (1, &[1]), (2, &[1])]);
}

#[test]
fn time_that_runs_backwards_gets_a_warning() {
    let folder = folder_of(&[("equil.dump", &[(0, &[1]), (10, &[1])]), ("cont.dump", &[(10, &[1]), (20, &[1])])]);
    let dataset = open(&folder).unwrap();
    frames(&dataset).unwrap();
    assert_says(warnings(&dataset), &["equil.dump: time runs backwards", "0 here follows 20 in", "cont.dump"]);

    // A restart repeats its first step, and reading backwards is the reader's own choice.
    let dataset = open_all(&folder, &["equil.dump", "cont.dump"]);
    for index in [0, 1, 2, 3, 0] {
        dataset.frame(index).unwrap();
    }
    assert_eq!(warnings(&dataset), "");
}

#[test]
fn the_files_of_processes_are_joined_wherever_the_number_stands() {
    let shares: [Step; 4] = [(0, &[1, 3]), (0, &[2]), (100, &[3]), (100, &[2, 1])];
    let namings = [
        ["a.0.0.dump", "a.0.1.dump", "a.100.0.dump", "a.100.1.dump"],
        ["a.0.0.dump", "a.1.0.dump", "a.0.100.dump", "a.1.100.dump"],
        ["dump_0_0", "dump_0_1", "dump_100_0", "dump_100_1"],
    ];
    let of_steps = namings.map(|names| {
        let files: Vec<(&str, &[Step])> = names.into_iter().zip(shares.chunks(1)).collect();
        folder_of(&files)
    });
    let of_runs = folder_of(&[("a.0.dump", &[shares[0], shares[2]]), ("a.1.dump", &[shares[1], shares[3]])]);
    for folder in of_steps.iter().chain([&of_runs]) {
        for dataset in [open(folder).unwrap(), open_all(folder, &["*"])] {
            assert_steps(&dataset, &[(0, &[1, 3, 2]), (100, &[3, 2, 1])]);
            assert_eq!(warnings(&dataset), "");
        }
    }
}

#[test]
fn more_processes_than_stay_open_are_joined() {
    let folder = tempfile::tempdir().unwrap();
    for id in 0..300 {
        fs::write(folder.path().join(format!("a.{id}.dump")), dump(&[(0, &[id]), (1, &[-id])])).unwrap();
    }
    let (first, second): (Vec<i64>, Vec<i64>) = (0..300).map(|id| (id, -id)).unzip();
    assert_steps(&open(&folder).unwrap(), &[(0, &first), (1, &second)]);
}

#[test]
fn replicas_are_not_joined_even_if_they_start_empty() {
    let replica: &[Step] = &[(0, &[]), (5, &[1, 2])];
    let folder = folder_of(&[("a.0.dump", replica), ("a.1.dump", replica)]);
    let dataset = open(&folder).unwrap();
    assert_says(warnings(&dataset), &["a.0.dump, a.1.dump are read one after the other", "share ids"]);
    assert_steps(&dataset, &[replica, replica].concat());
}

#[test]
fn files_without_ids_are_not_joined() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.0.dump", "a.1.dump"] {
        fs::write(folder.path().join(name), dump(&[(0, &[1])]).replace("ATOMS id", "ATOMS type")).unwrap();
    }
    let dataset = open(&folder).unwrap();
    assert_eq!(dataset.frame_count().unwrap(), 2);
    assert_says(warnings(&dataset), &["have no ids"]);
}

#[test]
fn a_later_step_with_a_shared_id_or_a_missing_file_gets_a_warning() {
    let folder = folder_of(&[("a.0.dump", &[(0, &[1]), (1, &[1])]), ("a.1.dump", &[(0, &[2]), (1, &[1])])]);
    let dataset = open(&folder).unwrap();
    frames(&dataset).unwrap();
    assert_says(warnings(&dataset), &["an id occurs twice"]);

    let folder = folder_of(&[("a.0.0.dump", &[(0, &[1])]), ("a.0.1.dump", &[(0, &[2])]), ("a.5.0.dump", &[(5, &[1])])]);
    assert_says(warnings(&open(&folder).unwrap()), &["a.5.0.dump: its step has the files of only 1 of 2 processes"]);
}

#[test]
fn salvage_joins_the_later_steps_if_a_file_of_the_first_is_cut_off() {
    let folder = folder_of(&[("a.0.0.dump", &[(0, &[1])]), ("a.5.0.dump", &[(5, &[1])]), ("a.5.1.dump", &[(5, &[2])])]);
    fs::write(folder.path().join("a.0.1.dump"), "ITEM: TIMESTEP\n0\n").unwrap();
    assert_steps(&registry().open_with([&folder], &OpenOptions::new().salvage(true)).unwrap(), &[(5, &[1, 2])]);
}

#[test]
fn a_process_that_lags_is_an_error_and_salvage_keeps_the_whole_steps() {
    let folder = folder_of(&[("a.0.dump", &[(0, &[1])]), ("a.1.dump", &[(0, &[2]), (1, &[2])])]);
    assert_says(frames(&open(&folder).unwrap()).unwrap_err(), &["a.0.dump", "ends before frame 1", "--salvage"]);
    assert_steps(&registry().open_with([&folder], &OpenOptions::new().salvage(true)).unwrap(), &[(0, &[1, 2])]);

    let folder = folder_of(&[("a.0.dump", &[(0, &[1]), (2, &[1])]), ("a.1.dump", &[(0, &[2]), (1, &[2])])]);
    assert_says(frames(&open(&folder).unwrap()).unwrap_err(), &["a.1.dump", "frame 1 has another time"]);
}
