//! Compression around a whole file. The streams that are read come from other crates, not from our writer.

use std::fs;
use std::io::{Cursor, Read, Seek, Write};
use std::path::Path;

use codec_runtime::format::{
    Capabilities, Description, Format, FormatReader, FormatWriter, Input, Output, Sink, StoredFrame,
};
use codec_runtime::{
    Column, Conversion, CreateOptions, Dataset, ErrorKind, Frame, Limits, OpenOptions, Registry, Result,
};
use codec_schemas::{open, registry};
use codec_tests::support::{assert_says, frame_of, frames, listing, sample, values, warnings};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zstandard(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    liblzma::encode_all(bytes, 0).unwrap()
}

type Compress = fn(&[u8]) -> Vec<u8>;
const WRAPPERS: [(&str, Compress); 4] = [("gz", gzip), ("zst", zstandard), ("bz2", bzip2), ("xz", xz)];
const WRITTEN: [&str; 2] = ["gz", "zst"];

const SAMPLES: [&str; 7] = [
    "chpf/v2-zlib.chpf",
    "opensph/attractors.ssf",
    "binpool/partial-updates.pool",
    "csv/pile.csv",
    "demdf/hopper.json",
    "vtk/raw.vtp",
    "parquet/late-odd-list.parquet",
];

/// What a dataset gives, in a form in which NaN equals NaN.
fn outcome(dataset: Result<Dataset>) -> String {
    match dataset.and_then(|dataset| frames(&dataset)) {
        Ok(frames) => format!("{frames:?}"),
        Err(error) => error.message().to_owned(),
    }
}

/// A binpool stream whose frame `n` has `rows` times the step `n`.
fn pool(count: u32, rows: usize) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.pool");
    let mut writer = registry().create(&path).unwrap();
    (0..count).for_each(|step| writer.write(&frame_of([Column::new("step", vec![step; rows])])).unwrap());
    writer.finish().unwrap();
    fs::read(path).unwrap()
}

fn open_as(name: &str, bytes: &[u8], options: &OpenOptions, check: impl FnOnce(Result<Dataset>)) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), bytes).unwrap();
    check(registry().open_with([folder.path().join(name)], options));
}

#[test]
fn every_format_reads_the_same_inside_a_wrapper_whatever_the_name_says() {
    for name in SAMPLES {
        let plain = fs::read(sample(name)).unwrap();
        let expected = outcome(open(sample(name)));
        let own = Path::new(name).extension().unwrap().to_str().unwrap();
        let check = |dataset| assert_eq!(outcome(dataset), expected, "{name}");
        for (extension, compress) in WRAPPERS {
            let packed = compress(&plain);
            for name in [format!("a.{own}.{extension}"), format!("a.{own}"), format!("a.{}", extension.to_uppercase())]
            {
                open_as(&name, &packed, &OpenOptions::new(), check);
            }
            open_as(&format!("unpacked.{own}.{extension}"), &plain, &OpenOptions::new(), check);
            check(registry().open_stream(Cursor::new(packed), &OpenOptions::new().format(own)));
        }
    }
}

#[test]
fn all_members_are_read() {
    let skippable_frame = [0x50, 0x2a, 0x4d, 0x18, 1, 0, 0, 0, 0xff];
    let texts = [&b"id\n1\n2"[..], b"", b"0\n3\n"];
    let mut files = WRAPPERS.map(|(_, compress)| texts.map(compress).concat()).to_vec();
    files.push([&skippable_frame[..], &texts.map(zstandard).concat()].concat());
    for packed in files {
        let frame = registry().open_bytes(packed).unwrap().read(0).unwrap();
        assert_eq!(values::<u32>(&frame, "id"), [1, 20, 3]);
    }
}

#[test]
fn a_folder_of_compressed_and_plain_files_is_one_series() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("a_2.csv.gz", gzip(b"id\n2\n")),
        ("a_10.csv.zst", zstandard(b"id\n10\n")),
        ("a_11.csv", b"id\n11\n".to_vec()),
        ("a_11.csv.gz", gzip(b"id\n0\n")),
    ];
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let dataset = open(&folder).unwrap();
    assert_eq!((dataset.format().unwrap().name(), dataset.known_frame_count()), ("csv", Some(3)));
    let ids: Vec<u32> = frames(&dataset).unwrap().iter().flat_map(|frame| values::<u32>(frame, "id")).collect();
    assert_eq!(ids, [2, 10, 11]);
    assert_says(warnings(&dataset), &["not reading the compressed copies a_11.csv.gz"]);
}

