//! Runs that are allowed to replace files, and still must not lose any data.

use std::fs;
use std::path::Path;
use std::sync::Barrier;

use codec_runtime::{Column, Conversion, CreateOptions, Dataset, ErrorKind, FormatInfo, Frame, OpenOptions, Select};
use codec_schemas::{open, registry};
use codec_tests::support::{assert_says, contents, frame_of, frames, listing, sample, values};

fn frame(step: u8) -> Frame {
    frame_of([Column::new("position", vec![[f32::from(step); 3]; 4])]).with_time(step.into())
}

fn forced() -> CreateOptions {
    CreateOptions::new().force(true)
}

fn write_series(path: &Path, count: u8) {
    let mut writer = registry().create(path).unwrap();
    (0..count).for_each(|step| writer.write(&frame(step)).unwrap());
    writer.finish().unwrap();
}

/// A file name for each format that can be written, and is chosen.
fn names(is_chosen: impl Fn(&FormatInfo) -> bool) -> Vec<String> {
    let registry = registry();
    let formats = registry.formats().iter().filter(|format| format.capabilities().is_some() && is_chosen(format));
    formats.map(|format| format!("out.{}", format.description().extensions[0])).collect()
}

fn salvaged(format: &str, bytes: &[u8]) -> Dataset {
    registry().open_bytes_with(bytes, &OpenOptions::new().format(format).salvage(true)).unwrap()
}

#[test]
fn a_source_without_data_replaces_nothing() {
    let sources = [salvaged("xyz", b""), salvaged("xyz", b"2\n\nH 0 0 0\n"), salvaged("csv", b"x,y,z\n1.5,2.5,3")];
    for name in names(|_| true) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(&name);
        registry().write(&path, &frame(1)).unwrap();
        let before = contents(&folder);
        for source in &sources {
            assert!(Conversion::new(source).write(&path, &forced()).is_err(), "{name}");
        }
        // A format of one frame has no file to write, and so succeeds.
        _ = registry().create_with(&path, &forced()).unwrap().finish();
        assert!(contents(&folder) == before, "{name}");
    }
}

#[test]
fn an_empty_series_is_written_where_it_replaces_nothing_and_a_frame_without_rows_anywhere() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.xyz");
    let convert = |text: &[u8]| Conversion::new(&salvaged("xyz", text)).write(&path, &forced());
    assert_eq!(convert(b"").unwrap().frames, 0);
    assert_says(convert(b"").unwrap_err(), &["a.xyz", "would hold no data"]);
    assert_eq!(convert(b"0\n\n").unwrap().frames, 1);
}

#[test]
fn a_writer_does_not_replace_the_source_of_a_frame() {
    for name in names(|format| format.description().has_many_frames) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(&name);
        write_series(&path, 3);
        let before = contents(&folder);
        let first = Select::new().rows(..2).apply(open(&path).unwrap().frame(0).unwrap()).unwrap();
        assert_says(registry().write_stored(&path, &first, &forced()).unwrap_err(), &["which is an input"]);
        let mut writer = registry().create_with(&path, &forced()).unwrap();
        let refusal = writer.write_stored(&first).and_then(|()| writer.finish());
        assert_says(refusal.unwrap_err(), &["which is an input"]);
        assert!(contents(&folder) == before, "{name}");
    }
}

#[test]
fn a_writer_remembers_the_sources_of_all_its_frames() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    write_series(&path("a.pool"), 1);
    write_series(&path("b.pool"), 1);
    let mut writer = registry().create_with(path("a.pool"), &forced()).unwrap();
    for name in ["a.pool"].into_iter().chain(["b.pool"; 40]) {
        writer.write_stored(&open(path(name)).unwrap().frame(0).unwrap()).unwrap();
    }
    assert_says(writer.finish().unwrap_err(), &["a.pool", "which is an input"]);
}

#[test]
fn one_frame_does_not_replace_a_folder_of_many() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.parquet");
    write_series(&path, 3);
    let before = contents(&folder);
    let single = salvaged("xyz", b"1\n\nH 0 0 0\n");
    let refusals = [
        registry().write_with(&path, &frame(9), &forced()),
        Conversion::new(&single).write(&path, &forced()),
        Conversion::new(&single).frame(0).write(&path, &forced()),
    ];
    for refusal in refusals {
        assert_says(refusal.unwrap_err(), &["out.parquet", "holds a series"]);
    }
    assert!(contents(&folder) == before);
}

#[test]
fn of_two_runs_to_one_series_one_wins_whole() {
    for _ in 0..5 {
        let folder = tempfile::tempdir().unwrap();
        let both_are_ready = Barrier::new(2);
        let run = |count: u8| {
            let mut writer = registry().create_with(folder.path().join("out.chpf"), &forced()).unwrap();
            (0..count).for_each(|_| writer.write(&frame_of([Column::new("count", vec![count])])).unwrap());
            both_are_ready.wait();
            writer.finish().unwrap();
        };
        std::thread::scope(|scope| {
            scope.spawn(|| run(60));
            run(40);
        });
        let found = frames(&open(&folder).unwrap()).unwrap();
        assert_eq!(listing(&folder).len(), found.len());
        assert!(found.iter().all(|frame| usize::from(values::<u8>(frame, "count")[0]) == found.len()));
    }
}

