//! Files that we write.

use codec_runtime::{ChangeKind, Column, CreateOptions, ErrorKind, Frame, Half, Select, Table};
use codec_schemas::registry;
use codec_schemas::vtk::{ByteOrder, Compression, Encoding, HeaderType, WriteOptions};

use crate::support::{particles, read, values, write};

const BINARY: [Encoding; 3] = [Encoding::Raw, Encoding::Base64, Encoding::Inline];

fn encoded(encoding: Encoding) -> WriteOptions {
    WriteOptions::default().encoding(encoding)
}

fn with_column(column: Column) -> Frame {
    let position = Column::new("position", vec![[0.0_f32; 3]; column.len()]);
    Table::new("particles", vec![position, column]).unwrap().into()
}

/// The file as text, with raw data in hexadecimal.
fn shown(name: &str, options: WriteOptions) -> String {
    let (bytes, _) = write(name, &Frame::from(particles(0..2)).with_time(0.5), options).unwrap();
    let text = String::from_utf8_lossy(&bytes);
    let Some((xml, _)) = text.split_once("\"raw\">\n   _") else { return text.into() };
    let head = format!("{xml}\"raw\">\n   _");
    let tail = "\n  </AppendedData>\n</VTKFile>\n";
    let data = bytes[head.len()..].strip_suffix(tail.as_bytes()).unwrap();
    let line =
        |(index, bytes): (usize, &[u8])| format!("\n{:4}: {bytes:02x?}", 16 * index).replace([',', '[', ']'], "");
    head + &data.chunks(16).enumerate().map(line).collect::<String>() + tail
}

#[test]
fn small_files_keep_their_bytes() {
    insta::assert_snapshot!("default_vtp", shown("a.vtp", WriteOptions::default()));
    insta::assert_snapshot!("hoops_vtp", shown("a.vtp", encoded(Encoding::Ascii).scalars(Some("mass".into()))));
    insta::assert_snapshot!("base64_lz4_vtp", shown("a.vtp", encoded(Encoding::Base64).compression(Compression::Lz4)));
    let old_and_big = encoded(Encoding::Inline).header_type(HeaderType::UInt32).byte_order(ByteOrder::Big);
    insta::assert_snapshot!("inline_big_endian_vtu", shown("a.vtu", old_and_big));
}

#[test]
fn headers_keep_their_layouts() {
    use codec_runtime::format::Format;
    let layouts: Vec<String> = codec_schemas::vtk::Vtp::layouts().iter().map(ToString::to_string).collect();
    insta::assert_snapshot!(layouts.join("\n"));
}

#[test]
fn every_combination_of_options_reads_back() {
    let mut all = vec![encoded(Encoding::Ascii)];
    for compression in [Compression::None, Compression::Zlib, Compression::Lz4, Compression::Lzma] {
        for header in [HeaderType::UInt32, HeaderType::UInt64] {
            for order in [ByteOrder::Little, ByteOrder::Big] {
                all.extend(BINARY.map(|it| encoded(it).compression(compression).header_type(header).byte_order(order)));
            }
        }
    }
    for options in all {
        for (name, rows, pieces) in [("a.vtp", 0, 1), ("a.vtu", 0, 2), ("a.vtp", 1, 3), ("a.vtu", 11, 3)] {
            let frame = Frame::from(particles(0..rows)).with_time(0.1);
            let (bytes, report) = write(name, &frame, options.clone().pieces(pieces)).unwrap();
            assert_eq!(report.changes, []);
            assert_eq!(read(bytes), (frame, vec![]), "{name}, {rows} rows, {options:?}");
        }
    }
}

#[test]
fn large_arrays_read_back_whole_and_in_parts() {
    const ROWS: usize = 50_000;
    let frame = Frame::from(particles(0..ROWS));
    let zlib = |encoding| encoded(encoding).compression(Compression::Zlib);
    for options in [encoded(Encoding::Ascii), encoded(Encoding::Inline), zlib(Encoding::Base64), zlib(Encoding::Raw)] {
        let dataset = registry().open_bytes(write("a.vtp", &frame, options.clone()).unwrap().0).unwrap();
        for rows in [0..ROWS, 4096..8192, 4095..45_001, ROWS - 1..ROWS] {
            let table: Table = dataset.read_with(0, &Select::new().rows(rows.clone())).unwrap();
            assert!(table == particles(rows.clone()), "{rows:?} of {options:?}");
        }
    }
}

#[test]
fn the_most_compressible_arrays_are_not_taken_for_overstated() {
    let frame = with_column(Column::new("zero", vec![0_u8; 70_000]));
    for compression in [Compression::Zlib, Compression::Lz4, Compression::Lzma] {
        let options = WriteOptions::default().compression(compression).level(9).cells(Some(false));
        assert!(read(write("a.vtp", &frame, options).unwrap().0).0 == frame, "{compression:?}");
    }
}

#[test]
fn there_are_as_many_pieces_as_asked_for() {
    let (bytes, _) = write("a.vtp", &particles(0..9).into(), encoded(Encoding::Ascii).pieces(4)).unwrap();
    assert_eq!(String::from_utf8(bytes).unwrap().matches("<Piece ").count(), 4);
}

