//! Files that pyarrow, pandas, Polars and DuckDB wrote. `samples/arrow/make.py` makes them.

use codec_runtime::{Column, Conversion, CreateOptions, ErrorKind, Frame, Half, OpenOptions, Select, Table};
use codec_schemas::{open, registry};

use crate::support::{FOREIGN, assert_same, labels, sample};

fn expected(rows: std::ops::Range<u8>) -> Frame {
    let position = |row| [f64::from(row), f64::from(row) + 0.5, f64::from(-i16::from(row))];
    let mass = |row| if row == 4 { f32::NAN } else { f32::from(row) / 4.0 };
    let columns = vec![
        Column::new("id", rows.clone().map(i64::from).collect()),
        labels("name", rows.clone().map(|row| format!("particle number {row}"))),
        Column::new("position", rows.clone().map(position).collect()),
        Column::new("is_fixed", rows.clone().map(|row| u8::from(row % 3 == 0)).collect()),
        Column::new("mass", rows.map(mass).collect()),
    ];
    Table::new("particles", columns).unwrap().into()
}

#[test]
fn numbers_and_text_are_read_and_the_rest_is_reported() {
    for name in FOREIGN {
        let dataset = open(sample(name)).unwrap();
        assert_same(&dataset.read(0).unwrap(), &expected(0..10));
        let warnings: Vec<String> = dataset.take_warnings().into_iter().map(|warning| warning.message).collect();
        let expected = [
            "not read: column `parent`, which holds nulls among integers or booleans",
            "column `mass` has nulls; reading them as NaN",
        ];
        assert_eq!(warnings, expected, "{name}");
    }
}

#[test]
fn every_range_of_rows_is_read() {
    for name in FOREIGN {
        let dataset = open(sample(name)).unwrap();
        for (start, end) in (0..=10).flat_map(|start| (start..=10).map(move |end| (start, end))) {
            let select = Select::new().rows(usize::from(start)..usize::from(end));
            assert_same(&dataset.read_with(0, &select).unwrap(), &expected(start..end));
        }
    }
}

#[test]
fn dictionaries_halves_and_matrices_are_read_among_fields_of_other_types() {
    let columns = vec![
        labels("phase", ["gas", "dust"].repeat(5)),
        Column::new("kind", [30_i16, 50].repeat(5)),
        Column::new("half", (0..10_u8).map(|row| Half::from_f32(row.into())).collect()),
        Column::new("stress", (0..10_u8).map(|row| [row, 1, 2, 3]).collect()),
    ];
    for name in ["arrow/unusual.arrow", "parquet/unusual.parquet"] {
        let frame = open(sample(name)).unwrap().frame(0).unwrap();
        assert_eq!(frame.read::<Table>().unwrap().columns(), columns);
        let omitted = [
            "column `contacts`, which holds lists that are missing, empty or of several lengths",
            "column `cell`, which holds structs, maps or unions",
            "column `age`, which holds dates or times",
            "column `nothing`, which holds values of no known type",
        ];
        assert_eq!(frame.omitted, omitted, "{name}");
    }
}

#[test]
fn a_strict_conversion_refuses_to_leave_a_column_behind() {
    let folder = tempfile::tempdir().unwrap();
    let dataset = open(sample("parquet/duckdb.parquet")).unwrap();
    let strict = CreateOptions::new().strict(true);
    let error = Conversion::new(&dataset).write(folder.path().join("a.arrow"), &strict).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Lossy);
    assert!(error.message().contains("column `parent`"), "{error}");
}

#[test]
fn lists_that_are_even_only_on_average_are_never_misread() {
    let dataset = open(sample("parquet/late-odd-list.parquet")).unwrap();
    let error = dataset.read::<Table>(0).unwrap_err();
    assert_eq!((error.kind(), error.field()), (ErrorKind::Unsupported, Some("pair")));
    assert_eq!(dataset.read_with::<Table>(0, &Select::new().columns(["id"])).unwrap().len(), 2000);
}

#[test]
fn related_formats_are_named_when_they_are_refused() {
    for (format, head, cause) in [
        ("arrow", &b"\xff\xff\xff\xff\x78\0\0\0"[..], "an Arrow IPC stream"),
        ("arrow", b"FEA1", "version 1 of Feather"),
        ("parquet", b"PARE", "encrypted"),
    ] {
        let error = registry().open_bytes_with(head, &OpenOptions::new().format(format)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.message().contains(cause), "{error}");
    }
}
