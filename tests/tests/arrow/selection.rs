//! Columns, row ranges and batches.

use codec_runtime::{Column, ErrorKind, Frame, Limits, OpenOptions, Select, Table};
use codec_schemas::{open, registry};

use crate::support::{FORMATS, encode, particles};

/// More than one batch of the writer.
const ROWS: u32 = 320_000;

#[test]
fn batches_and_ranges_in_any_order_give_the_right_rows() {
    for (format, options) in [
        ("parquet", &[("row-group-rows", "100000")][..]),
        ("arrow", &[("compression", "zstd")]),
        ("arrow", &[("compression", "none")]),
    ] {
        let dataset = registry().open_bytes(encode(&particles(0..ROWS).into(), format, options)).unwrap();
        let batches = dataset.batches::<Table>(0, &Select::new(), 70_001).unwrap().map(Result::unwrap);
        let expected = (0..ROWS).step_by(70_001).map(|first| particles(first..ROWS.min(first + 70_001)));
        assert!(batches.eq(expected), "{format}");
        for rows in [299_000..301_000, 5..6, 6..20_000, 19_999..20_001, 99_999..100_001, ROWS - 1..ROWS] {
            let select = Select::new().rows(rows.start as usize..rows.end as usize);
            assert!(dataset.read_with::<Table>(0, &select).unwrap() == particles(rows), "{format}");
        }
    }
}

#[test]
fn batches_of_a_table_with_many_columns_give_the_right_rows() {
    let table = |rows: std::ops::Range<u32>| {
        let column = |index: u32| Column::new(format!("c{index}"), rows.clone().map(|row| row * index).collect());
        Table::new("particles", (0..200).map(column).collect()).unwrap()
    };
    for format in FORMATS {
        let dataset = registry().open_bytes(encode(&table(0..30).into(), format, &[])).unwrap();
        let batches = dataset.batches::<Table>(0, &Select::new(), 10).unwrap().map(Result::unwrap);
        assert!(batches.eq([0..10, 10..20, 20..30].map(table)), "{format}");
    }
}

/// The bytes that the system has read for `work`. It runs on a thread of its own, so other tests do not count.
#[cfg(target_os = "linux")]
fn bytes_read_by(work: impl FnOnce() + Send) -> usize {
    let so_far = || -> usize {
        let counts = std::fs::read_to_string("/proc/thread-self/io").unwrap();
        counts.lines().find_map(|line| line.strip_prefix("rchar: ")).unwrap().parse().unwrap()
    };
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
        let before = so_far();
        work();
        so_far() - before
    })
}

#[test]
#[cfg(target_os = "linux")]
fn only_the_selected_columns_and_rows_are_read() {
    const POSITION_BYTES: usize = 20_000 * 16;
    for (format, options) in
        [("parquet", &[("compression", "none"), ("row-group-rows", "1000")][..]), ("arrow", &[("compression", "none")])]
    {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a").with_extension(format);
        std::fs::write(&path, encode(&particles(0..20_000).into(), format, options)).unwrap();
        // A file that has just been written is sampled at each read, to see whether it is still the same.
        std::fs::File::options().write(true).open(&path).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
        let dataset = open(&path).unwrap();

        let all = bytes_read_by(|| drop(dataset.read::<Frame>(0).unwrap()));
        let of_ids = bytes_read_by(|| {
            let ids: Table = dataset.read_with(0, &Select::new().columns(["id"])).unwrap();
            assert_eq!(ids.columns(), [Column::new("id", (0..20_000_u32).collect())]);
        });
        assert!(of_ids < POSITION_BYTES && POSITION_BYTES < all, "{format}: {of_ids} of {all} bytes");
        if format == "parquet" {
            let of_first_rows = bytes_read_by(|| {
                assert_eq!(dataset.read_with::<Table>(0, &Select::new().rows(..1000)).unwrap(), particles(0..1000));
            });
            assert!(of_first_rows < all / 4, "{of_first_rows} of {all} bytes");
        }
    }
}

#[test]
fn plain_arrow_rows_are_read_without_the_rest_of_their_batch() {
    let mut limits = Limits::default();
    limits.frame_bytes = 1 << 20;
    let bytes = encode(&particles(0..100_000).into(), "arrow", &[("compression", "none")]);
    let dataset = registry().open_bytes_with(bytes, &OpenOptions::new().limits(limits)).unwrap();
    assert_eq!(dataset.read_with::<Table>(0, &Select::new().rows(50_000..50_010)).unwrap(), particles(50_000..50_010));
}

#[test]
fn each_limit_is_respected() {
    let mut frame = Frame::from(particles(0..1000));
    frame.meta.insert("deep", &[[[[[[[[[[0]]]]]]]]]]).unwrap();
    type Lower = fn(&mut Limits);
    let lowered: [(&str, Lower); 4] = [
        ("frame-bytes", |limits| limits.frame_bytes = 1000),
        ("columns", |limits| limits.columns = 1),
        ("header-bytes", |limits| limits.header_bytes = 100),
        ("nesting", |limits| limits.nesting = 10),
    ];
    for format in FORMATS {
        for (name, lower) in lowered {
            let mut limits = Limits::default();
            lower(&mut limits);
            let dataset = registry().open_bytes_with(encode(&frame, format, &[]), &OpenOptions::new().limits(limits));
            // One row is within the limit, and the chunk that it lies in is not.
            let error =
                dataset.and_then(|dataset| dataset.read_with::<Table>(0, &Select::new().rows(..1))).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
            assert!(error.to_string().contains(name), "{error}");
        }
    }
}
