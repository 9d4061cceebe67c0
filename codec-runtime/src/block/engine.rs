//! Cuts a block into cache-sized pieces, and spreads them over the cores.

use std::io::{Read, Seek, Write};

use binrw::Endian;
use rayon::prelude::*;

use super::Source;
use super::kernel::{self, Lane};
use crate::bulk::remaining;
use crate::layout::{Content, Part};
use crate::memory::{refit, zeroed};
use crate::{Buffers, Error, Result, RowLayout, Values};

/// Rows that stay in the first-level cache while each column takes its share.
const TILE_BYTES: usize = 16 << 10;
/// One read or write: few system calls, and still within the second-level cache.
const PIECE_BYTES: usize = 256 << 10;
/// One thread's share at a time. Threads that fault in the same huge page wait for each other.
const TASK_BYTES: usize = 16 << 20;

/// Where a block's rows come from.
#[derive(Clone, Copy)]
pub(crate) enum Bytes<'a> {
    Slice(&'a [u8]),
    Source(&'a Source, u64),
}

/// A layout, reduced to what the kernels need.
struct Plan<'a> {
    stride: usize,
    lanes: Vec<Lane>,
    constants: Vec<(&'a Part, Vec<u8>)>,
    has_padding: bool,
}

impl<'a> Plan<'a> {
    /// `columns` are indices among the layout's columns.
    fn new(layout: &'a RowLayout, columns: impl Iterator<Item = usize>) -> Self {
        let foreign = |part: &Part| part.endian.is_some_and(|endian| endian != Endian::NATIVE);
        let lane = |(part, info): (&Part, &crate::ColumnInfo)| Lane {
            offset: part.offset,
            size: part.size,
            swap: if foreign(part) { info.dtype.size() } else { 1 },
        };
        let all: Vec<Lane> = layout.column_parts().map(lane).collect();
        let constant = |part: &'a Part| match &part.content {
            Content::Constant { bytes, is_number: true, .. } if part.endian == Some(Endian::Little) => {
                Some((part, bytes.iter().rev().copied().collect()))
            }
            Content::Constant { bytes, .. } => Some((part, bytes.clone())),
            _ => None,
        };
        Self {
            stride: layout.size(),
            lanes: columns.map(|column| all[column]).collect(),
            constants: layout.parts().iter().filter_map(constant).collect(),
            has_padding: layout.parts().iter().any(|part| part.content == Content::Padding),
        }
    }

    fn rows_in(&self, bytes: usize) -> usize {
        (bytes / self.stride).max(1)
    }

    /// The lane that is the whole row, if there is one: such a block is a column already.
    fn whole_row(&self) -> Option<Lane> {
        self.lanes.first().copied().filter(|lane| lane.size == self.stride)
    }

    /// Splits `rows` into the columns from row `first` on. `offset` is their place in the file.
    fn split(&self, rows: &[u8], offset: u64, columns: &mut [&mut [u8]], first: usize) -> Result<()> {
        let tile_rows = self.rows_in(TILE_BYTES);
        for (index, tile) in rows.chunks(tile_rows * self.stride).enumerate() {
            let (done, count) = (index * tile_rows, tile.len() / self.stride);
            self.check_constants(tile, offset + (done * self.stride) as u64)?;
            for (lane, column) in self.lanes.iter().zip(&mut *columns) {
                kernel::gather(
                    tile,
                    self.stride,
                    *lane,
                    &mut column[(first + done) * lane.size..][..count * lane.size],
                );
            }
        }
        Ok(())
    }

    fn check_constants(&self, rows: &[u8], offset: u64) -> Result<()> {
        for (part, expected) in &self.constants {
            if let Some(row) = kernel::first_mismatch(rows, self.stride, part.offset, expected) {
                let at = row * self.stride + part.offset;
                let message = format!("expected the bytes {expected:02x?}, found {:02x?}", &rows[at..at + part.size]);
                return Err(Error::invalid(message).in_field(part.name()).at_offset(offset + at as u64));
            }
        }
        Ok(())
    }

    /// Fills `rows` from the columns, from row `first` on.
    fn join(&self, columns: &[&[u8]], first: usize, rows: &mut [u8]) {
        let tile_rows = self.rows_in(TILE_BYTES);
        for (index, tile) in rows.chunks_mut(tile_rows * self.stride).enumerate() {
            let (start, count) = (first + index * tile_rows, tile.len() / self.stride);
            if self.has_padding {
                tile.fill(0);
            }
            for (part, bytes) in &self.constants {
                kernel::repeat(bytes, part.offset, tile, self.stride);
            }
            for (lane, column) in self.lanes.iter().zip(columns) {
                kernel::scatter(&column[start * lane.size..][..count * lane.size], *lane, tile, self.stride);
            }
        }
    }

    /// Loads `count` rows that start at row `first` of the block.
    fn load(&self, bytes: Bytes<'_>, first: usize, count: usize, columns: &mut [&mut [u8]]) -> Result<()> {
        let skipped = first as u64 * self.stride as u64;
        let (source, start) = match bytes {
            Bytes::Slice(slice) => {
                return self.split(&slice[skipped as usize..][..count * self.stride], skipped, columns, 0);
            }
            Bytes::Source(source, offset) => (source, offset + skipped),
        };
        if let Some(lane) = self.whole_row() {
            source.read_at(start, columns[0])?;
            kernel::swap_in_place(columns[0], lane.swap);
            return Ok(());
        }
        self.load_pieces(start, count, columns, |offset, piece| source.read_at(offset, piece))
    }

    fn load_pieces(
        &self,
        start: u64,
        count: usize,
        columns: &mut [&mut [u8]],
        mut read: impl FnMut(u64, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let piece_rows = self.rows_in(PIECE_BYTES);
        let mut buffer = zeroed(piece_rows.min(count) * self.stride)?;
        for done in (0..count).step_by(piece_rows) {
            let piece = &mut buffer[..piece_rows.min(count - done) * self.stride];
            let offset = start + done as u64 * self.stride as u64;
            read(offset, piece)?;
            self.split(piece, offset, columns, done)?;
        }
        Ok(())
    }
}

/// The number of rows in `bytes`, which must not end inside one.
pub(crate) fn whole_rows(layout: &RowLayout, bytes: u64) -> Result<usize> {
    let size = layout.size() as u64;
    match (bytes.checked_div(size), bytes.checked_rem(size)) {
        (Some(rows), Some(0)) => usize::try_from(rows).map_err(|_| crate::limits::out_of_memory(bytes)),
        (Some(rows), Some(extra)) => {
            let error = Error::truncated(format_args!("row {rows} is incomplete, with {extra} of its {size} bytes"));
            Err(error.at_offset(bytes - extra))
        }
        _ if bytes == 0 => Ok(0),
        _ => Err(Error::invalid(format_args!("{bytes} bytes of rows, but no columns"))),
    }
}

/// Splits `count` rows into the chosen columns, each given by its index in the layout and its room.
pub(crate) fn split(
    layout: &RowLayout,
    bytes: Bytes<'_>,
    count: usize,
    columns: Vec<(usize, &mut [u8])>,
) -> Result<()> {
    if count == 0 || columns.is_empty() {
        return Ok(());
    }
    let plan = Plan::new(layout, columns.iter().map(|(index, _)| *index));
    let mut columns: Vec<&mut [u8]> = columns.into_iter().map(|(_, room)| room).collect();
    let task_rows = plan.rows_in(TASK_BYTES);
    if count <= task_rows || matches!(bytes, Bytes::Source(source, _) if source.is_sequential()) {
        return plan.load(bytes, 0, count, &mut columns);
    }
    let mut tasks: Vec<Vec<&mut [u8]>> = (0..count.div_ceil(task_rows)).map(|_| Vec::new()).collect();
    for (lane, column) in plan.lanes.iter().zip(columns) {
        tasks.iter_mut().zip(column.chunks_mut(task_rows * lane.size)).for_each(|(task, share)| task.push(share));
    }
    let run = |(index, mut shares): (usize, Vec<&mut [u8]>)| {
        let first = index * task_rows;
        plan.load(bytes, first, task_rows.min(count - first), &mut shares).err()
    };
    tasks.into_par_iter().enumerate().find_map_first(run).map_or(Ok(()), Err)
}

fn allocate(layout: &RowLayout, count: usize, buffers: &mut Buffers) -> Result<Vec<Values>> {
    layout.columns().map(|info| buffers.take(info.dtype, count.saturating_mul(info.width))).collect()
}

/// Splits `count` rows into all their columns.
pub(crate) fn decode(layout: &RowLayout, bytes: Bytes<'_>, count: usize, buffers: &mut Buffers) -> Result<Vec<Values>> {
    let mut values = allocate(layout, count, buffers)?;
    split(layout, bytes, count, values.iter_mut().map(Values::as_bytes_mut).enumerate().collect())?;
    Ok(values)
}

/// Like [`decode`], from any reader.
pub(crate) fn read_now(reader: &mut (impl Read + Seek), layout: &RowLayout, count: usize) -> Result<Vec<Values>> {
    let (start, available) = remaining(reader, layout.size_of(count))?;
    crate::bulk::check_fits(count, layout.size(), available).map_err(|error| error.at_offset(start))?;
    let mut values = allocate(layout, count, &mut Buffers::default())?;
    let plan = Plan::new(layout, 0..values.len());
    let mut columns: Vec<&mut [u8]> = values.iter_mut().map(Values::as_bytes_mut).collect();
    plan.load_pieces(start, count, &mut columns, |_, piece| Ok(reader.read_exact(piece)?))?;
    Ok(values)
}

/// Makes `bytes` the `count` rows of these columns.
pub(crate) fn encode(layout: &RowLayout, columns: &[&[u8]], count: usize, bytes: &mut Vec<u8>) -> Result<()> {
    let plan = Plan::new(layout, 0..columns.len());
    refit(bytes, count.saturating_mul(plan.stride))?;
    let task_rows = plan.rows_in(TASK_BYTES);
    if count <= task_rows {
        plan.join(columns, 0, bytes);
    } else {
        bytes
            .par_chunks_mut(task_rows * plan.stride)
            .enumerate()
            .for_each(|(index, rows)| plan.join(columns, index * task_rows, rows));
    }
    Ok(())
}

/// Writes the `count` rows of these columns, a piece at a time.
pub(crate) fn write(layout: &RowLayout, columns: &[&[u8]], count: usize, writer: &mut dyn Write) -> Result<()> {
    if count == 0 || layout.size() == 0 {
        return Ok(());
    }
    let plan = Plan::new(layout, 0..columns.len());
    if plan.whole_row().is_some_and(|lane| lane.swap == 1) {
        return Ok(writer.write_all(columns[0])?);
    }
    let piece_rows = plan.rows_in(PIECE_BYTES);
    let mut buffer = zeroed(piece_rows.min(count) * plan.stride)?;
    for done in (0..count).step_by(piece_rows) {
        let piece = &mut buffer[..piece_rows.min(count - done) * plan.stride];
        plan.join(columns, done, piece);
        writer.write_all(piece)?;
    }
    Ok(())
}