#[test]
fn a_series_waits_for_the_lock_of_its_folder_and_a_stale_one_is_removed() {
    let folder = tempfile::tempdir().unwrap();
    let lock = fs::File::create(folder.path().join(".partcodec-lock")).unwrap();
    lock.lock().unwrap();
    let mut writer = registry().create_with(folder.path().join("a.chpf"), &forced()).unwrap();
    writer.write(&frame(0)).unwrap();
    std::thread::scope(|scope| {
        let waiting = scope.spawn(|| writer.finish());
        // As the run that holds the lock would. The other may start at any time before or during this.
        for number in 0..200 {
            fs::File::create_new(folder.path().join(format!("a_{number:04}.chpf"))).unwrap();
        }
        lock.unlock().unwrap();
        waiting.join().unwrap().unwrap();
    });
    assert_eq!(listing(&folder), ["a_0000.chpf"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_replaced_file_keeps_its_access_control_list_and_gains_none() {
    use codec_tests::bytes;
    use rustix::fs::{XattrFlags, getxattr, setxattr};

    // As `setfacl -m user:1234:rw` stores it for a file that only its owner may use.
    let entry = |tag: u16, rights: u16, id: u32| bytes![to_le_bytes: tag, rights, id];
    let list = bytes![to_le_bytes: 2_u32, entry(1, 6, !0), entry(2, 6, 1234), entry(4, 0, !0), entry(16, 6, !0), entry(32, 0, !0)];
    let list_of = |path: &Path| {
        let mut list = [0; 100];
        getxattr(path, "system.posix_acl_access", &mut list[..]).ok().map(|len| list[..len].to_vec())
    };
    let folder = tempfile::tempdir().unwrap();
    let [shared, plain] = ["shared.chpf", "plain.chpf"].map(|name| folder.path().join(name));
    fs::write(&shared, "old").unwrap();
    fs::write(&plain, "old").unwrap();
    match setxattr(&shared, "system.posix_acl_access", &list, XattrFlags::empty()) {
        Err(rustix::io::Errno::OPNOTSUPP) => return,
        result => result.unwrap(),
    }
    registry().write_with(&shared, &frame(0), &forced()).unwrap();
    assert_eq!(list_of(&shared).as_ref(), Some(&list));

    setxattr(folder.path(), "system.posix_acl_default", &list, XattrFlags::empty()).unwrap();
    registry().write_with(&plain, &frame(0), &forced()).unwrap();
    assert_eq!(list_of(&plain), None);
}

#[test]
fn a_live_file_can_be_read_after_each_frame_or_is_refused_at_once() {
    let mut refused = Vec::new();
    for plain in names(|format| format.description().has_many_frames && !format.description().is_index) {
        for name in ["", ".gz", ".zst"].map(|wrapper| format!("{plain}{wrapper}")) {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join(&name);
            fs::write(&path, "old").unwrap();
            let Ok(mut writer) = registry().create_with(&path, &forced().live(true)) else {
                assert_eq!(fs::read(&path).unwrap(), b"old");
                refused.push(name);
                continue;
            };
            for step in 0..3 {
                writer.write(&frame(step)).unwrap();
                let found = registry().open_with([&path], &OpenOptions::new().salvage(true)).and_then(|it| frames(&it));
                assert_eq!(found.unwrap_or_else(|error| panic!("{error}")).len(), usize::from(step) + 1, "{name}");
            }
        }
    }
    assert_eq!(refused, ["out.dcd.gz", "out.dcd.zst", "out.gsd.gz", "out.gsd.zst"]);
}

#[test]
fn a_strict_refusal_names_every_loss_of_the_report() {
    // The second has losses that only its last frame shows.
    let late = b"1\n\nH 0 0 0\n1\nTime=0.5 Properties=species:S:1:pos:R:3:odd:R:1\nH 0.1 0 0 7\n";
    for source in [open(sample("lammps/melt.lammpstrj")).unwrap(), salvaged("xyz", late)] {
        for name in names(|_| true) {
            let folder = tempfile::tempdir().unwrap();
            let write = |options: &CreateOptions| Conversion::new(&source).write(folder.path().join(&name), options);
            let refusal = write(&CreateOptions::new().strict(true)).err();
            assert_eq!(listing(&folder).is_empty(), refusal.is_some(), "{name}");
            let Ok(report) = write(&forced()) else { continue };
            assert_eq!(refusal.as_ref().map(|error| error.kind()), report.is_lossy().then_some(ErrorKind::Lossy));
            for loss in report.changes.iter().filter(|change| change.kind.is_loss()) {
                assert_says(refusal.as_ref().unwrap(), &[&loss.to_string()]);
            }
        }
    }
}
