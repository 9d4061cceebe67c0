//! Times contenders in turn, and compares what they produce.

use std::path::Path;
use std::time::Instant;

use codec_runtime::{Column, CreateOptions, Frame};

const ROUNDS: usize = 9;

/// One run's seconds, and the checksum of its result.
pub struct Lap(pub f64, pub u32);

/// Only `work` is timed, and not the check or the drop of its result.
pub fn lap<T>(work: impl FnOnce() -> T, check: impl FnOnce(T) -> u32) -> Lap {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    Lap(start.elapsed().as_secs_f64(), check(result))
}

pub fn crc<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> u32 {
    let mut crc = flate2::Crc::new();
    parts.into_iter().for_each(|part| crc.update(part));
    crc.sum()
}

pub fn crc_of_columns<'a>(columns: impl IntoIterator<Item = &'a Column>) -> u32 {
    crc(columns.into_iter().map(|column| column.values().as_bytes()))
}

pub fn crc_of_frame(frame: Frame) -> u32 {
    crc_of_columns(frame.tables[0].columns())
}

/// The file is removed, so that each run makes a new one.
pub fn crc_of_file(path: &Path) -> u32 {
    let bytes = std::fs::read(path).unwrap();
    std::fs::remove_file(path).unwrap();
    crc([&bytes[..]])
}

pub fn read(path: &Path) -> Frame {
    codec_schemas::open(path).unwrap().read(0).unwrap()
}

pub fn write(path: &Path, frame: &Frame, options: &[(&str, &str)]) {
    let options = options.iter().fold(CreateOptions::new(), |options, (key, value)| options.option(key, value));
    codec_schemas::registry().write_with(path, frame, &options).unwrap();
}

#[derive(Clone, Copy)]
pub enum Target {
    /// Their time over ours is at least this.
    Faster(f64),
    /// Our time over theirs is at most this.
    Within(f64),
    /// Our time exceeds theirs by less than so many milliseconds.
    AddsUnder(f64),
    /// The ratio is only shown.
    None,
}

pub struct Peer<'a> {
    pub name: &'a str,
    pub target: Target,
    /// The checksum that it has to give, if that is not ours.
    pub gives: Option<u32>,
    pub run: Box<dyn FnMut() -> Lap + 'a>,
}

pub fn peer<'a>(name: &'a str, target: Target, run: impl FnMut() -> Lap + 'a) -> Peer<'a> {
    Peer { name, target, gives: None, run: Box::new(run) }
}

impl Peer<'_> {
    pub fn giving(self, checksum: u32) -> Self {
        Self { gives: Some(checksum), ..self }
    }
}

/// Prints a line for each peer. Every run of ours has to give `expected`.
pub fn race(work: &str, expected: u32, ours: impl FnMut() -> Lap, mut peers: Vec<Peer<'_>>) {
    let (ours, theirs) = medians(work, expected, ours, &mut peers);
    for (peer, theirs) in peers.iter().zip(theirs) {
        print_line(work, ours, peer.name, theirs, peer.target);
    }
}

/// Our milliseconds, and those of each peer.
pub fn medians(work: &str, expected: u32, mut ours: impl FnMut() -> Lap, peers: &mut [Peer<'_>]) -> (f64, Vec<f64>) {
    let mut times = vec![Vec::new(); 1 + peers.len()];
    // The first round warms up, and is not counted.
    for _ in 0..=ROUNDS {
        let Lap(seconds, checksum) = ours();
        assert_eq!(checksum, expected, "{work}: partcodec has other values");
        times[0].push(seconds);
        for (peer, times) in peers.iter_mut().zip(&mut times[1..]) {
            let Lap(seconds, checksum) = (peer.run)();
            assert_eq!(checksum, peer.gives.unwrap_or(expected), "{work}: {} has other values", peer.name);
            times.push(seconds);
        }
    }
    let median = |times: &mut Vec<f64>| *times[1..].select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1 * 1e3;
    (median(&mut times[0]), times[1..].iter_mut().map(median).collect())
}

pub fn print_line(work: &str, ours: f64, peer: &str, theirs: f64, target: Target) {
    let (ratio, target, is_met) = match target {
        Target::Faster(least) => {
            (format!("{:.2}x faster", theirs / ours), format!("{least}x faster"), theirs / ours >= least)
        }
        Target::Within(most) => {
            (format!("{:.2}x the time", ours / theirs), format!("at most {most}x"), ours / theirs <= most)
        }
        Target::AddsUnder(most) => {
            (format!("{:.1} ms more", ours - theirs), format!("under {most} ms more"), ours - theirs < most)
        }
        Target::None => {
            return println!("| {work} | {ours:.1} ms | {peer}, {theirs:.1} ms | {:.2}x faster | | |", theirs / ours);
        }
    };
    let met = if is_met { "yes" } else { "**no**" };
    println!("| {work} | {ours:.1} ms | {peer}, {theirs:.1} ms | {ratio} | {target} | {met} |");
}