#[test]
fn a_stream_is_held_a_frame_at_a_time_and_can_be_read_in_any_order() {
    // Far less than the 4 MB of all frames.
    let mut limits = Limits::default();
    limits.frame_bytes = 512 << 10;
    for (extension, compress) in &WRAPPERS[..2] {
        open_as(
            &format!("a.pool.{extension}"),
            &compress(&pool(100, 10_000)),
            &OpenOptions::new().limits(limits),
            |it| {
                let dataset = it.unwrap();
                assert_eq!(dataset.frame_count().unwrap(), 100);
                for step in [99, 0, 50, 50, 49] {
                    assert_eq!(values::<u32>(&dataset.read(step).unwrap(), "step"), [step as u32; 10_000]);
                }
            },
        );
    }
}

#[test]
fn blank_lines_are_not_held() {
    let mut limits = Limits::default();
    limits.frame_bytes = 512 << 10;
    limits.header_bytes = 64 << 10;
    let frame = &b"1\n\nH 0 0 0\n"[..];
    let blanks = &vec![b'\n'; 2 << 20][..];
    let options = OpenOptions::new().limits(limits);
    open_as("a.xyz.gz", &gzip(&[frame, frame, blanks].concat()), &options, |dataset| {
        assert_eq!(frames(&dataset.unwrap()).unwrap().len(), 2);
    });
    open_as("a.xyz.gz", &gzip(&[frame, blanks, frame].concat()), &options, |dataset| {
        assert_says(frames(&dataset.unwrap()).unwrap_err(), &["a.xyz.gz", "--limit header-bytes"]);
    });
}

#[test]
fn a_file_that_expands_beyond_the_limit_is_refused() {
    let mut limits = Limits::default();
    limits.frame_bytes = 100_000;
    for (_, compress) in WRAPPERS {
        let options = OpenOptions::new().format("csv").limits(limits);
        let error = registry().open_bytes_with(compress(&b"1\n".repeat(60_000)), &options).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    }
}

#[test]
fn a_large_file_is_read_by_offset() {
    let folder = tempfile::tempdir().unwrap();
    let mut numbers = vec![0_u64; 4_500_000];
    numbers[4_499_999] = 7;
    let frame = frame_of([Column::new("a", numbers)]);
    registry().write(folder.path().join("a.chpf"), &frame).unwrap();
    let packed = zstandard(&fs::read(folder.path().join("a.chpf")).unwrap());
    let read: Frame = registry().open_bytes(packed).unwrap().read(0).unwrap();
    assert!(read.tables[0].columns()[0].values().as_bytes() == frame.tables[0].columns()[0].values().as_bytes());
}

#[test]
fn a_cut_is_an_error_and_salvage_gives_only_whole_rows() {
    let rows: Vec<u32> = (0..60).map(|row| 100_003 * row * row).collect();
    let text: String = rows.iter().fold("id\n".to_owned(), |text, row| format!("{text}{row}\n"));
    for (extension, compress) in WRAPPERS {
        // Zstandard decodes whole blocks only, so the text is cut into several, in the middle of numbers.
        let packed: Vec<Vec<u8>> = text.as_bytes().chunks(200).map(compress).collect();
        let ends: Vec<usize> = (1..=packed.len()).map(|count| packed[..count].concat().len()).collect();
        let packed = packed.concat();
        let name = format!("a.csv.{extension}");
        let mut most_rows = 0;
        for len in (0..12).chain((12..packed.len()).step_by(7)).filter(|len| !ends.contains(len)) {
            open_as(&name, &packed[..len], &OpenOptions::new(), |dataset| {
                let error = dataset.unwrap_err();
                assert_eq!(error.kind(), ErrorKind::Truncated, "{name}, {len}: {error}");
                assert_says(error, &[&name, "stream is cut off"]);
            });
            open_as(&name, &packed[..len], &OpenOptions::new().salvage(true), |dataset| {
                let Ok(dataset) = dataset else { return };
                let Some(frame) = dataset.read::<Frame>(0).ok().filter(|frame| !frame.tables[0].is_empty()) else {
                    return;
                };
                let found = values::<u32>(&frame, "id");
                assert!(rows.starts_with(&found), "{name}, {len}: {found:?}");
                assert_says(warnings(&dataset), &["stream is cut off"]);
                most_rows = most_rows.max(found.len());
            });
        }
        // At most the last 200 bytes are lost, which hold 20 rows.
        assert!(most_rows >= 40, "{name}: {most_rows}");
    }
}

