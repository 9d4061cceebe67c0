//! A [`Shuffle`] as the steps of a loop, which are small so that they stay in the first-level cache.

use super::shuffle::{LINE, Shuffle, Window};

/// Groups that share one pass over the steps.
pub(super) const UNROLLED: usize = 8;
/// How far reading runs ahead, since the windows are not read in order.
const AHEAD_BYTES: usize = 4096;
const MOST_PASSES_AHEAD: usize = 16;

/// Where a window starts.
#[derive(Clone, Copy)]
pub(super) struct CellPlace {
    stream: u32,
    offset: u32,
    advance: u32,
}

impl From<&Window> for CellPlace {
    fn from(window: &Window) -> Self {
        let small = |number: usize| u32::try_from(number).expect("only narrow rows are vectorised");
        Self { stream: small(window.stream), offset: small(window.offset), advance: small(window.advance) }
    }
}

impl CellPlace {
    /// Its address in each group of the pass that starts with group `first`.
    #[inline(always)]
    pub(super) fn in_pass<T>(self, streams: &[*mut u8], first: usize) -> [*mut T; UNROLLED] {
        let start = streams[self.stream as usize].wrapping_add(self.offset as usize);
        std::array::from_fn(|index| start.wrapping_add((first + index) * self.advance as usize).cast())
    }
}

/// What to load and permute, and a line of the input to fetch ahead.
pub(super) struct Step<P> {
    pub permutation: P,
    pub coming: CellPlace,
}

/// Spreads the input of a later pass evenly over the permutations, since a burst of fetches would stall.
pub(super) fn steps<P>(shuffle: &Shuffle, lists: Vec<Vec<P>>) -> Vec<Vec<Step<P>>> {
    let mut coming = Vec::new();
    for window in &shuffle.last_sources {
        let pass = UNROLLED * window.advance;
        let ahead = AHEAD_BYTES.min(MOST_PASSES_AHEAD * pass).max(2 * pass);
        coming.extend((ahead..ahead + pass).step_by(LINE).map(|offset| CellPlace::from(&Window { offset, ..*window })));
    }
    let total = lists.iter().map(Vec::len).sum::<usize>();
    let mut done = 0;
    let mut step = |permutation| {
        done += 1;
        Step { permutation, coming: coming[(done - 1) * coming.len() / total] }
    };
    lists.into_iter().map(|list| list.into_iter().map(&mut step).collect()).collect()
}
