//! Stopping one piece of work from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, ErrorKind, Result};

/// Stops the work that it was given to, with [`ErrorKind::Cancelled`]. Clones share it.
///
/// Give it to [`CreateOptions`](crate::CreateOptions::cancellation) to stop a write or a conversion, and to
/// [`OpenOptions`](crate::OpenOptions::cancellation) to stop reading too. Other work goes on.
///
/// ```
/// use codec_runtime::{Cancellation, CreateOptions};
///
/// let cancellation = Cancellation::new();
/// let options = CreateOptions::new().cancellation(cancellation.clone());
/// std::thread::spawn(move || cancellation.cancel());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// One that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the work to stop, and returns at once. It can be called from any thread, or from a signal handler.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// An error once [`cancel`](Self::cancel) has been called.
    pub fn check(&self) -> Result<()> {
        if self.0.load(Ordering::Relaxed) {
            return Err(Error::new(ErrorKind::Cancelled, "the work was cancelled"));
        }
        Ok(())
    }
}
