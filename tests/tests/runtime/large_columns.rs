//! Columns that are long enough for threads, and for reading straight into new memory.

use codec_runtime::{Column, CreateOptions, Frame, Select, Table};
use codec_tests::support::{assert_says, frame_of};

/// More than one thread's share of the positions.
const ROWS: usize = 400_000;

fn frame(rows: std::ops::Range<usize>, changed: usize) -> Frame {
    let id = |row: usize| if row < changed { 0 } else { row as u32 };
    frame_of([
        Column::new("position", rows.clone().map(|row| [row as f32, 1.0, -(row as f32)]).collect()),
        Column::new("id", rows.map(id).collect()),
    ])
}

#[test]
fn any_rows_of_a_planar_file_have_their_values() {
    let cases = [
        ("a.vtp", "byte-order", "little"),
        ("b.vtp", "byte-order", "big"),
        ("c.vtp", "pieces", "2"),
        ("d.pool", "changes-only", "false"),
    ];
    for (name, key, value) in cases {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        let options = CreateOptions::new().option(key, value);
        codec_schemas::registry().write_with(&path, &frame(0..ROWS, 0), &options).unwrap();
        let dataset = codec_schemas::open(&path).unwrap();
        for rows in [0..ROWS, 7..ROWS - 9, 250_001..ROWS] {
            let table: Table = dataset.read_with(0, &Select::new().rows(rows.clone())).unwrap();
            assert!(table == frame(rows.clone(), 0).tables[0], "{name}, rows {rows:?}");
        }
        let skeleton = dataset.frame(0).unwrap();
        std::fs::File::options().write(true).open(&path).unwrap().set_len(4_500_000).unwrap();
        assert_says(skeleton.load().unwrap_err(), &[name, "the file shrank"]);
    }
}

#[test]
fn a_partial_update_changes_only_its_rows() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.pool");
    let options = CreateOptions::new().option("changes-only", "true");
    let mut writer = codec_schemas::registry().create_with(&path, &options).unwrap();
    [0, 50_000].into_iter().for_each(|changed| writer.write(&frame(0..ROWS, changed)).unwrap());
    writer.finish().unwrap();
    for rows in [0..ROWS, 5..45_000, 5..55_000, 60_000..ROWS] {
        let table: Table = codec_schemas::open(&path).unwrap().read_with(1, &Select::new().rows(rows.clone())).unwrap();
        assert!(table == frame(rows.clone(), 50_000).tables[0], "rows {rows:?}");
    }
}
