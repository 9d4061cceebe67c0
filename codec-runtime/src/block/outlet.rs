//! An output that is filled from front to back, either in place or past the cache.
//!
//! An ordinary store first reads its cache line from memory. Whole lines can bypass the cache and save that read, which
//! is what keeps `memcpy` ahead of a plain loop. So a large output is put together in a small stage, and its whole lines
//! are copied from there.

use super::vector::{Avx2, LINE};

/// The memory of the stages of some outputs. It is empty if they are written in place.
pub(super) struct Stages {
    avx2: Option<Avx2>,
    bytes: Vec<u8>,
    buffer_sizes: Vec<usize>,
}

impl Stages {
    /// Stages for outputs whose rooms have at most these sizes, if there are the instructions for them.
    pub fn new(avx2: Option<Avx2>, room_sizes: impl Iterator<Item = usize>) -> Self {
        if avx2.is_none() {
            return Self { avx2, bytes: Vec::new(), buffer_sizes: Vec::new() };
        }
        let buffer_sizes: Vec<usize> = room_sizes.map(|size| LINE + size.next_multiple_of(LINE)).collect();
        // The extra line lets the buffers start on one.
        let bytes = vec![0; 2 * buffer_sizes.iter().sum::<usize>() + LINE];
        Self { avx2, bytes, buffer_sizes }
    }

    pub fn outlets<'a, 'b: 'a>(&'a mut self, outputs: impl Iterator<Item = &'b mut [u8]>) -> Vec<Outlet<'a>> {
        let Some(avx2) = self.avx2 else { return outputs.map(|output| Outlet { output, stage: None }).collect() };
        let skipped = before_first_line(&self.bytes);
        let mut spare = &mut self.bytes[skipped..];
        let mut outlets = Vec::new();
        for (output, &size) in outputs.zip(&self.buffer_sizes) {
            let older = Buffer { bytes: take(&mut spare, size), end: LINE };
            let newer = Buffer { bytes: take(&mut spare, size), end: LINE };
            outlets.push(Outlet { output, stage: Some(Stage { avx2, older, newer, leftover: 0 }) });
        }
        outlets
    }
}

pub(super) struct Outlet<'a> {
    /// The part that has not been written yet.
    output: &'a mut [u8],
    stage: Option<Stage<'a>>,
}

/// Two buffers that take turns. Reading one right after filling it would wait for its stores to reach the cache.
struct Stage<'a> {
    avx2: Avx2,
    older: Buffer<'a>,
    newer: Buffer<'a>,
    /// The bytes of an incomplete line that come before the older buffer's room.
    leftover: usize,
}

struct Buffer<'a> {
    /// A line that ends in what the buffer before it has left over, and then the room.
    bytes: &'a mut [u8],
    /// Where the room ends.
    end: usize,
}

impl Outlet<'_> {
    /// Room for the next `len` bytes, all of which have to be written.
    #[inline(always)]
    pub fn room(&mut self, len: usize) -> &mut [u8] {
        let Some(stage) = &mut self.stage else { return take(&mut self.output, len) };
        stage.turn(&mut self.output);
        stage.newer.end = LINE + len;
        &mut stage.newer.bytes[LINE..LINE + len]
    }
}

impl Stage<'_> {
    /// Writes the whole lines of the older buffer, which then is the newer one, and empty.
    #[inline(always)]
    fn turn(&mut self, output: &mut &mut [u8]) {
        let end = std::mem::replace(&mut self.older.end, LINE);
        let mut bytes = &self.older.bytes[LINE - self.leftover..end];
        if before_first_line(output) > 0 {
            let (head, rest) = bytes.split_at(before_first_line(output).min(bytes.len()));
            take(output, head.len()).copy_from_slice(head);
            bytes = rest;
        }
        let (lines, leftover) = bytes.as_chunks::<LINE>();
        self.avx2.copy_past_cache(lines, take(output, lines.len() * LINE).as_chunks_mut().0);
        self.leftover = leftover.len();
        self.newer.bytes[..LINE].copy_from_slice(&self.older.bytes[end - LINE..end]);
        std::mem::swap(&mut self.older, &mut self.newer);
    }
}

impl Drop for Outlet<'_> {
    fn drop(&mut self) {
        let Some(stage) = &mut self.stage else { return };
        stage.turn(&mut self.output);
        stage.turn(&mut self.output);
        take(&mut self.output, stage.leftover).copy_from_slice(&stage.older.bytes[LINE - stage.leftover..LINE]);
        stage.avx2.fence();
    }
}

#[inline(always)]
fn take<'a>(output: &mut &'a mut [u8], len: usize) -> &'a mut [u8] {
    output.split_off_mut(..len).expect("the output has room for all rows")
}

#[inline(always)]
fn before_first_line(bytes: &[u8]) -> usize {
    bytes.as_ptr().addr().wrapping_neg() % LINE
}
