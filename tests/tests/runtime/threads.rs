//! Tables of several batches, whose reading, coding and writing overlap. No result may depend on the threads.

use std::fs;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use codec_runtime::format::StoredTable;
use codec_runtime::{
    Column, Conversion, CreateOptions, Dataset, Error, ErrorKind, Frame, OpenOptions, Select, Statistics, Table, Values,
};
use codec_schemas::{open, registry};
use codec_tests::support::{assert_says, frame_of};

/// With 32 bytes in a row, these are two batches and a part of a third.
const ROWS: usize = 270_001;

fn scalars() -> Frame {
    let mut random = fastrand::Rng::with_seed(1);
    let mut floats = |name| Column::new(name, (0..ROWS).map(|_| random.f32() - 0.5).collect());
    let ids = Column::new("id", (0..ROWS as u32).collect());
    let masses = Column::new("mass", (0..ROWS).map(|row| row as f64 / 7.0).collect());
    frame_of([floats("x"), floats("y"), floats("z"), floats("a"), floats("b"), ids, masses])
}

fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

fn options(pairs: &[(&str, &str)]) -> CreateOptions {
    pairs.iter().fold(CreateOptions::new(), |options, (key, value)| options.option(key, value))
}

fn converted(source: &Path, name: &str, pairs: &[(&str, &str)]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    Conversion::new(&open(source).unwrap()).write(&path, &options(pairs)).unwrap();
    fs::read(path).unwrap()
}

#[test]
fn files_have_the_same_bytes_for_any_number_of_threads() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("in.chpf");
    let frame = scalars();
    registry().write(&source, &frame).unwrap();
    let outputs: [(&str, &[(&str, &str)]); 3] =
        [("out.chpf", &[]), ("out.chpf", &[("compression", "zstd")]), ("out.parquet", &[("row-group-rows", "100000")])];
    for (name, pairs) in outputs {
        let [alone, shared] = [1, 3].map(|threads| with_threads(threads, || converted(&source, name, pairs)));
        assert!(alone == shared, "{name} {pairs:?}");
        let read: Frame = registry().open_bytes(&alone[..]).unwrap().read(0).unwrap();
        assert!(read.tables == frame.tables, "{name} {pairs:?}");
    }
}

#[test]
fn a_vtp_that_is_written_batch_by_batch_equals_one_that_is_written_from_memory() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("in.chpf");
    let frame = scalars();
    registry().write(&source, &frame).unwrap();
    let whole = folder.path().join("whole.vtp");
    let raw = [("encoding", "raw"), ("compression", "none")];
    for more in [&[][..], &[("pieces", "3"), ("byte-order", "big"), ("cells", "false")]] {
        let pairs = [&raw, more].concat();
        registry().write_with(&whole, &frame, &options(&pairs).force(true)).unwrap();
        assert!(converted(&source, "out.vtp", &pairs) == fs::read(&whole).unwrap(), "{pairs:?}");
    }
    let read: Frame = open(&whole).unwrap().read(0).unwrap();
    let axis = |name| frame.tables[0].column(name).unwrap().as_slice::<f32>().unwrap()[ROWS - 1];
    let positions = read.tables[0].column("position").unwrap().as_slice::<[f32; 3]>().unwrap();
    assert_eq!(positions[ROWS - 1], ["x", "y", "z"].map(axis));
}

#[test]
fn a_zstd_chpf_that_is_cut_between_two_frames_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("packed.chpf");
    registry().write_with(&path, &scalars(), &options(&[("compression", "zstd")])).unwrap();
    assert!(open(&path).unwrap().frame(0).unwrap().tables[0].is_checked());
    let bytes = fs::read(path).unwrap();
    let mut end = 512;
    for _ in 0..2 {
        end += zstd::zstd_safe::find_frame_compressed_size(&bytes[end..]).unwrap();
        let error = registry().open_bytes(&bytes[..end]).and_then(|cut| cut.read::<Frame>(0)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Truncated, "{error}");
    }
}

