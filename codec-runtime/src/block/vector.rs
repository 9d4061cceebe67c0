//! Runs a [`Shuffle`] with AVX-512, where the processor has it.
//!
//! Whole lines can bypass the cache, and so need not be read before they are written. That is what keeps `memcpy`
//! ahead of ordinary stores.

use std::ops::Range;

use super::shuffle::{LINE, Line, Shuffle};

/// Groups that share one pass over the program.
const UNROLLED: usize = 4;
/// How far reading runs ahead, since the windows are not read in order.
const AHEAD_BYTES: usize = 4096;

/// A program that this processor can run.
pub(super) struct Vectorised {
    shuffle: Shuffle,
    bypasses_cache: bool,
    /// The lines to fetch ahead in each pass: an input, an offset, and its advance.
    coming: Vec<(usize, usize, usize)>,
}

impl Vectorised {
    /// `None` if this processor cannot run it.
    pub(super) fn new(shuffle: impl FnOnce() -> Shuffle, bypasses_cache: bool) -> Option<Self> {
        let shuffle = is_capable().then(shuffle)?;
        let mut coming: Vec<(usize, usize, usize)> = Vec::new();
        for (window, _) in shuffle.lines.iter().flat_map(|line| &line.sources) {
            if coming.iter().all(|(stream, ..)| *stream != window.stream) {
                let pass = UNROLLED * window.advance;
                let ahead = AHEAD_BYTES.min(4 * pass).max(pass);
                coming.extend((0..pass).step_by(LINE).map(|offset| (window.stream, ahead + offset, pass)));
            }
        }
        Some(Self { shuffle, bypasses_cache, coming })
    }

    /// Makes the rows that it returns, and perhaps parts of their neighbours.
    pub(super) fn run(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> Range<usize> {
        let passes = self.shuffle.groups_in(inputs, outputs) / UNROLLED;
        let address = |Line { window, .. }: &Line| outputs[window.stream].as_ptr().addr() + window.offset;
        let is_aligned = self.shuffle.lines.iter().all(|line| address(line).is_multiple_of(LINE));
        #[allow(unsafe_code)]
        // SAFETY: `new` has checked the processor, and `groups_in` the windows. An output's windows advance by whole
        // lines, so they stay aligned.
        unsafe {
            self.run_passes(passes, inputs, outputs, self.bypasses_cache && is_aligned);
        }
        let end = passes * UNROLLED * self.shuffle.group_rows;
        self.shuffle.leading_rows.min(end)..end
    }

    /// # Safety
    ///
    /// The processor has to be capable, and each window inside its stream for `passes * UNROLLED` groups. With
    /// `bypasses_cache`, those of the outputs have to be aligned to lines.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
    #[allow(unsafe_code)]
    unsafe fn run_passes(&self, passes: usize, inputs: &[&[u8]], outputs: &mut [&mut [u8]], bypasses_cache: bool) {
        use std::arch::x86_64::*;

        let share = self.coming.len().div_ceil(self.shuffle.lines.len().max(1)).max(1);
        for pass in 0..passes {
            let mut shares = self.coming.chunks(share);
            for Line { window, constants, indices, sources } in &self.shuffle.lines {
                for &(stream, offset, advance) in shares.next().unwrap_or_default() {
                    _mm_prefetch::<_MM_HINT_T0>(inputs[stream].as_ptr().wrapping_add(offset + pass * advance).cast());
                }
                // SAFETY: the line's own arrays are a vector long, and the caller vouches for the windows.
                unsafe {
                    let indices = _mm512_loadu_si512(indices.as_ptr().cast());
                    let mut made = [_mm512_loadu_si512(constants.as_ptr().cast()); UNROLLED];
                    for (source, bits) in sources {
                        let first =
                            inputs[source.stream].as_ptr().add(source.offset + pass * UNROLLED * source.advance);
                        for (group, made) in made.iter_mut().enumerate() {
                            let bytes = _mm512_loadu_si512(first.add(group * source.advance).cast());
                            *made = _mm512_mask_permutexvar_epi8(*made, *bits, indices, bytes);
                        }
                    }
                    let first =
                        outputs[window.stream].as_mut_ptr().add(window.offset + pass * UNROLLED * window.advance);
                    for (group, made) in made.into_iter().enumerate() {
                        let place = first.add(group * window.advance).cast();
                        if bypasses_cache { _mm512_stream_si512(place, made) } else { _mm512_storeu_si512(place, made) }
                    }
                }
            }
        }
        // Stores that bypass the cache are ordered by nothing else.
        _mm_sfence();
    }

    #[cfg(not(target_arch = "x86_64"))]
    #[allow(unsafe_code)]
    unsafe fn run_passes(&self, _: usize, _: &[&[u8]], _: &mut [&mut [u8]], _: bool) {
        unreachable!("only x86-64 is capable");
    }
}

#[cfg(target_arch = "x86_64")]
fn is_capable() -> bool {
    is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vbmi")
}

#[cfg(not(target_arch = "x86_64"))]
fn is_capable() -> bool {
    false
}
