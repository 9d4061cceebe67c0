//! The rule that finds a column, on the headers that programs write.

use codec_runtime::{ChangeKind, Column, Frame, Report, Result, Select, Table};
use codec_tests::support::{assert_says, frame_of, values};

/// One row, in which each of the `|`-separated columns holds its place in the header, counted from 1.
fn frame_with(header: &str) -> Frame {
    frame_of(header.split('|').zip(1..).map(|(name, place)| Column::new(name, vec![f64::from(place)])))
}

fn find_in(frame: Frame, name: &str) -> Result<Vec<f64>> {
    let table: Table = Select::new().columns([name]).apply(frame.into())?.read()?;
    Ok(table.columns()[0].as_slice().unwrap().to_vec())
}

fn find(header: &str, name: &str) -> Result<Vec<f64>> {
    find_in(frame_with(header), name)
}

fn to_ssf(header: &str) -> Result<(Report, Frame)> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("a.ssf");
    let report = codec_schemas::registry().write(&path, &frame_with(header))?;
    Ok((report, codec_schemas::open(path)?.read(0)?))
}

fn warnings_for(header: &str) -> String {
    let (report, _) = to_ssf(header).unwrap();
    let warnings = report.changes.iter().filter(|change| change.kind == ChangeKind::PassedOver);
    warnings.map(ToString::to_string).collect()
}

#[test]
fn vectors_are_found_as_programs_spell_them() {
    let cases = [
        ("position", "Points:0|Points:1|Points:2|Points_Magnitude"),
        ("position", "Points_0|Points_1|Points_2"),
        ("position", "Pos.x [m]|Pos.y [m]|Pos.z [m]"),
        ("position", "pos_x|pos_y|pos_z|pos_w"),
        ("position", "posX|posY|posZ"),
        ("position", "x_pos|y_pos|z_pos"),
        ("position", "Position X|Position Y|Position Z"),
        ("position", "Position[X] (m)|Position[Y] (m)|Position[Z] (m)"),
        ("position", "x-coordinate|y-coordinate|z-coordinate|x-velocity"),
        ("position", "x [m]|y [m]|z [m]|P [W]"),
        ("position", "X(mm)|Y(mm)|Z(mm)"),
        ("position", "<x>|<y>|<z>"),
        ("position", "% x|y|z"),
        ("position", "#x|y|z|xx|xy|xz"),
        ("position", "x[0]|x[1]|x[2]"),
        ("position", "coords1|coords2|coords3"),
        ("velocity", "v_x|v_y|v_z|v"),
        ("velocity", "v:0|v:1|v:2"),
        ("velocity", "V(1)|V(2)|V(3)"),
        ("velocity", "c_v[1]|c_v[2]|c_v[3]"),
        ("velocity", "Vel.x [m/s]|Vel.y [m/s]|Vel.z [m/s]"),
        ("velocity", "vx (m/(s))|vy (m/(s))|vz (m/(s))"),
        ("velocity", "velo_0|velo_1|velo_2"),
        ("normal", "nx|ny|nz"),
        ("force", "fx|fy|fz"),
        ("omega", "omegax|omegay|omegaz"),
        ("c_stress", "c_stress[1]|c_stress[2]|c_stress[3]"),
    ];
    for (name, header) in cases {
        assert_eq!(find(header, name).ok(), Some(vec![1.0, 2.0, 3.0]), "{header}");
    }
    assert_eq!(find("Pos.z|Pos.x|Pos.y", "position").unwrap(), [2.0, 3.0, 1.0]);
}

#[test]
fn a_wide_column_is_found_by_its_stem() {
    for name in ["v", "Vel", "velo", "Velocities", "c_v", "velocity [m/s]"] {
        let frame = || frame_of([Column::new(name, vec![[1.0, 2.0, 3.0]])]);
        assert_eq!(find_in(frame(), "velocity").unwrap(), [1.0, 2.0, 3.0], "{name}");
        assert_eq!(find_in(frame(), "vy").unwrap(), [2.0], "{name}");
    }
    assert_eq!(find_in(frame_of([Column::new("normal", vec![[1.0, 2.0, 3.0]])]), "nz").unwrap(), [3.0]);
}

#[test]
fn scalars_and_single_components_are_found_too() {
    assert_eq!(find("a|<mass>", "mass").unwrap(), [2.0]);
    assert_eq!(find("a|Radius [m]", "radius").unwrap(), [2.0]);
    assert_eq!(find("a|SmoothingLength", "smoothing_length").unwrap(), [2.0]);
    assert_eq!(find("Points:0|Points:1|Points:2", "z").unwrap(), [3.0]);
    let stress = Column::new("stress", vec![[1.0, 2.0, 3.0]]).with_component_names(["XX", "YY", "XY"]).unwrap();
    assert_eq!(find_in(frame_of([stress]), "stress_xy").unwrap(), [3.0]);
}