#[test]
fn ascii_floats_read_back_bit_for_bit() {
    let mut random = fastrand::Rng::with_seed(1);
    let special = [-0.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN, f64::MAX, 5e-324];
    let any = (0..2000).map(|_| f64::from_bits(random.u64(..))).filter(|number| !number.is_nan());
    let numbers: Vec<f64> = any.chain(special).collect();
    let (bytes, _) = write("a.vtp", &with_column(Column::new("a", numbers.clone())), encoded(Encoding::Ascii)).unwrap();
    assert!(values::<f64>(&read(bytes).0, "a").into_iter().map(f64::to_bits).eq(numbers.into_iter().map(f64::to_bits)));
}

#[test]
fn names_are_escaped() {
    let frame = with_column(Column::new(" \"a\" <b> &amp; 'c'\t\r\nρ\u{9b} ", vec![1_u8]));
    let options = encoded(Encoding::Ascii).scalars(Some(frame.tables[0].columns()[1].name().into()));
    let (bytes, _) = write("a.vtp", &frame, options).unwrap();
    let escaped = "\" &quot;a&quot; &lt;b&gt; &amp;amp; 'c'&#9;&#13;&#10;ρ&#155; \"";
    assert_eq!(String::from_utf8_lossy(&bytes).matches(escaped).count(), 2);
    assert_eq!(read(bytes).0.tables, frame.tables);
}

#[test]
fn names_that_xml_cannot_hold_are_refused() {
    let refusal =
        |name| write("a.vtp", &with_column(Column::new(name, vec![1_u8])), WriteOptions::default()).unwrap_err();
    assert_eq!(refusal("a\0").message(), r#"XML cannot hold the '\0' in the name "a\0""#);
    assert_eq!(refusal("\u{1b}[2J").message(), r#"XML cannot hold the '\u{1b}' in the name "\u{1b}[2J""#);
    assert_eq!(refusal("").message(), "a VTK array needs a name, and a column has none");
}

#[test]
fn the_active_arrays_are_kept_and_a_split_one_is_reported() {
    let mut frame = with_column(Column::new("velocity", vec![[1.0_f32, 2.0, 3.0]]));
    frame.meta.insert("vtk", &serde_json::json!({ "Vectors": "velocity" })).unwrap();
    assert_eq!(read(write("a.vtu", &frame, WriteOptions::default()).unwrap().0).0, frame);

    let (bytes, report) = write("a.vtp", &frame, encoded(Encoding::Ascii).split_vectors(true)).unwrap();
    assert_eq!(values::<f32>(&read(bytes).0, "velocity_z"), [3.0]);
    let kinds: Vec<ChangeKind> = report.changes.iter().map(|change| change.kind).collect();
    assert_eq!(kinds, [ChangeKind::Split, ChangeKind::MetaDropped]);
}

#[test]
fn halves_are_widened_and_ascii_points_become_floats() {
    let columns = vec![Column::new("position", vec![[1_i32, 2, 3]]), Column::new("a", vec![Half::from_f32(1.5)])];
    let frame = Frame::from(Table::new("particles", columns).unwrap());
    let (raw, _) = read(write("a.vtp", &frame, WriteOptions::default()).unwrap().0);
    assert_eq!((values::<i32>(&raw, "position"), values::<f32>(&raw, "a")), (vec![1, 2, 3], vec![1.5]));
    let (bytes, report) = write("a.vtp", &frame, encoded(Encoding::Ascii)).unwrap();
    assert_eq!(values::<f64>(&read(bytes).0, "position"), [1.0, 2.0, 3.0]);
    assert_eq!(report.to_string(), "retyped `position` from i32 to f64\nretyped `a` from f16 to f32\n");
}

#[test]
fn wrong_options_are_refused() {
    let refusal = |options| write("a.vtp", &particles(0..1).into(), options).unwrap_err();
    assert_eq!(
        refusal(encoded(Encoding::Ascii).compression(Compression::Zlib)).message(),
        "ascii cannot be compressed"
    );
    assert_eq!(refusal(WriteOptions::default().level(10)).kind(), ErrorKind::Usage);
    assert_eq!(refusal(WriteOptions::default().pieces(0)).kind(), ErrorKind::Usage);
    assert!(refusal(WriteOptions::default().scalars(Some("mas".into()))).to_string().ends_with("did you mean `mass`?"));
}

#[test]
fn a_compressed_file_goes_through_a_pipe() {
    let (reader, pipe) = std::io::pipe().unwrap();
    let options = CreateOptions::new().format("vtp").option("compression", "zlib");
    let mut writer = registry().create_stream(pipe, &options).unwrap();
    writer.write(&particles(0..3).into()).unwrap();
    writer.finish().unwrap();
    let dataset = registry().open_stream(reader, &Default::default()).unwrap();
    assert_eq!(dataset.read::<Table>(0).unwrap(), particles(0..3));
}
