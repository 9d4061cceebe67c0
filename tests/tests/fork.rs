//! A forked child has none of its parent's threads. This is a binary of its own, so that no other test is under way.

#![cfg(unix)]

use std::panic::{AssertUnwindSafe, catch_unwind};

use codec_runtime::format::StoredTable;
use codec_runtime::{Column, Conversion, CreateOptions, Frame, Statistics};
use codec_tests::support::{frame_of, listing};

/// Runs `work` in a forked child, and says whether it ended without a panic and without hanging.
#[allow(unsafe_code)]
fn succeeds_in_a_child(work: impl FnOnce()) -> bool {
    // SAFETY: the only other threads are the test harness, which waits for this one, and rayon's, which are idle.
    // So no data is half changed, and the C library makes its allocator usable in the child.
    let child = unsafe { libc::fork() };
    assert!(child >= 0);
    if child == 0 {
        // SAFETY: it takes no pointer, and only ends this process if it hangs.
        unsafe { libc::alarm(120) };
        let failed = catch_unwind(AssertUnwindSafe(work)).is_err();
        // SAFETY: it takes no pointer. It skips the destructors, which would remove the parent's files.
        unsafe { libc::_exit(failed.into()) };
    }
    let mut status = 0;
    // SAFETY: `status` is a live integer that nothing else borrows.
    let waited = unsafe { libc::waitpid(child, &raw mut status, 0) };
    waited == child && status == 0
}

#[test]
fn children_and_grandchildren_read_and_write_on_threads_of_their_own() {
    let registry = codec_schemas::registry();
    let folder = tempfile::tempdir().unwrap();
    let frame = frame_of([Column::new("a", vec![1.5; 40_000]), Column::new("b", vec![2.5; 40_000])]);
    let mut writer = registry.create(folder.path().join("run.csv")).unwrap();
    (0..3).for_each(|_| writer.write(&frame).unwrap());
    writer.finish().unwrap();
    let dataset = registry.open(&folder).unwrap();
    let work = || {
        let read: Frame = dataset.read(1).unwrap();
        assert!(read.tables == frame.tables);
        Statistics::default().add(&read.tables[0]);
        let out = tempfile::tempdir().unwrap();
        registry.write(out.path().join("one.csv"), &frame).unwrap();
        registry.open(out.path().join("one.csv")).unwrap();
        let report = Conversion::new(&dataset).write(out.path().join("all.chpf"), &CreateOptions::new());
        assert_eq!(report.unwrap().frames, 3);
        // Several batches, of which each is loaded while the one before is visited.
        let large = StoredTable::from(frame_of([Column::new("a", vec![1.5; 1_200_000])]).tables.remove(0));
        large.for_each_batch(|_, _| Ok(())).unwrap();
    };
    work();
    assert!(succeeds_in_a_child(|| {
        work();
        assert!(succeeds_in_a_child(work));
    }));

    // What the parent has yet to finish is not the child's to remove.
    let mut writer = Some(registry.create(folder.path().join("later.chpf")).unwrap());
    writer.as_mut().unwrap().write(&frame).unwrap();
    assert!(succeeds_in_a_child(|| {
        drop(writer.take());
        codec_runtime::discard_unfinished_output();
    }));
    writer.unwrap().finish().unwrap();
    assert_eq!(listing(&folder)[0], "later_0000.chpf");
}
