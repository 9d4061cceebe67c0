//! Output is all or nothing, and existing data is never damaged.

use std::fs;
use std::io::{self, Write};

use codec_runtime::{Column, Conversion, CreateOptions, ErrorKind, Frame};
use codec_tests::support::{assert_says, contents, frame_of, listing, sample};

fn frame() -> Frame {
    frame_of([Column::new("position", vec![[1_f32; 3]; 5000])])
}

#[test]
fn a_fault_in_a_late_frame_leaves_the_old_output_as_it_was() {
    let registry = codec_schemas::registry();
    let source = tempfile::tempdir().unwrap();
    listing(sample("ptfx"))
        .iter()
        .for_each(|name| _ = fs::copy(sample("ptfx").join(name), source.path().join(name)).unwrap());
    let dataset = registry.open(&source).unwrap();
    for format in registry.formats().iter().filter(|format| format.capabilities().is_some()) {
        let folder = tempfile::tempdir().unwrap();
        let convert = || {
            // DCD needs as many rows in every frame, and one of these has none.
            let rows = if format.name() == "dcd" { 0 } else { usize::MAX };
            Conversion::new(&dataset)
                .select(codec_runtime::Select::new().rows(..rows))
                .write(folder.path().join("out"), &CreateOptions::new().format(format.name()).force(true))
        };
        let state = || contents(&folder);
        let break_source = || fs::write(source.path().join("run_0003.bin"), [9, 0, 0, 0, 1]).unwrap();
        break_source();
        assert_says(convert().unwrap_err(), &["run_0003.bin", "byte 4", "particles"]);
        assert!(state().is_empty(), "{}", format.name());

        fs::copy(sample("ptfx/run_0003.bin"), source.path().join("run_0003.bin")).unwrap();
        convert().unwrap();
        let before = state();
        break_source();
        assert!(convert().is_err() && state() == before, "{}", format.name());
    }
}

#[test]
fn a_writer_that_is_dropped_leaves_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut writer = codec_schemas::registry().create(folder.path().join("run.ptfx")).unwrap();
    writer.write(&frame()).unwrap();
    assert!(listing(&folder).iter().all(|name| name.starts_with('.')));
    drop(writer);
    assert_eq!(listing(&folder), [""; 0]);
}

#[test]
#[cfg(unix)]
fn the_output_cannot_be_an_input_by_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let [path, hard, soft] = ["a.chpf", "hard.chpf", "soft.chpf"].map(|name| folder.path().join(name));
    codec_schemas::registry().write(&path, &frame()).unwrap();
    fs::hard_link(&path, &hard).unwrap();
    std::os::unix::fs::symlink(&path, &soft).unwrap();
    for target in [&path, &hard, &soft] {
        let refusal =
            Conversion::new(&codec_schemas::open(&path).unwrap()).write(target, &CreateOptions::new().force(true));
        assert_says(refusal.unwrap_err(), &["which is an input"]);
    }
}

#[test]
fn a_series_cannot_replace_files_that_it_has_yet_to_read() {
    let folder = tempfile::tempdir().unwrap();
    let mut writer = codec_schemas::registry().create(folder.path().join("run.chpf")).unwrap();
    (0..3).for_each(|_| writer.write(&frame()).unwrap());
    writer.finish().unwrap();
    let dataset = || codec_schemas::open(&folder).unwrap();
    let path = folder.path().join("run.chpf");
    let options = CreateOptions::new().force(true);
    assert_says(Conversion::new(&dataset()).frames(..2).write(&path, &options).unwrap_err(), &["which is an input"]);
    let later = folder.path().join("run_0002.chpf");
    assert_says(Conversion::new(&dataset()).frame(0).write(later, &options).unwrap_err(), &["which is an input"]);
}

