//! The commands as whole processes, on 10 million rows of 8 `f32`. Peers are timed inside their process.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::process::Command;

use codec_runtime::{Column, Frame, Select};
use codec_tests::support::frame_of;
use serde_json::Value;

use crate::python::Python;
use crate::race::{Lap, Target, crc, crc_of_columns, crc_of_file, crc_of_frame, lap, peer, race, read, write};

const ROWS: usize = 10_000_000;
const NAMES: [&str; 8] = ["x", "y", "z", "a", "b", "c", "d", "e"];
const CHPF_HEADER_BYTES: i64 = 512;

/// Runs this program again as `partcodec`, and gives `check` what it has printed.
pub fn command(folder: &Path, line: &str, check: impl FnOnce(String) -> u32) -> Lap {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.env(crate::AS_COMMAND, "1").current_dir(folder).args(line.split(' '));
    lap(
        || command.output().unwrap(),
        |output| {
            assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
            check(String::from_utf8(output.stdout).unwrap())
        },
    )
}

/// Writes `in.chpf`, and returns its path and its rows.
fn make_input(folder: &Path) -> (PathBuf, Frame) {
    let mut random = fastrand::Rng::with_seed(1);
    let floats = |name| Column::new(name, (0..ROWS).map(|_| (random.f64() * 200.0 - 100.0) as f32).collect());
    let frame = frame_of(NAMES.map(floats));
    let path = folder.join("in.chpf");
    write(&path, &frame, &[]);
    settle(&path);
    (path, frame)
}

/// Keeps the kernel from writing an input to the disk during a race.
fn settle(path: &Path) {
    File::open(path).unwrap().sync_all().unwrap();
}

/// Runs `stats`, and compares each figure with one that a plain loop gives.
fn stats_of<'a>(folder: &'a Path, name: &str, frame: &Frame) -> impl Fn() -> Lap + 'a {
    let figures = |column: &Column| {
        let numbers = || column.as_slice::<f32>().unwrap().iter().copied().map(f64::from);
        let mean = numbers().sum::<f64>() / ROWS as f64;
        (numbers().fold(f64::MAX, f64::min), numbers().fold(f64::MIN, f64::max), mean)
    };
    let expected: Vec<_> = frame.tables[0].columns().iter().map(figures).collect();
    let checksum = crc_of_frame(frame.clone());
    let line = format!("stats {name} --json");
    move || {
        command(folder, &line, |printed| {
            let found: Value = serde_json::from_str(&printed).unwrap();
            for (index, &(least, greatest, mean)) in expected.iter().enumerate() {
                let figure = |key: &str| found["columns"][index][key].as_f64().unwrap();
                assert_eq!([figure("min") as f32, figure("max") as f32], [least as f32, greatest as f32]);
                assert!((figure("mean") - mean).abs() < 1e-9);
            }
            checksum
        })
    }
}

pub fn stats(folder: &Path, python: &Python) {
    let (path, frame) = make_input(folder);
    let peers =
        vec![peer("numpy only loading a `memmap`", Target::Faster(2.0), || python.call(("memmap_floats", &path)))];
    race("`stats` of ChPF", crc_of_frame(frame.clone()), stats_of(folder, "in.chpf", &frame), peers);
}

/// Each side's output is checked by the other's reader. Both read a file of each writer.
pub fn parquet(folder: &Path, python: &Python) {
    let (path, frame) = make_input(folder);
    let expected = crc_of_frame(frame.clone());
    let out = folder.join("out.parquet");
    let by_polars = |_| python.call(("polars_check_and_remove", &out)).1;
    let theirs = || {
        let Lap(seconds, _) = python.call(("chpf_to_parquet", &path, &out));
        let checksum = crc_of_frame(read(&out));
        fs::remove_file(&out).unwrap();
        Lap(seconds, checksum)
    };
    let peers = vec![peer("numpy and Polars", Target::Faster(1.2), theirs)];
    race(
        "ChPF to Parquet, zstd level 1",
        expected,
        || command(folder, "convert in.chpf out.parquet", by_polars),
        peers,
    );

    write(&folder.join("ours.parquet"), &frame, &[]);
    python.call(("chpf_to_parquet", &path, folder.join("polars.parquet")));
    for (name, title) in [("ours.parquet", "Our Parquet"), ("polars.parquet", "Polars' Parquet")] {
        let path = folder.join(name);
        settle(&path);
        let polars =
            || vec![peer("Polars reading it", Target::Faster(1.0), || python.call(("polars_read_parquet", &path)))];
        race(&format!("{title} to columns"), expected, || lap(|| read(&path), crc_of_frame), polars());
        race("The same: `stats`", expected, stats_of(folder, name, &frame), polars());
    }
}

