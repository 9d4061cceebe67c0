//! Named components in selections and conversions.

use codec_runtime::format::StoredFrame;
use codec_runtime::{Column, Frame, Select, Table};
use codec_tests::support::{assert_says, frame_of};

fn spins() -> Frame {
    let spin = Column::new("spin", vec![[1.0, 2.0, 3.0]; 2]);
    frame_of([spin.with_component_names(["up", "level", "down"]).unwrap()])
}

#[test]
fn names_follow_their_components_through_a_selection() {
    let names = |select: Select| {
        let table: Table = select.apply(StoredFrame::from(spins())).unwrap().read().unwrap();
        table.columns()[0].info().component_names().unwrap().join(" ")
    };
    assert_eq!(names(Select::new().rows(1..)), "up level down");
    assert_eq!(names(Select::new().map("ends", ["spin_2", "spin_0"]).columns(["ends"])), "down up");
}

#[test]
fn a_format_without_names_reports_which_component_is_which() {
    let folder = tempfile::tempdir().unwrap();
    let report = codec_schemas::registry().write(folder.path().join("a.csv"), &spins()).unwrap();
    assert_says(&report, &["numbered the components of `spin`, which are up, level, down"]);
    assert!(!report.is_lossy());
}

#[test]
fn each_component_needs_a_name() {
    let error = Column::new("spin", vec![[1.0, 2.0]]).with_component_names(["up"]).unwrap_err();
    assert_says(error, &["spin", "1 component names for 2 components"]);
}