#[test]
fn an_index_protects_files_that_no_reader_gets_to() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let registry = codec_schemas::registry();
    registry.write(path("first.vtp"), &frame()).unwrap();
    registry.write(path("behind.vtp"), &frame()).unwrap();
    let pieces = r#"<Piece Source="absent.vtp"/><Piece Source="behind.vtp"/>"#;
    fs::write(path("b.pvtp"), format!(r#"<VTKFile type="PPolyData"><PPolyData>{pieces}</PPolyData></VTKFile>"#))
        .unwrap();
    let steps = r#"<DataSet timestep="0" file="first.vtp"/><DataSet timestep="1" file="b.pvtp"/>"#;
    fs::write(path("a.pvd"), format!(r#"<VTKFile type="Collection"><Collection>{steps}</Collection></VTKFile>"#))
        .unwrap();
    for name in listing(sample("ptfx")) {
        fs::copy(sample("ptfx").join(&name), path(&name)).unwrap();
    }
    fs::remove_file(path("run_0001.bin")).unwrap();

    let options = CreateOptions::new().format("chpf").force(true);
    for (index, member) in [("a.pvd", "behind.vtp"), ("run.ptfx", "run_0002.bin")] {
        let dataset = registry.open(path(index)).unwrap();
        let refusal = Conversion::new(&dataset).frame(0).write(path(member), &options).unwrap_err();
        assert_says(refusal, &[member, "which is an input"]);
        assert_eq!(dataset.take_warnings(), []);
    }
}

#[test]
#[cfg(unix)]
fn two_frames_are_not_written_through_links_into_one_file() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a_0001.chpf"), "old").unwrap();
    std::os::unix::fs::symlink("a_0001.chpf", folder.path().join("a_0000.chpf")).unwrap();
    let before = contents(&folder);
    let dataset = codec_schemas::open(sample("ptfx/run.ptfx")).unwrap();
    for conversion in [Conversion::new(&dataset), Conversion::new(&dataset).frames(..2)] {
        let refusal = conversion.write(folder.path().join("a.chpf"), &CreateOptions::new().force(true));
        assert_says(refusal.unwrap_err(), &["a_0001.chpf", "the same file as", "a_0000.chpf"]);
        assert_eq!(contents(&folder), before);
    }
}

#[test]
fn a_live_writer_replaces_nothing_before_it_has_a_frame() {
    for name in ["run.pool", "run.chpf"] {
        let folder = tempfile::tempdir().unwrap();
        let start = |is_live| {
            let options = CreateOptions::new().force(true).live(is_live);
            codec_schemas::registry().create_with(folder.path().join(name), &options).unwrap()
        };
        let mut old = start(false);
        (0..3).for_each(|_| old.write(&frame()).unwrap());
        old.finish().unwrap();
        let before = contents(&folder);
        drop(start(true));
        assert!(contents(&folder) == before, "{name}");

        let mut new = start(true);
        new.write(&frame_of([Column::new("id", vec![7_u32])])).unwrap();
        let dataset = || codec_schemas::open(&folder).unwrap();
        assert_eq!(dataset().frame(0).unwrap().tables[0].len(), 1, "{name}");
        new.finish().unwrap();
        assert_eq!(dataset().frame_count().unwrap(), 1, "{name}");
    }
}

#[test]
fn an_input_that_shrinks_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.chpf");
    codec_schemas::registry().write(&path, &frame()).unwrap();
    let skeleton = codec_schemas::open(&path).unwrap().frame(0).unwrap();
    fs::File::options().write(true).open(&path).unwrap().set_len(9000).unwrap();
    assert_says(skeleton.load().unwrap_err(), &["a.chpf", "the file shrank"]);
}

/// Takes so many bytes, and then fails as a full disk does: in a write, or in the last flush.
struct Full(usize);

impl Write for Full {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.checked_sub(bytes.len()).ok_or(io::ErrorKind::StorageFull)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Err(io::ErrorKind::StorageFull.into())
    }
}

#[test]
fn a_failed_write_or_flush_is_an_error_in_every_format() {
    let registry = codec_schemas::registry();
    for format in
        registry.formats().iter().filter(|format| format.capabilities().is_some() && !format.description().is_index)
    {
        for room in [0, 100, usize::MAX] {
            let write = || {
                let mut writer = registry.create_stream(Full(room), &CreateOptions::new().format(format.name()))?;
                writer.write(&frame())?;
                writer.finish()
            };
            let error = write().unwrap_err();
            // These may say first that they need a file.
            let goes_back = ["dcd", "gadget", "gsd"].contains(&format.name());
            let is_refused = goes_back && error.message().contains("cannot be written to a pipe");
            assert!(
                is_refused || error.kind() == ErrorKind::Io(io::ErrorKind::StorageFull),
                "{}: {error}",
                format.name()
            );
        }
    }
}

#[test]
fn a_folder_that_cannot_be_written_is_named() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("file"), "").unwrap();
    for parent in ["absent", "file"] {
        let error = codec_schemas::registry().write(folder.path().join(parent).join("a.chpf"), &frame()).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Io(_)) && error.path().unwrap().ends_with("a.chpf"), "{error}");
    }
}
