//! Independent conversions of parts of a series fill one folder, and can be resumed.

use std::path::PathBuf;
use std::sync::Once;

use codec_runtime::{Conversion, CreateOptions, Dataset, ErrorKind, Report, Result};
use codec_schemas::open;
use tempfile::TempDir;

use crate::support::{contents, frames, names, write_series};

/// Seven frames, and their conversion in one go.
struct Run {
    folder: TempDir,
}

impl Run {
    fn new() -> Self {
        let run = Self { folder: tempfile::tempdir().unwrap() };
        write_series(&run.path("source.arrow"), &frames(7));
        Conversion::new(&run.source()).write(run.path("whole.parquet"), &CreateOptions::new()).unwrap();
        run
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn source(&self) -> Dataset {
        open(self.path("source.arrow")).unwrap()
    }

    fn shard(&self, frames: std::ops::Range<usize>, resumes: bool) -> Result<Report> {
        let source = self.source();
        Conversion::new(&source)
            .frames(frames)
            .resume(resumes)
            .write(self.path("shards.parquet"), &CreateOptions::new())
    }

    #[track_caller]
    fn assert_complete(&self) {
        assert_eq!(names(&self.path("shards.parquet")), names(&self.path("whole.parquet")));
        assert!(contents(&self.path("shards.parquet")) == contents(&self.path("whole.parquet")));
    }
}

#[test]
fn concurrent_shards_equal_one_conversion() {
    let run = &Run::new();
    let written = std::thread::scope(|scope| {
        let workers = [4..9, 3..4, 0..3, 9..12].map(|frames| scope.spawn(move || run.shard(frames, false)));
        workers.map(|worker| worker.join().unwrap().unwrap().frames)
    });
    assert_eq!(written, [3, 1, 3, 0]);
    run.assert_complete();
}

#[test]
fn resuming_writes_what_is_missing_and_clears_what_a_killed_process_left() {
    let run = Run::new();
    run.shard(1..3, false).unwrap();
    let leftover = run.path("shards.parquet/.frame_0003.parquet.partcodec-abcd1234");
    std::fs::create_dir(&leftover).unwrap();
    std::fs::write(leftover.join("file-0"), "PAR1").unwrap();
    assert_eq!(run.shard(0..7, false).unwrap_err().kind(), ErrorKind::Exists);
    let found = names(&run.path("shards.parquet")).iter().filter(|name| name.starts_with("frame")).count();
    let report = run.shard(0..7, true).unwrap();
    assert_eq!((report.frames, report.skipped), (7 - found, found));
    run.assert_complete();
}

#[test]
fn resuming_does_not_read_finished_frames() {
    let run = Run::new();
    run.shard(0..3, false).unwrap();
    std::fs::write(run.path("source.arrow/frame_0001.arrow"), "damaged").unwrap();
    let source = run.source();
    let report =
        Conversion::new(&source).resume(true).write(run.path("shards.parquet"), &CreateOptions::new()).unwrap();
    assert_eq!((report.frames, report.skipped), (4, 3));
    run.assert_complete();
}

#[test]
fn a_frame_that_another_process_finishes_meanwhile_counts_as_finished() {
    let run = Run::new();
    let from = run.path("whole.parquet/frame_0002.parquet");
    let to = run.path("shards.parquet/frame_0002.parquet");
    let source = run.source();
    let once = Once::new();
    let report = Conversion::new(&source)
        .frames(2..)
        .resume(true)
        .on_progress(move |_| once.call_once(|| _ = std::fs::copy(&from, &to).unwrap()))
        .write(run.path("shards.parquet"), &CreateOptions::new())
        .unwrap();
    assert_eq!((report.frames, report.skipped), (4, 1));
    run.shard(0..2, true).unwrap();
    run.assert_complete();
}

#[test]
fn a_failed_shard_keeps_its_finished_frames_and_nothing_partial() {
    let run = Run::new();
    std::fs::write(run.path("source.arrow/frame_0004.arrow"), "damaged").unwrap();
    assert_eq!(run.shard(3..5, false).unwrap_err().path(), Some(&*run.path("source.arrow/frame_0004.arrow")));
    assert_eq!(names(&run.path("shards.parquet")), ["frame_0003.parquet"]);
}

#[test]
fn frames_of_a_longer_series_are_in_the_way_unless_forced() {
    let run = Run::new();
    write_series(&run.path("shards.parquet"), &frames(9));
    assert_eq!(run.shard(0..7, true).unwrap_err().kind(), ErrorKind::Exists);
    let force = CreateOptions::new().force(true);
    Conversion::new(&run.source()).frames(0..7).write(run.path("shards.parquet"), &force).unwrap();
    run.assert_complete();
}

#[test]
fn other_formats_get_global_numbers_beside_the_name() {
    let run = Run::new();
    std::fs::create_dir(run.path("out")).unwrap();
    Conversion::new(&run.source()).frames(4..6).write(run.path("out/step.chpf"), &CreateOptions::new()).unwrap();
    assert_eq!(names(&run.path("out")), ["step_0004.chpf", "step_0005.chpf"]);
}
