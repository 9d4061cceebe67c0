//! The generated columns type, and its use as a typed view.

use codec_runtime::format::StoredFrame;
use codec_runtime::prelude::*;
use codec_runtime::{Column, ErrorKind, Frame, Select};
use codec_tests::support::{assert_says, frame_of};

#[derive(Clone, Debug, PartialEq, BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    position: [f32; 3],
    mass: f32,
}

const BODY: Body = Body { position: [1.0, 2.0, 3.0], mass: 4.0 };

fn view(columns: impl IntoIterator<Item = Column>, select: &Select) -> codec_runtime::Result<BodyColumns> {
    let folder = tempfile::tempdir()?;
    codec_schemas::registry().write(folder.path().join("a.pool"), &frame_of(columns))?;
    codec_schemas::open(folder.path().join("a.pool"))?.read_with(0, select)
}

fn scalars<T: Cell>(names: [&str; 4], numbers: [T; 4]) -> Vec<Column> {
    names.into_iter().zip(numbers).map(|(name, number)| Column::new(name, vec![number])).collect()
}

#[test]
fn behaves_like_a_vector_of_rows() {
    let mut bodies: BodyColumns = [BODY].into_iter().collect();
    bodies.push(Body { mass: 5.0, ..BODY });
    bodies.extend([BODY]);
    assert_eq!((bodies.len(), bodies.get(0), bodies.get(3)), (3, Some(BODY), None));
    assert_eq!(bodies.iter().map(|body| body.mass).collect::<Vec<_>>(), [4.0, 5.0, 4.0]);
}

#[test]
fn memory_is_reused_and_never_copied() {
    let mut bodies: BodyColumns = vec![BODY; 100].into_iter().collect();
    let bytes = bodies.encode().unwrap();
    let address = bodies.position.as_ptr();
    bodies.decode_from(&bytes).unwrap();
    assert_eq!(bodies.position.as_ptr(), address);
    let bodies = BodyColumns::from_table(bodies.into_table().unwrap()).unwrap();
    assert_eq!(bodies.position.as_ptr(), address);
}

#[test]
fn uneven_columns_and_partial_rows_are_errors() {
    let uneven = BodyColumns { position: vec![[0.0; 3]; 2], mass: vec![1.0] };
    assert_says(uneven.encode().unwrap_err(), &["field `mass`", "1 rows, but the first column has 2"]);
    assert_says(
        BodyColumns::decode(&[0; 21]).unwrap_err(),
        &["byte 16", "row 1 is incomplete, with 5 of its 16 bytes"],
    );
}

#[test]
fn a_view_finds_columns_by_the_shared_rule() {
    let spellings = [
        ["X", "Y", "Z", "MASS"],
        ["position_x", "position_y", "position_z", "Mass"],
        ["position_0", "position_1", "position_2", "mass"],
    ];
    for names in spellings {
        assert_eq!(view(scalars(names, [1_u8, 2, 3, 4]), &Select::new()).unwrap().get(0), Some(BODY), "{names:?}");
    }
}

#[test]
fn a_view_says_how_to_map_what_it_cannot_find() {
    let columns = scalars(["c0", "c1", "c2", "mass"], [1_f32, 2.0, 3.0, 4.0]);
    assert_says(
        view(columns.clone(), &Select::new()).unwrap_err(),
        &["it has c0, c1, c2, mass", "--map position=c0,c1,c2"],
    );
    assert_eq!(view(columns, &Select::new().map("position", ["c0", "c1", "c2"])).unwrap().get(0), Some(BODY));
}

#[test]
fn a_view_narrows_only_on_request_and_never_to_infinity() {
    let doubles = |mass: f64| scalars(["x", "y", "z", "mass"], [1.0, 2.0, 3.0, mass]);
    assert_eq!(view(doubles(4.0), &Select::new()).unwrap_err().kind(), ErrorKind::Lossy);
    assert_eq!(view(doubles(0.1), &Select::new().narrow(true)).unwrap().mass, [0.1]);
    assert_says(view(doubles(1e300), &Select::new().narrow(true)).unwrap_err(), &["mass[0]", "1e300 does not fit f32"]);
}

#[test]
fn batches_of_a_view_cover_the_selection() {
    let folder = tempfile::tempdir().unwrap();
    let bodies: BodyColumns = (0..10_u8).map(|mass| Body { mass: mass.into(), ..BODY }).collect();
    codec_schemas::registry().write(folder.path().join("a.chpf"), &Frame::from(bodies.into_table().unwrap())).unwrap();
    let dataset = codec_schemas::open(folder.path().join("a.chpf")).unwrap();
    let batches = dataset.batches::<BodyColumns>(0, &Select::new().rows(3..), 3).unwrap();
    let masses: Vec<Vec<f32>> = batches.map(|batch| batch.unwrap().mass).collect();
    assert_eq!(masses, [vec![3.0, 4.0, 5.0], vec![6.0, 7.0, 8.0], vec![9.0]]);
}

#[test]
fn nested_structs_are_flattened_by_name() {
    #[derive(BinRead, BinWrite, Columnar)]
    #[brw()]
    struct Xy {
        x: f32,
        y: f32,
    }
    #[derive(BinRead, BinWrite, Columnar)]
    #[brw()]
    struct Flat {
        position: Xy,
    }
    let frame = StoredFrame::from(frame_of([Column::new("position", vec![[1_f32, 2.0]])]));
    assert_eq!(frame.read::<FlatColumns>().unwrap().position.y, [2.0]);
}

/// Generated code needs neither the standard prelude nor the runtime's usual name.
#[no_implicit_prelude]
mod hygiene {
    use ::codec_runtime as renamed;
    use ::codec_runtime::{Columnar, Columns};

    #[derive(Columnar)]
    #[brw(big)]
    #[codec(crate = renamed)]
    struct Bare {
        #[codec(default)]
        r#type: u16,
    }

    #[::core::prelude::v1::test]
    fn compiles_without_any_prelude() {
        ::std::assert_eq!(BareColumns::decode(&[1, 2]).unwrap().r#type, [258]);
    }
}
