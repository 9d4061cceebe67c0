//! What a forked child must not take over from its parent: threads that it lacks, and locks that they held.

use std::sync::OnceLock;

use rayon::{ThreadPool, ThreadPoolBuilder};

/// A static of which each process gets its own value.
///
/// It is a chain with a link for each ancestor. No lock guards it, since a child could inherit that locked.
pub(crate) struct PerProcess<T>(OnceLock<Box<Link<T>>>);

struct Link<T> {
    process: u32,
    value: T,
    descendants: PerProcess<T>,
}

impl<T: Default> PerProcess<T> {
    pub(crate) const fn new() -> Self {
        Self(OnceLock::new())
    }

    pub(crate) fn get(&self) -> &T {
        let process = std::process::id();
        let link = self.0.get_or_init(|| Box::new(Link { process, value: T::default(), descendants: Self::new() }));
        if link.process == process { &link.value } else { link.descendants.get() }
    }
}

/// Whether this process was forked after the first call, which making a registry is.
pub(crate) fn is_forked() -> bool {
    static FIRST: OnceLock<u32> = OnceLock::new();
    let process = std::process::id();
    *FIRST.get_or_init(|| process) != process
}

/// Runs work that may use rayon, in the caller's pool if that has threads.
///
/// A forked child inherits rayon's global pool without its threads, and would wait for them for ever. It gets a
/// pool of its own.
pub(crate) fn with_threads<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    static POOL: PerProcess<OnceLock<Option<ThreadPool>>> = PerProcess::new();
    if rayon::current_thread_index().is_some() || !is_forked() {
        return work();
    }
    match POOL.get().get_or_init(replace_global_pool) {
        Some(pool) => pool.install(work),
        None => work(),
    }
}

/// A pool as large as the global one, or `None` if no ancestor had started that, so that this process could.
fn replace_global_pool() -> Option<ThreadPool> {
    if ThreadPoolBuilder::new().build_global().is_ok() {
        return None;
    }
    let pool = ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
    Some(pool.expect("the threads cannot be started, at which rayon's own pool panics too"))
}
