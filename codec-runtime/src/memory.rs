//! Large buffers: their allocation, which is fallible and on huge pages, and plain loops over their bytes.

use std::sync::{Mutex, MutexGuard, PoisonError};

use bytemuck::Pod;

use crate::Result;
use crate::limits::out_of_memory;

/// Allocates `len` zeros, or fails without aborting. The pages stay untouched until they are written.
///
/// ```
/// assert_eq!(codec_runtime::format::zeroed::<u32>(3)?, [0, 0, 0]);
/// assert!(codec_runtime::format::zeroed::<u32>(usize::MAX).is_err());
/// # Ok::<(), codec_runtime::Error>(())
/// ```
pub fn zeroed<T: Pod>(len: usize) -> Result<Vec<T>> {
    let mut values = bytemuck::try_zeroed_vec(len).map_err(|()| out_of_memory(len as u128 * size_of::<T>() as u128))?;
    advise_huge_pages(&mut values);
    Ok(values)
}

/// Gives a buffer a new length, in its own allocation if that is large enough. Its content is unspecified.
pub(crate) fn refit<T: Pod>(values: &mut Vec<T>, len: usize) -> Result<()> {
    if len <= values.capacity() {
        values.resize(len, T::zeroed());
    } else {
        *values = Vec::new();
        *values = zeroed(len)?;
    }
    Ok(())
}

/// Faulting in a column's pages costs more than decoding it; huge pages halve the total.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(crate) fn advise_huge_pages<T>(values: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let skipped = values.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
    let len = size_of_val(values).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        // SAFETY: the range lies inside a buffer that we borrow exclusively, and this advice changes
        // neither its content nor its validity. A refusal only costs speed.
        unsafe { libc::madvise(values.as_mut_ptr().byte_add(skipped).cast(), len, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn advise_huge_pages<T>(_: &mut [T]) {}

/// Reverses the bytes of each number of `size` bytes.
pub(crate) fn swap_in_place(numbers: &mut [u8], size: usize) {
    fn each<const N: usize>(numbers: &mut [u8]) {
        for number in numbers.as_chunks_mut::<N>().0 {
            *number = reversed(*number);
        }
    }
    match size {
        2 => each::<2>(numbers),
        4 => each::<4>(numbers),
        8 => each::<8>(numbers),
        _ => {}
    }
}

#[inline(always)]
pub(crate) fn reversed<const N: usize>(mut number: [u8; N]) -> [u8; N] {
    // Through integers, which compile to one instruction where `reverse` does not.
    match N {
        2 => bytemuck::cast(bytemuck::cast::<_, u16>(number).swap_bytes()),
        4 => bytemuck::cast(bytemuck::cast::<_, u32>(number).swap_bytes()),
        8 => bytemuck::cast(bytemuck::cast::<_, u64>(number).swap_bytes()),
        _ => {
            number.reverse();
            number
        }
    }
}

/// Fills `room` with copies of `cell`.
pub(crate) fn repeat(cell: &[u8], room: &mut [u8]) {
    let Some(first) = room.get_mut(..cell.len()) else { return };
    first.copy_from_slice(cell);
    let mut done = cell.len();
    while done < room.len() {
        let count = done.min(room.len() - done);
        room.copy_within(..count, done);
        done += count;
    }
}

/// Locks what stays consistent even if another thread panicked while it held it.
pub(crate) fn locked<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
