//! Files that another program changes while a frame of them is held.

use std::fs;
use std::path::Path;
use std::time::SystemTime;

use codec_runtime::{Column, CreateOptions, Frame};
use codec_schemas::{open, registry};
use codec_tests::support::{assert_says, frame_of};

const NAMES: [&str; 4] = ["a.dcd", "a.gsd", "a.lammpsbin", "a.lammpstrj"];

fn frame(rows: u16, seed: u16) -> Frame {
    let position = |row| [1.5, 2.5, 3.5].map(|axis| axis * f32::from(row) + f32::from(seed));
    frame_of([Column::new("position", (0..rows).map(position).collect())])
}

fn file_of(name: &str, count: u16, rows: u16, seed: u16) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let mut writer = registry().create(folder.path().join(name)).unwrap();
    (0..count).for_each(|step| writer.write(&frame(rows, seed + step)).unwrap());
    writer.finish().unwrap();
    fs::read(folder.path().join(name)).unwrap()
}

fn backdate(path: &Path) {
    fs::File::options().write(true).open(path).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
}

#[test]
fn a_frame_of_a_file_that_was_rewritten_in_place_is_an_error() {
    for (name, rows) in NAMES.into_iter().flat_map(|name| [(name, 2000), (name, 40_000)]) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        let old = file_of(name, 2, rows, 0);
        // The same length, a longer file, and a shorter one.
        for (count, new_rows) in [(2, rows), (3, rows + 7), (2, rows - 7)] {
            let new = file_of(name, count, new_rows, 2);
            for is_fresh in [true, false] {
                fs::write(&path, &old).unwrap();
                if !is_fresh {
                    backdate(&path);
                }
                let held = open(&path).unwrap().frame(0).unwrap();
                fs::write(&path, &new).unwrap();
                let Err(error) = held.load() else { panic!("{name} with {new_rows} rows was read") };
                assert_says(error, &[name, "rewritten after it was opened"]);
            }
        }
    }
}

#[test]
fn a_file_that_grows_or_is_touched_stays_readable() {
    for (name, rows) in NAMES.into_iter().flat_map(|name| [(name, 3), (name, 2000)]) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        let mut writer = registry().create_with(&path, &CreateOptions::new().live(true)).unwrap();
        let mut datasets = Vec::new();
        // Enough for the index of GSD to be filled and moved.
        for step in 0..12 {
            writer.write(&frame(rows, step)).unwrap();
            datasets.push(open(&path).unwrap());
        }
        writer.finish().unwrap();
        backdate(&path);
        let whole = open(&path).unwrap();
        for (last, dataset) in datasets.iter().enumerate() {
            let tables = dataset.read::<Frame>(last).unwrap().tables;
            assert!(tables == whole.read::<Frame>(last).unwrap().tables, "{name}");
        }
    }
}
