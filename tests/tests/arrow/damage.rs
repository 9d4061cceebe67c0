//! Truncated and corrupted files give an error or a frame, and never a panic.

use codec_runtime::{ErrorKind, Frame, Limits, OpenOptions, Result};
use codec_schemas::registry;

use crate::support::{FOREIGN, FORMATS, encode, particles, sample};

/// Corruptions of each file. `PARTCODEC_CORRUPTIONS` asks for a longer run.
const CORRUPTIONS: u64 = 300;

fn files() -> Vec<(&'static str, Vec<u8>)> {
    let mut frame = Frame::from(particles(0..20)).with_time(0.5);
    frame.tables.push(particles(0..1).renamed("walls"));
    let own = FORMATS.into_iter().flat_map(|format| {
        ["none", "zstd"].map(|compression| (format, encode(&frame, format, &[("compression", compression)])))
    });
    let foreign = FOREIGN.into_iter().chain([
        "arrow/unusual.arrow",
        "parquet/unusual.parquet",
        "arrow/texts.arrow",
        "parquet/texts.parquet",
    ]);
    own.chain(foreign.map(|name| (name.split_once('/').unwrap().0, std::fs::read(sample(name)).unwrap()))).collect()
}

fn read(format: &str, bytes: &[u8]) -> Result<Frame> {
    let mut limits = Limits::default();
    limits.frame_bytes = 64 << 20;
    registry().open_bytes_with(bytes, &OpenOptions::new().format(format).limits(limits))?.read(0)
}

#[test]
fn every_truncation_is_reported_as_one() {
    for (format, bytes) in files() {
        for len in 0..bytes.len() {
            let error = read(format, &bytes[..len]).unwrap_err();
            assert_eq!((error.kind(), error.offset()), (ErrorKind::Truncated, Some(len as u64)), "{format}: {error}");
        }
    }
}

#[test]
fn seeded_corruptions_give_a_frame_or_an_error_with_its_place() {
    let count = std::env::var("PARTCODEC_CORRUPTIONS").map_or(CORRUPTIONS, |count| count.parse().unwrap());
    for (file, (format, sound)) in files().into_iter().enumerate() {
        let mut refused = 0;
        for seed in 0..count {
            if let Err(error) = read(format, &corrupt(&sound, seed)) {
                let has_place = error.offset().is_some() || error.field().is_some() || error.kind() == ErrorKind::Limit;
                assert!(has_place, "file {file}, seed {seed}: {error}");
                refused += 1;
            }
        }
        assert!(refused > count / 10, "file {file}: only {refused} of {count} were refused");
    }
}

fn corrupt(sound: &[u8], seed: u64) -> Vec<u8> {
    // The largest 32-bit numbers, as they are and as varints.
    const LARGE: [&[u8]; 3] = [&[0xff, 0xff, 0xff, 0x7f], &[0xfe, 0xff, 0xff, 0xff, 0x0f], &[0xff; 8]];
    let mut random = fastrand::Rng::with_seed(seed);
    let mut bytes = sound.to_vec();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..bytes.len() - 8);
        match random.usize(..7) {
            0 | 1 => bytes[at] ^= 1 << random.u8(..8),
            2 => bytes[at] = random.u8(..),
            3 => bytes[at] = 0,
            large => bytes[at..][..LARGE[large - 4].len()].copy_from_slice(LARGE[large - 4]),
        }
    }
    bytes
}