#[test]
fn what_only_looks_like_a_vector_is_not_taken() {
    let cases = [
        ("velocity", "V1|V2|V3"),
        ("velocity", "v|volume"),
        ("velocity", "v_1|v_2"),
        ("velocity", "v_x|v_z"),
        ("velocity", "ux|uy|uz"),
        ("position", "x1|y1|z1|x2|y2|z2"),
        ("position", "x_0|y_0|x_1|y_1"),
        ("position", "xx|xy|xz|yx|zx"),
        ("position", "px|py|pz"),
        ("position", "x [m]|y [px]"),
        ("uvw", "u|v|w"),
    ];
    for (name, header) in cases {
        assert_says(find(header, name).unwrap_err(), &["has no column"]);
    }
}

#[test]
fn literal_names_come_first_and_two_others_are_an_error() {
    assert_eq!(find("Points:0|Points:1|Points:2|x|y|z", "position").unwrap(), [4.0, 5.0, 6.0]);
    assert_says(
        to_ssf("x|y|z|v:0|v:1|v:2|Vel.x|Vel.y|Vel.z").unwrap_err(),
        &["`v:0`, `v:1`, `v:2` or else `Vel.x`", "--map velocity=v:0,v:1,v:2 or --map velocity=Vel.x,Vel.y,Vel.z"],
    );
    assert_says(find("pos_x|pos_y|pos.x|pos.y", "position").unwrap_err(), &["`pos_x`, `pos_y` or else `pos.x`"]);
    assert_says(find("Mass|MASS", "mass").unwrap_err(), &["`Mass` or else `MASS`"]);
}

#[test]
fn a_writer_finds_them_by_the_same_rule() {
    let (_, frame) = to_ssf("r|v_x|v_y|v_z|X|Y|Z").unwrap();
    assert_eq!(values::<[f64; 3]>(&frame, "velocity"), [[2.0, 3.0, 4.0]]);
    assert_eq!(values::<[f64; 3]>(&frame, "position"), [[5.0, 6.0, 7.0]]);
}

#[test]
fn only_plausible_columns_are_suggested() {
    let hint = |header| to_ssf(header).unwrap_err().to_string();
    assert_says(hint("mass|vx|vy|vz|px|py|pz"), &["--map position=px,py,pz"]);
    assert_says(hint("radius|xu|yu|zu"), &["--map position=xu,yu,zu"]);
    assert_says(hint("T|Grain's pos x [m]|Grain's pos y [m]"), &[r"--map 'position=Grain'\''s pos x [m],Grain'\''s"]);
    for header in ["radius|mass|density", "vx|vy|vz|omega_x|omega_y|omega_z", "c0|c1|c2|c3"] {
        assert_says(hint(header), &["--map position=COLUMN,"]);
    }
}

#[test]
fn filling_in_beside_a_likely_column_is_a_warning() {
    assert_says(warnings_for("x|y|z|u|v|w"), &["`u`, `v`, `w`", "`velocity`", "--map velocity=u,v,w"]);
    assert_says(warnings_for("x|y|z|U:0|U:1|U:2"), &["--map velocity=U:0,U:1,U:2"]);
    assert_says(warnings_for("x|y|z|particle_radius"), &["--map h=particle_radius"]);
    assert_says(warnings_for("x|y|z (m)"), &["`z (m)`", "`position`"]);

    // These hold other numbers, so no mapping would be right.
    for (header, column) in [("x|y|z|diameter", "`diameter`"), ("x|y|z|vz", "`vz`"), ("x|y|z|Velocity", "`Velocity`")] {
        let warning = warnings_for(header);
        assert!(warning.contains(column) && !warning.contains("--map"), "{header}: {warning}");
    }
    for header in ["x|y|z|u|T", "x|y|z|angular_velocity_x|angular_velocity_y", "x|y|z|vx|vy|vz|u|v|w|r|diameter", "x|y"]
    {
        assert_eq!(warnings_for(header), "", "{header}");
    }
}

#[test]
fn a_column_that_two_names_find_is_selected_once() {
    let select = Select::new().columns(["mass", "id", "Mass", "id"]);
    let table: Table = select.apply(frame_with("id|Mass").into()).unwrap().read().unwrap();
    assert_eq!(table.columns().iter().map(Column::name).collect::<Vec<_>>(), ["Mass", "id"]);
}
