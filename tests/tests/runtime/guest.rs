//! The library inside another program: its threads, its cancellations, and its own words for settings.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use codec_runtime::format::{Capabilities, Description, Format, FormatReader, Input, Mapping, Output, StoredFrame};
use codec_runtime::prelude::*;
use codec_runtime::{
    Cancellation, Column, Conversion, CreateOptions, Dataset, ErrorKind, Frame, Limits, OpenOptions, Registry, Result,
    Setting,
};
use codec_tests::support::{assert_says, contents, frame_of, listing, sample, values};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

const FRAMES: usize = 40;

fn frame(step: usize) -> Frame {
    frame_of([Column::new("position", vec![[step as f32; 3]; 100])])
}

/// A format whose reader uses the pool, as those of text do, and whose jobs take unequal times.
struct Parallel;

impl Format for Parallel {
    type ReadOptions = ();
    type WriteOptions = ();
    const DESCRIPTION: Description = Description::new("parallel", "made-up frames", &[]).many_frames();

    fn open(_: &Input, _: &()) -> Result<Box<dyn FormatReader>> {
        Ok(Box::new(Self))
    }
}

impl FormatReader for Parallel {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        // Waiting makes this thread run other jobs of its pool. This does so for certain.
        rayon::yield_now();
        (0..4_u64).into_par_iter().for_each(|job| std::thread::sleep(Duration::from_micros(200 * job)));
        Ok((index < FRAMES).then(|| frame(index).into()))
    }
}

fn parallel_dataset() -> Dataset {
    codec_schemas::registry().with::<Parallel>().open_bytes_with([0], &OpenOptions::new().format("parallel")).unwrap()
}

fn pool(threads: usize) -> ThreadPool {
    ThreadPoolBuilder::new().num_threads(threads).thread_name(|_| "host".into()).build().unwrap()
}

/// Turns a deadlock into a failure.
fn without_hanging(work: impl FnOnce() + Send + 'static) {
    let (done, is_done) = mpsc::channel();
    std::thread::spawn(move || {
        work();
        done.send(())
    });
    is_done.recv_timeout(Duration::from_secs(120)).expect("it hangs or has failed");
}

#[test]
fn one_dataset_can_be_read_from_a_parallel_iterator() {
    for threads in [1, 4] {
        without_hanging(move || {
            let dataset = parallel_dataset();
            let read = |index| values::<[f32; 3]>(&dataset.read(index).unwrap(), "position")[0][0] as usize;
            let steps: Vec<usize> = pool(threads).install(|| (0..FRAMES).into_par_iter().map(read).collect());
            assert_eq!(steps, Vec::from_iter(0..FRAMES));
        });
    }
}

#[test]
fn a_conversion_stays_in_the_pool_of_its_caller() {
    without_hanging(|| {
        let folder = tempfile::tempdir().unwrap();
        let dataset = parallel_dataset();
        let conversion =
            Conversion::new(&dataset).on_progress(|_| assert_eq!(std::thread::current().name(), Some("host")));
        let report = pool(4).install(|| conversion.write(folder.path().join("a.chpf"), &CreateOptions::new()));
        assert_eq!(report.unwrap().frames, FRAMES);
    });
}

#[test]
fn a_cancelled_conversion_changes_nothing_and_the_next_one_works() {
    let registry = codec_schemas::registry();
    let dataset = parallel_dataset();
    for name in ["a.chpf", "a.pvd", "a.pool", "a.parquet"] {
        for last_frame in [1, FRAMES] {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join(name);
            registry.write(&path, &frame(99)).unwrap();
            let before = contents(&folder);
            let cancellation = Cancellation::new();
            let options = CreateOptions::new().force(true);
            let cancellable = options.clone().cancellation(cancellation.clone());
            let done = Arc::new(AtomicUsize::new(0));
            let counter = done.clone();
            let conversion = Conversion::new(&dataset).on_progress(move |_| {
                if counter.fetch_add(1, Ordering::Relaxed) + 1 == last_frame {
                    cancellation.cancel();
                }
            });
            assert_eq!(conversion.write(&path, &cancellable).unwrap_err().kind(), ErrorKind::Cancelled, "{name}");
            assert_eq!(done.load(Ordering::Relaxed), last_frame, "{name}");
            assert!(contents(&folder) == before, "{name}");
            assert_eq!(Conversion::new(&dataset).write(&path, &options).unwrap().frames, FRAMES);
        }
    }
}

/// Cancels at the first bytes, and counts all that it gets.
struct Cancelling(Cancellation, Arc<AtomicUsize>);

