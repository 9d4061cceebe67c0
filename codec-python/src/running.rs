//! Runs the library without the GIL, and keeps its panics from reaching Python.

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use codec_runtime::Cancellation;
use pyo3::prelude::*;

use crate::errors::Failure;

/// How long Ctrl-C may go unnoticed.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// How long cancelled work is waited for. With the interval, it stays under a second.
const TIME_TO_STOP: Duration = Duration::from_millis(750);

/// Runs `work` on this thread, while Python's other threads go on.
pub fn released<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T, Failure> + Send) -> PyResult<T> {
    py.detach(|| contained(work)).map_err(|failure| failure.into_exception(py))
}

/// Runs `work`, and cancels it if a signal handler raises an exception, as Python's own does for
/// Ctrl-C.
///
/// Python runs handlers only on its main thread, so the work moves to another thread while this one
/// looks for signals.
pub fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    cancellation: &Cancellation,
    work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> PyResult<T> {
    released(py, || {
        let (sender, outcome) = mpsc::channel();
        let worker = thread::Builder::new().spawn(move || _ = sender.send(contained(work)));
        worker.map_err(codec_runtime::Error::from)?;
        loop {
            match outcome.recv_timeout(SIGNAL_INTERVAL) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Failure::Panic("a thread gave no result".into()));
                }
            }
            // An interpreter that is shutting down has no handlers left to run.
            if let Some(Err(exception)) = Python::try_attach(|py| py.check_signals()) {
                stop(&outcome, cancellation);
                return Err(Failure::Python(exception));
            }
        }
    })
}

/// Cancels the work, and waits until it has removed its unfinished files.
///
/// Work that is stuck, as on a silent pipe, is left behind. It removes its files when it wakes up,
/// or else the interpreter does when it exits.
fn stop<T>(outcome: &Receiver<T>, cancellation: &Cancellation) {
    cancellation.cancel();
    if outcome.recv_timeout(TIME_TO_STOP).is_err() {
        Python::try_attach(|py| {
            if let Err(error) = discard_output_at_exit(py) {
                error.write_unraisable(py, None);
            }
        });
    }
}

fn discard_output_at_exit(py: Python<'_>) -> PyResult<()> {
    #[pyfunction]
    fn discard_unfinished_output() {
        codec_runtime::discard_unfinished_output();
    }
    let handler = wrap_pyfunction!(discard_unfinished_output, py)?;
    py.import("atexit")?.call_method1("register", (handler,))?;
    Ok(())
}

fn contained<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    // A panic may leave a reader half changed. Its later results are checked like those of any
    // reader.
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let cause = formatted.or(payload.downcast_ref::<&str>().copied());
        Err(Failure::Panic(cause.unwrap_or("no reason given").to_owned()))
    })
}

/// Locks what is replaced whole, so that no panic can leave it half changed.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
