//! Work on pieces of text: handed out in order, done on all cores, and put together in order.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::Fields;
use crate::Result;
use crate::memory::locked;

/// The memory that a thread uses for one piece after another.
#[derive(Default)]
pub(super) struct Scratch {
    pub bytes: Vec<u8>,
    pub fields: Fields,
}

/// Results that wait for those before them.
struct Merger<Done, Merge> {
    waiting: BTreeMap<usize, Result<Done>>,
    next: usize,
    merge: Merge,
    outcome: Result<()>,
}

impl<Done, Merge: FnMut(Done) -> Result<()>> Merger<Done, Merge> {
    fn add(&mut self, index: usize, done: Result<Done>) {
        self.waiting.insert(index, done);
        while self.outcome.is_ok()
            && let Some(done) = self.waiting.remove(&self.next)
        {
            self.outcome = done.and_then(&mut self.merge);
            self.next += 1;
        }
    }
}

/// Does the jobs that `next` gives, of which there are about `expected`, and returns the error of the first that fails.
///
/// One thread at a time runs `next`, and then the `work` on that job, so what `next` has read is in its cache.
pub(super) fn in_order<Job, Done: Send>(
    expected: usize,
    next: impl FnMut(&mut Scratch) -> Result<Option<Job>> + Send,
    work: impl Fn(Job, &mut Scratch) -> Result<Done> + Sync,
    merge: impl FnMut(Done) -> Result<()> + Send,
) -> Result<()> {
    let jobs = Mutex::new((0, next));
    let merger = Mutex::new(Merger { waiting: BTreeMap::new(), next: 0, merge, outcome: Ok(()) });
    let has_failed = AtomicBool::new(false);
    let take = |scratch: &mut Scratch| {
        let (count, next) = &mut *locked(&jobs);
        let job = next(scratch).transpose()?;
        *count += 1;
        Some((*count - 1, job))
    };
    let run = || {
        let mut scratch = Scratch::default();
        while !has_failed.load(Ordering::Relaxed)
            && let Some((index, job)) = take(&mut scratch)
        {
            let done = job.and_then(|job| work(job, &mut scratch));
            let is_error = done.is_err();
            let mut merger = locked(&merger);
            merger.add(index, done);
            if is_error || merger.outcome.is_err() {
                has_failed.store(true, Ordering::Relaxed);
            }
        }
    };
    if expected <= 1 {
        run();
    } else {
        (0..expected.min(rayon::current_num_threads())).into_par_iter().with_max_len(1).for_each(|_| run());
    }
    locked(&merger).outcome.clone()
}
