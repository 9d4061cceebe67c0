//! A format's table of quantities serves reading and writing.

use std::path::Path;

use codec_runtime::format::Quantities;
use codec_runtime::format::Quantity::*;
use codec_runtime::prelude::*;
use codec_runtime::{ChangeKind, Column, Conversion, CreateOptions, Frame, Registry, Report, Select, SimulationBox};
use codec_tests::support::{assert_says, frame_of, values};

const QUANTITIES: Quantities = Quantities::new(&[
    Type.named("kind").counted_from(0),
    Diameter.named("size"),
    Velocity.scalars(&["u", "v", "w"]),
    Orientation.named("turn").w_last(),
]);

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Grain {
    position: [f64; 3],
    kind: u8,
    size: f64,
    u: f64,
    v: f64,
    w: f64,
    turn: [f64; 4],
}

#[binrw]
#[brw(little, magic = b"SAND")]
#[derive(Codec)]
#[codec(name = "sand", extensions = ["sand"], quantities = QUANTITIES)]
struct Sand {
    #[br(temp)]
    #[bw(try_calc = particles.len().try_into())]
    count: u32,
    #[br(count = count)]
    #[codec(table)]
    particles: Rows<Grain>,
}

fn registry() -> Registry {
    codec_schemas::registry().with::<Sand>()
}

fn dump(columns: &str, rows: &[&str]) -> String {
    let (count, rows) = (rows.len(), rows.join("\n"));
    let bounds = "ITEM: BOX BOUNDS pp pp pp\n0 8\n0 8\n0 8";
    format!("ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n{count}\n{bounds}\nITEM: ATOMS {columns}\n{rows}\n")
}

fn convert_with(source: &Path, name: &str, options: &CreateOptions) -> (Frame, Report) {
    let target = source.with_file_name(name);
    let report = Conversion::new(&registry().open(source).unwrap()).write(&target, options).unwrap();
    (registry().open(target).unwrap().read(0).unwrap(), report)
}

fn convert(source: &Path, name: &str) -> (Frame, Report) {
    convert_with(source, name, &CreateOptions::new())
}

fn file(text: &str) -> (tempfile::TempDir, std::path::PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("source");
    std::fs::write(&path, text).unwrap();
    (folder, path)
}

fn names(frame: &Frame) -> Vec<&str> {
    frame.tables[0].columns().iter().map(Column::name).collect()
}

#[test]
fn a_format_of_ones_own_gets_both_directions_from_its_table() {
    let columns = "type x y z radius vx vy vz quatw quati quatj quatk";
    let (folder, source) = file(&dump(columns, &["2 1 2 3 0.25 4 5 6 0.1 0.2 0.3 0.4"]));
    let (sand, _) = convert(&source, "a.sand");
    assert_eq!(values::<u8>(&sand, "kind"), [1]);
    assert_eq!([values::<f64>(&sand, "size"), values(&sand, "v")], [[0.5], [5.0]]);
    assert_eq!(values::<f64>(&sand, "turn"), [0.2, 0.3, 0.4, 0.1]);

    let source = folder.path().join("a.sand");
    let (again, report) = convert(&source, "b.sand");
    assert_eq!((again, report.to_string()), (sand, String::new()));
    let (gsd, _) = convert(&source, "a.gsd");
    assert_eq!(values::<f64>(&gsd, "velocity"), [4.0, 5.0, 6.0]);
    assert_eq!(values::<f64>(&gsd, "orientation"), [0.1, 0.2, 0.3, 0.4]);
    assert_eq!(values::<f64>(&gsd, "diameter"), [0.5]);
    assert_eq!(values::<i64>(&convert(&source, "a.dump").0, "type"), [2]);
}

