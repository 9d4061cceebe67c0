//! Tells a file that has only grown from one that was rewritten in place, whose old offsets mean nothing any more.

use std::fs::{File, Metadata};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, SystemTime};

use super::bytes::read_file;
use crate::Error;

const SAMPLE_BYTES: u64 = 4096;
/// A program that adds a frame also updates the counts and offsets at the start of its file.
const HEADER_BYTES: u64 = 256;
/// The clock of a file system is coarse, so a second change within this time can leave the same date.
const TICK: Duration = Duration::from_millis(20);
const NO_STAMP: u64 = 0;

/// Samples of a file's start, middle and end, as they were when it was opened.
///
/// The date alone would not do, since growing changes it too, and so does `touch`.
pub(super) struct Witness {
    len: u64,
    samples: Vec<(u64, Vec<u8>)>,
    /// The stamp that the file had when the samples last agreed with it.
    approved: AtomicU64,
}

impl Witness {
    pub(super) fn new(file: &File, metadata: &Metadata) -> io::Result<Self> {
        let len = metadata.len();
        let approved = AtomicU64::new(lasting_stamp(metadata));
        let first = HEADER_BYTES.min(len / 2);
        let places = if len <= 3 * SAMPLE_BYTES {
            vec![(first, len - first)]
        } else {
            vec![(first, SAMPLE_BYTES), (len / 2, SAMPLE_BYTES), (len - SAMPLE_BYTES, SAMPLE_BYTES)]
        };
        let mut samples = Vec::new();
        for (offset, size) in places {
            let mut bytes = vec![0; size as usize];
            read_file(file, offset, &mut bytes)?;
            samples.push((offset, bytes));
        }
        Ok(Self { len, samples, approved })
    }

    /// Fails if the file is no longer the one that was opened. Call it after a read, to vouch for those bytes.
    pub(super) fn check(&self, file: &File) -> io::Result<()> {
        let metadata = file.metadata()?;
        if stamp(&metadata) == self.approved.load(Ordering::Relaxed) {
            return Ok(());
        }
        let next_stamp = lasting_stamp(&metadata);
        // An index has room for later frames, which is zeros until they come.
        let has_grown = metadata.len() > self.len;
        let agrees = |(old, new): (&u8, &u8)| old == new || (has_grown && *old == 0);
        for (offset, old) in &self.samples {
            let mut new = vec![0; old.len()];
            read_file(file, *offset, &mut new)?;
            if *old != new && !old.iter().zip(&new).all(agrees) {
                return Err(Error::invalid("the file was rewritten after it was opened")
                    .with_hint("open it again")
                    .into());
            }
        }
        self.approved.store(next_stamp, Ordering::Relaxed);
        Ok(())
    }
}

/// The length and the date as one number, which threads can share without a lock.
fn stamp(metadata: &Metadata) -> u64 {
    let mut hasher = DefaultHasher::new();
    (metadata.len(), metadata.modified().ok()).hash(&mut hasher);
    hasher.finish() | 1
}

/// The stamp, if any later change is sure to alter it.
fn lasting_stamp(metadata: &Metadata) -> u64 {
    let age = |date| SystemTime::now().duration_since(date).unwrap_or_else(|ahead| ahead.duration());
    if metadata.modified().is_ok_and(|date| age(date) > TICK) { stamp(metadata) } else { NO_STAMP }
}
