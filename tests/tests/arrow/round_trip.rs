//! A frame comes back from both formats as it was.

use codec_runtime::format::{StoredFrame, StoredTable};
use codec_runtime::{ChangeKind, Column, Conversion, CreateOptions, ErrorKind, Frame, Table};
use codec_schemas::{arrow, open, parquet, registry};

use crate::support::{FORMATS, assert_same, decode, encode, every_type, find, names, particles, replace, sample};

fn full_frame() -> Frame {
    let mut frame = Frame::default().with_time(0.1);
    frame.tables = vec![every_type("walls", 2), every_type("gas", 30), every_type("dust", 0)];
    frame.meta.insert("solver", &("sph", [0.1, f64::INFINITY], u64::MAX)).unwrap();
    frame.encoding.insert("solver", &3).unwrap();
    frame
}

#[test]
fn tables_time_and_metadata_survive_every_compression() {
    let frame = full_frame();
    for (format, own) in [("parquet", "snappy"), ("arrow", "lz4")] {
        for compression in ["none", own, "zstd"] {
            assert_same(&decode(&encode(&frame, format, &[("compression", compression)])).unwrap(), &frame);
        }
    }
}

#[test]
fn unusual_frames_survive() {
    let odd_names = ["", "a.b", "time", "\"\n\0é", "A", "a"].map(|name| Column::new(name, vec![[1_u8; 2]]));
    let frames = [
        Frame::default(),
        Frame::from(Table::default()).with_time(f64::NEG_INFINITY),
        Frame::from(every_type("particles", 0)).with_time(-0.0),
        Frame::from(every_type("particles", 1)).with_time(f64::from_bits(0x7ff8_0000_0000_0123)),
        Frame::from(Table::new("", odd_names.to_vec()).unwrap()),
        Frame::from(Table::new("matrices", vec![Column::new("m", vec![[[1.5_f32; 80]; 80]; 3])]).unwrap()),
    ];
    for format in FORMATS {
        frames.iter().for_each(|frame| assert_same(&decode(&encode(frame, format, &[])).unwrap(), frame));
    }
}

#[test]
fn a_table_of_several_batches_and_row_groups_survives() {
    let frame = Frame::from(particles(0..400_000));
    assert_same(&decode(&encode(&frame, "parquet", &[("row-group-rows", "170000")])).unwrap(), &frame);
    assert_same(&decode(&encode(&frame, "arrow", &[])).unwrap(), &frame);
}

#[test]
fn opensph_files_come_back_byte_for_byte() {
    let strict = CreateOptions::new().strict(true);
    for name in ["attractors.ssf", "empty.ssf", "no-material.ssf", "three-materials.ssf", "plain.sdf", "rle.sdf"] {
        for format in FORMATS {
            let folder = tempfile::tempdir().unwrap();
            let source = sample("opensph").join(name);
            let between = folder.path().join("between").with_extension(format);
            let back = folder.path().join(name);
            Conversion::new(&open(&source).unwrap()).write(&between, &strict).unwrap();
            Conversion::new(&open(&between).unwrap()).write(&back, &strict).unwrap();
            assert!(std::fs::read(back).unwrap() == std::fs::read(source).unwrap(), "{name} through {format}");
        }
    }
}

#[test]
fn the_envelope_is_as_documented() {
    let mut frame = Frame::from(particles(0..2)).with_time(0.5);
    frame.tables.push(Table::new("walls", vec![Column::new("normal", vec![[1_i16, 2]])]).unwrap());
    frame.meta.insert("solver", "sph").unwrap();
    let envelope = concat!(
        r#"{"version":1,"time":0.5,"table":{"name":"particles","index":0,"rows":2},"series":null,"#,
        r#""other_tables":[{"name":"walls","#,
        r#""columns":[{"name":"normal","dtype":"i16","width":2,"values":"AQACAA=="}]}],"#,
        r#""meta":{"solver":"sph"},"encoding":{}}"#,
    );
    for format in FORMATS {
        assert!(find(&encode(&frame, format, &[]), envelope.as_bytes()).is_some(), "{format}");
    }
}