#[test]
fn a_rotations_w_is_w_in_every_format() {
    let (folder, source) = file(&dump("x y z quati quatj quatk quatw", &["1 2 3 0.2 0.3 0.4 0.1"]));
    for name in ["a.gsd", "a.xyz", "a.lammpsbin", "a.csv", "a.vtp", "a.parquet"] {
        convert(&source, name);
        let dataset = registry().open(folder.path().join(name)).unwrap();
        let frame: Frame = dataset.read_with(0, &Select::new().columns(["orientation_w", "orientation_x"])).unwrap();
        assert_eq!([values::<f64>(&frame, "orientation_w"), values(&frame, "orientation_x")], [[0.1], [0.2]], "{name}");
    }
}

#[test]
fn the_order_of_a_rotation_without_names_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    let frame = frame_of([Column::new("position", vec![[0.0; 3]]), Column::new("orientation", vec![[0.5; 4]])]);
    assert_says(registry().write(folder.path().join("a.xyz"), &frame).unwrap(), &["`orientation` with x, y, z, w"]);
}

#[test]
fn vectors_are_offered_until_they_are_asked_for() {
    let (_folder, source) = file(&dump("x y z vx vy fx fy fz", &["1 2 3 4 5 6 7 8"]));
    let (plain, report) = convert(&source, "a.vtp");
    assert_eq!(names(&plain), ["position", "vx", "vy", "fx", "fy", "fz"]);
    assert_says(report, &["--vectors writes as `velocity`, `force`"]);

    let (regrouped, report) = convert_with(&source, "b.vtp", &CreateOptions::new().vectors(true));
    assert_eq!(names(&regrouped), ["position", "velocity", "force"]);
    assert_eq!(values::<f64>(&regrouped, "velocity"), [4.0, 5.0, 0.0]);
    assert!(report.changes.iter().all(|change| change.kind != ChangeKind::Offered));
}

#[test]
fn a_rewrite_keeps_columns_that_another_source_would_have_translated() {
    let (_folder, source) = file(&dump("typeid x y z image_x image_y image_z charge", &["0 1 2 3 1 0 0 1"]));
    let (frame, report) = convert(&source, "a.dump");
    assert_eq!(names(&frame), ["typeid", "position", "image_x", "image_y", "image_z", "charge"]);
    assert_eq!(report.to_string(), "");
}

#[test]
fn a_position_on_the_upper_face_or_just_below_the_lower_one_ends_inside() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.gsd");
    let mut frame = frame_of([Column::new("position", vec![[8.0_f32, -1e-9, f32::NAN]])]);
    frame
        .meta
        .insert("box", &SimulationBox { periodic: [true; 3], ..SimulationBox::between([[0.0, 8.0]; 3]) })
        .unwrap();
    registry().write(&path, &frame).unwrap();

    let written: Frame = registry().open(&path).unwrap().read(0).unwrap();
    let [x, y, z] = values::<[f32; 3]>(&written, "position")[0];
    assert!((-4.0..-3.999).contains(&x) && (3.999..4.0).contains(&y) && z.is_nan(), "{x} {y} {z}");
}

#[test]
fn a_frame_without_a_box_is_not_moved() {
    let (_folder, source) = file("x,y,z\n10,20,30.5\n");
    std::fs::rename(&source, source.with_extension("csv")).unwrap();
    let (frame, _) = convert(&source.with_extension("csv"), "a.gsd");
    assert_eq!((names(&frame), values::<f64>(&frame, "position")), (vec!["position"], vec![10.0, 20.0, 30.5]));
}

#[test]
fn numbered_types_come_back_from_gsd_with_their_numbers() {
    let (folder, source) = file(&dump("type x y z", &["3 1 1 1", "1 2 2 2"]));
    convert(&source, "a.gsd");
    let (frame, _) = convert(&folder.path().join("a.gsd"), "a.dump");
    assert_eq!((names(&frame), values::<i64>(&frame, "type")), (vec!["id", "type", "position"], vec![3, 1]));
}

