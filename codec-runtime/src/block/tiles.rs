//! Splits and joins rows a tile at a time: so few rows that they stay in the cache while each column takes its share.

use std::ops::Range;

use super::kernel::{self, ColumnSpan};
use super::outlet::{Outlet, Stages};
use super::vector::{Avx2, Bundle, LINE, SLOTS};

/// Enough rows that starting each move costs little, and that each column gets several cache lines at once.
const TILE_ROWS: usize = 128;
/// Wider rows get a tile of half as many, or it would crowd the stages out of the first-level cache.
const WIDEST_ROW_OF_FULL_TILE: usize = 128;

/// The moves between the rows of a layout and its columns.
pub(super) struct Tiles {
    stride: usize,
    /// In the order of their offsets, as are the moves and the columns that the methods take.
    spans: Vec<ColumnSpan>,
    moves: Vec<Move>,
    avx2: Option<Avx2>,
}

/// One pass over a tile, for the column of this index or for a bundle that starts with it.
enum Move {
    Column(usize),
    Bundle(usize, Avx2, Bundle),
}

impl Tiles {
    pub fn new(stride: usize, spans: Vec<ColumnSpan>, avx2: Option<Avx2>) -> Self {
        let mut moves = Vec::with_capacity(spans.len());
        let mut next = 0;
        while next < spans.len() {
            let first = next;
            if let Some(avx2) = avx2
                && let Some(bundle) = Bundle::of(&spans[first..], stride)
            {
                next += bundle.slots().len();
                moves.push(Move::Bundle(first, avx2, bundle));
            } else {
                next += 1;
                moves.push(Move::Column(first));
            }
        }
        Self { stride, spans, moves, avx2 }
    }

    pub fn spans(&self) -> &[ColumnSpan] {
        &self.spans
    }

    /// Copies the columns out of `rows`. Each has room for exactly those.
    pub fn split<'a>(&self, rows: &[u8], columns: impl Iterator<Item = &'a mut [u8]>, bypasses_cache: bool) {
        let tile_rows = if self.stride <= WIDEST_ROW_OF_FULL_TILE { TILE_ROWS } else { TILE_ROWS / 2 };
        let room_sizes = self.spans.iter().map(|span| tile_rows * span.size);
        let mut stages = Stages::new(self.avx2.filter(|_| bypasses_cache), room_sizes);
        let mut outlets = stages.outlets(columns);
        match self.avx2 {
            Some(avx2) => avx2.enabled(
                #[inline(always)]
                || self.split_tiles(rows, tile_rows, &mut outlets),
            ),
            None => self.split_tiles(rows, tile_rows, &mut outlets),
        }
    }

    /// Fills `rows` from the start of the columns.
    pub fn join(&self, columns: &[&[u8]], rows: &mut [u8], bypasses_cache: bool, filler: &Filler) {
        let count = rows.len() / self.stride;
        let mut stages =
            Stages::new(self.avx2.filter(|_| bypasses_cache), [self.joined_rows() * self.stride].into_iter());
        let outlet = &mut stages.outlets([rows].into_iter())[0];
        match self.avx2 {
            Some(avx2) => avx2.enabled(
                #[inline(always)]
                || self.join_tiles(columns, count, filler, outlet),
            ),
            None => self.join_tiles(columns, count, filler, outlet),
        }
    }

    /// Rows of a round size compete for a few sets of the cache, which hold only a small tile of them.
    fn joined_rows(&self) -> usize {
        if self.stride.is_multiple_of(4 * LINE) { TILE_ROWS / 4 } else { TILE_ROWS }
    }

    #[inline(always)]
    fn split_tiles(&self, rows: &[u8], tile_rows: usize, outlets: &mut [Outlet]) {
        let stride = self.stride;
        // A burst of fetches would stall, so each move asks for its part of the next tile.
        let fetched_by_each = (tile_rows * stride).div_ceil(self.moves.len()).next_multiple_of(LINE);
        for tile in tiles(rows.len() / stride, tile_rows) {
            // It runs to the end of the rows, since the window of a bundle can overhang the tile.
            let rows = &rows[tile.start * stride..];
            let count = tile.len();
            let later = &rows[count * stride..];
            let mut next_tile = later[..later.len().min(count * stride)].chunks(fetched_by_each);
            for step in &self.moves {
                let coming = next_tile.next().unwrap_or_default();
                match *step {
                    Move::Column(index) => {
                        let span = self.spans[index];
                        self.prefetch(coming);
                        kernel::gather(&rows[..count * stride], stride, span, outlets[index].room(count * span.size));
                    }
                    Move::Bundle(first, avx2, ref bundle) => {
                        let members = || bundle.slots().iter().copied().zip(&self.spans[first..]);
                        let mut rooms: [&mut [u8]; SLOTS] = Default::default();
                        for ((slot, span), outlet) in members().zip(&mut outlets[first..]) {
                            rooms[slot] = outlet.room(count * span.size);
                        }
                        let done = avx2.split(bundle, rows, stride, count, &mut rooms, coming);
                        if done == count {
                            continue;
                        }
                        for (slot, span) in members() {
                            let rest = &mut rooms[slot][done * span.size..];
                            kernel::gather(&rows[done * stride..count * stride], stride, *span, rest);
                        }
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn join_tiles(&self, columns: &[&[u8]], count: usize, filler: &Filler, outlet: &mut Outlet) {
        let stride = self.stride;
        for tile in tiles(count, self.joined_rows()) {
            let count = tile.len();
            let share = |index: usize| &columns[index][self.spans[index].bytes_of(tile.start, count)];
            let rows = outlet.room(count * stride);
            if filler.has_padding {
                rows.fill(0);
            }
            for step in &self.moves {
                match *step {
                    Move::Column(index) => {
                        let span = self.spans[index];
                        self.prefetch(columns[index].get(span.bytes_of(tile.end, count)).unwrap_or_default());
                        kernel::scatter(share(index), span, rows, stride);
                    }
                    Move::Bundle(first, avx2, ref bundle) => {
                        let members = || bundle.slots().iter().copied().zip(first..);
                        let mut shares: [&[u8]; SLOTS] = Default::default();
                        for (slot, index) in members() {
                            shares[slot] = share(index);
                        }
                        let done = avx2.join(bundle, shares, rows, stride, count);
                        if done == count {
                            continue;
                        }
                        for (slot, index) in members() {
                            let span = self.spans[index];
                            kernel::scatter(
                                &shares[slot][done * span.size..],
                                span,
                                &mut rows[done * stride..],
                                stride,
                            );
                        }
                    }
                }
            }
            // They come last, since a bundle clears the rest of its window.
            for (offset, bytes) in &filler.constants {
                kernel::repeat(bytes, *offset, rows, stride);
            }
        }
    }

    #[inline(always)]
    fn prefetch(&self, bytes: &[u8]) {
        if let Some(avx2) = self.avx2 {
            avx2.prefetch(bytes);
        }
    }
}

/// The bytes of a row that are no column.
pub(super) struct Filler {
    /// Each with its offset.
    pub constants: Vec<(usize, Vec<u8>)>,
    pub has_padding: bool,
}

fn tiles(count: usize, tile_rows: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count).step_by(tile_rows).map(move |row| row..count.min(row + tile_rows))
}
