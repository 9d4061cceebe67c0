//! The parts of a `.pvd` and the blocks of a `.vtm`, as tables.

use std::fs;
use std::path::PathBuf;

use codec_runtime::{Dataset, ErrorKind, Frame, OpenOptions, Table};
use codec_schemas::{open, registry};
use codec_tests::support::{assert_says, frames, warnings};
use tempfile::TempDir;

use crate::support::{document, particles, sample};

/// A folder with `0.vtp` to `3.vtp` of that many particles, a wall of two points, and files without points.
fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for rows in 0..4 {
        registry().write(folder.path().join(format!("{rows}.vtp")), &particles(0..rows).into()).unwrap();
    }
    let blank = r#"<VTKFile type="PolyData"><PolyData><Piece NumberOfPoints="0"/></PolyData></VTKFile>"#;
    let image = r#"<VTKFile type="ImageData"><ImageData/></VTKFile>"#;
    let others =
        [("wall.vtp", &*document("", "", "")), ("blank.vtp", blank), ("field.vti", image), ("lid.stl", "solid")];
    others.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// A `.pvd` of data sets with these times, further attributes and files.
fn collection(folder: &TempDir, data_sets: &[(u32, &str, &str)]) -> PathBuf {
    let element =
        |(time, label, file): &(u32, &str, &str)| format!("<DataSet timestep='{time}' {label} file='{file}'/>");
    let elements: String = data_sets.iter().map(element).collect();
    let path = folder.path().join("run.pvd");
    fs::write(&path, format!("<VTKFile type='Collection'><Collection>{elements}</Collection></VTKFile>")).unwrap();
    path
}

/// The tables of each frame with their rows. A star marks the default one.
fn outline(dataset: &Dataset) -> Vec<String> {
    let of_frame = |frame: &Frame| {
        let mark = |table: &Table| if frame.default_table().unwrap().name() == table.name() { "*" } else { "" };
        let tables = frame.tables.iter().map(|table| format!("{}{} {}", mark(table), table.name(), table.len()));
        tables.collect::<Vec<_>>().join(", ")
    };
    frames(dataset).unwrap().iter().map(of_frame).collect()
}

fn outline_of(data_sets: &[(u32, &str, &str)]) -> Vec<String> {
    let folder = folder();
    outline(&open(collection(&folder, data_sets)).unwrap())
}

#[test]
fn an_empty_part_stays_its_table() {
    for empty in ["0.vtp", "blank.vtp"] {
        let first = "part='0'";
        let second = "part='1'";
        let data_sets = [(0, first, empty), (0, second, "wall.vtp"), (1, first, "1.vtp"), (1, second, "wall.vtp")];
        assert_eq!(outline_of(&data_sets), ["*particles 0, part_1 2", "*particles 1, part_1 2"]);
    }
}

#[test]
fn a_step_that_does_not_list_the_particles_has_none() {
    let data_sets = [(0, "part='0'", "3.vtp"), (0, "part='1'", "wall.vtp"), (1, "part='1'", "wall.vtp")];
    assert_eq!(outline_of(&data_sets), ["*particles 3, part_1 2", "*particles 0, part_1 2"]);
}

#[test]
fn pieces_are_joined_also_if_some_are_late_or_always_empty() {
    let idle = "part='0'";
    let late = "part='1'";
    let busy = "part='2'";
    let data_sets = [
        (0, idle, "blank.vtp"),
        (0, late, "blank.vtp"),
        (0, busy, "2.vtp"),
        (1, idle, "blank.vtp"),
        (1, late, "1.vtp"),
        (1, busy, "3.vtp"),
    ];
    assert_eq!(outline_of(&data_sets), ["*particles 2", "*particles 4"]);
}

#[test]
fn a_late_piece_is_joined_though_the_run_has_gained_arrays() {
    let early = "part='0'";
    let late = "part='1'";
    let data_sets = [(0, early, "wall.vtp"), (0, late, "blank.vtp"), (1, early, "2.vtp"), (1, late, "1.vtp")];
    assert_eq!(outline_of(&data_sets), ["*particles 2", "*particles 3"]);
}

#[test]
fn named_parts_keep_their_names_and_the_first_is_the_default() {
    for key in ["name", "group"] {
        let fluid = &*format!("{key}='fluid'");
        let wall = &*format!("{key}='wall'");
        let data_sets = [(0, fluid, "blank.vtp"), (0, wall, "2.vtp"), (1, fluid, "3.vtp"), (1, wall, "2.vtp")];
        assert_eq!(outline_of(&data_sets), ["*fluid 0, wall 2", "*fluid 3, wall 2"]);
    }
    let data_sets = [(0, "name='wall'", "wall.vtp"), (0, "name='particles'", "1.vtp")];
    assert_eq!(outline_of(&data_sets), ["*particles 1, wall 2"]);
}

