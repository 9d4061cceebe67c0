//! Keeps a bad file from making the arrow and parquet crates panic or abort, and translates their errors.

use std::cell::Cell;
use std::hint::black_box;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::{io, thread};

use arrow_schema::ArrowError;
use codec_runtime::format::zeroed;
use codec_runtime::{Error, Limits, Result};
use flatbuffers::{InvalidFlatbuffer, VerifierOptions};

thread_local! {
    static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
}

/// Runs a decoder, and turns its panic into an error. What it worked on must not be used after an error.
pub(crate) fn contain<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    static HOOK: Once = Once::new();
    // The hook prints before a panic can be caught, so it has to pass over these. It cannot be set while unwinding.
    if cfg!(panic = "unwind") && !thread::panicking() {
        HOOK.call_once(|| {
            let usual = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                if !IS_CONTAINED.get() {
                    usual(info);
                }
            }));
        });
    }
    let outer = IS_CONTAINED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_CONTAINED.set(outer);
    result.unwrap_or_else(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::invalid(format_args!("the decoder gave up on the data: {}", cause.unwrap_or("no reason given"))))
    })
}

/// Fails unless this much can be allocated. It goes before code that would abort instead.
pub(crate) fn check_room(bytes: u64) -> Result<()> {
    const ALWAYS_THERE: u64 = 16 << 20;
    if bytes > ALWAYS_THERE {
        black_box(zeroed::<u8>(bytes.try_into().unwrap_or(usize::MAX))?);
    }
    Ok(())
}

/// A count, length or offset, which both formats store with a sign.
pub(crate) fn size(stated: i64) -> Result<u64> {
    stated.try_into().map_err(|_| Error::invalid(format_args!("a count, length or offset is negative: {stated}")))
}

/// Checks that blocks, by offset and length, lie within `room` bytes, and that together they need no more.
///
/// Otherwise a small file could have the same bytes decoded any number of times.
pub(crate) fn check_places(places: impl Iterator<Item = (i64, i64)>, room: u64) -> Result<()> {
    let mut total = 0;
    for (offset, len) in places {
        let offset = size(offset)?;
        let len = size(len)?;
        if offset + len > room {
            return Err(Error::invalid(format_args!("{len} bytes at offset {offset} do not lie within {room} bytes")));
        }
        total += len;
        if total > room {
            return Err(Error::invalid(format_args!("blocks overlap: they take over {total} of {room} bytes")));
        }
    }
    Ok(())
}

/// Bounds for a flatbuffer, whose parts can be shared so that it describes far more than its size.
pub(crate) fn verifier(bytes: &[u8], limits: &Limits) -> VerifierOptions {
    // Conversion recurses over the levels, so no limit may allow more than the stack does.
    const MOST_LEVELS: u64 = 256;
    VerifierOptions {
        max_depth: limits.nesting.min(MOST_LEVELS) as usize,
        max_apparent_size: bytes.len().saturating_mul(8).saturating_add(4096),
        ..VerifierOptions::default()
    }
}

pub(crate) fn from_flatbuffer(error: InvalidFlatbuffer) -> Error {
    // The lines after the first are a trace.
    Error::invalid(format_args!("damaged flatbuffer: {}", error.to_string().lines().next().unwrap_or_default()))
}

pub(crate) fn from_arrow(error: ArrowError) -> Error {
    match error {
        ArrowError::IoError(_, cause) => from_cause(Box::new(cause)),
        ArrowError::ExternalError(cause) => from_cause(cause),
        ArrowError::ParquetError(cause) => Error::invalid(cause),
        other => Error::invalid(other),
    }
}

/// Our own error, if that is what a crate passes on. Decompressors report bad data as I/O errors too.
pub(crate) fn from_cause(cause: Box<dyn std::error::Error + Send + Sync>) -> Error {
    match cause.downcast::<io::Error>() {
        Ok(wrapper) => wrapper.downcast::<Error>().unwrap_or_else(Error::invalid),
        Err(cause) => match cause.downcast::<Error>() {
            Ok(ours) => *ours,
            Err(other) => Error::invalid(other),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_and_later_ones_are_printed_again() {
        let error = contain::<()>(|| panic!("offset {} is out of bounds", black_box(7))).unwrap_err();
        assert_eq!(error.message(), "the decoder gave up on the data: offset 7 is out of bounds");
        assert!(!IS_CONTAINED.get());
    }
}
