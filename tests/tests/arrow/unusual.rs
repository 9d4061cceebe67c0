//! Files whose footers or columns are out of the ordinary. `samples/parquet/make_odd.py` makes them.

use codec_runtime::{ErrorKind, Select};
use codec_schemas::open;
use codec_tests::support::{assert_says, sample, values, warnings};

#[test]
fn a_dictionary_offset_or_a_total_of_0_means_that_there_is_none() {
    for name in ["parquet/dictionary-offset-0.parquet", "parquet/no-row-count.parquet"] {
        let frame = open(sample(name)).unwrap().read(0).unwrap();
        assert_eq!(values::<i64>(&frame, "id"), (0..10).collect::<Vec<_>>(), "{name}");
    }
}

#[test]
fn a_file_whose_columns_are_all_left_out_is_an_error() {
    let error = open(sample("parquet/only-dates.parquet")).unwrap().frame(0).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    assert_says(error, &["only-dates.parquet", "no column can be read", "`day`, which holds dates"]);
}

const COMPOSITE: [&str; 3] =
    ["parquet/composite-pyarrow.parquet", "parquet/composite-duckdb.parquet", "arrow/composite.arrow"];

#[test]
fn decimals_are_floats_and_a_struct_of_coordinates_is_a_vector() {
    for name in COMPOSITE {
        let dataset = open(sample(name)).unwrap();
        let frame = dataset.read(0).unwrap();
        assert_eq!(format!("{:?}", values::<f64>(&frame, "short")), "[0.1, NaN, -2.5]", "{name}");
        assert_eq!(values::<f64>(&frame, "long"), [0.3, 1e-20, "123456789.987654321".parse().unwrap()]);
        assert_says(warnings(&dataset), &["`long` has decimals of over 15 digits", "not read: column `backwards`"]);
        let later = dataset.read_with(0, &Select::new().rows(1..)).unwrap();
        assert_eq!(values::<[f32; 3]>(&later, "position"), [[4.0, 5.0, 6.0], [7.0, 8.0, 9.0]]);
    }
}

#[test]
fn damage_to_decimals_and_structs_never_panics() {
    for name in COMPOSITE {
        codec_runtime::testing::check_damaged(&codec_schemas::registry(), sample(name));
    }
}
