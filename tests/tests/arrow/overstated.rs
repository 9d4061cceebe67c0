//! Files whose headers ask for far more than they hold.

use std::io::Write;

use codec_runtime::{Column, ErrorKind, Frame, Select, Table};
use codec_schemas::registry;

use crate::support::{decode, encode, particles, replace};

const MOST: i64 = i32::MAX as i64;

/// A value in Thrift's compact protocol: its type code, and its bytes.
type Value = (u8, Vec<u8>);

fn varint(value: u64) -> Vec<u8> {
    if value < 0x80 { vec![value as u8] } else { [vec![value as u8 | 0x80], varint(value >> 7)].concat() }
}

fn int(value: i64) -> Value {
    (5, varint(value as u64 * 2))
}

fn long(value: i64) -> Value {
    (6, int(value).1)
}

fn text(text: &str) -> Value {
    (8, [&varint(text.len() as u64), text.as_bytes()].concat())
}

fn list(items: Vec<Value>) -> Value {
    let header = [vec![0xf0 | items[0].0], varint(items.len() as u64)].concat();
    (9, header.into_iter().chain(items.into_iter().flat_map(|item| item.1)).collect())
}

fn fields<const N: usize>(fields: [(i64, Value); N]) -> Value {
    (
        12,
        fields.into_iter().flat_map(|(id, (code, bytes))| [vec![code], int(id).1, bytes].concat()).chain([0]).collect(),
    )
}

fn group(name: &str, children: i64) -> Value {
    fields([(3, int(0)), (4, text(name)), (5, int(children))])
}

/// A required column of `i32`.
fn leaf() -> Value {
    fields([(1, int(1)), (3, int(0)), (4, text("a"))])
}

fn file(data: &[u8], footer: Value) -> Vec<u8> {
    [b"PAR1", data, &footer.1, &(footer.1.len() as u32).to_le_bytes(), b"PAR1"].concat()
}

fn with_schema(schema: Value) -> Vec<u8> {
    file(&[], fields([(1, int(1)), (2, schema), (3, long(0)), (4, (9, vec![0x0c]))]))
}

/// A file of one column, whose row groups all have the same pages.
fn with_pages(pages: &[u8], codec: i64, rows: i64, groups: usize) -> Vec<u8> {
    let len = long(pages.len() as i64);
    let path = list(vec![text("a")]);
    let chunk = fields([
        (1, int(1)),
        (2, list(vec![int(0)])),
        (3, path),
        (4, int(codec)),
        (5, long(rows)),
        (6, len.clone()),
        (7, len.clone()),
        (9, long(4)),
    ]);
    let row_group = fields([(1, list(vec![fields([(2, long(4)), (3, chunk)])])), (2, len), (3, long(rows))]);
    let schema = list(vec![group("schema", 1), leaf()]);
    let all_rows = long(rows * groups as i64);
    file(pages, fields([(1, int(1)), (2, schema), (3, all_rows), (4, list(vec![row_group; groups]))]))
}

fn data_page(values: i64, expanded_len: i64, body: &[u8]) -> Vec<u8> {
    let details = fields([(1, int(values)), (2, int(0)), (3, int(3)), (4, int(3))]);
    [&fields([(1, int(0)), (2, int(expanded_len)), (3, int(body.len() as i64)), (5, details)]).1, body].concat()
}

#[track_caller]
fn assert_refused(bytes: &[u8], cause: &str) {
    let first_row = |dataset: codec_runtime::Dataset| dataset.read_with::<Table>(0, &Select::new().rows(..1));
    let error = registry().open_bytes(bytes).and_then(first_row).unwrap_err();
    assert!(error.message().contains(cause) && error.offset().is_some(), "{error}");
}

#[test]
fn the_files_of_these_tests_are_sound_unless_they_overstate() {
    let frame = decode(&with_pages(&data_page(1, 4, &[7, 0, 0, 0]), 0, 1, 1)).unwrap();
    assert_eq!(frame.tables[0].columns(), [Column::new("a", vec![7_i32])]);
}

#[test]
fn parquet_pages_that_overstate_are_refused() {
    let snappy = 1;
    let brotli = 4;
    let zstd = 6;
    assert_refused(&with_pages(&data_page(1, MOST, &[0; 4]), brotli, 1, 1), "1 values cannot have 2147483647 bytes");
    for codec in [snappy, zstd] {
        assert_refused(&with_pages(&data_page(MOST / 4, MOST, &[0; 4]), codec, MOST / 4, 1), "cannot expand");
    }
    assert_refused(&with_pages(&data_page(1, 4, &[0; 4]), 0, MOST, 1), "and the pages have 1");
    assert_refused(&with_pages(&data_page(1, 4, &[0; 4]), 0, 1 << 40, 1), "exceed the limit");
    assert_refused(&with_pages(&data_page(1, 4, &[0; 4]), 0, 1, 1000), "blocks overlap");
    let dictionary = fields([(1, int(2)), (2, int(0)), (3, int(0)), (7, fields([(1, int(MOST)), (2, int(0))]))]);
    assert_refused(&with_pages(&[dictionary.1, data_page(1, 4, &[0; 4])].concat(), 0, 1, 1), "cannot have 0 bytes");
}

#[test]
fn a_parquet_page_that_expands_beyond_its_stated_length_is_refused() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(&vec![0; 1 << 20]).unwrap();
    assert_refused(&with_pages(&data_page(1, 4, &gzip.finish().unwrap()), 2, 1, 1), "does not expand to the 4 bytes");
}

#[test]
fn parquet_schemas_that_overstate_are_refused() {
    let deep = [vec![group("g", 1); 100_000], vec![leaf()]].concat();
    assert_refused(&with_schema(list(deep)), "levels of nesting");
    let long_paths = [vec![group("schema", 1), group(&"g".repeat(1 << 20), 60_000)], vec![leaf(); 60_000]].concat();
    assert_refused(&with_schema(list(long_paths)), "bytes of headers");
    assert_refused(&with_schema(list(vec![group("schema", MOST)])), "columns exceed");
    assert_refused(&file(&[], fields([(4, (9, [vec![0xfc], varint(MOST as u64)].concat()))])), "runs past the end");
    assert_refused(&file(&[], (12, vec![0xfc; 100_000])), "nested too deeply");
}

#[test]
fn a_footer_that_is_longer_than_its_file_is_refused() {
    assert_refused(b"PAR1\xff\xff\xff\x7fPAR1", "longer than the file");
    assert_refused(b"ARROW1\0\0\xff\xff\xff\x7fARROW1", "longer than the file");
}

#[test]
fn arrow_batches_that_overstate_are_refused() {
    let frame = Frame::from(Table::new("particles", vec![Column::new("a", vec![0_u32; 1001])]).unwrap());
    let restated = |compression, old: u64, new: u64| {
        replace(&encode(&frame, "arrow", &[("compression", compression)]), &old.to_le_bytes(), &new.to_le_bytes())
    };
    assert_refused(&restated("none", 1001, 1 << 40), "bytes");
    assert_refused(&restated("none", 4004, 1 << 40), "do not lie within");
    assert_refused(&restated("zstd", 4004, 1 << 40), "exceed the limit");
    assert_refused(&restated("lz4", 4004, 1 << 25), "length");
    let error = decode(&restated("zstd", 1001, 1 << 40)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
}

#[test]
fn an_arrow_vector_that_overstates_its_rows_is_refused() {
    let bytes = encode(&particles(0..1001).into(), "arrow", &[("compression", "none")]);
    assert_refused(&replace(&bytes, &3003_u64.to_le_bytes(), &(1_u64 << 40).to_le_bytes()), "bytes");
}
