//! The readers of a dataset, which threads borrow one at a time.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::format::FormatReader;
use crate::memory::locked;
use crate::process::is_forked;
use crate::{Error, Result};

/// Most turns take microseconds, and a new reader has to learn again where the frames lie.
const PATIENCE: Duration = Duration::from_millis(10);
/// A pipe has no second reader, so a wait that might never end is given up.
const PATIENCE_WITH_PIPE: Duration = Duration::from_secs(2);

/// Opens the same data once more.
pub(super) type Reopen = Arc<dyn Fn() -> Result<Box<dyn FormatReader>> + Send + Sync>;

/// One reader, and more while threads compete for it.
///
/// A mutex would not do. A reader may run rayon jobs, and a thread that waits for those runs other jobs meanwhile,
/// such as the next turn of a `par_iter` over the frames. That turn would wait for ever. So a thread that finds
/// no reader in time opens another. The same saves a forked child whose parent had one in use.
pub(super) struct Readers {
    shelf: Mutex<Shelf>,
    is_back: Condvar,
}

struct Shelf {
    /// The oldest first, since it knows most. One that is borrowed leaves `None`.
    readers: Vec<Option<Box<dyn FormatReader>>>,
    /// `None` for a pipe that is read as it comes.
    reopen: Option<Reopen>,
    known_len: Option<usize>,
    /// The threads that wait for a reader.
    waiting: usize,
}

/// Puts a reader back, also after a panic.
struct Loan<'a> {
    lender: &'a Readers,
    place: usize,
    reader: Option<Box<dyn FormatReader>>,
}

impl Readers {
    pub(super) fn new(reader: Box<dyn FormatReader>, reopen: Option<Reopen>) -> Self {
        let known_len = reader.known_len();
        Self {
            shelf: Mutex::new(Shelf { readers: vec![Some(reader)], reopen, known_len, waiting: 0 }),
            is_back: Condvar::new(),
        }
    }

    /// The number of frames, if any reader has found it.
    pub(super) fn known_len(&self) -> Option<usize> {
        locked(&self.shelf).known_len
    }

    pub(super) fn with<T>(&self, work: impl FnOnce(&mut dyn FormatReader) -> Result<T>) -> Result<T> {
        let (place, reader) = self.borrow()?;
        let mut loan = Loan { lender: self, place, reader: None };
        work(&mut **loan.reader.insert(reader))
    }

    fn borrow(&self) -> Result<(usize, Box<dyn FormatReader>)> {
        let is_empty = |shelf: &mut Shelf| shelf.readers.iter().all(Option::is_none);
        let mut first_miss = None;
        loop {
            let mut shelf = locked(&self.shelf);
            shelf.waiting += 1;
            let waited = self.is_back.wait_timeout_while(shelf, PATIENCE, is_empty);
            let (mut shelf, _) = waited.unwrap_or_else(PoisonError::into_inner);
            shelf.waiting -= 1;
            for (place, reader) in shelf.readers.iter_mut().enumerate() {
                if let Some(reader) = reader.take() {
                    return Ok((place, reader));
                }
            }
            if let Some(reopen) = shelf.reopen.clone() {
                let place = shelf.readers.len();
                shelf.readers.push(None);
                drop(shelf);
                return Ok((place, reopen()?));
            }
            // The reader may be with a job that waits for this one, or with a thread that only the parent has.
            let may_never_come = rayon::current_thread_index().is_some() || is_forked();
            if may_never_come && first_miss.get_or_insert_with(Instant::now).elapsed() > PATIENCE_WITH_PIPE {
                let error = Error::usage("another thread or process is reading this pipe");
                return Err(error.with_hint("take its frames in order on one thread, and hand them to the others"));
            }
        }
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        let known_len = self.reader.as_ref().and_then(|reader| reader.known_len());
        let mut shelf = locked(&self.lender.shelf);
        shelf.known_len = known_len.or(shelf.known_len);
        shelf.readers[self.place] = self.reader.take();
        // Waking costs a system call even if nobody waits.
        if shelf.waiting > 0 {
            self.lender.is_back.notify_one();
        }
    }
}