pub fn copies(folder: &Path, _: &Python) {
    let (_, frame) = make_input(folder);
    let expected = crc_of_frame(frame);
    for (title, extension, options) in
        [("ChPF", "chpf", ""), ("raw `.vtp`", "vtp", " -o encoding=raw -o compression=none")]
    {
        let out = folder.join(format!("out.{extension}"));
        let kept = folder.join("kept");
        let check = |_| {
            let checksum = crc_of_scalars(&read(&out));
            fs::remove_file(&out).unwrap();
            checksum
        };
        let line = format!("convert in.chpf out.{extension}{options}");
        command(folder, &line, |_| 0);
        fs::rename(&out, &kept).unwrap();
        settle(&kept);
        let copy = || Command::new("cp").args([&kept, &out]).status().unwrap();
        let peers = vec![peer("`cp` of the output", Target::Within(1.5), || lap(copy, |_| check(String::new())))];
        race(&format!("ChPF to {title}"), expected, || command(folder, &line, check), peers);
    }
}

/// The checksum of the input's columns, also where the first three have become `position`.
fn crc_of_scalars(frame: &Frame) -> u32 {
    let table = &frame.tables[0];
    let scalar = |(axis, name): (usize, &&str)| match table.column("position") {
        Some(position) if axis < 3 && position.width() == 3 => {
            Column::new(*name, position.as_slice::<[f32; 3]>().unwrap().iter().map(|point| point[axis]).collect())
        }
        _ => table.column(name).unwrap().clone(),
    };
    crc_of_columns(&NAMES.iter().enumerate().map(scalar).collect::<Vec<_>>())
}

pub fn zstd(folder: &Path, _: &Python) {
    make_input(folder);
    let line = "convert in.chpf out.chpf -o out.compression=zstd";
    let out = folder.join("out.chpf");
    let packed = folder.join("zstd.chpf");
    command(folder, line, |_| 0);
    fs::rename(&out, &packed).unwrap();
    settle(&packed);
    let rows = || {
        let mut file = File::open(&packed).unwrap();
        file.seek_relative(CHPF_HEADER_BYTES).unwrap();
        zstd::Decoder::new(file).unwrap()
    };
    let mut plain = Vec::new();
    io::copy(&mut rows(), &mut plain).unwrap();
    assert!(plain == fs::read(folder.join("in.chpf")).unwrap()[CHPF_HEADER_BYTES as usize..]);
    drop(plain);

    let on_one_thread = || command(folder, &format!("{line} --threads 1"), |_| crc_of_file(&out));
    let peers = vec![peer("one thread", Target::Faster(1.6), on_one_thread)];
    let bytes = crc([&fs::read(&packed).unwrap()[..]]);
    race("ChPF to zstd ChPF", bytes, || command(folder, line, |_| crc_of_file(&out)), peers);

    let decompress = || io::copy(&mut io::BufReader::with_capacity(128 << 10, rows()), &mut io::sink()).unwrap();
    let peers = vec![peer("decompressing it once", Target::Within(1.15), || lap(decompress, |len| (len / 32) as u32))];
    let sound_rows = |printed: String| {
        let count = printed.strip_prefix("zstd.chpf: ok; 1 sound frame, ").unwrap();
        count.replace(|letter: char| !letter.is_ascii_digit(), "").parse().unwrap()
    };
    race("`check` of a zstd ChPF", ROWS as u32, || command(folder, "check zstd.chpf", sound_rows), peers);
}

/// Every picture has to be the one that a single thread draws.
pub fn plot(folder: &Path, _: &Python) {
    let (path, frame) = make_input(folder);
    let picture = |_| crc_of_file(&folder.join("out.png"));
    let Lap(_, expected) = command(folder, "plot in.chpf out.png --threads 1", picture);
    let load = || codec_schemas::open(&path).unwrap().read_with(0, &Select::new().columns(["x", "y", "z"])).unwrap();
    let loading = peer("loading the three columns", Target::Within(4.0), || lap(load, crc_of_frame));
    let peers = vec![loading.giving(crc_of_columns(&frame.tables[0].columns()[..3]))];
    race("`plot`", expected, || command(folder, "plot in.chpf out.png", picture), peers);
}
