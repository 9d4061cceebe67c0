//! Rows as a stream of Zstandard frames, which are compressed side by side.

use std::io::{self, Write};

use rayon::prelude::*;
use zstd::bulk::Compressor;

use crate::process::{beside, thread_count, with_threads};

/// The window of the default level. Longer frames would hardly compress better.
const FRAME_BYTES: usize = 2 << 20;
/// Bounds the memory. So many threads outrun the one that fills the frames.
const MOST_FRAMES_AT_ONCE: usize = 16;

/// Compresses what is written to it. The stream is incomplete until [`finish`](Self::finish).
///
/// Where a frame ends depends only on the size of a row, so the bytes are the same for any number of threads.
/// Every frame but the last ends one byte into a row. Otherwise a file that is cut between two frames would
/// pass for a whole one.
pub(super) struct ZstdFrames<'a> {
    writer: &'a mut dyn Write,
    /// A whole number of rows.
    frame_bytes: usize,
    /// The bytes that the last of the `filled` frames still takes.
    room: usize,
    frames: Vec<Frame>,
    filled: usize,
    /// Frames that are written while the next ones are compressed.
    finished: Vec<Vec<u8>>,
}

#[derive(Default)]
struct Frame {
    plain: Vec<u8>,
    compressed: Vec<u8>,
    compressor: Option<Compressor<'static>>,
}

impl Frame {
    fn compress(&mut self) -> io::Result<()> {
        let compressor = match &mut self.compressor {
            Some(compressor) => compressor,
            none => none.insert(new_compressor()?),
        };
        self.compressed.clear();
        self.compressed.reserve(zstd::compress_bound(self.plain.len()));
        compressor.compress_to_buffer(&self.plain, &mut self.compressed)?;
        self.plain.clear();
        Ok(())
    }
}

fn new_compressor() -> io::Result<Compressor<'static>> {
    let mut compressor = Compressor::new(zstd::DEFAULT_COMPRESSION_LEVEL)?;
    compressor.include_checksum(true)?;
    // A reader could take the size of the first frame for that of the stream.
    compressor.include_contentsize(false)?;
    Ok(compressor)
}

impl<'a> ZstdFrames<'a> {
    /// For rows of at least two bytes.
    pub(super) fn new(writer: &'a mut dyn Write, row_bytes: usize) -> Self {
        let frame_bytes = FRAME_BYTES.next_multiple_of(row_bytes);
        Self {
            writer,
            frame_bytes,
            room: frame_bytes + 1,
            frames: vec![Frame::default()],
            filled: 1,
            finished: Vec::new(),
        }
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        if self.filled == 1 {
            // A small file needs no other thread.
            self.frames[0].compress()?;
            self.finished.push(std::mem::take(&mut self.frames[0].compressed));
        } else {
            self.compress_filled()?;
        }
        self.finished.iter().try_for_each(|frame| self.writer.write_all(frame))
    }

    fn start_frame(&mut self) -> io::Result<()> {
        // With two for each thread, the one that writes can do less of the compressing.
        if self.filled >= (2 * thread_count()).min(MOST_FRAMES_AT_ONCE) {
            self.compress_filled()?;
        }
        if self.filled == self.frames.len() {
            self.frames.push(Frame::default());
        }
        self.filled += 1;
        self.room = self.frame_bytes;
        Ok(())
    }

    fn compress_filled(&mut self) -> io::Result<()> {
        let filled = &mut self.frames[..std::mem::take(&mut self.filled)];
        let mut written = Ok(());
        let mut compressed = Ok(());
        beside(&mut || written = self.finished.iter().try_for_each(|frame| self.writer.write_all(frame)), &mut || {
            compressed = with_threads(|| filled.par_iter_mut().with_max_len(1).try_for_each(Frame::compress));
        });
        self.finished.resize_with(filled.len(), Vec::new);
        for (finished, frame) in self.finished.iter_mut().zip(filled) {
            std::mem::swap(finished, &mut frame.compressed);
        }
        written.and(compressed)
    }
}

impl Write for ZstdFrames<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.room == 0 && !bytes.is_empty() {
            self.start_frame()?;
        }
        let count = bytes.len().min(self.room);
        self.frames[self.filled - 1].plain.extend_from_slice(&bytes[..count]);
        self.room -= count;
        Ok(count)
    }

    /// A frame ends only when it is full, so there is nothing to pass on.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
