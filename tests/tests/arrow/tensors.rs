//! The order and the names of a column's components.

use codec_runtime::{Column, Frame, Table};
use codec_schemas::open;
use codec_tests::support::{assert_says, frame_of, values};

use crate::support::{FORMATS, assert_same, decode, encode, replace, sample};

#[test]
fn a_tensor_is_read_in_the_order_that_its_permutation_means() {
    for name in ["arrow/tensors.arrow", "parquet/tensors.parquet"] {
        let frame: Frame = open(sample(name)).unwrap().read(0).unwrap();
        let first_row = |column| values::<[u8; 12]>(&frame, column)[0];
        assert_eq!(first_row("by_rows"), [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11], "{name}");
        // As numpy's `arange(12).reshape(shape).transpose(permutation)`.
        assert_eq!(first_row("by_columns"), [0, 4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 11], "{name}");
        assert_eq!(first_row("rotated"), [0, 3, 6, 9, 1, 4, 7, 10, 2, 5, 8, 11], "{name}");
        assert_eq!(values::<[u8; 12]>(&frame, "rotated")[1], first_row("rotated").map(|number| number + 12));
    }
}

#[test]
fn a_permutation_that_repeats_a_dimension_is_an_error() {
    let bytes = std::fs::read(sample("arrow/tensors.arrow")).unwrap();
    let error = decode(&replace(&bytes, b"[2,0,1]", b"[2,0,0]")).unwrap_err();
    assert_says(error, &["rotated", "the permutation [2, 0, 0]"]);
}

#[test]
fn component_names_come_back_in_every_table() {
    let spin = Column::new("spin", vec![[1.0, 2.0]]).with_component_names(["up", "\"down\""]).unwrap();
    let mut frame = frame_of([spin.clone()]);
    frame.tables.push(Table::new("walls", vec![spin]).unwrap());
    for format in FORMATS {
        assert_same(&decode(&encode(&frame, format, &[])).unwrap(), &frame);
    }
}