#[test]
fn salvage_gives_the_frames_before_the_cut() {
    let packed = gzip(&pool(40, 1000));
    let cut = &packed[..packed.len() / 2];
    open_as("a.pool.gz", cut, &OpenOptions::new(), |dataset| {
        assert_says(frames(&dataset.unwrap()).unwrap_err(), &["a.pool.gz", "gzip stream is cut off", "--salvage"]);
    });
    open_as("a.pool.gz", cut, &OpenOptions::new().salvage(true), |dataset| {
        let frames = frames(&dataset.unwrap()).unwrap();
        assert!((10..30).contains(&frames.len()), "{}", frames.len());
        (0..).zip(&frames).for_each(|(step, frame)| assert_eq!(values::<u32>(frame, "step"), [step; 1000]));
    });
}

#[test]
fn a_wrong_checksum_is_an_error_even_with_salvage() {
    for (name, plain) in [("a.csv.gz", b"id\n1\n".to_vec()), ("a.csv", b"id\n1\n".to_vec()), ("a.pool.gz", pool(2, 3))]
    {
        let mut packed = gzip(&plain);
        // The stream ends with the checksum and the length, 4 bytes each.
        let checksum = packed.len() - 8;
        packed[checksum] ^= 1;
        open_as(name, &packed, &OpenOptions::new().salvage(true), |dataset| {
            assert_says(outcome(dataset), &["the gzip stream is damaged"]);
        });
    }
}

#[test]
fn damage_to_bzip2_and_xz_is_an_error() {
    for (name, mut packed) in [("a.csv.bz2", bzip2(b"id\n1\n")), ("a.csv.xz", xz(b"id\n1\n"))] {
        // A checksum in both: of the first block, and of the stream's header.
        packed[10] ^= 1;
        open_as(name, &packed, &OpenOptions::new(), |dataset| assert_says(outcome(dataset), &["stream is damaged"]));
    }
}

#[test]
fn a_text_may_start_like_bzip2() {
    open_as("a.csv", b"BZh9,id\n1,2\n", &OpenOptions::new(), |dataset| {
        assert_eq!(values::<u32>(&dataset.unwrap().read(0).unwrap(), "id"), [2]);
    });
}

/// A format whose own files are gzip streams of one byte for each particle.
struct Gzipped;

impl Format for Gzipped {
    type ReadOptions = ();
    type WriteOptions = ();
    const DESCRIPTION: Description = Description::new("gzipped", "always compressed", &["own", "gz"]);

    fn open(input: &Input, _: &()) -> Result<Box<dyn FormatReader>> {
        let mut kinds = Vec::new();
        flate2::read::GzDecoder::new(input.source()?.reader(0)).read_to_end(&mut kinds)?;
        Ok(Box::new(StoredFrame::from(frame_of([Column::new("kind", kinds)]))))
    }
}

#[test]
fn a_format_that_unpacks_its_own_files_gets_them_as_they_are() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.own", "a.gz"] {
        fs::write(folder.path().join(name), gzip(&[7, 8])).unwrap();
        let dataset = registry().with::<Gzipped>().open(folder.path().join(name)).unwrap();
        assert_eq!(values::<u8>(&dataset.read(0).unwrap(), "kind"), [7, 8]);
    }
}

fn unpack(path: &Path) -> Vec<u8> {
    let packed = fs::read(path).unwrap();
    if path.extension().unwrap() == "zst" {
        return zstd::decode_all(&packed[..]).unwrap();
    }
    let mut plain = Vec::new();
    flate2::read::GzDecoder::new(&packed[..]).read_to_end(&mut plain).unwrap();
    plain
}

