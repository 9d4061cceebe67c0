//! Files whose footers or columns are out of the ordinary. `samples/parquet/make_odd.py` makes them.

use codec_runtime::ErrorKind;
use codec_schemas::open;
use codec_tests::support::{assert_says, sample, values};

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
