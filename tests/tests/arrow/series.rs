//! A series is a folder with a file for each frame.

use codec_runtime::{ChangeKind, Column, Conversion, CreateOptions, ErrorKind, Frame, OpenOptions, Table};
use codec_schemas::{open, registry};

use crate::support::{FORMATS, contents, decode, frames, names, particles, replace, write_series};

fn read_all(dataset: &codec_runtime::Dataset) -> Vec<Frame> {
    dataset.frames().map(|frame| frame.unwrap().load().unwrap()).collect()
}

#[test]
fn a_series_reads_back_as_the_same_frames() {
    let mut frames = frames(3);
    frames[1].time = None;
    frames.push(Frame::default());
    for format in FORMATS {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run").with_extension(format);
        write_series(&path, &frames);
        assert_eq!(names(&path), [0, 1, 2, 3].map(|number| format!("frame_000{number}.{format}")));
        assert_eq!(read_all(&open(&path).unwrap()), frames);
    }
}

#[test]
fn rows_that_another_program_changed_keep_their_frame_and_time_columns() {
    let changes =
        [(r#""rows":4"#, r#""rows":9"#), (r#""frame":2"#, r#""frame":0"#), (r#""time":0.5"#, r#""time":0.0"#)];
    for format in FORMATS {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run").with_extension(format);
        write_series(&path, &frames(3));
        for (old, new) in changes {
            let bytes = replace(&contents(&path)[2].1, old.as_bytes(), new.as_bytes());
            let frame = registry().open_bytes(bytes).unwrap().frame(0).unwrap();
            assert_eq!(frame.time, None);
            assert!(frame.omitted[0].contains("other rows"));
            let added = [Column::new("frame", vec![2_i64; 4]), Column::new("time", vec![0.5; 4])];
            assert_eq!(frame.read::<Table>().unwrap().columns()[2..], added);
        }
    }
}

#[test]
fn a_table_keeps_its_own_time_column() {
    let frame = Frame::from(Table::new("particles", vec![Column::new("Time", vec![7_u8])]).unwrap()).with_time(1.0);
    for format in FORMATS {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run").with_extension(format);
        let mut writer = registry().create(&path).unwrap();
        writer.write(&frame).unwrap();
        let report = writer.finish().unwrap();
        assert_eq!(report.changes[0].kind, ChangeKind::Renamed);
        assert!(report.changes[0].detail.contains("`time` to `_time`"));
        assert_eq!(open(&path).unwrap().read::<Frame>(0).unwrap(), frame);
    }
}

#[test]
fn force_leaves_no_frame_of_a_longer_series() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("short.arrow");
    let target = folder.path().join("run.parquet");
    write_series(&source, &frames(2));
    write_series(&target, &frames(5));
    let dataset = open(&source).unwrap();
    let before = contents(&target);
    assert_eq!(Conversion::new(&dataset).write(&target, &CreateOptions::new()).unwrap_err().kind(), ErrorKind::Exists);
    assert_eq!(contents(&target), before);
    Conversion::new(&dataset).write(&target, &CreateOptions::new().force(true)).unwrap();
    assert_eq!(names(&target).len(), 2);
    assert_eq!(read_all(&open(&target).unwrap()), frames(2));
}

#[test]
fn a_series_never_replaces_its_own_source() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.parquet");
    write_series(&path, &frames(3));
    let before = contents(&path);
    let force = CreateOptions::new().force(true);
    assert_eq!(Conversion::new(&open(&path).unwrap()).write(&path, &force).unwrap_err().kind(), ErrorKind::Usage);
    assert_eq!(
        Conversion::new(&open(&path).unwrap()).frames(1..).write(&path, &force).unwrap_err().kind(),
        ErrorKind::Usage
    );
    assert_eq!(contents(&path), before);
}

#[test]
fn a_cut_off_frame_leaves_no_output_unless_it_is_salvaged() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("run.arrow");
    let target = folder.path().join("run.parquet");
    write_series(&source, &frames(3));
    std::fs::File::options().write(true).open(source.join("frame_0002.arrow")).unwrap().set_len(100).unwrap();
    let error = Conversion::new(&open(&source).unwrap()).write(&target, &CreateOptions::new()).unwrap_err();
    assert_eq!((error.kind(), names(folder.path())), (ErrorKind::Truncated, vec!["run.arrow".into()]));
    let salvaged = registry().open_with([&source], &OpenOptions::new().salvage(true)).unwrap();
    assert_eq!(Conversion::new(&salvaged).write(&target, &CreateOptions::new()).unwrap().frames, 2);
    assert_eq!(read_all(&open(&target).unwrap()), frames(2));
}

#[test]
fn one_frame_gets_exactly_the_name_that_is_given() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("run.arrow");
    let target = folder.path().join("last.parquet");
    write_series(&source, &frames(3));
    Conversion::new(&open(&source).unwrap()).frame(2).write(&target, &CreateOptions::new()).unwrap();
    assert_eq!(decode(&std::fs::read(target).unwrap()).unwrap(), Frame::from(particles(2..6)).with_time(0.5));
}

#[test]
fn a_table_that_goes_into_the_metadata_is_reported_and_is_no_loss() {
    let dataset = open(crate::support::sample("gadget/format2-stars")).unwrap();
    for format in FORMATS {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a").with_extension(format);
        let report = Conversion::new(&dataset).write(path, &CreateOptions::new().strict(true)).unwrap();
        let frame = dataset.frame(0).unwrap();
        let shown = frame.default_table().unwrap().name();
        let hidden: Vec<&str> = frame.tables.iter().map(|table| table.name()).filter(|name| *name != shown).collect();
        assert_eq!(report.changes.iter().map(|change| change.names[0].as_str()).collect::<Vec<_>>(), hidden);
        assert!(report.to_string().contains(&format!("stored table `{}` in the metadata", hidden[0])), "{report}");
    }
}

#[test]
fn floats_have_the_column_order_that_every_reader_knows() {
    let table = Table::new("particles", vec![Column::new("a", vec![1_f32]), Column::new("b", vec![1_f64])]).unwrap();
    let bytes = crate::support::encode(&table.into(), "parquet", &[]);
    // A list of two structs whose field 1, `TYPE_ORDER`, is set. It ends the footer.
    assert!(bytes[..bytes.len() - 8].ends_with(&[0x2c, 0x1c, 0, 0, 0x1c, 0, 0, 0]));
}