#[test]
fn a_compressed_file_holds_the_bytes_of_the_plain_one() {
    let dataset = open(sample("opensph/attractors.ssf")).unwrap();
    for own in ["chpf", "ssf", "pool", "csv", "vtp", "parquet", "arrow"] {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: String| {
            Conversion::new(&dataset).write(folder.path().join(&name), &CreateOptions::new()).unwrap();
            folder.path().join(name)
        };
        let plain = fs::read(write(format!("a.{own}"))).unwrap();
        for extension in WRITTEN {
            assert!(unpack(&write(format!("a.{own}.{extension}"))) == plain, "{own}.{extension}");
        }
    }
}

#[test]
fn a_series_is_numbered_before_both_extensions() {
    let dataset = registry().open_bytes(pool(2, 1)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let write = |name| Conversion::new(&dataset).write(folder.path().join(name), &CreateOptions::new());
    write("a.csv.gz").unwrap();
    assert_eq!(unpack(&folder.path().join("a_0001.csv.gz")), b"step\n1\n");
    assert_says(write("b.pvd.gz").unwrap_err(), &["several files, and gzip holds only one"]);
    assert_says(write("b.zst").unwrap_err(), &["no extension to tell the format by"]);
    assert_says(write("b.csv.xz").unwrap_err(), &["xz is only read"]);
    assert_eq!(listing(&folder), ["a_0000.csv.gz", "a_0001.csv.gz"]);
}

#[test]
fn salvage_reads_the_frames_of_a_live_writer_that_died() {
    for extension in WRITTEN {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(format!("a.pool.{extension}"));
        let mut writer = registry().create_with(&path, &CreateOptions::new().live(true)).unwrap();
        (0..3_u32).for_each(|step| writer.write(&frame_of([Column::new("step", vec![step; 2])])).unwrap());
        std::mem::forget(writer);
        let dataset = registry().open_with([path], &OpenOptions::new().salvage(true)).unwrap();
        assert_eq!(frames(&dataset).unwrap().len(), 3);
    }
}

/// A format that starts with the number of its frames, which it fills in at the end. Each frame is an `F`.
struct Counted(Sink, u8);

impl Format for Counted {
    type ReadOptions = ();
    type WriteOptions = ();
    const DESCRIPTION: Description = Description::new("counted", "goes back", &["counted"]).many_frames();

    fn open(_: &Input, _: &()) -> Result<Box<dyn FormatReader>> {
        Err(codec_runtime::Error::unsupported("it is only written"))
    }

    fn capabilities(_: &()) -> Option<Capabilities> {
        Some(Capabilities::new())
    }

    fn create(output: Output, _: &()) -> Result<Box<dyn FormatWriter>> {
        let mut sink = output.create()?;
        sink.write_all(&[0])?;
        Ok(Box::new(Self(sink, 0)))
    }
}

impl FormatWriter for Counted {
    fn write_frame(&mut self, _: &StoredFrame) -> Result<()> {
        self.1 += 1;
        Ok(self.0.write_all(b"F")?)
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.0.rewind()?;
        Ok(self.0.write_all(&[self.1])?)
    }
}

#[test]
fn a_format_can_go_back_to_fill_in_a_count() {
    for extension in WRITTEN {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(format!("a.counted.{extension}"));
        let mut writer = Registry::new().with::<Counted>().create(&path).unwrap();
        (0..2).for_each(|_| writer.write(&Frame::default()).unwrap());
        writer.finish().unwrap();
        assert_eq!(unpack(&path), b"\x02FF");
    }
}

#[test]
fn a_stream_that_fails_once_does_not_pass_for_one_that_has_ended() {
    struct FailsOnce(bool);

    impl std::io::Read for FailsOnce {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            if std::mem::take(&mut self.0) { Err(std::io::Error::other("the line is down")) } else { Ok(0) }
        }
    }

    let frames = std::io::Cursor::new(b"1\n\nH 0 0 0\n".repeat(1000));
    let stream = std::io::Read::chain(frames, FailsOnce(true));
    let options = codec_runtime::OpenOptions::new().format("xyz");
    let count = codec_schemas::registry().open_stream(stream, &options).and_then(|dataset| dataset.frame_count());
    assert!(count.unwrap_err().to_string().contains("the line is down"));
}