#[test]
fn vtk_keeps_the_box_and_the_labels_with_the_same_codes_in_all_frames() {
    let run = dump("element x y z", &["Kr 1 1 1"]) + &dump("element x y z", &["Är 1 1 1", "Kr 2 2 2"]);
    let (folder, source) = file(&run);
    let sent: Frame = registry().open(&source).unwrap().read(1).unwrap();
    let cases =
        [("a.pvd", "raw", "a.pvd", 1), ("b.vtk", "binary", "b_0001.vtk", 0), ("c.vtk", "ascii", "c_0001.vtk", 0)];
    for (name, encoding, written, index) in cases {
        let options = CreateOptions::new().option("encoding", encoding).strict(true);
        Conversion::new(&registry().open(&source).unwrap()).write(folder.path().join(name), &options).unwrap();
        let dataset = registry().open(folder.path().join(written)).unwrap();
        let frame: Frame = dataset.read(index).unwrap();
        assert_eq!(frame.tables[0].column("element"), sent.tables[0].column("element"), "{name}");
        assert_eq!((values::<u32>(&frame, "element"), &frame.meta), (vec![1, 0], &sent.meta), "{name}");
        assert!(dataset.take_warnings().is_empty());
    }
}

#[test]
fn truth_values_are_not_reported_as_retyped() {
    let (_folder, source) = file("1\nProperties=species:S:1:pos:R:3:move_mask:L:1\nH 0 0 0 T\n");
    let (frame, report) = convert(&source, "a.xyz");
    assert_eq!((values::<u8>(&frame, "move_mask"), report.to_string()), (vec![1], String::new()));
}

#[test]
fn a_box_that_lies_askew_is_turned_with_its_particles() {
    // The edges lie along y, z and x, so the turn takes y to x, z to y, and x to z.
    let properties = "Properties=species:S:1:pos:R:3:velo:R:3:orientation:R:4";
    let (_folder, source) = file(&format!("1\nLattice=\"0 8 0 0 0 10 12 0 0\" {properties}\nAr 1 2 3 4 5 6 0 0 0 1\n"));
    let (dcd, report) = convert(&source, "a.dcd");
    assert_eq!(values::<f32>(&dcd, "position"), [2.0, 3.0, 1.0]);
    let cell: SimulationBox = dcd.meta.get("box").unwrap().unwrap();
    assert_eq!(cell.edges, [[8.0, 0.0, 0.0], [0.0, 10.0, 0.0], [0.0, 0.0, 12.0]]);
    assert_says(report, &["moved the positions and other known vectors", "dropped the directions"]);
    let (gsd, _) = convert(&source, "a.gsd");
    assert_eq!(values::<f64>(&gsd, "position"), [-2.0, -2.0, -5.0]);
    assert_eq!(values::<f64>(&gsd, "velocity"), [5.0, 6.0, 4.0]);
    assert_eq!(values::<f64>(&gsd, "orientation"), [0.5, -0.5, -0.5, -0.5]);
}

#[test]
fn unwrapped_positions_keep_their_names_in_the_other_kind_of_dump() {
    let (folder, source) = file(&dump("xu yu z ix iy iz", &["9 2 3 1 0 0"]));
    convert(&source, "a.lammpsbin");
    convert(&folder.path().join("a.lammpsbin"), "b.dump");
    assert_says(std::fs::read_to_string(folder.path().join("b.dump")).unwrap(), &["ITEM: ATOMS xu yu z ix iy iz\n"]);
}

#[test]
fn a_particle_stays_at_its_wall_and_a_moving_box_is_reported() {
    let frame = |top: &str| {
        dump("x y z", &[&format!("8 1 {top}")]).replace("pp\n0 8\n0 8\n0 8", &format!("ff\n0 8\n0 8\n0 {top}"))
    };
    let (_folder, source) = file(&(frame("8") + &frame("10")));
    let (gsd, report) = convert(&source, "a.gsd");
    let [x, _, z] = values::<[f64; 3]>(&gsd, "position")[0];
    assert!((-4.0..-3.999).contains(&x) && (3.999..4.0).contains(&z), "{x}, {z}");
    assert_eq!(values::<i32>(&gsd, "image"), [1, 0, 0]);
    assert_says(report, &["how the centre of the box moves"]);
}