#[test]
fn an_envelope_of_a_later_version_is_reported_and_a_damaged_one_is_refused() {
    for format in FORMATS {
        let bytes = encode(&Frame::from(particles(0..2)).with_time(0.5), format, &[]);
        let later = registry().open_bytes(replace(&bytes, br#""version":1"#, br#""version":2"#)).unwrap();
        assert_eq!(later.read::<Frame>(0).unwrap(), particles(0..2).into());
        assert!(later.take_warnings()[0].message.contains("version is later than 1"));
        let error = decode(&replace(&bytes, br#""rows":2"#, br#""rows":x"#)).unwrap_err();
        assert_eq!((error.kind(), error.field()), (ErrorKind::Invalid, Some("partcodec")));
    }
}

#[test]
fn a_further_table_that_is_too_large_is_reported() {
    let mut frame = Frame::from(particles(0..2));
    frame.tables.push(Table::new("mesh", vec![Column::new("x", vec![0_u8; (16 << 20) + 1])]).unwrap());
    for format in FORMATS {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a").with_extension(format);
        let error = registry().write_with(&path, &frame, &CreateOptions::new().strict(true)).unwrap_err();
        assert_eq!((error.kind(), names(folder.path()).len()), (ErrorKind::Lossy, 0));
        let report = registry().write(&path, &frame).unwrap();
        assert_eq!((report.changes[0].kind, &report.changes[0].names[0][..]), (ChangeKind::TableDropped, "mesh"));
        assert_eq!(open(&path).unwrap().read::<Frame>(0).unwrap(), particles(0..2).into());
    }
}

#[test]
fn rows_without_a_column_are_reported() {
    let mut frame = StoredFrame::default();
    frame.tables.push(StoredTable::from(particles(0..2)).only(&[]).unwrap());
    let mut writer = registry().create_stream(std::io::sink(), &CreateOptions::new().format("parquet")).unwrap();
    writer.write_stored(&frame).unwrap();
    assert_eq!(writer.finish().unwrap().to_string(), "dropped the rows of table `particles`, which has no column\n");
}

#[test]
fn typed_options_choose_the_compression() {
    let folder = tempfile::tempdir().unwrap();
    let frame = Frame::from(particles(0..5000));
    let size = |name: &str, options: CreateOptions| {
        registry().write_with(folder.path().join(name), &frame, &options).unwrap();
        folder.path().join(name).metadata().unwrap().len()
    };
    let plain = parquet::WriteOptions::default().compression(parquet::Compression::None);
    assert!(size("a.parquet", CreateOptions::new().options(plain)) > 2 * size("b.parquet", CreateOptions::new()));
    let plain = arrow::WriteOptions::default().compression(arrow::Compression::None);
    assert!(size("a.arrow", CreateOptions::new().options(plain)) > 2 * size("b.arrow", CreateOptions::new()));
}

#[test]
fn senseless_options_are_usage_errors() {
    let folder = tempfile::tempdir().unwrap();
    for (name, options) in [
        ("a.parquet", CreateOptions::new().option("row-group-rows", "0")),
        ("a.parquet", CreateOptions::new().option("level", "23")),
        ("a.arrow", CreateOptions::new().option("level", "3").option("compression", "lz4")),
    ] {
        let error = registry().write_with(folder.path().join(name), &Frame::default(), &options).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Usage, "{error}");
    }
    assert!(names(folder.path()).is_empty());
}

#[test]
fn a_full_disk_is_an_io_error() {
    struct Full;

    impl std::io::Write for Full {
        fn write(&mut self, _: &[u8]) -> std::io::Result<usize> {
            Err(std::io::ErrorKind::StorageFull.into())
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }

    for (format, rows) in FORMATS.into_iter().flat_map(|format| [(format, 1), (format, 5000)]) {
        let mut writer = registry().create_stream(Full, &CreateOptions::new().format(format)).unwrap();
        let error = writer.write(&every_type("particles", rows).into()).and_then(|()| writer.finish()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Io(std::io::ErrorKind::StorageFull), "{format}: {error}");
    }
}
