//! Cuts a block into cache-sized pieces, and spreads them over the cores.

use std::cell::Cell;
use std::io::{Read, Seek, Write};
use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::plan::Plan;
use crate::memory::{refit, zeroed};
use crate::process::{thread_count, with_threads};
use crate::source::{Source, check_fits, remaining};
use crate::{Buffers, Error, Result, RowLayout, Values};

/// One read: few system calls, and still within the second-level cache.
const PIECE_BYTES: usize = 256 << 10;
/// One write. The file system's work for each call outweighs the cache here.
const WRITTEN_PIECE_BYTES: usize = 1 << 20;
/// One thread's share at a time, of each column and at most of the rows. Threads that fault in the same huge page wait
/// for each other.
pub(super) const TASK_COLUMN_BYTES: usize = 4 << 20;
const TASK_BYTES: usize = 16 << 20;
/// A block of this size, such as a batch, hardly has huge pages. It is shared out evenly, in no smaller shares.
const SHARED_BYTES: RangeInclusive<usize> = 1 << 20..=8 << 20;

thread_local! {
    /// Kept from one block to the next, since a file can have many thousands of small ones.
    static PIECE: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

/// Where a block's rows come from.
#[derive(Clone, Copy)]
pub(crate) enum Bytes<'a> {
    Slice(&'a [u8]),
    Source(&'a Source, u64),
}

/// Loads `count` rows that start at row `first` of the block.
fn load(plan: &Plan<'_>, bytes: Bytes<'_>, first: usize, count: usize, columns: &mut [&mut [u8]]) -> Result<()> {
    let skipped = first as u64 * plan.stride as u64;
    let len = count * plan.stride;
    let (source, start) = match bytes {
        Bytes::Slice(slice) => return split_held(plan, &slice[skipped as usize..][..len], skipped, columns),
        Bytes::Source(source, offset) => (source, offset + skipped),
    };
    if let Some(span) = plan.whole_row() {
        source.read_at(start, columns[0])?;
        crate::memory::swap_in_place(columns[0], span.swap);
        return Ok(());
    }
    match source.held(start, len) {
        Some(rows) => split_held(plan, rows, start, columns),
        None => split_read(plan, start, count, columns, |offset, piece| source.read_at(offset, piece)),
    }
}

/// Splits rows that are in memory, and lie at `start` of their file.
fn split_held(plan: &Plan<'_>, rows: &[u8], start: u64, columns: &mut [&mut [u8]]) -> Result<()> {
    let method = plan.splitting(rows.len() / plan.stride, columns);
    // Rows that are checked first have to stay in the cache until they are split.
    let piece_rows = plan.rows_in(if plan.has_constants() { PIECE_BYTES } else { TASK_BYTES });
    for (piece, done) in rows.chunks(piece_rows * plan.stride).zip((0..).step_by(piece_rows)) {
        plan.check_constants(piece, start + (done * plan.stride) as u64)?;
        plan.split(&method, piece, columns, done);
    }
    Ok(())
}

/// Splits rows that `read` supplies, by their offsets from `start` on.
fn split_read(
    plan: &Plan<'_>,
    start: u64,
    count: usize,
    columns: &mut [&mut [u8]],
    mut read: impl FnMut(u64, &mut [u8]) -> Result<()>,
) -> Result<()> {
    let method = plan.splitting(count, columns);
    let piece_rows = plan.rows_in(PIECE_BYTES);
    let mut buffer = PIECE.take();
    if buffer.len() < piece_rows.min(count) * plan.stride {
        buffer = zeroed(piece_rows.min(count) * plan.stride)?;
    }
    for done in (0..count).step_by(piece_rows) {
        let piece = &mut buffer[..piece_rows.min(count - done) * plan.stride];
        let offset = start + done as u64 * plan.stride as u64;
        read(offset, piece)?;
        plan.check_constants(piece, offset)?;
        plan.split(&method, piece, columns, done);
    }
    if buffer.len() <= PIECE_BYTES {
        PIECE.set(buffer);
    }
    Ok(())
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
    mut columns: Vec<(usize, &mut [u8])>,
) -> Result<()> {
    if count == 0 || columns.is_empty() {
        return Ok(());
    }
    columns.sort_unstable_by_key(|(index, _)| *index);
    let plan = Plan::new(layout, columns.iter().map(|(index, _)| *index))?;
    let mut columns: Vec<&mut [u8]> = columns.into_iter().map(|(_, room)| room).collect();
    let size = count.saturating_mul(plan.stride);
    let task_rows = if SHARED_BYTES.contains(&size) {
        count.div_ceil(thread_count().min(size / SHARED_BYTES.start()))
    } else {
        plan.rows_in(TASK_BYTES.min(TASK_COLUMN_BYTES.saturating_mul(columns.len())))
    };
    if count <= task_rows || matches!(bytes, Bytes::Source(source, _) if source.is_sequential()) {
        return load(&plan, bytes, 0, count, &mut columns);
    }
    let mut tasks: Vec<Vec<&mut [u8]>> = (0..count.div_ceil(task_rows)).map(|_| Vec::new()).collect();
    for (span, column) in plan.spans().iter().zip(columns) {
        tasks.iter_mut().zip(column.chunks_mut(task_rows * span.size)).for_each(|(task, share)| task.push(share));
    }
    let run = |(index, mut shares): (usize, Vec<&mut [u8]>)| {
        let first = index * task_rows;
        load(&plan, bytes, first, task_rows.min(count - first), &mut shares).err()
    };
    match with_threads(|| tasks.into_par_iter().enumerate().find_map_first(run)) {
        Some(error) => Err(error),
        None => Ok(()),
    }
}

/// Splits `count` rows into all their columns.
pub(crate) fn decode(layout: &RowLayout, bytes: Bytes<'_>, count: usize, buffers: &mut Buffers) -> Result<Vec<Values>> {
    let mut values = buffers.take_all(layout.columns(), count)?;
    split(layout, bytes, count, values.iter_mut().map(Values::as_bytes_mut).enumerate().collect())?;
    Ok(values)
}

/// Like [`decode`], from any reader.
pub(crate) fn read_now(reader: &mut (impl Read + Seek), layout: &RowLayout, count: usize) -> Result<Vec<Values>> {
    let (start, available) = remaining(reader, layout.size_of(count))?;
    check_fits(count, layout.size(), available).map_err(|error| error.at_offset(start))?;
    let mut values = Buffers::default().take_all(layout.columns(), count)?;
    let plan = Plan::new(layout, 0..values.len())?;
    let mut columns: Vec<&mut [u8]> = values.iter_mut().map(Values::as_bytes_mut).collect();
    split_read(&plan, start, count, &mut columns, |_, piece| Ok(reader.read_exact(piece)?))?;
    Ok(values)
}

/// Makes `bytes` the `count` rows of these columns.
pub(crate) fn encode(layout: &RowLayout, columns: &[&[u8]], count: usize, bytes: &mut Vec<u8>) -> Result<()> {
    let plan = Plan::new(layout, 0..columns.len())?;
    refit(bytes, count.saturating_mul(plan.stride))?;
    if bytes.is_empty() {
        return Ok(());
    }
    let task_rows = plan.rows_in(TASK_BYTES);
    let join = |(index, rows): (usize, &mut [u8])| {
        let method = plan.joining(rows.len() / plan.stride, rows);
        plan.join(&method, columns, index * task_rows, rows);
    };
    if count <= task_rows {
        join((0, bytes));
    } else {
        with_threads(|| bytes.par_chunks_mut(task_rows * plan.stride).enumerate().for_each(join));
    }
    Ok(())
}

/// Writes the `count` rows of these columns, a piece at a time.
pub(crate) fn write(layout: &RowLayout, columns: &[&[u8]], count: usize, writer: &mut dyn Write) -> Result<()> {
    if count == 0 || layout.size() == 0 {
        return Ok(());
    }
    let plan = Plan::new(layout, 0..columns.len())?;
    if plan.whole_row().is_some_and(|span| span.swap == 1) {
        return Ok(writer.write_all(columns[0])?);
    }
    let piece_rows = plan.rows_in(WRITTEN_PIECE_BYTES);
    let mut buffer = zeroed(piece_rows.min(count) * plan.stride)?;
    let method = plan.joining(count, &buffer);
    for done in (0..count).step_by(piece_rows) {
        let piece = &mut buffer[..piece_rows.min(count - done) * plan.stride];
        plan.join(&method, columns, done, piece);
        writer.write_all(piece)?;
    }
    Ok(())
}