impl std::io::Write for Cancelling {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.cancel();
        self.1.fetch_add(bytes.len(), Ordering::Relaxed);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_write_stops_inside_a_frame() {
    const ROWS: usize = 400_000;
    let large = frame_of([Column::new("position", vec![[0.125_f32; 3]; ROWS])]);
    for format in ["chpf", "csv", "vtp", "arrow"] {
        let cancellation = Cancellation::new();
        let written = Arc::new(AtomicUsize::new(0));
        let options = CreateOptions::new().format(format).cancellation(cancellation.clone());
        let stream = Cancelling(cancellation, written.clone());
        let mut writer = codec_schemas::registry().create_stream(stream, &options).unwrap();
        let error = writer.write(&large).and_then(|()| writer.finish()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled, "{format}");
        // Arrow writes a column, and VTK an array, in one call.
        assert!(written.load(Ordering::Relaxed) <= ROWS * 12 + (64 << 10), "{format}");
    }
}

#[test]
fn a_cancelled_dataset_is_not_read_any_more() {
    let registry = codec_schemas::registry();
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.chpf", "a.vtp", "a.parquet"] {
        let path = folder.path().join(name);
        registry.write(&path, &frame(1)).unwrap();
        let cancellation = Cancellation::new();
        let options = OpenOptions::new().cancellation(cancellation.clone());
        let dataset = registry.open_with([&path], &options).unwrap();
        let skeleton = dataset.frame(0).unwrap();
        cancellation.cancel();
        let errors = [skeleton.load().err(), dataset.frame(0).err(), registry.open_with([&path], &options).err()];
        assert_eq!(errors.map(|error| error.map(|error| error.kind())), [Some(ErrorKind::Cancelled); 3], "{name}");
    }
}

#[test]
fn a_front_end_words_hints_in_its_own_way() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("{}.chpf");
    let write = || codec_schemas::registry().write(&path, &frame(0));
    let error = write().and_then(|_| write()).unwrap_err();
    assert_eq!(error.hint().unwrap().settings(), [Setting::Force]);
    assert!(error.to_string().ends_with("{}.chpf: the file exists; --force replaces it"), "{error}");
    let worded = error.worded(&|setting| format!("{setting:?}=True").to_lowercase());
    assert!(worded.ends_with("{}.chpf: the file exists; force=true replaces it"), "{worded}");
}

#[test]
fn warnings_changes_and_refusals_have_no_flags_for_such_a_front_end() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    for name in listing(sample("ptfx")) {
        std::fs::copy(sample("ptfx").join(&name), path(&name)).unwrap();
    }
    std::fs::copy(path("run_0003.bin"), path("run_0004.bin")).unwrap();
    let dataset = codec_schemas::open(path("run.ptfx")).unwrap();
    let convert = |options| Conversion::new(&dataset).write(path("a.pool"), &options);
    let spell = |setting: &Setting| format!("<{setting:?}>");

    dataset.frame(3).unwrap();
    assert_says(dataset.take_warnings()[0].worded(&spell), &["run.ptfx: not read: ", "which <Salvage> reads"]);
    let refusal = convert(CreateOptions::new().strict(true)).unwrap_err();
    assert_says(refusal.worded(&spell), &["would have dropped the frame files", "which <Salvage> reads"]);
    let change = convert(CreateOptions::new()).unwrap().changes.pop().unwrap();
    assert_eq!(change.worded(&spell), "dropped the frame files beyond the header's 4, which <Salvage> reads");
    assert_eq!(change.to_string(), "dropped the frame files beyond the header's 4, which --salvage reads");
}

/// A file of nothing, whose time is the limit of columns that its mapping sees.
#[binrw]
#[brw(little, magic = b"LIMT")]
#[derive(Codec)]
#[codec(name = "limit", extensions = ["limit"], manual)]
struct SeesLimits {}

impl Mapping for SeesLimits {
    type ReadOptions = ();
    type WriteOptions = ();

    fn capabilities(_: &(), _: Option<&StoredFrame>) -> Capabilities {
        Capabilities::new()
    }

    fn into_frame(self, _: &Input) -> Result<StoredFrame> {
        Ok(StoredFrame::new(Some(Limits::in_force().columns as f64), Vec::new()))
    }

    fn from_frame(_: &StoredFrame, _: &(), _: &Output) -> Result<Self> {
        Ok(Self {})
    }
}

#[test]
fn a_mapping_sees_the_limits_of_its_dataset() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["a_0.limit", "a_1.limit"].map(|name| folder.path().join(name));
    paths.iter().for_each(|path| std::fs::write(path, "LIMT").unwrap());
    let mut limits = Limits::default();
    limits.columns = 7;
    for count in [1, 2] {
        let dataset =
            Registry::new().with::<SeesLimits>().open_with(&paths[..count], &OpenOptions::new().limits(limits));
        assert_eq!(dataset.unwrap().frame(0).unwrap().time, Some(7.0));
    }
    assert_eq!(Limits::in_force(), Limits::default());
}

#[test]
fn a_dataset_can_cross_threads_and_caught_panics() {
    fn is_shareable(_: &(impl Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe)) {}
    is_shareable(&parallel_dataset());
}
