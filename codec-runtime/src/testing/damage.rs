//! Cuts and corrupts files, and reads what is left.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use crate::{Limits, OpenOptions, Registry, Result};

const CORRUPTIONS: u64 = 400;
/// A longer file is cut at so many places, and not at every byte.
const MOST_CUTS: usize = 4096;
/// Damage can make a header count billions of frames.
const MOST_FRAMES: usize = 64;

/// Panics if any truncation or seeded corruption of this file makes its reader panic, or gives an error that names no
/// file. [`check_format!`](crate::check_format) does this with its own sample; this is for files that others wrote.
///
/// The work is done on a copy, and for an index also on the files beside it whose names start with its stem.
///
/// ```no_run
/// # let registry = codec_runtime::Registry::new();
/// codec_runtime::testing::check_damaged(&registry, "tests/samples/galaxy.nbd");
/// ```
#[track_caller]
pub fn check_damaged(registry: &Registry, path: impl AsRef<Path>) {
    let path = std::path::absolute(path).expect("finding the sample");
    let dataset = registry.open(&path).expect("opening the sample");
    let options = OpenOptions::new().format(dataset.format().expect("the sample has to be a file").name());
    let folder = tempfile::tempdir().expect("making a folder");
    let moved = |path: &Path| folder.path().join(path.file_name().unwrap_or_default());
    let stem = path.file_stem().unwrap_or_default().as_encoded_bytes();
    let mut files = super::contents_of(path.parent().unwrap_or(&path));
    let is_index = dataset.format().is_some_and(|format| format.description().is_index);
    files.retain(|(file, _)| {
        if is_index { file.file_name().unwrap_or_default().as_encoded_bytes().starts_with(stem) } else { *file == path }
    });
    for (file, bytes) in &mut files {
        *file = moved(file);
        std::fs::write(file, bytes).expect("copying the sample");
    }
    damage_each(registry, &moved(&path), &files, &options);
}

#[track_caller]
pub(super) fn damage_each(registry: &Registry, main: &Path, files: &[(PathBuf, Vec<u8>)], options: &OpenOptions) {
    let options = options.clone().limits(Limits { frame_bytes: 16 << 20, ..Limits::default() });
    for (path, bytes) in files.iter().filter(|(_, bytes)| !bytes.is_empty()) {
        let cuts = (0..bytes.len()).step_by(bytes.len().div_ceil(MOST_CUTS));
        let cuts = cuts.map(|len| (format!("cut to {len} bytes"), bytes[..len].to_vec()));
        for (damage, damaged) in cuts.chain((0..CORRUPTIONS).map(|seed| corrupted(bytes, seed))) {
            replace(path, &damaged);
            for options in [options.clone(), options.clone().salvage(true)] {
                let name = path.file_name().unwrap_or_default().display();
                match catch_unwind(AssertUnwindSafe(|| read_all(registry, main, &options))) {
                    Err(_) => panic!("the reader panics on {name}, {damage}"),
                    Ok(Err(error)) => assert!(error.path().is_some(), "{name}, {damage}: no file is named in: {error}"),
                    Ok(Ok(())) => {}
                }
            }
        }
        replace(path, bytes);
    }
}

fn replace(path: &Path, bytes: &[u8]) {
    // A new file, since some file systems write one that is overwritten to the disk at once.
    std::fs::remove_file(path).and_then(|()| std::fs::write(path, bytes)).expect("writing a damaged copy");
}

fn corrupted(bytes: &[u8], seed: u64) -> (String, Vec<u8>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut damaged = bytes.to_vec();
    // Headers are at the front, and have most ways to go wrong.
    let end = if random.bool() { bytes.len() } else { bytes.len().min(128) };
    let start = random.usize(..end);
    let range = start..bytes.len().min(start + (1 << random.u8(..4)));
    match random.u8(..4) {
        0 => damaged[start] ^= 1 << random.u8(..8),
        1 => damaged[range.clone()].fill(0),
        2 => damaged[range.clone()].fill(0xff),
        _ => random.fill(&mut damaged[range.clone()]),
    }
    (format!("with bytes {range:?} set to {:02x?}", &damaged[range.clone()]), damaged)
}

fn read_all(registry: &Registry, path: &Path, options: &OpenOptions) -> Result<()> {
    registry.open_with([path], options)?.frames().take(MOST_FRAMES).try_for_each(|frame| frame?.load().map(drop))
}
