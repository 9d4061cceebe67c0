//! Several frames at a time, on the threads of the caller's pool.

use std::iter::Enumerate;
use std::sync::Mutex;

use rayon::Scope;

use crate::memory::locked;
use crate::{Error, Result};

/// Takes the items in order, and works on at most `most` at a time. The error is that of the earliest that fails.
///
/// Taking an item may itself use the pool, and a thread that waits for the pool runs other jobs meanwhile. A lock
/// around the iterator, as in rayon's `par_bridge`, could thus be waited for by the thread that holds it. So the
/// iterator is handed from job to job like a baton, and no job ever waits for it.
pub(super) fn side_by_side<T>(
    mut items: impl Iterator<Item = Result<T>> + Send,
    most: usize,
    work: impl Fn(T) -> Result<()> + Sync,
) -> Result<()> {
    if most <= 1 {
        return items.try_for_each(|item| work(item?));
    }
    let relay = Relay { most, work, state: Mutex::new(RelayState { running: 0, baton: None, failure: None }) };
    rayon::scope(|scope| relay.take_turn(scope, items.enumerate()));
    match locked(&relay.state).failure.take() {
        Some((_, error)) => Err(error),
        None => Ok(()),
    }
}

struct Relay<I, W> {
    most: usize,
    work: W,
    state: Mutex<RelayState<I>>,
}

struct RelayState<I> {
    running: usize,
    /// The iterator, while it waits for one of the running jobs to end.
    baton: Option<Enumerate<I>>,
    /// The earliest error, with the number of its item.
    failure: Option<(usize, Error)>,
}

impl<T, I, W> Relay<I, W>
where
    I: Iterator<Item = Result<T>> + Send,
    W: Fn(T) -> Result<()> + Sync,
{
    fn take_turn<'scope>(&'scope self, scope: &Scope<'scope>, mut items: Enumerate<I>) {
        let Some((number, item)) = items.next() else { return };
        {
            let mut state = locked(&self.state);
            state.running += 1;
            // Nothing is read after an item that could not be.
            state.baton = item.is_ok().then_some(items);
            self.pass_baton(scope, &mut state);
        }
        let result = item.and_then(&self.work);
        let mut state = locked(&self.state);
        state.running -= 1;
        if let Err(error) = result
            && state.failure.as_ref().is_none_or(|(earliest, _)| number < *earliest)
        {
            state.failure = Some((number, error));
        }
        self.pass_baton(scope, &mut state);
    }

    fn pass_baton<'scope>(&'scope self, scope: &Scope<'scope>, state: &mut RelayState<I>) {
        if state.running < self.most
            && state.failure.is_none()
            && let Some(items) = state.baton.take()
        {
            scope.spawn(move |scope| self.take_turn(scope, items));
        }
    }
}