#[test]
fn one_data_set_for_each_time_is_always_the_particles() {
    assert_eq!(outline_of(&[(0, "name='a'", "1.vtp"), (1, "name='b'", "2.vtp")]), ["*particles 1", "*particles 2"]);
}

#[test]
fn a_part_of_another_kind_is_reported_and_hides_nothing() {
    let folder = folder();
    let data_sets = [(0, "part='0'", "field.vti"), (0, "part='1'", "3.vtp"), (0, "part='2'", "lid.stl")];
    let dataset = open(collection(&folder, &data_sets)).unwrap();
    assert_eq!(outline(&dataset), ["*particles 3"]);
    assert_says(warnings(&dataset), &["not read: the part `field.vti`", "ImageData", "not read: the part `lid.stl`"]);

    let alone = open(collection(&folder, &data_sets[..1])).unwrap();
    assert_eq!(alone.frame(0).unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn salvage_keeps_the_particles_beside_a_lost_wall_but_never_the_wall_alone() {
    let folder = folder();
    let first = "part='0'";
    let second = "part='1'";
    let data_sets = [(0, first, "3.vtp"), (0, second, "lost.vtp"), (1, first, "lost.vtp"), (1, second, "wall.vtp")];
    let path = collection(&folder, &data_sets);
    assert_says(open(&path).unwrap().frame(0).unwrap_err(), &["lost.vtp", "--salvage"]);
    let dataset = registry().open_with([path], &OpenOptions::new().salvage(true)).unwrap();
    assert_eq!(outline(&dataset), ["*particles 3"]);
    assert_says(warnings(&dataset), &["the part `lost.vtp`", "salvage leaves out frame 1"]);
}

#[test]
fn the_blocks_that_vtk_wrote_are_tables() {
    let dataset = open(sample("blocks.vtm")).unwrap();
    assert_eq!(outline(&dataset), ["*fluid 5, solid/grains 50"]);
    let frame: Frame = dataset.read(0).unwrap();
    assert_eq!((frame.time, frame.tables[1].columns()), (Some(2.5), particles(0..50).columns()));
    assert_says(warnings(&dataset), &["not read: the part `blocks/blocks_3.vti`"]);
}

#[test]
fn a_collection_can_list_blocks() {
    let folder = folder();
    let blocks = "<DataSet file='1.vtp'/><DataSet/><Block><DataSet file='wall.vtp'/><DataSet file='a.vtm'/></Block>";
    let text =
        format!("<VTKFile type='vtkMultiBlockDataSet'><vtkMultiBlockDataSet>{blocks}</vtkMultiBlockDataSet></VTKFile>");
    fs::write(folder.path().join("b.vtm"), text.replace("<DataSet file='a.vtm'/>", "")).unwrap();
    let dataset = open(collection(&folder, &[(7, "", "b.vtm")])).unwrap();
    assert_eq!(outline(&dataset), ["*particles 1, part_2 2"]);
    assert_eq!(dataset.frame(0).unwrap().time, Some(7.0));

    let beside = open(collection(&folder, &[(7, "name='a'", "3.vtp"), (7, "name='b'", "b.vtm")])).unwrap();
    assert_eq!(outline(&beside), ["*a 3, b/part_0 1, b/part_2 2"]);

    fs::write(folder.path().join("a.vtm"), text).unwrap();
    assert_eq!(open(folder.path().join("a.vtm")).unwrap_err().message(), "the collection names itself");
}

#[test]
fn frames_of_equal_time_get_steps_of_their_own_and_keep_their_times() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.pvd");
    let times = [0.0, 0.5, -0.0];
    let mut writer = registry().create(&path).unwrap();
    times.iter().for_each(|&time| writer.write(&Frame::from(particles(0..1)).with_time(time)).unwrap());
    assert_says(writer.finish().unwrap(), &["the timesteps with the frame numbers"]);

    let text = fs::read_to_string(&path).unwrap();
    let steps = text.split("timestep=\"").skip(1).map(|rest| rest.split('"').next().unwrap().parse().unwrap());
    assert_eq!(steps.collect::<Vec<f64>>(), [0.0, 1.0, 2.0]);
    let dataset = open(&path).unwrap();
    assert_eq!(frames(&dataset).unwrap().iter().map(|frame| frame.time.unwrap()).collect::<Vec<_>>(), times);
    assert_eq!(warnings(&dataset), "");
}
