//! Which particle a row is: sorting on request, and for the formats whose rows are the particles.

use std::path::Path;

use codec_runtime::{
    ChangeKind, Column, Conversion, CreateOptions, ErrorKind, Frame, OpenOptions, Report, Select, Table,
};
use codec_schemas::{open, registry};
use codec_tests::support::{assert_says, frame_of, frames, listing, values};

/// A dump with a frame for each list of ids. Each particle's x is its id.
fn dump(steps: &[&[i64]]) -> String {
    let mut text = String::new();
    for (step, ids) in steps.iter().enumerate() {
        text += &format!("ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{}\n", ids.len());
        text += "ITEM: BOX BOUNDS pp pp pp\n-100 100\n-100 100\n-100 100\nITEM: ATOMS id x y z\n";
        text.extend(ids.iter().map(|id| format!("{id} {id} 0 0\n")));
    }
    text
}

fn xs(path: &Path) -> Vec<Vec<i64>> {
    let x = |frame: Frame| {
        let table: Table = Select::new().columns(["x"]).apply(frame.into()).unwrap().read().unwrap();
        table.columns()[0].cast(codec_runtime::DType::I64).unwrap().as_slice().unwrap().to_vec()
    };
    frames(&open(path).unwrap()).unwrap().into_iter().map(x).collect()
}

fn convert(steps: &[&[i64]], name: &str, select: Select, options: CreateOptions) -> (Vec<Vec<i64>>, Report) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    let dataset = registry().open_bytes(dump(steps)).unwrap();
    let report = Conversion::new(&dataset).select(select).write(&path, &options).unwrap();
    (xs(&path), report)
}

fn has(report: &Report, kind: ChangeKind) -> bool {
    report.changes.iter().any(|change| change.kind == kind)
}

const SHUFFLED: &[&[i64]] = &[&[1, 2, 3], &[3, 1, 2]];

#[test]
fn rows_are_sorted_by_id_where_they_are_the_particles_even_if_the_id_is_not_selected() {
    for name in ["a.dcd", "a.gsd", "a.xyz"] {
        for select in [Select::new(), Select::new().columns(["position"])] {
            let (rows, report) = convert(SHUFFLED, name, select, CreateOptions::new());
            assert_eq!(rows, [[1, 2, 3]; 2], "{name}");
            assert_says(&report, &["sorted the rows by `id`"]);
            assert!(!has(&report, ChangeKind::IdentityDropped), "{report}");
        }
    }
}

#[test]
fn other_formats_and_rows_in_order_are_not_sorted() {
    let (rows, report) = convert(SHUFFLED, "a.pvd", Select::new(), CreateOptions::new());
    assert!(rows == SHUFFLED && !has(&report, ChangeKind::Sorted));
    let (_, report) = convert(&[&[1, 5, 9]], "a.dcd", Select::new(), CreateOptions::new());
    assert!(!has(&report, ChangeKind::Sorted));
}

#[test]
fn the_order_can_be_kept_which_is_a_loss_without_the_ids() {
    for (name, is_lost) in [("a.dcd", true), ("a.gsd", false), ("a.xyz", false)] {
        let (rows, report) = convert(SHUFFLED, name, Select::new(), CreateOptions::new().keep_order(true));
        assert!(rows == SHUFFLED && !has(&report, ChangeKind::Sorted));
        assert_eq!(has(&report, ChangeKind::IdentityDropped), is_lost, "{name}");
    }
}

#[test]
fn an_order_that_was_asked_for_goes_before_that_of_the_ids() {
    let folder = tempfile::tempdir().unwrap();
    let frame = frame_of([
        Column::new("id", vec![1_u32, 2, 3]),
        Column::new("position", vec![[3.0_f32, 0.0, 0.0], [1.0, 0.0, 0.0], [2.0, 0.0, 0.0]]),
    ]);
    let sorted = Select::new().sort("x").apply(frame.into()).unwrap();
    registry().write_stored(folder.path().join("a.dcd"), &sorted, &CreateOptions::new()).unwrap();
    assert_eq!(xs(&folder.path().join("a.dcd")), [[1, 2, 3]]);
}

#[test]
fn a_rewrite_keeps_the_order_of_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let text = "2\nProperties=species:S:1:pos:R:3:id:I:1\nH 2 0 0 2\nH 1 0 0 1\n";
    let dataset = registry().open_bytes(text).unwrap();
    for (name, rows) in [("a.xyz", [2, 1]), ("a.dcd", [1, 2])] {
        Conversion::new(&dataset).write(folder.path().join(name), &CreateOptions::new()).unwrap();
        assert_eq!(xs(&folder.path().join(name)), [rows]);
    }
}

#[test]
fn ids_that_change_are_a_loss_unless_they_are_written() {
    let exchanged: &[&[i64]] = &[&[1, 2, 3], &[4, 1, 2]];
    for (name, is_lost) in [("a.dcd", true), ("a.gsd", false), ("a.xyz", false)] {
        let (rows, report) = convert(exchanged, name, Select::new(), CreateOptions::new());
        assert_eq!(rows, [[1, 2, 3], [1, 2, 4]]);
        assert_eq!(has(&report, ChangeKind::IdentityDropped), is_lost, "{name}");
    }
    let folder = tempfile::tempdir().unwrap();
    let dataset = registry().open_bytes(dump(exchanged)).unwrap();
    let conversion = Conversion::new(&dataset).select(Select::new().columns(["position"]));
    let error = conversion.write(folder.path().join("a.xyz"), &CreateOptions::new().strict(true)).unwrap_err();
    assert!(error.kind() == ErrorKind::Lossy && listing(&folder).is_empty());
    assert_says(error, &["which particle a row is"]);
}