#[test]
fn any_rows_of_parquet_vectors_come_back_from_pages_of_any_length() {
    let vectors =
        Column::new("position", (0..ROWS).map(|row| [0.25, 0.5, 0.75].map(|part| row as f64 + part)).collect());
    let frame = frame_of([vectors, Column::new("id", (0..ROWS as u32).collect())]);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("vectors.parquet");
    registry().write_with(&path, &frame, &options(&[("row-group-rows", "200003")])).unwrap();
    let dataset = open(&path).unwrap();
    for rows in [0..ROWS, 5..6, 43_690..43_692, 100_000..200_004, ROWS - 1..ROWS] {
        let select = Select::new().rows(rows.clone());
        let expected = select.apply(frame.clone().into()).unwrap().tables[0].load().unwrap();
        assert!(dataset.read_with::<Table>(0, &select).unwrap() == expected, "{rows:?}");
    }
}

#[test]
fn batches_come_in_order_and_none_comes_after_an_error() {
    let table = StoredTable::from(scalars().tables.remove(0));
    let mut next = 0;
    let visited = table.for_each_batch(|first, batch| {
        assert_eq!(batch.column("id").unwrap().as_slice::<u32>().unwrap()[0] as usize, first);
        assert_eq!(std::mem::replace(&mut next, first + batch.len()), first);
        if first > 0 { Err(Error::invalid("enough")) } else { Ok(()) }
    });
    assert_eq!(visited.unwrap_err().message(), "enough");
    assert!(next < ROWS);
}

#[test]
fn a_job_of_the_pool_does_not_wait_for_ever_for_the_reader_of_a_pipe() {
    /// After its first bytes it waits for a job that reads the dataset too, as a reader's own jobs can.
    struct Pipe(Cursor<Vec<u8>>, Receiver<Arc<Dataset>>);

    impl Read for Pipe {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            if let Ok(dataset) = self.1.try_recv() {
                with_threads(1, || dataset.frame(0))?;
            }
            self.0.read(buffer)
        }
    }

    let (sender, receiver) = channel();
    let pipe = Pipe(Cursor::new(b"1\n\nH 0 0 0\n".repeat(10_000)), receiver);
    let dataset = Arc::new(registry().open_stream(pipe, &OpenOptions::new().format("xyz")).unwrap());
    sender.send(dataset.clone()).unwrap();
    assert_says(dataset.frame_count().unwrap_err(), &["another thread or process is reading this pipe"]);
}

#[test]
fn statistics_are_the_same_for_any_number_of_threads() {
    let table = StoredTable::from(scalars().tables.remove(0));
    let statistics = || {
        let mut statistics = Statistics::default();
        let add = |_, batch: &Table| {
            statistics.add(batch);
            Ok(())
        };
        table.for_each_batch(add).unwrap();
        format!("{statistics:?}")
    };
    assert_eq!(with_threads(1, statistics), with_threads(3, statistics));
}

#[test]
fn statistics_keep_the_components_of_any_width_apart() {
    let rows = 5003;
    for width in [1, 2, 3, 8, 9] {
        let number = |index: usize| (index % width * 10_000 + index / width) as f32;
        let mut numbers: Vec<f32> = (0..rows * width).map(number).collect();
        // The middle row, so that the mean stays as it is.
        numbers[rows / 2 * width] = f32::NAN;
        let mut statistics = Statistics::default();
        statistics.add(&frame_of([Column::from_values("v", width, numbers.into()).unwrap()]).tables[0]);
        for (component, summary) in statistics.columns()[0].components.iter().enumerate() {
            let least = number(component);
            assert_eq!(summary.range, Some(Values::from(vec![least, least + 5002.0])));
            assert!((summary.mean.unwrap() - f64::from(least) - 2501.0).abs() < 1e-9);
            assert_eq!(summary.non_finite, u64::from(component == 0));
            assert_eq!(summary.finite + summary.non_finite, rows as u64);
        }
    }
}
