//! What a forked child must not take over from its parent: threads that it lacks, and locks that they held.

use std::sync::OnceLock;

use rayon::{Scope, ThreadPool, ThreadPoolBuilder};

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
pub(crate) fn with_threads<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    match pool_of_child() {
        Some(pool) => pool.install(work),
        None => work(),
    }
}

/// Runs `here` on this thread, and meanwhile `elsewhere` in the pool. With one thread, `here` goes first.
pub(crate) fn beside(here: &mut dyn FnMut(), elsewhere: &mut (dyn FnMut() + Send)) {
    if thread_count() == 1 {
        here();
        return elsewhere();
    }
    match pool_of_child() {
        Some(pool) => pool.in_place_scope(|scope| start_both(scope, here, elsewhere)),
        None => rayon::in_place_scope(|scope| start_both(scope, here, elsewhere)),
    }
}

fn start_both<'scope>(scope: &Scope<'scope>, here: &mut dyn FnMut(), elsewhere: &'scope mut (dyn FnMut() + Send)) {
    scope.spawn(|_| elsewhere());
    here();
}

/// The threads that [`with_threads`] gives its work.
pub(crate) fn thread_count() -> usize {
    pool_of_child().map_or_else(rayon::current_num_threads, ThreadPool::current_num_threads)
}

/// A forked child inherits rayon's global pool without its threads, and would wait for them for ever. It gets a
/// pool of its own.
fn pool_of_child() -> Option<&'static ThreadPool> {
    static POOL: PerProcess<OnceLock<Option<ThreadPool>>> = PerProcess::new();
    if rayon::current_thread_index().is_some() || !is_forked() {
        return None;
    }
    POOL.get().get_or_init(replace_global_pool).as_ref()
}

/// A pool as large as the global one, or `None` if no ancestor had started that, so that this process could.
fn replace_global_pool() -> Option<ThreadPool> {
    if ThreadPoolBuilder::new().build_global().is_ok() {
        return None;
    }
    let pool = ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
    Some(pool.expect("the threads cannot be started, at which rayon's own pool panics too"))
}