#[test]
fn repeated_ids_are_reported() {
    for (ids, is_repeated) in [([2, 1, 2], true), ([1, 1, 2], true), ([2, 1, 3], false)] {
        let (_, report) = convert(&[&ids], "a.xyz", Select::new(), CreateOptions::new());
        assert_eq!(has(&report, ChangeKind::IdsRepeated), is_repeated, "{ids:?}");
    }
}

#[test]
fn bonds_and_bodies_keep_their_particles() {
    let folder = tempfile::tempdir().unwrap();
    let mut frame = frame_of([
        Column::new("id", vec![30_u32, 10, 20]),
        Column::new("position", vec![[0.3_f32, 0.0, 0.0], [0.1, 0.0, 0.0], [0.2, 0.0, 0.0]]),
        Column::new("typeid", vec![0_u32; 3]),
        Column::new("body", vec![0_i32, 0, -1]),
    ]);
    frame.tables.push(Table::new("bonds", vec![Column::new("group", vec![[0_u32, 1], [1, 2]])]).unwrap());
    let check = |frame: Frame| {
        assert_eq!(values::<u32>(&frame, "id"), [10, 20, 30]);
        assert_eq!(values::<i32>(&frame, "body"), [2, -1, 2]);
        let groups = frame.table("bonds").unwrap().column("group").unwrap();
        assert_eq!(groups.as_slice::<[u32; 2]>().unwrap(), [[2, 0], [0, 1]]);
    };
    let (sorted, kept) = (folder.path().join("sorted.gsd"), folder.path().join("kept.gsd"));
    registry().write(&sorted, &frame).unwrap();
    check(open(&sorted).unwrap().read(0).unwrap());
    registry().write_with(&kept, &frame, &CreateOptions::new().keep_order(true)).unwrap();
    check(open(&kept).unwrap().read_with(0, &Select::new().sort("id")).unwrap());
}

/// The old rows, in the order that sorting by this column gives them.
fn order_by(key: Column) -> Vec<u32> {
    let rows = Column::new("row", (0..key.len() as u32).collect());
    let select = Select::new().sort(key.name()).columns(["row"]);
    values(&select.apply(frame_of([key, rows]).into()).unwrap().load().unwrap(), "row")
}

#[test]
fn any_scalar_sorts_and_equal_values_keep_their_order() {
    assert_eq!(order_by(Column::new("a", vec![2_i8, -1, 0])), [1, 2, 0]);
    assert_eq!(order_by(Column::new("a", vec![2_u8, 1, 2, 1])), [1, 3, 0, 2]);
    assert_eq!(order_by(Column::new("a", vec![i64::MAX, i64::MIN, 0])), [1, 2, 0]);
    assert_eq!(order_by(Column::new("a", vec![u64::MAX, u64::MAX - 1, 0])), [2, 1, 0]);
    assert_eq!(order_by(Column::new("a", vec![3.0, -1.0, 2.0])), [1, 2, 0]);
    assert_eq!(order_by(Column::new("a", vec![-f32::NAN, 0.0, -0.0, -0.5, f32::INFINITY, -2.0])), [5, 3, 1, 2, 4, 0]);
    assert_eq!(order_by(Column::new("a", vec![0_u32, 1, 2, 1]).with_labels(["O", "C", "H"]).unwrap()), [1, 3, 2, 0]);
}

#[test]
fn many_rows_sort_whether_their_keys_are_dense_or_not() {
    const COUNT: u64 = 100_003;
    for gap in [1, 3, 1000] {
        let keys: Vec<u64> = (0..COUNT).map(|row| row * 7919 % COUNT * gap).collect();
        let sorted = order_by(Column::new("a", keys.clone())).into_iter().map(|row| keys[row as usize]);
        assert!(sorted.eq((0..COUNT).map(|place| place * gap)));
    }
}

#[test]
fn rows_and_batches_are_cut_from_the_sorted_table() {
    let text = dump(&[&[5, 3, 4, 1, 2], &[]]);
    let dataset = registry().open_bytes(text.clone()).unwrap();
    assert_eq!(values::<i64>(&dataset.read(0).unwrap(), "id"), [5, 3, 4, 1, 2]);
    assert_eq!(values::<i64>(&dataset.read_with(0, &Select::new().sort("id").rows(1..3)).unwrap(), "id"), [2, 3]);

    let dataset = registry().open_bytes_with(text, &OpenOptions::new().sort("id")).unwrap();
    let batches = dataset.batches::<Frame>(0, &Select::new(), 3).unwrap();
    let ids: Vec<Vec<i64>> = batches.map(|batch| values(&batch.unwrap(), "id")).collect();
    assert_eq!(ids, [&[1, 2, 3][..], &[4, 5]]);
    assert!(dataset.read::<Table>(1).unwrap().is_empty());
}

#[test]
fn a_missing_column_and_a_vector_cannot_sort() {
    let dataset = registry().open_bytes(dump(SHUFFLED)).unwrap();
    let error = |name| dataset.read_with::<Frame>(0, &Select::new().sort(name)).unwrap_err();
    assert_says(error("mass"), &["no column `mass`"]);
    assert_says(error("position"), &["3 components", "`position_x`"]);
}
