//! Turns a plugin's panics into errors. One that reached the host would end its process.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;

use crate::memory::locked;
use crate::{Error, Result};

/// Where the last panic was. It is not kept for each thread, since rayon moves a panic to the thread that waits.
static LAST_PLACE: Mutex<Option<String>> = Mutex::new(None);

/// Notes the place of a panic, and prints nothing. A `cdylib` has its own copy of `std`, so the host's hook stays.
pub(super) fn silence() {
    panic::set_hook(Box::new(|panic| *locked(&LAST_PLACE) = panic.location().map(ToString::to_string)));
}

pub(super) fn contain<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    // A reader that a panic has left half changed is not used again: see `ServedFile::frame`.
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let cause =
            payload.downcast_ref::<&str>().copied().or_else(|| payload.downcast_ref::<String>().map(String::as_str));
        let place = locked(&LAST_PLACE).take().map_or(String::new(), |place| format!(" at {place}"));
        let error = Error::invalid(format_args!("the plugin panicked{place}: {}", cause.unwrap_or("no reason given")));
        Err(error.with_hint("this is a fault of the plugin"))
    })
}
