//! Text in Parquet and Arrow files, as labels.

use codec_runtime::{Column, Conversion, CreateOptions, Frame, Limits, OpenOptions, Select, Table};
use codec_schemas::{open, registry};
use codec_tests::support::{assert_says, frame_of, warnings};

use crate::support::{FORMATS, assert_same, decode, encode, labels, particles, sample};

#[test]
fn every_kind_of_text_is_read() {
    let phases = ["gas", "dust", "", "gas", "", "glacé"];
    let long =
        phases.map(|phase| if phase.is_empty() { String::new() } else { format!("{phase}, too long for a view") });
    let ranks = ["high", "low", "low", "high", "high", "low"];
    let expected = [labels("string", phases), labels("large", phases), labels("view", long), labels("ranked", ranks)];
    for name in ["arrow/texts.arrow", "parquet/texts.parquet"] {
        let dataset = open(sample(name)).unwrap();
        let table: Table = dataset.read(0).unwrap();
        assert_eq!(table.columns(), expected, "{name}");
        assert_eq!(table.column("ranked").unwrap().labels().unwrap(), ["low", "middle", "high"], "{name}");
        assert_says(warnings(&dataset), &["column `string` has nulls; reading them as empty texts"]);
    }
}

#[test]
fn a_dictionary_may_grow_from_batch_to_batch() {
    let table: Table = open(sample("arrow/growing-dictionary.arrow")).unwrap().read(0).unwrap();
    assert_eq!(table.columns(), [labels("phase", ["gas", "gas", "dust"])]);
}

#[test]
fn text_in_a_delta_encoding_is_reported_and_the_rest_is_read() {
    let frame = open(sample("parquet/delta-text.parquet")).unwrap().frame(0).unwrap();
    assert_eq!(frame.omitted, ["column `name`, which holds text in a delta encoding"]);
    assert_eq!(frame.read::<Table>().unwrap().len(), 10);
}

#[test]
fn labels_come_back_in_every_table() {
    for rows in [0, 3] {
        let awkward = || ["a,\"b\"\n", "", "温度"].into_iter().take(rows);
        let mut frame = frame_of([labels("kind", awkward())]);
        frame.tables.push(Table::new("walls", vec![labels("material", awkward())]).unwrap());
        for format in FORMATS {
            assert_same(&decode(&encode(&frame, format, &[])).unwrap(), &frame);
        }
    }
}

#[test]
fn batches_with_different_lists_make_one_file() {
    // Wide rows, so that the table is written in several batches. Each has texts that the others lack.
    let rows = 3000;
    let kinds = labels("kind", (0..rows).map(|row| (row / 500).to_string()));
    let frame = frame_of([kinds, Column::new("ballast", vec![[0_u64; 1024]; rows])]);
    let source = registry().open_bytes(encode(&frame, "parquet", &[("row-group-rows", "500")])).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for format in FORMATS {
        let path = folder.path().join("a").with_extension(format);
        Conversion::new(&source).write(&path, &CreateOptions::new().strict(true)).unwrap();
        let written: Table = open(path).unwrap().read_with(0, &Select::new().columns(["kind"])).unwrap();
        assert_eq!(written.column("kind"), frame.tables[0].column("kind"), "{format}");
    }
}

#[test]
fn text_that_is_nearly_all_distinct_is_left_out_only_beyond_the_limit() {
    let mut columns = particles(0..2000).into_columns();
    columns.push(labels("serial", (0..2000).map(|row| format!("no. {row}"))));
    columns.push(labels("batch", (0..2000).map(|row| format!("no. {}", row / 2))));
    let frame: Frame = frame_of(columns);
    let mut limits = Limits::default();
    limits.header_bytes = 50_000;
    for format in FORMATS {
        let bytes = encode(&frame, format, &[]);
        assert_same(&decode(&bytes).unwrap(), &frame);
        let limited = registry().open_bytes_with(bytes, &OpenOptions::new().limits(limits)).unwrap();
        let omitted = "column `serial`, which holds more different texts than the limit `header-bytes` has room for";
        assert_eq!(limited.frame(0).unwrap().omitted, [omitted], "{format}");
    }
}
