//! Columns that lie in a file as they are, read into memory that nothing has to clear first.
//!
//! The allocator clears what it recycles, and for a column of a few megabytes that is a third of the work.

use rayon::prelude::*;

use crate::source::Source;
use crate::{Buffers, Column, ColumnInfo, Values, with_dtype};

/// Where a column's rows start.
pub(crate) type Stretch<'a> = (&'a Source, u64);

/// Loads `rows` of each column, if all have a stretch. After any fault it leaves the error to the engine.
pub(crate) fn load<'a>(
    columns: impl Iterator<Item = (&'a ColumnInfo, Option<Stretch<'a>>)>,
    rows: usize,
    buffers: &Buffers,
) -> Option<Vec<Column>> {
    if rows < super::ROWS_WORTH_THREADS || !buffers.is_empty() {
        return None;
    }
    let columns: Vec<_> = columns.map(|(info, stretch)| Some((info, stretch?))).collect::<Option<_>>()?;
    let load = |(info, stretch): (&ColumnInfo, _)| {
        let len = rows.checked_mul(info.width)?;
        let values = with_dtype!(info.dtype, T => Values::from(read_new::<T>(stretch, len)?));
        Column::from_values(&info.name, info.width, values).ok()
    };
    columns.into_par_iter().with_max_len(1).map(load).collect()
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn read_new<T: bytemuck::Pod>((source, offset): Stretch<'_>, len: usize) -> Option<Vec<T>> {
    use std::mem::MaybeUninit;

    use super::engine::TASK_COLUMN_BYTES;

    let file = source.file()?;
    let mut numbers = Vec::<T>::new();
    numbers.try_reserve_exact(len).ok()?;
    let room = &mut numbers.spare_capacity_mut()[..len];
    crate::memory::advise_huge_pages(room);
    // SAFETY: these are the bytes of `room`, which is borrowed in their place, and they need no value.
    let room: &mut [MaybeUninit<u8>] =
        unsafe { std::slice::from_raw_parts_mut(room.as_mut_ptr().cast(), size_of_val(room)) };
    let is_filled = |(index, share): (usize, &mut [MaybeUninit<u8>])| {
        if source.check_cancellation().is_err() {
            return false;
        }
        let read = rustix::io::pread(file, share, offset + (index * TASK_COLUMN_BYTES) as u64);
        read.is_ok_and(|(_, unfilled)| unfilled.is_empty())
    };
    let is_read = room.par_chunks_mut(TASK_COLUMN_BYTES).enumerate().all(is_filled);
    (is_read && source.check_unchanged().is_ok()).then(|| {
        // SAFETY: every byte of these numbers has been read, and any bytes are a `Pod`.
        unsafe { numbers.set_len(len) };
        numbers
    })
}

#[cfg(not(target_os = "linux"))]
fn read_new<T>(_: Stretch<'_>, _: usize) -> Option<Vec<T>> {
    None
}
